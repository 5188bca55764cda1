//! From the `contractors` block to a program.

mod binders;
mod operators;
mod phrases;

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use tahr_expr::System;

use super::scope::{Macro, Meaning, Role};
use super::{Evaluator, item};
use crate::fault::{Fault, Result, Span};
use crate::program::{Program, check_soundness};
use crate::syntax::{Definition, Instruction, Phrase};
use crate::warning::Warning;

/// Results give these names to the boxes of which something is, or is not, proved.
const CLASSES: [&str; 5] = ["solution", "inner", "boundary", "unknown", "pending"];

impl Evaluator<'_> {
    pub(super) fn program(&mut self, instructions: &[Instruction], system: &System) -> Result<Program> {
        (self.constraints, self.dimension) = (system.constraints().to_vec(), system.dimension());
        let mut program =
            Program { system: system.clone(), for_solver: None, for_paver: Vec::new(), blocks: Vec::new() };
        let (mut macros, mut paved) = (Vec::new(), FxHashSet::default());
        for instruction in instructions {
            match instruction {
                Instruction::Define(definition) => macros.extend(self.name_definition(definition)?),
                Instruction::Solve(phrase) => self.solve(phrase, &mut program)?,
                Instruction::Pave(names) => {
                    for &name in names {
                        if !paved.insert(name.of(self.text)) {
                            return Err(Fault::new(name, "the paver already has this contractor"));
                        }
                        self.pave(name, &mut program)?;
                    }
                }
                Instruction::Bisect(phrases) => {
                    for (item, span) in self.placed_items(phrases)? {
                        program.blocks.push(self.variable_indices(vec![(item, span)])?);
                    }
                }
            }
        }
        for unused in macros.iter().filter(|known| !known.is_used.get()) {
            self.warnings.add(Warning::UnusedDefinition, unused.definition.name);
        }
        Ok(program)
    }

    fn name_definition(&mut self, definition: &Rc<Definition>) -> Result<Option<Rc<Macro>>> {
        if definition.parameters.is_empty() {
            let items = self.body(definition)?;
            return self.name_items(definition.name, items).map(|()| None);
        }
        let (mark, is_used) = (self.scope.mark(), Cell::new(false));
        let known = Rc::new(Macro { definition: Rc::clone(definition), mark, is_used });
        self.scope.declare(definition.name, Role::Other, Meaning::Macro(Rc::clone(&known)))?;
        Ok(Some(known))
    }

    fn solve(&mut self, phrase: &Phrase, program: &mut Program) -> Result<()> {
        if program.for_solver.is_some() {
            return Err(Fault::new(phrase.span, "the solver already has a contractor")
                .help("join them with `compose(…)`"));
        }
        let recipe = item::only_contractor(self.placed_items([phrase])?, "solve", phrase.span)?;
        self.budget.spend(recipe.size, phrase.span)?;
        check_soundness(&recipe, &program.system)?;
        program.for_solver = Some(recipe);
        Ok(())
    }

    fn pave(&mut self, span: Span, program: &mut Program) -> Result<()> {
        let name = span.of(self.text);
        if CLASSES.contains(&name) {
            return Err(Fault::new(
                span,
                format!("`{name}` is a class of boxes, and cannot name a subpaving"),
            )
            .help("choose another name"));
        }
        let items = self.named_items(span)?;
        if items.is_empty() {
            return Err(Fault::new(span, format!("`{name}` holds no contractor")));
        }
        let is_list = items.len() > 1;
        for (place, item) in items.into_iter().enumerate() {
            let recipe = item.into_contractor(span)?;
            self.budget.spend(recipe.size, span)?;
            let name = if is_list { format!("{name}({})", place + 1) } else { name.into() };
            program.for_paver.push((name, recipe));
        }
        Ok(())
    }
}
