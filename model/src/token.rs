//! The words and signs of the language.

use crate::fault::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
    /// For an opening bracket, how many tokens on it closes; zero if it does not.
    pub(crate) reach: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Name,
    Decimal,
    Imaginary,
    Hexadecimal,
    Keyword(Keyword),
    In,
    Pi,
    Infinity,
    Sum,
    Integer,
    Plus,
    Minus,
    Star,
    Slash,
    Caret,
    Prime,
    Equal,
    DoubleEqual,
    Less,
    LessEqual,
    Greater,
    GreaterEqual,
    OpenRound,
    CloseRound,
    OpenSquare,
    CloseSquare,
    Comma,
    Colon,
    Semicolon,
    EndOfFile,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Constants,
    Variables,
    Function,
    Return,
    Minimize,
    Maximize,
    Constraints,
    Contractors,
    For,
    End,
    /// Reserved by Minibex, without a use.
    Unused,
}

pub(crate) const KEYWORDS: [(&str, Keyword); 12] = [
    ("constants", Keyword::Constants),
    ("variables", Keyword::Variables),
    ("function", Keyword::Function),
    ("return", Keyword::Return),
    ("minimize", Keyword::Minimize),
    ("maximize", Keyword::Maximize),
    ("constraints", Keyword::Constraints),
    ("contractors", Keyword::Contractors),
    ("for", Keyword::For),
    ("end", Keyword::End),
    ("parameters", Keyword::Unused),
    ("begin", Keyword::Unused),
];

impl Keyword {
    /// The keyword that `word` spells, in any letter case.
    pub(crate) fn spelt(word: &str) -> Option<Self> {
        KEYWORDS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word)).map(|&(_, keyword)| keyword)
    }
}

impl Kind {
    /// Only what Minibex reserves is more than a name here. The parser knows the other keywords by context.
    pub(crate) fn of_word(word: &str) -> Self {
        let has_reserved_case = || {
            word.bytes().skip(1).all(|byte| byte.is_ascii_lowercase())
                || word.bytes().all(|byte| byte.is_ascii_uppercase())
        };
        match word {
            "in" => Self::In,
            "pi" => Self::Pi,
            "oo" => Self::Infinity,
            "sum" => Self::Sum,
            "integer" => Self::Integer,
            _ => Keyword::spelt(word)
                .filter(|keyword| {
                    !matches!(keyword, Keyword::Maximize | Keyword::Contractors) && has_reserved_case()
                })
                .map_or(Self::Name, Self::Keyword),
        }
    }

    pub(crate) fn is_reserved_word(self) -> bool {
        matches!(self, Self::Keyword(_) | Self::In | Self::Pi | Self::Infinity | Self::Sum | Self::Integer)
    }
}
