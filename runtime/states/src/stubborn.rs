//! Picks in each state the few steps that need to be tried first: a stubborn set for the target.
//!
//! The set has (1) some step of every run to the target; (2) for each of its steps that is not
//! possible now, some step of every run that makes it so; and (3) for each that is possible, every
//! step that it could withdraw. So the first of its steps in a run to the target is possible now,
//! and can be moved to the front. That keeps a run of the same length, and hence the shortest.
//!
//! Messages are never used up, so a send withdraws nothing but its own thread's other branches and
//! the guards that test for its absence. That is why the sets are small.

use crate::futures::Futures;
use crate::net::packed::{Bits, Packed, killers};
use crate::net::{Effect, FieldId, Logic, Meaning, Net, Relation, Test, Transition};

/// If at most this many conjuncts of the target are false, the best of them is found by trying each.
const TRIES: usize = 3;

pub(crate) struct Stubborn<'a> {
    net: &'a Net,
    packed: &'a Packed,
    /// Each transition, with the number of its process.
    transitions: Vec<(usize, &'a Transition)>,
    /// The condition of each, with the parts first that are soonest judged.
    conditions: Vec<Logic>,
    /// For each, the flags that make it impossible or idle for ever.
    killers: Vec<Bits>,
    /// For each field, the steps that raise or set it, and those that lower or set it.
    raisers: Vec<Vec<usize>>,
    lowerers: Vec<Vec<usize>>,
    /// For each field, the steps that its rise can withdraw, and all that read it.
    doubters: Vec<Vec<usize>>,
    readers: Vec<Vec<usize>>,
    /// The process of each field that is a place.
    owners: Vec<Option<usize>>,
    futures: Vec<Option<Futures>>,
    escapes: Vec<usize>,
}

#[derive(Default)]
pub(crate) struct Scratch {
    /// What is in the set has the present stamp: steps, rows of processes, and for each field its
    /// raisers, lowerers, doubters and readers.
    stamp: u32,
    steps: Vec<u32>,
    rows: Vec<u32>,
    lists: Vec<[u32; 4]>,
    waiting: Vec<usize>,
    enabled: Vec<usize>,
}

#[derive(Clone, Copy)]
enum List {
    Raisers,
    Lowerers,
    Doubters,
    Readers,
}

struct Closure<'a> {
    of: &'a Stubborn<'a>,
    state: &'a [u64],
    set: &'a mut Scratch,
}

impl<'a> Stubborn<'a> {
    pub fn new(net: &'a Net, packed: &'a Packed) -> Stubborn<'a> {
        let lists = || vec![Vec::new(); net.fields.len()];
        let numbered = net.processes.iter().enumerate();
        let mut it = Stubborn {
            net,
            packed,
            transitions: numbered
                .flat_map(|(at, it)| it.transitions.iter().map(move |it| (at, it)))
                .collect(),
            conditions: net.transitions().map(|(_, it)| simplest_first(&it.condition)).collect(),
            killers: net.transitions().map(|(_, it)| packed.flags(net, &killers(it))).collect(),
            raisers: lists(),
            lowerers: lists(),
            doubters: lists(),
            readers: lists(),
            owners: vec![None; net.fields.len()],
            futures: net.processes.iter().map(|process| Futures::of(net, process)).collect(),
            escapes: Vec::new(),
        };
        for (id, &(owner, transition)) in it.transitions.iter().enumerate() {
            if let Some(place) = net.processes[owner].place {
                it.owners[place] = Some(owner);
            }
            for effect in &transition.effects {
                it.raisers[effect.field()]
                    .extend((!matches!(effect, Effect::Lower(_))).then_some(id));
                it.lowerers[effect.field()]
                    .extend((!matches!(effect, Effect::Raise(_))).then_some(id));
            }
            for Test { field, relation, .. } in transition.condition.tests() {
                it.readers[field].push(id);
                it.doubters[field].extend((relation != Relation::AtLeast).then_some(id));
            }
            it.escapes.extend(transition.escape.map(|_| id));
        }
        it
    }

    /// Puts in `chosen` the possible steps of a stubborn set, in a state where `target` is false.
    pub fn choose(
        &self,
        target: &Logic,
        state: &[u64],
        set: &mut Scratch,
        chosen: &mut Vec<usize>,
    ) {
        set.steps.resize(self.transitions.len(), 0);
        set.rows.resize(self.net.processes.len(), 0);
        set.lists.resize(self.net.fields.len(), [0; 4]);
        let mut closure = Closure { of: self, state, set };
        let mut goals = vec![target];
        if let Logic::All(parts) = target {
            let open: Vec<_> =
                parts.iter().filter(|it| !closure.holds(it)).take(TRIES + 1).collect();
            goals = if open.len() <= TRIES { open } else { goals };
        }
        for (tried, goal) in goals.into_iter().enumerate() {
            let most = if tried == 0 { usize::MAX } else { chosen.len() };
            if most > 0 && closure.close(goal, most) {
                std::mem::swap(chosen, &mut closure.set.enabled);
            }
        }
    }
}

