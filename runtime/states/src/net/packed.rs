//! A net whose states are a few machine words, and whose conditions and effects are masks on them.

use super::{Act, Effect, FieldId, Logic, Meaning, Net, Relation, Test, Transition};
use std::collections::BTreeMap;
use std::ops::Range;

/// Some bits of a state: words and masks.
pub(crate) type Bits = Vec<(usize, u64)>;

pub(crate) struct Packed {
    /// The words of a state.
    pub width: usize,
    slots: Vec<Slot>,
    pub steps: Vec<Step>,
    /// For each process, its place and the steps from each value of it.
    rows: Vec<(Slot, Vec<Range<usize>>)>,
}

/// The bits of a field.
#[derive(Clone, Copy, Default)]
struct Slot {
    word: usize,
    shift: u32,
    mask: u64,
}

pub(crate) struct Step {
    /// Its condition, apart from the place of its process.
    pub gate: Gate,
    /// Its events.
    pub cost: u32,
    /// A word, the bits to keep, and those to set.
    writes: Box<[(usize, u64, u64)]>,
    /// A field, the value at which it stays as it is, and what is otherwise added to its word.
    sums: Box<[(Slot, u64, u64)]>,
}

/// A conjunction.
#[derive(Default)]
pub(crate) struct Gate {
    /// A word, some of its bits, and their values.
    bits: Vec<(usize, u64, u64)>,
    tests: Vec<(Slot, Test)>,
    none_of: Vec<Gate>,
}

impl Slot {
    fn get(self, state: &[u64]) -> u32 {
        ((state[self.word] & self.mask) >> self.shift) as u32
    }

    fn shifted(self, value: u32) -> u64 {
        u64::from(value) << self.shift
    }
}

impl Gate {
    #[inline]
    pub fn is_open(&self, state: &[u64]) -> bool {
        self.bits.iter().all(|&(word, mask, value)| state[word] & mask == value)
            && (self.tests.is_empty() && self.none_of.is_empty() || self.rest_is_open(state))
    }

    fn rest_is_open(&self, state: &[u64]) -> bool {
        self.tests.iter().all(|(slot, test)| test.accepts(slot.get(state)))
            && !self.none_of.iter().any(|gate| gate.is_open(state))
    }
}

impl Step {
    #[inline]
    pub fn apply(&self, state: &mut [u64]) {
        for &(word, keep, set) in &self.writes {
            state[word] = state[word] & keep | set;
        }
        for &(slot, last, change) in &self.sums {
            if state[slot.word] & slot.mask != last {
                state[slot.word] = state[slot.word].wrapping_add(change);
            }
        }
    }
}

impl Packed {
    pub fn new(net: &Net) -> Packed {
        let (mut word, mut shift) = (0, 0);
        let slots = net.fields.iter().map(|field| {
            let bits = u32::BITS - field.top.leading_zeros();
            if bits == 0 {
                return Slot::default();
            } else if shift + bits > u64::BITS {
                (word, shift) = (word + 1, 0);
            }
            shift += bits;
            Slot { word, shift: shift - bits, mask: ((1 << bits) - 1) << (shift - bits) }
        });
        let slots = slots.collect();
        let mut packed = Packed { width: word + 1, slots, steps: Vec::new(), rows: Vec::new() };
        for process in &net.processes {
            let (first, all) = (packed.steps.len(), &process.transitions);
            let start = |state| first + all.partition_point(|it| it.from < state);
            let states = 0..=process.place.map_or(0, |place| net.fields[place].top as usize);
            let place = process.place.map(|place| packed.slots[place]).unwrap_or_default();
            packed.rows.push((place, states.map(|state| start(state)..start(state + 1)).collect()));
            for transition in all {
                let moved = process.place.map(|place| Effect::Set(place, transition.to as u32));
                let mut step = packed.step(net, transition.effects.iter().copied().chain(moved));
                step.gate = packed.gate(&transition.condition);
                step.cost =
                    transition.acts.iter().filter(|it| matches!(it.0, Act::Event(_))).count()
                        as u32;
                packed.steps.push(step);
            }
        }
        packed
    }

