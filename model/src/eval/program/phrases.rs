//! Names, loops and calls: the list that each phrase stands for.

use super::binders::CONNECTIVES;
use super::operators::too_deep;
use crate::eval::Evaluator;
use crate::eval::item::{Item, Placed};
use crate::eval::scope::{Macro, Meaning, Role};
use crate::eval::value::Value;
use crate::fault::{Fault, Result, Span, did_you_mean};
use crate::limits::{self, OPERATION};
use crate::program::Operator;
use crate::syntax::{Argument, Definition, Form, Loop, Phrase, Selector, Term, Wording};

impl Evaluator<'_> {
    pub(super) fn placed_items<'p>(
        &mut self,
        phrases: impl IntoIterator<Item = &'p Phrase>,
    ) -> Result<Placed> {
        let mut placed = Vec::new();
        for phrase in phrases {
            self.repeat(phrase, &phrase.loops, &mut placed)?;
        }
        Ok(placed)
    }

    /// All recursion passes through here.
    fn repeat(&mut self, phrase: &Phrase, loops: &[Loop], placed: &mut Placed) -> Result<()> {
        if self.phrase_depth == limits::NESTING {
            return Err(too_deep(phrase.span));
        }
        self.phrase_depth += 1;
        match loops {
            [] => {
                let items = self.items(phrase)?;
                self.budget.spend(1 + items.len() * OPERATION, phrase.span)?;
                placed.extend(items.into_iter().map(|item| (item, phrase.span)));
            }
            [Loop::Counted(iteration), inner @ ..] => {
                self.iterate(iteration, |this| this.repeat(phrase, inner, placed))?;
            }
            [Loop::Each(name, list), inner @ ..] => {
                let mark = self.scope.mark();
                for element in self.elements(list)? {
                    self.name_items(*name, vec![element])?;
                    self.repeat(phrase, inner, placed)?;
                    self.scope.rewind(mark);
                }
            }
        }
        self.phrase_depth -= 1;
        Ok(())
    }

    /// The items of a list, with each vector or matrix taken apart.
    fn elements(&mut self, list: &Phrase) -> Result<Vec<Item>> {
        let mut elements = Vec::new();
        for (item, span) in self.placed_items([list])? {
            if let Item::Value(value) = item {
                self.budget.spend(value.shape().size(), span)?;
                elements.extend(value.entries().map(|entry| Item::Value(Value::Scalar(entry.clone()))));
            } else {
                elements.push(item);
            }
        }
        Ok(elements)
    }

    fn items(&mut self, phrase: &Phrase) -> Result<Vec<Item>> {
        match &phrase.wording {
            Wording::Call(name, arguments) => self.called(*name, arguments, phrase.span),
            Wording::Term(term) => self.term_items(term),
            Wording::Condition(condition) => {
                Ok(self.constraints_of(condition)?.into_iter().map(Item::Constraint).collect())
            }
            Wording::ModelConstraints(selectors) => {
                let chosen = self.chosen(selectors, self.constraints.len())?;
                Ok(self.constraints[chosen].iter().cloned().map(Item::Constraint).collect())
            }
        }
    }

    fn term_items(&mut self, term: &Term) -> Result<Vec<Item>> {
        match &term.form {
            Form::Name => return self.named_items(term.span),
            Form::Applied(name, selectors) => {
                if let Meaning::Items(items) = self.scope.resolve(*name)? {
                    return Ok(items[self.chosen(selectors, items.len())?].to_vec());
                }
            }
            _ => {}
        }
        Ok(vec![Item::Value(self.value(term)?)])
    }

    fn chosen(&mut self, selectors: &[Selector], length: usize) -> Result<std::ops::Range<usize>> {
        match selectors {
            [] => Ok(0..length),
            [selector] => self.select(selector, 1, length),
            [_, second, ..] => Err(Fault::new(second.span(), "a list takes one index")),
        }
    }

    pub(super) fn named_items(&mut self, name: Span) -> Result<Vec<Item>> {
        match self.scope.is_declared(name).then(|| self.scope.resolve(name)).transpose()? {
            Some(Meaning::Items(items)) => Ok(items.to_vec()),
            Some(Meaning::Value(value)) => Ok(vec![Item::Value(value)]),
            Some(Meaning::Column(index)) => Ok(vec![Item::Value(self.column(index, name)?)]),
            _ => self.called(name, &[], name),
        }
    }

    /// A single value stays one, so that terms can use it.
    pub(super) fn name_items(&mut self, name: Span, items: Vec<Item>) -> Result<()> {
        let meaning = match &items[..] {
            [Item::Value(value)] => Meaning::Value(value.clone()),
            _ => Meaning::Items(items.into()),
        };
        self.scope.declare(name, Role::Other, meaning)
    }

    fn called(&mut self, name: Span, arguments: &[Argument], span: Span) -> Result<Vec<Item>> {
        let word = name.of(self.text);
        if self.scope.is_declared(name) && !self.scope.is_column(name) {
            return match self.scope.resolve(name)? {
                Meaning::Macro(known) => self.expand(&known, name, arguments),
                _ => Err(Fault::new(span, format!("`{word}` gives no contractor or constraint here"))),
            };
        }
        let item = match Operator::named(word) {
            Some(Operator::Quantifier(quantifier)) => self.quantified(quantifier, arguments, span),
            Some(Operator::Inverse) => self.inverse(arguments, span),
            Some(operator) => self.operation(operator, arguments, span),
            None if CONNECTIVES.contains(&word) => self.connective(name, arguments),
            None => Err(self.unknown_name(name)),
        };
        Ok(vec![item?])
    }

    fn unknown_name(&self, name: Span) -> Fault {
        let operators = Operator::ALL.iter().map(|operator| operator.name());
        let words = operators.chain(CONNECTIVES).chain(["constraints"]).map(|word| -> &str { word });
        let help = did_you_mean(name.of(self.text), words.chain(self.scope.visible_names()));
        self.scope.undeclared(name).maybe_help(help)
    }

    fn expand(&mut self, known: &Macro, name: Span, arguments: &[Argument]) -> Result<Vec<Item>> {
        let parameters = &known.definition.parameters;
        self.refuse_settings(name, arguments)?;
        if arguments.len() != parameters.len() {
            let (word, plural) = (name.of(self.text), if parameters.len() == 1 { "" } else { "s" });
            let message =
                format!("`{word}` takes {} argument{plural}, not {}", parameters.len(), arguments.len());
            return Err(Fault::new(name, message));
        }
        let mut lists = Vec::new();
        for argument in arguments {
            lists.push(without_places(self.placed_items([&argument.phrase])?));
        }
        known.is_used.set(true);
        self.budget.spend(self.scope.mark() - known.mark, name)?;
        let later_names = self.scope.set_aside(known.mark);
        for (&parameter, list) in parameters.iter().zip(lists) {
            self.name_items(parameter, list)?;
        }
        let items = self.body(&known.definition)?;
        self.scope.rewind(known.mark);
        self.scope.restore(later_names);
        Ok(items)
    }

    pub(super) fn body(&mut self, definition: &Definition) -> Result<Vec<Item>> {
        let placed = self.placed_items(&definition.body)?;
        if definition.is_constraint {
            for (item, span) in &placed {
                let help = "`:` names constraints, and `=` anything else";
                item.clone().into_constraint(*span).map_err(|fault| fault.help(help))?;
            }
        }
        Ok(without_places(placed))
    }

    pub(super) fn refuse_settings(&self, name: Span, arguments: &[Argument]) -> Result<()> {
        match arguments.iter().find_map(|argument| argument.label) {
            Some(label) => Err(Fault::new(label, format!("`{}` has no settings", name.of(self.text)))),
            None => Ok(()),
        }
    }
}

fn without_places(placed: Placed) -> Vec<Item> {
    placed.into_iter().map(|(item, _)| item).collect()
}
