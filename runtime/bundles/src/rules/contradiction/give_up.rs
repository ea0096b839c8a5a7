//! Not a contradiction, though it ends a case: the search cannot judge the runs that fit the bundle.
//!
//! It notes why. The search goes on, since it may still find a run, but its verdict cannot be `holds`.

use crate::bundle::PartialBundle;
use crate::rule::{Consistent, Contradiction};
use strandc_search::Doubt;

impl PartialBundle<'_> {
    pub fn give_up(&mut self, doubt: Doubt) -> Consistent<bool> {
        self.doubt(doubt);
        Err(Contradiction::GiveUp)
    }

    /// Notes that the search is no proof.
    pub fn doubt(&mut self, doubt: Doubt) {
        self.gaps.doubt.get_or_insert(doubt);
    }
}
