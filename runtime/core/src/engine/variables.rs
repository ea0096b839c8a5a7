//! Gives the variables of a property slots, and interns its terms over them.

use super::{Model, Node, Slot, Sym, TermId};
use crate::ir::Variable;
use crate::{Name, Term};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

pub struct Variables<'a> {
    model: &'a Model,
    /// The type of each variable. Its position is its slot.
    types: IndexMap<Name, Sym, FxBuildHasher>,
}

impl<'a> Variables<'a> {
    pub fn new(model: &'a Model, declared: &[Variable]) -> Variables<'a> {
        let types = declared.iter().map(|it| (it.name.clone(), model.terms.sym(&it.ty)));
        Variables { model, types: types.collect() }
    }

    /// The slot and the type of a variable. One that is not declared is a `Msg`.
    pub fn get(&mut self, name: &Name) -> (Slot, Sym) {
        let entry = self.types.entry(name.clone());
        (entry.index() as Slot, *entry.or_insert(Sym::MSG))
    }

    /// The name and the type of the variable in a slot.
    pub fn in_slot(&self, slot: Slot) -> (&Name, Sym) {
        let (name, &ty) = self.types.get_index(slot as usize).expect("`get` has given the slot");
        (name, ty)
    }

    pub fn term(&mut self, term: &Term) -> TermId {
        let model = self.model;
        let (name, node): (_, fn(Slot, Sym) -> Node) = match term {
            Term::Var { var } => (var, Node::Var),
            Term::Bind { bind } => (bind, Node::Bind),
            Term::Op { op, args } => {
                return model.apply(op, args.iter().map(|arg| self.term(arg)).collect());
            }
            constant => return model.value(constant),
        };
        let (slot, ty) = self.get(name);
        model.terms.intern(node(slot, ty))
    }
}
