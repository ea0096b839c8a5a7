//! Whether the sessions of a run give a claiming one the partners that it claims.

use super::program::{Block, Claim, Group, Protocol, Role, Statement, That};
use super::session::{Act, Session};
use crate::interpret::At;
use crate::term::{Bindings, Event, Name, Term};
use std::collections::BTreeSet;

/// That one session sent a label only after another had received it: their serials, and the label.
pub type Late = (u32, u32, Name);

pub struct Run<'a, 'p> {
    pub protocol: &'p Protocol,
    pub sessions: Vec<&'a Session<'p>>,
    pub late: &'a [Late],
}

/// One time that a session has passed a claim.
#[derive(Clone, Copy)]
struct Passing<'a, 'p> {
    session: &'a Session<'p>,
    /// How many acts of the session came before.
    position: usize,
    bindings: &'a Bindings,
}

/// A session that serves a passing.
#[derive(Clone, Copy)]
struct Partner {
    serial: u32,
    claimant: u32,
    /// For `commit`, the position of the `running` that is used.
    signal: Option<usize>,
}

/// Those that together satisfy a claim.
type Partners = Vec<Partner>;

impl Partner {
    /// Whether an injective claim forbids two passings to have these partners.
    fn clashes(&self, other: &Partner) -> bool {
        self.serial == other.serial
            && (self.claimant != other.claimant || self.signal == other.signal)
    }
}

impl<'a, 'p> Run<'a, 'p> {
    /// Whether an authentication claim is true, just after `claimant` has passed it.
    pub fn upholds(&self, claimant: &'a Session<'p>, claim: &'p Claim) -> bool {
        if !claim.injective {
            let latest = passings(claimant, claim).pop().expect("a claimant");
            return !self.partners(latest, claim).is_empty();
        }
        let all = self.sessions.iter().flat_map(|session| passings(session, claim));
        let options: Vec<_> = all.map(|passing| self.partners(passing, claim)).collect();
        can_be_disjoint(&options, &[])
    }

    fn partners(&self, passing: Passing<'a, 'p>, claim: &'p Claim) -> Vec<Partners> {
        let Passing { session: claimant, bindings, .. } = passing;
        let partner = |session: &Session, signal| Partner {
            serial: session.serial,
            claimant: claimant.serial,
            signal,
        };
        let own = claimant.role.0;
        match &claim.that {
            That::AgreeWith { role, arguments, data } => {
                let fits = |(pattern, value): (&Term, &Term)| {
                    pattern.matches(value, &mut bindings.clone())
                };
                let others = self.sessions.iter().filter(|other| {
                    other.role.0.name == *role
                        && arguments.iter().zip(&other.values(&other.role.0.parameters)).all(fits)
                        && data.iter().all(|it| other.bindings.get(it) == bindings.get(it))
                });
                others.map(|other| vec![partner(other, None)]).collect()
            }
            That::Commit { peer, data } => {
                let data = data.iter().map(|name| bindings[name].clone()).collect();
                let signal = Act::Running(claimant.agent().clone(), data);
                let others = self.sessions.iter().filter(|other| {
                    (other.role.0.group, &other.role.0.name) == (own.group, peer)
                        && *other.agent() == bindings[peer]
                });
                let acts =
                    others.flat_map(|it| it.past.iter().enumerate().map(move |act| (it, act)));
                let signals = acts.filter(|(_, (_, act))| **act == signal);
                signals.map(|(other, (at, _))| vec![partner(other, Some(at))]).collect()
            }
            That::Alive(party) | That::Weakly(party) => {
                let parties = |it: &Session| BTreeSet::from_iter(it.values(&it.role.0.parameters));
                let has_acted = |agent: &Term| {
                    self.sessions.iter().any(|other| {
                        let group = other.role.0.group;
                        let agrees = group.is_some() && parties(other) == parties(claimant);
                        other.agent() == agent
                            && group != Some(Group::Helper)
                            && (agrees || matches!(claim.that, That::Alive(_)))
                    })
                };
                let asked = if party.is_some() { party.as_slice() } else { &own.parameters };
                Vec::from_iter(claimant.values(asked).iter().all(has_acted).then(Vec::new))
            }
            That::Agree | That::Synch => {
                let mut casts = vec![vec![claimant]];
                for role in self.roles(own).filter(|role| role.name != own.name) {
                    let players = self.sessions.iter().filter(|it| it.role == At(role));
                    let with =
                        |player| casts.iter().map(move |cast| [&cast[..], &[player]].concat());
                    let larger: Vec<_> = players.copied().flat_map(with).collect();
                    casts.extend(larger);
                }
                casts.retain(|cast| self.agree(cast, passing.position, claim));
                casts
                    .iter()
                    .map(|cast| cast[1..].iter().map(|it| partner(it, None)).collect())
                    .collect()
            }
            That::Secret(_) | That::SessionKey(_) | That::Reachable => vec![Vec::new()],
        }
    }

