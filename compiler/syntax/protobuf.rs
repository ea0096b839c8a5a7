//! Tells Protocol Buffers files, which share our extension, from protocols.

use super::File;
use super::token::{Kind, Token, lex};
use crate::base::diagnostic::{Code, Diagnostic};

/// The one diagnostic for a file that starts as only Protocol Buffers files do.
pub(crate) fn recognise(file: File<'_>) -> Option<Diagnostic> {
    let first = code(file.text()).next().filter(|_| is_protobuf(&first_words(file.text())))?;
    let message = "this is a Protocol Buffers file, not a strandc protocol";
    let help = "give it to `protoc`; a strandc file starts with `protocol Name;`";
    Some(Diagnostic::error(Code::Protobuf, message).at(file.span(first.at), "").help(help))
}

/// The first three tokens of a text, comments aside.
pub(crate) fn first_words(text: &str) -> Vec<&str> {
    code(text).take(3).map(|token| &text[token.at.range()]).collect()
}

fn code(text: &str) -> impl Iterator<Item = Token> {
    lex(text).filter(|token| token.kind != Kind::Comment)
}

/// Whether only Protocol Buffers files have these [`first_words`].
pub(crate) fn is_protobuf(words: &[&str]) -> bool {
    match *words {
        ["syntax" | "edition", "=", _]
        | ["package", _, ";" | "."]
        | ["option", _, "="]
        | ["option", "(", _]
        | ["import", "public" | "weak", _]
        | ["message" | "enum" | "service" | "extend", _, "{"] => true,
        ["import", path, _] => path.ends_with(".proto\""),
        _ => false,
    }
}
