//! How the terms that will be written use each name.

use super::{is_agent, is_hidden_agent};
use crate::interop::scyther::import::model::{Id, Model, Node, Role, Step};
use std::collections::{BTreeMap, BTreeSet};
use strandc_runtime::ir::Span;

#[derive(Default)]
pub(super) struct Uses<'a>(BTreeMap<Id, Use<'a>>);

#[derive(Default)]
struct Use<'a> {
    /// Whether it stands anywhere but as a key.
    is_bare: bool,
    /// Whether something is encrypted under one of its applications.
    makes_keys: bool,
    /// Whether a pattern binds it where it is only a key, so that it can be any function, however secret.
    is_extracted: bool,
    applications: Vec<Application<'a>>,
}

/// A use as the key of `body`.
pub(super) struct Application<'a> {
    pub(super) body: &'a Node,
    pub(super) call: bool,
    /// Whether it is a part of an event's message that no other encryption is around.
    pub(super) is_outermost: bool,
}

impl Application<'_> {
    pub(super) fn place(&self) -> Option<Span> {
        self.body.leaves().find_map(|(_, at)| at)
    }

    /// The number of arguments as they are written.
    pub(super) fn arity(&self) -> usize {
        let tails = std::iter::successors(Some(self.body), |tuple| match tuple {
            Node::Pair(_, rest) => Some(&**rest),
            _ => None,
        });
        tails.count()
    }
}

impl<'a> Uses<'a> {
    pub(super) fn of(model: &'a Model) -> Uses<'a> {
        let mut uses = Uses::default();
        let roles = || model.protocols().flat_map(|it| it.roles());
        roles().for_each(|role| uses.find_extracted(model, role));
        for (step, _) in roles().flat_map(|it| &it.steps) {
            let is_event = matches!(step, Step::Event(_));
            step.terms().into_iter().for_each(|term| uses.add_part(term, is_event));
            if let Step::Event(event) = step
                && event.peer.id().is_some_and(|id| is_agent(&model[id]))
            {
                uses.add(&event.peer);
            }
        }
        model.compromised.iter().for_each(|(term, _)| uses.add(term));
        for &(id, _) in model.untrusted.iter().filter(|it| is_agent(&model[it.0])) {
            uses.0.entry(id).or_default().is_bare = true;
        }
        uses
    }

    fn find_extracted(&mut self, model: &Model, role: &Role) {
        let mut seen = BTreeSet::new();
        for term in role.steps.iter().flat_map(|(step, _)| step.terms()) {
            let mut own = Uses::default();
            own.add(term);
            for id in own.symbols().filter(|&id| model[id].is_received() && seen.insert(id)) {
                self.0.entry(id).or_default().is_extracted |= !own.is_bare(id);
            }
        }
    }

    pub(super) fn add(&mut self, term: &'a Node) {
        self.add_part(term, false);
    }

    fn add_part(&mut self, term: &'a Node, is_outermost: bool) {
        match term {
            Node::Leaf(id, _) => self.0.entry(*id).or_default().is_bare = true,
            Node::Macro(_, body) => self.add_part(body, is_outermost),
            Node::Pair(first, rest) => {
                [first, rest].into_iter().for_each(|it| self.add_part(it, is_outermost))
            }
            Node::Encrypt { body, key, call } => {
                self.add(body);
                if let Some(id) = key.id() {
                    let application = Application { body, call: *call, is_outermost };
                    return self.0.entry(id).or_default().applications.push(application);
                }
                if let Node::Encrypt { key: function, call: true, .. } = key.bare()
                    && let Some(id) = function.id()
                {
                    self.0.entry(id).or_default().makes_keys = true;
                }
                self.add(key);
            }
        }
    }

    pub(super) fn symbols(&self) -> impl Iterator<Item = Id> {
        self.0.keys().copied()
    }

    pub(super) fn is_bare(&self, id: Id) -> bool {
        self.0.get(&id).is_some_and(|it| it.is_bare)
    }

    pub(super) fn makes_keys(&self, id: Id) -> bool {
        self.0.get(&id).is_some_and(|it| it.makes_keys)
    }

    pub(super) fn is_extracted(&self, id: Id) -> bool {
        self.0.get(&id).is_some_and(|it| it.is_extracted)
    }

    pub(super) fn is_applied(&self, id: Id) -> bool {
        !self.applications(id).is_empty()
    }

    pub(super) fn applications(&self, id: Id) -> &[Application<'a>] {
        self.0.get(&id).map_or(&[], |it| &it.applications)
    }
}

/// In which runs a term has some form.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Never,
    Sometimes,
    Always,
}

impl Fit {
    /// `hidden` says that the file's type `Agent` has more values than ours.
    pub(super) fn of_agent(model: &Model, term: &Node, hidden: bool) -> Fit {
        let Some(symbol) = term.id().map(|id| &model[id]) else { return Fit::Never };
        match () {
            () if symbol.is_party || is_agent(symbol) => Fit::Always,
            () if !symbol.is_received() || is_hidden_agent(symbol) => Fit::Never,
            () if model.settings.untyped || symbol.is_open() => Fit::Sometimes,
            () if symbol.types == [Id::AGENT] && !hidden => Fit::Always,
            () if symbol.types.contains(&Id::AGENT) => Fit::Sometimes,
            () => Fit::Never,
        }
    }

    pub(super) fn of_two_agents(model: &Model, term: &Node, hidden: bool) -> Fit {
        match term.bare() {
            Node::Pair(a, b) => {
                Fit::of_agent(model, a, hidden).min(Fit::of_agent(model, b, hidden))
            }
            Node::Leaf(id, _)
                if model[*id].is_received() && (model.settings.untyped || model[*id].is_open()) =>
            {
                Fit::Sometimes
            }
            _ => Fit::Never,
        }
    }
}
