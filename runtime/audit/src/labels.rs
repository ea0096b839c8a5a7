//! Judges agreement and synchronisation on the labelled events that lead up to a claim.

use crate::passing::{Cast, Partners, Passing};
use crate::play::Play;
use rustc_hash::FxHashMap;
use strandc_core::Phrase;
use strandc_core::engine::{Edge, EdgeId, Op, TermId, Thread};
use strandc_core::ir::Action;
use strandc_core::{Event, Name};

/// A labelled event of a copy.
#[derive(Clone, Copy)]
struct Exchange<'a> {
    label: &'a Name,
    time: usize,
    event: Event<TermId>,
    peer: Option<TermId>,
}

/// The role that sends a label, and the labels that it receives on every path to that send.
struct Sender<'a> {
    role: &'a Name,
    after: Vec<&'a Name>,
}

struct Judge<'a> {
    play: &'a Play<'a>,
    senders: FxHashMap<&'a Name, Sender<'a>>,
    /// Those of each copy, up to the time of judging.
    exchanges: Vec<Vec<Exchange<'a>>>,
    in_order: bool,
    found: Vec<Cast>,
    /// Why the attempt that got furthest failed, after how many checks.
    furthest: Option<(usize, Vec<Phrase>)>,
}

/// A label that leads up to the claim, and the role that receives it.
type Link<'a> = (&'a Name, &'a Name);

pub(crate) fn partners(
    play: &Play<'_>,
    passing: &Passing<'_>,
    in_order: bool,
    now: usize,
) -> Partners {
    let exchanges = (0..play.copies.len()).map(|copy| exchanges(play, copy, now)).collect();
    let senders = senders(play, passing.copy);
    let mut judge = Judge { play, senders, exchanges, in_order, found: Vec::new(), furthest: None };
    let links = judge.received(passing.copy, passing.time, Vec::new());
    judge.follow(links, 0, &[passing.copy]);
    match judge.furthest {
        Some((_, why)) if judge.found.is_empty() => Err(why),
        _ => Ok(judge.found),
    }
}

/// The label of an event, and its peer. It is the event's own, whether or not the copy goes on.
fn label<'a>(
    thread: &Thread,
    remarks: &[(EdgeId, &'a Action)],
    event: &Edge,
) -> Option<(&'a Name, TermId)> {
    let &[next] = thread.exits(event.to) else { return None };
    match (remarks.iter().find(|it| it.0 == next)?.1, &thread.edges[next].op) {
        (Action::Label(label), Op::Claim(_, peer)) => Some((&label.name, *peer.first()?)),
        _ => None,
    }
}

fn exchanges<'a>(play: &'a Play<'_>, copy: usize, now: usize) -> Vec<Exchange<'a>> {
    let instance = &play.copies[copy];
    let exchanges = play.path(copy, now).filter_map(|(time, act)| {
        let event = act.event?;
        let (label, peer) = label(instance.thread, &instance.remarks, act.by?.1)?;
        Some(Exchange { label, time, event, peer: play.model.terms.eval(peer, &act.env) })
    });
    exchanges.collect()
}

/// The sender of each label of a copy's protocol.
fn senders<'a>(play: &'a Play<'_>, copy: usize) -> FxHashMap<&'a Name, Sender<'a>> {
    let mut senders: FxHashMap<&Name, Sender<'_>> = FxHashMap::default();
    let protocol = play.protocol(copy).map(|it| &it.name);
    for thread in &play.model.threads {
        let Some(role) = thread.role(play.program) else { continue };
        if play.program.party_of(role).map(|it| &it.0.name) != protocol {
            continue;
        }
        let remarks = thread.remarks(play.program);
        // For each node, the labels received on every path to it.
        let mut received: Vec<Option<Vec<&Name>>> = vec![None; thread.node_count()];
        received[0] = Some(Vec::new());
        let edges = (0..thread.node_count()).flat_map(|node| thread.exits(node));
        for edge in edges.map(|&id| &thread.edges[id]).filter(|edge| edge.op != Op::Repeat) {
            let Some(mut after) = received[edge.from].clone() else { continue };
            match (&edge.op, label(thread, &remarks, edge)) {
                (Op::Recv(_), Some((label, _))) => after.push(label),
                (Op::Send(_), Some((label, _))) => {
                    let new = Sender { role: &role.name, after: after.clone() };
                    senders.entry(label).or_insert(new).after.retain(|it| after.contains(it));
                }
                _ => {}
            }
            received[edge.to].get_or_insert_with(|| after.clone()).retain(|it| after.contains(it));
        }
    }
    senders
}

