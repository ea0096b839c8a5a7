//! A machine in TLA+, for TLC.
//!
//! The state is one record, so that a step names only the counters that it changes.

use super::export::names::{identifier, inert};
use super::machine::listing::{Check, Counter, Group, Machine, Step};
use strandc_runtime::verify::net::{Effect, Logic, Relation};

/// The words that the parser keeps for itself, and the modules that come with TLC.
const RESERVED: &str = "ACTION ASSUME ASSUMPTION AXIOM BOOLEAN BY CASE CHOOSE CONSTANT CONSTANTS \
    COROLLARY DEF DEFINE DEFS DOMAIN ELSE ENABLED EXCEPT EXTENDS FALSE HAVE HIDE IF IN INSTANCE \
    LAMBDA LEMMA LET LOCAL MODULE NEW OBVIOUS OMITTED ONLY OTHER PICK PROOF PROPOSITION PROVE QED \
    RECURSIVE STATE STRING SUBSET SUFFICES TAKE TEMPORAL THEN THEOREM TRUE UNCHANGED UNION USE \
    VARIABLE VARIABLES WITH WITNESS Bags FiniteSets Integers Json Naturals Randomization Reals \
    RealTime Sequences TLC TLCExt Toolbox TransitiveClosure";
/// Leaves room for a property's name in that of a configuration file.
const LONGEST_MODULE: usize = 160;
/// A condition with more tests than this is a list of lines.
const MOST_INLINE: usize = 3;

/// A name that TLC accepts for a module, and so for its file.
pub(crate) struct Module(String);

impl Module {
    /// The name itself, or else the nearest that will do.
    pub(crate) fn new(name: &str) -> Result<Module, Module> {
        let is_good = |name: &str| {
            name.starts_with(|it: char| it.is_ascii_alphabetic())
                && name.len() <= LONGEST_MODULE
                && name.chars().all(|it| it.is_ascii_alphanumeric() || it == '_')
                && !["WF_", "SF_"].iter().any(|it| name.starts_with(it))
                && !RESERVED.split_whitespace().any(|it| it == name)
        };
        match identifier(&name.replace('-', "_")) {
            _ if is_good(name) => Ok(Module(name.to_owned())),
            near if is_good(&near) => Err(Module(near)),
            near => Err(Module(format!("Protocol_{near}"))),
        }
    }

    pub(crate) fn file(&self) -> String {
        format!("{}.tla", self.0)
    }

    fn configuration(&self, check: Option<&Check>) -> String {
        match check {
            Some(check) => format!("{}.{}.cfg", self.0, check.name),
            None => format!("{}.cfg", self.0),
        }
    }
}

/// The module with its configurations after it, where TLC does not read.
pub(crate) fn in_one(machine: &Machine) -> String {
    let (Ok(name) | Err(name)) = Module::new(&machine.protocol);
    let rest = configurations(machine, &name);
    let rest = rest.iter().map(|(file, text)| format!("\n\\* Save as {file}:\n{text}"));
    format!("\\* Save as {}:\n{}{}", name.file(), module(machine, &name), String::from_iter(rest))
}

/// The name and text of each configuration: one for all that should have no violation, and one for
/// each property, because TLC stops at the first violation.
pub(crate) fn configurations(machine: &Machine, module: &Module) -> Vec<(String, String)> {
    let start = "INIT Init\nNEXT Next\n";
    let all = machine.checks.iter().map(|check| match check.expects_violation() {
        false => format!("INVARIANT {}\n", check.name),
        true => format!("\\* Not checked here: see {}\n", module.configuration(Some(check))),
    });
    let each = machine.checks.iter().map(|check| {
        let text = format!("{start}INVARIANT {} \\* {}\n", check.name, check.reading());
        (module.configuration(Some(check)), text)
    });
    let all = (module.configuration(None), format!("{start}{}", String::from_iter(all)));
    [all].into_iter().chain(each).collect()
}

pub(crate) fn module(machine: &Machine, name: &Module) -> String {
    let mut parts = vec![
        format!("---- MODULE {} ----\n{}", name.0, header(machine, name)),
        "EXTENDS Naturals\n\nVARIABLE s\n".to_owned(),
        init(machine),
    ];
    parts.extend(machine.groups.iter().map(|it| group(machine, it)));
    parts.push(match machine.groups.is_empty() {
        true => "Next == UNCHANGED s\n".to_owned(),
        false => disjunction("Next", machine.groups.iter().map(|it| &it.name)),
    });
    parts.push("Spec == Init /\\ [][Next]_s\n".to_owned());
    parts.extend(machine.checks.iter().map(|it| invariant(machine, it)));
    parts.push("====\n".to_owned());
    parts.join("\n")
}

