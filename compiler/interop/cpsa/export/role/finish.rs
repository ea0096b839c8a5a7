//! Completes a role once every test is substituted: its variables, assumptions and exclusions.

use super::{Assumed, Assumption, Builder, Exclusion, Role, Test, cannot, too_large};
use crate::base::diagnostic::Diagnostic;
use crate::base::ir;
use crate::interop::cpsa::algebra::{self, Solution, Unsolved};
use rustc_hash::FxHashMap;
use strandc_runtime::ir::Origination;
use strandc_runtime::{Event, Name, Term};

impl Builder<'_, '_> {
    pub(super) fn finish(mut self) -> Result<Role, Diagnostic> {
        let trace = self.solved_trace(self.role.trace.len())?;
        let first = algebra::first_uses(&trace);
        let mut role = std::mem::take(&mut self.role);
        role.sorts = self.locals.sorts.clone();
        role.sorts.retain(|name, _| first.contains_key(name));
        for (name, _) in role.sorts.iter().filter(|it| &**it.1 == "mesg") {
            if !self.vocabulary.signature.acquires(&trace, &Term::var(name.clone())) {
                let what = format!("`{name}`, which can be any message but is not first received");
                let help = "receive it first, other than as a key or inside a function, or give it a type that has only fresh values";
                return Err(cannot(&what, self.strand.spans.get(first[name]).copied(), help));
            }
        }
        for test in &mut role.equations {
            (test.term, test.pattern) = (self.solved(&test.term)?, self.solved(&test.pattern)?);
        }
        for test in &self.mismatches {
            if self.is_confused(test)? {
                role.is_lax = true;
            } else {
                role.exclusions.extend(self.exclusion(test, &first)?);
            }
        }
        for claim in &mut role.claims {
            for term in claim.secret.iter_mut().chain(claim.trusted.iter_mut().flatten()) {
                *term = self.solved(term)?;
            }
        }
        for (name, (symbol, is_secret)) in &self.locals.constants {
            let atom = self.solved(&Term::var(symbol.clone()))?;
            if ir::variables(&atom).iter().all(|it| first.contains_key(it)) {
                role.constants.push((atom.clone(), name.clone()));
            }
            if *is_secret {
                self.assumed.push(Assumed {
                    kind: Some(Origination::PenNonOrig),
                    atom,
                    height: 0,
                    at: None,
                });
            }
        }
        for assumed in &self.assumed {
            for assumption in self.assumptions(assumed, &trace, &first)? {
                // These have no height in CPSA, and bind from the send on.
                let before = &trace[..assumed.height.saturating_sub(1)];
                let is_late = match assumption.kind {
                    Origination::UniqOrig => {
                        self.vocabulary.signature.originates(before, &assumption.atom)
                    }
                    Origination::UniqGen => algebra::generates(before, &assumption.atom),
                    _ => false,
                };
                role.unbound = role.unbound.max(is_late.then_some(before.len()));
                if !role.assumptions.contains(&assumption) {
                    role.assumptions.push(assumption);
                }
            }
        }
        role.claims.retain(|claim| Some(claim.height) > role.unbound);
        role.has_lead =
            matches!(&trace[..], [Event::Recv(got), Event::Send(sent), ..] if got == sent);
        let span = |event: usize| self.strand.spans.get(event).copied();
        role.uncovered = role.sorts.iter().find_map(|(name, sort)| {
            let (signature, atom) = (&self.vocabulary.signature, Term::var(name.clone()));
            let is_constant = role.constants.iter().any(|it| it.0 == atom);
            let is_assumed = role.assumptions.iter().any(|it| it.atom == atom);
            let is_received = !trace[first[name]].is_send() && !is_constant && !is_assumed;
            (is_received && &**sort != "name" && signature.originates(&trace, &atom))
                .then(|| (name.clone(), span(first[name])))
        });
        for (position, event) in trace.iter().enumerate().rev() {
            event.message().walk(&mut |part| {
                if let Term::Op { op, args } = part
                    && let ("enc", [_, Term::Var { var }]) = (&**op, &args[..])
                    && &*role.sorts[var] == "mesg"
                {
                    role.open_key = Some((var.clone(), span(position)));
                }
            });
        }
        role.trace = trace;
        Ok(role)
    }

