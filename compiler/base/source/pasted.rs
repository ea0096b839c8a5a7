//! What word processors, PDFs and the web put into text, for the reader of every language.

use crate::base::diagnostic::{Code, Diagnostic};

/// White space, or what an editor shows as nothing: zero-width spaces, byte-order marks and Ctrl-Z.
pub(crate) fn is_blank(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}' | '\x1a')
}

/// Whether a token is an arrow. Those at U+F0xx are what Word's symbol fonts leave.
pub(crate) fn is_arrow(token: &str) -> bool {
    let drawn =
        |c| matches!(c, '←'..='⇿' | '⟵'..='⟿' | '➔'..='➾' | '⬅' | '⮕' | '\u{f0ae}' | '\u{f0e0}');
    matches!(token, "->" | "=>") || token.starts_with(drawn)
}

/// The error for a token that is a curly quote or an arrow. `flow` says what the language has in
/// place of arrows.
pub(crate) fn recognise(token: &str, flow: &str) -> Option<Diagnostic> {
    let (message, help) = match token {
        "“" | "”" | "„" | "‘" | "’" | "‚" | "«" | "»" => {
            (format!("`{token}` is a curly quote"), "write a straight double quote, `\"`")
        }
        _ if is_arrow(token) => (format!("the arrow `{token}` is not part of the language"), flow),
        _ => return None,
    };
    Some(Diagnostic::error(Code::Syntax, message).help(help))
}

/// The advice for a word that is `keyword` but for its capitals.
pub(crate) fn lower_case(word: &str, keyword: &str) -> Option<String> {
    (word != keyword && word.eq_ignore_ascii_case(keyword))
        .then(|| format!("keywords are in lower case: write `{keyword}`"))
}
