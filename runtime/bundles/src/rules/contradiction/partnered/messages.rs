//! Partners for `agree` and `synch`: copies that have exchanged every label that leads up to a claim.

use super::{Claimant, Partners};
use crate::bundle::{CopyId, PartialBundle};
use crate::plan::{Act, Labels, LocationId, PlanStep, StepId};
use crate::unifier::Value;
use strandc_core::Name;

impl<'a> PartialBundle<'a> {
    pub fn partners_by_messages(&self, claimant: Claimant, is_ordered: bool) -> Vec<Partners> {
        let Some((protocol, own)) = self.plan_of(claimant.0).role.as_ref().and_then(|it| it.party)
        else {
            return Vec::new();
        };
        let mut players = vec![None; self.plans.protocols[protocol].0.parties.len()];
        players[own] = Some(claimant.0);
        let mut sets = Vec::new();
        self.choose_players((protocol, own), claimant, &mut players, &mut sets);
        if !is_ordered {
            sets.iter_mut().for_each(|set| set.ordered.clear());
        }
        sets
    }

    /// Tries each copy for the first party that is needed and has none.
    fn choose_players(
        &self,
        (protocol, own): (usize, usize),
        claimant: Claimant,
        players: &mut [Option<CopyId>],
        sets: &mut Vec<Partners>,
    ) {
        match self.exchange(&self.plans.protocols[protocol].1, own, claimant, players) {
            Ok(set) => sets.push(set),
            Err(None) => {}
            Err(_) if self.unifier.fuel() == 0 => {}
            Err(Some(party)) => {
                for copy in self.copies.ids() {
                    let role = self.plan_of(copy).role.as_ref();
                    if role.and_then(|it| it.party_in(protocol)) == Some(party) {
                        players[party] = Some(copy);
                        self.choose_players((protocol, own), claimant, players, sets);
                    }
                }
                players[party] = None;
            }
        }
    }

    /// Compares the labels that lead up to the claim. The error may be a party that has no player.
    fn exchange(
        &self,
        labels: &'a Labels,
        own: usize,
        (claimant, step): Claimant,
        players: &[Option<CopyId>],
    ) -> Result<Partners, Option<usize>> {
        let mut wanted: Vec<(&Name, usize)> = Vec::new();
        let mut ordered = Vec::new();
        self.received_before(claimant, self.plan_of(claimant).step(step).from, own, &mut wanted)
            .ok_or(None)?;
        let mut next = 0;
        while let Some(&(label, party)) = wanted.get(next) {
            next += 1;
            let sender = labels.sender(label);
            if !Labels::is_compared(label) {
                for implied in
                    sender.iter().flat_map(|it| it.after.iter().map(|label| (label, it.party)))
                {
                    if !wanted.contains(&implied) {
                        wanted.push(implied);
                    }
                }
                continue;
            }
            let sender = sender.ok_or(None)?.party;
            let (from, to) = (players[sender].ok_or(sender)?, players[party].ok_or(party)?);
            let send = self.labelled(from, label, true).ok_or(None)?;
            let recv = self.labelled(to, label, false).ok_or(None)?;
            let [sent, received] = [(from, send), (to, recv)].map(|it| self.envelope(it.0, it.1));
            sent.into_iter()
                .zip(received)
                .all(|(a, b)| self.unifier.equal(a, b))
                .then_some(())
                .ok_or(None)?;
            ordered.push(self.point_of(from, send).zip(self.point_of(to, recv)).ok_or(None)?);
            self.received_before(from, self.plan_of(from).step(send).from, sender, &mut wanted)
                .ok_or(None)?;
        }
        let partners = players.iter().flatten().copied().filter(|&it| it != claimant).collect();
        Ok(Partners { partners, signal: None, ordered })
    }

    /// Adds the labels that a copy receives before a location. `None` while that path has a gap.
    fn received_before(
        &self,
        copy: CopyId,
        mut location: LocationId,
        party: usize,
        wanted: &mut Vec<(&'a Name, usize)>,
    ) -> Option<()> {
        while location > 0 {
            let step = self.plan_of(copy).step(self.copies.passage(copy, location).entry?);
            let label = step.received_label().map(|label| (label, party));
            wanted.extend(label.filter(|it| !wanted.contains(it)));
            location = step.from;
        }
        Some(())
    }

    pub fn labelled(&self, copy: CopyId, label: &str, is_send: bool) -> Option<StepId> {
        let has = |step: &PlanStep| {
            step.label.as_ref().is_some_and(|it| &*it.name == label)
                && matches!(step.act, Act::Send(_)) == is_send
        };
        self.path(copy).find(|&step| has(self.plan_of(copy).step(step)))
    }

    /// The message of a labelled event, its sender and its recipient.
    pub fn envelope(&self, copy: CopyId, step: StepId) -> [Value; 3] {
        let (plan, base) = (self.plan_of(copy), self.copies.get(copy).base);
        let step = plan.step(step);
        let peer = step.label.as_ref().map_or(plan.agent, |it| it.peer);
        match step.act {
            Act::Send(message) => [message, plan.agent, peer],
            _ => [step.message().unwrap_or(peer), peer, plan.agent],
        }
        .map(|it| it.at(base))
    }
}
