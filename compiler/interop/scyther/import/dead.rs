//! Finds the first `match` or `not match` of each role that can never succeed.
//!
//! The matches of a role are solved in order, as equations over its variables. Only what no values
//! can satisfy is reported, whatever the network delivers.

use super::model::{Id, Model, Node, Role, Step};
use crate::base::diagnostic::{Code, Diagnostic};
use rustc_hash::FxHashMap;
use strandc_runtime::ir::Span;

/// Bindings can double a term's size, so the work on a file is bounded. Past it nothing is reported.
const STEPS: usize = 5_000_000;

const NO_ALGEBRA: &str =
    "No function has an algebra: two terms are equal only if they are written alike.";

pub(super) fn tests(model: &Model) -> Vec<Diagnostic> {
    let mut solver = Solver { model, bound: FxHashMap::default(), steps: 0 };
    let roles = model.protocols().flat_map(|it| it.roles());
    roles.filter_map(|role| solver.role(role).ok().flatten()).collect()
}

struct OutOfSteps;

struct Solver<'a> {
    model: &'a Model,
    bound: FxHashMap<Id, &'a Node>,
    steps: usize,
}

impl<'a> Solver<'a> {
    fn role(&mut self, role: &'a Role) -> Result<Option<Diagnostic>, OutOfSteps> {
        self.bound.clear();
        let mut inequalities: Vec<(&Node, &Node, Span)> = Vec::new();
        for (step, at) in &role.steps {
            match step {
                Step::Match { pattern, value } => {
                    if let Some(why) = self.equate(pattern, value)? {
                        let mut warning = self.dead("match", role, *at, &why);
                        let mut names = pattern.leaves().chain(value.leaves());
                        if names.any(|it| self.model[it.0].types == [Id::FUNCTION]) {
                            warning = warning.note(NO_ALGEBRA);
                        }
                        return Ok(Some(warning));
                    }
                    for &(pattern, value, earlier) in &inequalities {
                        if self.are_equal(pattern, value)? {
                            let why = "this makes two terms equal that must differ";
                            let warning = self.dead("match", role, *at, why);
                            return Ok(Some(warning.at(earlier, "this keeps them apart")));
                        }
                    }
                }
                Step::Differ { pattern, value } if self.are_equal(pattern, value)? => {
                    let why = "both sides are always equal here";
                    return Ok(Some(self.dead("not match", role, *at, why)));
                }
                Step::Differ { pattern, value } => inequalities.push((pattern, value, *at)),
                _ => {}
            }
        }
        Ok(None)
    }

    fn dead(&self, keyword: &str, role: &Role, at: Span, why: &str) -> Diagnostic {
        let name = &self.model[role.party].name;
        let message =
            format!("this `{keyword}` can never succeed, so the role `{name}` stops here");
        Diagnostic::warning(Code::Unreachable, message)
            .at(at, why)
            .help("correct or remove it; until then, no claim after it is ever tested")
    }

    /// Makes two terms equal, or says why they cannot be.
    fn equate(&mut self, a: &'a Node, b: &'a Node) -> Result<Option<String>, OutOfSteps> {
        let mut pairs = vec![(a, b)];
        while let Some((a, b)) = pairs.pop() {
            let (a, b) = (self.value(a)?, self.value(b)?);
            if let Some(parts) = parts(a, b) {
                pairs.extend(parts);
                continue;
            } else if a.id().is_some() && a.id() == b.id() {
                continue;
            }
            // Of two variables the one with the wider type is replaced, so that the narrower stays.
            let mut ways = [(a, b), (b, a)].map(|(it, term)| Some((self.variable(it)?, term)));
            ways.sort_by_key(|way| way.is_none_or(|it| !self.takes_any(it.0)));
            let Some((variable, term)) =
                ways.into_iter().flatten().find(|it| self.fits(it.0, it.1))
            else {
                let (a, b) = (self.model.describe(a), self.model.describe(b));
                return Ok(Some(format!("{a} is never {b}")));
            };
            if self.occurs(variable, term)? {
                let name = &self.model[variable].name;
                return Ok(Some(format!("`{name}` would have to be a part of itself")));
            }
            self.bound.insert(variable, term);
        }
        Ok(None)
    }

    fn are_equal(&mut self, a: &'a Node, b: &'a Node) -> Result<bool, OutOfSteps> {
        let mut pairs = vec![(a, b)];
        while let Some((a, b)) = pairs.pop() {
            let (a, b) = (self.value(a)?, self.value(b)?);
            match parts(a, b) {
                Some(parts) => pairs.extend(parts),
                None if a.id().is_some() && a.id() == b.id() => {}
                None => return Ok(false),
            }
        }
        Ok(true)
    }

    fn occurs(&mut self, variable: Id, term: &'a Node) -> Result<bool, OutOfSteps> {
        let mut left = vec![term];
        while let Some(part) = left.pop() {
            match self.value(part)? {
                Node::Leaf(id, _) if *id == variable => return Ok(true),
                Node::Pair(a, b) | Node::Encrypt { body: a, key: b, .. } => {
                    left.extend([&**a, &**b]);
                }
                _ => {}
            }
        }
        Ok(false)
    }

    /// The term, or its value if it is a variable that has one.
    fn value(&mut self, mut term: &'a Node) -> Result<&'a Node, OutOfSteps> {
        loop {
            self.steps += 1;
            match term.id().and_then(|id| self.bound.get(&id)) {
                _ if self.steps > STEPS => return Err(OutOfSteps),
                Some(value) => term = value,
                None => return Ok(term.bare()),
            }
        }
    }

    fn variable(&self, term: &Node) -> Option<Id> {
        term.id().filter(|&id| self.model[id].is_received() || self.model[id].is_party)
    }

    fn takes_any(&self, variable: Id) -> bool {
        let symbol = &self.model[variable];
        !symbol.is_party && (self.model.settings.untyped || symbol.is_open())
    }

    fn fits(&self, variable: Id, term: &Node) -> bool {
        let model = self.model;
        match term.id().map(|id| &model[id]) {
            Some(atom) if model.is_loose_agent(variable) && !atom.is_received() => {
                atom.passes_for_agent()
            }
            _ if self.takes_any(variable) => true,
            Some(other) => other.types.iter().any(|it| model[variable].types.contains(it)),
            None => false,
        }
    }
}

/// The parts of two terms side by side, if both are pairs or both are encryptions.
fn parts<'a>(a: &'a Node, b: &'a Node) -> Option<[(&'a Node, &'a Node); 2]> {
    match (a, b) {
        (Node::Pair(a, b), Node::Pair(c, d))
        | (Node::Encrypt { key: a, body: b, .. }, Node::Encrypt { key: c, body: d, .. }) => {
            Some([(b, d), (a, c)])
        }
        _ => None,
    }
}
