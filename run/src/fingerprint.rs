//! A digest of what a model means.
//!
//! Saved files hold it, so the stream of words and numbers below is part of their format: changing it makes
//! every saved file unusable. Nothing in it may depend on the machine, or on the layout of the text.

use std::collections::HashMap;

use sha2::{Digest, Sha256};
use tahr_expr::{Binding, Bounds, Constraint, Expr, Form, Op, Sense, System};
use tahr_interval::Interval;
use tahr_model::Model;
use tahr_model::program::{Part, Program};

/// What identifies a model whose equations are read with this thickness, and its inequalities with this widening.
pub(crate) fn fingerprint(model: &Model, [thickness, widening]: [f64; 2]) -> String {
    let mut stream = Stream { is_exact: true, ..Stream::default() };
    stream.word("exact");
    stream.model(model, thickness);
    if widening > 0.0 {
        stream.word("widening");
        stream.number(widening);
    }
    stream.finish()
}

/// The fingerprint of release 0.1, which knows a number only by its enclosure, and all the constants in it.
pub(crate) fn by_enclosures(model: &Model, thickness: f64) -> (String, Vec<Expr>) {
    let mut stream = Stream::default();
    stream.model(model, thickness);
    let constants =
        stream.numbers.keys().filter(|expr| matches!(expr.op(), Op::Constant(_))).cloned().collect();
    (stream.finish(), constants)
}

