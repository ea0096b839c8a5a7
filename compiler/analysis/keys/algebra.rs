//! What the shape of a term says about making and reading it.

use strandc_runtime::engine::{Budget, Model, Node, Slot, Sym, TermId, Terms, Thread};
use strandc_runtime::theory::{Access, Maker, Semantics};

pub(super) struct Algebra<'a> {
    pub terms: &'a Terms,
    pub thread: &'a Thread,
    pub model: &'a Model,
    pub budget: &'a Budget,
}

impl Algebra<'_> {
    pub(super) fn parts(&self, term: TermId) -> Vec<TermId> {
        match self.terms.node(term) {
            Node::App(_, args) => args.to_vec(),
            _ => Vec::new(),
        }
    }

    /// Whether it is a hash or the like. A public key is not, since it shows whose it is.
    pub(super) fn is_one_way(&self, function: Sym) -> bool {
        let is_key = function.primitive().is_some_and(|it| it.result == Sym::KEY);
        !is_key
            && self.model.semantics(function)
                == Semantics { maker: Maker::Anyone, access: Access::Opaque }
    }

    /// Whether anyone can make it of its parts, and take it apart again.
    pub(super) fn is_transparent(&self, term: TermId) -> bool {
        matches!(self.terms.node(term), Node::App(it, _) if self.model.semantics(it).access == Access::Transparent)
    }

    /// The key that opens what `key` has closed. A variable that may be symmetric is taken to be.
    pub(super) fn opener(&self, key: TermId) -> TermId {
        match self.terms.node(key) {
            Node::Var(_, ty) if ty != Sym::AKEY => key,
            _ => self.terms.inverse(key),
        }
    }

    pub(super) fn is_wildcard(&self, slot: Slot) -> bool {
        self.thread.variables[slot as usize].0.starts_with('_')
    }

    pub(super) fn variables(&self, term: TermId) -> Vec<Slot> {
        let mut slots = Vec::new();
        self.terms.walk(term, &mut |_, node| {
            if let Node::Var(slot, _) = node {
                slots.push(*slot);
            }
        });
        slots
    }

    /// The positions that lead from a list of terms down to the part whose `value` is `wanted`, or
    /// holds it.
    pub(super) fn way_to(
        &self,
        terms: &[TermId],
        value: impl Fn(TermId) -> TermId,
        wanted: TermId,
    ) -> Vec<usize> {
        let holds = |&part: &TermId| {
            let mut found = false;
            self.terms.walk(value(part), &mut |it, _| found |= it == wanted);
            found
        };
        let (mut way, mut parts) = (Vec::new(), terms.to_vec());
        // In a test, the pattern is last and says most.
        let mut next = parts.iter().rposition(holds);
        while let Some(position) = next {
            way.push(position);
            parts = self.parts(parts[position]);
            next = parts.iter().position(holds);
        }
        way
    }
}
