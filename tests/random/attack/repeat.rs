//! Puts the end of some roles in a loop, with its claims, so that one copy can pass a claim again.

use super::dice::Dice;
use super::program::{Role, Statement, That, flatten, visit};

pub fn repeat(dice: &mut Dice, roles: &mut [Role]) {
    let certain = dice.below(roles.len());
    // The variables that a role binds in its loop, on which no claim can agree with it.
    let mut repeated = Vec::new();
    for (index, role) in roles.iter_mut().enumerate() {
        let is_event = |it: &Statement| matches!(it, Statement::Send(..) | Statement::Recv(..));
        let events = role.body.iter().enumerate().filter(|it| is_event(it.1));
        let starts: Vec<_> = events.map(|it| it.0).chain([0]).collect();
        if role.body.is_empty() || (index != certain && dice.chance(0.6)) {
            continue;
        }
        let round = role.body.split_off(dice.pick(&starts));
        let bound = flatten(&round).into_iter().flat_map(Statement::binds);
        repeated.extend(bound.map(|name| (role.name.clone(), name)));
        role.body.push(if dice.chance(0.5) { Statement::Loop } else { Statement::Twice }(round));
    }
    for role in roles {
        visit(&mut role.body, &mut |statement| match statement {
            Statement::Send(_, label, _) | Statement::Recv(_, label) => *label = None,
            Statement::Claims(claims) => {
                for claim in claims {
                    if let That::AgreeWith { role, data, .. } = &mut claim.that {
                        data.retain(|name| !repeated.contains(&(role.clone(), name.clone())));
                    }
                }
            }
            _ => {}
        });
    }
}
