//! One part of the visited set. It holds whole states, so no two are ever confused.

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use std::collections::BTreeMap;

const SHARD_BITS: u32 = 6;
pub(super) const SHARDS: usize = 1 << SHARD_BITS;

/// A state's position in its shard, and the shard.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Id(u32);

impl Id {
    pub const NONE: Id = Id(u32::MAX);

    pub fn shard(self) -> usize {
        self.0 as usize % SHARDS
    }

    fn index(self) -> usize {
        self.0 as usize / SHARDS
    }
}

#[inline]
fn hash(state: &[u64]) -> u64 {
    state.iter().fold(0, |hash, &word| {
        let product = u128::from(hash ^ word) * 0x9e37_79b9_7f4a_7c15;
        (product as u64 ^ (product >> 64) as u64)
            .wrapping_mul(0xbf58_476d_1ce4_e5b9)
            .rotate_left(26)
    })
}

/// The shard of a state, from bits of its hash that the table does not use.
#[inline]
pub(super) fn of(state: &[u64]) -> usize {
    (hash(state) >> 48) as usize % SHARDS
}

/// Unlike `==`, this does not call out of line for a word or two.
#[inline]
pub(crate) fn same(a: &[u64], b: &[u64]) -> bool {
    a.iter().zip(b).all(|(a, b)| a == b)
}

/// Successors by shard, as the records of a [`Shard`].
pub(super) struct Sorted {
    records: [Vec<u64>; SHARDS],
    pub target: Option<Id>,
}

impl Default for Sorted {
    fn default() -> Sorted {
        Sorted { records: [const { Vec::new() }; SHARDS], target: None }
    }
}

impl Sorted {
    pub fn clear(&mut self) {
        self.records.iter_mut().for_each(Vec::clear);
        self.target = None;
    }

    #[inline]
    pub fn push(&mut self, state: &[u64], parent: Id, distance: u32) {
        append(&mut self.records[of(state)], state, parent, distance);
    }

    pub fn bytes(&self) -> usize {
        self.records.iter().map(|records| 8 * records.capacity()).sum()
    }
}

#[inline]
fn append(records: &mut Vec<u64>, state: &[u64], parent: Id, distance: u32) {
    records.push(u64::from(distance) << 32 | u64::from(parent.0));
    state.iter().for_each(|&word| records.push(word));
}

pub(super) struct Shard {
    number: u32,
    /// The words of a record: one for the state's distance and parent, and then its own.
    size: usize,
    records: Vec<u64>,
    table: HashTable<u32>,
    /// The states to expand at each distance. One that has since come nearer is listed twice.
    waiting: BTreeMap<u32, Vec<u32>>,
}

impl Shard {
    pub fn new(number: usize, width: usize) -> Shard {
        let (records, table, waiting) = Default::default();
        Shard { number: number as u32, size: width + 1, records, table, waiting }
    }

    pub fn absorb(&mut self, successors: &Sorted) {
        for record in successors.records[self.number as usize].chunks_exact(self.size) {
            self.add(&record[1..], Id(record[0] as u32), (record[0] >> 32) as u32);
        }
    }

    #[inline]
    pub fn add(&mut self, state: &[u64], parent: Id, distance: u32) {
        let (size, count, records) = (self.size, self.table.len() as u32, &mut self.records);
        let stored = |index: &u32| &records[*index as usize * size..][1..size];
        let index = match self.table.entry(
            hash(state),
            |it| same(stored(it), state),
            |it| hash(stored(it)),
        ) {
            Entry::Vacant(entry) => {
                append(records, state, parent, distance);
                *entry.insert(count).get()
            }
            Entry::Occupied(entry) => {
                let head = &mut records[*entry.get() as usize * size];
                if *head >> 32 <= u64::from(distance) {
                    return;
                }
                *head = u64::from(distance) << 32 | u64::from(parent.0);
                *entry.get()
            }
        };
        self.waiting.entry(distance).or_default().push(index);
    }

    pub fn find(&self, state: &[u64]) -> Option<usize> {
        let is_it = |index: &u32| same(&self.record(*index as usize)[1..], state);
        self.table.find(hash(state), is_it).map(|&index| index as usize)
    }

    pub fn nearest(&self) -> Option<u32> {
        self.waiting.keys().next().copied()
    }

    /// Moves the states that wait at a distance to a list.
    pub fn take(&mut self, distance: u32, list: &mut Vec<Id>) {
        let waiting = self.waiting.remove(&distance).into_iter().flatten();
        let current =
            waiting.filter(|&it| self.record(it as usize)[0] >> 32 == u64::from(distance));
        list.extend(current.map(|index| Id(index << SHARD_BITS | self.number)));
    }

    fn record(&self, index: usize) -> &[u64] {
        &self.records[index * self.size..][..self.size]
    }

    pub fn state(&self, id: Id) -> &[u64] {
        &self.record(id.index())[1..]
    }

    pub fn parent(&self, id: Id) -> Id {
        Id(self.record(id.index())[0] as u32)
    }

    pub fn states(&self) -> impl Iterator<Item = &[u64]> {
        self.records.chunks_exact(self.size).map(|record| &record[1..])
    }

    pub fn count(&self) -> usize {
        self.table.len()
    }

    /// Whether another batch could add more states than an [`Id`] can number.
    pub fn is_full(&self) -> bool {
        self.count() > (1 << (32 - SHARD_BITS)) - super::BATCH_WORDS
    }

    pub fn bytes(&self) -> usize {
        let waiting: usize = self.waiting.values().map(Vec::len).sum();
        8 * self.records.len() + self.table.allocation_size() + 4 * waiting
    }
}
