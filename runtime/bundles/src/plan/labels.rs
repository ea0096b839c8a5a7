//! Who sends each label of a protocol, and what that party must have received first.

use super::{Act, Plan, PlanStep};
use rustc_hash::FxHashMap;
use strandc_core::Name;

#[derive(Default)]
pub struct Labels(FxHashMap<Name, Sender>);

pub struct Sender {
    pub party: usize,
    /// The labels of the receives that are on every path to the send.
    pub after: Vec<Name>,
}

impl Labels {
    pub fn new(plans: &[Plan], protocol: usize) -> Labels {
        let mut senders: FxHashMap<Name, Sender> = FxHashMap::default();
        for plan in plans {
            let Some(party) = plan.role.as_ref().and_then(|role| role.party_in(protocol)) else {
                continue;
            };
            for step in plan.steps.iter().filter(|it| matches!(it.act, Act::Send(_))) {
                let Some(label) = &step.label else { continue };
                let before = plan.steps_before(step.from).map(|it| plan.step(it));
                let after: Vec<Name> =
                    before.filter_map(PlanStep::received_label).cloned().collect();
                let sender = Sender { party, after: after.clone() };
                let sender = senders.entry(label.name.clone()).or_insert(sender);
                sender.after.retain(|it| after.contains(it));
            }
        }
        Labels(senders)
    }

    pub fn sender(&self, label: &str) -> Option<&Sender> {
        self.0.get(label)
    }

    /// Whether claims compare the two events of the label.
    pub fn is_compared(label: &str) -> bool {
        !label.starts_with('_')
    }

    /// Whether a party can be a partner of `agree` or `synch`.
    pub fn involves(&self, party: usize) -> bool {
        self.0.values().any(|it| it.party == party)
    }
}

impl PlanStep {
    pub fn received_label(&self) -> Option<&Name> {
        self.label.as_ref().filter(|_| matches!(self.act, Act::Recv(_))).map(|it| &it.name)
    }
}
