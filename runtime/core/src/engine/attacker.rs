//! What the penetrator strands can make from a set of messages.

use super::{Model, Node, Sym, TermId};
use crate::theory::{Access, Lock, Maker};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::collections::BTreeSet;

/// The attacker's messages, closed under taking apart and decrypting.
pub struct Knowledge<'a> {
    model: &'a Model,
    /// In the order in which they were found, each with what it was taken out of.
    parts: IndexMap<TermId, Option<Opening>, FxBuildHasher>,
    /// What it may pass on but not make.
    barred: &'a [TermId],
    /// For a term that it lacks, the positions of the parts whose keys have that term in them.
    sealed: FxHashMap<TermId, Vec<usize>>,
}

/// A message that is taken apart, with the key if that needs one.
#[derive(Clone, Copy, Debug)]
pub struct Opening {
    pub message: TermId,
    pub key: Option<TermId>,
}

impl<'a> Knowledge<'a> {
    pub fn new(model: &'a Model, messages: impl Iterator<Item = TermId>) -> Knowledge<'a> {
        Knowledge::without(model, &[], messages)
    }

    /// The knowledge of an attacker that originates none of the `barred` terms.
    pub fn without(
        model: &'a Model,
        barred: &'a [TermId],
        messages: impl Iterator<Item = TermId>,
    ) -> Knowledge<'a> {
        let is_free = |&known: &TermId| !barred.iter().any(|&it| model.carries(known, it));
        let given = model.known.iter().copied().filter(is_free).chain(messages);
        let parts = given.map(|message| (message, None)).collect();
        let mut knowledge = Knowledge { model, parts, barred, sealed: FxHashMap::default() };
        knowledge.open((0..knowledge.parts.len()).collect());
        knowledge
    }

    /// Adds a message, and all that can be taken out of the others with it.
    pub fn learn(&mut self, message: TermId) {
        let mut untried = BTreeSet::new();
        self.add(message, None, &mut untried);
        self.open(untried);
    }

    /// Takes apart the parts at these positions and all that they lead to, in passes from the oldest.
    fn open(&mut self, mut untried: BTreeSet<usize>) {
        while !untried.is_empty() {
            let mut pass = 0..self.parts.len();
            while let Some(&index) = untried.range(pass.clone()).next() {
                untried.remove(&index);
                pass.start = index + 1;
                let message = *self.parts.get_index(index).expect("parts only grow").0;
                let (inside, key) = self.model.contents(message);
                if let Some(key) = key.filter(|&key| !self.derives(key)) {
                    self.wait_for(key, index);
                    continue;
                }
                for part in inside {
                    self.add(part, Some(Opening { message, key }), &mut untried);
                }
            }
        }
    }

    fn add(&mut self, part: TermId, opening: Option<Opening>, untried: &mut BTreeSet<usize>) {
        if !self.parts.contains_key(&part) {
            untried.insert(self.parts.insert_full(part, opening).0);
            untried.extend(self.sealed.remove(&part).into_iter().flatten());
        }
    }

    /// A key that it cannot make stays so until it finds the key, or the first piece that it lacks.
    fn wait_for(&mut self, key: TermId, index: usize) {
        self.sealed.entry(key).or_default().push(index);
        if let Node::App(_, pieces) = self.model.terms.node(key)
            && let Some(&piece) = pieces.iter().find(|&&piece| !self.derives(piece))
        {
            self.wait_for(piece, index);
        }
    }

    /// Its parts in the order in which they were found, without the first so many.
    pub fn parts_from(&self, first: usize) -> impl Iterator<Item = TermId> {
        self.parts[first..].keys().copied()
    }

    /// When a part was found, and in what. That message and its key need only earlier parts.
    pub fn found(&self, part: TermId) -> Option<(usize, Option<Opening>)> {
        self.parts.get_full(&part).map(|(index, _, &opening)| (index, opening))
    }

    /// Whether the attacker can send the message.
    pub fn derives(&self, message: TermId) -> bool {
        self.builds(message, &|part| self.parts.contains_key(&part))
    }

    /// Whether it can put the message together from its own values and the parts that it `has`.
    pub fn builds(&self, message: TermId, has: &impl Fn(TermId) -> bool) -> bool {
        if has(message) {
            return true;
        }
        let is_attacker = |&agent: &TermId| {
            self.model.attacker.is_some_and(|a| self.model.agents[a].term == agent)
        };
        !self.barred.contains(&message)
            && match self.model.terms.node(message) {
                Node::Int(_) => true,
                Node::Atom(name) => !self.model.is_private(name),
                // `Nonce#1`, `Key#1`, … are the values that no thread made.
                Node::Fresh { label, ty, .. } => label == ty,
                Node::App(Sym::INV, key) => {
                    matches!(self.model.terms.node(key[0]), Node::Fresh { label, ty, .. } if label == ty)
                }
                Node::App(function, args) => {
                    let may_apply = match self.model.semantics(function).maker {
                        Maker::Anyone => true,
                        Maker::Owner => args.iter().any(is_attacker),
                        Maker::Nobody => false,
                    };
                    may_apply && args.iter().all(|&arg| self.builds(arg, has))
                }
                _ => false,
            }
    }
}

impl Model {
    /// What can be taken out of a message, and the key that it takes.
    fn contents(&self, message: TermId) -> (Vec<TermId>, Option<TermId>) {
        let Node::App(function, args) = self.terms.node(message) else { return (Vec::new(), None) };
        match self.semantics(function).access {
            Access::Transparent => (args.to_vec(), None),
            Access::Sealed(Lock::Open) => (vec![args[0]], None),
            Access::Sealed(Lock::SameKey) => (vec![args[0]], Some(args[1])),
            Access::Sealed(Lock::InverseKey) => (vec![args[0]], Some(self.terms.inverse(args[1]))),
            Access::Opaque => (Vec::new(), None),
        }
    }

    /// Whether someone with every key could take `part` out of the message.
    pub fn carries(&self, message: TermId, part: TermId) -> bool {
        message == part || self.contents(message).0.into_iter().any(|it| self.carries(it, part))
    }
}
