//! Pruning: the send that makes a guard true is the first that matches.
//!
//! If an agent has made a send that a guard asks for, one such send was the first. So any other that
//! matches comes later. Without this rule, a send that waits for its like would ask for one earlier copy
//! after another.

use crate::bundle::{Ban, Context, PartialBundle};
use crate::constraint::Sought;
use crate::order::Point;
use crate::rule::Pruning;

impl<'a> PartialBundle<'a> {
    /// The point is that of the step which has been found for it.
    pub fn make_first(&mut self, sought: &'a Sought, context: Context, point: Point) {
        if let Some(pattern) = &sought.first
            && self.prunes(Pruning::FirstEvent, |_| true)
        {
            let sender = Some((context.agent(sought), point));
            self.bans.push(Ban::Events(0, pattern, Context { sender, ..context }));
        }
    }
}
