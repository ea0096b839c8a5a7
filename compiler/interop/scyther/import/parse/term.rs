//! Terms.

use super::Parser;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::interop::scyther::import::Outcome;
use crate::interop::scyther::import::ast::{Expr, ExprKind, Size, Word};
use crate::interop::scyther::import::scan::Kind;

impl Parser<'_> {
    pub(super) fn terms(&mut self) -> Outcome<Vec<Expr>> {
        self.list(Self::term)
    }

    pub(super) fn args(&mut self) -> Outcome<Vec<Expr>> {
        self.between("(", Self::terms, ")")
    }

    pub(super) fn two(&mut self) -> Outcome<[Expr; 2]> {
        let keyword = self.last().clone();
        self.args()?.try_into().map_err(|args: Vec<Expr>| {
            let message = format!("`{}` takes two terms, not {}", keyword.text, args.len());
            let error = Diagnostic::error(Code::Arity, message).at(self.since(keyword.at), "");
            if args.len() > 2 { error.help("put a tuple in parentheses of its own") } else { error }
        })
    }

    /// Terms with commas between them, as one term.
    pub(super) fn tuple(&mut self) -> Outcome<Expr> {
        let start = self.peek().word.at;
        let parts = match <[Expr; 1]>::try_from(self.terms()?) {
            Ok([only]) => return Ok(only),
            Err(parts) => parts,
        };
        let (left, sizes) = (self.settings.left_tuples, parts.iter().map(|part| part.size));
        let size = if left { Size::around(sizes.rev()) } else { Size::around(sizes) };
        Ok(Expr { kind: ExprKind::Tuple { parts, left }, at: self.since(start), size })
    }

    fn term(&mut self) -> Outcome<Expr> {
        if self.depth >= limits::NESTING {
            let message = format!("a term may nest at most {} deep", limits::NESTING);
            return Err(Diagnostic::error(Code::Limit, message).at(self.peek().word.at, ""));
        }
        self.depth += 1;
        let term = self.unbounded_term();
        self.depth -= 1;
        term
    }

    fn unbounded_term(&mut self) -> Outcome<Expr> {
        let start = self.peek().word.at;
        let (body, key, call) = if self.sees("(") {
            return self.between("(", Self::tuple, ")");
        } else if self.sees("{") {
            let body = self.between("{", Self::tuple, "}")?;
            if [",", ")", "}", ";"].iter().any(|end| self.sees(end)) {
                let help = "write `{m}k` to encrypt, or `(a, b)` for a tuple";
                return Err(self.expected("a key").help(help));
            }
            (body, self.term()?, false)
        } else if self.peek().kind == Kind::Name {
            let name = self.take();
            match self.in_force.get(&name.text) {
                _ if self.sees("(") => (self.between("(", Self::tuple, ")")?, leaf(name), true),
                Some(&definition) => {
                    let size = Size::around([self.macros[definition].1.size]);
                    return Ok(Expr { kind: ExprKind::Macro(definition), at: start, size });
                }
                None => return Ok(leaf(name)),
            }
        } else {
            return Err(self.expected("a term"));
        };
        let size = Size::around([body.size, key.size]);
        let kind = ExprKind::Encrypt { body: Box::new(body), key: Box::new(key), call };
        Ok(Expr { kind, at: self.since(start), size })
    }

    fn between<T>(
        &mut self,
        open: &str,
        inside: fn(&mut Self) -> Outcome<T>,
        close: &str,
    ) -> Outcome<T> {
        let start = self.peek().word.at;
        self.expect(open)?;
        let inside = inside(self)?;
        self.close(close, start)?;
        Ok(inside)
    }
}

fn leaf(name: Word) -> Expr {
    let size = Size { symbols: 1, bytes: name.text.len(), depth: 1 };
    Expr { at: name.at, kind: ExprKind::Name(name), size }
}
