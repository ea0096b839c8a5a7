//! Deliveries that no thread waits for.

use super::fields::Fields;
use super::{Act, FieldId, Logic, Meaning, Process, Relation, Transition};
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_core::Event;
use strandc_core::engine::{AgentId, TermId};

pub(super) fn delivery(message: TermId, fields: &mut Fields<'_>) -> Transition {
    let (condition, acts) =
        (fields.is_sent(message), vec![(Act::Event(Event::Recv(message)), None)]);
    Transition { from: 0, to: 0, condition, effects: Vec::new(), acts, escape: None }
}

/// A delivery that can only help can always happen just before it is needed. So this reads
/// `received m` as "`m` has been sent" wherever nothing asks for its absence. The same targets are
/// reached, but a run lacks those deliveries. Says whether it changed anything.
pub(super) fn assume(
    processes: &mut [Process],
    targets: &mut [Logic],
    fields: &mut Fields<'_>,
) -> bool {
    let conditions =
        processes.iter_mut().flat_map(|it| &mut it.transitions).map(|it| &mut it.condition);
    let all: Vec<&mut Logic> = conditions.chain(targets).collect();
    let mut counted: FxHashMap<FieldId, (AgentId, Vec<TermId>)> = FxHashMap::default();
    let (mut order, mut harmful) = (Vec::new(), FxHashSet::default());
    for test in all.iter().flat_map(|logic| logic.tests()) {
        let &Meaning::Events { agent: Some(agent), messages: Event::Recv(ref messages) } =
            fields.meaning(test.field)
        else {
            continue;
        };
        if test.relation != Relation::AtLeast || !fields.model.agents[agent].listens {
            harmful.extend(messages.iter().map(|&message| (agent, message)));
        }
        counted.entry(test.field).or_insert_with(|| {
            order.push(test.field);
            (agent, messages.clone())
        });
    }
    let mut substitutes = FxHashMap::default();
    for field in order {
        let (agent, messages) = &counted[&field];
        if messages.iter().all(|&message| !harmful.contains(&(*agent, message))) {
            let sent = Meaning::Events { agent: None, messages: Event::Send(messages.clone()) };
            substitutes.insert(field, fields.at_least(sent, 1));
        }
    }
    for logic in all.into_iter().filter(|_| !substitutes.is_empty()) {
        *logic = logic.rewritten(&|test| substitutes.get(&test.field).cloned());
    }
    !substitutes.is_empty()
}
