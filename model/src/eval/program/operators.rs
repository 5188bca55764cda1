//! From the call of an operator to a recipe.

use tahr_expr::{Constraint, Expr, Logic};

use super::item::{self, Item, Placed};
use super::phrases::too_deep;
use crate::eval::Evaluator;
use crate::eval::logic::too_many_quantifiers;
use crate::eval::scalar::Nature;
use crate::eval::terms::into_scalar;
use crate::fault::{Fault, Result, Span, did_you_mean};
use crate::limits::{self, OPERATION, node_count};
use crate::program::{Operands, Operator, Recipe, Setting};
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
        if phrases.is_empty() != (operator.operands() == Operands::Nothing) {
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
        let mut recipe = Recipe::new(operator, span);
        match operator.operands() {
            Operands::Width => recipe.numbers.push(number(Setting::Width, items, span)?),
            Operands::Contractor => recipe.parts.push(item::only_contractor(items, operator.name(), span)?),
            Operands::CountAndContractors => {
                recipe.parts = item::each(items.split_off(items.len().min(1)), Item::into_contractor)?;
                recipe.numbers.push(number(Setting::Count, items, span)?);
            }
            Operands::Constraints => recipe.constraints = item::each(items, Item::into_constraint)?,
            Operands::Relaxations => recipe.parts = item::each(items, Item::into_relaxation)?,
            _ => recipe.parts = item::each(items, Item::into_contractor)?,
        }
        self.settings(&mut recipe, arguments)?;
        let is_relation = |constraint: &Constraint| matches!(constraint, Constraint::Relation(_));
        if operator == Operator::NotIn && !recipe.constraints.iter().all(is_relation) {
            return Err(Fault::new(span, "`not_in` takes only comparisons and `e in range`")
                .help("`outer(not(…))` takes any constraint"));
        } else if operator == Operator::Newton {
            self.choose_unknowns(&mut recipe)?;
        }
        self.finish(recipe)
    }

    pub(super) fn settings(&mut self, recipe: &mut Recipe, arguments: &[Argument]) -> Result<()> {
        let mut given = Vec::new();
        for Argument { label, phrase } in arguments {
            let Some(label) = *label else { continue };
            let setting = self.setting_named(label, recipe.operator)?;
            if given.contains(&setting) {
                return Err(Fault::new(label, format!("`{}` is set twice", setting.name())));
            }
            given.push(setting);
            let items = self.placed_items([phrase])?;
            match setting {
                Setting::On => recipe.variables = Some(self.variable_indices(items)?),
                Setting::Smear => recipe.constraints = item::each(items, Item::into_constraint)?,
                _ => recipe.numbers.push(number(setting, items, phrase.span)?),
            }
        }
        Ok(())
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
            for entry in value.entries() {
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
    fn choose_unknowns(&mut self, recipe: &mut Recipe) -> Result<()> {
        let equations: Vec<_> = recipe.constraints.iter().filter_map(Constraint::residual).collect();
        if let Some(unknowns) = recipe.variables.as_ref().map(Vec::len).filter(|&n| n != equations.len()) {
            let message = format!(
                "`newton` needs as many equations as unknowns, not {} for {unknowns}",
                equations.len()
            );
            return Err(Fault::new(recipe.span, message));
        } else if recipe.variables.is_none() {
            self.count_nodes(&equations, recipe.span)?;
            let mut unknowns: Vec<_> = equations.iter().flat_map(Expr::variable_indices).collect();
            unknowns.sort_unstable();
            unknowns.dedup();
            if unknowns.len() != equations.len() {
                self.warnings.add(Warning::IdleNewton, recipe.span);
            }
            recipe.variables = Some(unknowns);
        }
        Ok(())
    }

    /// Measures a recipe against the limits. Its parts are shared here, but each use is a copy once built.
    pub(super) fn finish(&mut self, mut recipe: Recipe) -> Result<Item> {
        let (span, parts) = (recipe.span, &recipe.parts);
        let exprs = recipe.constraints.iter().flat_map(Constraint::exprs);
        let nodes = self.count_nodes(exprs.chain(recipe.images.iter().map(|(_, value)| value)), span)?;
        // An inverse passes every variable on through an expression of its own.
        let per_box = if recipe.images.is_empty() { self.dimension / 4 } else { self.dimension * OPERATION };
        let own = CONTRACTOR + nodes * OPERATION + per_box;
        recipe.size = parts.iter().fold(own, |size, part| size.saturating_add(part.size));
        recipe.depth = 1 + parts.iter().map(|part| part.depth).max().unwrap_or(0);
        recipe.quantifier_depth = usize::from(recipe.parameter.is_some())
            + parts.iter().map(|part| part.quantifier_depth).max().unwrap_or(0);
        self.budget.spend(OPERATION, span)?;
        self.budget.afford(recipe.size, span)?;
        match recipe.operator.is_relaxation() {
            _ if recipe.depth > limits::NESTING => Err(too_deep(span)),
            _ if recipe.quantifier_depth > Logic::MAX_QUANTIFIER_DEPTH => Err(too_many_quantifiers(span)),
            true => Ok(Item::Relaxation(recipe.into())),
            false => Ok(Item::Contractor(recipe.into())),
        }
    }

    fn count_nodes<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>, span: Span) -> Result<usize> {
        exprs.into_iter().try_fold(0, |total, expr| {
            let nodes = node_count(expr);
            self.budget.spend(nodes, span).map(|()| total + nodes)
        })
    }
}

/// A setting with its value, which is all of `items`.
pub(super) fn number(setting: Setting, items: Placed, span: Span) -> Result<(Setting, f64)> {
    let role = format!("the {}", setting.name().replace('_', " "));
    let not_one = |span| Fault::new(span, format!("{role} must be one number"));
    let Ok([(item, span)]) = <[_; 1]>::try_from(items) else { return Err(not_one(span)) };
    let scalar = into_scalar(item.into_value("a number", span)?, span)?;
    let value = scalar.range(&role, span)?.bounds().outer().mid();
    match setting.unmet_demand(value) {
        _ if !matches!(scalar.nature, Nature::Number) => Err(not_one(span)),
        Some(demand) => Err(Fault::new(span, format!("{role} must be {demand}"))),
        None => Ok((setting, value)),
    }
}
