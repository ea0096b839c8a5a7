//! A growing set of messages that finds those which match a pattern, without looking at the others.
//!
//! A pattern such as `aenc((na, ?nb), pk(a))` is split into a skeleton, `aenc((_, ?nb), _)`, and the
//! values that stand in its holes. All copies of a thread share the skeleton, and each message is
//! filed once under it, by what it has in the holes.

use super::{Budget, Env, Node, Slot, Sym, TermId, Terms};
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::RefCell;
use std::rc::Rc;

/// Messages in the order in which they were added. Keeping one makes the next look-up copy it.
pub type Matches = Rc<Vec<TermId>>;

pub struct Ledger<'a> {
    terms: &'a Terms,
    budget: &'a Budget,
    messages: IndexSet<TermId, FxBuildHasher>,
    /// One for each skeleton that has been asked about.
    tables: RefCell<FxHashMap<TermId, Table>>,
}

#[derive(Default)]
struct Table {
    /// How many of the messages have been looked at.
    filed: usize,
    /// Those that match the skeleton, by the values in its holes.
    matches: FxHashMap<Vec<TermId>, Matches>,
}

impl<'a> Ledger<'a> {
    /// Look-ups are charged to `budget`, but are answered even when it has run out.
    pub fn new(terms: &'a Terms, budget: &'a Budget) -> Self {
        Ledger { terms, budget, messages: IndexSet::default(), tables: RefCell::default() }
    }

    pub fn insert(&mut self, message: TermId) {
        self.messages.insert(message);
    }

    pub fn all(&self) -> &IndexSet<TermId, FxBuildHasher> {
        &self.messages
    }

    /// The messages for which [`Terms::matched`] succeeds.
    pub fn matching(&self, pattern: TermId, env: &Env) -> Matches {
        let terms = self.terms;
        self.budget.charge(terms.size(pattern));
        let mut split = Split { terms, env, bound: Vec::new(), holes: Vec::new() };
        if split.is_known(pattern) {
            let found = terms.eval(pattern, env).filter(|it| self.messages.contains(it));
            return Rc::new(Vec::from_iter(found));
        }
        let Some(skeleton) = split.skeleton(pattern) else { return Matches::default() };
        let mut tables = self.tables.borrow_mut();
        let table = tables.entry(skeleton).or_default();
        self.budget.charge(self.messages.len() - table.filed);
        for &message in &self.messages[table.filed..] {
            if let Some(env) = terms.matched(skeleton, message, &Env::default()) {
                let holes = (0..split.holes.len()).filter_map(|number| env.get(hole(number)));
                Rc::make_mut(table.matches.entry(holes.collect()).or_default()).push(message);
            }
        }
        table.filed = self.messages.len();
        table.matches.get(&split.holes).cloned().unwrap_or_default()
    }
}

/// A variable that no thread has.
fn hole(number: usize) -> Slot {
    Slot::MAX - number as Slot
}

/// Takes the known parts out of a pattern, from left to right.
struct Split<'a> {
    terms: &'a Terms,
    env: &'a Env,
    /// The variables that the pattern has bound so far.
    bound: Vec<Slot>,
    holes: Vec<TermId>,
}

impl Split<'_> {
    /// Whether the value of a part does not depend on the message.
    fn is_known(&self, part: TermId) -> bool {
        let mut is_known = !self.terms.binds(part) && !self.terms.is_vague(part);
        if is_known && !self.bound.is_empty() {
            self.terms.walk(part, &mut |_, node| {
                is_known &= !matches!(node, Node::Var(slot, _) if self.bound.contains(slot));
            });
        }
        is_known
    }

    /// `None` if a known part has no value, so that nothing matches.
    fn skeleton(&mut self, part: TermId) -> Option<TermId> {
        let terms = self.terms;
        if self.is_known(part) {
            self.holes.push(terms.eval(part, self.env)?);
            return Some(terms.intern(Node::Bind(hole(self.holes.len() - 1), Sym::MSG)));
        }
        Some(match terms.node(part) {
            Node::Bind(slot, _) => {
                self.bound.push(slot);
                part
            }
            Node::App(function, args) => {
                let args = args.iter().map(|&arg| self.skeleton(arg)).collect::<Option<_>>()?;
                terms.intern(Node::App(function, args))
            }
            // A message does not show the operands of arithmetic, so they stay in the skeleton.
            _ => terms.rewrite(part, &mut |node| match *node {
                Node::Var(slot, _) if !self.bound.contains(&slot) => {
                    self.env.get(slot).map(|value| terms.node(value))
                }
                _ => None,
            }),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    fn random_term(terms: &Terms, random: &mut ChaCha8Rng, depth: u32, is_open: bool) -> TermId {
        let variable = |slot| terms.intern(Node::Var(slot, Sym::INT));
        let (number, slot) = (random.random_range(0..3), random.random_range(0..3));
        let kind = random.random_range(if is_open { 0 } else { 5 }..if depth > 0 { 14 } else { 6 });
        let mut part = || random_term(terms, random, depth - 1, is_open);
        match kind {
            0 => variable(slot),
            1 => terms.intern(Node::Bind(slot, Sym::INT)),
            2 => terms.intern(Node::Bind(slot, Sym::MSG)),
            3 => terms.intern(Node::Computed(Sym::DIVIDE, variable(slot), variable(number))),
            4 => terms.intern(Node::Unknown(Sym::INT)),
            5 => terms.intern(Node::Int(number.into())),
            6 | 7 => terms.app(Sym::of_primitive("hash"), &[part()]),
            _ => terms.app(Sym::PAIR, &[part(), part()]),
        }
    }

    #[test]
    fn it_finds_what_a_scan_finds() {
        let (terms, budget) = (Terms::default(), Budget::new(u64::MAX));
        let (mut ledger, mut random) = (Ledger::new(&terms, &budget), ChaCha8Rng::seed_from_u64(1));
        let mut several = 0;
        for round in 0..3_000 {
            ledger.insert(random_term(&terms, &mut random, round % 3, false));
            let (pattern, mut env) = (random_term(&terms, &mut random, 2, true), Env::default());
            (0..3).for_each(|slot| env.set(slot, random_term(&terms, &mut random, 0, false)));
            let all = ledger.all().iter().copied();
            let scanned: Vec<_> =
                all.filter(|&it| terms.matched(pattern, it, &env).is_some()).collect();
            several += usize::from(scanned.len() > 1);
            assert_eq!(*ledger.matching(pattern, &env), scanned);
        }
        assert!(several > 1_000, "{several}");
    }
}
