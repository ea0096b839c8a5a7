//! What to say where the text leaves the grammar.

use super::{Parser, Place};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::suggest::{ask, ask_keyword, nearest};
use crate::interop::scyther::import::scan::{Kind, Token};

const STARTS: &str = "protocol role send recv claim match macro var const fresh secret usertype \
    hashfunction inversekeys compromised untrusted include option";

impl Parser<'_> {
    pub(super) fn expected(&self, what: &str) -> Diagnostic {
        let (Token { kind, word, .. }, last) = (self.peek(), self.last());
        let found = match kind {
            Kind::End => "the end of the file".to_owned(),
            _ => format!("`{}`", word.text),
        };
        let error = Diagnostic::error(Code::Syntax, format!("expected {what}, but found {found}"));
        match kind {
            _ if &*word.text == "_" => error
                .at(word.at, "")
                .help("`_` only starts a label in SPDL; a name may have `-` in its place"),
            _ if what == "`;`" && (word.at.file, word.at.line) != (last.at.file, last.at.line) => {
                error.at(last.at, "add `;` after this")
            }
            Kind::Keyword if what == "a name" || what == "a term" => error
                .at(word.at, "")
                .help(format!("{found} is a keyword of SPDL, and names nothing")),
            _ => error.at(word.at, ""),
        }
    }

    pub(super) fn no_item(&self, place: Place) -> Diagnostic {
        let error = self.expected(match place {
            Place::Top => "a declaration or a protocol",
            Place::Protocol => "a declaration or a role",
            Place::Role => "a declaration, an event or a claim",
        });
        let text = &self.peek().word.text;
        let stem = text.trim_end_matches(|it: char| it.is_ascii_digit());
        match nearest(text, STARTS.split(' ')) {
            _ if self.sees(";") => error.help("remove this `;`"),
            _ if ["send", "recv", "claim"].contains(&stem) => {
                error.help(ask(&format!("{stem}_{}", &text[stem.len()..])))
            }
            Some(meant) => error.help(ask_keyword(text, meant)),
            None => error,
        }
    }

    pub(super) fn misplaced(&self, home: Place, place: Place) -> Diagnostic {
        let word = &self.peek().word;
        let belongs = match home {
            Place::Top => "outside every protocol",
            Place::Protocol => "directly inside a protocol",
            Place::Role => "inside a role",
        };
        let message = format!("`{}` belongs {belongs}", word.text);
        Diagnostic::error(Code::Misplaced, message).at(word.at, "").help(match (home, place) {
            (Place::Top, _) | (_, Place::Role) => {
                "move it out, or add the `}` that is missing above"
            }
            _ => "move it there, or remove a `}` too many above",
        })
    }

    pub(super) fn no_label(&self, keyword: &str) -> Diagnostic {
        Diagnostic::error(Code::Syntax, format!("`{keyword}` needs a label"))
            .at(self.last().at, "")
            .help(format!(
                "write `{keyword}_1(…)`, and give the event at the other end that label too"
            ))
    }
}
