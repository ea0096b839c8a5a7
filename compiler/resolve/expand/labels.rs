//! Gives each thread's fresh values a label of their own, as short as it can be.

use rustc_hash::FxHashMap;
use strandc_runtime::Name;
use strandc_runtime::ir::{Action, Automaton};

/// Those that have values which no thread makes.
const BUILT_IN_TYPES: [&str; 5] = ["Msg", "Nonce", "Key", "AKey", "SKey"];

/// Turns the label `n` into `n@Agent` if other agents use it too, and into `n@Agent.t2` if other
/// threads of the agent do. The name of a type is the label of the values that no thread makes, so
/// it counts as used.
pub(super) fn distinguish(automata: &mut [Automaton], types: &[Name]) {
    automata.iter_mut().for_each(keep_types_apart);
    // The first thread to use a label, in the program and in one agent; `None` once two do.
    let mut users: FxHashMap<(Name, Option<Name>), Option<usize>> = FxHashMap::default();
    let types = types.iter().cloned().chain(BUILT_IN_TYPES.map(Name::from));
    users.extend(types.map(|ty| ((ty, None), None)));
    for (thread, automaton) in automata.iter().enumerate() {
        for transition in &automaton.transitions {
            let Action::Fresh { label, .. } = &transition.action else { continue };
            for among in [None, Some(automaton.agent.clone())] {
                let user = users.entry((label.clone(), among)).or_insert(Some(thread));
                *user = user.filter(|&user| user == thread);
            }
        }
    }
    for Automaton { id, agent, transitions, .. } in automata {
        for transition in transitions {
            let Action::Fresh { label, .. } = &mut transition.action else { continue };
            let is_shared = |among| users[&(label.clone(), among)].is_none();
            if is_shared(None) {
                let owner = if is_shared(Some(agent.clone())) { &id } else { &agent };
                *label = format!("{label}@{owner}").into();
            }
        }
    }
}

/// Turns the label `n` into `n.Nonce` and `n.Key` if the thread makes values of both types with it.
fn keep_types_apart(Automaton { variables, transitions, .. }: &mut Automaton) {
    let declared: FxHashMap<_, _> = variables.iter().map(|it| (&it.name, &*it.ty)).collect();
    let type_of = |var: &Name| declared.get(var).copied().unwrap_or("Msg");
    // The type of each label; `None` once it has two.
    let mut types: FxHashMap<Name, Option<&str>> = FxHashMap::default();
    for transition in transitions.iter() {
        let Action::Fresh { var, label } = &transition.action else { continue };
        let ty = types.entry(label.clone()).or_insert(Some(type_of(var)));
        *ty = ty.filter(|&ty| ty == type_of(var));
    }
    for transition in transitions {
        if let Action::Fresh { var, label } = &mut transition.action
            && types[label].is_none()
        {
            *label = format!("{label}.{}", type_of(var)).into();
        }
    }
}