fn header(machine: &Machine, module: &Module) -> String {
    let (tlc, file) = ("  java -cp tla2tools.jar tlc2.TLC -deadlock", module.file());
    let mut lines = machine.about.clone();
    lines.push(String::new());
    lines.push("To check at once all properties that should have no violation:".to_owned());
    lines.push(format!("{tlc} {file}"));
    for check in &machine.checks {
        lines.push(format!("{} {}:", check.name, check.reading()));
        lines.push(format!("{tlc} -config {} {file}", module.configuration(Some(check))));
    }
    lines.push("-deadlock keeps TLC from taking the end of a run for an error.".to_owned());
    lines.iter().map(|line| comment(line)).collect()
}

fn init(machine: &Machine) -> String {
    let count = machine.counters.len();
    let fields =
        machine.counters.values().enumerate().map(|(index, Counter { name, about, .. })| {
            format!(
                "    {name} |-> 0{} {}",
                if index + 1 < count { "," } else { "" },
                comment(about)
            )
        });
    match count {
        0 => "Init == s = 0\n".to_owned(),
        _ => format!("Init == s = [\n{}]\n", String::from_iter(fields)),
    }
}

fn group(machine: &Machine, Group { name, about, steps }: &Group) -> String {
    let actions = String::from_iter(steps.iter().map(|it| action(machine, it) + "\n"));
    format!("{actions}{}{}", comment(about), disjunction(name, steps.iter().map(|it| &it.name)))
}

fn disjunction<'a>(name: &str, parts: impl Iterator<Item = &'a String>) -> String {
    format!("{name} ==\n{}", String::from_iter(parts.map(|it| format!("    \\/ {it}\n"))))
}

fn action(machine: &Machine, step: &Step) -> String {
    let effects = step.effects.iter().map(|&effect| {
        let Counter { name, top, .. } = &machine.counters[&effect.field()];
        match effect {
            Effect::Raise(_) if *top == 1 => format!("!.{name} = 1"),
            Effect::Raise(_) => format!("!.{name} = IF @ < {top} THEN @ + 1 ELSE @"),
            Effect::Lower(_) => format!("!.{name} = @ - 1"),
            Effect::Set(_, value) => format!("!.{name} = {value}"),
        }
    });
    let guards = match &step.guard {
        Logic::All(parts) => &parts[..],
        guard => std::slice::from_ref(guard),
    };
    // In an action TLC would follow each true part of a bare `\/` to the same next state.
    let guards = guards.iter().map(|guard| match guard {
        Logic::Test(_) => format!("    /\\ {}\n", condition(machine, guard, 7)),
        _ => format!("    /\\ TRUE = ({})\n", condition(machine, guard, 15)),
    });
    format!(
        "{}{} ==\n{}    /\\ s' = [s EXCEPT {}]\n",
        comment(&step.about()),
        step.name,
        String::from_iter(guards),
        Vec::from_iter(effects).join(", ")
    )
}

fn invariant(machine: &Machine, check: &Check) -> String {
    // TLC takes an invariant that does not mention the state for a mistake.
    let body = match check.invariant.truth() {
        Some(truth) => if truth { "s = s" } else { "s # s" }.to_owned(),
        None => condition(machine, &check.invariant, 4),
    };
    format!("{}{} ==\n    {body}\n", comment(&check.about), check.name)
}

/// A condition that starts after `column` characters of its line.
fn condition(machine: &Machine, logic: &Logic, column: usize) -> String {
    let (parts, operator) = match logic {
        Logic::Test(test) => {
            let relation = match test.relation {
                Relation::AtLeast => ">=",
                Relation::Below => "<",
                Relation::Is => "=",
                Relation::IsNot => "#",
            };
            return format!("s.{} {relation} {}", machine.counters[&test.field].name, test.value);
        }
        Logic::All(parts) => (parts, "/\\"),
        Logic::Any(parts) => (parts, "\\/"),
    };
    if let Some(truth) = logic.truth() {
        return truth.to_string().to_uppercase();
    }
    let is_short =
        parts.len() <= MOST_INLINE && parts.iter().all(|it| matches!(it, Logic::Test(_)));
    let parts = Vec::from_iter(parts.iter().map(|it| condition(machine, it, column + 3)));
    match is_short {
        true => format!("({})", parts.join(&format!(" {operator} "))),
        false => format!("{operator} {}", parts.join(&format!("\n{:column$}{operator} ", ""))),
    }
}

fn comment(text: &str) -> String {
    format!("\\* {}", inert(text)).trim_end().to_owned() + "\n"
}
