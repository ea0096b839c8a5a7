//! Resolves names and checks types, once for each declaration however often it is used.

mod agent;
mod claim;
mod export;
mod fork;
mod formula;
mod globals;
mod group;
mod keys;
mod name;
mod record;
mod scope;
mod statement;
mod table;
mod term;
mod unknown;

use super::load::Loaded;
use super::names::{Kind, Recorder};
use super::report::Report;
use super::typed::{self, Expr, ExprKind, Module, Type};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::source::Sources;
use crate::syntax::File;
use crate::syntax::ast::{self, Extent, Item};
use globals::{Globals, Meaning};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;
use scope::Scope;
use strandc_runtime::Name;
use strandc_runtime::ir::Span;

pub(super) fn check(
    loaded: &Loaded,
    consts: &[(String, i64)],
    report: &mut Report,
    recorder: Option<&mut Recorder>,
) -> Module {
    let mut checker = Checker {
        sources: &loaded.sources,
        report,
        recorder,
        module: Module::default(),
        globals: Globals::default(),
        file: 0,
        scope: Scope::default(),
        goals: FxHashMap::default(),
        marks: IndexSet::new(),
        wanted_marks: Vec::new(),
        agreements: Vec::new(),
        role_bindings: Vec::new(),
        role_sites: Vec::new(),
        member: None,
        labels: FxHashMap::default(),
    };
    checker.record_built_ins();
    for pass in
        [Checker::record_item, Checker::declare, Checker::sign, Checker::pair, Checker::define]
    {
        for (file, item) in &loaded.items {
            checker.file = *file;
            checker.scope = Scope::default();
            pass(&mut checker, item);
        }
    }
    checker.list_results();
    checker.override_constants(consts);
    checker.check_marks();
    checker.check_agreements();
    checker.check_exports(&loaded.name);
    checker.warn_of_unused();
    checker.warn_of_idle_roles();
    checker.module
}

struct Checker<'a> {
    sources: &'a Sources,
    report: &'a mut Report,
    recorder: Option<&'a mut Recorder>,
    module: Module,
    globals: Globals,
    /// The file of the declaration at hand, and the local names in it.
    file: u32,
    scope: Scope,
    /// The names of properties and claims.
    goals: FxHashMap<Name, Span>,
    /// The marks that statements set, and those that formulas ask for.
    marks: IndexSet<Name>,
    wanted_marks: Vec<(Name, Span)>,
    agreements: Vec<claim::Agreement>,
    /// How each role binds its names, for checking the agreements.
    role_bindings: Vec<scope::Bindings>,
    role_sites: Vec<scope::Sites>,
    /// The role of a protocol that is being checked.
    member: Option<group::Member>,
    /// The labels of the protocol at hand, each with whether it is on a send.
    labels: FxHashMap<(Name, bool), Span>,
}

impl Checker<'_> {
    /// Checks the inside of a declaration. Every global name is known by now.
    fn define(&mut self, item: &Item) {
        match item {
            Item::Const { name, value } => {
                let (name, span) = (name.text.clone(), self.span(name.at));
                let value = self.value(value, &Type::Int);
                self.module.constants.push(typed::Constant { name, span, value });
            }
            Item::Role(role) => self.role(role, role.name.text.clone(), &[]),
            Item::Group(group) => self.group(group),
            Item::Export(spellings) => self.export(spellings),
            Item::Known(terms) => self.known(terms),
            Item::Untrusted(agents) => self.untrusted(agents),
            Item::Agent(agent) => self.agent(agent),
            Item::Attacker(name) => self.attacker(name),
            Item::Property(property) => self.property(property),
            _ => {}
        }
    }

    fn override_constants(&mut self, consts: &[(String, i64)]) {
        for (name, value) in consts {
            if let Some(&Meaning::Constant(index)) = self.globals.values.peek(name) {
                let constant = &mut self.module.constants[index];
                constant.value = Expr { kind: ExprKind::Int(*value), span: constant.span };
                continue;
            }
            let message = format!("`--const {name}={value}` names no constant of this protocol");
            let error = Diagnostic::error(Code::UnknownName, message)
                .help(format!("declare it with `const {name} = {value};`, or drop the option"));
            self.report.unknown(name, error, self.module.constants.iter().map(|it| &*it.name));
        }
    }

    /// Takes a name for a property or a claim.
    fn name_goal(&mut self, name: &ast::Name, keyword: &str) -> Name {
        self.record_new(name, Kind::Goal, |name| format!("{keyword} {name}"));
        let at = self.span(name.at);
        let whole: Name = match &self.member {
            Some(member) => format!("{}.{}", member.role, name.text).into(),
            None => name.text.clone(),
        };
        let first = *self.goals.entry(whole.clone()).or_insert(at);
        if first != at {
            self.report.duplicate(&name.text, at, first);
        }
        whole
    }

    fn span(&self, at: Extent) -> Span {
        File { sources: self.sources, id: self.file }.span(at)
    }

    fn error(
        &mut self,
        code: Code,
        at: Extent,
        message: impl Into<String>,
        help: impl Into<String>,
    ) {
        self.report.add(Diagnostic::error(code, message).at(self.span(at), "").help(help));
    }
}
