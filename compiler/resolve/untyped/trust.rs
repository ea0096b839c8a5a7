//! A claim without `trusting` trusts its `Agent` values. This names them before they lose that type.

use super::{Additions, assignment, bound_by};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use strandc_runtime::engine::Provenance;
use strandc_runtime::ir::{Action, Automaton, Claim, Transition};
use strandc_runtime::{Name, Term};

pub(super) struct Trust {
    own: Term,
    /// The arguments of the role that are agents and no variables.
    named: Vec<Term>,
    /// For each transition, the `Agent` variables that it binds to an agent from outside the thread.
    inputs: Vec<Vec<Name>>,
}

/// Which of those variables have a value at some point.
#[derive(Clone, Default)]
struct Bound {
    on_every_path: BTreeSet<Name>,
    on_some_path: BTreeSet<Name>,
}

impl Trust {
    /// None if no agent is among the `loose` variables, so that the default keeps its meaning.
    pub(super) fn new(
        Automaton { agent, role, variables, transitions, .. }: &Automaton,
        loose: &FxHashSet<Name>,
        agents: &FxHashSet<Name>,
    ) -> Option<Trust> {
        let own =
            if agent.ends_with("[*]") { Term::var("self") } else { Term::atom(agent.clone()) };
        let is_named = |arg: &&Term| match arg {
            Term::Atom(name) => agents.contains(name) && **arg != own,
            Term::Op { op, .. } => &**op == "[]",
            _ => false,
        };
        let named = role.iter().flat_map(|it| &it.args).filter(is_named).cloned().collect();
        let variables = variables.iter().filter(|it| &*it.ty == "Agent").map(|it| it.name.clone());
        let variables: BTreeSet<Name> = variables.collect();
        variables.iter().any(|it| loose.contains(it)).then(|| Trust {
            own,
            named,
            inputs: inputs(transitions, &variables),
        })
    }

    fn state(&self, claim: &mut Claim, variables: impl Iterator<Item = Name>) {
        let given = [&self.own].into_iter().chain(&self.named).cloned();
        claim.trusting = Some(given.chain(variables.map(Term::var)).collect());
    }

    /// A variable that only some paths to a claim bind is trusted through a second one. That holds
    /// the thread's own agent until then, and again from the start of each round of a loop.
    pub(super) fn make_explicit(&self, thread: &mut Automaton, added: &mut Additions) {
        let stand_in = |name: &Name| Name::from(format!("{name}'"));
        let repeats = thread.transitions.iter().filter(|it| it.action == Action::Repeat);
        // The start and the head of each loop, with what may have been bound before.
        let mut starts: FxHashMap<u32, BTreeSet<Name>> =
            repeats.map(|it| it.to).chain([0]).map(|it| (it, BTreeSet::new())).collect();
        let mut partial = BTreeSet::new();
        self.walk(thread, |step, Bound { on_every_path, on_some_path }| {
            starts.entry(step.from).and_modify(|it| it.clone_from(on_some_path));
            if let Action::Claim(claim) = &mut step.action
                && claim.trusting.is_none()
            {
                let some = || on_some_path.difference(on_every_path);
                partial.extend(some().cloned());
                self.state(claim, on_every_path.iter().cloned().chain(some().map(stand_in)));
            }
        });
        for (state, bound) in starts {
            let resets = partial.difference(&bound);
            let resets = resets.map(|it| assignment(&stand_in(it), self.own.clone()));
            added.at_state.insert(state, resets.collect());
        }
        let steps = || thread.transitions.iter().enumerate();
        // Nothing may come between an event and its label.
        let labels = steps().filter(|(_, it)| matches!(it.action, Action::Label(_)));
        let labels: FxHashMap<u32, usize> = labels.map(|(at, it)| (it.from, at)).collect();
        for (at, step) in steps() {
            for name in self.inputs[at].iter().filter(|it| partial.contains(*it)) {
                let at = labels.get(&step.to).copied().unwrap_or(at);
                let copy = assignment(&stand_in(name), Term::var(name.clone()));
                added.after.entry(at).or_default().push(copy);
            }
        }
    }

    /// Visits each step that can be reached, with what is bound before it. Only `repeat` leads to
    /// an earlier state, and it carries no value.
    fn walk(&self, thread: &mut Automaton, mut visit: impl FnMut(&mut Transition, &Bound)) {
        let mut steps: Vec<_> = thread.transitions.iter_mut().zip(&self.inputs).collect();
        steps.sort_by_key(|it| it.0.from);
        let mut ahead = FxHashMap::from_iter([(0, Bound::default())]);
        for exits in steps.chunk_by_mut(|a, b| a.0.from == b.0.from) {
            let Some(here) = ahead.remove(&exits[0].0.from) else { continue };
            let copies = std::iter::repeat_n(here, exits.len());
            for ((step, inputs), mut next) in exits.iter_mut().zip(copies) {
                visit(step, &next);
                next.on_every_path.extend(inputs.iter().cloned());
                next.on_some_path.extend(inputs.iter().cloned());
                if let Some(known) = ahead.get_mut(&step.to) {
                    known.on_every_path.retain(|it| next.on_every_path.contains(it));
                    known.on_some_path.extend(next.on_some_path);
                } else if step.to > step.from {
                    ahead.insert(step.to, next);
                }
            }
        }
    }
}

/// A variable that is an input on some paths to its step only is left out. Trusting too few agents
/// may show an attack too many, but hides none.
fn inputs(transitions: &[Transition], agents: &BTreeSet<Name>) -> Vec<Vec<Name>> {
    let provenance = Provenance::of_actions(transitions.iter().map(|it| &it.action));
    let mut entries: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    for (at, step) in transitions.iter().enumerate().filter(|it| it.1.action != Action::Repeat) {
        entries.entry(step.to).or_default().push(at);
    }
    let before = |at: usize| entries.get(&transitions[at].from).into_iter().flatten().copied();
    let of_step = |(at, step): (usize, &Transition)| {
        let mut bound = bound_by(&step.action);
        bound.retain(|it| agents.contains(it) && provenance.is_always_input(it, at, before));
        bound
    };
    transitions.iter().enumerate().map(of_step).collect()
}
