//! The labels of one protocol. A receive needs a send with its label that can match it.

use super::Compiler;
use super::unify::{Clash, unify};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::interop::scyther::import::Outcome;
use crate::interop::scyther::import::model::{Event, Id, Protocol, Step};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use strandc_runtime::ir::Span;

#[derive(Default)]
pub(super) struct Labels {
    pub(super) is_helper: bool,
    /// By label and by whether it is the send: the role, the event and its place.
    events: FxHashMap<(Rc<str>, bool), (Id, Event, Span)>,
    /// The labels that the author gave to claims, each with its role.
    written: Vec<(Rc<str>, Id, Span)>,
    /// A label that is made up differs from one that is written, even if it reads the same.
    claims: FxHashSet<(Rc<str>, bool)>,
    counts: FxHashMap<Id, usize>,
    spares: FxHashMap<Id, usize>,
}

impl Labels {
    pub(super) fn of(protocol: &str) -> Labels {
        Labels { is_helper: protocol.starts_with('@'), ..Labels::default() }
    }

    pub(super) fn add_event(&mut self, party: Id, event: &Event, label: Span, at: Span) -> Outcome {
        let key = (event.label.clone(), event.sends);
        let Some((.., first)) = self.events.insert(key, (party, event.clone(), at)) else {
            return Ok(());
        };
        let noun = if event.sends { "sends" } else { "receives" };
        Err(Diagnostic::error(
            Code::Duplicate,
            format!("two {noun} have the label `{}`", event.label),
        )
        .at(label, "")
        .at(first, "the first is here")
        .help("a protocol has each label on one send and one receive"))
    }

    /// Whether the label was free. Only one that is written has a place.
    pub(super) fn add_claim(&mut self, party: Id, label: &Rc<str>, at: Option<Span>) -> bool {
        let is_free = self.claims.insert((label.clone(), at.is_some()));
        self.written.extend(at.filter(|_| is_free).map(|at| (label.clone(), party, at)));
        is_free
    }

    /// The number of a role's next claim.
    pub(super) fn count_claim(&mut self, party: Id) -> usize {
        *self.counts.entry(party).and_modify(|it| *it += 1).or_insert(1)
    }

    /// The next number to try for a label that is made up.
    pub(super) fn next_spare(&mut self, party: Id) -> usize {
        *self.spares.entry(party).and_modify(|it| *it += 1).or_insert(1)
    }
}

impl Compiler<'_> {
    pub(super) fn compare_roles(&mut self, protocol: &Protocol) -> Outcome {
        for role in protocol.roles() {
            self.survive(self.require_well_formed(role))?;
            for (step, at) in &role.steps {
                if let Step::Event(event) = step
                    && !event.sends
                    && !event.label.starts_with('!')
                {
                    self.survive(self.require_send(role.party, event, *at))?;
                }
            }
        }
        for (label, party, at) in std::mem::take(&mut self.labels.written) {
            self.survive(self.require_claim_first(&label, party, at))?;
        }
        Ok(())
    }

    fn require_send(&self, party: Id, recv: &Event, at: Span) -> Outcome {
        let label = &recv.label;
        let Some((sender, send, sent_at)) = self.labels.events.get(&(label.clone(), true)) else {
            return Err(Diagnostic::error(
                Code::NeverSent,
                format!("no send has the label `{label}`"),
            )
            .at(at, "")
            .help(format!("add the send, or write `recv_!{label}` if there is to be none")));
        };
        let error = |why: String| {
            let message = format!("the send and the receive with the label `{label}` {why}");
            Diagnostic::error(Code::NeverSent, message)
        };
        if recv.peer.id() != Some(*sender) || send.peer.id() != Some(party) {
            let (from, to) = (&self.model[*sender].name, &self.model[party].name);
            let hider = [(&recv.peer, *sender), (&send.peer, party)].into_iter().find_map(|it| {
                let peer = it.0.id().filter(|&id| id != it.1).map(|id| &self.model[id])?;
                peer.at.filter(|_| peer.name == self.model[it.1].name)
            });
            return Err(error("name different agents".to_owned())
                .at(at, "")
                .at(*sent_at, "")
                .at(hider, "this declaration hides the role's name")
                .help(format!("start the arguments of both with `{from}, {to}`")));
        }
        let (sent, expected) = match unify(&self.model, &send.message, &recv.message) {
            Ok(()) => return Ok(()),
            Err(Clash::Terms(sent, expected)) => (sent, expected),
            Err(Clash::TooLarge) => {
                let error = error("are too large to compare".to_owned());
                return Err(Diagnostic { code: Code::Limit, ..error }.at(at, ""));
            }
        };
        let (sent, expected) = (self.model.describe(sent), self.model.describe(expected));
        Err(error("do not match".to_owned())
            .at(at, format!("this expects {expected}"))
            .at(*sent_at, format!("where this has {sent}"))
            .help(format!("make them agree, or label both `!{label}` if they are meant to differ")))
    }

    /// Scyther finds a claim by its label, from the last role to the first, and must not meet an event.
    fn require_claim_first(&self, label: &Rc<str>, party: Id, at: Span) -> Outcome {
        let events = [true, false].map(|sends| self.labels.events.get(&(label.clone(), sends)));
        let mut events = events.into_iter().flatten();
        match events.find(|(role, _, event)| *role > party || (*role == party && *event < at)) {
            None => Ok(()),
            Some((.., event)) => {
                let message = format!("a claim and an event both have the label `{label}`");
                Err(Diagnostic::error(Code::Duplicate, message)
                    .at(at, "")
                    .at(*event, "the event")
                    .help("give the claim another label, or none"))
            }
        }
    }
}
