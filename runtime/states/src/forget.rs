//! Makes one of the states that differ only in flags which nothing will read again.
//!
//! A step is dead once its thread cannot get back to it, or once a flag is set that it needs clear.
//! A flag that only dead steps read is set. That revives no step, so the state has the same future.

use crate::futures::Futures;
use crate::net::packed::{Bits, Packed, killers};
use crate::net::{FieldId, Logic, Net, Transition};
use indexmap::IndexMap;

/// A thread with more states than this is taken to be able to get back to each.
const STATES: usize = 256;

pub(crate) struct Forgetter<'a> {
    packed: &'a Packed,
    /// The flags that may be set.
    flags: Vec<u64>,
    /// For each process, its place and, for each value of that, who may still read what.
    readers: Vec<(Option<FieldId>, Vec<Vec<Readers>>)>,
}

/// Steps that are dead once any of the same flags is set.
struct Readers {
    killers: Bits,
    reads: Bits,
}

impl<'a> Forgetter<'a> {
    /// None if no flag could ever be forgotten.
    pub fn new(net: &Net, packed: &'a Packed, target: &Logic) -> Option<Forgetter<'a>> {
        let bits = |fields: &[FieldId]| packed.flags(net, fields);
        let read = |logic: &Logic| logic.tests().iter().map(|test| test.field).collect::<Vec<_>>();
        let mut flags = vec![0; packed.width];
        bits(&Vec::from_iter(0..net.fields.len()))
            .into_iter()
            .for_each(|(word, mask)| flags[word] = mask);
        bits(&read(target)).into_iter().for_each(|(word, mask)| flags[word] &= !mask);

        let mut readers = Vec::new();
        for process in &net.processes {
            let states = process.place.map_or(1, |place| net.fields[place].top as usize + 1);
            let futures = (states <= STATES).then(|| Futures::of(net, process)).flatten();
            let from = |state| {
                let mut groups: IndexMap<Bits, Vec<FieldId>> = IndexMap::new();
                let ahead =
                    |it: &&Transition| futures.as_ref().is_none_or(|all| all.lead(state, it.from));
                for transition in process.transitions.iter().filter(ahead) {
                    groups
                        .entry(bits(&killers(transition)))
                        .or_default()
                        .extend(read(&transition.condition));
                }
                let groups = groups
                    .into_iter()
                    .map(|(killers, reads)| Readers { killers, reads: bits(&reads) });
                groups.filter(|it| !it.reads.is_empty()).collect::<Vec<_>>()
            };
            let place = process.place.filter(|_| futures.is_some());
            let rows: Vec<_> = (0..place.map_or(1, |_| states)).map(from).collect();
            readers.extend(rows.iter().any(|row| !row.is_empty()).then_some((place, rows)));
        }
        let can_die = |(place, rows): &(Option<_>, Vec<Vec<Readers>>)| {
            place.is_some() || rows[0].iter().any(|it| !it.killers.is_empty())
        };
        (flags.iter().any(|&word| word != 0) && readers.iter().any(can_die)).then_some(Forgetter {
            packed,
            flags,
            readers,
        })
    }

    pub fn forget(&self, state: &mut [u64], unread: &mut Vec<u64>) {
        unread.clone_from(&self.flags);
        for (place, rows) in &self.readers {
            for Readers { killers, reads } in
                &rows[place.map_or(0, |it| self.packed.get(it, state) as usize)]
            {
                if killers.iter().all(|&(word, mask)| state[word] & mask == 0) {
                    reads.iter().for_each(|&(word, mask)| unread[word] &= !mask);
                }
            }
        }
        state.iter_mut().zip(unread).for_each(|(word, unread)| *word |= *unread);
    }
}
