//! Takes out of a net what cannot change which targets are reached, or by how few events.

use super::{Effect, Knowing, Logic, Net, Process, Relation, Transition};
use rustc_hash::{FxHashMap, FxHashSet};

/// Keeps the transitions that can help: those that raise a count which a target or another such
/// transition wants raised, and those that lead to one in its thread. What an observer does, and
/// whatever a formula with `knows` reads, always matters.
pub(super) fn slice(
    processes: &mut [Process],
    fields: usize,
    targets: &[Logic],
    knowings: &[Knowing],
    observers: &[bool],
) {
    let mut writers = vec![Vec::new(); fields];
    let mut entries: FxHashMap<(usize, usize), Vec<_>> = FxHashMap::default();
    let mut waiting = Vec::new();
    for (owner, process) in processes.iter().enumerate() {
        let possible = process.transitions.iter().enumerate();
        for (index, it) in possible.filter(|(_, it)| it.condition.truth() != Some(false)) {
            it.effects.iter().for_each(|effect| writers[effect.field()].push((owner, index)));
            if it.from != it.to {
                entries.entry((owner, it.to)).or_default().push((owner, index));
            }
            waiting.extend(
                (observers[process.agent] || it.escape.is_some()).then_some((owner, index)),
            );
        }
    }
    let (mut is_read, mut kept) = (vec![false; fields], FxHashSet::default());
    let mut read = |logic: &Logic, always: bool, waiting: &mut Vec<_>| {
        for test in logic.tests() {
            is_read[test.field] = true;
            if always || test.relation != Relation::Below {
                waiting.append(&mut writers[test.field]);
            }
        }
    };
    for logic in targets.iter().chain(knowings.iter().map(|knowing| &knowing.that)) {
        read(logic, !knowings.is_empty(), &mut waiting);
    }
    while let Some((owner, index)) = waiting.pop() {
        if kept.insert((owner, index)) {
            let transition = &processes[owner].transitions[index];
            read(&transition.condition, false, &mut waiting);
            waiting.extend(entries.remove(&(owner, transition.from)).into_iter().flatten());
        }
    }
    for (owner, process) in processes.iter_mut().enumerate() {
        let mut is_kept = (0..).map(|index| kept.contains(&(owner, index)));
        process.transitions.retain(|_| is_kept.next() == Some(true));
        for transition in &mut process.transitions {
            transition.effects.retain(|effect| is_read[effect.field()]);
        }
    }
}

/// A step is quiet if it writes nothing and stays possible once it is: a receive that nothing
/// counts, for one. It can wait until just before its thread's next step, so the two become one and
/// the state between them goes. That is done wherever it makes no more transitions.
pub(super) fn fuse(process: &mut Process) {
    let is_quiet = |it: &Transition| {
        it.effects.is_empty()
            && it.escape.is_none()
            && it.from != it.to
            && it.condition.tests().iter().all(|test| test.relation == Relation::AtLeast)
    };
    let states = process.transitions.iter().map(|it| it.from.max(it.to) + 1).max().unwrap_or(0);
    let (mut entries, mut exits) = (vec![Vec::new(); states], vec![Vec::new(); states]);
    let mut all: Vec<Option<Transition>> = process.transitions.drain(..).map(Some).collect();
    for (id, transition) in all.iter().flatten().enumerate() {
        entries[transition.to].push(id);
        exits[transition.from].push(id);
    }
    for state in 1..states {
        let [ins, outs] = [&entries[state], &exits[state]]
            .map(|ids| ids.iter().copied().filter(|&id| all[id].is_some()).collect::<Vec<_>>());
        let is_short = |it: &Transition| it.acts.len() < LONGEST;
        let may_wait = ins.iter().flat_map(|&id| &all[id]).all(|it| is_quiet(it) && is_short(it));
        if !may_wait || (ins.len() > 1 && outs.len() > 1) {
            continue;
        }
        let [ins, outs] =
            [ins, outs].map(|ids| ids.iter().filter_map(|&id| all[id].take()).collect::<Vec<_>>());
        for (first, second) in ins.iter().flat_map(|first| outs.iter().map(move |it| (first, it))) {
            let to = if second.escape.is_some() { first.from } else { second.to };
            entries[to].push(all.len());
            exits[first.from].push(all.len());
            all.push(Some(Transition {
                from: first.from,
                to,
                condition: Logic::all([first.condition.clone(), second.condition.clone()]),
                acts: [&first.acts[..], &second.acts].concat(),
                ..second.clone()
            }));
        }
    }
    process.transitions = all.into_iter().flatten().collect();
}

/// The most steps that become one. Joining them costs the square of their number.
const LONGEST: usize = 256;

/// A field that nothing reads gets the top 0, which takes no room, and is no longer written.
pub(super) fn drop_unread_fields(net: &mut Net) {
    let conditions = net.transitions().map(|(_, transition)| &transition.condition);
    let formulas = net.targets.iter().chain(net.knowings.iter().map(|knowing| &knowing.that));
    let mut is_read = vec![false; net.fields.len()];
    conditions.chain(formulas).flat_map(Logic::tests).for_each(|test| is_read[test.field] = true);
    net.processes.iter().filter_map(|it| it.place).for_each(|place| is_read[place] = true);
    for (field, _) in net.fields.iter_mut().zip(&is_read).filter(|(_, is_read)| !**is_read) {
        field.top = 0;
    }
    for transition in net.processes.iter_mut().flat_map(|process| &mut process.transitions) {
        transition.effects.retain(|effect: &Effect| is_read[effect.field()]);
    }
}
