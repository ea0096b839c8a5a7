//! Deduction: `forall x: sent(x) implies …` applies to each event of the bundle that matches.
//!
//! The conclusion becomes a goal, once for each such event. An event that matches only after more of
//! its variables have values is met then, since bans are tested until nothing changes.

use crate::bundle::{BundleNode, Context, PartialBundle};
use crate::constraint::{Nested, Pattern};
use crate::rule::Consistent;

impl<'a> PartialBundle<'a> {
    /// `ban` is the position of the ban that says so.
    pub fn conclude(
        &mut self,
        ban: usize,
        pattern: &Pattern,
        then: &'a Nested,
        context: Context,
    ) -> Consistent {
        for event in self.matching(pattern, context) {
            if !self.applied.contains(&(ban, event.point)) {
                self.applied.push((ban, event.point));
                let inner = Context { base: self.enter(then, context)?, ..context };
                self.unify(inner.agent(&pattern.sought), event.agent)?;
                let messages = pattern.sought.message.zip(event.message);
                messages.map_or(Ok(()), |(own, it)| self.unify(own.at(inner.base), it))?;
            }
        }
        Ok(())
    }

    /// The events that match, whatever the free variables of the bundle become.
    pub fn matching(
        &mut self,
        Pattern { sought, locals }: &Pattern,
        context: Context,
    ) -> Vec<BundleNode> {
        let of_kind = self.nodes.iter().filter(|it| it.kind == sought.kind);
        let locals_of_agent = if sought.agent.is_some() { locals } else { &(0..0) };
        let matches = |event: &&BundleNode| {
            self.unifier.trial(|unifier| {
                unifier.instance(context.agent(sought), locals_of_agent, event.agent)
                    && (sought.message.zip(event.message))
                        .is_none_or(|(own, it)| unifier.instance(own.at(context.base), locals, it))
            })
        };
        of_kind.filter(matches).copied().collect()
    }
}
