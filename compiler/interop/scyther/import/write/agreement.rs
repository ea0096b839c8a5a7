//! Where Scyther's `Niagree` and `Nisynch` ask for more than our `agree` and `synch`.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::interop::scyther::import::model::{Id, Model, Protocol, Role, Step};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// By label, the role that sends and the number of steps before that.
pub(super) type Sends<'a> = FxHashMap<&'a str, (&'a Role, usize)>;

pub(super) fn sends(protocol: &Protocol) -> Sends<'_> {
    let mut sends = Sends::default();
    for role in protocol.roles() {
        for (position, (step, _)) in role.steps.iter().enumerate() {
            if let Step::Event(event) = step
                && event.sends
            {
                sends.insert(&event.label, (role, position));
            }
        }
    }
    sends
}

/// For each claim of the role, why Scyther may fail it although it holds here.
pub(super) fn caveats<'a>(
    model: &Model,
    role: &'a Role,
    sends: &Sends<'a>,
) -> Vec<Option<Diagnostic>> {
    let mut past = Past::default();
    past.compared.insert(role.party);
    let mut caveat = |kind: &str, position| {
        if !["Niagree", "Nisynch"].contains(&kind) {
            return None;
        }
        past.extend(role, position, sends);
        past.skipped.retain(|party, _| !past.compared.contains(party));
        let (message, help) = match (past.skipped.first_key_value(), past.to_itself) {
            (Some((&party, label)), _) => (
                format!(
                    "this `{kind}` asks nothing of `{}`, but in Scyther it fails without a run of that role",
                    model[party].name
                ),
                format!("to agree on the message `{label}`, remove the `!` from its label"),
            ),
            (None, Some(label)) if kind == "Nisynch" => (
                format!("Scyther fails this `Nisynch`, because a role sends `{label}` to itself"),
                format!("to leave that message out of the claim, label it `!{label}`"),
            ),
            _ => return None,
        };
        Some(Diagnostic::warning(Code::NotImported, message).help(help))
    };
    let claims = role.steps.iter().enumerate().filter_map(|(position, (step, at))| match step {
        Step::Claim(claim) => Some(caveat(&claim.kind, position).map(|it| it.at(*at, ""))),
        _ => None,
    });
    claims.collect()
}

/// The messages that lead up to a claim.
#[derive(Default)]
struct Past<'a> {
    /// How many steps of each role.
    heights: FxHashMap<Id, usize>,
    /// The roles at either end of a label without `!`.
    compared: FxHashSet<Id>,
    /// The roles that send a label with `!`.
    skipped: BTreeMap<Id, &'a str>,
    /// A label without `!` that has one role at both ends.
    to_itself: Option<&'a str>,
}

impl<'a> Past<'a> {
    fn extend(&mut self, role: &'a Role, height: usize, sends: &Sends<'a>) {
        let mut left = vec![(role, height)];
        while let Some((role, height)) = left.pop() {
            let seen = self.heights.entry(role.party).or_default();
            let steps = role.steps.get(*seen..height).unwrap_or_default();
            *seen += steps.len();
            for (step, _) in steps {
                if let Step::Event(event) = step
                    && !event.sends
                    && let Some(&(sender, position)) = sends.get(&*event.label)
                {
                    left.push((sender, position));
                    if event.label.starts_with('!') {
                        self.skipped.insert(sender.party, &event.label);
                    } else if sender.party == role.party {
                        self.compared.insert(role.party);
                        self.to_itself = Some(&event.label);
                    } else {
                        self.compared.extend([sender.party, role.party]);
                    }
                }
            }
        }
    }
}
