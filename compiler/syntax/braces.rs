//! Prepares tokens for the parser, so that an error inside a block stays inside it.
//!
//! A missing `}` is supplied where the indentation or the next declaration suggests. Inside braces,
//! the words that start declarations become plain names, so recovery cannot resume at one.
//! Only `role` stays what it is, directly inside a `protocol`.

use super::File;
use super::ast::Extent;
use super::token::{Kind, Token};
use crate::base::limits;

pub(super) struct Balanced {
    /// The tokens, with an empty one for each `}` that was supplied.
    pub(super) tokens: Vec<Token>,
    /// Each `{` that lacked its `}`, and the place where it was closed.
    pub(super) unclosed: Vec<(Extent, Extent)>,
    /// Whether the file has more `}` than `{`.
    pub(super) surplus: bool,
}

struct Open {
    at: Extent,
    /// The indentation of the line on which the block's statement starts.
    indent: u32,
    /// Whether the block has shown that its author indents: it has text further to the right.
    indented: bool,
    holds_roles: bool,
}

/// Fails with the place of a block or bracket that is nested too deeply.
pub(super) fn balance(file: File<'_>, tokens: &[Token]) -> Result<Balanced, Extent> {
    let count = |kind| tokens.iter().filter(|token| token.kind == kind).count();
    let (opening, closing) = (count(Kind::OpenBrace), count(Kind::CloseBrace));
    let missing = opening.saturating_sub(closing);
    let mut out = Balanced { tokens: Vec::new(), unclosed: Vec::new(), surplus: closing > opening };
    let mut open: Vec<Open> = Vec::new();
    let (mut line, mut indent) = (0, 0);
    let mut brackets: usize = 0;
    for &(mut token) in tokens {
        if out.unclosed.len() < missing {
            let span = file.span(token.at);
            let starts_statement = out.tokens.last().is_none_or(|last| last.kind.is_boundary());
            let starts_line = starts_statement && span.line > line;
            line = span.line;
            if starts_line {
                indent = span.column;
            }
            // `or` and `else` stand only after a `}`, and not to the left of it.
            let follows = |last: &Token| {
                last.kind == Kind::CloseBrace && file.span(last.at).column <= span.column
            };
            if matches!(token.kind, Kind::Or | Kind::Else)
                && starts_statement
                && out.tokens.last().is_some_and(|last| !follows(last))
                && let Some(block) = open.pop()
            {
                indent = block.indent;
                out.close(block);
            }
            while starts_statement
                && out.unclosed.len() < missing
                && let Some(block) = open.pop_if(|it| it.ends_before(token, starts_line, indent))
            {
                out.close(block);
            }
        }
        brackets = match token.kind {
            // No term inside a formula may have this many, so the parser need not stack them all.
            Kind::OpenParen | Kind::OpenBracket if brackets > 2 * limits::NESTING => {
                return Err(token.at);
            }
            Kind::OpenParen | Kind::OpenBracket => brackets + 1,
            Kind::CloseParen | Kind::CloseBracket => brackets.saturating_sub(1),
            kind if kind.is_boundary() => 0,
            _ => brackets,
        };
        match token.kind {
            Kind::OpenBrace if open.len() == limits::NESTING => return Err(token.at),
            Kind::OpenBrace => {
                let mut head = out.tokens.iter().rev().take_while(|it| !it.kind.is_boundary());
                let holds_roles = open.is_empty() && head.any(|it| it.kind == Kind::Protocol);
                open.push(Open { at: token.at, indent, indented: false, holds_roles });
            }
            Kind::Role if open.last().is_some_and(|block| block.holds_roles) => {}
            Kind::CloseBrace => drop(open.pop()),
            kind if kind.starts_declaration() && !open.is_empty() => token.kind = Kind::Name,
            _ => {}
        }
        out.tokens.push(token);
    }
    open.into_iter().rev().for_each(|block| out.close(block));
    Ok(out)
}

impl Open {
    fn ends_before(&mut self, token: Token, starts_line: bool, indent: u32) -> bool {
        let outdented = match token.kind {
            Kind::CloseBrace => indent < self.indent,
            _ => indent <= self.indent && self.indented,
        };
        self.indented |= !starts_line || indent > self.indent;
        let belongs = self.holds_roles && token.kind == Kind::Role;
        (starts_line && outdented) || (token.kind.starts_declaration() && !belongs)
    }
}

impl Balanced {
    fn close(&mut self, block: Open) {
        let end = self.tokens.last().map_or(0, |last| last.at.end);
        let at = Extent::new(end, end);
        self.tokens.push(Token { kind: Kind::CloseBrace, at });
        self.unclosed.push((block.at, at));
    }
}
