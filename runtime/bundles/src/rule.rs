//! The names of the rules. Each has a module of that name in `rules`, which opens with the argument
//! for it, and a row in `docs/calculus.md`.
#![allow(missing_docs)]

use std::fmt;

macro_rules! rules {
    ($(#[$doc:meta])* $kind:ident { $($rule:ident $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $kind {
            $($rule,)*
        }

        impl $kind {
            pub const ALL: &[$kind] = &[$($kind::$rule,)*];
        }

        impl fmt::Display for $kind {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str([$($name,)*][*self as usize])
            }
        }
    };
}

rules! {
    /// A rule that replaces a bundle by a list of cases, one of which fits each run that the bundle fits.
    Split {
        Passing "passing",
        Source "source",
        Inside "inside",
        Join "join",
        Event "event",
        Disjunction "disjunction",
        Range "range",
        FiniteType "finite-type",
        Reversal "reversal",
        Picked "picked",
        Withheld "withheld",
        Guess "guess",
    }
}

rules! {
    /// A reason why no run that the search looks for fits a bundle. Only `give-up` proves nothing.
    Contradiction {
        Mismatch "mismatch",
        Cycle "cycle",
        Conflict "conflict",
        Disequality "disequality",
        Count "count",
        Arithmetic "arithmetic",
        Dishonest "dishonest",
        PickedFresh "picked-fresh",
        Origination "origination",
        Partnered "partnered",
        FirstSource "first-source",
        GiveUp "give-up",
    }
}

rules! {
    /// A rule that only saves work. Without it, the search may take longer or stay undecided.
    Pruning {
        FirstSource "first-source",
        FirstEvent "first-event",
        FreshOrigin "fresh-origin",
        AlreadyMet "already-met",
        EarlyMismatch "early-mismatch",
        EarlyCycle "early-cycle",
        EarlyConflict "early-conflict",
        EarlyTrust "early-trust",
        UnobtainableKey "unobtainable-key",
        OldPart "old-part",
        Contents "contents",
        PassingOrder "passing-order",
        SharedData "shared-data",
    }
}

/// The result of narrowing a bundle.
pub(crate) type Consistent<T = ()> = Result<T, Contradiction>;

/// A set of pruning rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Prunings(u32);

impl Prunings {
    pub fn all_but(disabled: &[Pruning]) -> Prunings {
        let enabled = Pruning::ALL.iter().filter(|it| !disabled.contains(it));
        enabled.fold(Prunings::default(), |set, &rule| set.with(rule))
    }

    pub fn with(self, rule: Pruning) -> Prunings {
        Prunings(self.0 | 1 << rule as u32)
    }

    pub fn contains(self, rule: Pruning) -> bool {
        self.with(rule) == self
    }
}

impl Contradiction {
    /// This contradiction, unless the condition holds.
    pub(crate) fn unless(self, holds: bool) -> Consistent {
        if holds { Ok(()) } else { Err(self) }
    }
}