impl Closure<'_> {
    /// Builds the set for a goal, unless it would have `most` possible steps or more.
    fn close(&mut self, goal: &Logic, most: usize) -> bool {
        self.set.stamp += 1;
        self.set.waiting.clear();
        self.set.enabled.clear();
        self.require(goal);
        self.of.escapes.iter().for_each(|&id| self.include(id));
        while let Some(id) = self.set.waiting.pop() {
            self.visit(id);
            if self.set.enabled.len() >= most {
                return false;
            }
        }
        true
    }

    fn visit(&mut self, id: usize) {
        let Stubborn { net, packed, transitions, futures, .. } = self.of;
        let (owner, transition) = transitions[id];
        let at = net.processes[owner].place.map_or(0, |place| self.value(place) as usize);
        let leads = |from| futures[owner].as_ref().is_none_or(|it| it.lead(from, transition.from));
        let is_there = at == transition.from;
        if !is_there && (self.set.rows[owner] == self.set.stamp || !leads(at)) {
            return;
        }
        if !packed.steps[id].gate.is_open(self.state) {
            self.require(&self.of.conditions[id]);
        } else if !is_there {
            let moves =
                |step: &usize| transitions[*step].1.to != at && leads(transitions[*step].1.to);
            packed.row(owner, self.state).filter(moves).for_each(|step| self.include(step));
        } else {
            self.set.enabled.push(id);
            if transition.from != transition.to {
                self.include_row(owner);
            }
            for &effect in &transition.effects {
                match effect {
                    Effect::Raise(field) if self.is_spent(field) => {}
                    Effect::Raise(field) => self.include_list(field, List::Doubters),
                    _ => self.include_list(effect.field(), List::Readers),
                }
            }
        }
    }

    /// Includes a step of every run that makes a false condition true.
    fn require(&mut self, logic: &Logic) {
        match logic {
            Logic::Test(test) => match self.of.owners[test.field] {
                Some(owner) => self.include_row(owner),
                None => self.include_list(test.field, helpers(test)),
            },
            Logic::Any(parts) => parts.iter().for_each(|part| self.require(part)),
            Logic::All(parts) => {
                self.cheapest(parts).into_iter().for_each(|(_, part)| self.require(part))
            }
        }
    }

    /// The false part that would add the fewest steps, and their number.
    fn cheapest<'l>(&self, parts: &'l [Logic]) -> Option<(usize, &'l Logic)> {
        let mut best: Option<(usize, &Logic)> = None;
        for (price, part) in parts.iter().filter_map(|part| Some((self.price(part)?, part))) {
            if price == 0 {
                return Some((0, part));
            }
            best = best.filter(|best| best.0 <= price).or(Some((price, part)));
        }
        best
    }

    /// How many steps a condition would add, if it is false.
    fn price(&self, logic: &Logic) -> Option<usize> {
        let stamp = self.set.stamp;
        match logic {
            Logic::Test(test) if test.accepts(self.value(test.field)) => None,
            Logic::Test(test) => Some(match self.of.owners[test.field] {
                Some(owner) if self.set.rows[owner] == stamp => 0,
                Some(owner) => self.of.packed.row(owner, self.state).len(),
                None if self.set.lists[test.field][helpers(test) as usize] == stamp => 0,
                None => self.of.list(test.field, helpers(test)).len(),
            }),
            Logic::Any(parts) => parts.iter().map(|part| self.price(part)).sum(),
            Logic::All(parts) => self.cheapest(parts).map(|(price, _)| price),
        }
    }

    fn include(&mut self, id: usize) {
        if std::mem::replace(&mut self.set.steps[id], self.set.stamp) != self.set.stamp
            && self.of.killers[id].iter().all(|&(word, mask)| self.state[word] & mask == 0)
        {
            self.set.waiting.push(id);
        }
    }

    fn include_row(&mut self, owner: usize) {
        if std::mem::replace(&mut self.set.rows[owner], self.set.stamp) != self.set.stamp {
            self.of.packed.row(owner, self.state).for_each(|id| self.include(id));
        }
    }

    fn include_list(&mut self, field: FieldId, list: List) {
        if std::mem::replace(&mut self.set.lists[field][list as usize], self.set.stamp)
            != self.set.stamp
        {
            self.of.list(field, list).iter().for_each(|&id| self.include(id));
        }
    }

    /// Whether the field can never change again.
    fn is_spent(&self, field: FieldId) -> bool {
        let of = &self.of.net.fields[field];
        self.value(field) == of.top && !matches!(of.meaning, Meaning::Copies(..))
    }

    fn value(&self, field: FieldId) -> u32 {
        self.of.packed.get(field, self.state)
    }

    fn holds(&self, logic: &Logic) -> bool {
        logic.holds(&|field| self.value(field))
    }
}

/// A test for absence that is false stays so, and then no other part need be looked at.
fn simplest_first(logic: &Logic) -> Logic {
    let Logic::All(parts) = logic else { return logic.clone() };
    let mut parts = parts.clone();
    parts.sort_by_key(|part| match part {
        Logic::Test(test) => usize::from(test.relation != Relation::Below),
        compound => compound.tests().len(),
    });
    Logic::All(parts)
}

/// The steps that can make a false test true. One that sets a field is in both lists.
fn helpers(test: &Test) -> List {
    if test.relation == Relation::AtLeast { List::Raisers } else { List::Lowerers }
}

impl Stubborn<'_> {
    fn list(&self, field: FieldId, list: List) -> &[usize] {
        match list {
            List::Raisers => &self.raisers[field],
            List::Lowerers => &self.lowerers[field],
            List::Doubters => &self.doubters[field],
            List::Readers => &self.readers[field],
        }
    }
}
