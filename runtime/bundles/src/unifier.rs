//! Syntactic unification with types, which can be undone.
//!
//! The terms of a thread are never copied. Each copy of the thread gets a *frame*, a block of new
//! variables, and a [`Value`] is a term of the table together with the frame that it is read in.

#[cfg(test)]
mod tests;

use crate::table::{Constructibility, Entry, Id, Shape, Sort, Table, mix};
use std::ops::Range;
use strandc_core::theory::{Lock, Sym};

/// A term of the table, read in the frame that starts at `base`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Value {
    pub id: Id,
    pub base: u32,
}

#[derive(Clone, Copy)]
enum Cell {
    Free(Sort),
    Bound(Value),
}

#[derive(Clone)]
pub struct Unifier {
    pub table: Table,
    cells: Vec<Cell>,
    trail: Vec<(u32, Cell)>,
    /// How many more values may be resolved, and what stands for each one after those.
    fuel: std::cell::Cell<usize>,
    leaf: Value,
}

#[derive(Clone, Copy)]
pub struct Checkpoint {
    cells: usize,
    trail: usize,
}

impl Id {
    pub fn at(self, base: u32) -> Value {
        Value { id: self, base }
    }
}

impl Unifier {
    pub fn new(mut table: Table) -> Unifier {
        let leaf =
            table.intern(Shape::Atom(Sym::MSG), &[], Sort::MSG, Constructibility::Public).at(0);
        Unifier { table, cells: Vec::new(), trail: Vec::new(), fuel: usize::MAX.into(), leaf }
    }

    /// Bindings share their parts, so a term can be exponentially large. Once so many values have been
    /// looked at, every walk ends at once, and all answers are worthless.
    pub fn refuel(&self, fuel: usize) {
        self.fuel.set(fuel);
    }

    pub fn fuel(&self) -> usize {
        self.fuel.get()
    }

    /// New variables. No two frames have one base, which tells their fresh values apart.
    pub fn frame(&mut self, width: u32) -> u32 {
        let base = self.cells.len();
        self.cells.resize(base + width.max(1) as usize, Cell::Free(Sort::MSG));
        base as u32
    }

    pub fn checkpoint(&self) -> Checkpoint {
        Checkpoint { cells: self.cells.len(), trail: self.trail.len() }
    }

    pub fn undo(&mut self, checkpoint: Checkpoint) {
        for (variable, cell) in self.trail.drain(checkpoint.trail..).rev() {
            self.cells[variable as usize] = cell;
        }
        self.cells.truncate(checkpoint.cells);
    }

    /// The result of `test`, with what it has bound undone.
    pub fn trial<T>(&mut self, test: impl FnOnce(&mut Unifier) -> T) -> T {
        let checkpoint = self.checkpoint();
        let result = test(self);
        self.undo(checkpoint);
        result
    }

