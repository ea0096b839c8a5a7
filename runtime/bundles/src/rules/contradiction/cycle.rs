//! Contradiction: an event must come before itself, which no bundle allows (B4).

use crate::bundle::{END, PartialBundle, START};
use crate::order::Point;
use crate::rule::{Consistent, Contradiction};

impl PartialBundle<'_> {
    pub fn before(&mut self, first: Point, second: Point) -> Consistent {
        Contradiction::Cycle.unless(
            first == START || second == END || (second != START && self.order.add(first, second)),
        )
    }
}
