//! From text to a syntax tree, with every syntax error that can be told apart.
//!
//! The tree always comes back. What could not be parsed is a `Broken` node in it.

mod actions;
pub(crate) mod ast;
mod braces;
mod errors;
mod foreign;
pub(crate) mod protobuf;
pub(crate) mod symbol;
pub(crate) mod token;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_qualifications)]
    grammar,
    "/syntax/grammar.rs"
);

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::base::source::Sources;
use actions::Actions;
use ast::{Extent, Item, Node};
use std::cell::Cell;
use strandc_runtime::ir::Span;
use token::{Kind, Token};

/// One file, parsed.
#[derive(Debug, Default)]
pub(crate) struct Parsed {
    pub(crate) items: Vec<Node<Item>>,
    /// Every token but the comments, in order.
    pub(crate) tokens: Vec<Token>,
    pub(crate) comments: Vec<Extent>,
    /// The stretches that could not be parsed. A name in one may be declared there.
    pub(crate) broken: Vec<Extent>,
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// Whether the file was refused as a whole, so that `items` says nothing about it.
    pub(crate) refused: bool,
}

/// A file of `sources`, for turning extents into text and spans.
#[derive(Clone, Copy)]
pub(crate) struct File<'a> {
    pub(crate) sources: &'a Sources,
    pub(crate) id: u32,
}

pub(crate) fn parse(file: File<'_>) -> Parsed {
    let mut parsed = Parsed::default();
    for token in token::lex(file.text()) {
        match token.kind {
            Kind::Comment => parsed.comments.push(token.at),
            _ => parsed.tokens.push(token),
        }
    }
    if let Err(refusal) = parse_tokens(file, &mut parsed) {
        parsed.diagnostics.push(*refusal);
        parsed.refused = true;
    }
    parsed
}

fn parse_tokens(file: File<'_>, parsed: &mut Parsed) -> Result<(), Box<Diagnostic>> {
    if let Some(diagnostic) = protobuf::recognise(file) {
        return Err(diagnostic.into());
    }
    if let Some(at) = long_name(&parsed.tokens) {
        return Err(limits::long_name().at(file.span(at), "").into());
    }
    let balanced = braces::balance(file, &parsed.tokens).map_err(|at| too_deep(file, at))?;
    let stumbles = Cell::new(0);
    let mut actions = Actions::new(file.text(), &stumbles);
    let input = balanced.tokens.iter().take_while(|_| stumbles.get() <= limits::SYNTAX_ERRORS);
    let input = input.map(|it| (it.at.start, it.kind, it.at.end));
    match grammar::FileParser::new().parse(&mut actions, input) {
        Ok(items) => parsed.items = items,
        Err(error) => actions.errors.push(error),
    }
    if let Some(at) = actions.too_deep {
        return Err(too_deep(file, at).into());
    }
    if !actions.errors.is_empty()
        && let Some(diagnostic) = foreign::recognise(file, &parsed.tokens, &parsed.items)
    {
        return Err(diagnostic.into());
    }
    actions.errors.truncate(limits::SYNTAX_ERRORS);
    parsed.diagnostics = errors::describe(file, &balanced, &actions.errors);
    if stumbles.get() > limits::SYNTAX_ERRORS {
        let error =
            Diagnostic::error(Code::Limit, "the file has too many errors to be read to its end");
        return Err(error.help("check that it is strandc source").into());
    }
    parsed.broken = actions.broken;
    Ok(())
}

/// The first name or tag that is too long. The path of an `include` is neither, and a number is a
/// name after `claim` and `as`.
fn long_name(tokens: &[Token]) -> Option<Extent> {
    let is_name = |pair: &&[Token]| match [pair[0].kind, pair[1].kind] {
        [Kind::Include, Kind::String] => false,
        [_, Kind::Name | Kind::String] | [Kind::Claim | Kind::As, Kind::Integer] => true,
        _ => false,
    };
    let mut names = tokens.windows(2).filter(is_name).map(|pair| pair[1].at);
    names.find(|at| at.range().len() > limits::NAME_BYTES)
}

fn too_deep(file: File<'_>, at: Extent) -> Diagnostic {
    let message = format!("this is nested more than {} levels deep", limits::NESTING);
    Diagnostic::error(Code::Limit, message).at(file.span(at), "").help("write it flatter")
}

impl<'a> File<'a> {
    pub(crate) fn text(self) -> &'a str {
        self.sources.text(self.id).expect("a file is added before it is parsed")
    }

    pub(crate) fn slice(self, at: Extent) -> &'a str {
        &self.text()[at.range()]
    }

    pub(crate) fn span(self, at: Extent) -> Span {
        self.sources.span(self.id, at.range()).expect("extents begin and end where tokens do")
    }
}
