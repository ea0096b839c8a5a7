//! The terms of a program, laid out for unification: flat, and shared by every copy of a thread.

use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::ops::Index;
use strandc_core::theory::{Access, Lock, Maker, Semantics, Sym};

/// The position of a term in its [`Table`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

/// A type, or the honest agents. Any two are disjoint, or one is within the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Of(Sym),
    /// The agents other than the attacker and the untrusted.
    Honest,
}

/// The top of a term. Variables are numbered from the start of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Var(u32),
    /// The inverse of a variable's value.
    Inverse(u32),
    Atom(Sym),
    Int(i64),
    /// The value that a step makes. Each frame has its own.
    Fresh {
        plan: u32,
        step: u32,
    },
    /// A member of `P[*]` is `P[*]` applied to an integer.
    App(Sym),
}

/// How the attacker can make a term, other than by taking it out of a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constructibility {
    /// She has it from the start.
    Public,
    /// She has it exactly when she has all its arguments.
    Transparent,
    /// From its arguments.
    OneWay,
    /// From its arguments, if she is one of them.
    Owned,
    Never,
}

#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub shape: Shape,
    pub sort: Sort,
    pub constructibility: Constructibility,
    /// What keeps its first argument from the attacker, if it is a cipher or a signature.
    pub lock: Option<Lock>,
    pub inverse: Id,
    /// It has no variable and no fresh value, so it is the same in every frame.
    pub is_constant: bool,
    /// A hash of its top and, if it is constant, of its arguments.
    pub hash: u64,
    args: (u32, u32),
}

#[derive(Clone, Default)]
pub struct Table {
    /// Whether the program has origination assumptions. They can deny the attacker a public term, so
    /// then it matters where such a term is sent.
    pub assumes: bool,
    entries: Vec<Entry>,
    args: Vec<Id>,
    ids: FxHashMap<(Shape, Sort, Box<[Id]>), Id>,
}

impl From<Semantics> for Constructibility {
    fn from(Semantics { maker, access }: Semantics) -> Constructibility {
        match (maker, access) {
            (Maker::Anyone, Access::Transparent) => Constructibility::Transparent,
            (Maker::Anyone, Access::Sealed(_) | Access::Opaque) => Constructibility::OneWay,
            (Maker::Owner, _) => Constructibility::Owned,
            (Maker::Nobody, _) => Constructibility::Never,
        }
    }
}

impl Sort {
    pub const MSG: Sort = Sort::Of(Sym::MSG);
    pub const INT: Sort = Sort::Of(Sym::INT);
    pub const AGENT: Sort = Sort::Of(Sym::AGENT);

    pub fn is_within(self, other: Sort) -> bool {
        match (self, other) {
            (Sort::Of(own), Sort::Of(other)) => own.fits(other),
            (Sort::Honest, Sort::Of(other)) => Sym::AGENT.fits(other),
            (_, Sort::Honest) => self == other,
        }
    }

    pub fn meet(self, other: Sort) -> Option<Sort> {
        if self.is_within(other) { Some(self) } else { other.is_within(self).then_some(other) }
    }
}

impl Table {
    pub fn new(assumes: bool) -> Table {
        Table { assumes, ..Table::default() }
    }

    /// A term that is its own inverse, until [`Table::pair`] says otherwise.
    pub fn intern(
        &mut self,
        shape: Shape,
        args: &[Id],
        sort: Sort,
        constructibility: Constructibility,
    ) -> Id {
        let id = Id(self.entries.len() as u32);
        let known = *self.ids.entry((shape, sort, args.into())).or_insert(id);
        if known != id {
            return known;
        }
        let is_constant = matches!(shape, Shape::Atom(_) | Shape::Int(_) | Shape::App(_))
            && args.iter().all(|&arg| self[arg].is_constant);
        let constructibility = match constructibility {
            Constructibility::Transparent | Constructibility::OneWay
                if !self.assumes
                    && args
                        .iter()
                        .all(|&arg| self[arg].constructibility == Constructibility::Public) =>
            {
                Constructibility::Public
            }
            _ => constructibility,
        };
        let top = FxBuildHasher.hash_one(shape);
        let parts = args.iter().filter(|_| is_constant);
        let hash = parts.fold(top, |hash, &arg| mix(hash, self[arg].hash));
        let start = self.args.len() as u32;
        self.args.extend(args);
        let args = (start, self.args.len() as u32);
        let lock = if let Shape::App(function) = shape { function.lock() } else { None };
        self.entries.push(Entry {
            shape,
            sort,
            constructibility,
            lock,
            inverse: id,
            is_constant,
            hash,
            args,
        });
        id
    }

    /// Makes two terms each other's inverse.
    pub fn pair(&mut self, one: Id, other: Id) {
        self.entries[one.0 as usize].inverse = other;
        self.entries[other.0 as usize].inverse = one;
    }

    pub fn int(&mut self, value: i64) -> Id {
        self.intern(Shape::Int(value), &[], Sort::INT, Constructibility::Public)
    }

    pub fn has_int(&self, value: i64) -> bool {
        self.ids.contains_key(&(Shape::Int(value), Sort::INT, Box::default()))
    }

    pub fn args(&self, id: Id) -> &[Id] {
        let (start, end) = self[id].args;
        &self.args[start as usize..end as usize]
    }

    /// Calls `visit` on the variables and fresh values of a term.
    pub fn each_leaf(&self, id: Id, visit: &mut impl FnMut(Id)) {
        match self[id].shape {
            _ if self[id].is_constant => {}
            Shape::App(_) => self.args(id).iter().for_each(|&arg| self.each_leaf(arg, visit)),
            Shape::Inverse(_) => visit(self[id].inverse),
            _ => visit(id),
        }
    }

    pub fn mentions(&self, id: Id, leaf: Id) -> bool {
        let mut found = false;
        self.each_leaf(id, &mut |it| found |= it == leaf);
        found
    }
}

impl Index<Id> for Table {
    type Output = Entry;

    fn index(&self, id: Id) -> &Entry {
        &self.entries[id.0 as usize]
    }
}

impl Id {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

pub fn mix(hash: u64, part: u64) -> u64 {
    (hash.rotate_left(23) ^ part).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
