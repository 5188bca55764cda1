//! What names mean.

use std::cell::Cell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::builtins::Builtin;
use super::item::Item;
use super::lacking;
use super::template::Defined;
use super::value::Value;
use crate::fault::{Fault, Result, Span, did_you_mean};
use crate::syntax::Definition;

#[derive(Clone)]
pub(super) enum Meaning {
    Value(Value),
    /// A column of the data, by its place in [`Scope::columns`]. It is read when it is first used.
    Column(usize),
    Function(Rc<Defined>),
    Builtin(Builtin),
    /// A state, after its `ode` block.
    State,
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

/// Declarations, the latest first.
pub(super) struct SetAside<'a>(Vec<(&'a str, Symbol)>);

pub(super) struct Scope<'a> {
    text: &'a str,
    symbols: FxHashMap<&'a str, Symbol>,
    /// The names in the order of their declaration, each with the variable that it hides.
    history: Vec<(&'a str, Option<Symbol>)>,
    /// Whether each definition of a temporary was used, in any turn of its loop.
    temporaries: FxHashMap<Span, bool>,
    /// The names of the data, which any declaration hides.
    pub(super) columns: FxHashMap<&'a str, usize>,
    pub(super) hides_variables: bool,
}

impl<'a> Scope<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let (symbols, history, temporaries, columns) = Default::default();
        Self { text, symbols, history, temporaries, columns, hides_variables: false }
    }

    fn is_visible(&self, symbol: &Symbol) -> bool {
        !(self.hides_variables && symbol.role == Role::Variable)
    }

    pub(super) fn is_declared(&self, name: Span) -> bool {
        self.symbols.contains_key(name.of(self.text)) || self.is_column(name)
    }

    pub(super) fn is_column(&self, name: Span) -> bool {
        let name = name.of(self.text);
        self.columns.contains_key(name) && !self.symbols.contains_key(name)
    }

    pub(super) fn declare(&mut self, span: Span, role: Role, meaning: Meaning) -> Result<()> {
        let name = span.of(self.text);
        if Builtin::is_reserved(name) {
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
            let column = self.columns.get(name).copied().map(Meaning::Column);
            return column
                .or_else(|| Builtin::named(name).map(Meaning::Builtin))
                .ok_or_else(|| self.undeclared(span));
        };
        if !self.is_visible(symbol) {
            let builtin = Builtin::named(name).filter(|_| self.is_called(span));
            return builtin.map(Meaning::Builtin).ok_or_else(|| {
                Fault::new(span, format!("a function cannot see the variable `{name}`"))
                    .help("pass it as an argument")
            });
        }
        if symbol.role == Role::Temporary {
            self.temporaries.insert(symbol.declared_at, true);
        }
        Ok(symbol.meaning.clone())
    }

    pub(super) fn visible_names(&self) -> impl Iterator<Item = &str> {
        self.symbols.iter().filter(|(_, symbol)| self.is_visible(symbol)).map(|(name, _)| *name)
    }

    fn is_called(&self, name: Span) -> bool {
        self.text[name.end()..].trim_start().starts_with('(')
    }

    pub(super) fn undeclared(&self, span: Span) -> Fault {
        let (name, is_called) = (span.of(self.text), self.is_called(span));
        if let Some(fault) = lacking::function(name, span).filter(|_| is_called) {
            return fault;
        }
        let functions = Builtin::names().chain(["sum", "prod", "integer"]).filter(|_| is_called);
        let known = functions.chain(["pi", "oo"]).map(|name| -> &str { name });
        let help = match name.to_ascii_lowercase().as_str() {
            "inf" | "infinity" => Some("an infinite bound is written `oo`".into()),
            "e" if name == "e" => Some("Euler's number to a power is written `exp(x)`".into()),
            "i" | "j" if !self.text[..span.start()].ends_with(['(', '[', ',']) => {
                Some("the imaginary unit is written `1i`, and an index is declared by `for` or `sum`".into())
            }
            _ => did_you_mean(name, known.chain(self.visible_names()).chain(self.columns.keys().copied())),
        };
        Fault::new(span, format!("`{name}` is not declared")).maybe_help(help.or_else(|| self.column_names()))
    }

    /// A hint that lists the data's first columns.
    fn column_names(&self) -> Option<String> {
        const SHOWN: usize = 12;
        let mut columns =
            Vec::from_iter(self.columns.iter().map(|(name, place)| (place, format!("`{name}`"))));
        columns.sort();
        let names = Vec::from_iter(columns.iter().take(SHOWN).map(|(_, name)| name.as_str())).join(", ");
        let more = if columns.len() > SHOWN { ", …" } else { "" };
        (!columns.is_empty()).then(|| format!("the columns of the data are {names}{more}"))
    }

    /// A point to [`rewind`](Self::rewind) to.
    pub(super) fn mark(&self) -> usize {
        self.history.len()
    }

    /// Forgets the names declared since `mark`.
    pub(super) fn rewind(&mut self, mark: usize) {
        while self.history.len() > mark {
            self.undo();
        }
    }

    /// Takes out the latest declaration, and uncovers what it hid.
    fn undo(&mut self) -> Option<(&'a str, Symbol)> {
        let (name, hidden) = self.history.pop()?;
        let symbol = match hidden {
            Some(symbol) => self.symbols.insert(name, symbol),
            None => self.symbols.remove(name),
        };
        Some((name, symbol?))
    }

    /// Takes out the names declared since `mark`.
    pub(super) fn set_aside(&mut self, mark: usize) -> SetAside<'a> {
        SetAside((mark..self.mark()).filter_map(|_| self.undo()).collect())
    }

    pub(super) fn restore(&mut self, SetAside(symbols): SetAside<'a>) {
        for (name, symbol) in symbols.into_iter().rev() {
            let hidden = self.symbols.insert(name, symbol);
            self.history.push((name, hidden));
        }
    }

    pub(super) fn unused_temporaries(&self) -> impl Iterator<Item = Span> {
        self.temporaries.iter().filter(|(_, is_used)| !**is_used).map(|(span, _)| *span)
    }
}
