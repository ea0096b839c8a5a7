//! A loaded program: its agents, their threads, and the values that its terms range over.

use super::{Node, Op, Sym, TermId, Terms, Thread};
use crate::ir::SymbolKind;
use crate::theory::Semantics;
use crate::{Event, Name, Step, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// The position of an agent in [`Model::agents`].
pub type AgentId = usize;
/// The position of a thread in [`Model::threads`].
pub type ThreadId = usize;

/// A valid program of any form, ready to run.
#[derive(Default)]
pub struct Model {
    pub terms: Terms,
    /// The agents, with a few members in place of each `P[*]`.
    pub agents: Vec<Agent>,
    pub threads: Vec<Thread>,
    pub attacker: Option<AgentId>,
    /// What the attacker has at the start, beyond what is public and its own keys.
    pub(super) known: Vec<TermId>,
    pub(super) agent_ids: FxHashMap<Name, AgentId>,
    pub(super) kinds: FxHashMap<Sym, SymbolKind>,
    /// The names under which labels and assumptions pass for claims.
    pub(super) asides: FxHashSet<Sym>,
    /// The claims for which it matters how often a copy passes them.
    pub injective_claims: FxHashSet<Sym>,
    /// Whether some value is assumed to originate in one copy only. It then matters what a copy has
    /// received before it sends.
    pub assumes_unique: bool,
    /// The type of the values of each fresh label.
    pub(super) labels: FxHashMap<Sym, Sym>,
    /// The values that `any` picks from: all of a finite type, a sample of any other.
    pub(super) values: FxHashMap<Sym, Vec<TermId>>,
    pub(super) finite_types: FxHashSet<Sym>,
}

pub struct Agent {
    pub name: Name,
    pub term: TermId,
    /// Its position in the IR's list of agents.
    pub source: usize,
    /// Whether it is one of the unboundedly many members of a `P[*]`.
    pub is_member: bool,
    /// Whether it can be delivered a message that no thread waits for.
    pub listens: bool,
    pub threads: Vec<ThreadId>,
}

impl Model {
    pub fn agent(&self, name: &str) -> Option<AgentId> {
        self.agent_ids.get(name).copied()
    }

    /// A thread for each automaton or strand. The members of `P[*]` are alike, and the first stands
    /// for all.
    pub fn first_threads(&self) -> impl Iterator<Item = ThreadId> {
        let is_first =
            |&id: &ThreadId| id == 0 || self.threads[id - 1].source != self.threads[id].source;
        (0..self.threads.len()).filter(is_first)
    }

    pub fn values_of(&self, ty: Sym) -> &[TermId] {
        self.values.get(&ty).map_or(&[], Vec::as_slice)
    }

    /// Whether [`Model::values_of`] has every value of the type.
    pub fn is_finite(&self, ty: Sym) -> bool {
        self.finite_types.contains(&ty)
    }

    /// A type that the thread takes any value of, and of which the model has only a sample.
    pub fn sampled_type(&self, thread: &Thread) -> Option<Sym> {
        thread.edges.iter().find_map(|edge| match edge.op {
            Op::Any(binder) => Some(self.terms.type_of(binder)).filter(|ty| !self.is_finite(*ty)),
            _ => None,
        })
    }

    /// Whether the attacker lacks this atom at the start.
    pub fn is_private(&self, atom: Sym) -> bool {
        self.kinds.get(&atom) == Some(&SymbolKind::PrivateFunction)
    }

    /// What the attacker can do with the terms of a function.
    pub fn semantics(&self, function: Sym) -> Semantics {
        let declared = || Semantics::of_kind(self.kinds.get(&function).copied());
        function.primitive().map_or_else(declared, |it| it.semantics)
    }

    /// A ground term as a value. A name such as `n#2` is the fresh value that prints so.
    pub fn value(&self, term: &Term) -> TermId {
        let terms = &self.terms;
        match term {
            Term::Atom(name) => terms.intern(self.constant(name)),
            Term::Int(value) => terms.intern(Node::Int(*value)),
            Term::Op { op, args } => {
                self.apply(op, args.iter().map(|arg| self.value(arg)).collect())
            }
            Term::Var { .. } | Term::Bind { .. } => terms.atom(&term.to_string()),
        }
    }

    pub(super) fn constant(&self, name: &str) -> Node {
        let fresh = name.rsplit_once('#').and_then(|(label, serial)| {
            let label = self.terms.sym(label);
            Some(Node::Fresh { label, serial: serial.parse().ok()?, ty: *self.labels.get(&label)? })
        });
        fresh.unwrap_or_else(|| Node::Atom(self.terms.sym(name)))
    }

    pub fn apply(&self, op: &str, args: Vec<TermId>) -> TermId {
        let terms = &self.terms;
        match (terms.sym(op), &args[..]) {
            (Sym::PAIR, [parts @ .., last]) => {
                parts.iter().rfold(*last, |rest, &part| terms.app(Sym::PAIR, &[part, rest]))
            }
            (op, &[left, right]) if (Sym::ADD..=Sym::INDEX).contains(&op) => {
                terms.intern(Node::Computed(op, left, right))
            }
            (function, _) => terms.applied(function, &args),
        }
    }

    pub fn step(&self, agent: AgentId, event: Event<TermId>) -> Step {
        let event = event.map(|&message| self.terms.value(message));
        Step { agent: self.agents[agent].name.clone(), event }
    }
}
