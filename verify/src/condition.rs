//! Whether a constraint is true on a whole box.

use std::collections::VecDeque;

use inari::{DecInterval, Interval};
use tahr_expr::{Binding, Bounds, Constraint, Form};

use super::formula::Formula;
use super::range::enclose;
use super::sides::{bare, centre, halves, is_continuous, is_defined, middle, point, with_side};

/// How many enclosures one constraint may take on one box.
const BUDGET: usize = 50_000;
/// How many pieces of its range `exists` tries before the box is split instead.
const PIECES_FOR_AN_EXAMPLE: usize = 100;

/// At which points of a box a constraint is proved true.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Holds {
    Nowhere,
    Undecided,
    Everywhere,
}

impl Holds {
    /// Looks at no more of the parts than it must.
    pub(super) fn at_least(count: usize, mut parts: impl ExactSizeIterator<Item = Self>) -> Self {
        let (mut proved, mut possible) = (0, parts.len());
        while proved < count && possible >= count {
            match parts.next() {
                Some(Self::Everywhere) => proved += 1,
                Some(Self::Nowhere) => possible -= 1,
                Some(Self::Undecided) => {}
                None => return Self::Undecided,
            }
        }
        if proved >= count { Self::Everywhere } else { Self::Nowhere }
    }
}

/// The outcome of subdividing a box.
pub(super) enum Cover {
    Complete,
    Unfinished,
    /// A part of the box in which the constraint is true nowhere.
    Counterexample(Vec<Interval>),
}

pub(super) struct Condition {
    kind: Kind,
    variables: Vec<usize>,
}

enum Kind {
    Plain {
        formula: Formula,
        target: Target,
        is_negated: bool,
    },
    AtLeast(usize, Vec<Condition>),
    Forall(Quantified),
    /// If the body is a range, also its two ends as conditions of their own.
    Exists(Quantified, Option<Box<[Condition; 2]>>),
    Unsupported,
}

enum Target {
    Range(Bounds),
    Integers,
}

impl Target {
    fn judge(&self, values: DecInterval, is_negated: bool) -> Holds {
        let x = bare(values);
        let (is_inside, is_outside) = match self {
            Self::Range(bounds) => (bounds.holds(x.into()), !bounds.may_meet(x.into())),
            Self::Integers => (x.is_singleton() && x.floor() == x, x.inf().ceil() > x.sup()),
        };
        let (is_true, is_false) = if is_negated { (is_outside, is_inside) } else { (is_inside, is_outside) };
        if is_false || x.is_empty() {
            Holds::Nowhere
        } else if is_true && is_defined(values) {
            Holds::Everywhere
        } else {
            Holds::Undecided
        }
    }
}

impl Kind {
    fn of(constraint: &Constraint, is_negated: bool) -> Self {
        let plain = |expr, target| Self::Plain { formula: Formula::of(expr), target, is_negated };
        match constraint {
            Constraint::Relation(relation) => plain(relation.expr(), Target::Range(relation.bounds())),
            Constraint::Integer(expr) => plain(expr, Target::Integers),
            Constraint::Logic(logic) if !is_negated => match logic.form() {
                Form::Not(part) => Self::negation(part),
                Form::AtLeast(count, parts) => {
                    Self::AtLeast(*count, parts.iter().map(Condition::of).collect())
                }
                Form::Forall(binding) => Self::Forall(Quantified::of(binding)),
                Form::Exists(binding) => Self::Exists(Quantified::of(binding), ends(&binding.open().0)),
                _ => Self::Unsupported,
            },
            _ => Self::Unsupported,
        }
    }

    /// A value less than an ulp outside a range rounds onto its end, so it is also compared by difference.
    fn negation(part: &Constraint) -> Self {
        let mut ways = vec![Condition { kind: Self::of(part, true), variables: part.variable_indices() }];
        if let Constraint::Relation(relation) = part {
            let (expr, range) = (relation.expr(), relation.bounds().outer());
            let beyond = [(range.lo(), expr.below(range.lo())), (range.hi(), expr.above(range.hi()))];
            ways.extend(beyond.iter().filter(|(end, _)| end.is_normal()).map(|(_, way)| Condition::of(way)));
        }
        Self::AtLeast(1, ways)
    }
}

fn ends(body: &Constraint) -> Option<Box<[Condition; 2]>> {
    let Constraint::Relation(relation) = body else { return None };
    let (expr, range) = (relation.expr(), relation.bounds().inner());
    let ends = || [expr.within(range.lo()..), expr.within(..=range.hi())].map(|end| Condition::of(&end));
    (range.is_bounded() && !range.is_empty()).then(|| Box::new(ends()))
}

