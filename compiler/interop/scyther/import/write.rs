//! Writes the model as source, in the file's order and with its comments.

mod agreement;
mod globals;
mod role;
mod term;

use super::ast::Remark;
use super::model::{Entry, Id, Model, Protocol};
use super::plan::{Plan, is_agent, is_honest_agent};
use crate::base::limits;
use crate::interop::import::bound_advice;
use crate::interop::import::draft::Draft;
use crate::interop::import::names::{Names, valid};
use globals::Globals;
use indexmap::IndexMap;
use role::RoleWriter;
use rustc_hash::FxHashSet;
use strandc_runtime::ir::Span;
use term::Terms;

/// `stem` names a file that has no protocol.
pub(super) fn write(model: &Model, plan: &Plan, stem: &str) -> Draft {
    let words = || model.words.iter().map(|it| &**it);
    let mut writer = Writer {
        globals: Globals::new(model, plan),
        page: Page::default(),
        protocols: Names::new(words()),
        labels: Names::new(words()),
        declared: FxHashSet::default(),
        runs: Vec::new(),
        run_bytes: 0,
    };
    let is_remark = |entry: &&Entry| matches!(entry, Entry::Remark(_));
    let (header, rest) = model.entries.split_at(model.entries.iter().take_while(is_remark).count());
    writer.entries(header);
    if let Some((runs, at)) = model.settings.runs {
        let claims = &mut writer.page.draft.claims;
        (claims.runs, claims.runs_at) = (Some(runs), Some(at));
        let advice = format!("To search as far as Scyther does, {}.", bound_advice(runs));
        writer.page.remark(&Remark::Comment(advice));
    }
    let main = model.protocols().find(|it| !it.is_helper()).map(|it| &it.name);
    let name = Names::new([]).keep(&valid(main.map_or(stem, |it| &it.text)));
    writer.page.line(main.map(|it| it.at), &format!("protocol {name};\nexpect plain;\n"));
    writer.declare_implicit();
    writer.entries(rest);
    writer.network();
    let Globals { atoms, functions, .. } = &writer.globals;
    for (&id, ours) in atoms.iter().chain(functions) {
        writer.page.draft.claims.dialect.rename(ours, &model[id].name);
    }
    writer.page.draft
}

/// A draft that knows whether a comment can go at the end of its last line.
#[derive(Default)]
struct Page {
    draft: Draft,
    ends_in_code: bool,
}

impl Page {
    fn line(&mut self, origin: impl Into<Option<Span>>, text: &str) {
        self.draft.line(origin, text);
        self.ends_in_code = true;
    }

    fn remark(&mut self, remark: &Remark) {
        match remark {
            Remark::EmptyLine => self.draft.line(None, ""),
            Remark::Trailing(text) if self.ends_in_code => self.draft.trailing_comment(text),
            Remark::Trailing(text) | Remark::Comment(text) => self.draft.comment(text),
        }
        self.ends_in_code = false;
    }
}

struct Writer<'a> {
    globals: Globals<'a>,
    page: Page,
    protocols: Names,
    /// An empty set of labels, to be cloned.
    labels: Names,
    declared: FxHashSet<Id>,
    runs: Vec<Run<'a>>,
    /// Each run names every role of its protocol, so they grow faster than the file.
    run_bytes: usize,
}

/// A statement by which an agent runs a role.
struct Run<'a> {
    text: String,
    /// The role's name, unless it is one of a helper protocol.
    role: Option<&'a str>,
    at: Span,
}

impl<'a> Writer<'a> {
    fn entries(&mut self, entries: &'a [Entry]) {
        for entry in entries {
            match entry {
                Entry::Remark(remark) => self.page.remark(remark),
                Entry::Declare(ids) => self.declare(ids),
                Entry::Protocol(protocol) => self.protocol(protocol),
                Entry::Role(_) => {}
            }
        }
    }

    fn declare(&mut self, ids: &[Id]) {
        self.page.ends_in_code = false;
        let ids: Vec<Id> = ids.iter().copied().filter(|&id| self.declared.insert(id)).collect();
        for (line, at) in self.globals.declarations(&ids) {
            self.page.line(at, &line);
        }
    }

    /// Declares what the file uses and does not declare: Scyther's own names, and labels as terms.
    fn declare_implicit(&mut self) {
        let model = self.globals.model;
        let entries = model.entries.iter().chain(model.protocols().flat_map(|it| &it.entries));
        let explicit: FxHashSet<&Id> = entries
            .flat_map(|entry| if let Entry::Declare(ids) = entry { &ids[..] } else { &[] })
            .collect();
        let ids: Vec<Id> =
            (0..model.symbols.len()).map(Id).filter(|id| !explicit.contains(id)).collect();
        self.declare(&ids);
        self.page.remark(&Remark::EmptyLine);
    }

