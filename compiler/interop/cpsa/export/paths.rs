//! The paths that become roles.
//!
//! The natural strand space leaves out a path that differs from another only in its last receives.
//! To CPSA that is a point of view of its own, so a replicated thread keeps every path that it has.
//!
//! Paths share most of their steps, so each is kept as a way to make its strand, and not as a copy.

use crate::interop::export::Plain;
use crate::lower::strand::of_path;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;
use strandc_runtime::ir::{Action, Automaton, Role, Strand};
use strandc_runtime::{Event, Name, Term};

/// With more paths than this, a thread gets only its natural strands.
const PATHS: usize = 1_000;

/// The suffix of a role that ends before a test or an assumption.
pub(super) const PREFIX: &str = "-prefix";

#[derive(Clone)]
pub(super) struct Path<'a> {
    source: Source<'a>,
    /// How many of the source's events and silent steps it has, unless it has all.
    length: Option<(usize, usize)>,
    /// Its role, or else its agent.
    pub family: Name,
    /// What tells it from its siblings: their numbers count from 0, as `cpsa4debranch` does.
    pub suffix: String,
    /// A number that siblings share.
    pub thread: usize,
}

#[derive(Clone)]
enum Source<'a> {
    Natural(&'a Strand),
    /// The positions of some of a thread's transitions.
    Written(&'a Automaton, Rc<[usize]>),
    /// One send of what the attacker knows at the start.
    Leak(&'a [Term]),
}

impl<'a> Path<'a> {
    /// None if no one can see the path.
    pub(super) fn strand(&self) -> Option<Cow<'a, Strand>> {
        let mut strand = match &self.source {
            Source::Natural(strand) => Cow::Borrowed(*strand),
            Source::Written(automaton, steps) => {
                Cow::Owned(of_path(automaton.id.clone(), automaton, steps, false)?)
            }
            Source::Leak(known) => {
                let send = Event::Send(Term::tuple(known.to_vec()));
                Cow::Owned(Strand::new("leak", "leak", vec![send]))
            }
        };
        if let Some((events, silent)) = self.length {
            strand.to_mut().trace.truncate(events);
            strand.to_mut().silent.truncate(silent);
        }
        Some(strand)
    }

    /// The part before one of the silent steps of its `strand`.
    pub(super) fn before(&self, strand: &Strand, silent: usize) -> Path<'a> {
        self.prefix(strand.silent[silent].after, silent)
    }

    /// The part with so many events of its `strand`.
    pub(super) fn up_to(&self, strand: &Strand, events: usize) -> Path<'a> {
        self.prefix(events, strand.silent.partition_point(|it| it.after <= events))
    }

    fn prefix(&self, events: usize, silent: usize) -> Path<'a> {
        Path { length: Some((events, silent)), suffix: PREFIX.to_owned(), ..self.clone() }
    }
}

pub(super) fn of<'a>(plain: &'a Plain) -> Vec<Path<'a>> {
    let mut automata: FxHashMap<&Name, Vec<&Automaton>> = FxHashMap::default();
    plain.source.automata.iter().for_each(|it| automata.entry(&it.agent).or_default().push(it));
    let mut natural: FxHashMap<&Name, IndexMap<Name, Vec<Source>, FxBuildHasher>> =
        FxHashMap::default();
    for strand in plain.space.strands.iter().filter(|strand| !strand.is_listener()) {
        let siblings =
            natural.entry(&strand.agent).or_default().entry(family(&strand.role, &strand.agent));
        siblings.or_default().push(Source::Natural(strand));
    }
    let threads = plain.space.agents.iter().flat_map(|agent| {
        let written = automata.get(agent).and_then(|all| {
            all.iter()
                .map(|it| Some((family(&it.role, agent), every_path(it)?)))
                .collect::<Option<Vec<_>>>()
        });
        written.unwrap_or_else(|| natural.remove(agent).into_iter().flatten().collect())
    });
    let known = Some(&plain.space.known[..]).filter(|it| !it.is_empty());
    let leak = known.map(|it| ("attacker_knows".into(), vec![Source::Leak(it)]));
    let mut paths = Vec::new();
    for (thread, (family, sources)) in threads.chain(leak).enumerate() {
        let is_alone = sources.len() == 1;
        for (number, source) in sources.into_iter().enumerate() {
            let has_role = match source {
                Source::Natural(strand) => strand.role.is_some(),
                Source::Written(automaton, _) => automaton.role.is_some(),
                Source::Leak(_) => false,
            };
            let suffix = match family.ends_with(|it: char| it.is_ascii_digit() || it == ']') {
                _ if is_alone => String::new(),
                true if !has_role => format!("-{number}"),
                _ => number.to_string(),
            };
            paths.push(Path { source, length: None, family: family.clone(), suffix, thread });
        }
    }
    paths.extend(stops(plain, &paths));
    paths
}

