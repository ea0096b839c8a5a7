//! Agents, their threads, and roles.

use super::Checker;
use super::globals::underscore;
use super::scope::{Binding, Scope, State};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::resolve::typed::{Agent, AgentKind, Body, Role, Thread, Type, Work};
use crate::syntax::ast::{self, Count, Node, Statement, TermKind};
use rustc_hash::FxHashSet;
use std::mem::take;
use std::rc::Rc;
use strandc_runtime::Name;

impl Checker<'_> {
    pub(super) fn role(&mut self, role: &ast::Role, name: Name, parties: &[ast::Name]) {
        self.scope = Scope::of_thread();
        let types = self.globals.role_parameters[self.module.roles.len()].clone();
        let mut parameters = Vec::new();
        for party in parties {
            let slot = self.bind_recorded(party, Type::Agent, false);
            self.member.iter_mut().for_each(|it| it.parties.push((party.text.clone(), slot)));
            parameters.push((slot, self.span(party.at)));
        }
        for (it, ty) in role.parameters.iter().zip(&types[parties.len()..]) {
            parameters.push((self.bind(&it.name, ty.clone()), self.span(it.name.at)));
        }
        let body = self.body(&role.body.statements);
        self.role_bindings.push(take(&mut self.scope.bindings));
        self.role_sites.push(take(&mut self.scope.sites));
        self.module.roles.push(Role { name, parameters, body });
    }

    pub(super) fn attacker(&mut self, name: &ast::Name) {
        self.add_agent(name, AgentKind::Attacker, Rc::new([]));
    }

    pub(super) fn agent(&mut self, agent: &ast::Agent) {
        let kinds: Vec<AgentKind> = agent
            .names
            .iter()
            .map(|(_, count)| match count {
                Count::One => AgentKind::One,
                Count::Unbounded => AgentKind::Unbounded,
                Count::Indexed(index) => {
                    if agent.names.len() > 1 {
                        let message = "agents with an index cannot share a body with others";
                        let help = "declare them apart, and let both run one role";
                        self.error(Code::Misplaced, index.name.at, message, help);
                    }
                    self.require_unused(&index.name);
                    AgentKind::Indexed(self.range(index))
                }
            })
            .collect();
        let statements = &agent.body.statements;
        let mut threads = Vec::new();
        if statements.iter().any(is_thread) {
            for part in statements.chunk_by(|a, b| !is_thread(a) && !is_thread(b)) {
                self.enter_thread(agent);
                threads.extend(self.thread(part));
            }
        } else if !statements.is_empty() {
            self.enter_thread(agent);
            let work = Work::Body(self.body(statements));
            threads.push(Thread { replicated: false, span: self.span(agent.names[0].0.at), work });
        }
        let threads: Rc<[Thread]> = threads.into();
        for ((name, _), kind) in agent.names.iter().zip(kinds) {
            self.add_agent(name, kind, threads.clone());
        }
    }

    fn add_agent(&mut self, name: &ast::Name, kind: AgentKind, threads: Rc<[Thread]>) {
        let span = self.span(name.at);
        self.module.agents.push(Agent { name: name.text.clone(), span, kind, threads });
    }

    fn enter_thread(&mut self, agent: &ast::Agent) {
        self.scope = Scope::of_thread();
        for (_, count) in &agent.names {
            let Count::Indexed(index) = count else { continue };
            let binding = Binding { state: State::Index, at: self.span(index.name.at) };
            self.scope.set(index.name.text.clone(), binding);
        }
    }

    /// Checks one thread, or a row of statements that stand between threads.
    fn thread(&mut self, part: &[Node<Statement>]) -> Option<Thread> {
        let (replicated, at, work) = match &part[0].kind {
            Statement::Thread { replicated, keyword, body } => {
                (replicated, *keyword, Work::Body(self.body(&body.statements)))
            }
            Statement::Run { replicated, role, args } => {
                (replicated, part[0].at, self.run(role, args)?)
            }
            _ => {
                if !part.iter().any(|it| matches!(it.kind, Statement::Broken)) {
                    let message = "an agent holds either statements or threads, not both";
                    let help = "put the statements in a `thread { … }` of their own";
                    self.error(Code::Misplaced, part[0].at, message, help);
                }
                self.body(part);
                return None;
            }
        };
        Some(Thread { replicated: *replicated, span: self.span(at), work })
    }

    pub(super) fn run(&mut self, name: &ast::RoleName, args: &[ast::Term]) -> Option<Work> {
        let role = self.role_named(name);
        let (party, name) = (&name.name.text, &name.whole());
        if let Some(&own) = role.as_ref().and_then(|(index, _)| self.globals.actors.get(index))
            && role.as_ref().is_some_and(|(_, parameters)| parameters.len() == args.len())
            && !matches!(args[own].kind, TermKind::Me)
        {
            let message = format!("whoever runs `{}` is its party `{party}`", name.text);
            self.error(Code::Misplaced, args[own].at, message, "write `self` here");
        }
        let wanted = match &role {
            Some((_, parameters)) => self.arity(name, parameters, args.len()),
            None => vec![Type::Unknown; args.len()],
        };
        let args: Vec<_> = (args.iter().zip(&wanted))
            .map(|(arg, ty)| {
                let is_any = matches!(arg.kind, TermKind::Wildcard);
                ((!is_any).then(|| self.value(arg, ty)), self.span(arg.at))
            })
            .collect();
        let (role, _) = role.filter(|(_, parameters)| parameters.len() == args.len())?;
        Some(Work::Run { role, args })
    }

    /// A role of the main file that no agent runs has no part in any run, even if a claim names it.
    pub(super) fn warn_of_idle_roles(&mut self) {
        let threads = self.module.agents.iter().flat_map(|agent| agent.threads.iter());
        let running: FxHashSet<usize> = threads
            .filter_map(|it| if let Work::Run { role, .. } = it.work { Some(role) } else { None })
            .collect();
        let unnamed: FxHashSet<&Name> = self.globals.roles.unused().map(|it| it.0).collect();
        for (index, Role { name, .. }) in self.module.roles.iter().enumerate() {
            let Some(at) = self.globals.roles.place(name) else { continue };
            if running.contains(&index) || at.file != 0 || name.starts_with('_') {
                continue;
            }
            let warning =
                Diagnostic::warning(Code::Unused, format!("no agent runs the role `{name}`"));
            let help = format!("run it, as in `{}`", self.runner(name, index));
            let warning = warning.at(at, "").help(help);
            let can_rename = unnamed.contains(name) && !name.contains('.');
            self.report.add(if can_rename { warning.fix(underscore(name)) } else { warning });
        }
    }

    /// The declaration of an agent that runs a role: without bound, if there is an attacker.
    fn runner(&self, name: &str, role: usize) -> String {
        let types = &self.globals.role_parameters[role];
        let first_agent = types.iter().position(|ty| *ty == Type::Agent);
        let own = self.globals.actors.get(&role).copied().or(first_agent);
        let args: Vec<_> =
            (0..types.len()).map(|at| if Some(at) == own { "self" } else { "_" }).collect();
        let args = if args.is_empty() { String::new() } else { format!("({})", args.join(", ")) };
        match self.globals.attacker {
            Some(_) => format!("agent Party[*] {{ replicated run {name}{args}; }}"),
            None => format!("agent Party {{ run {name}{args}; }}"),
        }
    }

    fn body(&mut self, statements: &[Node<Statement>]) -> Body {
        let (statements, _) = self.statements(statements);
        Body { locals: take(&mut self.scope.locals), statements }
    }
}

fn is_thread(statement: &Node<Statement>) -> bool {
    matches!(statement.kind, Statement::Thread { .. } | Statement::Run { .. })
}
