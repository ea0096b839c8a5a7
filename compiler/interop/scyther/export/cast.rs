//! Makes a role of each path, and says which agents the role names of its protocol stand for.
//!
//! Scyther's claims trust exactly the agents that the role names stand for, and find a partner by
//! them. So an `Agent` variable that matters to a claim becomes a role name.

use super::Gaps;
use crate::interop::export::Plain;
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use strandc_runtime::ir::{Action, Claim, Form, Program, Protocol, Span, Strand};
use strandc_runtime::{Name, Term};

/// One of Scyther's protocols.
pub(super) struct Group<'a> {
    pub name: &'a str,
    pub space: &'a Program,
    /// There is none for the threads that belong to no protocol, which are gathered in one.
    pub source: Option<&'a Protocol>,
    /// The wishes for its role names. Those of the source come first.
    pub parties: Vec<String>,
    pub parts: Vec<Part<'a>>,
}

/// One role.
pub(super) struct Part<'a> {
    pub strand: &'a Strand,
    /// The position of its own name among the parties.
    pub own: usize,
    /// The agent that each party stands for here, its own first. Any other is free.
    pub cast: Vec<(usize, Term)>,
    /// Whether Scyther can be told that it runs once.
    pub is_singular: bool,
    /// The claims that are written, by their step, each with any `Commit` that stands for it.
    pub claims: FxHashMap<usize, Option<Signal<'a>>>,
    /// The `Running` signals that other roles' claims need.
    pub signals: Vec<Signal<'a>>,
}

pub(super) fn groups<'a>(plain: &'a Plain, gaps: &mut Gaps) -> Vec<Group<'a>> {
    let space = &plain.space;
    let strands = distinct(space);
    for strand in strands.iter().filter(|it| space.untrusted.contains(&it.agent)) {
        let what = format!("a thread of the untrusted agent `{}`", strand.agent);
        gaps.refuse(&what, strand.spans.first().copied(), "let only honest agents run threads");
    }
    let protocol_of = |strand: &Strand| Some(&space.party_of(strand.role.as_ref()?)?.0.name);
    let members = |name| strands.iter().copied().filter(move |it| protocol_of(it) == name);
    let declared =
        space.protocols.iter().map(|it| of_protocol(space, it, members(Some(&it.name)).collect()));
    let mut groups: Vec<Group> = declared.collect();
    let loose: Vec<&Strand> = members(None).collect();
    groups.extend((!loose.is_empty()).then(|| of_loose(space, &loose)));

    for Part { strand, is_singular, .. } in groups.iter_mut().flat_map(|it| &mut it.parts) {
        // A thread that has a strand for each value still runs once.
        let is_one = !strand.per_value || plain.source.form == Form::System;
        *is_singular = !strand.replicated && is_one && !strand.agent.ends_with("[*]");
    }
    groups
}

/// The strands, but for those that are instances of what a family runs with any arguments.
fn distinct(space: &Program) -> Vec<&Strand> {
    let place = |strand: &Strand| {
        let role = strand.role.as_ref()?;
        Some((role.name.clone(), role.args.iter().position(|arg| *arg == actor(strand))?))
    };
    let is_general = |strand: &Strand| {
        let args = strand.role.iter().flat_map(|role| &role.args);
        let variables: IndexSet<_> =
            args.clone().filter(|it| matches!(it, Term::Var { .. })).collect();
        strand.replicated && strand.agent.ends_with("[*]") && variables.len() == args.count()
    };
    let mut general = FxHashMap::default();
    for strand in space.strands.iter().filter(|it| is_general(it)) {
        general.entry(place(strand)).or_insert(&strand.agent);
    }
    general.remove(&None);
    let is_own = |strand: &&Strand| match general.get(&place(strand)) {
        Some(&agent) => *agent == strand.agent && is_general(strand),
        None => !strand.is_listener(),
    };
    space.strands.iter().filter(is_own).collect()
}

/// A second path of a role gets a role name of its own, which stands for the same agent.
fn of_protocol<'a>(
    space: &'a Program,
    protocol: &'a Protocol,
    strands: Vec<&'a Strand>,
) -> Group<'a> {
    let mut parties: Vec<String> = protocol.parties.iter().map(ToString::to_string).collect();
    let mut origins: Vec<usize> = (0..parties.len()).collect();
    let mut parts = Vec::new();
    for name in &protocol.roles {
        let Some(origin) = protocol.parties.iter().position(|it| it == name) else { continue };
        let whole = format!("{}.{name}", protocol.name);
        let plays = |strand: &&&Strand| strand.role.as_ref().is_some_and(|it| *it.name == whole);
        for (number, strand) in strands.iter().filter(plays).enumerate() {
            if number > 0 {
                parties.push(format!("{name}-{}", number + 1));
                origins.push(origin);
            }
            parts.push(Part::new(strand, if number > 0 { parties.len() - 1 } else { origin }));
        }
    }
    for part in &mut parts {
        let args: &[Term] = part.strand.role.as_ref().map_or(&[], |role| &role.args);
        let others = origins.iter().enumerate().filter(|(party, _)| *party != part.own);
        part.cast.extend(others.map(|(party, &origin)| (party, args[origin].clone())));
    }
    Group { name: &protocol.name, space, source: Some(protocol), parties, parts }
}

