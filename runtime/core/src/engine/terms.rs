//! Interned terms: equal terms have one number, so comparing and hashing them costs nothing.

use crate::theory::{PRIMITIVES, Primitive, Sym};
use crate::{Name, Term};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::cell::{Cell, RefCell};
use std::sync::Arc;

/// The names of a program's symbols, for threads that cannot share its [`Terms`].
#[derive(Clone)]
pub struct Names(Arc<[Name]>);

impl Names {
    pub fn get(&self, sym: Sym) -> Name {
        self.0[sym.0 as usize].clone()
    }
}

/// An interned term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(u32);

/// The number of a variable in its thread.
pub type Slot = u32;

/// The top of a term. The `Sym` beside a slot is the variable's type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Atom(Sym),
    Int(i64),
    /// A constructor or function applied. A tuple is nested pairs.
    App(Sym, Arc<[TermId]>),
    /// The `serial`th value of its label to be sent.
    Fresh {
        label: Sym,
        serial: u32,
        ty: Sym,
    },
    /// A fresh value that has not been sent, and so has no number yet. It never leaves its thread.
    Unsent {
        label: Sym,
        edge: usize,
        ty: Sym,
    },
    Var(Slot, Sym),
    Bind(Slot, Sym),
    /// Arithmetic, or the index of an agent.
    Computed(Sym, TermId, TermId),
    /// Some value of a type. Only the static analysis makes these.
    Unknown(Sym),
}

/// What is known of a term without walking it.
#[derive(Clone, Copy, Default)]
pub(super) struct Summary {
    pub depth: u32,
    pub size: u32,
    /// It has variables or computed parts.
    pub open: bool,
    pub binds: bool,
    pub computes: bool,
    pub unsent: bool,
    pub unknown: bool,
}

/// The table of terms and names. It only grows, so it is shared and filled through `&self`.
pub struct Terms {
    names: RefCell<IndexSet<Name, FxBuildHasher>>,
    nodes: RefCell<IndexMap<Node, Summary, FxBuildHasher>>,
    /// The type of each atom and the result type of each function, where that is not `Msg`.
    types: FxHashMap<Sym, Sym>,
    /// The inverse of an atom, or with `true` of a function.
    pub(super) inverses: FxHashMap<(Sym, bool), Sym>,
    pub(super) overflowed: Cell<bool>,
}

impl Default for Terms {
    fn default() -> Terms {
        let pair = |it: &Primitive| {
            Some(((Sym::of_primitive(it.name), true), Sym::of_primitive(it.inverse?)))
        };
        Terms {
            names: RefCell::new(Sym::built_in_names().map(Name::from).collect()),
            nodes: RefCell::default(),
            types: FxHashMap::default(),
            inverses: PRIMITIVES.iter().filter_map(pair).collect(),
            overflowed: Cell::new(false),
        }
    }
}

impl Terms {
    pub fn sym(&self, name: &str) -> Sym {
        let mut names = self.names.borrow_mut();
        let index = names.get_index_of(name).unwrap_or_else(|| names.insert_full(name.into()).0);
        Sym(index as u32)
    }

    /// Takes its name from something built in, for a program that declares the name itself.
    pub(super) fn retire(&mut self, sym: Sym) {
        let hidden = format!("built-in {}", self.name(sym));
        let renamed = self.names.get_mut().replace_index(sym.0 as usize, hidden.into());
        debug_assert!(renamed.is_ok());
    }

    pub fn name(&self, sym: Sym) -> Name {
        self.names.borrow()[sym.0 as usize].clone()
    }

    pub fn names(&self) -> Names {
        Names(self.names.borrow().iter().cloned().collect())
    }

    pub fn intern(&self, node: Node) -> TermId {
        if let Some(index) = self.nodes.borrow().get_index_of(&node) {
            return TermId(index as u32);
        }
        let mut summary = Summary {
            size: 1,
            open: matches!(node, Node::Var(..) | Node::Bind(..) | Node::Computed(..)),
            binds: matches!(node, Node::Bind(..)),
            computes: matches!(node, Node::Computed(..)),
            unsent: matches!(node, Node::Unsent { .. }),
            unknown: matches!(node, Node::Unknown(_)),
            depth: 0,
        };
        node.for_each_child(|child| {
            let child = self.summary(child);
            summary.depth = summary.depth.max(child.depth + 1);
            summary.size = summary.size.saturating_add(child.size);
            summary.open |= child.open;
            summary.binds |= child.binds;
            summary.computes |= child.computes;
            summary.unsent |= child.unsent;
            summary.unknown |= child.unknown;
        });
        TermId(self.nodes.borrow_mut().insert_full(node, summary).0 as u32)
    }

    pub fn atom(&self, name: &str) -> TermId {
        self.intern(Node::Atom(self.sym(name)))
    }

    pub fn app(&self, function: Sym, args: &[TermId]) -> TermId {
        self.intern(Node::App(function, args.into()))
    }

