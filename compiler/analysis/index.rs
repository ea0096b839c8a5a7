//! Finds the stored terms that may equal a given one, without looking at the others.
//!
//! It is a discrimination tree over terms with unknown parts, on both sides.

use rustc_hash::FxHashMap;
use strandc_runtime::engine::{Budget, Exhausted, Node, Sym, TermId, Terms};

/// Only this many symbols of a term tell it apart in the tree. The rest are compared afterwards.
const SYMBOLS: usize = 32;

/// Branches and entries are kept in two lists and linked by their positions, since a large program
/// has one of each for almost every step.
pub(super) struct Index<T> {
    branches: Vec<Branch>,
    entries: Vec<Entry<T>>,
    children: FxHashMap<(Position, Key), Position>,
}

type Position = u32;

/// The end of a chain of branches or entries.
const END: Position = Position::MAX;

#[derive(Clone, Copy)]
struct Branch {
    /// That of the key which leads to it.
    arity: u32,
    next_sibling: Position,
    children: Chain,
    entries: Chain,
}

struct Entry<T> {
    item: (TermId, T),
    next: Position,
}

#[derive(Clone, Copy)]
struct Chain {
    first: Position,
    last: Position,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Anything,
    Leaf(TermId),
    App(Sym, u32),
}

impl Branch {
    fn new(arity: u32) -> Branch {
        let empty = Chain { first: END, last: END };
        Branch { arity, next_sibling: END, children: empty, entries: empty }
    }
}

impl Chain {
    /// Gives the position that was last, and must now be linked to the new one.
    fn push(&mut self, new: Position) -> Option<usize> {
        if self.first == END {
            self.first = new;
        }
        Some(std::mem::replace(&mut self.last, new)).filter(|&it| it != END).map(|it| it as usize)
    }
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        Index { branches: vec![Branch::new(0)], entries: Vec::new(), children: Default::default() }
    }
}

impl<T> Index<T> {
    pub(super) fn insert(&mut self, terms: &Terms, term: TermId, value: T) {
        let mut at = 0;
        for (key, _) in keys(terms, term) {
            at = *self.children.entry((at, key)).or_insert_with(|| {
                let child = self.branches.len() as Position;
                self.branches.push(Branch::new(if let Key::App(_, it) = key { it } else { 0 }));
                if let Some(sibling) = self.branches[at as usize].children.push(child) {
                    self.branches[sibling].next_sibling = child;
                }
                child
            });
        }
        let entry = self.entries.len() as Position;
        self.entries.push(Entry { item: (term, value), next: END });
        if let Some(previous) = self.branches[at as usize].entries.push(entry) {
            self.entries[previous].next = entry;
        }
    }

    /// As [`Index::overlapping`], with no bound on the work.
    pub(super) fn all_overlapping(&self, terms: &Terms, term: TermId) -> Vec<&(TermId, T)> {
        self.overlapping(terms, term, &Budget::new(u64::MAX)).expect("the budget is unlimited")
    }

    pub(super) fn overlapping(
        &self,
        terms: &Terms,
        term: TermId,
        budget: &Budget,
    ) -> Result<Vec<&(TermId, T)>, Exhausted> {
        let keys = keys(terms, term);
        let mut found = Vec::new();
        let mut waiting = vec![Task::Visit { at: 0, position: 0, skip: 0 }];
        while let Some(task) = waiting.pop() {
            let (at, position, skip) = match task {
                Task::Visit { at, position, skip } => (at, position, skip),
                Task::Skip { child: END, .. } => continue,
                Task::Skip { child, position, skip } => {
                    let Branch { arity, next_sibling, .. } = self.branches[child as usize];
                    waiting.push(Task::Skip { child: next_sibling, position, skip });
                    (child, position, skip - 1 + arity)
                }
            };
            budget.spend(1)?;
            let Branch { children, entries, .. } = self.branches[at as usize];
            match keys.get(position) {
                _ if skip > 0 => waiting.push(Task::Skip { child: children.first, position, skip }),
                None => {
                    let mut next = entries.first;
                    while let Some(entry) = self.entries.get(next as usize) {
                        budget.spend(1)?;
                        found.extend(terms.overlap(entry.item.0, term).then_some(&entry.item));
                        next = entry.next;
                    }
                }
                Some((Key::Anything, _)) => {
                    waiting.push(Task::Visit { at, position: position + 1, skip: 1 });
                }
                Some(&(key, end)) => {
                    for (key, position) in [(Key::Anything, end), (key, position + 1)] {
                        let child = self.children.get(&(at, key));
                        waiting.extend(child.map(|&at| Task::Visit { at, position, skip: 0 }));
                    }
                }
            }
        }
        Ok(found)
    }
}

/// What is left of a look-up. `position` is in the keys of the term that is looked for, and `skip`
/// stored subterms must be passed over before it.
enum Task {
    Visit {
        at: Position,
        position: usize,
        skip: u32,
    },
    /// Passes over the key of a branch, and then over that of each later sibling.
    Skip {
        child: Position,
        position: usize,
        skip: u32,
    },
}

/// The symbols of a term from the left, each with the position after its subterm.
fn keys(terms: &Terms, term: TermId) -> Vec<(Key, usize)> {
    fn add(terms: &Terms, term: TermId, keys: &mut Vec<(Key, usize)>) {
        let position = keys.len();
        keys.push((Key::Anything, 0));
        let key = match terms.node(term) {
            Node::Unknown(_) => Key::Anything,
            _ if position >= SYMBOLS => Key::Anything,
            Node::App(function, args) => {
                args.iter().for_each(|&arg| add(terms, arg, keys));
                Key::App(function, args.len() as u32)
            }
            _ => Key::Leaf(term),
        };
        keys[position] = (key, keys.len());
    }
    let mut keys = Vec::with_capacity(terms.size(term).min(SYMBOLS));
    add(terms, term, &mut keys);
    keys
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    fn random_term(terms: &Terms, random: &mut ChaCha8Rng, depth: u32) -> TermId {
        match random.random_range(0..if depth == 0 { 3 } else { 12 }) {
            0 => terms.intern(Node::Unknown(Sym::MSG)),
            kind @ 1..3 => terms.intern(Node::Int(kind)),
            3 => terms.app(terms.sym("hash"), &[random_term(terms, random, depth - 1)]),
            _ => terms.app(Sym::PAIR, &[(); 2].map(|()| random_term(terms, random, depth - 1))),
        }
    }

    #[test]
    fn it_finds_what_a_scan_finds() {
        let (terms, mut random) = (Terms::default(), ChaCha8Rng::seed_from_u64(1));
        let all: Vec<TermId> = (0..400).map(|n| random_term(&terms, &mut random, n % 7)).collect();
        assert!(all.iter().any(|&term| terms.size(term) > SYMBOLS));
        let mut index = Index::default();
        all.iter().enumerate().for_each(|(position, &term)| index.insert(&terms, term, position));
        for &term in &all {
            let found = index.all_overlapping(&terms, term);
            let mut found: Vec<usize> = found.iter().map(|entry| entry.1).collect();
            found.sort_unstable();
            let scanned = (0..all.len()).filter(|&other| terms.overlap(all[other], term));
            assert_eq!(found, scanned.collect::<Vec<_>>());
        }
    }
}
