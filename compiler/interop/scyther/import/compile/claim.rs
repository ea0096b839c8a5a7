//! Claims, and the labels by which Scyther reports them.

use super::Compiler;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::interop::scyther::import::Outcome;
use crate::interop::scyther::import::ast::{Expr, ExprKind, Word};
use crate::interop::scyther::import::model::{Claim, Id, Level, Node, Step, Term};
use std::rc::Rc;
use strandc_runtime::ir::Span;

const KINDS: &str = "the kinds are `Secret`, `SKR`, `Alive`, `Weakagree`, `Commit`, `Running`, \
    `Niagree`, `Nisynch`, `Reachable` and `Empty`";

impl Compiler<'_> {
    pub(super) fn claim(
        &mut self,
        party: Id,
        label: Option<&Word>,
        args: &[Expr],
        at: Span,
    ) -> Outcome<Step> {
        if let Some(label) = label {
            self.declare_value(label, Level::Protocol, false);
        }
        if self.file.settings.remove_claims {
            // The claims that options add do not take the label that this one would have had.
            let number = self.labels.count_claim(party);
            if label.is_none() {
                self.spelt.insert(format!("{}{number}", self.model[party].name).into());
            }
            return Ok(Step::Declare(Vec::new()));
        }
        let role = self.model[party].name.clone();
        let [own, first, rest @ ..] = args else {
            let help = format!("write it as in `claim({role}, Alive);`");
            let error = Diagnostic::error(Code::Arity, "a claim needs a role and a kind");
            return Err(error.at(at, "").help(help));
        };
        self.require_own(party, own, "first argument of a claim")?;
        if let ExprKind::Name(name) = &first.kind
            && !self.scopes.iter().any(|scope| scope.contains_key(&name.text))
        {
            return Err(self.unknown(name, |it| it.types == [Id::CLAIM], KINDS.to_owned()));
        }
        let all = self.tuple(first, rest)?;
        let (kind, term) = split(&all);
        let Some(kind) = kind.id().map(|id| &self.model[id]).filter(|it| it.types == [Id::CLAIM])
        else {
            let error = Diagnostic::error(Code::Type, "expected a kind of claim");
            let error = error.at(first.at, "").help(KINDS);
            return Err(self.blame_hider(error, first, "kind of claim", |id, _| id.is_claim_kind()));
        };
        let kind = kind.name.clone();
        let count = term.as_ref().map_or(0, |it| it.flat().len());
        let wrong = |takes: &str, form: &str| {
            Err(Diagnostic::error(Code::Arity, format!("`{kind}` takes {takes}"))
                .at(at, "")
                .help(format!("write it as in `claim({role}, {kind}{form});`")))
        };
        let (partner, term) = match (&*kind, term, count) {
            ("Secret" | "SKR", _, 0) => return wrong("a term", ", n"),
            ("Secret" | "SKR", _, 2..) => return wrong("one term, and no tuple", ", n"),
            ("Niagree" | "Nisynch" | "Reachable", _, 1..) => return wrong("no arguments", ""),
            ("Alive" | "Weakagree", _, 2..) => return wrong("at most one role", ", R"),
            ("Commit" | "Running", _, ..2) => {
                return wrong("a role and the terms agreed on", ", R, n");
            }
            ("SID", _, 0) => return wrong("a term", ", n"),
            ("NotEqual", _, ..2) => return wrong("two terms", ", a, b"),
            ("Alive" | "Weakagree" | "Commit" | "Running", Some(term), _) => {
                let (partner, term) = split(&term);
                let Some(partner) = partner.id().filter(|&id| self.model[id].is_party) else {
                    let message = format!("the partner of `{kind}` must be a role of the protocol");
                    let at = rest.first().map_or(at, |it| it.at);
                    let error = Diagnostic::error(Code::Type, message).at(at, "");
                    return Err(match rest.first() {
                        Some(expr) => self.blame_hider(error, expr, "role", |_, it| it.is_party),
                        None => error,
                    });
                };
                (Some(partner), term)
            }
            (_, term, _) => (None, term),
        };
        let (label, is_labelled) = self.claim_label(party, label);
        Ok(match term.as_ref().map(split) {
            Some((pattern, Some(value))) if &*kind == "NotEqual" => Step::Differ { pattern, value },
            _ => Step::Claim(Claim { label, is_labelled, kind, partner, term }),
        })
    }

    /// `not match` is a claim to Scyther, and so shifts the numbers of those after it.
    pub(super) fn count_inequality(&mut self, party: Id) {
        self.labels.count_claim(party);
        self.new_label(party);
    }

    /// Adds the claims that options ask for.
    pub(super) fn add_claims(&mut self, party: Id, steps: &mut Vec<(Step, Span)>) {
        let settings = &self.file.settings;
        let Some(at) = self.model[party].at.filter(|_| !self.labels.is_helper) else { return };
        let mut claims: Vec<(&str, Option<Term>)> = Vec::new();
        claims.extend(settings.reachable_claims.then_some(("Reachable", None)));
        if settings.auto_claims {
            let terms = steps.iter().flat_map(|(step, _)| step.terms());
            let used: Vec<Id> = terms.flat_map(|it| it.leaves()).map(|it| it.0).collect();
            let mut locals: Vec<Id> = self.scopes[2].values().copied().collect();
            locals.retain(|id| self.model[*id].is_fresh || used.contains(id));
            locals.sort_by_key(|&id| (!self.model[id].is_fresh, std::cmp::Reverse(id)));
            claims.extend(
                locals.into_iter().map(|id| ("Secret", Some(Rc::new(Node::Leaf(id, None))))),
            );
            claims.extend(["Alive", "Weakagree", "Niagree", "Nisynch"].map(|kind| (kind, None)));
        }
        for (kind, term) in claims {
            let (label, kind) = (self.new_label(party), kind.into());
            let claim = Claim { label, is_labelled: false, kind, partner: None, term };
            steps.push((Step::Claim(claim), at));
        }
    }

    /// The `n`th claim of the role `R` is `Rn`, unless it has a label. A taken label is replaced.
    fn claim_label(&mut self, party: Id, written: Option<&Word>) -> (Rc<str>, bool) {
        let number = self.labels.count_claim(party);
        let label = match written {
            Some(word) => word.text.clone(),
            None => format!("{}{number}", self.model[party].name).into(),
        };
        self.spelt.insert(label.clone());
        match self.labels.add_claim(party, &label, written.map(|word| word.at)) {
            true => (label, written.is_some()),
            false => (self.new_label(party), false),
        }
    }

    fn new_label(&mut self, party: Id) -> Rc<str> {
        loop {
            let number = self.labels.next_spare(party);
            let label: Rc<str> = format!("{}{number}", self.model[party].name).into();
            if self.spelt.insert(label.clone()) {
                self.labels.add_claim(party, &label, None);
                return label;
            }
        }
    }
}

/// The first part of a tuple and the rest, or else the term alone.
fn split(term: &Term) -> (Term, Option<Term>) {
    match term.bare() {
        Node::Pair(first, rest) => (first.clone(), Some(rest.clone())),
        _ => (term.clone(), None),
    }
}