    pub fn node(&self, term: TermId) -> Node {
        let nodes = self.nodes.borrow();
        nodes.get_index(term.0 as usize).expect("terms are never removed").0.clone()
    }

    pub(super) fn summary(&self, term: TermId) -> Summary {
        self.nodes.borrow()[term.0 as usize]
    }

    pub fn depth(&self, term: TermId) -> u32 {
        self.summary(term).depth
    }

    pub fn size(&self, term: TermId) -> usize {
        self.summary(term).size as usize
    }

    /// Whether the pattern binds a variable.
    pub fn binds(&self, term: TermId) -> bool {
        self.summary(term).binds
    }

    /// Whether the term has arithmetic in it.
    pub fn computes(&self, term: TermId) -> bool {
        self.summary(term).computes
    }

    /// Whether the value has an [`Node::Unknown`] part.
    pub fn is_vague(&self, term: TermId) -> bool {
        self.summary(term).unknown
    }

    pub(super) fn declare(&mut self, symbol: Sym, ty: Sym) {
        self.types.insert(symbol, ty);
    }

    pub fn type_of(&self, term: TermId) -> Sym {
        match self.node(term) {
            Node::App(Sym::PAIR, _) => Sym::MSG,
            Node::App(Sym::INV, key) => self.type_of(key[0]),
            Node::App(function, _) if let Some(primitive) = function.primitive() => {
                primitive.result
            }
            Node::Atom(symbol) | Node::App(symbol, _) => {
                self.types.get(&symbol).copied().unwrap_or(Sym::MSG)
            }
            Node::Computed(Sym::INDEX, ..) => Sym::AGENT,
            Node::Int(_) | Node::Computed(..) => Sym::INT,
            Node::Fresh { ty, .. }
            | Node::Unsent { ty, .. }
            | Node::Var(_, ty)
            | Node::Bind(_, ty)
            | Node::Unknown(ty) => ty,
        }
    }

    /// Calls `visit` on the term and its subterms, outermost first and left to right.
    pub fn walk(&self, term: TermId, visit: &mut impl FnMut(TermId, &Node)) {
        let node = self.node(term);
        visit(term, &node);
        node.for_each_child(|child| self.walk(child, visit));
    }

    /// The variables that a pattern binds, left to right.
    pub fn binders(&self, pattern: TermId) -> Vec<Slot> {
        let mut slots = Vec::new();
        if self.binds(pattern) {
            self.walk(pattern, &mut |_, node| {
                if let Node::Bind(slot, _) = node {
                    slots.push(*slot);
                }
            });
        }
        slots
    }

    /// Rebuilds the term, left to right, with what `replace` gives in place of a subterm.
    pub fn rewrite(&self, term: TermId, replace: &mut impl FnMut(&Node) -> Option<Node>) -> TermId {
        let node = self.node(term);
        let rewritten = match (replace(&node), node) {
            (Some(replacement), _) => replacement,
            (None, Node::App(Sym::INV, key)) => return self.inverse(self.rewrite(key[0], replace)),
            (None, Node::App(function, args)) => {
                Node::App(function, args.iter().map(|&arg| self.rewrite(arg, replace)).collect())
            }
            (None, Node::Computed(op, left, right)) => {
                Node::Computed(op, self.rewrite(left, replace), self.rewrite(right, replace))
            }
            (None, _) => return term,
        };
        self.intern(rewritten)
    }

    /// A value as a tree.
    pub fn value(&self, value: TermId) -> Term {
        self.tree(value, &|_| "_".into())
    }

    /// A term as a tree, with the names that `variable` gives.
    pub fn tree(&self, term: TermId, variable: &impl Fn(Slot) -> Name) -> Term {
        let all = |args: &[TermId]| -> Vec<Term> {
            args.iter().map(|&arg| self.tree(arg, variable)).collect()
        };
        match self.node(term) {
            Node::Atom(name) | Node::Unsent { label: name, .. } => Term::Atom(self.name(name)),
            Node::Int(value) => Term::Int(value),
            Node::App(Sym::PAIR, args) => Term::tuple(all(&args)),
            Node::App(function, args) => Term::op(self.name(function), all(&args)),
            Node::Computed(op, left, right) => Term::op(self.name(op), all(&[left, right])),
            Node::Fresh { label, serial, .. } => {
                Term::atom(format!("{}#{serial}", self.name(label)))
            }
            Node::Var(slot, _) => Term::Var { var: variable(slot) },
            Node::Bind(slot, _) => Term::Bind { bind: variable(slot) },
            Node::Unknown(_) => Term::var("_"),
        }
    }

    /// Whether a value has outgrown the limits since the last call. The step that would have made
    /// it was not taken, so a search that sees this is incomplete.
    pub fn take_overflow(&self) -> bool {
        self.overflowed.take()
    }
}

impl Node {
    fn for_each_child(&self, mut visit: impl FnMut(TermId)) {
        match self {
            Node::App(_, args) => args.iter().copied().for_each(visit),
            Node::Computed(_, left, right) => {
                visit(*left);
                visit(*right);
            }
            _ => {}
        }
    }
}
