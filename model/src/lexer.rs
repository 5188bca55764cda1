//! From text to tokens.

use crate::fault::{Fault, Result, Span};
use crate::limits;
use crate::token::{Kind, Token};

/// The tokens of `text` from the position `first`. The last is the end of the file.
pub(crate) fn tokenize(text: &str, first: usize) -> Result<Vec<Token>> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut open_brackets = Vec::new();
    let mut start = skip_blanks(text, first)?;
    while start < text.len() {
        let (kind, length) = scan(&text[start..], start)?;
        let span = Span::new(start, start + length);
        if tokens.len() == limits::TOKENS {
            return Err(Fault::new(span, limits::too_many_tokens()));
        }
        match kind {
            Kind::OpenRound | Kind::OpenSquare => open_brackets.push(tokens.len()),
            Kind::CloseRound | Kind::CloseSquare => {
                if let Some(opening) = open_brackets.pop() {
                    tokens[opening].reach = (tokens.len() - opening) as u32;
                }
            }
            _ => {}
        }
        tokens.push(Token { kind, span, reach: 0 });
        start = skip_blanks(text, span.end())?;
    }
    let span = tokens.last().map_or(Span::new(first, first), |last| last.span.after());
    tokens.push(Token { kind: Kind::EndOfFile, span, reach: 0 });
    Ok(tokens)
}

/// The first position from `start` that is outside blanks and comments.
fn skip_blanks(text: &str, start: usize) -> Result<usize> {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    let mut rest = &text[start..];
    loop {
        rest = rest.trim_start_matches(is_blank);
        let position = text.len() - rest.len();
        if let Some(comment) = rest.strip_prefix("//") {
            rest = comment.split_once('\n').map_or("", |(_, rest)| rest);
        } else if let Some(comment) = rest.strip_prefix("/*") {
            let unclosed = || Fault::new(Span::new(position, position + 2), "this comment is never closed");
            rest = comment.split_once("*/").ok_or_else(|| unclosed().help("close it with `*/`"))?.1;
        } else {
            return Ok(position);
        }
    }
}

/// The kind and length of the token that begins `rest`, which is at `start` in the text.
fn scan(rest: &str, start: usize) -> Result<(Kind, usize)> {
    let span = |length| Span::new(start, start + length);
    let bytes = rest.as_bytes();
    Ok(match bytes {
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => {
            let length = run(bytes, 0, is_in_name);
            if length > limits::NAME_LENGTH {
                let message = format!("this name is longer than {} characters", limits::NAME_LENGTH);
                return Err(Fault::new(span(length), message));
            }
            (Kind::of_word(&rest[..length]), length)
        }
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => {
            let length = decimal_length(bytes);
            match &bytes[length..run(bytes, length, is_in_name)] {
                b"i" => (Kind::Imaginary, length + 1),
                _ => (Kind::Decimal, length),
            }
        }
        [b'#', digit, ..] if digit.is_ascii_hexdigit() => {
            (Kind::Hexadecimal, run(bytes, 1, u8::is_ascii_hexdigit))
        }
        [b'*', b'*', ..] => {
            return Err(
                Fault::new(span(2), "`**` is not an operator").help("write a power with `^`, as in `x^2`")
            );
        }
        [b'=', b'=', ..] => (Kind::DoubleEqual, 2),
        [b'<', b'=', ..] => (Kind::LessEqual, 2),
        [b'>', b'=', ..] => (Kind::GreaterEqual, 2),
        _ => {
            let character = rest.chars().next().unwrap_or_default();
            let length = character.len_utf8();
            (sign(character).ok_or_else(|| stray(character, span(length)))?, length)
        }
    })
}

fn is_in_name(byte: &u8) -> bool {
    byte.is_ascii_alphanumeric() || *byte == b'_'
}

/// The end of the bytes from `start` that all belong.
fn run(bytes: &[u8], start: usize, belongs: impl Fn(&u8) -> bool) -> usize {
    start + bytes[start..].iter().take_while(|byte| belongs(byte)).count()
}

fn decimal_length(bytes: &[u8]) -> usize {
    let digits = |start| run(bytes, start, u8::is_ascii_digit);
    let whole = digits(0);
    let mantissa = if bytes.get(whole) == Some(&b'.') { digits(whole + 1) } else { whole };
    match bytes[mantissa..] {
        [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(mantissa + 2),
        // The exponent's sign may be the typographic minus, U+2212.
        [b'e' | b'E', 0xe2, 0x88, 0x92, b'0'..=b'9', ..] => digits(mantissa + 4),
        _ => mantissa,
    }
}

fn sign(character: char) -> Option<Kind> {
    Some(match character {
        '+' => Kind::Plus,
        '-' | '−' => Kind::Minus,
        '*' | '×' => Kind::Star,
        '/' => Kind::Slash,
        '^' => Kind::Caret,
        '\'' => Kind::Prime,
        '=' => Kind::Equal,
        '<' => Kind::Less,
        '≤' => Kind::LessEqual,
        '>' => Kind::Greater,
        '≥' => Kind::GreaterEqual,
        '(' => Kind::OpenRound,
        ')' => Kind::CloseRound,
        '[' => Kind::OpenSquare,
        ']' => Kind::CloseSquare,
        ',' => Kind::Comma,
        ':' => Kind::Colon,
        ';' => Kind::Semicolon,
        _ => return None,
    })
}

fn stray(character: char, span: Span) -> Fault {
    let help = match character {
        '#' => Some("a comment starts with `//`"),
        '%' => Some("a comment starts with `//`, and a remainder is `mod(a, b)`"),
        '&' | '|' => {
            Some("logic is written as a call, such as `and(x >= 1, y >= 1)`, and a modulus as `abs(x)`")
        }
        '!' | '≠' => Some("the comparisons are `=`, `<=`, `>=`, `<` and `>`"),
        '{' | '}' => {
            Some("group with `( )`, close a block with `end`, and write a choice as `or(x = 1, x = 2)`")
        }
        '.' => Some("there are no componentwise operators, and a decimal point needs a digit beside it"),
        '²' | '³' => Some("write a power with `^`, as in `x^2`"),
        '–' | '—' => Some("this is a dash; write a minus sign as `-`"),
        '·' | '⋅' => Some("write a product with `*`"),
        '÷' => Some("write a quotient with `/`"),
        '’' | '′' => Some("write a transpose with `'`"),
        '∞' => Some("write infinity as `oo`"),
        'π' => Some("write `pi`"),
        _ if character.is_alphabetic() => Some("a name has only ASCII letters, digits and `_`"),
        _ => None,
    };
    let code = u32::from(character);
    let message = match character {
        _ if character.is_control() => format!("unexpected character U+{code:04X}"),
        _ if character.is_ascii() => format!("unexpected character `{character}`"),
        _ => format!("unexpected character `{character}` (U+{code:04X})"),
    };
    Fault::new(span, message).maybe_help(help)
}
