//! Inverse keys, and the two types that divide `Key` by them.

use super::{Node, Sym, TermId, Terms};

impl Terms {
    /// The key that opens what `key` has closed. `inv` stays only around a variable, or around a
    /// value of `AKey` whose inverse has no other name.
    pub fn inverse(&self, key: TermId) -> TermId {
        let declared = |symbol, applied| self.declared_inverse(symbol, applied);
        let named = match self.node(key) {
            Node::App(Sym::INV, inner) => Some(inner[0]),
            Node::App(function, args) => declared(function, true).map(|it| self.app(it, &args)),
            Node::Atom(name) => declared(name, false).map(|it| self.intern(Node::Atom(it))),
            // A key and its inverse have one type.
            Node::Unknown(_) => Some(key),
            Node::Var(..) | Node::Bind(..) => Some(self.app(Sym::INV, &[key])),
            _ => None,
        };
        named.unwrap_or_else(|| match self.type_of(key) {
            Sym::AKEY => self.app(Sym::INV, &[key]),
            _ => key,
        })
    }

    /// The inverse of an atom, or if `applied` of a function, where it has a name.
    pub fn declared_inverse(&self, symbol: Sym, applied: bool) -> Option<Sym> {
        self.inverses.get(&(symbol, applied)).copied()
    }

    /// A function applied, with `inv` worked out.
    pub fn applied(&self, function: Sym, args: &[TermId]) -> TermId {
        match (function, args) {
            (Sym::INV, &[key]) => self.inverse(key),
            _ => self.app(function, args),
        }
    }

    pub fn has_type(&self, value: TermId, ty: Sym) -> bool {
        match (self.type_of(value), ty) {
            (Sym::KEY, Sym::AKEY) => self.inverse(value) != value,
            (Sym::KEY, Sym::SKEY) => self.inverse(value) == value,
            (found, _) => found.fits(ty),
        }
    }
}
