//! Where in the text of a program the attacker can get hold of a term.

use super::{Act, Plan, PlanId, StepId};
use crate::table::Id;
use crate::unifier::{Unifier, Value};

/// A part of a sent message, and the way into it. `send (A, senc(n, key))` has routes to `A`, to the
/// cipher, and through the cipher to `n`. Without an attacker, the only part is the whole message.
pub struct Route {
    /// The send, unless the attacker has the message from the start.
    pub send: Option<(PlanId, StepId)>,
    /// The sealed terms around the part, outermost first.
    pub around: Vec<Id>,
    pub part: Id,
    /// If it is known: each term that is first learnt this way is an instance of one of these.
    pub yields: Option<Vec<Id>>,
}

pub fn all(plans: &[Plan], known: &[Id], unifier: &Unifier, has_attacker: bool) -> Vec<Route> {
    let given = known.iter().filter(|_| has_attacker).map(|&term| (None, term));
    let sent = (0..).zip(plans).flat_map(|(id, plan)| {
        (0..).zip(&plan.steps).filter_map(move |(position, step)| match step.act {
            Act::Send(message) => Some((Some((id, position)), message)),
            _ => None,
        })
    });
    let mut routes = Vec::new();
    for (send, message) in given.chain(sent) {
        let mut add = |part: Value, around: &[Value]| {
            let around = around.iter().map(|it| it.id).collect();
            routes.push(Route { send, around, part: part.id, yields: None });
            true
        };
        match has_attacker {
            true => unifier.each_part(message.at(0), &mut Vec::new(), &mut add),
            false => _ = add(message.at(0), &[]),
        }
    }
    routes
}
