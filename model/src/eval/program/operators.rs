//! From the call of an operator to a recipe.

use tahr_expr::{Constraint, Expr, Logic, Relation};

use crate::eval::Evaluator;
use crate::eval::item::{self, Item, Placed};
use crate::eval::logic::too_many_quantifiers;
use crate::eval::scalar::Nature;
use crate::eval::terms::into_scalar;
use crate::fault::{Fault, Result, Span, did_you_mean};
use crate::limits::{self, OPERATION, node_count};
use crate::program::{Operator, Part, Recipe, Setting, Settings};
use crate::syntax::{Argument, Phrase};
use crate::warning::Warning;

/// The steps charged for a contractor, in proportion to its memory, before its expressions and its boxes.
const CONTRACTOR: usize = 10 * OPERATION;

/// The arguments that are not settings.
pub(super) fn operands(arguments: &[Argument]) -> Vec<&Phrase> {
    arguments.iter().filter(|argument| argument.label.is_none()).map(|argument| &argument.phrase).collect()
}

pub(super) fn misused(operator: Operator, span: Span) -> Fault {
    Fault::new(span, format!("`{}` does not have the operands that it needs", operator.name()))
        .help(operator.usage())
}

impl Evaluator<'_> {
    /// The call of an operator that declares no variable.
    pub(super) fn operation(
        &mut self,
        operator: Operator,
        arguments: &[Argument],
        span: Span,
    ) -> Result<Item> {
        let phrases = operands(arguments);
        if phrases.is_empty() == operator.has_operands() {
            return Err(misused(operator, span));
        }
        let items = self.placed_items(phrases)?;
        self.recipe(operator, items, arguments, span)
    }

    // Out of line, to keep the frames of the recursion small.
    #[inline(never)]
    fn recipe(
        &mut self,
        operator: Operator,
        mut items: Placed,
        arguments: &[Argument],
        span: Span,
    ) -> Result<Item> {
        let contractors = |items| item::each(items, Item::into_contractor);
        let constraints = |items| item::each(items, Item::into_constraint);
        let mut recipe = match operator {
            Operator::Identity => Recipe::Identity,
            Operator::Empty => Recipe::Empty,
            Operator::Precision => Recipe::Precision(number(Setting::Width, items, span)?),
            Operator::Combiner(how) => Recipe::Combined(how, contractors(items)?),
            Operator::QIntersection => {
                let parts = contractors(items.split_off(items.len().min(1)))?;
                Recipe::QIntersection(number(Setting::Count, items, span)?, parts)
            }
            Operator::Wrapper(how) => {
                Recipe::Wrapped(how, item::only_contractor(items, operator.name(), span)?)
            }
            Operator::Method(how) => Recipe::Enforced(how, constraints(items)?),
            Operator::NotIn => Recipe::NotIn(relations(constraints(items)?, span)?),
            Operator::Newton => Recipe::Newton(constraints(items)?, Vec::new()),
            Operator::LpHull => Recipe::LpHull(item::each(items, Item::into_relaxation)?),
            Operator::Linearisation(how) => Recipe::Relaxation(how, constraints(items)?),
            Operator::Quantifier(_) | Operator::Inverse => return Err(misused(operator, span)),
        };
        let mut settings = self.settings(operator, arguments)?;
        if let Recipe::Newton(constraints, unknowns) = &mut recipe {
            *unknowns = self.unknowns_of_newton(constraints, settings.on.take(), span)?;
        }
        self.finish(recipe, settings, span)
    }

    pub(super) fn settings(&mut self, operator: Operator, arguments: &[Argument]) -> Result<Settings> {
        let mut settings = Settings::default();
        let mut given = Vec::new();
        for Argument { label, phrase } in arguments {
            let Some(label) = *label else { continue };
            let setting = self.setting_named(label, operator)?;
            if given.contains(&setting) {
                return Err(Fault::new(label, format!("`{}` is set twice", setting.name())));
            }
            given.push(setting);
            let items = self.placed_items([phrase])?;
            match setting {
                Setting::On => settings.on = Some(self.variable_indices(items)?),
                Setting::Smear => settings.smear = item::each(items, Item::into_constraint)?,
                _ => settings.numbers.push((setting, number(setting, items, phrase.span)?)),
            }
        }
        Ok(settings)
    }

    fn setting_named(&self, label: Span, operator: Operator) -> Result<Setting> {
        let (word, known) = (label.of(self.text), operator.settings());
        known.iter().copied().find(|setting| setting.name() == word).ok_or_else(|| {
            let names: Vec<_> = known.iter().map(|setting| setting.name()).collect();
            let all = (!names.is_empty()).then(|| format!("it has `{}`", names.join("`, `")));
            Fault::new(label, format!("`{}` has no setting `{word}`", operator.name()))
                .maybe_help(did_you_mean(word, names.into_iter()).or(all))
        })
    }

    /// The variables that some values consist of, in increasing order.
    pub(super) fn variable_indices(&mut self, items: Placed) -> Result<Vec<usize>> {
        let mut indices = Vec::new();
        for (item, span) in items {
            let value = item.into_value("variables", span)?;
            self.budget.spend(value.shape().size(), span)?;
            for entry in value.entries().flat_map(|entry| entry.parts()) {
                indices.push(entry.expr.as_variable().ok_or_else(|| {
                    Fault::new(span, "expected only variables here").help("write `x`, `v(1:3)` or `(x, y)`")
                })?);
            }
        }
        indices.sort_unstable();
        indices.dedup();
        Ok(indices)
    }

    /// Without `on`, Newton's unknowns are the variables of its equations.
    fn unknowns_of_newton(
        &mut self,
        constraints: &[Constraint],
        on: Option<Vec<usize>>,
        span: Span,
    ) -> Result<Vec<usize>> {
        let equations: Vec<_> = constraints.iter().filter_map(Constraint::residual).collect();
        if let Some(unknowns) = on {
            let (rows, columns) = (equations.len(), unknowns.len());
            let message = format!("`newton` needs as many equations as unknowns, not {rows} for {columns}");
            return if rows == columns { Ok(unknowns) } else { Err(Fault::new(span, message)) };
        }
        self.count_nodes(&equations, span)?;
        let mut unknowns: Vec<_> = equations.iter().flat_map(Expr::variable_indices).collect();
        unknowns.sort_unstable();
        unknowns.dedup();
        if unknowns.len() != equations.len() {
            self.warnings.add(Warning::IdleNewton, span);
        }
        Ok(unknowns)
    }

    /// Measures a recipe against the limits. Its parts are shared here, but each use is a copy once built.
    pub(super) fn finish(&mut self, recipe: Recipe, settings: Settings, span: Span) -> Result<Item> {
        let whole = Part { recipe, settings, span, size: 0, depth: 0, quantifier_depth: 0 };
        let (constraints, images, parts) = (whole.constraints(), whole.images(), whole.parts());
        let exprs = constraints.iter().flat_map(Constraint::exprs);
        let nodes = self.count_nodes(exprs.chain(images.iter().map(|(_, value)| value)), span)?;
        // An inverse passes every variable on through an expression of its own.
        let per_box = if images.is_empty() { self.dimension / 4 } else { self.dimension * OPERATION };
        let own = CONTRACTOR + nodes * OPERATION + per_box;
        let size = parts.iter().fold(own, |size, part| size.saturating_add(part.size));
        let depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);
        let quantifier_depth = usize::from(whole.parameter().is_some())
            + parts.iter().map(|part| part.quantifier_depth).max().unwrap_or(0);
        self.budget.spend(OPERATION, span)?;
        self.budget.afford(size, span)?;
        let whole = Part { size, depth, quantifier_depth, ..whole };
        match whole.recipe {
            _ if depth > limits::NESTING => Err(too_deep(span)),
            _ if quantifier_depth > Logic::MAX_QUANTIFIER_DEPTH => Err(too_many_quantifiers(span)),
            Recipe::Relaxation(..) => Ok(Item::Relaxation(whole.into())),
            _ => Ok(Item::Contractor(whole.into())),
        }
    }

    fn count_nodes<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, span: Span) -> Result<usize> {
        exprs.into_iter().try_fold(0, |total, expr| {
            let nodes = node_count(expr);
            self.budget.spend(nodes, span).map(|()| total + nodes)
        })
    }
}

