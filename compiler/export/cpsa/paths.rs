//! The paths that become roles.
//!
//! The natural strand space leaves out a path that differs from another only in its last receives.
//! To CPSA that is a point of view of its own, so a replicated thread keeps every path that it has.

use crate::export::Plain;
use crate::lower::strand::of_path;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use strandc_runtime::ir::{Action, Automaton, Role, Strand};
use strandc_runtime::{Event, Name, Term};

/// With more paths than this, a thread gets only its natural strands.
const PATHS: usize = 1_000;

/// The suffix of a role that ends before a test or an assumption.
pub(super) const PREFIX: &str = "-prefix";

#[derive(Clone)]
pub(super) struct Path {
    pub strand: Strand,
    /// Its role, or else its agent.
    pub family: Name,
    /// What tells it from its siblings: their numbers count from 0, as `cpsa4debranch` does.
    pub suffix: String,
    /// A number that siblings share.
    pub thread: usize,
}

impl Path {
    /// The part before one of its silent steps.
    pub(super) fn before(&self, silent: usize) -> Path {
        self.prefix(self.strand.silent[silent].after, silent)
    }

    /// The part with so many events.
    pub(super) fn up_to(&self, events: usize) -> Path {
        self.prefix(events, self.strand.silent.partition_point(|it| it.after <= events))
    }

    /// Whether it goes on from the end of a strand to an assumption, with no event between.
    fn assumes_after(&self, strand: &Strand) -> bool {
        let rest = self.strand.silent.strip_prefix(&strand.silent[..]).unwrap_or_default();
        let mut next = rest.iter().take_while(|it| it.after == strand.trace.len());
        self.strand.trace.starts_with(&strand.trace)
            && next.any(|it| matches!(it.action, Action::Assume(_)))
    }

    fn prefix(&self, events: usize, silent: usize) -> Path {
        let mut strand = self.strand.clone();
        strand.trace.truncate(events);
        strand.silent.truncate(silent);
        Path { strand, family: self.family.clone(), suffix: PREFIX.to_owned(), thread: self.thread }
    }
}

pub(super) fn of(plain: &Plain) -> Vec<Path> {
    let mut automata: FxHashMap<&Name, Vec<&Automaton>> = FxHashMap::default();
    plain.source.automata.iter().for_each(|it| automata.entry(&it.agent).or_default().push(it));
    let mut natural: FxHashMap<&Name, IndexMap<Name, Vec<Option<Strand>>, FxBuildHasher>> =
        FxHashMap::default();
    for strand in plain.space.strands.iter().filter(|strand| !strand.is_listener()) {
        let siblings =
            natural.entry(&strand.agent).or_default().entry(family(&strand.role, &strand.agent));
        siblings.or_default().push(Some(strand.clone()));
    }
    let threads = plain.space.agents.iter().flat_map(|agent| {
        let written = automata.get(agent).and_then(|all| {
            all.iter()
                .map(|it| Some((family(&it.role, agent), every_path(it)?)))
                .collect::<Option<Vec<_>>>()
        });
        written.unwrap_or_else(|| natural.remove(agent).into_iter().flatten().collect())
    });
    let mut paths = Vec::new();
    for (thread, (family, strands)) in threads.chain(leak(plain)).enumerate() {
        let is_alone = strands.len() == 1;
        for (number, strand) in strands.into_iter().enumerate() {
            let suffix = match family.ends_with(|it: char| it.is_ascii_digit() || it == ']') {
                _ if is_alone => String::new(),
                true if strand.as_ref().is_some_and(|it| it.role.is_none()) => format!("-{number}"),
                _ => number.to_string(),
            };
            paths.extend(strand.map(|strand| Path {
                strand,
                family: family.clone(),
                suffix,
                thread,
            }));
        }
    }
    paths.extend(stops(plain, &paths));
    paths
}

/// The natural strands that stop short of an assumption, where no path as written ends.
fn stops(plain: &Plain, paths: &[Path]) -> Vec<Path> {
    let mut kin: FxHashMap<(&Name, &Name), Vec<&Path>> = FxHashMap::default();
    paths.iter().for_each(|it| kin.entry((&it.strand.agent, &it.family)).or_default().push(it));
    let stop = |strand: &Strand| {
        let family = family(&strand.role, &strand.agent);
        let kin = kin.get(&(&strand.agent, &family))?;
        let is_listed = kin
            .iter()
            .any(|it| it.strand.trace == strand.trace && it.strand.silent == strand.silent);
        let longer = kin.iter().find(|it| !is_listed && it.assumes_after(strand))?;
        Some(longer.prefix(strand.trace.len(), strand.silent.len()))
    };
    plain.space.strands.iter().filter_map(stop).collect()
}

fn family(role: &Option<Role>, agent: &Name) -> Name {
    role.as_ref().map_or(agent, |role| &role.name).clone()
}

/// A thread that sends what the attacker knows at the start.
fn leak(plain: &Plain) -> Option<(Name, Vec<Option<Strand>>)> {
    let known = Some(plain.space.known.clone()).filter(|it| !it.is_empty())?;
    let strand = Strand::new("leak", "leak", vec![Event::Send(Term::tuple(known))]);
    Some(("attacker_knows".into(), vec![Some(strand)]))
}

/// The paths of a replicated thread without guards and loops, in the order of the source.
fn every_path(automaton: &Automaton) -> Option<Vec<Option<Strand>>> {
    let transitions = &automaton.transitions;
    if !automaton.replicated
        || transitions.iter().any(|it| it.guard.is_some() || it.action == Action::Repeat)
    {
        return None;
    }
    let mut exits: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    transitions.iter().enumerate().for_each(|(at, it)| exits.entry(it.from).or_default().push(at));
    let (mut strands, mut path) = (Vec::new(), Vec::new());
    // The transitions still to take, each with the length of the path before it.
    let mut waiting = vec![(None, 0)];
    while let Some((taken, length)) = waiting.pop() {
        path.truncate(length);
        path.extend(taken.filter(|&at: &usize| {
            !matches!(transitions[at].action, Action::Branch | Action::Skip)
        }));
        match exits.get(&taken.map_or(0, |at| transitions[at].to)) {
            Some(next) => waiting.extend(next.iter().rev().map(|&at| (Some(at), path.len()))),
            None if strands.len() == PATHS => return None,
            None => strands.push(of_path(automaton.id.clone(), automaton, &path, false)),
        }
    }
    Some(strands)
}
