//! What names mean.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::builtins::Builtin;
use super::item::Item;
use super::template::Template;
use super::value::Value;
use crate::fault::{Fault, Result, Span, did_you_mean};
use crate::syntax::Definition;

#[derive(Clone)]
pub(super) enum Meaning {
    Value(Value),
    Function(Rc<Template>),
    Builtin(Builtin),
    /// A list in the `contractors` block.
    Items(Rc<[Item]>),
    Macro(Rc<Macro>),
}

/// A definition with parameters. They may be of any kind, so it is evaluated anew at each call.
pub(super) struct Macro {
    pub(super) definition: Rc<Definition>,
    /// It sees the names that were declared before this mark.
    pub(super) mark: usize,
    pub(super) is_used: Cell<bool>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// A variable of the model, which functions do not see.
    Variable,
    Temporary,
    Other,
}

struct Symbol {
    meaning: Meaning,
    role: Role,
    declared_at: Span,
}

pub(super) struct SetAside<'a>(Vec<(&'a str, Symbol)>);

pub(super) struct Scope<'a> {
    text: &'a str,
    symbols: FxHashMap<&'a str, Symbol>,
    /// The names in the order of their declaration, each with the variable that it hides.
    history: Vec<(&'a str, Option<Symbol>)>,
    /// Whether each definition of a temporary was used, in any turn of its loop.
    temporaries: FxHashMap<Span, bool>,
    pub(super) hides_variables: bool,
}

impl<'a> Scope<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let (symbols, history, temporaries) = Default::default();
        Self { text, symbols, history, temporaries, hides_variables: false }
    }

    fn is_visible(&self, symbol: &Symbol) -> bool {
        !(self.hides_variables && symbol.role == Role::Variable)
    }

    pub(super) fn is_declared(&self, name: Span) -> bool {
        self.symbols.contains_key(name.of(self.text))
    }

    pub(super) fn declare(&mut self, span: Span, role: Role, meaning: Meaning) -> Result<()> {
        let name = span.of(self.text);
        if Builtin::reserved(name).is_some() {
            return Err(
                Fault::new(span, format!("`{name}` is a built-in function")).help("choose another name")
            );
        }
        if let Some(earlier) = self.symbols.get(name).filter(|symbol| self.is_visible(symbol)) {
            return Err(Fault::new(span, format!("`{name}` is already declared"))
                .help(format!("the first declaration is on line {}", earlier.declared_at.line(self.text))));
        }
        if role == Role::Temporary {
            self.temporaries.entry(span).or_insert(false);
        }
        let hidden = self.symbols.insert(name, Symbol { meaning, role, declared_at: span });
        self.history.push((name, hidden));
        Ok(())
    }

    pub(super) fn resolve(&mut self, span: Span) -> Result<Meaning> {
        let name = span.of(self.text);
        let Some(symbol) = self.symbols.get(name) else {
            return Builtin::named(name).map(Meaning::Builtin).ok_or_else(|| self.undeclared(span));
        };
        if !self.is_visible(symbol) {
            return Err(Fault::new(span, format!("a function cannot see the variable `{name}`"))
                .help("pass it as an argument"));
        }
        if symbol.role == Role::Temporary {
            self.temporaries.insert(symbol.declared_at, true);
        }
        Ok(symbol.meaning.clone())
    }

    pub(super) fn visible_names(&self) -> impl Iterator<Item = &str> {
        self.symbols.iter().filter(|(_, symbol)| self.is_visible(symbol)).map(|(name, _)| *name)
    }

    pub(super) fn undeclared(&self, span: Span) -> Fault {
        let name = span.of(self.text);
        let known = Builtin::names().chain(["pi", "oo", "sum", "integer"]).map(|name| -> &str { name });
        let help = match name.to_ascii_lowercase().as_str() {
            "inf" | "infinity" => Some("an infinite bound is written `oo`".into()),
            "e" if name == "e" => Some("Euler's number to a power is written `exp(x)`".into()),
            "log10" => Some("write `ln(x)/ln(10)`".into()),
            _ => did_you_mean(name, known.chain(self.visible_names())),
        };
        Fault::new(span, format!("`{name}` is not declared")).maybe_help(help)
    }

    /// A point to [`rewind`](Self::rewind) to.
    pub(super) fn mark(&self) -> usize {
        self.history.len()
    }

    /// Forgets the names declared since `mark`.
    pub(super) fn rewind(&mut self, mark: usize) {
        for (name, hidden) in self.history.drain(mark..) {
            match hidden {
                Some(symbol) => self.symbols.insert(name, symbol),
                None => self.symbols.remove(name),
            };
        }
    }

    /// Takes out the names declared since `mark`, which must hide no others.
    pub(super) fn set_aside(&mut self, mark: usize) -> SetAside<'a> {
        let names = self.history.drain(mark..);
        SetAside(names.filter_map(|(name, _)| self.symbols.remove_entry(name)).collect())
    }

    pub(super) fn restore(&mut self, SetAside(symbols): SetAside<'a>) {
        self.history.extend(symbols.iter().map(|&(name, _)| (name, None)));
        self.symbols.extend(symbols);
    }

    pub(super) fn unused_temporaries(&self) -> impl Iterator<Item = Span> {
        self.temporaries.iter().filter(|(_, is_used)| !**is_used).map(|(span, _)| *span)
    }
}