    fn roles(&self, beside: &Role) -> impl Iterator<Item = &'p Role> {
        self.protocol.roles.iter().filter(move |role| role.group == beside.group)
    }

    /// Whether these sessions, the claimant first, agree on every label that leads up to the claim.
    fn agree(&self, cast: &[&Session<'p>], before: usize, claim: &'p Claim) -> bool {
        let (mut pending, mut seen) = (received(&cast[0].past[..before]), BTreeSet::new());
        while let Some(label) = pending.pop() {
            let mut roles = self.roles(cast[0].role.0);
            let Some(earlier) = roles.find_map(|role| leading_to(&role.body, &label)) else {
                continue;
            };
            if !seen.insert(label.clone()) {
                continue;
            }
            if label.starts_with('_') {
                pending.extend(earlier);
                continue;
            }
            let (Some(send), Some(receive)) = (end(cast, &label, true), end(cast, &label, false))
            else {
                return false;
            };
            let order = (send.session.serial, receive.session.serial, label);
            if send.message != receive.message
                || send.peer != receive.session.agent()
                || receive.peer != send.session.agent()
                || (matches!(claim.that, That::Synch) && self.late.contains(&order))
            {
                return false;
            }
            pending.extend(received(&send.session.past[..send.index]));
        }
        true
    }
}

/// The send or the receive of a label.
struct End<'a, 'p> {
    session: &'a Session<'p>,
    index: usize,
    message: &'a Term,
    peer: &'a Term,
}

fn end<'a, 'p>(cast: &[&'a Session<'p>], label: &Name, is_send: bool) -> Option<End<'a, 'p>> {
    cast.iter().find_map(|&session| {
        session.past.iter().enumerate().find_map(|(index, act)| match act {
            Act::Event(event, Some((name, peer)))
                if name == label && matches!(event, Event::Sent(_)) == is_send =>
            {
                Some(End { session, index, message: event.message(), peer })
            }
            _ => None,
        })
    })
}

fn passings<'a, 'p>(session: &'a Session<'p>, claim: &'p Claim) -> Vec<Passing<'a, 'p>> {
    let all = session.past.iter().enumerate().filter_map(|(position, act)| match act {
        Act::Claims(row, bindings) if row.contains(&At(claim)) => {
            Some(Passing { session, position, bindings })
        }
        _ => None,
    });
    all.collect()
}

fn received(acts: &[Act]) -> Vec<Name> {
    let labels = acts.iter().filter_map(|act| match act {
        Act::Event(Event::Received(_), Some((label, _))) => Some(label.clone()),
        _ => None,
    });
    labels.collect()
}

/// If the block sends `label`, the labels that it receives before. Branches with labels never join again.
fn leading_to(block: &Block, label: &Name) -> Option<Vec<Name>> {
    let mut earlier = Vec::new();
    for statement in block {
        match statement {
            Statement::Send(_, Some(own), _) if own.name == *label => return Some(earlier),
            Statement::Recv(_, Some(own)) => earlier.push(own.name.clone()),
            _ => {}
        }
        if let Some(inner) = statement.blocks().into_iter().find_map(|it| leading_to(it, label)) {
            return Some([earlier, inner].concat());
        }
    }
    None
}

fn can_be_disjoint(options: &[Vec<Partners>], taken: &[Partner]) -> bool {
    let [first, rest @ ..] = options else { return true };
    first.iter().any(|partners| {
        partners.iter().all(|it| !taken.iter().any(|other| it.clashes(other)))
            && can_be_disjoint(rest, &[taken, partners].concat())
    })
}
