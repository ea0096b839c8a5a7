//! Symbols that differ from each other, for a protocol and for one role.

use crate::interop::cpsa::algebra::{self, Sorts};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use strandc_runtime::Name;

/// Gives out symbols that differ from each other.
#[derive(Clone, Default)]
pub(super) struct Symbols(FxHashMap<Name, usize>);

impl Symbols {
    pub(super) fn without<'a>(taken: impl IntoIterator<Item = &'a str>) -> Symbols {
        Symbols(taken.into_iter().map(|name| (name.into(), 1)).collect())
    }

    pub(super) fn fresh(&mut self, wish: &str) -> Name {
        let count = self.0.entry(wish.into()).or_default();
        *count += 1;
        match *count {
            1 => wish.into(),
            count => self.fresh(&format!("{wish}-{count}")),
        }
    }
}

/// The variables of one role.
#[derive(Default)]
pub(super) struct Locals {
    symbols: Symbols,
    pub sorts: Sorts,
    /// The symbol for each variable of the strand.
    pub variables: FxHashMap<Name, Name>,
    /// The symbols of sort `mesg` whose variables have a narrower type.
    pub widened: FxHashSet<Name>,
    /// The symbol for each constant, and whether the constant is secret.
    pub constants: IndexMap<Name, (Name, bool), FxBuildHasher>,
}

impl Locals {
    /// One that no event or test has is declared when it is met.
    pub(super) fn variable(&mut self, name: &Name) -> Name {
        if !self.variables.contains_key(name) {
            let sort = if &**name == "self" { "name" } else { "mesg" };
            let symbol = self.declare(&algebra::spelling(name), sort.into());
            self.variables.insert(name.clone(), symbol);
        }
        self.variables[name].clone()
    }

    pub(super) fn declare(&mut self, wish: &str, sort: Name) -> Name {
        let symbol = self.symbols.fresh(wish);
        self.sorts.insert(symbol.clone(), sort);
        symbol
    }
}
