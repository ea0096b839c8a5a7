//! Habits from the processes, rules and strands of other notations.

use super::Site;
use super::advice::*;
use crate::syntax::token::Kind;

impl Site<'_> {
    /// For an error at the first token of a statement.
    pub(super) fn habit_at_statement(&self) -> Option<&'static str> {
        let ahead = [1, 2].map(|distance| self.word_ahead(distance));
        Some(match (self.found(), ahead) {
            ("var", [_, "=" | ":="]) => ASSIGNMENT,
            ("var", [_, ":"]) if self.word_ahead(4) == "=" => ASSIGNMENT,
            ("var", _) => {
                "a variable needs no declaration: bind it where it arrives, as in `recv ?x: Nonce;`"
            }
            ("or" | "else", ["timeout", _]) => TIMEOUT,
            ("+", _) => "write `send u;` for `+u`",
            ("-" | "−", _) => "write `recv u;` for `-u`",
            ("!", _) => REPLICATION,
            ("|" | "||", _) => PARALLEL,
            (":", [":", _]) => CHOICE,
            (word, _) if word == "receive" || self.misspelt_keyword().is_some() => {
                return for_statement(word);
            }
            (_, ["=" | ":=" | "'", _] | ["+", "+" | "="] | ["-", "-" | "="]) => ASSIGNMENT,
            (_, ["!", _]) => SEND,
            (_, ["?", _]) => RECEIVE,
            (_, ["knows", _]) => SECRECY,
            (word, _) => return for_statement(word),
        })
    }

    /// For an error later in a statement, whose words so far are `before`.
    pub(super) fn habit_in_statement(&self, before: &[&str]) -> Option<&'static str> {
        let (found, next) = (self.found(), self.word_ahead(1));
        Some(match (before, found, next) {
            (["recv" | "on", ..], "or" | "else" | "with" | "until", "timeout")
            | (["recv" | "on", _, ..] | ["or" | "else"], "timeout" | "after" | "within", _)
            | (["on" | "if", "timeout"], "{", _) => TIMEOUT,
            (["if", rest @ ..] | ["else", "if", rest @ ..], ..)
                if rest
                    .iter()
                    .chain([&found, &next])
                    .any(|it| ["sent", "received"].contains(it)) =>
            {
                HISTORY
            }
            (["if"], ":", ":") | (["recv", _, ..], "or", _) => CHOICE,
            (["if", ..], "then" | "&&" | "and", _) | (["if", "(", ..], "=" | "==", _) => {
                "write `if t is p { … } else { … }`; it has one test, but may hold another `if`"
            }
            (["loop"], "until" | "while", _) => return for_statement("while"),
            (["for"], "(", _) => "write `for i in 1..3 { … }`",
            (["if", _, ..], "!=", _) => "write `if t is p { } else { … }`",
            (["let", .., _], "in", _) => "end it with `;`: the name lasts to the end of the thread",
            (["let", "mut"], ..) => ASSIGNMENT,
            (["mark", _], "(", _) => return for_statement("event"),
            (["claim", .., ":"], "eventually", _) => LIVENESS,
            (["claim", .., ":"], ..) if [next, self.word_ahead(2)].contains(&"knows") => SECRECY,
            (["send" | "recv", ..], "|" | "||", "send" | "recv") => PARALLEL,
            (["recv" | "on" | "let", ..], ":", _) if !before.contains(&"?") => {
                "a `?` binds a variable, as in `?x: Nonce`"
            }
            (["recv" | "on" | "let", ..], "=", _) if self.expects("_") => {
                "remove the `=`: in a pattern, a name without `?` matches its value"
            }
            (["send" | "recv" | "on", ..], ..) if !before.contains(&"as") => {
                return self.addressed(before);
            }
            _ => return None,
        })
    }

    /// For `send m to B`, `send B m` and `recv m from A`, in any order of the words.
    fn addressed(&self, before: &[&str]) -> Option<&'static str> {
        let is_way = |word: &&str| ["to", "from"].contains(word);
        let names_peer = (is_way(&self.found()) && self.expects("as"))
            || (matches!(before, [_, first] if is_way(first) || first.starts_with(char::is_uppercase))
                && self.token()?.kind == Kind::Name
                && self.misspelt_keyword().is_none());
        let sends = before.contains(&"send");
        names_peer.then(|| match (sends, self.may_have_label()) {
            (true, false) => {
                "a message has no addressee, and any agent may receive it: write `send m;`, or put \
                 the name into the message, as in `send (B, m);`"
            }
            (false, false) => {
                "a message has no sender that its receiver can see: write `recv m;`, or put the \
                 name into the message, as in `recv (A, m);`"
            }
            (true, true) => {
                "a message has no addressee: write `send m;`, or for the claims that compare \
                 messages, give it a label of its own, as in `send m as 1 to R;`"
            }
            (false, true) => {
                "a message has no sender that its receiver can see: write `recv m;`, or for the \
                 claims that compare messages, give it the label of its send, as in \
                 `recv m as 1 from I;`"
            }
        })
    }

    /// Whether the error is in a role of a `protocol`, and in no loop.
    fn may_have_label(&self) -> bool {
        // The first token of the statement or declaration that each open block belongs to.
        let (mut open, mut first) = (Vec::new(), None);
        for token in &self.tokens[..self.index] {
            match token.kind {
                Kind::OpenBrace => open.push(first.take()),
                Kind::CloseBrace => (_, first) = (open.pop(), None),
                Kind::Semicolon => first = None,
                kind => first = first.or(Some(kind)),
            }
        }
        matches!(open[..], [Some(Kind::Protocol | Kind::Helper), ..])
            && !open.iter().any(|it| matches!(it, Some(Kind::Loop | Kind::For)))
    }

    fn ends_line(&self) -> bool {
        let line = |at: usize| self.tokens.get(at).map(|token| self.file.span(token.at).line);
        line(self.index) != line(self.index + 1)
    }

    /// For an error in a term, wherever that stands.
    pub(super) fn habit_in_term(&self) -> Option<&'static str> {
        let (starts, goes_on) = (self.expects("_"), self.expects("*") && self.expects("%"));
        let previous = self.previous().map_or("", |it| self.file.slice(it.at));
        Some(match (previous, self.found()) {
            (_, "<" | "[" | "⟨" | "〈") if starts => TUPLE,
            ("+", "+") => TUPLE,
            (_, "||" | "|" | "‖") if goes_on && !self.expects("or") => TUPLE,
            (_, "~") if self.expects("not") => "write `not`",
            (_, "~") if starts || previous == "fresh" => FRESH,
            (_, ".") if self.expects(";") && self.ends_line() => "end it with `;`",
            (_, ".") if goes_on && self.word_ahead(1).starts_with(char::is_alphabetic) => TUPLE,
            (_, "$") if starts => {
                "agents are public already: write `A`, and to pick any agent, `any a: Agent;` first"
            }
            (_, "^" | "⊕" | "xor" | "XOR") if goes_on => ALGEBRA,
            _ if self.opens_tamarin_cipher() => {
                "a message and its key are two arguments, as in `senc(m, key)`"
            }
            _ => return None,
        })
    }
}
