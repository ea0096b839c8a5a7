//! Histories, global states and runs.

use crate::{Event, Name, Step, Term};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::Arc;

/// The local state of an agent: the events `sent(u)` and `recv(u)` that it has seen, in order.
pub type History = Vec<Event>;

/// A global state `⟨σ_a : a ∈ 𝒜⟩`. An agent that it does not mention has the empty history, so the
/// default is the initial state, the one element of `I₀`.
///
/// ```
/// use strandc_runtime::system::GlobalState;
///
/// let state = GlobalState::from_iter([("A", vec!["+u".parse()?]), ("B", vec![])]);
/// assert_eq!(state.to_string(), "A: +u");
/// assert!(state.history("B").is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct GlobalState {
    /// No history is empty.
    histories: BTreeMap<Name, Arc<[Event]>>,
}

impl GlobalState {
    /// `σ_a`.
    pub fn history(&self, agent: &str) -> &[Event] {
        self.histories.get(agent).map_or(&[], |history| history)
    }

    /// The histories that are not empty, by the agent's name.
    pub fn histories(&self) -> impl Iterator<Item = (&Name, &[Event])> {
        self.histories.iter().map(|(agent, history)| (agent, &**history))
    }

    /// The number of events in all histories.
    pub fn events(&self) -> usize {
        self.histories.values().map(|history| history.len()).sum()
    }

    /// Appends an event to an agent's history.
    pub fn push(&mut self, step: Step) {
        let history = self.history(&step.agent).iter().cloned().chain([step.event]).collect();
        self.histories.insert(step.agent, history);
    }

    /// The state after `steps`.
    pub(crate) fn after(&self, steps: &[&Step]) -> GlobalState {
        let mut next = self.clone();
        steps.iter().for_each(|&step| next.push(step.clone()));
        next
    }

    /// Each `u` with `sent(u) ∈ σ_b` for some `b`.
    pub(crate) fn sent(&self) -> BTreeSet<&Term> {
        let events = self.histories.values().flat_map(|history| history.iter());
        events.filter(|event| event.is_send()).map(Event::message).collect()
    }
}

/// If an agent comes twice, its last history counts.
impl<A: Into<Name>> FromIterator<(A, History)> for GlobalState {
    fn from_iter<I: IntoIterator<Item = (A, History)>>(pairs: I) -> GlobalState {
        let mut histories: BTreeMap<Name, Arc<[Event]>> = BTreeMap::new();
        histories.extend(pairs.into_iter().map(|(agent, history)| (agent.into(), history.into())));
        histories.retain(|_, history| !history.is_empty());
        GlobalState { histories }
    }
}

impl fmt::Display for GlobalState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.histories.is_empty() {
            return f.write_str("no events");
        }
        for (position, (agent, history)) in self.histories().enumerate() {
            write!(f, "{}{agent}:", if position == 0 { "" } else { "; " })?;
            history.iter().try_for_each(|event| write!(f, " {event}"))?;
        }
        Ok(())
    }
}

impl fmt::Debug for GlobalState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "⟨{self}⟩")
    }
}

/// A run `r`: the global states `r(0), r(1), …`. After its last state it repeats that for ever.
///
/// Any sequence of states is a run; [`StrandSystem::check`](crate::system::StrandSystem::check) and
/// [`JointProtocol::check`](crate::system::JointProtocol::check) say whether a system has it. The default
/// run stays at the initial state.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Run {
    /// Never empty.
    states: Vec<GlobalState>,
}

impl Run {
    /// The run that stays at `initial`.
    pub fn new(initial: GlobalState) -> Run {
        Run { states: vec![initial] }
    }

    /// The run from the initial state with one step in each round.
    pub fn from_steps(steps: impl IntoIterator<Item = Step>) -> Run {
        let mut run = Run::default();
        steps.into_iter().for_each(|step| run.push(run.last().after(&[&step])));
        run
    }

    /// Adds a round that ends in `state`.
    pub fn push(&mut self, state: GlobalState) {
        self.states.push(state);
    }

    /// `r(0), r(1), …`, as far as they were given.
    pub fn states(&self) -> &[GlobalState] {
        &self.states
    }

    /// The state at which the run stays.
    pub fn last(&self) -> &GlobalState {
        &self.states[self.states.len() - 1]
    }

    /// This run and one more round.
    pub(crate) fn then(&self, state: GlobalState) -> Run {
        Run { states: self.states.iter().cloned().chain([state]).collect() }
    }
}

impl Default for Run {
    fn default() -> Run {
        Run::new(GlobalState::default())
    }
}
