//! Split: which integer of a range does a variable hold?
//!
//! The goal waits until both ends of the range are known. Then there is a case for each integer.

use crate::bundle::{Case, Cases, PartialBundle};
use crate::constraint::LONGEST_RANGE;
use crate::table::Id;

impl PartialBundle<'_> {
    /// The integers of a range, unless it is unknown or has more than `most`.
    pub fn range(
        &self,
        variable: Id,
        ends: &[Id; 2],
        base: u32,
        most: usize,
        cases: &mut Cases,
    ) -> Option<()> {
        let (low, high) = self.ends(ends, base)?;
        (high.saturating_sub(low) < LONGEST_RANGE.min(most.try_into().unwrap_or(LONGEST_RANGE)))
            .then_some(())?;
        cases.all.extend((low..=high).map(|value| Case::Number(variable.at(base), value)));
        Some(())
    }
}
