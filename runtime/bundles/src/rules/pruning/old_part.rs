//! Pruning: a part that a thread has sent or received in the clear is no first source later on.
//!
//! The attacker had that part when it went by, with all that she can take out of it. So the routes to
//! it and through it are dropped from each send that the thread reaches only after that event.

use crate::plan::{LocationId, PlanId, Plans};
use crate::table::Id;
use crate::unifier::Unifier;
use rustc_hash::FxHashMap;

pub fn prepare(plans: &mut Plans, unifier: &Unifier) {
    // The locations from which on a part is old.
    let mut old: FxHashMap<(PlanId, Id), Vec<LocationId>> = FxHashMap::default();
    for (id, plan) in (0..).zip(&plans.all) {
        for step in plan.steps.iter().filter(|it| plan.location(it.to).entries.len() == 1) {
            let mut note = |part: Id| old.entry((id, part)).or_default().push(step.to);
            match step.message().map(|it| it.at(0)) {
                Some(message) if plans.domains.attacker.is_none() => note(message.id),
                Some(message) => unifier.each_part(message, &mut Vec::new(), &mut |part, _| {
                    note(part.id);
                    unifier.opener(part).is_none()
                }),
                None => {}
            }
        }
    }
    plans.routes.retain(|route| {
        let Some((id, send)) = route.send else { return true };
        let plan = &plans.all[id as usize];
        let parts = route.around.iter().chain([&route.part]);
        let mut locations = parts.filter_map(|&part| old.get(&(id, part))).flatten();
        !locations.any(|&location| plan.dominates(location, plan.step(send).from))
    });
}
