//! Split: which receive comes before its send, so that `synch` is false?
//!
//! A solved bundle may have partners that agree on every message, while its order leaves open whether
//! each message was sent before it was received. A run breaks the claim only if, for those partners,
//! some receive comes first. There is a case for each message.

use crate::bundle::{Aim, Case, ClaimQuery, PartialBundle};
use crate::rules::contradiction::partnered::Partners;

impl PartialBundle<'_> {
    /// `None` if no partners can be in time.
    pub fn reversals(&mut self) -> Option<Vec<Case>> {
        let (Aim::Claim(ClaimQuery { is_broken: true, .. }), &[claimant]) =
            (self.aim, &self.claimants[..])
        else {
            return None;
        };
        let sets = self.partner_sets(claimant);
        let may_be_in_time =
            |it: &Partners| it.ordered.iter().all(|&(send, recv)| self.order.allows(send, recv));
        let set = sets.into_iter().find(may_be_in_time)?;
        Some(set.ordered.into_iter().map(|(send, recv)| Case::Before(recv, send)).collect())
    }
}
