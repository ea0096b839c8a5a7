//! Scyther's identifiers.

use crate::interop::export::names::identifier;
use crate::interop::scyther;
use rustc_hash::{FxHashMap, FxHashSet};

/// What Scyther declares itself, but for [`AGENTS`].
const BUILT_IN: &str = "pk sk k Agent Function Nonce Ticket SessionKey Data Secret Alive Weakagree \
    Nisynch Niagree Empty Reachable NotEqual SID SKR Commit Running Type Hidden Claim DeEx DeNew Eve";

/// The agents that Scyther declares itself. The attacker knows any global of such a name.
const AGENTS: [&str; 6] = ["Alice", "Bob", "Charlie", "Dave", "Simon", "Pete"];

/// The identifiers of a scope. A clone is an inner one.
#[derive(Clone)]
pub(super) struct Names {
    taken: FxHashSet<String>,
    /// The last number that was put after each stem that has needed one.
    numbers: FxHashMap<String, usize>,
}

impl Default for Names {
    fn default() -> Names {
        let taken = scyther::keywords().chain(BUILT_IN.split(' ')).map(str::to_owned).collect();
        Names { taken, numbers: FxHashMap::default() }
    }
}

impl Names {
    pub(super) fn fresh(&mut self, wish: &str) -> String {
        self.fresh_but(wish, |_| false)
    }

    /// An identifier has no `_`, so `-` takes its place.
    pub(super) fn fresh_but(&mut self, wish: &str, is_unfit: impl Fn(&str) -> bool) -> String {
        let stem = identifier(&wish.replace('-', "_")).replace('_', "-");
        let stem = if stem.is_empty() { "x".to_owned() } else { stem };
        let mut name = stem.clone();
        while is_unfit(&name) || !self.taken.insert(name.clone()) {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            name = format!("{stem}-{number}");
        }
        name
    }

    /// For a global that is no agent.
    pub(super) fn fresh_thing(&mut self, wish: &str) -> String {
        self.fresh_but(wish, |name| AGENTS.contains(&name))
    }
}
