//! A thread as an automaton, without the jumps that only hold its statements together.

use super::figure::{Arc, Machine};
use super::labels::Labels;
use std::collections::BTreeMap;
use strandc_runtime::ir::{Action, Automaton, Transition};

pub(super) fn machine(automaton: &Automaton, heading: String, labels: &mut Labels) -> Machine {
    let automaton = automaton.readable();
    let copies = automaton.replicated.then_some("replicated");
    let caption = labels.caption(automaton.role.as_ref(), copies);
    let kept = contracted(&automaton.transitions);
    let mut numbers = BTreeMap::from([(0, 0)]);
    numbers.extend(kept.iter().flat_map(|&(from, to, _)| [(from, 0), (to, 0)]));
    numbers.values_mut().zip(0..).for_each(|(number, next)| *number = next);
    let arc = |(from, to, transition): (u32, u32, &Transition)| {
        let (kind, mut lines) = labels.action(&transition.action);
        if is_jump(transition) {
            lines = vec!["skip".to_owned()];
        }
        lines.extend(transition.guard.iter().flat_map(|guard| labels.guard(guard)));
        Arc { from: numbers[&from], to: numbers[&to], kind, lines }
    };
    Machine { heading, caption, arcs: kept.into_iter().map(arc).collect(), states: numbers.len() }
}

fn is_jump(transition: &Transition) -> bool {
    matches!(transition.action, Action::Branch | Action::Skip)
}

/// The transitions with their ends, once the two ends of a jump are one state wherever that adds
/// no path. The state that stays is the one that keeps every other transition pointing as it did.
fn contracted(transitions: &[Transition]) -> Vec<(u32, u32, &Transition)> {
    let mut kept: Vec<_> = transitions.iter().map(|it| (it.from, it.to, it)).collect();
    let mut next = 0;
    while let Some(&(from, to, transition)) = kept.get(next) {
        let exits = |state| kept.iter().filter(|it| it.0 == state).count();
        // A way out to the end stays, or a loop with a `break` would look endless.
        let merge = if !is_jump(transition) || (exits(to) == 0 && exits(from) > 1) {
            None
        } else if kept.iter().filter(|it| it.1 == to).count() == 1 {
            Some((to, from))
        } else if exits(from) == 1 {
            let is_entered_from_below = kept.iter().any(|it| it.1 == from && it.0 >= from);
            let is_between = |it: &(u32, u32, _)| it.1 < to && it.1 != 0;
            match from {
                0 => (!kept.iter().any(is_between)).then_some((to, 0)),
                _ => (!is_entered_from_below).then_some((from, to)),
            }
        } else {
            None
        };
        let Some((gone, stays)) = merge else {
            next += 1;
            continue;
        };
        kept.remove(next);
        let ends = kept.iter_mut().flat_map(|(from, to, _)| [from, to]);
        ends.filter(|end| **end == gone).for_each(|end| *end = stays);
    }
    // An empty loop shows nothing.
    kept.retain(|(from, to, _)| from != to);
    kept
}
