//! What either search finds, and the one rule that makes a verdict of it.

use super::{Answer, Bound, Doubt, Lookalike, Moment, Remark, Verdict};
use crate::ir::Modality;

/// What is known of the states that a search looks for.
pub(super) enum Finding {
    Reached {
        run: Vec<Moment>,
        lookalikes: Vec<Lookalike>,
        remark: Option<Remark>,
    },
    /// With the part of the program that was searched, unless that is all.
    Unreached(Option<Bound>),
}

/// What a run to those states does to a property or a claim.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stake {
    Proves,
    Refutes,
}

/// Why the work has ended without a verdict.
pub(super) struct Halt {
    pub doubt: Doubt,
    /// After a limit: a bound within which the states are not reached.
    pub cleared: Option<Box<Bound>>,
}

/// The value that a property's formula has in the states that are looked for.
pub(super) fn sought(modality: Modality) -> bool {
    match modality {
        Modality::Never | Modality::Possibly => true,
        Modality::Always | Modality::Finally => false,
    }
}

impl Stake {
    pub fn of(modality: Modality) -> Stake {
        match modality {
            Modality::Possibly => Stake::Proves,
            Modality::Always | Modality::Never | Modality::Finally => Stake::Refutes,
        }
    }
}

impl Finding {
    pub fn answer(self, stake: Stake) -> Result<Answer, Doubt> {
        let verdict = match (&self, stake) {
            (Finding::Reached { .. }, Stake::Proves) => Verdict::Holds,
            (Finding::Reached { .. }, Stake::Refutes) => Verdict::Fails,
            (Finding::Unreached(None), Stake::Proves) => Verdict::Fails,
            (Finding::Unreached(None), Stake::Refutes) => Verdict::Holds,
            (Finding::Unreached(Some(bound)), Stake::Proves) => {
                return Err(Doubt::NotWithin(bound.clone()));
            }
            (Finding::Unreached(Some(bound)), Stake::Refutes) => {
                Verdict::HoldsWithin(bound.clone())
            }
        };
        Ok(match self {
            Finding::Reached { run, lookalikes, remark } => {
                Answer { run: Some(run), lookalikes, remark, ..Answer::new(verdict) }
            }
            Finding::Unreached(_) => Answer::new(verdict),
        })
    }
}

impl From<Doubt> for Halt {
    fn from(doubt: Doubt) -> Halt {
        Halt { doubt, cleared: None }
    }
}
