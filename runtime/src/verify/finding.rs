//! What either search finds, and the one rule that makes a verdict of it.

use super::{Answer, Bound, Doubt, Lookalike, Moment, Remark, Verdict};
use crate::ir::{Formula, Modality};
use strandc_states::Evidence;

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

/// The value that a property's formula has in the states that are looked for.
pub(super) fn sought(modality: Modality) -> bool {
    matches!(modality, Modality::Never | Modality::Possibly)
}

impl Stake {
    pub fn of(modality: Modality) -> Stake {
        if modality == Modality::Possibly { Stake::Proves } else { Stake::Refutes }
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

impl From<Evidence> for Finding {
    fn from(Evidence { run, lookalikes, remark, .. }: Evidence) -> Finding {
        Finding::Reached { run, lookalikes, remark }
    }
}

/// A formula without which this one is true, whatever its conclusions are.
pub(super) fn premise(formula: &Formula) -> Option<Formula> {
    match formula {
        Formula::Implies(first, rest) => {
            Some(Formula::And([(**first).clone()].into_iter().chain(premise(rest)).collect()))
        }
        Formula::Forall(domain, body) => {
            Some(Formula::Exists(domain.clone(), premise(body)?.into()))
        }
        Formula::And(parts) => Some(Formula::Or(parts.iter().map(premise).collect::<Option<_>>()?)),
        _ => None,
    }
}
