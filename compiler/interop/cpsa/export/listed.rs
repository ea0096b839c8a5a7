//! The roles of an export, with one copy of each event however many of them have it.
//!
//! Eight choices in a thread make 256 roles that differ in eight events, and an event takes several
//! times the memory of its text.

use super::role::Role;
use rustc_hash::FxHashSet;
use std::rc::Rc;
use strandc_runtime::{Event, Name};

/// Gives out one shared copy of each event.
#[derive(Default)]
pub(super) struct Events(FxHashSet<Rc<Event>>);

impl Events {
    pub(super) fn share(&mut self, event: Event) -> Rc<Event> {
        self.0.get(&event).cloned().unwrap_or_else(|| {
            let event = Rc::new(event);
            self.0.insert(event.clone());
            event
        })
    }

    pub(super) fn share_all(&mut self, trace: Vec<Event>) -> Vec<Rc<Event>> {
        let mut shared = Vec::with_capacity(trace.len());
        shared.extend(trace.into_iter().map(|it| self.share(it)));
        shared
    }
}

pub(super) struct Listed {
    pub name: Name,
    /// The number of the thread that it is a path of.
    pub thread: usize,
    /// The role without its events. [`Listed::whole`] has them.
    pub role: Role,
    pub trace: Vec<Rc<Event>>,
}

impl Listed {
    pub(super) fn whole(&self) -> Role {
        Role { trace: self.trace.iter().map(|it| Event::clone(it)).collect(), ..self.role.clone() }
    }
}
