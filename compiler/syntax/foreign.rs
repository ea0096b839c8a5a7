//! Tells Scyther's and CPSA's files that have come without their extension from faulty source.

use super::File;
use super::token::{Kind, Token};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::STANDARD_INPUT;

/// The one diagnostic for a file with syntax errors that has no header and another tool's words.
pub(super) fn recognise(file: File<'_>, tokens: &[Token]) -> Option<Diagnostic> {
    let kinds = |at: &[Token]| [at[0].kind, at[2].kind];
    if tokens.windows(3).any(|it| kinds(it) == [Kind::Protocol, Kind::Semicolon]) {
        return None;
    }
    tokens.windows(2).find_map(|pair| {
        let word = file.slice(pair[1].at);
        let is_event = word.starts_with("send_") || word.starts_with("recv_");
        let (tool, extension) = match pair[0].kind {
            Kind::OpenParen if word == "defprotocol" => ("CPSA", "scm"),
            kind if kind.is_boundary() && is_event => ("Scyther", "spdl"),
            _ => return None,
        };
        let message = format!("this is a file of {tool}'s, not strandc source");
        let help = match file.sources.path(file.id) {
            Some(path) if path.as_os_str() == STANDARD_INPUT => {
                "turn it into source first, as in `strandc import - | strandc verify -`".to_owned()
            }
            Some(path) if path.extension().is_some_and(|it| it.eq_ignore_ascii_case(extension)) => {
                format!("`strandc import {}` turns it into source", path.display())
            }
            _ => format!(
                "give it a name that ends in `.{extension}`: then `strandc import` turns it into \
                 source, and every command but `fmt` reads it"
            ),
        };
        Some(Diagnostic::error(Code::Syntax, message).at(file.span(pair[1].at), "").help(help))
    })
}
