//! Advice for what is right in another verifier or in a programming language, and is written
//! otherwise here. `tests/cli/advice.rs` follows each piece of it to a program that compiles.

mod advice;
mod formula;
mod step;

use super::Site;
use crate::syntax::token::{Kind, Token};
use advice::{CLAIM, CONSTANT, SECRECY};
use strandc_runtime::theory::Primitive;

impl<'a> Site<'a> {
    pub(super) fn habit(&self) -> Option<&'static str> {
        let token = self.token()?;
        let before = self.statement_so_far().iter().map(|it| self.file.slice(it.at));
        let before: Vec<&str> = before.collect();
        let by_place = || match before[..] {
            [] if self.expects("message") => self.habit_at_declaration(),
            [] => self.habit_at_statement(),
            ["property", ..] | ["expect", "fails", "property", ..] => {
                self.habit_in_property(&before)
            }
            ["attacker", _] if token.kind == Kind::Knows => Some(KNOWN),
            _ => self.habit_in_statement(&before),
        };
        self.slip(token).or_else(by_place).or_else(|| self.habit_in_term())
    }

    fn habit_at_declaration(&self) -> Option<&'static str> {
        match (self.found(), self.word_ahead(1)) {
            (_, "knows") => Some(KNOWN),
            ("claim" | "secret", _) => Some(SECRECY),
            ("(" | "\\", "*") => Some("a comment is `// …` or `/* … */`"),
            (line, _) if line.starts_with("#define") => Some(CONSTANT),
            (line, _) if line.starts_with("#include") => advice::for_declaration("import"),
            (word, _) => advice::for_declaration(word),
        }
    }

    /// The text of the token so far after the error.
    fn word_ahead(&self, distance: usize) -> &'a str {
        self.tokens.get(self.index + distance).map_or("", |token| self.file.slice(token.at))
    }

    /// Habits from Scyther, and one of our keywords in the place of another.
    fn slip(&self, token: Token) -> Option<&'static str> {
        use Kind::*;
        let before = Vec::from_iter(self.statement_so_far().iter().map(|token| token.kind));
        // Where a name may stand, so may every keyword.
        let wants = |keyword| self.expects(keyword) && !self.expects("name");
        let (in_block, at_top) = (wants("recv"), wants("message"));
        Some(match (&before[..], token.kind, self.found()) {
            _ if self.opens_cipher() => "write `enc(m, key)` for `{m}key`",
            (_, _, "usertype") if at_top || in_block => "declare a type with `type T;`",
            (_, _, "hashfunction") if at_top || in_block => {
                "use the built-in `hash`, or declare one with `function h(Msg);`"
            }
            ([Const, _], Colon, _) => "a `const` is an integer; write `message c: Nonce;`",
            ([.., Claim], Colon | OpenParen, _) if self.expects("integer") => CLAIM,
            ([.., Claim, Secret | Skr | Alive | Agree | Synch | Injective], ..)
            | ([.., Claim, Running | Commit | Reachable | Empty], ..)
                if wants("trusting") =>
            {
                CLAIM
            }
            ([Fresh | Any, ..], Comma, _) => "give each variable a statement of its own",
            ([Message | Function | Private, ..], Colon, _) if self.expects(")") => {
                "list only the types of the parameters, as in `message order(Nonce);`"
            }
            (_, Else, _) if in_block && wants("or") && self.word_ahead(1) != "timeout" => {
                "the branches of a `choice` are joined by `or`"
            }
            (_, Or, _) if in_block && wants("else") => {
                "the branches of an `if` are joined by `else`"
            }
            (_, If, _) if wants("when") => "a guard starts with `when` or `unless`",
            (_, _, "recv" | "receive" | "receives") if wants("received") => "write `received`",
            (_, _, "send" | "sends") if wants("sent") => "write `sent`",
            _ if ends_in_binder(&before) => {
                "a quantified variable has a type and then a `:`, as in `forall v: Int: …`"
            }
            _ => return None,
        })
    }

    /// Whether `{m}key` stands here in place of a term.
    pub(super) fn opens_cipher(&self) -> bool {
        let rest = self.tokens[self.index..].iter().map(|token| token.kind);
        let mut rest = rest.take_while(|kind| *kind != Kind::Semicolon);
        self.expects("_")
            && rest.next() == Some(Kind::OpenBrace)
            && rest.position(|kind| kind == Kind::CloseBrace).is_some_and(|inside| inside > 0)
    }

    /// Whether a statement or declaration of another language starts here.
    pub(super) fn opens_foreign_statement(&self) -> bool {
        self.statement_so_far().is_empty() && self.habit().is_some()
    }

    /// Whether the braces of `senc{m}key` open here.
    pub(super) fn opens_tamarin_cipher(&self) -> bool {
        let is_cipher = |it: Token| {
            Primitive::named(self.file.slice(it.at)).is_some_and(|it| it.semantics.lock().is_some())
        };
        self.found() == "{" && self.previous().is_some_and(is_cipher)
    }

    /// The tokens of this statement or declaration that stand before the error.
    fn statement_so_far(&self) -> &[Token] {
        let before = &self.tokens[..self.index];
        let start = before.iter().rposition(|it| it.kind.is_boundary()).map_or(0, |at| at + 1);
        &before[start..]
    }
}

const KNOWN: &str = "after `attacker Eve;`, `attacker knows n;` gives her `n` at the start; to say \
    that she never learns it, write `claim n_secret: secret n;` in a thread that has it";

/// Whether the tokens end inside the variables of a quantifier, at or just after a type.
fn ends_in_binder(tokens: &[Kind]) -> bool {
    use Kind::*;
    let Some(at) = tokens.iter().rposition(|it| matches!(it, Forall | Exists)) else {
        return false;
    };
    let mut binders = tokens[at + 1..].split(|it| *it == Comma);
    matches!(binders.next_back(), Some([_] | [_, Colon] | [_, Colon, _]))
        && binders.all(|it| matches!(it, [_, Colon, _] | [_, In, .., Integer | Name] if !it[2..].contains(&Colon)))
}