/// The significant digits of a decimal, and the power of ten of the last. The enclosure has its sign.
pub(crate) fn significand(decimal: &str) -> Option<(String, i64)> {
    let (mantissa, exponent) = decimal.split_once(['e', 'E']).unwrap_or((decimal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = [whole.trim_start_matches(['+', '-']), fraction].concat();
    let leading = digits.trim_end_matches('0');
    let shift = (digits.len() - leading.len()) as i64 - fraction.len() as i64;
    let power = exponent.parse::<i64>().ok()?.checked_add(shift)?;
    digits
        .bytes()
        .all(|digit| digit.is_ascii_digit())
        .then(|| (leading.trim_start_matches('0').into(), power))
}

#[derive(Default)]
struct Stream {
    /// Whether it tells apart the numbers that have one enclosure.
    is_exact: bool,
    digest: Sha256,
    /// Each node is written once and then cited by number, so sharing costs nothing, and two uncertain
    /// constants with one enclosure stay distinct.
    numbers: HashMap<Expr, usize>,
}

impl Stream {
    fn model(&mut self, model: &Model, thickness: f64) {
        self.system(model.system());
        self.number(thickness);
        model.program().iter().for_each(|program| self.program(program));
    }

    fn finish(self) -> String {
        format!("sha256:{:x}", self.digest.finalize())
    }

    fn count(&mut self, count: usize) {
        self.digest.update((count as u64).to_le_bytes());
    }

    fn word(&mut self, word: &str) {
        self.count(word.len());
        self.digest.update(word);
    }

    fn number(&mut self, value: f64) {
        // Adding zero turns -0 into 0.
        self.digest.update((value + 0.0).to_le_bytes());
    }

    fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Self, &T)) {
        self.count(items.len());
        items.iter().for_each(|item| write(self, item));
    }

    fn indices(&mut self, indices: &[usize]) {
        self.list(indices, |stream, &index| stream.count(index));
    }

    fn interval(&mut self, x: Interval) {
        let ends = if x.is_empty() { [f64::INFINITY, f64::NEG_INFINITY] } else { [x.lo(), x.hi()] };
        ends.into_iter().for_each(|end| self.number(end));
    }

    fn bounds(&mut self, bounds: Bounds) {
        self.interval(bounds.outer());
        self.interval(bounds.inner());
        if self.is_exact {
            bounds.signatures().as_flattened().iter().for_each(|part| self.digest.update(part.to_le_bytes()));
            self.count(bounds.is_inhabited().into());
        }
    }

    fn system(&mut self, system: &System) {
        self.list(system.variables(), |stream, variable| {
            stream.word(variable.name());
            stream.bounds(variable.domain());
        });
        self.list(system.constraints(), Self::constraint);
        if self.is_exact {
            system.relations().for_each(|relation| self.count(relation.stays_exact().into()));
        }
        self.list(system.objective().as_slice(), |stream, objective| {
            stream.word(if objective.sense == Sense::Maximize { "maximize" } else { "minimize" });
            stream.expr(&objective.expr);
        });
    }

    fn constraint(&mut self, constraint: &Constraint) {
        match constraint {
            Constraint::Relation(relation) => {
                self.word("within");
                self.expr(relation.expr());
                self.bounds(relation.bounds());
            }
            Constraint::Integer(expr) => {
                self.word("integer");
                self.expr(expr);
            }
            Constraint::Logic(logic) => self.logic(logic.form()),
            other => self.word(&other.to_string()),
        }
    }

    fn logic(&mut self, form: &Form) {
        match form {
            Form::Not(part) => {
                self.word("not");
                self.constraint(part);
            }
            Form::AtLeast(count, parts) => {
                self.word("atleast");
                self.count(*count);
                self.list(parts, Self::constraint);
            }
            Form::Exists(binding) => self.quantifier("exists", binding),
            Form::Forall(binding) => self.quantifier("forall", binding),
            _ => self.word("other"),
        }
    }

    fn quantifier(&mut self, name: &str, binding: &Binding) {
        let (body, variable) = binding.open();
        self.word(name);
        self.count(variable);
        self.bounds(binding.range());
        self.constraint(&body);
    }

    /// Without recursion, because a long sum is as deep as it is long.
    fn expr(&mut self, root: &Expr) {
        let mut path = vec![root];
        while let Some(&expr) = path.last() {
            if self.numbers.contains_key(expr) {
                path.pop();
            } else if let Some(arg) = expr.args().iter().find(|arg| !self.numbers.contains_key(arg)) {
                path.push(arg);
            } else {
                self.operation(expr);
                self.list(expr.args(), |stream, arg| stream.count(stream.numbers[arg]));
                self.numbers.insert(expr.clone(), self.numbers.len());
            }
        }
        self.word("node");
        self.count(self.numbers[root]);
    }

    fn operation(&mut self, expr: &Expr) {
        match expr.op() {
            Op::Variable(index, _) => {
                self.word("variable");
                self.count(*index);
            }
            Op::Constant(constant) => {
                self.word("constant");
                self.interval(constant.enclosure());
                if self.is_exact {
                    let text = constant.spelling().unwrap_or_default();
                    let (digits, power) = significand(text).unwrap_or_else(|| (text.into(), 0));
                    self.word(&digits);
                    self.digest.update(power.to_le_bytes());
                }
            }
            Op::Powi(exponent) => {
                self.word("^");
                self.number((*exponent).into());
            }
            Op::Neg => self.word("neg"),
            Op::Add => self.word("+"),
            Op::Sub => self.word("-"),
            Op::Mul => self.word("*"),
            Op::Div => self.word("/"),
            Op::Chi => self.word("chi"),
            Op::Apply(function) => self.word(function.name()),
            Op::Combine(operator) => self.word(operator.name()),
            _ => self.word(&expr.to_string()),
        }
    }

    fn program(&mut self, program: &Program) {
        self.list(program.for_solver().as_slice(), |stream, recipe| stream.recipe(recipe));
        self.list(&Vec::from_iter(program.for_paver()), |stream, (name, recipe)| {
            stream.word(name);
            stream.recipe(recipe);
        });
        self.list(program.blocks(), |stream, block| stream.indices(block));
    }

    fn recipe(&mut self, recipe: &Part) {
        self.word(recipe.operator().name());
        self.list(recipe.parts(), |stream, part| stream.recipe(part));
        self.list(&recipe.constraints(), Self::constraint);
        self.list(recipe.variables().as_slice(), |stream, variables| stream.indices(variables));
        self.list(recipe.parameter().as_slice(), |stream, (variable, range)| {
            stream.expr(variable);
            stream.bounds(*range);
        });
        self.list(recipe.images(), |stream, (variable, value)| {
            stream.expr(variable);
            stream.expr(value);
        });
        let mut numbers = Vec::from_iter(recipe.numbers());
        numbers.sort_by_key(|&(name, _)| name);
        self.list(&numbers, |stream, &(name, value)| {
            stream.word(name);
            stream.number(value);
        });
    }
}
