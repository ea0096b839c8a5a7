//! `--untyped`: every variable that a pattern binds takes any message, so that type flaws show.

mod property;
mod trust;

use crate::base::ir::binders;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use strandc_runtime::ir::{Action, Automaton, Guard, Program, Transition, Variable};
use strandc_runtime::{Name, Term};
use trust::Trust;

const ANY: &str = "Msg";

/// For the system form. Fresh values and those that `any` or a `_` argument picks keep their types.
pub(crate) fn loosen(program: &mut Program) {
    let agents: FxHashSet<Name> = program.agents.iter().cloned().collect();
    program.automata.iter_mut().for_each(|it| automaton(it, &agents));
    program.properties.iter_mut().for_each(property::loosen);
}

fn guard_binders(guard: &Guard) -> Vec<Name> {
    match guard {
        Guard::Sent(pattern) | Guard::Received(pattern) => binders(pattern),
        Guard::Not(inner) => guard_binders(inner),
        Guard::And(parts) | Guard::Or(parts) => parts.iter().flat_map(guard_binders).collect(),
        _ => Vec::new(),
    }
}

/// The variables that have a new value after an action.
fn bound_by(action: &Action) -> Vec<Name> {
    match action {
        Action::Recv(pattern) | Action::Match { pattern, .. } => binders(pattern),
        Action::Fresh { var, .. } | Action::Any(var) => vec![var.clone()],
        _ => Vec::new(),
    }
}

fn widen(variables: &mut [Variable], names: &FxHashSet<Name>) {
    variables.iter_mut().filter(|it| names.contains(&it.name)).for_each(|it| it.ty = ANY.into());
}

fn assignment(name: &Name, term: Term) -> Action {
    Action::Match { term, pattern: Term::Bind { bind: name.clone() } }
}

fn automaton(thread: &mut Automaton, agents: &FxHashSet<Name>) {
    let of_step = |step: &Transition| {
        let guard = step.guard.iter().flat_map(guard_binders);
        step.action.terms().into_iter().flat_map(binders).chain(guard).collect::<Vec<_>>()
    };
    let loose: FxHashSet<Name> = thread.transitions.iter().flat_map(of_step).collect();
    let mut added = Additions::default();
    if let Some(trust) = Trust::new(thread, &loose, agents) {
        trust.make_explicit(thread, &mut added);
    }
    // Branches share variables, so one may make the value that another receives.
    let types: FxHashMap<Name, Name> =
        thread.variables.iter().map(|it| (it.name.clone(), it.ty.clone())).collect();
    for (at, step) in thread.transitions.iter_mut().enumerate() {
        if let Action::Fresh { var, .. } | Action::Any(var) = &mut step.action
            && let Some(ty) = types.get(var).filter(|_| loose.contains(var))
        {
            let typed = Name::from(format!("{var}'{at}"));
            thread.variables.push(Variable { name: typed.clone(), ty: ty.clone() });
            added.after.entry(at).or_default().insert(0, assignment(var, Term::var(typed.clone())));
            *var = typed;
        }
    }
    widen(&mut thread.variables, &loose);
    added.insert_into(&mut thread.transitions);
}

/// Silent steps to be put into an automaton.
#[derive(Default)]
struct Additions {
    /// By the state at which they come before any other step.
    at_state: BTreeMap<u32, Vec<Action>>,
    /// By the position of the transition that they follow.
    after: FxHashMap<usize, Vec<Action>>,
}

impl Additions {
    fn insert_into(mut self, transitions: &mut Vec<Transition>) {
        self.at_state.retain(|_, actions| !actions.is_empty());
        if self.at_state.is_empty() && self.after.is_empty() {
            return;
        }
        // A state is an old one, and a serial number among those that come between it and the next.
        type State = (u32, usize);
        let mut steps: Vec<([State; 2], Transition)> = Vec::new();
        // Gives the state at which the steps end, which is a new one unless `end` names it.
        let mut chain = |mut here: State, end: Option<u32>, chain: Vec<Transition>| {
            let last = steps.len() + chain.len();
            for step in chain {
                let serial = steps.len() + 1;
                let next = end.filter(|_| serial == last).map_or((here.0, serial), |it| (it, 0));
                steps.push(([std::mem::replace(&mut here, next), next], step));
            }
            here
        };
        let silent = |action, span| Transition { from: 0, to: 0, action, guard: None, span };
        let mut moved = FxHashMap::default();
        for (state, actions) in self.at_state {
            let first = actions.into_iter().map(|it| silent(it, None)).collect();
            moved.insert(state, chain((state, 0), None, first));
        }
        for (at, step) in transitions.drain(..).enumerate() {
            let (from, to, span) = (step.from, step.to, step.span);
            let more = self.after.remove(&at).into_iter().flatten().map(|it| silent(it, span));
            let from = moved.get(&from).copied().unwrap_or((from, 0));
            chain(from, Some(to), [step].into_iter().chain(more).collect());
        }
        let mut states: Vec<_> = steps.iter().flat_map(|it| it.0).collect();
        states.sort_unstable();
        states.dedup();
        let number = |state| states.partition_point(|&it| it < state) as u32;
        let numbered = |([from, to], step): ([_; 2], _)| Transition {
            from: number(from),
            to: number(to),
            ..step
        };
        transitions.extend(steps.into_iter().map(numbered));
    }
}
