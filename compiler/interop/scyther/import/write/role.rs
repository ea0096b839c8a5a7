//! Writes the steps of a role.

use super::Page;
use super::term::Terms;
use crate::interop::import::names::{Names, valid};
use crate::interop::scyther::import::ast::Remark;
use crate::interop::scyther::import::model::{Claim, Event, Id, Node, Role, Step};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use strandc_runtime::ir::Span;

/// The labels of one protocol's events.
pub(super) struct Labels {
    names: Names,
    given: FxHashMap<Rc<str>, String>,
}

impl Labels {
    pub(super) fn new(names: Names) -> Labels {
        Labels { names, given: FxHashMap::default() }
    }

    /// Ours starts with `_` just if Scyther's starts with `!`.
    fn name(&mut self, label: &Rc<str>) -> &str {
        self.given.entry(label.clone()).or_insert_with(|| match label.strip_prefix('!') {
            Some(rest) => self.names.invent(&format!("_{rest}_")[..rest.len().max(1) + 1]),
            None if is_number(label) => label.to_string(),
            None if valid(label).starts_with('_') => self.names.invent(&format!("m{label}")),
            None => self.names.keep(label),
        })
    }
}

fn is_number(text: &str) -> bool {
    text.parse::<u32>().is_ok_and(|number| number.to_string() == text)
}

pub(super) struct RoleWriter<'a, 'b> {
    terms: Terms<'a>,
    page: &'b mut Page,
    labels: &'b mut Labels,
    claims: Names,
}

impl<'a, 'b> RoleWriter<'a, 'b> {
    pub(super) fn new(
        terms: Terms<'a>,
        page: &'b mut Page,
        labels: &'b mut Labels,
        claims: Names,
    ) -> Self {
        RoleWriter { terms, page, labels, claims }
    }

    /// Returns our name and Scyther's label for each claim. Where Scyther makes up a label that the
    /// author gave to another claim, ours stands for it, so that the two keep a verdict each.
    pub(super) fn role(mut self, role: &Role) -> Vec<(String, Rc<str>)> {
        self.page.line(role.at, &format!("role {} {{", self.terms.name(role.party)));
        let mut claims = self.name_claims(role);
        let written: FxHashSet<&Rc<str>> =
            role.claims().filter(|it| it.is_labelled).map(|it| &it.label).collect();
        let mut labels: Vec<(String, Rc<str>)> = Vec::new();
        // What the last declaration declared, if nothing was written for it.
        let mut unwritten: &[Id] = &[];
        for (step, at) in &role.steps {
            let silent = std::mem::take(&mut unwritten);
            let statement = match step {
                Step::Remark(remark) => {
                    self.remark(remark, silent);
                    continue;
                }
                Step::Declare(ids) => {
                    self.declare(ids, *at);
                    unwritten = if self.page.ends_in_code { &[] } else { ids };
                    continue;
                }
                Step::Event(event) => self.event(role.party, event),
                Step::Match { pattern, value } => self.matching(pattern, value),
                Step::Differ { pattern, value } if self.types_clash(pattern, value) => {
                    let mut terms = self.terms.clone();
                    let (a, b) = (terms.written_out(pattern), terms.written_out(value));
                    self.page
                        .remark(&Remark::Comment(format!("{a} and {b} differ by their types.")));
                    continue;
                }
                Step::Differ { pattern, value } => {
                    self.terms.blocks += 1;
                    let (value, pattern) = (self.terms.term(value), self.terms.term(pattern));
                    format!("if {value} is {pattern} {{ }} else {{")
                }
                Step::Claim(claim) => {
                    let name = claims.pop().unwrap_or_default();
                    let is_taken = !claim.is_labelled && written.contains(&claim.label);
                    let label = if is_taken { name.as_str().into() } else { claim.label.clone() };
                    labels.push((name.clone(), label));
                    self.claim(&name, claim)
                }
            };
            self.terms.statements(statement).iter().for_each(|it| self.page.line(*at, it));
        }
        (0..=self.terms.blocks).for_each(|_| self.page.line(None, "}"));
        let (dialect, model) = (&mut self.page.draft.claims.dialect, self.terms.globals.model);
        self.terms.locals().for_each(|(id, ours)| dialect.rename(ours, &model[id].name));
        labels.iter().for_each(|(ours, theirs)| dialect.rename(ours, theirs));
        let actor = &model[role.party].name;
        dialect.actors.extend(role.steps.iter().map(|(_, at)| (*at, actor.to_string())));
        labels
    }