    /// Whether the pattern may match a term that only looks the same in CPSA.
    fn is_confused(&self, test: &Test) -> Result<bool, Diagnostic> {
        let (uses, pattern) = (self.vocabulary.uses, self.solved(&test.pattern)?);
        let names = ir::variables(&pattern);
        let mut is_confused = false;
        pattern.walk(&mut |part| {
            is_confused |= match part {
                Term::Op { op, .. } if &**op == "enc" => uses.confused_ciphers,
                Term::Op { op, .. } => &**op == "tuple" && uses.shown_signatures,
                Term::Var { var } if &*self.locals.sorts[var] == "mesg" => {
                    let is_compared = !test.binders.contains(var)
                        || names.iter().filter(|it| **it == var).count() > 1;
                    is_compared && (uses.confused_ciphers || uses.shown_signatures)
                }
                _ => false,
            }
        });
        Ok(is_confused)
    }

    /// Nothing is ruled out if the test never matches, looks at a value that no event shows, or
    /// would match more in CPSA than it does in the program.
    fn exclusion(
        &self,
        test: &Test,
        first: &FxHashMap<&Name, usize>,
    ) -> Result<Option<Exclusion>, Diagnostic> {
        let (term, pattern) = (self.solved(&test.term)?, self.solved(&test.pattern)?);
        let mut own: Vec<&Name> = [&term, &pattern].into_iter().flat_map(ir::variables).collect();
        own.retain(|it| !test.binders.contains(it));
        own.sort();
        own.dedup();
        let mut matching = Solution::default();
        if test.binders.iter().any(|it| self.locals.widened.contains(it))
            || !own.iter().all(|it| first.contains_key(it))
            || matching.equate(&pattern, &term, &self.locals.sorts).is_err()
        {
            return Ok(None);
        }
        let value =
            |name: &&Name| Ok((Name::clone(name), matching.apply(&Term::var(Name::clone(name)))?));
        let values: Vec<_> = own
            .iter()
            .map(value)
            .collect::<Result<_, Unsolved>>()
            .map_err(|_| too_large(self.strand))?;
        let used = values.iter().flat_map(|it| ir::variables(&it.1));
        let sorts = used.map(|name| (name.clone(), self.locals.sorts[name].clone())).collect();
        let height = 1 + own.iter().map(|it| first[it]).fold(test.after, usize::max);
        Ok(Some(Exclusion { height, values, sorts }))
    }

    fn assumptions(
        &self,
        assumed: &Assumed,
        trace: &[Event],
        first: &FxHashMap<&Name, usize>,
    ) -> Result<Vec<Assumption>, Diagnostic> {
        let (signature, atom) = (&self.vocabulary.signature, self.solved(&assumed.atom)?);
        let uses = ir::variables(&atom).into_iter().map(|it| first.get(it).copied());
        let Some(uses) = uses.collect::<Option<Vec<_>>>() else { return Ok(Vec::new()) };
        let shown = || algebra::show(&atom, signature);
        if algebra::sort_of(&atom, &self.locals.sorts) == "mesg" {
            let help = "assume it of a key, or of a variable whose type has only fresh values";
            return Err(cannot(
                &format!("an assumption about `{}`, which is no atom", shown()),
                assumed.at,
                help,
            ));
        }
        let Some(kind) = assumed.kind else {
            let inverse = signature
                .is_asymmetric(&atom, &self.locals.sorts)
                .then(|| algebra::invk(atom.clone()));
            let made = |atom| Assumption {
                kind: algebra::freshness(signature, trace, &atom),
                atom,
                position: None,
            };
            return Ok([atom].into_iter().chain(inverse).map(made).collect());
        };
        let position = match kind {
            Origination::UniqOrig if !signature.originates(trace, &atom) => return Ok(Vec::new()),
            Origination::UniqGen if !algebra::generates(trace, &atom) => return Ok(Vec::new()),
            Origination::UniqOrig | Origination::UniqGen => None,
            Origination::NonOrig
                if trace.iter().any(|it| signature.carries(it.message(), &atom)) =>
            {
                let what = format!("`non_orig` of `{}`, which the thread carries", shown());
                return Err(cannot(&what, assumed.at, "assume `pen_non_orig`"));
            }
            _ => assumed.height.checked_sub(1).filter(|&at| uses.iter().all(|&used| used < at)),
        };
        Ok(vec![Assumption { kind, atom, position }])
    }
}
