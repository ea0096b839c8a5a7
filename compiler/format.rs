//! Lays source out in the house style, changing nothing but white space.
//!
//! The printer walks the tokens and comments, never the tree, so it has no way to leave one out.
//! `layout` decides from the tokens what stands between them, `structure` adds what only the tree
//! knows, `comments` places the comments, and `print` fits the result to the page.

mod comments;
mod layout;
mod print;
mod structure;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::base::source::Sources;
use crate::syntax::ast::Extent;
use crate::syntax::token::lex;
use crate::syntax::{File, parse};
use layout::Layout;
use std::path::Path;

/// The formatted text, or the syntax errors, whose spans point into `text` as file 0.
pub fn format(text: &str) -> Result<String, Vec<Diagnostic>> {
    format_named(Path::new(""), text)
}

/// The same, with advice that fits the name of the file.
pub(crate) fn format_named(path: &Path, text: &str) -> Result<String, Vec<Diagnostic>> {
    if text.len() > limits::SOURCE_BYTES {
        return Err(too_large("the source is"));
    }
    let mut sources = Sources::default();
    let id = sources.add(path, text.to_owned());
    let file = File { sources: &sources, id };
    let parsed = parse(file);
    if !parsed.diagnostics.is_empty() {
        return Err(parsed.diagnostics);
    }
    let mut layout = Layout::new(text, &parsed.tokens);
    layout.items(&parsed.items);
    let formatted =
        print::print(layout, &parsed.comments).ok_or_else(|| too_large("the result would be"))?;
    if let Some(at) = first_difference(text, &formatted) {
        let error =
            Diagnostic::error(Code::Syntax, "formatting would change more than white space");
        return Err(vec![error.at(file.span(at), "").note("this is a fault in strandc")]);
    }
    Ok(formatted)
}

fn too_large(subject: &str) -> Vec<Diagnostic> {
    let message = format!("{subject} larger than {} MiB", limits::SOURCE_BYTES >> 20);
    vec![Diagnostic::error(Code::Limit, message)]
}

/// The place in `old` of the first token or comment that is not the same in `new`.
fn first_difference(old: &str, new: &str) -> Option<Extent> {
    let mut others = lex(new).map(|token| comments::trim(&new[token.at.range()]));
    let end = Extent::new(old.len() as u32, old.len() as u32);
    lex(old)
        .map(|token| token.at)
        .find(|at| others.next() != Some(comments::trim(&old[at.range()])))
        .or_else(|| others.next().map(|_| end))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_change_but_of_white_space_is_noticed() {
        let old = "send a; // b ";
        let place = |new| first_difference(old, new).map(|at| at.start);
        assert_eq!(place("send\n  a ;// b\n"), None);
        assert_eq!(place("senda; // b"), Some(0));
        assert_eq!(place("send a // b\n;"), Some(6));
        assert_eq!(place("send a;"), Some(8));
        assert_eq!(place("send a; //  b"), Some(8));
        assert_eq!(place("send a; // b\n;"), Some(13));
    }

    #[test]
    fn a_result_too_large_to_compile_is_refused() {
        let text = format!(
            "agent A {{{}{}}}",
            "loop{".repeat(99) + &"break;".repeat(90_000),
            "}".repeat(99)
        );
        assert_eq!(format(&text).unwrap_err()[0].message, "the result would be larger than 4 MiB");
    }

    #[test]
    fn a_byte_order_mark_in_the_text_stays() {
        assert_eq!(format("\u{feff} protocol  P ;").unwrap(), "\u{feff}protocol P;\n");
    }
}
