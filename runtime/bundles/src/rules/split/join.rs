//! Split: by which branch did a copy come to a location where branches meet?
//!
//! A copy that has reached a location has taken exactly one of the steps that enter it.

use crate::bundle::{Case, Cases, CopyId, PartialBundle, Performer};
use crate::plan::LocationId;

impl PartialBundle<'_> {
    pub fn entries(&mut self, copy: CopyId, location: LocationId, cases: &mut Cases) {
        for &step in &self.plan_of(copy).location(location).entries {
            if !self.skips_conflict(copy, step) {
                cases.all.push(Case::Step(Performer::Old(copy), step));
            }
        }
    }
}