    fn protocol(&mut self, protocol: &'a Protocol) {
        for entry in &protocol.entries {
            if let Entry::Declare(ids) = entry {
                self.declare(ids);
            }
        }
        let mut terms = Terms::new(&self.globals);
        let parties: Vec<String> = protocol.parties.iter().map(|&id| terms.bind(id)).collect();
        let name = self.protocols.keep(&protocol.name.text);
        self.page.draft.claims.dialect.rename(&name, &protocol.name.text);
        let helper = if protocol.is_helper() { "helper " } else { "" };
        let head = format!("{helper}protocol {name}({}) {{", parties.join(", "));
        self.page.line(protocol.name.at, &head);
        let mut labels = role::Labels::new(self.labels.clone());
        let sends = agreement::sends(protocol);
        for entry in &protocol.entries {
            match entry {
                Entry::Remark(remark) => self.page.remark(remark),
                // The draft is past the limit, and will be refused.
                _ if self.run_bytes > limits::SOURCE_BYTES => {}
                Entry::Role(role) if !role.is_empty() => {
                    let arg = |&id: &Id| if id == role.party { "self" } else { "_" };
                    let args: Vec<&str> = protocol.parties.iter().map(arg).collect();
                    let run = format!("{name}.{}({})", terms.name(role.party), args.join(", "));
                    self.run_bytes += run.len();
                    let party = &*self.globals.model[role.party].name;
                    self.runs.push(Run {
                        text: format!("replicated run {run};"),
                        role: Some(party).filter(|_| !protocol.is_helper()),
                        at: role.at,
                    });
                    let claims = self.labels.clone();
                    let writer =
                        RoleWriter::new(terms.clone(), &mut self.page, &mut labels, claims);
                    let caveats = agreement::caveats(self.globals.model, role, &sends);
                    for ((ours, label), caveat) in writer.role(role).into_iter().zip(caveats) {
                        let ours = format!("{name}.{}.{ours}", terms.name(role.party));
                        let theirs = format!("{}.{party}.{label}", protocol.name.text);
                        let claims = &mut self.page.draft.claims;
                        claims.caveats.extend(caveat.map(|it| (theirs.as_str().into(), it)));
                        claims.spellings.insert(ours.into(), theirs.into());
                    }
                }
                _ => self.page.ends_in_code = false,
            }
        }
        self.page.line(None, "}");
    }

    /// Any honest agent may run any role, with any partners, any number of times. With
    /// `--one-role-per-agent`, each role has a family of agents to itself.
    fn network(&mut self) {
        let Globals { model, plan, .. } = self.globals;
        let (mut terms, page) = (Terms::new(&self.globals), &mut self.page);
        page.remark(&Remark::EmptyLine);
        self.globals.inverses().for_each(|(line, at)| page.line(at, &line));
        let agents = plan.atoms.iter().filter(|&&id| is_agent(&model[id]) && id != model.eve);
        let (honest, untrusted): (Vec<Id>, Vec<Id>) =
            agents.partition(|&&id| is_honest_agent(model, id));
        let list = |ids: &[Id]| ids.iter().map(|&id| terms.name(id).to_owned()).collect::<Vec<_>>();
        let mut players: IndexMap<Option<&str>, Vec<String>> = IndexMap::new();
        if !honest.is_empty() {
            players.insert(None, list(&honest));
        }
        for (&role, family) in &self.globals.families {
            players.entry(role).or_default().push(format!("{family}[*]"));
        }
        for (role, agents) in players {
            // A draft that is past the limit will be refused.
            if page.draft.text().len() > limits::SOURCE_BYTES {
                break;
            }
            let is_theirs = |run: &&Run| role.zip(run.role).is_none_or(|(a, b)| a == b);
            let runs = || self.runs.iter().filter(is_theirs);
            page.line(runs().next().map(|it| it.at), &format!("agent {} {{", agents.join(", ")));
            runs().for_each(|run| page.line(run.at, &run.text));
            page.line(None, "}\n");
        }
        if let Some(&first) = untrusted.first() {
            let names = list(&untrusted).join(", ");
            page.line(model[first].at, &format!("agent {names} {{ }}\n\nuntrusted {names};"));
        }
        page.line(model[model.eve].at, &format!("attacker {};", terms.name(model.eve)));
        let own = model.keys_of_eve.iter().filter(|(id, _)| plan.rekeyed.contains(id));
        let leaked = model.compromised.iter().map(|(term, at)| (term, Some(*at)));
        for (term, at) in own.map(|(_, key)| (key, None)).chain(leaked) {
            page.line(at, &format!("attacker knows {};", terms.written_out(term)));
        }
    }
}
