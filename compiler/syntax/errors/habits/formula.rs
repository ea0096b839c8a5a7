//! Habits from temporal logic and from the lemmas and queries of other provers.

use super::Site;
use super::advice::{LIVENESS, QUANTIFIER, SECRECY, for_declaration};

impl Site<'_> {
    /// `before` are the words of the property that precede the error.
    pub(super) fn habit_in_property(&self, before: &[&str]) -> Option<&'static str> {
        let (found, next) = (self.found(), self.word_ahead(1));
        let Some(colon) = before.iter().position(|it| *it == ":") else {
            return match before.last().copied()? {
                "eventually" => Some(LIVENESS),
                "always" | "never" | "possibly" | "finally" => for_declaration("always"),
                _ => None,
            };
        };
        let formula = &before[colon + 1..];
        let has = |words: &[&str]| formula.iter().chain([&found]).any(|it| words.contains(it));
        // After `knows` comes a formula, and a term alone is none.
        let last_verb = formula.iter().rfind(|it| ["knows", "sent", "received"].contains(it));
        let rest = [next, self.word_ahead(2), self.word_ahead(3)];
        Some(match (formula.last().copied().unwrap_or_default(), found, next) {
            _ if has(&["eventually", "Eventually", "EVENTUALLY"]) => LIVENESS,
            (_, "<" | "~", ">") | ("<", ">", _) => LIVENESS,
            (_, "until" | "U" | "leadsto" | "leads", _) => LIVENESS,
            (_, "[", "]") if rest[1..] == ["<", ">"] => LIVENESS,
            ("", "[", "]") | ("", "invariant" | "globally" | "G", _) => "write `always`",
            (_, "==", ">") | ("==", ">", _) => "write `implies`",
            ("/", "\\", _) | (_, "/", "\\") => "write `and`",
            (_, "\\", "/") => "write `or`",
            (_, "\\", "A" | "E") => QUANTIFIER,
            _ if has(&["All", "Ex"]) => QUANTIFIER,
            (_, "@", _) => {
                "a formula is about one state and has no times; `always B received m implies A sent m` \
                 says that the send came first"
            }
            ("", ..) if found == "secret" || next == "knows" => SECRECY,
            _ if !self.expects("reached") => return None,
            _ if last_verb == Some(&"knows") => KNOWS,
            _ if formula.windows(2).any(|it| matches!(it, ["K" | "attacker", "("])) => SECRECY,
            ("secret", ..) | (_, "learns" | "has", _) => SECRECY,
            _ => return None,
        })
    }
}

const KNOWS: &str = "`knows` takes a formula, as in `B knows A sent m`; to say that the attacker never \
    learns `n`, write `claim n_secret: secret n;` in a thread that has it, or for a \
    `private message`, `property n_secret: never Eve sent n;`";