    /// The names of the claims, last first. The author's labels come before those that are made up.
    fn name_claims(&mut self, role: &Role) -> Vec<String> {
        let mut claims: Vec<(usize, &Claim)> = role.claims().rev().enumerate().collect();
        let mut names = vec![String::new(); claims.len()];
        claims.sort_by_key(|(_, claim)| !claim.is_labelled);
        for (position, Claim { label, is_labelled, .. }) in claims {
            let is_number = *is_labelled && is_number(label);
            names[position] = if is_number { label.to_string() } else { self.claims.keep(label) };
        }
        names
    }

    /// A comment on a `var`, which has no line here, says which variables it is about.
    fn remark(&mut self, remark: &Remark, about: &[Id]) {
        match remark {
            Remark::Trailing(text) if !about.is_empty() => {
                let names: Vec<&str> = about.iter().map(|&id| self.terms.name(id)).collect();
                self.page.remark(&Remark::Comment(format!("{}: {text}", names.join(", "))));
            }
            _ => self.page.remark(remark),
        }
    }

    fn declare(&mut self, ids: &[Id], at: Span) {
        self.page.ends_in_code = false;
        let globals = self.terms.globals;
        for &id in ids.iter().filter(|&&id| globals.model[id].is_fresh) {
            if globals.plan.locals.contains(&id) {
                let ty = globals.types_of(id).first().copied().unwrap_or("Msg");
                self.page.line(at, &format!("fresh {}: {ty};", self.terms.bind(id)));
            }
        }
    }

    /// Only a `!` label or an unreceived one can have a peer that is no agent, and no claim reads it.
    fn event(&mut self, party: Id, event: &Event) -> String {
        let (globals, message) = (self.terms.globals, self.terms.term(&event.message));
        let peer = event.peer.id().filter(|&id| self.terms.has_value(id));
        let peer = peer.filter(|_| globals.plan.is_agent(globals.model, &event.peer));
        let (peer, label) =
            (self.terms.name(peer.unwrap_or(party)), self.labels.name(&event.label));
        match event.sends {
            true => format!("send {message} as {label} to {peer};"),
            false => format!("recv {message} as {label} from {peer};"),
        }
    }

    /// Our `let` refuses two types that share no value, where Scyther's run just stops. Tuples have none.
    fn matching(&mut self, pattern: &Node, value: &Node) -> String {
        let clash = self.types_clash(pattern, value);
        let is_typed = self.terms.type_of(value).is_some();
        let is_new = pattern.id().is_some_and(|id| !self.terms.has_value(id));
        let is_open = is_new && self.terms.type_of(pattern).is_none();
        let (value, written) = (self.terms.term(value), self.terms.term(pattern));
        match () {
            () if clash => format!("let ({written}, {value}) = ({value}, {value});"),
            () if is_open && is_typed => format!("let {written}: Msg = {value};"),
            () if is_open => format!("let {} = {value};", written.trim_start_matches('?')),
            () => format!("let {written} = {value};"),
        }
    }

    fn types_clash(&self, a: &Node, b: &Node) -> bool {
        self.terms.type_of(a).zip(self.terms.type_of(b)).is_some_and(|(a, b)| a != b)
    }

    fn claim(&mut self, name: &str, claim: &Claim) -> String {
        let is_list = claim.partner.is_some();
        let most = if is_list { usize::MAX } else { 1 };
        let term = claim.term.as_ref().map(|it| self.terms.parts(it, most)).unwrap_or_default();
        let partner = claim.partner.map_or("", |id| self.terms.name(id));
        let assertion = match &*claim.kind {
            "Secret" => format!("secret {term}"),
            "SKR" => format!("skr {term}"),
            "Alive" => format!("alive {partner}"),
            "Weakagree" if is_list => format!("agree weakly with {partner}"),
            "Weakagree" => "agree weakly".to_owned(),
            "Commit" => format!("commit {partner} on {term}"),
            "Running" => format!("running {partner} on {term}"),
            "Niagree" => "agree".to_owned(),
            "Nisynch" => "synch".to_owned(),
            "Reachable" => "reachable".to_owned(),
            _ => format!("empty {term}"),
        };
        format!("claim {name}: {assertion};")
    }
}
