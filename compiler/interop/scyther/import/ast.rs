//! An SPDL file as it is written.

use super::options::Settings;
use std::rc::Rc;
use strandc_runtime::ir::Span;

pub(super) struct File {
    pub(super) items: Vec<Item>,
    /// Each definition of a macro, in order.
    pub(super) macros: Vec<(Word, Expr)>,
    /// Every name that occurs.
    pub(super) words: Vec<Rc<str>>,
    pub(super) settings: Settings,
}

#[derive(Clone, Debug)]
pub(super) struct Word {
    pub(super) text: Rc<str>,
    pub(super) at: Span,
}

/// What only a reader sees.
#[derive(Clone, Debug)]
pub(super) enum Remark {
    EmptyLine,
    Comment(String),
    /// A comment of one line, after code.
    Trailing(String),
}

pub(super) struct Item {
    pub(super) kind: ItemKind,
    pub(super) at: Span,
}

pub(super) enum ItemKind {
    Remark(Remark),
    /// A macro, an option or a `run`, with which the parser has dealt.
    Done,
    Protocol {
        name: Word,
        parties: Vec<Expr>,
        body: Vec<Item>,
    },
    Role {
        name: Word,
        singular: bool,
        body: Vec<Item>,
    },
    Types(Vec<Expr>),
    Declare {
        how: How,
        secret: bool,
        names: Vec<Word>,
        types: Vec<Word>,
    },
    Inverse {
        functions: bool,
        keys: [Expr; 2],
    },
    Compromised(Vec<Expr>),
    Untrusted(Vec<Expr>),
    Knows(Vec<Expr>),
    Event {
        sends: bool,
        label: Word,
        args: Vec<Expr>,
    },
    Match {
        negated: bool,
        pattern: Expr,
        value: Expr,
    },
    Claim {
        label: Option<Word>,
        args: Vec<Expr>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum How {
    Const,
    Fresh,
    Var,
    Hash,
}

pub(super) struct Expr {
    pub(super) kind: ExprKind,
    pub(super) at: Span,
    pub(super) size: Size,
}

pub(super) enum ExprKind {
    Name(Word),
    /// The definition that was in force, whose names mean what they do at this use.
    Macro(usize),
    /// Two parts or more, which nest to the right unless `left`.
    Tuple {
        parts: Vec<Expr>,
        left: bool,
    },
    /// `{body}key`, or `key(body)` if `call`.
    Encrypt {
        body: Box<Expr>,
        key: Box<Expr>,
        call: bool,
    },
}

/// The size of a term with its macros written out, which is known without writing them out.
#[derive(Clone, Copy, Default)]
pub(super) struct Size {
    pub(super) symbols: usize,
    pub(super) bytes: usize,
    pub(super) depth: usize,
}

impl Size {
    /// The size of a term with these parts.
    pub(super) fn around(parts: impl IntoIterator<Item = Size>) -> Size {
        parts.into_iter().enumerate().fold(Size::default(), |all, (position, part)| Size {
            symbols: all.symbols.saturating_add(part.symbols),
            bytes: all.bytes.saturating_add(part.bytes).saturating_add(2),
            depth: all.depth.max(part.depth + position + 1),
        })
    }
}

/// From the start of `first` to the end of `last`, if an `include` has not come between them.
pub(super) fn through(first: Span, last: Span) -> Span {
    match first.file == last.file && first <= last {
        true => Span { end_line: last.end_line, end_column: last.end_column, ..first },
        false => first,
    }
}