    /// A number that grows with each binding.
    pub fn changes(&self) -> usize {
        self.trail.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.cells[..]) + size_of_val(&self.trail[..])
    }

    /// The same value, with no bound variable at its top.
    #[inline]
    pub fn resolve(&self, mut value: Value) -> Value {
        let Some(fuel) = self.fuel.get().checked_sub(1) else { return self.leaf };
        self.fuel.set(fuel);
        loop {
            value = match self.table[value.id].shape {
                Shape::Var(slot) => match self.cells[(value.base + slot) as usize] {
                    Cell::Bound(next) => next,
                    Cell::Free(_) => return value,
                },
                Shape::Inverse(slot) => match self.cells[(value.base + slot) as usize] {
                    Cell::Bound(next) => self.inverse(next),
                    Cell::Free(_) => return value,
                },
                _ => return value,
            };
        }
    }

    pub fn entry(&self, value: Value) -> &Entry {
        &self.table[value.id]
    }

    pub fn inverse(&self, value: Value) -> Value {
        self.entry(value).inverse.at(value.base)
    }

    pub fn args(&self, value: Value) -> impl DoubleEndedIterator<Item = Value> {
        self.table.args(value.id).iter().map(move |arg| arg.at(value.base))
    }

    pub fn arg(&self, value: Value, position: usize) -> Value {
        self.table.args(value.id)[position].at(value.base)
    }

    pub fn arity(&self, value: Value) -> usize {
        self.table.args(value.id).len()
    }

    /// The free variable that a resolved value is, or is the inverse of.
    #[inline]
    pub fn variable(&self, value: Value) -> Option<u32> {
        match self.entry(value).shape {
            Shape::Var(slot) | Shape::Inverse(slot) => Some(value.base + slot),
            _ => None,
        }
    }

    /// The narrowest sort of a resolved value.
    pub fn sort(&self, value: Value) -> Sort {
        let own = self.entry(value).sort;
        match self.variable(value).map(|variable| self.cells[variable as usize]) {
            Some(Cell::Free(narrowed)) if narrowed != Sort::MSG => narrowed,
            _ => own,
        }
    }

    pub fn int(&self, value: Value) -> Option<i64> {
        match self.entry(self.resolve(value)).shape {
            Shape::Int(value) => Some(value),
            _ => None,
        }
    }

    fn set(&mut self, variable: u32, cell: Cell) {
        let old = std::mem::replace(&mut self.cells[variable as usize], cell);
        self.trail.push((variable, old));
    }

    /// Restricts a value to a sort.
    pub fn narrow(&mut self, value: Value, sort: Sort) -> bool {
        let value = self.resolve(value);
        let own = self.sort(value);
        match (self.variable(value), own.meet(sort)) {
            (_, Some(meet)) if meet == own => true,
            (Some(variable), Some(meet)) => {
                self.set(variable, Cell::Free(meet));
                true
            }
            _ => false,
        }
    }

    /// Makes two values equal in the most general way. On failure the caller must undo.
    pub fn unify(&mut self, a: Value, b: Value) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        match (self.variable(a), self.variable(b)) {
            // A key that is its own inverse. Unless it cannot be, that is left to the replay.
            (Some(x), Some(y)) if x == y => self.equal(a, b) || self.sort(a) != Sort::Of(Sym::AKEY),
            (Some(x), Some(y)) if x < y => self.bind(y, b, a),
            (Some(x), _) => self.bind(x, a, b),
            (_, Some(y)) => self.bind(y, b, a),
            _ => self.compare_tops(a, b).unwrap_or_else(|| {
                (0..self.arity(a)).all(|at| self.unify(self.arg(a, at), self.arg(b, at)))
            }),
        }
    }

    pub fn may_unify(&mut self, a: Value, b: Value) -> bool {
        self.trial(|unifier| unifier.unify(a, b))
    }

    fn bind(&mut self, variable: u32, occurrence: Value, value: Value) -> bool {
        let occurs = |unifier: &Unifier| {
            unifier.any_leaf(value, &mut |it| unifier.variable(it) == Some(variable))
        };
        let fits = self.narrow(value, self.sort(occurrence)) && !occurs(self);
        if fits {
            self.assign(variable, occurrence, value);
        }
        fits
    }

    fn assign(&mut self, variable: u32, occurrence: Value, value: Value) {
        let is_inverted = matches!(self.entry(occurrence).shape, Shape::Inverse(_));
        self.set(variable, Cell::Bound(if is_inverted { self.inverse(value) } else { value }));
    }

    /// Whether two resolved values that are no variables are equal, unless their arguments decide.
    #[inline]
    fn compare_tops(&self, a: Value, b: Value) -> Option<bool> {
        let (x, y) = (self.entry(a), self.entry(b));
        if x.is_constant && y.is_constant {
            Some(a.id == b.id)
        } else if a == b {
            Some(true)
        } else if matches!((x.shape, y.shape), (Shape::App(f), Shape::App(g)) if f == g) {
            (self.arity(a) != self.arity(b)).then_some(false)
        } else {
            Some(false)
        }
    }

    /// Whether two values are equal whatever their free variables become.
    pub fn equal(&self, a: Value, b: Value) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        match (self.variable(a), self.variable(b)) {
            (None, None) => self
                .compare_tops(a, b)
                .unwrap_or_else(|| self.args(a).zip(self.args(b)).all(|(a, b)| self.equal(a, b))),
            (x, y) => {
                let is_plain = |it| matches!(self.entry(it).shape, Shape::Var(_));
                x == y && is_plain(a) == is_plain(b)
            }
        }
    }

    /// Binds the variables `locals` of the pattern's frame so that the value is an instance of the
    /// pattern, whatever the other variables become. The caller must undo.
    pub fn instance(&mut self, pattern: Value, locals: &Range<u32>, value: Value) -> bool {
        self.instance_in(pattern, &(pattern.base + locals.start..pattern.base + locals.end), value)
    }

    fn instance_in(&mut self, pattern: Value, locals: &Range<u32>, value: Value) -> bool {
        let (pattern, value) = (self.resolve(pattern), self.resolve(value));
        match (self.variable(pattern), self.variable(value)) {
            (Some(local), _) if locals.contains(&local) => {
                let fits = self.sort(value).is_within(self.sort(pattern));
                if fits {
                    self.assign(local, pattern, value);
                }
                fits
            }
            (None, None) => self.compare_tops(pattern, value).unwrap_or_else(|| {
                (0..self.arity(pattern))
                    .all(|at| self.instance_in(self.arg(pattern, at), locals, self.arg(value, at)))
            }),
            _ => self.equal(pattern, value),
        }
    }

    /// Whether `test` is true of some free variable or fresh value in a value, from left to right.
    pub fn any_leaf(&self, value: Value, test: &mut impl FnMut(Value) -> bool) -> bool {
        let value = self.resolve(value);
        match self.entry(value) {
            Entry { is_constant: true, .. } => false,
            Entry { shape: Shape::App(_), .. } => {
                self.args(value).any(|it| self.any_leaf(it, test))
            }
            _ => test(value),
        }
    }

    pub fn has_fresh(&self, value: Value) -> bool {
        self.any_leaf(value, &mut |leaf| self.variable(leaf).is_none())
    }

    /// A hash on which [`Unifier::equal`] values agree. `fresh` is called on each fresh value.
    pub fn hash(&self, value: Value, fresh: &mut impl FnMut(Value)) -> u64 {
        let value = self.resolve(value);
        let entry = self.entry(value);
        match entry.shape {
            _ if entry.is_constant => entry.hash,
            Shape::App(_) => {
                self.args(value).fold(entry.hash, |hash, arg| mix(hash, self.hash(arg, fresh)))
            }
            Shape::Var(slot) | Shape::Inverse(slot) => mix(1, (value.base + slot).into()),
            _ => {
                fresh(value);
                mix(entry.hash, value.base.into())
            }
        }
    }

    /// The key that opens a sealed value. A signature needs none.
    pub fn opener(&self, sealed: Value) -> Option<Value> {
        match self.entry(sealed).lock? {
            Lock::Open => None,
            Lock::SameKey => Some(self.arg(sealed, 1)),
            Lock::InverseKey => Some(self.inverse(self.arg(sealed, 1))),
        }
    }

    /// Calls `visit` on each part that keys can take out of a value and that is not itself just its
    /// parts, with the sealed values around it. If it returns `false`, the part's own are left out.
    pub fn each_part(
        &self,
        value: Value,
        around: &mut Vec<Value>,
        visit: &mut impl FnMut(Value, &[Value]) -> bool,
    ) {
        let value = self.resolve(value);
        match self.entry(value).constructibility {
            Constructibility::Public if !self.table.assumes => {}
            Constructibility::Transparent => {
                self.args(value).for_each(|it| self.each_part(it, around, visit))
            }
            _ if visit(value, around) && self.entry(value).lock.is_some() => {
                around.push(value);
                self.each_part(self.arg(value, 0), around, visit);
                around.pop();
            }
            _ => {}
        }
    }
}