fn relations(constraints: Vec<Constraint>, span: Span) -> Result<Vec<Relation>> {
    let relation = |constraint| match constraint {
        Constraint::Relation(relation) => Ok(relation),
        _ => Err(Fault::new(span, "`not_in` takes only comparisons and `e in range`")
            .help("`outer(not(…))` takes any constraint")),
    };
    constraints.into_iter().map(relation).collect()
}

/// The value of a setting, which is all of `items`.
pub(super) fn number(setting: Setting, items: Placed, span: Span) -> Result<f64> {
    let role = format!("the {}", setting.name().replace('_', " "));
    let not_one = |span| Fault::new(span, format!("{role} must be one number"));
    let Ok([(item, span)]) = <[_; 1]>::try_from(items) else { return Err(not_one(span)) };
    let scalar = into_scalar(item.into_value("a number", span)?, span)?;
    let value = scalar.range(&role, span)?.bounds().outer().mid();
    match setting.unmet_demand(value) {
        _ if !matches!(scalar.nature, Nature::Number) => Err(not_one(span)),
        Some(demand) => Err(Fault::new(span, format!("{role} must be {demand}"))),
        None => Ok(value),
    }
}

pub(super) fn too_deep(span: Span) -> Fault {
    Fault::new(span, format!("operators, loops and definitions nest more than {} deep", limits::NESTING))
}
