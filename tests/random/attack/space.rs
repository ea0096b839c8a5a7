//! Strand IR as a protocol that the reference can run: a role and a thread for each strand.

use super::program::{ATTACKER, Agent, Block, Protocol, Role, Statement, Thread};
use crate::term::{Name, Term, Type};
use serde_json::Value;
use std::collections::BTreeSet;

/// A protocol, and the groups of its roles that exclude each other within one agent.
pub struct Space {
    pub protocol: Protocol,
    pub conflicts: Vec<Vec<usize>>,
}

impl Space {
    pub fn of_source(source: &Protocol) -> Space {
        Space { protocol: source.clone(), conflicts: Vec::new() }
    }

    /// Marks and claims are left out, since they are in no history.
    pub fn of_ir(ir: &Value, source: &Protocol) -> Space {
        let is_listener = |strand: &&Value| text(&strand["id"]).ends_with(".listen");
        let strands: Vec<_> = list(&ir["strands"]).iter().filter(|it| !is_listener(it)).collect();
        let role = |&strand: &&Value| Role {
            name: text(&strand["role"]["name"]).rsplit('.').next().unwrap().into(),
            group: None,
            parameters: Vec::new(),
            body: Reader { strand, bound: BTreeSet::from(["self".into()]) }.body(),
        };
        let agent = |name: &Value| {
            let own = (0..strands.len()).filter(|&it| strands[it]["agent"] == *name);
            let thread = |role: usize| Thread {
                role,
                replicated: strands[role]["replicated"] == true,
                arguments: Vec::new(),
            };
            Agent {
                name: text(name).trim_end_matches("[*]").into(),
                threads: own.map(thread).collect(),
            }
        };
        let agents = list(&ir["agents"]).iter().filter(|it| **it != ATTACKER).map(agent).collect();
        let group = |ids: &Value| {
            (0..strands.len()).filter(|&it| list(ids).contains(&strands[it]["id"])).collect()
        };
        Space {
            protocol: Protocol {
                roles: strands.iter().map(role).collect(),
                agents,
                ..source.clone()
            },
            conflicts: list(&ir["conflicts"]).iter().map(group).collect(),
        }
    }
}

struct Reader<'j> {
    strand: &'j Value,
    bound: BTreeSet<Name>,
}

impl Reader<'_> {
    fn body(&mut self) -> Block {
        let (trace, mut body) = (list(&self.strand["trace"]), Block::new());
        for done in 0..=trace.len() {
            for step in list(&self.strand["silent"]).iter().filter(|step| step["after"] == done) {
                body.extend(self.silent(&step["do"]));
            }
            body.extend(trace.get(done).map(|event| match event.get("send") {
                Some(message) => Statement::Send(self.term(message), None, None),
                None => Statement::Recv(self.term(&event["recv"]), None),
            }));
        }
        body
    }

    fn silent(&mut self, action: &Value) -> Block {
        if let Some(fresh) = action.get("fresh") {
            // A later round has its own variable, such as `n1_2`, for a value of the same name.
            let variable = text(&fresh["var"]);
            let (name, own): (Name, Name) =
                (variable.split('_').next().unwrap().into(), self.bind(&fresh["var"]));
            let value = Term::Name(name.clone());
            vec![
                Statement::Fresh(name),
                Statement::Let { pattern: Term::Bind(own, Type::Msg), value },
            ]
        } else if let Some(variable) = action.get("any") {
            let name: Name = if self.ty(variable) == Type::Agent { "Any" } else { "any" }.into();
            let pattern = Term::Bind(self.bind(variable), Type::Msg);
            vec![Statement::Any(name.clone()), Statement::Let { pattern, value: Term::Name(name) }]
        } else if let Some(test) = action.get("match") {
            let value = self.term(&test["term"]);
            vec![Statement::Let { value, pattern: self.term(&test["pattern"]) }]
        } else if let Some(test) = action.get("mismatch") {
            let (value, before) = (self.term(&test["term"]), self.bound.clone());
            let pattern = self.term(&test["pattern"]);
            self.bound = before;
            let stop = vec![Statement::Choice(Vec::new())];
            vec![Statement::If { value, pattern, then: stop, otherwise: Vec::new() }]
        } else {
            let is_remark =
                ["mark", "claim", "label", "assume"].iter().any(|it| action.get(it).is_some());
            assert!(is_remark, "expected a silent step, found {action}");
            Vec::new()
        }
    }

    fn bind(&mut self, name: &Value) -> Name {
        self.bound.insert(text(name));
        variable(name)
    }

    fn ty(&self, name: &Value) -> Type {
        let declared = list(&self.strand["variables"]).iter().find(|it| it["name"] == *name);
        let all = [Type::Int, Type::Nonce, Type::Agent, Type::Key, Type::AKey, Type::SKey];
        let is_it = |ty: &Type| declared.is_some_and(|it| it["type"] == format!("{ty:?}"));
        all.into_iter().find(is_it).unwrap_or(Type::Msg)
    }

    /// A variable takes its value where it first occurs.
    fn term(&mut self, json: &Value) -> Term {
        if let Some(name) = json.get("var").filter(|it| self.bound.contains(&text(it))) {
            Term::Name(variable(name))
        } else if let Some(name) = json.get("var").or(json.get("bind")) {
            Term::Bind(self.bind(name), self.ty(name))
        } else if let Some(value) = json.as_u64() {
            Term::Int(value.try_into().expect("a small integer"))
        } else if let Some(op) = json["op"].as_str() {
            let args: Vec<_> = list(&json["args"]).iter().map(|arg| self.term(arg)).collect();
            if op == "tuple" { Term::tuple(args) } else { Term::Apply(op.into(), args) }
        } else {
            Term::Name(text(json))
        }
    }
}

/// A name that no `fresh` or `any` of a strand has.
fn variable(json: &Value) -> Name {
    if json == "self" { text(json) } else { format!("v_{}", text(json)).into() }
}

fn text(json: &Value) -> Name {
    json.as_str().unwrap_or_else(|| panic!("expected a string, found {json}")).into()
}

/// An absent list is empty.
fn list(json: &Value) -> &[Value] {
    json.as_array().map_or(&[], Vec::as_slice)
}
