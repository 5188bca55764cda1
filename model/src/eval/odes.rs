//! From an `ode` block to its initial-value problem.

use tahr_expr::{Bounds, Expr};
use tahr_interval::Interval;
use tahr_ode::Ode;

use super::Evaluator;
use super::complex::Entry;
use super::scalar::Scalar;
use super::scope::{Meaning, Role};
use super::value::Value;
use crate::fault::{Fault, Result, Span};
use crate::syntax::{Declarator, Form, Law, OdeBlock, Rule, Term};

struct State {
    name: Span,
    unknowns: Value,
    initial: Value,
    rate: Option<Value>,
    ranges: Option<Vec<Bounds>>,
}

/// The real expressions of `value`, with two for each entry that is complex in `like`.
fn parts(value: &Value, like: &Value) -> Vec<Expr> {
    let of_entry = |(entry, kind): (&Entry, &Entry)| {
        let z = entry.complex();
        [z.re().clone(), z.im().clone()].into_iter().take(kind.parts().len())
    };
    value.entries().zip(like.entries()).flat_map(of_entry).collect()
}

impl Evaluator<'_> {
    pub(super) fn ode(&mut self, block: &OdeBlock) -> Result<Ode> {
        let (mark, [first, last]) = (self.scope.mark(), self.span(&block.span)?);
        let time = Expr::variable(self.variables.len(), block.time.of(self.text));
        let mut states = self.states(block, first)?;
        self.scope.declare(
            block.time,
            Role::Other,
            Meaning::Value(Value::real(Scalar::varying(time.clone()))),
        )?;
        for state in &states {
            self.scope.declare(state.name, Role::Other, Meaning::Value(state.unknowns.clone()))?;
        }
        block.laws.iter().try_for_each(|law| self.law(law, &mut states))?;
        self.scope.rewind(mark);

        let (mut builder, mut used) = (Ode::builder(&time, first, last), Vec::new());
        for State { name, unknowns, initial, rate, ranges } in &states {
            let word = name.of(self.text);
            let rate = rate.as_ref().ok_or_else(|| {
                Fault::new(*name, format!("`{word}` has no rate")).help(format!("write `{word}' = …;`"))
            })?;
            let [variables, initial, rate] = [unknowns, initial, rate].map(|value| parts(value, unknowns));
            for (place, variable) in variables.iter().enumerate() {
                self.budget.spend(crate::limits::node_count(&rate[place]), *name)?;
                used.extend([&initial[place], &rate[place]].into_iter().flat_map(Expr::variable_indices));
                builder = builder.state(variable, &initial[place], &rate[place]);
                builder =
                    ranges.iter().fold(builder, |builder, ranges| builder.range(variable, ranges[place]));
            }
            self.refuse_column_name(*name)?;
            self.scope.declare(*name, Role::Other, Meaning::State)?;
        }
        used.sort_unstable();
        used.dedup();
        for (variable, domain) in used.into_iter().filter_map(|index| self.variables.get(index)) {
            builder = builder.parameter(variable, domain.outer());
        }
        builder.build().map_err(|error| Fault::new(block.word.to(block.span.span), error.to_string()))
    }

    fn span(&mut self, term: &Term) -> Result<[Interval; 2]> {
        let range = self.scalar(term)?.range("the span of time", term.span)?;
        let refusal = || Fault::new(term.span, "the span of time must have two finite ends");
        range.lower.zip(range.upper).map(Into::into).ok_or_else(refusal)
    }

    /// The states, each of which is declared by its value at the time `first`.
    fn states(&mut self, block: &OdeBlock, first: Interval) -> Result<Vec<State>> {
        let (mut states, mut index) = (Vec::new(), self.variables.len() + 1);
        for Law { name, rule, value } in &block.laws {
            let Rule::Initial(time) = rule else { continue };
            if self.scalar(time)?.expr.constant() != Some(first) {
                return Err(Fault::new(
                    time.span,
                    "a state is declared by its value at the start of the span",
                )
                .help(format!("that is at {first}; for an unknown start, use a variable as the value")));
            }
            let initial = self.value(value)?;
            let (shape, is_complex) = (initial.shape(), initial.entries().any(Entry::is_complex));
            // An array's entries bear their indices.
            let dimensions =
                (shape.size() > 1).then_some(Term { span: *name, form: Form::Name }).into_iter().collect();
            let unknowns =
                self.unknowns(&Declarator { name: *name, dimensions }, shape, index, is_complex)?;
            index += shape.size() * (1 + usize::from(is_complex));
            states.push(State { name: *name, unknowns, initial, rate: None, ranges: None });
        }
        Ok(states)
    }

    fn law(&mut self, Law { name, rule, value: term }: &Law, states: &mut [State]) -> Result<()> {
        let word = name.of(self.text);
        let value = match rule {
            Rule::Initial(_) => return Ok(()),
            _ => self.value(term)?,
        };
        let state = match (rule, states.iter_mut().find(|state| state.name.of(self.text) == word)) {
            (Rule::Temporary, _) => return self.scope.declare(*name, Role::Temporary, Meaning::Value(value)),
            (_, Some(state)) => state,
            (_, None) => {
                return Err(Fault::new(*name, format!("`{word}` is not a state"))
                    .help(format!("declare it by its value at the start, as in `{word}(0) = 1;`")));
            }
        };
        let (shape, is_complex) = (state.unknowns.shape(), state.unknowns.get(0, 0).is_complex());
        let is_rate = matches!(rule, Rule::Rate);
        if value.shape() != shape && (is_rate || value.shape().size() > 1) {
            return Err(Fault::new(term.span, format!("`{word}` is {shape}, but this is {}", value.shape())));
        } else if value.entries().any(|entry| entry.is_complex() != is_complex && (!is_complex || !is_rate)) {
            return Err(Fault::new(
                term.span,
                format!("one of `{word}` and this is complex, and the other is not"),
            )
            .help("a state is complex if its initial value is, as in `z(0) = 1 + 0i`"));
        }
        let is_second = if is_rate {
            state.rate.replace(value).is_some()
        } else {
            let ranges =
                shape.positions().map(|(row, column)| value.get(row, column).ranges("this range", term.span));
            state.ranges.replace(ranges.collect::<Result<Vec<_>>>()?.concat()).is_some()
        };
        let what = if is_rate { "rate" } else { "range" };
        if is_second { Err(Fault::new(*name, format!("`{word}` already has a {what}"))) } else { Ok(()) }
    }
}
