//! From the syntax tree to a system: names are resolved, and loops, matrices and calls are written out.

mod algebra;
mod builtins;
mod columns;
mod complex;
mod declarations;
mod forecast;
mod functions;
mod indexing;
mod intervals;
mod item;
mod lacking;
mod literals;
mod logic;
mod odes;
mod program;
mod range;
mod scalar;
mod scope;
mod statements;
mod template;
mod terms;
mod value;

use rustc_hash::FxHashMap;
use tahr_expr::{Bounds, Constraint, Expr, System, SystemBuilder};
use tahr_ode::Ode;

use self::columns::Column;
use self::scalar::Scalar;
use self::scope::Scope;
use crate::data::Data;
use crate::fault::{Fault, Result, Span};
use crate::limits::Budget;
use crate::program::Program;
use crate::syntax::{Instruction, Tree};
use crate::warning::{Warning, Warnings};

pub(crate) fn evaluate(
    text: &str,
    mut tree: Tree,
    data: &[Data],
    warnings: &mut Warnings,
) -> Result<(System, Option<Program>, Vec<Ode>)> {
    let mut evaluator = Evaluator::new(text, warnings);
    data.iter().for_each(|data| evaluator.admit(data));
    let instructions = tree.instructions.take();
    let (builder, odes, has_unknowns) = evaluator.system(&tree)?;
    let system = match has_unknowns
        || tree.objective.is_some()
        || !tree.statements.is_empty()
        || instructions.is_some()
    {
        true => builder.build().map_err(|error| Fault::new(Span::START, error.to_string()))?,
        false => System::unconstrained([]),
    };
    let program = instructions.map(|block| evaluator.program(&block, &system)).transpose()?;
    Ok((system, program, odes))
}

/// A `contractors` block by itself, which knows the constraints of `system` but no name.
pub(crate) fn evaluate_block(
    text: &str,
    block: &[Instruction],
    system: &System,
    warnings: &mut Warnings,
) -> Result<Program> {
    Evaluator::new(text, warnings).program(block, system)
}

pub(crate) fn is_builtin(name: &str) -> bool {
    builtins::Builtin::named(name).is_some()
}

pub(crate) fn is_reserved(name: &str) -> bool {
    builtins::Builtin::is_reserved(name)
}

struct Evaluator<'a> {
    text: &'a str,
    warnings: &'a mut Warnings,
    budget: Budget,
    scope: Scope<'a>,
    columns: Vec<Column<'a>>,
    /// The decimals met so far, by their text: enclosing one exactly is slow.
    decimals: FxHashMap<&'a str, Expr>,
    /// Every uncertain value made so far, with its serial number, by its node.
    uncertain: FxHashMap<Expr, (usize, Scalar)>,
    variables: Vec<(Expr, Bounds)>,
    constraints: Vec<Constraint>,
    /// In the `contractors` block: the model's variables, and those of the enclosing operators.
    dimension: usize,
    phrase_depth: usize,
    term_depth: usize,
}

impl<'a> Evaluator<'a> {
    fn new(text: &'a str, warnings: &'a mut Warnings) -> Self {
        Self {
            text,
            warnings,
            budget: Budget::new(),
            scope: Scope::new(text),
            columns: Vec::new(),
            decimals: FxHashMap::default(),
            uncertain: FxHashMap::default(),
            variables: Vec::new(),
            constraints: Vec::new(),
            dimension: 0,
            phrase_depth: 0,
            term_depth: 0,
        }
    }

    /// The system, the differential equations, and whether there is any variable.
    fn system(&mut self, tree: &Tree) -> Result<(SystemBuilder, Vec<Ode>, bool)> {
        self.declare_all(&tree.declarations)?;
        let odes = tree.odes.iter().map(|block| self.ode(block)).collect::<Result<_>>()?;
        let has_unknowns = !self.variables.is_empty();
        let mut builder = System::builder();
        if let Some((sense, term)) = &tree.objective {
            builder = builder.objective(*sense, self.scalar(term)?.expr);
        }
        let mark = self.scope.mark();
        self.block(&tree.statements)?;
        self.scope.rewind(mark);
        for name in self.scope.unused_temporaries() {
            self.warnings.add(Warning::UnusedTemporary, name);
        }
        for (variable, domain) in std::mem::take(&mut self.variables) {
            builder = builder.variable(&variable, domain);
        }
        Ok((builder.constraints(std::mem::take(&mut self.constraints)), odes, has_unknowns))
    }
}
