//! Actions, joint actions and the strand transition function `τ_P`.

use super::GlobalState;
use crate::enumerate::selections;
use crate::{Event, Name, Step, Term};
use std::collections::{BTreeMap, BTreeSet};

/// What an agent can choose to do in a round. Receiving is not a choice: `τ_P` delivers.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Action {
    /// `no-op`.
    NoOp,
    /// `send(u)`.
    Send(Term),
}

impl Action {
    pub(super) fn message(&self) -> Option<&Term> {
        match self {
            Action::NoOp => None,
            Action::Send(u) => Some(u),
        }
    }
}

/// A joint action `⟨a_a : a ∈ 𝒜⟩`: an action for every agent, idle ones too.
///
/// ```
/// use strandc_runtime::Term;
/// use strandc_runtime::system::{Action, GlobalState, JointAction};
///
/// let joint = JointAction::from_iter([("A", Action::Send(Term::atom("u"))), ("B", Action::NoOp)]);
/// let next = joint.tau(&GlobalState::default());
/// let next: Vec<String> = next.iter().map(GlobalState::to_string).collect();
/// assert_eq!(next, ["no events", "A: +u", "A: +u; B: -u"]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JointAction {
    actions: BTreeMap<Name, Action>,
}

impl JointAction {
    /// `a_a`, if `agent` is one of the agents.
    pub fn action(&self, agent: &str) -> Option<&Action> {
        self.actions.get(agent)
    }

    /// `τ_P(a)(σ)`: the states `σ'` in which each `σ'_a` is
    ///
    /// - `σ_a`, or
    /// - `σ_a · sent(u)`, where `a_a = send(u)`, or
    /// - `σ_a · recv(u)`, where `sent(u) ∈ σ'_b` for some `b`.
    ///
    /// So a send may be put off, and a message may arrive in the round in which it is sent. The set
    /// is exponential in the number of agents; [`leads_to`](Self::leads_to) tests for one member.
    pub fn tau(&self, state: &GlobalState) -> BTreeSet<GlobalState> {
        let sends: Vec<_> =
            self.actions.iter().map(|(a, x)| (a, Vec::from_iter(x.message()))).collect();
        outcomes(state, &sends, usize::MAX).into_iter().chain([state.clone()]).collect()
    }

    /// Whether `after ∈ τ_P(a)(before)`.
    pub fn leads_to(&self, before: &GlobalState, after: &GlobalState) -> bool {
        self.obstacle(before, after).is_none()
    }

    /// An agent whose history `τ_P(a)` cannot change as it does from `before` to `after`.
    pub(super) fn obstacle(&self, before: &GlobalState, after: &GlobalState) -> Option<Name> {
        let sent = after.sent();
        let possible = |agent: &Name| match (
            after.history(agent).strip_prefix(before.history(agent)),
            self.action(agent),
        ) {
            (Some([]), _) => true,
            (Some([Event::Send(u)]), Some(action)) => action.message() == Some(u),
            (Some([Event::Recv(u)]), Some(_)) => sent.contains(u),
            _ => false,
        };
        let mut agents = before.histories().chain(after.histories()).map(|(agent, _)| agent);
        agents.find(|agent| !possible(agent)).cloned()
    }
}

impl<A: Into<Name>> FromIterator<(A, Action)> for JointAction {
    fn from_iter<I: IntoIterator<Item = (A, Action)>>(pairs: I) -> JointAction {
        JointAction { actions: pairs.into_iter().map(|(a, action)| (a.into(), action)).collect() }
    }
}

/// The states with 1 to `most` new events in `τ_P(a)(state)`, over all the joint actions `a` in
/// which each agent sends one of the messages that `sends` gives it, or nothing.
pub(super) fn outcomes(
    state: &GlobalState,
    sends: &[(&Name, Vec<&Term>)],
    most: usize,
) -> Vec<GlobalState> {
    let sent = state.sent();
    let mut in_reach = sent.clone();
    if most > 1 {
        in_reach.extend(sends.iter().flat_map(|(_, messages)| messages));
    }
    let moves = sends.iter().map(|&(agent, ref messages)| {
        let sending = messages.iter().map(|&u| Event::Send(u.clone()));
        let receiving = in_reach.iter().map(|&u| Event::Recv(u.clone()));
        sending.chain(receiving).map(|event| Step { agent: agent.clone(), event }).collect()
    });
    let moves: Vec<Vec<Step>> = moves.collect();
    let deliverable = |steps: &Vec<&Step>| {
        let sent_now = |u| steps.iter().any(|s| s.event.is_send() && s.event.message() == u);
        steps.iter().map(|step| step.event.message()).all(|u| sent_now(u) || sent.contains(u))
    };
    selections(&moves, most).into_iter().filter(deliverable).map(|s| state.after(&s)).collect()
}
