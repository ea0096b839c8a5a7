//! Security protocols as `.proto` text.

use super::program::*;
use crate::ast::Guard;
use crate::print::{indent, join};
use crate::term::{Name, Term, Type};
use std::fmt::{Display, Formatter, Result};

/// Each name that the generator may use, and its declaration.
const DECLARATIONS: [(&str, &str); 8] = [
    ("a", "message a"),
    ("b", "message b"),
    ("c", "message c"),
    ("f", "message f(Msg)"),
    ("g", "message g(Msg, Msg)"),
    ("mix", "function mix(Msg, Msg)"),
    ("s", "private message s"),
    ("own", "private function own(Agent)"),
];

impl Display for Protocol {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let mut parts = Vec::new();
        for group in [Group::Main, Group::Other, Group::Helper] {
            let roles: Vec<_> = self.roles.iter().filter(|it| it.group == Some(group)).collect();
            let Some(first) = roles.first() else { continue };
            let bodies = roles.iter().map(|it| format!("role {} {}", it.name, braces(&it.body)));
            let helper = if group == Group::Helper { "helper " } else { "" };
            let parties = join(&first.parameters, ", ");
            parts.push(format!("{helper}protocol {group}({parties}) {}", indent(bodies)));
        }
        for role in self.roles.iter().filter(|role| role.group.is_none()) {
            let parameters = join(role.parameters.iter().map(|it| format!("{it}: Agent")), ", ");
            parts.push(format!("role {}({parameters}) {}", role.name, braces(&role.body)));
        }
        for Agent { name, threads } in &self.agents {
            let threads = threads.iter().map(|thread| {
                let Role { name, group, .. } = &self.roles[thread.role];
                let group = group.map_or(String::new(), |group| format!("{group}."));
                let replicated = if thread.replicated { "replicated " } else { "" };
                format!("{replicated}run {group}{name}({});", join(&thread.arguments, ", "))
            });
            let many = if &**name == CROWD { "[*]" } else { "" };
            parts.push(format!("agent {name}{many} {}", indent(threads)));
        }
        parts.push(format!("attacker {ATTACKER};"));
        parts.extend(self.untrusted.iter().map(|agent| format!("untrusted {agent};")));
        parts.extend(self.leaked.iter().map(|term| format!("attacker knows {term};")));
        parts.extend(self.properties.iter().map(ToString::to_string));

        let text = parts.join("\n\n");
        writeln!(f, "protocol Random;\n")?;
        for (name, declaration) in DECLARATIONS {
            if text.split(|c: char| !c.is_alphanumeric()).any(|word| word == name) {
                writeln!(f, "{declaration};")?;
            }
        }
        writeln!(f, "\n{text}")
    }
}

impl Display for Group {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(if *self == Group::Main { "main" } else { "side" })
    }
}

impl Display for Origination {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(match self {
            Origination::NonOrig => "non_orig",
            Origination::PenNonOrig => "pen_non_orig",
            Origination::UniqOrig => "uniq_orig",
            Origination::UniqGen => "uniq_gen",
        })
    }
}

impl Display for Statement {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let labelled = |label: &Option<Label>, word| match label {
            Some(Label { name, peer }) => format!(" as {name} {word} {peer}"),
            None => String::new(),
        };
        match self {
            Statement::Send(term, label, guard) => {
                let guard = match guard {
                    Some(Guard::Not(guard)) => format!(" unless {guard}"),
                    Some(guard) => format!(" when {guard}"),
                    None => String::new(),
                };
                write!(f, "send {term}{}{guard};", labelled(label, "to"))
            }
            Statement::Recv(pattern, label) => {
                write!(f, "recv {pattern}{};", labelled(label, "from"))
            }
            Statement::Fresh(name) => write!(f, "fresh {name}: {:?};", Type::of(name)),
            Statement::Any(name) => write!(f, "any {name}: {:?};", Type::of(name)),
            Statement::Let { pattern, value } => write!(f, "let {pattern} = {value};"),
            Statement::If { value, pattern, then, otherwise } => {
                write!(f, "if {value} is {pattern} {} else {}", braces(then), braces(otherwise))
            }
            Statement::Choice(branches) => {
                write!(f, "choice {}", join(branches.iter().map(braces), " or "))
            }
            Statement::Loop(body) => write!(f, "loop {}", braces(body)),
            Statement::Twice(body) => write!(f, "for _round in 1..2 {}", braces(body)),
            Statement::Break => f.write_str("break;"),
            Statement::Assume(kind, term) => write!(f, "assume {kind} {term};"),
            Statement::Mark(name) => write!(f, "mark {name};"),
            Statement::Running { name, peer, data } => {
                write!(f, "claim {name}: running {peer}{};", after(" on ", data))
            }
            Statement::Claims(claims) => f.write_str(&join(claims, "\n")),
        }
    }
}

impl Display for Claim {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let trusting = after(" trusting ", self.trusting.as_deref().unwrap_or_default());
        let injective = if self.injective { "injective " } else { "" };
        let rest = match &self.that {
            That::Secret(term) | That::SessionKey(term) => format!(" {term}"),
            That::AgreeWith { role, arguments, data } => {
                format!(" {}{}", Term::apply(role, arguments.clone()), after(" on ", data))
            }
            That::Alive(party) => after(" ", party.as_slice()),
            That::Weakly(party) => after(" with ", party.as_slice()),
            That::Commit { peer, data } => format!(" {peer}{}", after(" on ", data)),
            That::Reachable | That::Agree | That::Synch => String::new(),
        };
        write!(f, "claim {}{trusting}: {injective}{}{rest};", self.name, self.that.keyword())
    }
}

/// The names after `word`, or nothing if there are none.
pub fn after(word: &str, names: &[Name]) -> String {
    if names.is_empty() { String::new() } else { format!("{word}{}", join(names, ", ")) }
}

fn braces(block: &Block) -> String {
    indent(block.iter().map(Statement::to_string))
}
