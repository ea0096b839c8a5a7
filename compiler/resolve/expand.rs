//! Makes an automaton for each thread of each agent: substitutes what is known at compile time,
//! unrolls ranges and folds constants.
//!
//! A function here gives `None` for something with an error, which has been reported by then.

mod claim;
mod constants;
mod decide;
mod fork;
mod formula;
mod labels;
mod term;
mod thread;
mod value;
mod variables;

use super::report::Report;
use super::typed::{Agent, AgentKind, Locals, Module, Work};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use strandc_runtime::ir::{Form, Program, Span};
use strandc_runtime::{Name, Term};
use term::Evaluator;

/// The program, and the value of each constant.
pub(super) fn expand(
    module: &Module,
    untyped: bool,
    report: &mut Report,
) -> (Program, BTreeMap<Name, i64>) {
    let mut context = Context {
        module,
        untyped,
        report,
        constants: vec![None; module.constants.len()],
        families: vec![None; module.agents.len()],
        steps: 0,
        symbols: 0,
        exhausted: false,
    };
    constants::evaluate(&mut context);
    context.size_families();

    let mut program = Program::new("", Form::System);
    program.types = module.types.clone();
    program.symbols = module.symbols.clone();
    program.inverses = module.inverses.clone();
    program.protocols = module.protocols.clone();
    program.exported =
        module.exported.iter().map(|(name, it)| (name.clone(), it.0.clone())).collect();
    let no_locals = Locals::default();
    let mut eval = Evaluator::new(&mut context, &no_locals, None);
    program.known = eval.each(&module.known, Evaluator::term).unwrap_or_default();
    let untrusted = eval.each(&module.untrusted, Evaluator::term).unwrap_or_default();
    program.untrusted = untrusted.iter().map(|agent| agent.to_string().into()).collect();
    for (position, agent) in module.agents.iter().enumerate() {
        for instance in instances(agent, context.families[position].clone()) {
            if context.exhausted {
                break;
            }
            program.automata.extend(thread::of_agent(&mut context, agent, &instance));
            if let AgentKind::Attacker = agent.kind {
                program.attacker = Some(instance.name.clone());
            }
            program.agents.push(instance.name);
        }
    }
    labels::distinguish(&mut program.automata, &program.types);
    context.try_idle_roles();
    program.properties =
        module.properties.iter().filter_map(|it| formula::property(&mut context, it)).collect();
    let constants = module.constants.iter().zip(context.constants);
    (program, constants.filter_map(|(it, value)| Some((it.name.clone(), value?))).collect())
}

struct Context<'a> {
    module: &'a Module,
    untyped: bool,
    report: &'a mut Report,
    /// The value of each constant, and the indices of each agent declaration that has any.
    constants: Vec<Option<i64>>,
    families: Vec<Option<RangeInclusive<i64>>>,
    /// What has been spent, and whether a limit has ended the work.
    steps: usize,
    symbols: usize,
    exhausted: bool,
}

/// One agent of a declaration.
struct Instance {
    name: Name,
    /// The value of `self`.
    me: Term,
    index: Option<i64>,
}

fn instances(agent: &Agent, family: Option<RangeInclusive<i64>>) -> impl Iterator<Item = Instance> {
    let single = match agent.kind {
        AgentKind::One | AgentKind::Attacker => Some(Instance::named(agent.name.clone(), None)),
        AgentKind::Unbounded => Some(Instance::any(format!("{}[*]", agent.name).into())),
        AgentKind::Indexed(_) => None,
    };
    let member = |index| Instance::named(member_name(&agent.name, index), Some(index));
    single.into_iter().chain(family.into_iter().flatten().map(member))
}

fn member_name(family: &str, index: i64) -> Name {
    format!("{family}[{index}]").into()
}

/// The number of integers in a range, or `usize::MAX` if it is more.
fn length(range: &RangeInclusive<i64>) -> usize {
    range.size_hint().0
}

impl Instance {
    fn named(name: Name, index: Option<i64>) -> Instance {
        Instance { me: Term::Atom(name.clone()), name, index }
    }

    fn any(name: Name) -> Instance {
        Instance { name, me: Term::var("self"), index: None }
    }
}

impl Context<'_> {
    fn size_families(&mut self) {
        let (module, no_locals) = (self.module, Locals::default());
        let mut total: usize = 0;
        for (position, agent) in module.agents.iter().enumerate() {
            if let AgentKind::Indexed(range) = &agent.kind {
                self.families[position] = Evaluator::new(self, &no_locals, None).range(range);
            }
            total = total.saturating_add(self.families[position].as_ref().map_or(1, length));
            if total > limits::AGENTS {
                let message = format!("the protocol has more than {} agents", limits::AGENTS);
                let help = "use a smaller range, or `agent P[*]` for unboundedly many";
                self.give_up(agent.span, message, help);
            }
        }
    }

    /// Expands the roles that nobody runs, for their errors alone.
    fn try_idle_roles(&mut self) {
        let module = self.module;
        let mut idle = vec![true; module.roles.len()];
        for thread in module.agents.iter().flat_map(|agent| agent.threads.iter()) {
            if let Work::Run { role, .. } = thread.work {
                idle[role] = false;
            }
        }
        for (role, _) in module.roles.iter().zip(idle).filter(|(_, idle)| *idle) {
            thread::try_role(self, role);
        }
    }

    fn spend_steps(&mut self, steps: usize, at: Span) -> Option<()> {
        self.steps = self.steps.saturating_add(steps);
        if self.steps > limits::STEPS {
            let message = format!("the protocol unrolls to more than {} steps", limits::STEPS);
            self.give_up(at, message, "use smaller ranges, or `loop` or `replicated` instead");
        }
        (!self.exhausted).then_some(())
    }

    fn spend_symbols(&mut self, symbols: usize, at: Span) -> Option<()> {
        self.symbols += symbols;
        if self.symbols > limits::ALL_TERMS {
            let message = format!("the protocol's terms exceed {} symbols", limits::ALL_TERMS);
            self.give_up(at, message, "use smaller terms or smaller ranges");
        }
        (!self.exhausted).then_some(())
    }

    fn give_up(&mut self, at: Span, message: String, help: &str) {
        if !std::mem::replace(&mut self.exhausted, true) {
            let error = Diagnostic::error(Code::Limit, message).at(at, "the limit is passed here");
            self.report.add(error.help(help));
        }
    }
}
