//! Joint protocols and the systems `ℛ(P, τ_P, I₀)` that they generate.

use super::action::outcomes;
use super::{Action, GlobalState, JointAction, Run};
use crate::enumerate::reachable;
use crate::{Event, Name};
use std::collections::BTreeSet;

/// A joint protocol `P = ⟨P_a : a ∈ 𝒜⟩`. Implement the first two methods; the rest follow.
///
/// ```
/// use std::collections::BTreeSet;
/// use strandc_runtime::system::{Action, JointProtocol};
/// use strandc_runtime::{Event, Name, Term};
///
/// /// Says hello unless something has happened to it.
/// struct Shy(Vec<Name>);
///
/// impl JointProtocol for Shy {
///     fn agents(&self) -> &[Name] {
///         &self.0
///     }
///
///     fn actions(&self, _agent: &Name, history: &[Event]) -> BTreeSet<Action> {
///         let hello = Action::Send(Term::atom("hello"));
///         BTreeSet::from([if history.is_empty() { hello } else { Action::NoOp }])
///     }
/// }
///
/// let states = Shy(vec!["A".into(), "B".into()]).global_states(3);
/// let has = |text: &str| states.iter().any(|state| state.to_string() == text);
/// assert!(has("A: +hello; B: +hello -hello"));
/// assert!(!has("A: +hello; B: -hello +hello"));
/// ```
pub trait JointProtocol {
    /// The agents `𝒜`, each once.
    fn agents(&self) -> &[Name];

    /// `P_a(σ)`: what `agent` may do when its history is `history`.
    ///
    /// `τ_P` can put off any send, so whether the set has `no-op` makes no difference to the runs.
    /// An empty set counts as `{no-op}`.
    fn actions(&self, agent: &Name, history: &[Event]) -> BTreeSet<Action>;

    /// Checks that `run ∈ ℛ(P, τ_P, I₀)`: it starts with empty histories and is *consistent* with
    /// `P`, that is, for each `m` some joint action `a` has `a_a ∈ P_a(r_a(m))` for all agents and
    /// `r(m + 1) ∈ τ_P(a)(r(m))`.
    fn check(&self, run: &Run) -> Result<(), ConsistencyError> {
        if let Some((agent, _)) = run.states()[0].histories().next() {
            return Err(ConsistencyError::NotInitial(agent.clone()));
        }
        for (round, (before, after)) in (1..).zip(run.states().iter().zip(&run.states()[1..])) {
            // An agent that sends can have chosen only that; for any other, all actions are alike.
            let mut joint = Vec::new();
            for agent in self.agents() {
                let history = before.history(agent);
                let action = match after.history(agent).strip_prefix(history) {
                    Some([Event::Send(u)]) => Action::Send(u.clone()),
                    _ => Action::NoOp,
                };
                if let Action::Send(u) = &action
                    && !self.actions(agent, history).contains(&action)
                {
                    let (agent, message) = (agent.clone(), u.clone());
                    return Err(ConsistencyError::NotAllowed { round, agent, message });
                }
                joint.push((agent.clone(), action));
            }
            if let Some(agent) = JointAction::from_iter(joint).obstacle(before, after) {
                return Err(ConsistencyError::NoTransition { round, agent });
            }
        }
        Ok(())
    }

    /// The runs of `ℛ(P, τ_P, I₀)` with at most `max_events` events and no idle round. Their number
    /// is exponential in the bound.
    fn runs(&self, max_events: usize) -> BTreeSet<Run> {
        let runs = reachable(Run::default(), |run| {
            let rounds = rounds(self, run.last(), max_events - run.last().events());
            rounds.into_iter().map(|state| run.then(state)).collect()
        });
        runs.into_iter().collect()
    }

    /// The global states of [`runs(max_events)`](Self::runs).
    fn global_states(&self, max_events: usize) -> BTreeSet<GlobalState> {
        // A round splits into rounds of one event, sends first.
        let next = |state: &GlobalState| rounds(self, state, (max_events - state.events()).min(1));
        reachable(GlobalState::default(), next).into_iter().collect()
    }
}

/// The states that can follow `state` in a round with 1 to `most` events.
fn rounds<P: JointProtocol + ?Sized>(p: &P, state: &GlobalState, most: usize) -> Vec<GlobalState> {
    if most == 0 {
        return Vec::new();
    }
    let allowed: Vec<_> = p.agents().iter().map(|a| (a, p.actions(a, state.history(a)))).collect();
    let sends =
        allowed.iter().map(|(a, set)| (*a, set.iter().filter_map(Action::message).collect()));
    outcomes(state, &sends.collect::<Vec<_>>(), most)
}

/// Why a run is not in `ℛ(P, τ_P, I₀)`. Round `m` leads from `r(m − 1)` to `r(m)`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ConsistencyError {
    /// This agent's history is not empty at time 0.
    #[error("the history of `{0}` does not start empty")]
    NotInitial(Name),
    /// A send is not in `P_a(σ)`.
    #[error("in round {round}, the protocol of `{agent}` does not let it send `{message}`")]
    NotAllowed {
        /// When.
        round: usize,
        /// The sender.
        agent: Name,
        /// What it sends.
        message: crate::Term,
    },
    /// No joint action changes a history in this way.
    #[error(
        "in round {round}, `{agent}` is not an agent that does nothing, sends one message \
         or receives one that has been sent"
    )]
    NoTransition {
        /// When.
        round: usize,
        /// Whose history it is.
        agent: Name,
    },
}
