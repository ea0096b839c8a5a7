//! Finds the loops whose rounds are as good as new copies of their thread.
//!
//! If a replicated thread gets to its loop without an event, and takes no fresh value there, a new copy
//! can get there with the same values. So every history is one in which no copy repeats the loop, and
//! the strands need only one round.
//!
//! Injective claims and assumptions tell one copy from two. Where they might, the loop stays.

use super::flow::Edges;
use strandc_runtime::engine::{Copies, EdgeId, Model, Op, Slot, Sym, Thread};
use strandc_runtime::ir::{Action, Assertion, Automaton, Claim, Program};

/// What the steps of a program may notice of how many copies there are.
struct Counters<'a> {
    injective: Vec<&'a Claim>,
    /// Some copy may give two signals.
    signals_twice: bool,
}

/// The edges that close such rounds.
pub(super) fn of(program: &Program, model: &Model) -> Edges {
    let threads =
        model.first_threads().map(|id| &model.threads[id]).filter(|_| !model.assumes_unique);
    let (mut counters, mut restarts) = (None, Edges::default());
    for thread in threads.filter(|it| it.copies == Copies::Many && it.has_loop()) {
        let automaton = &program.automata[thread.source];
        if !counters.get_or_insert_with(|| Counters::new(program)).count(thread, automaton) {
            let is_free = free_nodes(thread, automaton);
            let repeats = thread.edges.iter().enumerate().filter(|it| it.1.op == Op::Repeat);
            restarts.extend(repeats.filter(|it| is_free[it.1.to]).map(|it| (thread.source, it.0)));
        }
    }
    restarts
}

impl<'a> Counters<'a> {
    fn new(program: &'a Program) -> Self {
        let all = || program.automata.iter().flat_map(actions);
        let signals_twice = |automaton: &Automaton| {
            let has_loop = actions(automaton).any(|it| *it == Action::Repeat);
            actions(automaton).filter(|it| is_signal(it)).count() > usize::from(!has_loop)
        };
        Counters {
            injective: all().filter_map(claim).filter(|it| it.injective).collect(),
            signals_twice: program.automata.iter().any(signals_twice),
        }
    }

    /// Whether a verdict may change if each round of the thread is a copy.
    fn count(&self, thread: &Thread, automaton: &Automaton) -> bool {
        let looped: Vec<EdgeId> = thread.loops(|_| true).into_iter().flat_map(|it| it.1).collect();
        let rounds = || looped.iter().map(|&at| &automaton.transitions[at].action);
        let is_own =
            |one: &Claim| actions(automaton).filter_map(claim).any(|it| it.name == one.name);
        let sends = rounds().any(|it| matches!(it, Action::Send(_)));
        let is_at_stake = |one: &&Claim| {
            let may_be_partner = match &one.that {
                Assertion::Agree { role, .. } => {
                    automaton.role.as_ref().is_some_and(|it| it.name == *role)
                }
                Assertion::Commit { .. } => rounds().any(is_signal),
                Assertion::Niagree | Assertion::Nisynch => {
                    rounds().any(|it| matches!(it, Action::Label(_)))
                }
                _ => true,
            };
            // One copy may commit twice with a partner that signals twice, and two copies may not.
            let may_share = matches!(one.that, Assertion::Commit { .. }) && self.signals_twice;
            // An attack on another thread does without the rounds that send nothing.
            (may_be_partner && sends) || ((may_be_partner || may_share) && is_own(one))
        };
        actions(automaton).any(|it| matches!(it, Action::Assume(_)))
            || self.injective.iter().any(is_at_stake)
    }
}

fn actions(automaton: &Automaton) -> impl Iterator<Item = &Action> {
    automaton.transitions.iter().map(|it| &it.action)
}

fn claim(action: &Action) -> Option<&Claim> {
    if let Action::Claim(claim) = action { Some(claim) } else { None }
}

fn is_signal(action: &Action) -> bool {
    claim(action).is_some_and(|it| matches!(it.that, Assertion::Running { .. }))
}

/// For each node, whether a second copy can get there without a repeat, unseen, and with the same values
/// as a first. It may pass a claim again, unless that counts its passings.
fn free_nodes(thread: &Thread, automaton: &Automaton) -> Vec<bool> {
    let mut is_unseen = vec![true; thread.node_count()];
    let mut has_fresh = vec![false; thread.node_count()];
    for node in 0..thread.node_count() {
        for &at in thread.exits(node).iter().filter(|&&at| thread.edges[at].op != Op::Repeat) {
            let edge = &thread.edges[at];
            let is_quiet = match claim(&automaton.transitions[at].action) {
                Some(claim) => claim.that.has_verdict() && !claim.injective,
                None => edge.op.event().is_none() && !edge.op.is_mark(),
            };
            is_unseen[edge.to] &= is_unseen[node] && is_quiet;
            has_fresh[edge.to] |= has_fresh[node] || matches!(edge.op, Op::Fresh { .. });
        }
    }
    let is_public =
        |&slot: &Slot| matches!(thread.variables[slot as usize].1, Sym::AGENT | Sym::INT);
    let is_free = |node: usize| {
        is_unseen[node] && (!has_fresh[node] || thread.live(node).iter().all(is_public))
    };
    (0..thread.node_count()).map(is_free).collect()
}
