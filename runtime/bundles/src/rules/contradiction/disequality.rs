//! Contradiction: a term must not match a pattern, and does so whatever the free variables become.
//!
//! This covers `!=`, the `else` of an `if`, and two copies that one agent cannot both run. A term that
//! merely may match is no contradiction: in a solved bundle its variables get values that equal nothing
//! else.

use crate::bundle::{CopyId, PartialBundle, Sketch};
use crate::rule::{Consistent, Contradiction};
use crate::unifier::Value;
use std::ops::Range;

impl PartialBundle<'_> {
    pub fn check_differs(
        &mut self,
        term: Value,
        pattern: Value,
        locals: &Range<u32>,
    ) -> Consistent {
        let matches = self.unifier.trial(|unifier| unifier.instance(pattern, locals, term));
        Contradiction::Disequality.unless(!matches)
    }

    pub fn check_picks(&self, copy: CopyId, skipped: usize, sketches: &[Sketch]) -> Consistent {
        Contradiction::Disequality.unless(!self.has_picked(copy, skipped, sketches))
    }
}
