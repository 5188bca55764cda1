//! The syntax tree. Names and numbers are spans of the text.
//!
//! Chains of operators are flat lists, so the tree is only as deep as the brackets of the text.

use std::rc::Rc;

use tahr_expr::Sense;

use crate::fault::Span;

#[derive(Default)]
pub(crate) struct Tree {
    pub(crate) declarations: Vec<Declaration>,
    pub(crate) odes: Vec<OdeBlock>,
    pub(crate) objective: Option<(Sense, Term)>,
    pub(crate) statements: Vec<Statement>,
    pub(crate) instructions: Option<Vec<Instruction>>,
}

pub(crate) enum Declaration {
    Constant(Declarator, Term),
    /// With its domain, if it has one.
    Variable(Declarator, Option<Term>),
    Function(Rc<Function>),
}

/// A name with up to two dimensions.
pub(crate) struct Declarator {
    pub(crate) name: Span,
    pub(crate) dimensions: Box<[Term]>,
}

pub(crate) struct Function {
    pub(crate) name: Span,
    pub(crate) parameters: Box<[Declarator]>,
    pub(crate) locals: Box<[(Span, Term)]>,
    pub(crate) result: Term,
    /// Each `name(…)` in the body: the name, and the whole.
    pub(crate) calls: Box<[(Span, Span)]>,
}

/// `ode time in span … end`.
pub(crate) struct OdeBlock {
    pub(crate) word: Span,
    pub(crate) time: Span,
    pub(crate) span: Term,
    pub(crate) laws: Box<[Law]>,
}

/// A statement of an `ode` block.
pub(crate) struct Law {
    pub(crate) name: Span,
    pub(crate) rule: Rule,
    pub(crate) value: Term,
}

pub(crate) enum Rule {
    /// `name(time) = value`.
    Initial(Term),
    /// `name' = value`.
    Rate,
    /// `name in value`.
    Range,
    /// `name = value`.
    Temporary,
}

pub(crate) enum Statement {
    Condition(Condition),
    Loop(Box<Iteration>, Box<[Statement]>),
}

pub(crate) enum Condition {
    Comparison { left: Term, comparator: Comparator, sign: Span, right: Term },
    Membership { element: Term, range: Term },
    Integer(Term),
    Logic(Box<Logic>),
}

/// `word(…, part, part, …)`.
pub(crate) struct Logic {
    pub(crate) word: Span,
    pub(crate) connective: Connective,
    pub(crate) parts: Box<[Condition]>,
}

pub(crate) enum Connective {
    And,
    Or,
    Not,
    AtLeast(Term),
    Quantifier { is_universal: bool, variable: Declarator, range: Term },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Comparator {
    /// `=`, which defines a temporary if the left side is a new name.
    EqualOrDefine,
    Equal,
    AtMost,
    AtLeast,
    Below,
    Above,
}

/// `index = first : last`.
pub(crate) struct Iteration {
    pub(crate) index: Span,
    pub(crate) first: Term,
    pub(crate) last: Term,
}

pub(crate) struct Term {
    pub(crate) span: Span,
    pub(crate) form: Form,
}

pub(crate) enum Form {
    Decimal,
    /// A decimal and `i`.
    Imaginary,
    Hexadecimal,
    Pi,
    /// Legal only as a bound of an interval, with or without a sign.
    Infinity,
    Name,
    /// `name(…)`: a call or an indexing, depending on what the name is.
    Applied(Span, Box<[Selector]>),
    /// In parentheses, or after a `+` sign.
    Group(Box<Term>),
    Negated(Box<Term>),
    Chain(Box<Term>, Box<[Link]>),
    Suffixed(Box<Term>, Box<[Suffix]>),
    Join(Axis, Box<[Term]>),
    /// `[lower, upper]`.
    Interval(Box<[Term; 2]>),
    /// `<centre, radius>`.
    Ball(Box<[Term; 2]>),
    Sum(Box<Iteration>, Box<Term>),
    Product(Box<Iteration>, Box<Term>),
}

/// An operator of a chain, with its right operand.
pub(crate) struct Link {
    pub(crate) operator: Arithmetic,
    pub(crate) sign: Span,
    pub(crate) operand: Term,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
}

pub(crate) struct Suffix {
    pub(crate) span: Span,
    pub(crate) action: Action,
}

pub(crate) enum Action {
    /// Indices that count from `origin`.
    Index {
        origin: i64,
        selectors: Box<[Selector]>,
    },
    Transpose,
    Power(Term),
}

pub(crate) enum Selector {
    All(Span),
    One(Term),
    Range(Box<[Term; 2]>),
}

impl Selector {
    pub(crate) fn span(&self) -> Span {
        match self {
            Self::All(span) => *span,
            Self::One(term) => term.span,
            Self::Range(ends) => ends[0].span.to(ends[1].span),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Axis {
    SideBySide,
    Stacked,
}

/// A statement of the `contractors` block.
pub(crate) enum Instruction {
    Define(Rc<Definition>),
    Solve(Phrase),
    Pave(Box<[Span]>),
    Bisect(Box<[Phrase]>),
}

/// `name(parameters) = body`, or with `:` for constraints.
pub(crate) struct Definition {
    pub(crate) name: Span,
    pub(crate) parameters: Box<[Span]>,
    pub(crate) is_constraint: bool,
    pub(crate) body: Box<[Phrase]>,
}

/// What the `contractors` block has for an expression. It stands for a list of things.
pub(crate) struct Phrase {
    /// Without the loops.
    pub(crate) span: Span,
    pub(crate) wording: Wording,
    /// The outermost first.
    pub(crate) loops: Box<[Loop]>,
}

pub(crate) enum Wording {
    Term(Term),
    Condition(Box<Condition>),
    /// The word `constraints`, with any index.
    ModelConstraints(Box<[Selector]>),
    Call(Span, Box<[Argument]>),
}

pub(crate) enum Loop {
    Counted(Box<Iteration>),
    /// `for name in list`.
    Each(Span, Phrase),
}

pub(crate) struct Argument {
    /// The name before `:`, for a setting.
    pub(crate) label: Option<Span>,
    pub(crate) phrase: Phrase,
}