/// The natural strands that stop short of an assumption, where no path as written ends.
fn stops<'a>(plain: &Plain, paths: &[Path<'a>]) -> Vec<Path<'a>> {
    // The positions of the natural strands, by agent, family and number of events.
    let mut natural: FxHashMap<(&Name, Name, usize), Vec<usize>> = FxHashMap::default();
    let strands = &plain.space.strands;
    for (position, it) in strands.iter().enumerate() {
        let key = (&it.agent, family(&it.role, &it.agent), it.trace.len());
        natural.entry(key).or_default().push(position);
    }
    let written = || {
        paths.iter().filter_map(|path| match path.source {
            Source::Written(automaton, _) => Some((path, automaton)),
            _ => None,
        })
    };
    let kin = |path: &Path, agent, events| {
        natural.get(&(agent, path.family.clone(), events)).into_iter().flatten().copied()
    };
    let mut stops: BTreeMap<usize, Path> = BTreeMap::new();
    for (path, automaton) in written() {
        let Some(longer) = path.strand() else { continue };
        let assumptions = longer.silent.iter().filter(|it| matches!(it.action, Action::Assume(_)));
        let heights: BTreeSet<usize> = assumptions.map(|it| it.after).collect();
        for position in heights.into_iter().flat_map(|it| kin(path, &automaton.agent, it)) {
            let Strand { trace, silent, .. } = &strands[position];
            if !stops.contains_key(&position) && assumes_after(&longer, &strands[position]) {
                stops.insert(position, path.prefix(trace.len(), silent.len()));
            }
        }
    }
    for (path, automaton) in written() {
        if stops.is_empty() {
            break;
        }
        let Some(listed) = path.strand() else { continue };
        for position in kin(path, &automaton.agent, listed.trace.len()) {
            let Strand { trace, silent, .. } = &strands[position];
            if stops.contains_key(&position) && listed.trace == *trace && listed.silent == *silent {
                stops.remove(&position);
            }
        }
    }
    stops.into_values().collect()
}

/// Whether `longer` goes on from the end of `strand` to an assumption, with no event between.
fn assumes_after(longer: &Strand, strand: &Strand) -> bool {
    let rest = longer.silent.strip_prefix(&strand.silent[..]).unwrap_or_default();
    let mut next = rest.iter().take_while(|it| it.after == strand.trace.len());
    next.any(|it| matches!(it.action, Action::Assume(_))) && longer.trace.starts_with(&strand.trace)
}

fn family(role: &Option<Role>, agent: &Name) -> Name {
    role.as_ref().map_or(agent, |role| &role.name).clone()
}

/// The paths of a replicated thread without guards and loops, in the order of the source.
fn every_path(automaton: &Automaton) -> Option<Vec<Source<'_>>> {
    let transitions = &automaton.transitions;
    if !automaton.replicated
        || transitions.iter().any(|it| it.guard.is_some() || it.action == Action::Repeat)
    {
        return None;
    }
    let mut exits: FxHashMap<u32, Vec<usize>> = FxHashMap::default();
    transitions.iter().enumerate().for_each(|(at, it)| exits.entry(it.from).or_default().push(at));
    let (mut all, mut path) = (Vec::new(), Vec::new());
    // The transitions still to take, each with the length of the path before it.
    let mut waiting = vec![(None, 0)];
    while let Some((taken, length)) = waiting.pop() {
        path.truncate(length);
        path.extend(taken.filter(|&at: &usize| {
            !matches!(transitions[at].action, Action::Branch | Action::Skip)
        }));
        match exits.get(&taken.map_or(0, |at| transitions[at].to)) {
            Some(next) => waiting.extend(next.iter().rev().map(|&at| (Some(at), path.len()))),
            None if all.len() == PATHS => return None,
            None => all.push(Source::Written(automaton, path[..].into())),
        }
    }
    Some(all)
}