fn of_loose<'a>(space: &'a Program, strands: &[&'a Strand]) -> Group<'a> {
    let wish = |strand: &&Strand| match &strand.role {
        Some(role) => role.name.to_string(),
        None => format!("{}-thread", strand.agent),
    };
    let parts = strands.iter().enumerate().map(|(own, strand)| Part::new(strand, own)).collect();
    Group {
        name: &space.protocol,
        space,
        source: None,
        parties: strands.iter().map(wish).collect(),
        parts,
    }
}

/// A `Commit` or its `Running`.
#[derive(Clone, PartialEq)]
pub(super) struct Signal<'a> {
    /// The claim that it serves, whose name keeps its data apart from that of others.
    pub claim: &'a Name,
    /// The party at the other end.
    pub party: usize,
    pub data: Vec<Term>,
}

/// A claim at its place in a strand. The rounds of a `for` share a name.
#[derive(Clone, Copy)]
pub(super) struct Stated<'a> {
    pub claim: &'a Claim,
    /// Its position among the silent steps.
    pub step: usize,
    pub span: Option<Span>,
}

/// The agent that runs a strand.
pub(super) fn actor(strand: &Strand) -> Term {
    match strand.agent.ends_with("[*]") {
        true => Term::var("self"),
        false => Term::Atom(strand.agent.clone()),
    }
}

impl<'a> Part<'a> {
    fn new(strand: &'a Strand, own: usize) -> Part<'a> {
        let (cast, claims) = (vec![(own, actor(strand))], FxHashMap::default());
        Part { strand, own, cast, is_singular: false, claims, signals: Vec::new() }
    }

    pub(super) fn stated(&self) -> impl Iterator<Item = Stated<'a>> + use<'a> {
        self.strand.silent.iter().enumerate().filter_map(|(step, it)| match &it.action {
            Action::Claim(claim) => Some(Stated { claim, step, span: it.span }),
            _ => None,
        })
    }

    pub(super) fn agent_of(&self, party: usize) -> Option<&Term> {
        self.cast.iter().find(|it| it.0 == party).map(|it| &it.1)
    }

    /// The first party that stands for an agent.
    pub(super) fn party_of(&self, agent: &Term) -> Option<usize> {
        self.cast.iter().find(|it| it.1 == *agent).map(|it| it.0)
    }
}

impl Group<'_> {
    /// Whether a party may stand for the agent without changing what the role's claims trust.
    pub(super) fn may_cast(&self, part: usize, agent: &Term) -> bool {
        let part = &self.parts[part];
        let first = part.stated().find(|it| it.claim.that.has_verdict());
        self.source.is_none() && first.is_none_or(|it| part.may_trust(it, agent, self.space))
    }

    /// A party that stands for the agent in a role: one that does, a free one, or a new one.
    pub(super) fn cast(&mut self, part: usize, agent: &Term) -> Option<usize> {
        let known = self.parts[part].party_of(agent);
        if known.is_some() || !self.may_cast(part, agent) {
            return known;
        }
        let part = &mut self.parts[part];
        let free = (0..self.parties.len()).find(|&party| part.agent_of(party).is_none());
        let party = free.unwrap_or_else(|| {
            self.parties.push("Peer".to_owned());
            self.parties.len() - 1
        });
        part.cast.push((party, agent.clone()));
        Some(party)
    }

    /// Whether some role of the source has several paths.
    pub(super) fn branches(&self) -> bool {
        self.source.is_some_and(|source| source.parties.len() < self.parties.len())
    }

    /// The position of a party of the source.
    pub(super) fn party(&self, name: &str) -> Option<usize> {
        self.source?.parties.iter().position(|it| &**it == name)
    }

    /// The roles that are paths of the role of this name.
    pub(super) fn paths_of(&self, role: &str) -> Vec<usize> {
        let plays = |part: &Part| part.strand.role.as_ref().is_some_and(|it| &*it.name == role);
        (0..self.parts.len()).filter(|&part| plays(&self.parts[part])).collect()
    }
}