impl<'a> Judge<'a> {
    fn role(&self, copy: usize) -> Option<&'a Name> {
        self.play.copies[copy].role.map(|role| &role.name)
    }

    /// The links, with those of a copy's receives before a time.
    fn received(&self, copy: usize, before: usize, links: Vec<Link<'a>>) -> Vec<Link<'a>> {
        let earlier = self.exchanges[copy].iter().filter(|it| it.time < before);
        let receives = earlier.filter(|it| !it.event.is_send());
        joined(links, receives.filter_map(|it| Some((it.label, self.role(copy)?))))
    }

    /// Tries every way to pick the copies that the links from `next` on need. The claimant is the
    /// first that is picked.
    fn follow(&mut self, links: Vec<Link<'a>>, next: usize, picked: &[usize]) {
        let Some(&(label, receiver)) = links.get(next) else {
            return self.found.push(Cast::of(&picked[1..]));
        };
        let sender = self.senders.get(label);
        if label.starts_with('_') {
            let implied =
                sender.iter().flat_map(|it| it.after.iter().map(|&label| (label, it.role)));
            let links = joined(links, implied);
            return self.follow(links, next + 1, picked);
        }
        let Some(&Sender { role: sender, .. }) = sender else {
            return self.fail(4 * next, &format!("no role that is run sends message {label}"), &[]);
        };
        let mut ends = Vec::new();
        for (role, is_send) in [(sender, true), (receiver, false)] {
            let plays = |copy: &usize| self.role(*copy) == Some(role);
            let exchange = |copy: usize| {
                let mut own = self.exchanges[copy].iter().copied();
                own.find(|it| it.label == label && it.event.is_send() == is_send)
            };
            let verb = if is_send { "sent" } else { "received" };
            let Some(copy) = picked.iter().copied().find(plays) else {
                let copies = (0..self.exchanges.len()).filter(plays);
                let copies: Vec<usize> = copies.filter(|&it| exchange(it).is_some()).collect();
                self.fail(
                    4 * next,
                    &format!("no session of {role} has {verb} message {label}"),
                    &[],
                );
                for copy in copies {
                    self.follow(links.clone(), next, &[picked, &[copy]].concat());
                }
                return;
            };
            let Some(exchange) = exchange(copy) else {
                let number = self.play.number(copy);
                let text = format!(
                    "#{number}, the {role} of this exchange, has not {verb} message {label}"
                );
                return self.fail(4 * next, &text, &[]);
            };
            ends.push((copy, exchange));
        }
        match self.compare(ends[0], ends[1]) {
            Err((checks, text, values)) => self.fail(4 * next + checks, &text, &values),
            Ok(()) => {
                let (copy, send) = ends[0];
                self.follow(self.received(copy, send.time, links), next + 1, picked);
            }
        }
    }

    /// How the two ends of a label differ, and at which check.
    fn compare(
        &self,
        (sender, send): (usize, Exchange<'_>),
        (receiver, receive): (usize, Exchange<'_>),
    ) -> Result<(), (usize, String, Vec<TermId>)> {
        let play = self.play;
        let (sent, got) = (*send.event.message(), *receive.event.message());
        let (from, to) = (play.owner(sender), play.owner(receiver));
        let (label, one, other) = (send.label, play.number(sender), play.number(receiver));
        if sent != got {
            let text = format!("#{other} received $ as message {label}, while #{one} sent $");
            return Err((1, text, vec![got, sent]));
        }
        match (send.peer, receive.peer) {
            (Some(peer), _) if peer != to => {
                let text =
                    format!("#{one} meant message {label} for $, while $ received it in #{other}");
                Err((2, text, vec![peer, to]))
            }
            (_, Some(peer)) if peer != from => {
                let text = format!(
                    "#{other} took message {label} to be from $, while $ sent it in #{one}"
                );
                Err((2, text, vec![peer, from]))
            }
            _ if self.in_order && receive.time < send.time => Err((
                3,
                format!("#{other} received message {label} before #{one} sent it"),
                Vec::new(),
            )),
            _ => Ok(()),
        }
    }

    fn fail(&mut self, checks: usize, text: &str, values: &[TermId]) {
        if self.furthest.as_ref().is_none_or(|it| it.0 < checks) {
            self.furthest = Some((checks, self.play.say(text, values)));
        }
    }
}

fn joined<'a>(mut links: Vec<Link<'a>>, more: impl Iterator<Item = Link<'a>>) -> Vec<Link<'a>> {
    for link in more {
        if !links.contains(&link) {
            links.push(link);
        }
    }
    links
}
