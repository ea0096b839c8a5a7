//! Reads the items in order, as Scyther does: a name means its latest declaration so far.
//!
//! An error ends its item, and the next is read. The checks that compare roles wait until a protocol
//! has no other error.

mod claim;
mod declare;
mod labels;
mod role;
mod scope;
mod unify;

use super::Outcome;
use super::ast::{Expr, File, Item, ItemKind, Word};
use super::model::{Entry, Id, Level, Model, Protocol, Role, Term};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use strandc_runtime::ir::Span;

/// After so many errors, the rest of the file is not read.
const ERRORS: usize = 20;

/// An error is returned if it ends the reading, and is otherwise added to `report`.
pub(super) fn compile(file: &File, report: &mut Vec<Diagnostic>) -> Outcome<Model> {
    let model =
        Model { words: file.words.clone(), settings: file.settings.clone(), ..Model::default() };
    let mut compiler = Compiler {
        file,
        report,
        model,
        errors: 0,
        scopes: vec![FxHashMap::default()],
        party: None,
        namesakes: FxHashMap::default(),
        redeclared: FxHashMap::default(),
        expansions: FxHashMap::default(),
        bytes: 0,
        protocols: FxHashMap::default(),
        spelt: file.words.iter().cloned().collect(),
        labels: labels::Labels::default(),
    };
    compiler.declare_built_ins();
    compiler.model.entries = compiler.entries(&file.items)?;
    compiler.declare_agents();
    Ok(compiler.model)
}

struct Compiler<'a> {
    file: &'a File,
    report: &'a mut Vec<Diagnostic>,
    model: Model,
    errors: usize,
    /// One for each level that is open.
    scopes: Vec<FxHashMap<Rc<str>, Id>>,
    /// The role that is being read.
    party: Option<Id>,
    /// What the scopes that are closed have declared.
    namesakes: FxHashMap<scope::Identity, Id>,
    /// Where the file last declared each of Scyther's own names anew, which changes its type.
    redeclared: FxHashMap<Id, Span>,
    /// The macros that were used since a name last changed its meaning.
    expansions: FxHashMap<usize, Term>,
    /// The size of all terms so far.
    bytes: usize,
    protocols: FxHashMap<Rc<str>, Span>,
    /// The file's names, and the labels that were made up. A new label differs from them all.
    spelt: FxHashSet<Rc<str>>,
    /// Those of the protocol being read.
    labels: labels::Labels,
}

impl Compiler<'_> {
    fn entries(&mut self, items: &[Item]) -> Outcome<Vec<Entry>> {
        let mut entries = Vec::new();
        for item in items {
            let outcome = match &item.kind {
                ItemKind::Remark(remark) => {
                    entries.push(Entry::Remark(remark.clone()));
                    continue;
                }
                ItemKind::Protocol { name, parties, body } => {
                    self.protocol(name, parties, body).map(|it| entries.push(Entry::Protocol(it)))
                }
                ItemKind::Role { name, singular, body } => {
                    self.add_role(name, *singular, body, &mut entries)
                }
                _ => self.declaration(item).map(|ids| entries.push(Entry::Declare(ids))),
            };
            self.survive(outcome)?;
        }
        Ok(entries)
    }

    /// Reports an error, unless it is one that ends the reading.
    fn survive(&mut self, outcome: Outcome) -> Outcome {
        let Err(error) = outcome else { return Ok(()) };
        self.errors += 1;
        if self.errors >= ERRORS || error.code == Code::Limit {
            return Err(error);
        }
        if !self.report.iter().any(|it| it.message == error.message && it.code == Code::UnknownName)
        {
            self.report.push(error);
        }
        Ok(())
    }

    fn protocol(&mut self, name: &Word, parties: &[Expr], body: &[Item]) -> Outcome<Protocol> {
        if let Some(first) = self.protocols.insert(name.text.clone(), name.at) {
            let message = format!("the protocol `{}` is declared twice", name.text);
            return Err(Diagnostic::error(Code::Duplicate, message)
                .at(name.at, "declared again here")
                .at(first, "first declared here")
                .help("rename one of them, or include its file only once"));
        }
        self.declare(name, Level::Global);
        if parties.len() > limits::SPDL_ROLES {
            let message = format!("a protocol may have at most {} roles", limits::SPDL_ROLES);
            return Err(Diagnostic::error(Code::Limit, message).at(name.at, ""));
        }
        let names = parties.iter().map(|party| self.word(party, "a role"));
        let names = names.collect::<Outcome<Vec<Word>>>()?;
        let errors = self.errors;
        self.labels = labels::Labels::of(&name.text);
        self.enter();
        let mut parties = Vec::new();
        for name in &names {
            if let (id, true) = self.declare(name, Level::Protocol) {
                let party = self.symbol(id);
                (party.is_variable, party.is_party, party.types) = (true, true, vec![Id::AGENT]);
                parties.push(id);
            }
        }
        let protocol = Protocol { name: name.clone(), parties, entries: self.entries(body)? };
        self.leave();
        if self.errors == errors {
            self.compare_roles(&protocol)?;
        }
        Ok(protocol)
    }

    /// A second definition of a role continues the first.
    fn add_role(
        &mut self,
        name: &Word,
        singular: bool,
        body: &[Item],
        entries: &mut Vec<Entry>,
    ) -> Outcome {
        let Some(&party) = self.scopes[1].get(&name.text) else {
            let message =
                format!("the protocol does not list `{}`, so Scyther skips it", name.text);
            let mut parties: Vec<&str> = self.scopes[1].keys().map(|it| &**it).collect();
            parties.sort_unstable();
            let help = "add it to the roles after the protocol's name";
            let warning = Diagnostic::warning(Code::NotImported, message).at(name.at, "");
            self.report.push(warning.help(help).suggest(&name.text, parties));
            return Ok(());
        };
        if !self.model[party].is_party {
            let message = format!("`{}` is not one of the protocol's roles", name.text);
            return Err(Diagnostic::error(Code::UnknownName, message).at(name.at, ""));
        }
        if singular {
            let message = format!("`singular` is not imported, so `{}` runs many times", name.text);
            let help = "remove `replicated` from its `run`, and give that to one agent";
            let warning = Diagnostic::warning(Code::NotImported, message);
            self.report.push(warning.at(name.at, "").help(help));
        }
        let steps = self.role(party, body)?;
        for entry in entries.iter_mut() {
            if let Entry::Role(first) = entry
                && first.party == party
            {
                first.steps.extend(steps);
                return Ok(());
            }
        }
        entries.push(Entry::Role(Role { party, at: name.at, steps }));
        Ok(())
    }
}