impl Condition {
    pub(super) fn of(constraint: &Constraint) -> Self {
        Self { kind: Kind::of(constraint, false), variables: constraint.variable_indices() }
    }

    /// Judges `x` without splitting it.
    pub(super) fn on(&self, x: &[Interval]) -> Holds {
        self.holds(x, &mut { BUDGET })
    }

    /// Splits `x` until the constraint is true on every piece, or false on one.
    pub(super) fn cover(&self, x: &[Interval]) -> Cover {
        self.cover_within(x, &mut { BUDGET })
    }

    fn cover_within(&self, x: &[Interval], budget: &mut usize) -> Cover {
        // Breadth first, so that a large false region is met before a hard corner uses up the budget.
        let mut pieces = VecDeque::from([x.to_vec()]);
        while let Some(piece) = pieces.pop_front() {
            match self.holds(&piece, budget) {
                Holds::Everywhere => continue,
                Holds::Nowhere => return Cover::Counterexample(piece),
                Holds::Undecided => {}
            }
            if self.holds(&centre(&piece), budget) == Holds::Nowhere {
                return Cover::Counterexample(centre(&piece));
            }
            match halves(&piece, &self.variables) {
                Some(halves) if *budget > 0 => pieces.extend(halves),
                _ => return Cover::Unfinished,
            }
        }
        Cover::Complete
    }

    fn holds(&self, x: &[Interval], budget: &mut usize) -> Holds {
        match &self.kind {
            _ if *budget == 0 => Holds::Undecided,
            Kind::Plain { formula, target, is_negated } => {
                *budget -= 1;
                let judge = |values| target.judge(values, *is_negated);
                judge(enclose(formula, x, |values| judge(values) != Holds::Undecided))
            }
            Kind::AtLeast(count, parts) => {
                Holds::at_least(*count, parts.iter().map(|part| part.holds(x, budget)))
            }
            Kind::Forall(quantified) => quantified.for_all(x, budget),
            Kind::Exists(quantified, ends) => match ends {
                Some(ends) if quantified.crosses(ends, x, budget) => Holds::Everywhere,
                _ => quantified.for_some(&quantified.body, x, budget),
            },
            Kind::Unsupported => Holds::Undecided,
        }
    }
}

struct Quantified {
    body: Box<Condition>,
    /// Where the bound variable goes in a box. The body uses no other variable of that index.
    index: usize,
    outer: Interval,
    inner: Interval,
}

impl Quantified {
    fn of(binding: &Binding) -> Self {
        let ((body, index), range) = (binding.open(), binding.range());
        Self {
            body: Box::new(Condition::of(&body)),
            index,
            outer: range.outer().into(),
            inner: range.inner().into(),
        }
    }

    fn for_all(&self, x: &[Interval], budget: &mut usize) -> Holds {
        match self.body.cover_within(&with_side(x, self.index, self.outer), budget) {
            Cover::Complete => Holds::Everywhere,
            Cover::Counterexample(piece)
                if !piece[self.index].disjoint(self.inner)
                    && self.body.holds(&with_side(x, self.index, piece[self.index]), budget)
                        == Holds::Nowhere =>
            {
                Holds::Nowhere
            }
            _ => Holds::Undecided,
        }
    }

    /// Looks for one value of the bound variable that makes `goal` true on all of `x`.
    fn for_some(&self, goal: &Condition, x: &[Interval], budget: &mut usize) -> Holds {
        let is_example = |t: f64, budget: &mut usize| {
            self.inner.contains(t)
                && goal.holds(&with_side(x, self.index, point(t)), budget) == Holds::Everywhere
        };
        if is_example(self.inner.inf(), budget) || is_example(self.inner.sup(), budget) {
            return Holds::Everywhere;
        }
        let mut pieces = VecDeque::from([with_side(x, self.index, self.outer)]);
        for _ in 0..PIECES_FOR_AN_EXAMPLE {
            let Some(piece) = pieces.pop_front() else { return Holds::Nowhere };
            if goal.holds(&piece, budget) == Holds::Nowhere {
                continue;
            }
            if is_example(middle(piece[self.index]), budget) {
                return Holds::Everywhere;
            }
            let Some(halves) = halves(&piece, &[self.index]) else { break };
            pieces.extend(halves);
        }
        Holds::Undecided
    }

    /// A continuous function that is somewhere above a range's start and somewhere below its end meets it.
    fn crosses(&self, ends: &[Condition; 2], x: &[Interval], budget: &mut usize) -> bool {
        matches!(&self.body.kind, Kind::Plain { formula, .. }
            if is_continuous(formula.natural(&with_side(x, self.index, self.inner))))
            && ends.iter().all(|end| self.for_some(end, x, budget) == Holds::Everywhere)
    }
}
