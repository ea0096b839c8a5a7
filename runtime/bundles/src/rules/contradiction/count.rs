//! Contradiction: more events match a pattern than a property allows.
//!
//! Steps of copies are distinct events of every run that fits the bundle. A guard that denies an event
//! speaks only of the time before its send, so there the matching events are put after the send.

use crate::bundle::{Context, PartialBundle};
use crate::constraint::Pattern;
use crate::rule::{Consistent, Contradiction};

impl PartialBundle<'_> {
    pub fn check_count(&mut self, most: usize, pattern: &Pattern, context: Context) -> Consistent {
        let events = self.matching(pattern, context);
        if let Some((_, send)) = context.sender {
            let mut others = events.iter().filter(|it| it.point != send);
            return others.try_for_each(|it| self.before(send, it.point));
        }
        // A loose event may stand for one that is counted already.
        let count = events.iter().filter(|it| it.copy.is_some()).count().max(events.len().min(1));
        Contradiction::Count.unless(count <= most)
    }
}
