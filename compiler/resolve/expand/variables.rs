//! The variables of one automaton or property, and what each local name holds.
//!
//! Outside a `loop`, no path binds a variable twice: when a slot is bound again, it gets its next
//! *version*, a variable of its own. So a term that was substituted keeps its meaning. Branches
//! that exclude each other use the same versions.

use super::value::Value;
use crate::resolve::typed::{Locals, Slot, Type};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::rc::Rc;
use strandc_runtime::ir::Variable;
use strandc_runtime::{Name, Term};

pub(super) struct Variables<'a> {
    pub(super) locals: &'a Locals,
    listed: IndexMap<Name, Listed, FxBuildHasher>,
    versions: FxHashMap<(Slot, u32), Name>,
    /// The last number that was put after each name. Wildcards have the empty name.
    suffixes: FxHashMap<Name, usize>,
    held: FxHashMap<Slot, Holding>,
    /// Each change to `held`, with what it replaced.
    trail: Vec<(Slot, Holding)>,
}

struct Listed {
    ty: Type,
    /// The name that it is made from, and the suffix which that name had reached before.
    base: Name,
    earlier_suffix: usize,
    version: Option<(Slot, u32)>,
}

/// The state of a slot at one point of a path.
#[derive(Clone, Default)]
pub(super) struct Holding {
    pub(super) value: Option<Rc<Value>>,
    /// The first version that no path to this point has bound.
    pub(super) next: u32,
    /// The version whose variable has the value, if one has.
    pub(super) version: Option<u32>,
}

#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    trail: usize,
    listed: usize,
}

impl<'a> Variables<'a> {
    pub(super) fn new(locals: &'a Locals) -> Self {
        Variables {
            locals,
            listed: IndexMap::default(),
            versions: FxHashMap::default(),
            suffixes: FxHashMap::default(),
            held: FxHashMap::default(),
            trail: Vec::new(),
        }
    }

    pub(super) fn holding(&self, slot: Slot) -> Holding {
        self.held.get(&slot).cloned().unwrap_or_default()
    }

    pub(super) fn hold(&mut self, slot: Slot, holding: Holding) {
        let old = self.held.insert(slot, holding);
        self.trail.push((slot, old.unwrap_or_default()));
    }

    /// Lets a slot stand for a value, with no variable.
    pub(super) fn alias(&mut self, slot: Slot, value: Option<Value>) {
        let next = self.holding(slot).next;
        self.hold(slot, Holding { value: value.map(Rc::new), next, version: None });
    }

    /// Binds the next version of a slot. One that a partner agrees on has only one version.
    pub(super) fn bind(&mut self, slot: Slot) -> Name {
        let version = if self.locals.slots[slot].agreed { 0 } else { self.holding(slot).next };
        self.bind_version(slot, version)
    }

    pub(super) fn bind_version(&mut self, slot: Slot, version: u32) -> Name {
        let name = match self.versions.get(&(slot, version)) {
            Some(name) => name.clone(),
            None => {
                let local = &self.locals.slots[slot];
                self.list(&local.name, local.ty.clone(), Some((slot, version)))
            }
        };
        let value = Some(Rc::new(Value::leaf(Term::var(name.clone()))));
        let next = self.holding(slot).next.max(version + 1);
        self.hold(slot, Holding { value, next, version: Some(version) });
        name
    }

    /// Binds a slot to a variable that nothing else uses.
    pub(super) fn bind_apart(&mut self, slot: Slot) -> Name {
        let local = &self.locals.slots[slot];
        let name = self.list(&local.name, local.ty.clone(), None);
        self.alias(slot, Some(Value::leaf(Term::var(name.clone()))));
        name
    }

    /// A new variable called `base`, or with a number after it.
    pub(super) fn add(&mut self, base: &str, ty: Type) -> Name {
        self.list(&base.into(), ty, None)
    }

    /// A new variable with the type of `name`, and a name like it.
    pub(super) fn twin(&mut self, name: &Name) -> Name {
        let Listed { ty, base, .. } = &self.listed[name];
        self.list(&base.clone(), ty.clone(), None)
    }

    fn list(&mut self, base: &Name, ty: Type, version: Option<(Slot, u32)>) -> Name {
        let earlier_suffix = self.suffixes.get(base).copied().unwrap_or(0);
        let is_free = |name: &Name| {
            let may_take =
                (version.is_some() && name == base) || !self.locals.lasting.contains(name);
            may_take && !name.is_empty() && !self.listed.contains_key(name)
        };
        let mut name = base.clone();
        let mut suffix = earlier_suffix.max(usize::from(!base.is_empty()));
        while !is_free(&name) {
            suffix += 1;
            name = format!("{base}_{suffix}").into();
        }
        self.suffixes.insert(base.clone(), suffix);
        self.versions.extend(version.map(|version| (version, name.clone())));
        self.listed
            .insert(name.clone(), Listed { ty, base: base.clone(), earlier_suffix, version });
        name
    }

    pub(super) fn type_of(&self, name: &Name) -> &Type {
        self.listed.get(name).map_or(&Type::Msg, |listed| &listed.ty)
    }

    pub(super) fn slot_of(&self, name: &Name) -> Option<Slot> {
        Some(self.listed.get(name)?.version?.0)
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { trail: self.trail.len(), listed: self.listed.len() }
    }

    /// Takes the slots back to a checkpoint, and returns what those that have changed last held.
    pub(super) fn rewind(&mut self, to: Checkpoint) -> FxHashMap<Slot, Holding> {
        let mut changed = FxHashMap::default();
        for (slot, old) in self.trail.drain(to.trail..).rev() {
            let latest = self.held.insert(slot, old).unwrap_or_default();
            changed.entry(slot).or_insert(latest);
        }
        changed
    }

    /// Also forgets the variables made since the checkpoint, which no transition may use.
    pub(super) fn undo(&mut self, to: Checkpoint) {
        self.rewind(to);
        for (_, listed) in self.listed.drain(to.listed..).rev() {
            self.suffixes.insert(listed.base, listed.earlier_suffix);
            if let Some(version) = listed.version {
                self.versions.remove(&version);
            }
        }
    }

    pub(super) fn finish(self) -> Vec<Variable> {
        let variable =
            |(name, listed): (Name, Listed)| Variable { name, ty: listed.ty.name().into() };
        self.listed.into_iter().map(variable).collect()
    }
}
