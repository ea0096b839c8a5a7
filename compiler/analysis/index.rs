//! Finds the stored terms that may equal a given one, without looking at the others.
//!
//! It is a discrimination tree over terms with unknown parts, on both sides.

use rustc_hash::FxHashMap;
use strandc_runtime::engine::{Budget, Exhausted, Node, Sym, TermId, Terms};

/// Only this many symbols of a term tell it apart in the tree. The rest are compared afterwards.
const SYMBOLS: usize = 32;

pub(super) struct Index<T> {
    branches: Vec<Branch<T>>,
    children: FxHashMap<(usize, Key), usize>,
}

struct Branch<T> {
    /// The arity of each child's key, and the child.
    children: Vec<(usize, usize)>,
    entries: Vec<(TermId, T)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    Anything,
    Leaf(TermId),
    App(Sym, usize),
}

impl<T> Default for Index<T> {
    fn default() -> Self {
        let root = Branch { children: Vec::new(), entries: Vec::new() };
        Index { branches: vec![root], children: FxHashMap::default() }
    }
}

impl<T> Index<T> {
    pub(super) fn insert(&mut self, terms: &Terms, term: TermId, value: T) {
        let mut at = 0;
        for (key, _) in keys(terms, term) {
            at = *self.children.entry((at, key)).or_insert_with(|| {
                let child = self.branches.len();
                let arity = if let Key::App(_, arity) = key { arity } else { 0 };
                self.branches[at].children.push((arity, child));
                self.branches.push(Branch { children: Vec::new(), entries: Vec::new() });
                child
            });
        }
        self.branches[at].entries.push((term, value));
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
        // A branch, a position in `keys`, and how many stored subterms are still to be skipped.
        let mut waiting = vec![(0, 0, 0)];
        while let Some((at, position, skip)) = waiting.pop() {
            let Branch { children, entries } = &self.branches[at];
            budget.spend(1 + entries.len())?;
            match keys.get(position) {
                _ if skip > 0 => waiting.extend(
                    children.iter().rev().map(|&(arity, to)| (to, position, skip - 1 + arity)),
                ),
                None => found.extend(entries.iter().filter(|it| terms.overlap(it.0, term))),
                Some((Key::Anything, _)) => waiting.push((at, position + 1, 1)),
                Some(&(key, end)) => {
                    for (key, next) in [(Key::Anything, end), (key, position + 1)] {
                        waiting.extend(self.children.get(&(at, key)).map(|&to| (to, next, 0)));
                    }
                }
            }
        }
        Ok(found)
    }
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
                Key::App(function, args.len())
            }
            _ => Key::Leaf(term),
        };
        keys[position] = (key, keys.len());
    }
    let mut keys = Vec::new();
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
            3 => terms.app(Sym::HASH, &[random_term(terms, random, depth - 1)]),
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
