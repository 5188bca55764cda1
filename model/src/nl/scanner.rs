//! The fields of a file, which are the same in text and in binary.

use tahr_expr::Expr;

use crate::fault::{Fault, Result, Span};
use crate::limits;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

/// A count that the file announces, and where.
#[derive(Clone, Copy)]
pub(super) struct Count {
    pub(super) value: usize,
    pub(super) span: Span,
}

pub(super) enum Real {
    Finite(Expr),
    Infinite { is_negative: bool },
}

pub(super) struct Scanner<'a> {
    bytes: &'a [u8],
    /// `None` in text.
    byte_order: Option<ByteOrder>,
    /// Where the last field starts.
    start: usize,
    position: usize,
    fields: usize,
}

impl<'a> Scanner<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { bytes: text.as_bytes(), byte_order: None, start: 0, position: 0, fields: 0 }
    }

    pub(super) fn switch_to_binary(&mut self, bytes: &'a [u8], position: usize, order: ByteOrder) {
        *self = Self { bytes, byte_order: Some(order), start: position, position, fields: self.fields };
    }

    /// The place of the last field. Binary data has no line to show, so the header stands for it.
    pub(super) fn span(&self) -> Span {
        if self.byte_order.is_some() { Span::START } else { Span::new(self.start, self.position) }
    }

    /// A fault in the last field.
    pub(super) fn fault(&self, message: impl Into<String>) -> Fault {
        self.locate(Fault::new(self.span(), message))
    }

    /// Completes a fault that was raised at [`span`](Self::span).
    pub(super) fn locate(&self, mut fault: Fault) -> Fault {
        if self.byte_order.is_some() {
            fault.0.message += &format!(" (at byte {})", self.start);
        }
        fault.maybe_help((self.position == self.bytes.len()).then_some("the file was probably cut short"))
    }

    /// A warning for text that stops in the middle of a line, where a number may have lost digits.
    pub(super) fn unfinished_line(&self) -> Option<Fault> {
        let end = Span::new(self.bytes.len(), self.bytes.len());
        (self.byte_order.is_none() && !self.bytes.ends_with(b"\n")).then(|| {
            Fault::new(end, "the last line has no end")
                .help("if the file was cut short, its last number is wrong")
        })
    }

    /// A fault at the end of the file, which lacks `what`.
    pub(super) fn truncated(&mut self, what: &str) -> Fault {
        (self.start, self.position) = (self.bytes.len(), self.bytes.len());
        self.fault(format!("the file ends before {what}"))
    }

    fn expected(&mut self, what: &str) -> Fault {
        if self.start == self.bytes.len() {
            self.truncated(what)
        } else {
            self.fault(format!("expected {what}"))
        }
    }

    /// Refuses more items than there are bytes left.
    pub(super) fn expect_room(&self, count: Count, items: &str) -> Result<()> {
        if count.value <= self.bytes.len() - self.position {
            return Ok(());
        }
        Err(Fault::new(count.span, format!("the file is too short for {} {items}", count.value))
            .help("it was cut short, or this count is wrong"))
    }

    fn skip_while(&mut self, skips: impl Fn(u8) -> bool) {
        self.position += self.bytes[self.position..].iter().take_while(|&&byte| skips(byte)).count();
    }

    /// Passes blanks and a comment, and says whether the line has another field.
    pub(super) fn has_field(&mut self) -> bool {
        self.skip_while(|byte| byte != b'\n' && byte.is_ascii_whitespace());
        if self.bytes.get(self.position) == Some(&b'#') {
            self.skip_while(|byte| byte != b'\n');
        }
        self.bytes.get(self.position).is_some_and(|&byte| byte != b'\n')
    }

    pub(super) fn end_line(&mut self) -> Result<()> {
        if self.byte_order.is_some() {
            return Ok(());
        }
        if !self.word()?.is_empty() {
            return Err(self.expected("the end of the line"));
        }
        self.position = self.bytes.len().min(self.position + 1);
        Ok(())
    }

    /// Passes empty lines, and says whether that was all.
    pub(super) fn is_finished(&mut self) -> bool {
        while self.byte_order.is_none() && !self.has_field() && self.position < self.bytes.len() {
            self.position += 1;
        }
        self.position == self.bytes.len()
    }

    fn start_field(&mut self) -> Result<()> {
        self.start = self.position;
        self.fields += 1;
        if self.fields > limits::TOKENS {
            return Err(self.fault(limits::too_many_tokens()));
        }
        Ok(())
    }

    /// The next field of a line of text, or nothing.
    fn word(&mut self) -> Result<&'a str> {
        if self.has_field() {
            self.start_field()?;
        }
        self.start = self.position;
        self.skip_while(|byte| byte != b'#' && !byte.is_ascii_whitespace());
        Ok(str::from_utf8(&self.bytes[self.start..self.position]).unwrap_or_default())
    }

    fn take(&mut self, length: usize, what: &str) -> Result<&'a [u8]> {
        self.start_field()?;
        let field = self.bytes[self.position..].get(..length).ok_or_else(|| self.truncated(what))?;
        self.position += length;
        Ok(field)
    }

    /// A binary field, with its lowest byte first.
    fn little_endian<const N: usize>(&mut self, what: &str) -> Result<[u8; N]> {
        let mut field = [0; N];
        field.copy_from_slice(self.take(N, what)?);
        if self.byte_order == Some(ByteOrder::Big) {
            field.reverse();
        }
        Ok(field)
    }

    /// The character that starts a line, as `meaning` understands it.
    pub(super) fn key<T>(&mut self, what: &str, meaning: impl FnOnce(u8) -> Option<T>) -> Result<T> {
        if self.is_finished() {
            return Err(self.truncated(what));
        }
        let key = self.take(1, what)?[0];
        if self.byte_order.is_none() {
            // A place must not end inside a character.
            self.skip_while(|byte| byte & 0xc0 == 0x80);
        }
        meaning(key).ok_or_else(|| self.expected(what))
    }

    pub(super) fn integer(&mut self, what: &str) -> Result<i32> {
        match self.byte_order {
            Some(_) => self.little_endian(what).map(i32::from_le_bytes),
            None => self.word()?.parse().map_err(|_| self.expected(what)),
        }
    }

    pub(super) fn short_integer(&mut self, what: &str) -> Result<i32> {
        match self.byte_order {
            Some(_) => self.little_endian(what).map(|field| i16::from_le_bytes(field).into()),
            None => self.integer(what),
        }
    }

    pub(super) fn natural(&mut self, what: &str) -> Result<usize> {
        self.integer(what)?.try_into().map_err(|_| self.expected(what))
    }

    /// The number of items that follow.
    pub(super) fn count(&mut self, items: &str) -> Result<usize> {
        let value = self.natural("a count")?;
        self.expect_room(Count { value, span: self.span() }, items).map_err(|fault| self.locate(fault))?;
        Ok(value)
    }

    /// The index of one of `count` items.
    pub(super) fn index(&mut self, item: &str, count: usize) -> Result<usize> {
        match self.natural("an index")? {
            index if index < count => Ok(index),
            index => Err(self.fault(format!("there is no {item} {index}: the header announces {count}"))),
        }
    }

    /// The double nearest to a number, for those that the model does not depend on.
    pub(super) fn double(&mut self) -> Result<f64> {
        match self.byte_order {
            Some(_) => self.little_endian("a number").map(f64::from_le_bytes),
            None => self.word()?.parse().map_err(|_| self.expected("a number")),
        }
    }

    pub(super) fn real(&mut self) -> Result<Real> {
        let nearest = self.double()?;
        // The text decides, because a decimal such as `1e400` is finite.
        if self.byte_order.is_none()
            && let Ok(exact) = Expr::decimal(&String::from_utf8_lossy(&self.bytes[self.start..self.position]))
        {
            return Ok(Real::Finite(exact));
        }
        match nearest {
            _ if nearest.is_infinite() => Ok(Real::Infinite { is_negative: nearest < 0.0 }),
            _ if nearest.is_finite() && self.byte_order.is_some() => Ok(Real::Finite(nearest.into())),
            _ => Err(self.expected("a number")),
        }
    }

    pub(super) fn finite(&mut self) -> Result<Expr> {
        match self.real()? {
            Real::Finite(number) => Ok(number),
            Real::Infinite { .. } => Err(self.expected("a finite number")),
        }
    }

    /// A name, made fit to be shown.
    pub(super) fn name(&mut self) -> Result<String> {
        let name = match self.byte_order {
            Some(_) => self.count("characters").and_then(|length| self.take(length, "a name"))?,
            None => self.word()?.as_bytes(),
        };
        Ok(name[..name.len().min(limits::NAME_LENGTH)].escape_ascii().to_string())
    }
}