    fn step(&self, net: &Net, effects: impl Iterator<Item = Effect>) -> Step {
        let (mut writes, mut sums) = (Vec::<(usize, u64, u64)>::new(), Vec::new());
        for effect in effects {
            let (slot, top) = (self.slots[effect.field()], net.fields[effect.field()].top);
            let value = match effect {
                Effect::Set(_, value) => value,
                Effect::Raise(_) if top == 1 => 1,
                Effect::Raise(_) => {
                    sums.push((slot, slot.shifted(top), slot.shifted(1)));
                    continue;
                }
                Effect::Lower(_) => {
                    sums.push((slot, 0, slot.shifted(1).wrapping_neg()));
                    continue;
                }
            };
            match writes.iter_mut().find(|write| write.0 == slot.word) {
                Some((_, keep, set)) => {
                    (*keep, *set) = (*keep & !slot.mask, *set | slot.shifted(value))
                }
                None => writes.push((slot.word, !slot.mask, slot.shifted(value))),
            }
        }
        Step { gate: Gate::default(), cost: 0, writes: writes.into(), sums: sums.into() }
    }

    pub fn gate(&self, logic: &Logic) -> Gate {
        let mut gate = Gate::default();
        self.conjoin(&mut gate, logic, true);
        gate
    }

    fn conjoin(&self, gate: &mut Gate, logic: &Logic, truth: bool) {
        match (logic, truth) {
            (Logic::All(parts), true) | (Logic::Any(parts), false) => {
                parts.iter().for_each(|part| self.conjoin(gate, part, truth));
            }
            (Logic::All(_) | Logic::Any(_), _) => {
                let mut opposite = Gate::default();
                self.conjoin(&mut opposite, logic, !truth);
                gate.none_of.push(opposite);
            }
            (Logic::Test(test), _) => {
                let (slot, test) =
                    (self.slots[test.field], if truth { *test } else { test.negated() });
                let value = match (test.relation, test.value, slot.mask.count_ones()) {
                    (Relation::Is, value, _) | (Relation::AtLeast, value @ 1, 1) => {
                        slot.shifted(value)
                    }
                    (Relation::Below, 1, _) => 0,
                    _ => return gate.tests.push((slot, test)),
                };
                let fits = |it: &&mut (usize, u64, u64)| it.0 == slot.word && it.1 & slot.mask == 0;
                match gate.bits.iter_mut().find(fits) {
                    _ if value & !slot.mask != 0 => gate.tests.push((slot, test)),
                    Some((_, mask, bits)) => (*mask, *bits) = (*mask | slot.mask, *bits | value),
                    None => gate.bits.push((slot.word, slot.mask, value)),
                }
            }
        }
    }

    #[inline]
    pub fn get(&self, field: FieldId, state: &[u64]) -> u32 {
        self.slots[field].get(state)
    }

    /// The bits of those fields that say whether an event or a mark has happened.
    pub fn flags(&self, net: &Net, fields: &[FieldId]) -> Bits {
        let mut words = BTreeMap::<usize, u64>::new();
        for (field, slot) in fields.iter().map(|&id| (&net.fields[id], self.slots[id])) {
            if field.top == 1 && matches!(field.meaning, Meaning::Events { .. } | Meaning::Mark(..))
            {
                *words.entry(slot.word).or_default() |= slot.mask;
            }
        }
        words.into_iter().collect()
    }

    /// Sets a field that is 0 and has the top 1.
    pub fn set_flag(&self, field: FieldId, state: &mut [u64]) {
        state[self.slots[field].word] |= self.slots[field].mask;
    }

    /// The steps of a process from where it is.
    #[inline]
    pub fn row(&self, process: usize, state: &[u64]) -> Range<usize> {
        let (place, rows) = &self.rows[process];
        rows[place.get(state) as usize].clone()
    }

    /// Adds the steps that are possible to a list.
    pub fn enabled(&self, state: &[u64], list: &mut Vec<usize>) {
        for process in 0..self.rows.len() {
            list.extend(self.row(process, state).filter(|&id| self.steps[id].gate.is_open(state)));
        }
    }
}

/// The fields, any of which makes the step impossible or idle once it is raised.
pub(crate) fn killers(transition: &Transition) -> Vec<FieldId> {
    let needs_clear = |logic: &Logic| match logic {
        Logic::Test(test) if test.relation == Relation::Below => Some(test.field),
        _ => None,
    };
    let mut fields: Vec<FieldId> = match &transition.condition {
        Logic::All(parts) => parts.iter().filter_map(needs_clear).collect(),
        only => needs_clear(only).into_iter().collect(),
    };
    if let [Effect::Raise(only)] = transition.effects[..]
        && transition.from == transition.to
        && transition.escape.is_none()
    {
        fields.push(only);
    }
    fields
}
