//! The local names at one point of a thread body or a property.

use super::Checker;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::resolve::typed::{Local, Locals, Slot, Type};
use crate::syntax::ast;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

#[derive(Default)]
pub(super) struct Scope {
    pub(super) locals: Locals,
    pub(super) bindings: Bindings,
    pub(super) sites: Sites,
    /// Whether `self` means something here.
    pub(super) in_thread: bool,
    pub(super) in_property: bool,
    /// How many loops are open, and whether a `break` leaves the innermost.
    pub(super) loops: usize,
    pub(super) breaks: bool,
    /// Whether names bound now end with the guard, formula or claim at hand.
    transient: bool,
    names: IndexMap<Name, Binding>,
    slots: FxHashMap<(Name, Type), Slot>,
    /// Each change to `names`, with what it replaced.
    trail: Vec<(Name, Option<Binding>)>,
}

/// For each name that statements bind: its slot, or `None` if one run of the thread can give it
/// several values or it has several types.
pub(super) type Bindings = IndexMap<Name, Option<Slot>>;

/// Where statements bind names, if names are recorded.
pub(super) type Sites = Vec<(Name, Span)>;

#[derive(Clone)]
pub(super) struct Binding {
    pub(super) state: State,
    pub(super) at: Span,
}

#[derive(Clone)]
pub(super) enum State {
    /// `inferred` says that the type is that of a value, and was not asked for.
    Bound { slot: Slot, inferred: bool },
    /// The index of an indexed agent.
    Index,
    /// The branch that opens here does not bind it.
    Partial(Span),
    /// It has the first type, and at the other place the second.
    Mixed(Type, Span, Type),
    /// It was bound inside a loop or as an index, and that has ended.
    Ended,
}

/// A point to which the scope can go back.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Checkpoint(usize);

impl Scope {
    pub(super) fn of_thread() -> Scope {
        Scope { in_thread: true, ..Scope::default() }
    }

    pub(super) fn get(&self, name: &str) -> Option<&Binding> {
        self.names.get(name)
    }

    pub(super) fn visible(&self, name: &str) -> Option<&Binding> {
        self.get(name).filter(|binding| binding.is_visible())
    }

    pub(super) fn visible_names(&self) -> impl Iterator<Item = &str> {
        self.names.iter().filter(|(_, it)| it.is_visible()).map(|(name, _)| &**name)
    }

    pub(super) fn set(&mut self, name: Name, binding: Binding) {
        let old = self.names.insert(name.clone(), binding);
        self.trail.push((name, old));
    }

    pub(super) fn type_of(&self, slot: Slot) -> &Type {
        &self.locals.slots[slot].ty
    }

    pub(super) fn slot(&mut self, name: &Name, ty: Type) -> Slot {
        let slot = *self.slots.entry((name.clone(), ty.clone())).or_insert_with(|| {
            self.locals.slots.push(Local { name: name.clone(), ty, agreed: false });
            self.locals.slots.len() - 1
        });
        if !self.transient {
            self.locals.lasting.insert(name.clone());
            let only = self.bindings.entry(name.clone()).or_insert(Some(slot));
            if *only != Some(slot) || self.loops > 0 || self.names.contains_key(name) {
                *only = None;
            }
        }
        slot
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        Checkpoint(self.trail.len())
    }

    /// Goes back, and returns what the names that have changed since then had come to mean.
    pub(super) fn rewind(&mut self, to: Checkpoint) -> IndexMap<Name, Binding> {
        let changes = self.trail[to.0..].iter();
        let changed = changes.map(|(name, _)| (name.clone(), self.names[name].clone())).collect();
        for (name, old) in self.trail.drain(to.0..).rev() {
            match old {
                Some(binding) => self.names.insert(name, binding),
                None => self.names.swap_remove(&name),
            };
        }
        changed
    }

    /// Ends the names bound since a checkpoint.
    pub(super) fn end(&mut self, since: Checkpoint) {
        for (name, Binding { at, .. }) in self.rewind(since) {
            self.set(name, Binding { state: State::Ended, at });
        }
    }
}

impl Binding {
    fn is_visible(&self) -> bool {
        matches!(self.state, State::Bound { .. } | State::Index)
    }
}

impl Checker<'_> {
    pub(super) fn bind(&mut self, name: &ast::Name, ty: Type) -> Slot {
        self.bind_as(name, ty, false)
    }

    pub(super) fn bind_as(&mut self, name: &ast::Name, ty: Type, inferred: bool) -> Slot {
        self.record_variable(name, &ty);
        self.bind_recorded(name, ty, inferred)
    }

    /// Binds a name that the recorder knows already.
    pub(super) fn bind_recorded(&mut self, name: &ast::Name, ty: Type, inferred: bool) -> Slot {
        self.require_unused(name);
        self.report.note_variable(&name.text);
        if self.recorder.is_some() && !self.scope.transient {
            self.scope.sites.push((name.text.clone(), self.span(name.at)));
        }
        let slot = self.scope.slot(&name.text, ty);
        let binding = Binding { state: State::Bound { slot, inferred }, at: self.span(name.at) };
        self.scope.set(name.text.clone(), binding);
        slot
    }

    /// Runs `check`, and forgets the names that it binds.
    pub(super) fn transiently<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let start = self.scope.checkpoint();
        let was = std::mem::replace(&mut self.scope.transient, true);
        let result = check(self);
        self.scope.transient = was;
        self.scope.rewind(start);
        result
    }

    pub(super) fn require_unused(&mut self, name: &ast::Name) {
        let text = &name.text;
        let (message, first, label) = if let Some(binding) = self.scope.visible(text) {
            (format!("`{text}` is already bound"), binding.at, "first bound here")
        } else if let Some((noun, at)) = self.globals.values.describe(text) {
            (format!("`{text}` is already the name of {}", article(noun)), at, "declared here")
        } else {
            return;
        };
        self.report.add(
            Diagnostic::error(Code::Duplicate, message)
                .at(self.span(name.at), "")
                .at(first, label)
                .help(format!(
                    "choose another name; in a pattern, a plain `{text}` matches its value"
                )),
        );
    }
}

/// A noun after `a` or `an`.
pub(super) fn article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}
