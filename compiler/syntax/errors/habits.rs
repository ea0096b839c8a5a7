//! Advice for what is right in Scyther or in a programming language, and written otherwise here.

use super::Site;
use crate::syntax::token::{Kind, Token};

impl Site<'_> {
    pub(super) fn habit(&self, token: Token) -> Option<&'static str> {
        use Kind::*;
        let before = self.statement_so_far();
        // Where a name may stand, so may every keyword.
        let wants = |keyword| self.expects(keyword) && !self.expects("name");
        let (in_block, at_top) = (wants("recv"), wants("message"));
        Some(match (&before[..], token.kind, self.found()) {
            _ if self.opens_cipher() => "write `enc(m, key)` for `{m}key`",
            (_, _, "var") if in_block => {
                "a variable needs no declaration: bind it where it arrives, as in `recv ?x: Nonce;`"
            }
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
            (_, Else, _) if in_block && wants("or") => {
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

    /// The tokens of this statement or declaration that stand before the error.
    fn statement_so_far(&self) -> Vec<Kind> {
        let before = &self.tokens[..self.index];
        let start = before.iter().rposition(|it| it.kind.is_boundary()).map_or(0, |at| at + 1);
        before[start..].iter().map(|token| token.kind).collect()
    }
}

const CLAIM: &str = "a claim has a name, as in `claim m_secret: secret m;`";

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
