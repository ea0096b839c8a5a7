//! The roles that `cpsa4debranch` makes of one, and whether CPSA would find each well formed.

use super::model::{Assumption, Does, Role, Step, Trace};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::ir;
use crate::base::limits;
use crate::interop::cpsa::algebra::{self, Signature, Solution, Unsolved};
use rustc_hash::FxHashSet;
use strandc_runtime::ir::{Origination, Span};
use strandc_runtime::{Event, Name, Term};

/// Checks each path of the role, and gives the variables that `fresh` can make: those whose
/// assumption is on every path the one that [`algebra::freshness`] gives.
pub(super) fn check(role: &Role, signature: &Signature) -> Result<FxHashSet<Name>, Diagnostic> {
    let candidates =
        role.assumptions.iter().filter(|it| algebra::sort_of(&it.atom, &role.sorts) != "name");
    let fresh = candidates.filter_map(|it| match &it.atom {
        Term::Var { var } if is_unique(it) && !signature.is_asymmetric(&it.atom, &role.sorts) => {
            Some(var.clone())
        }
        _ => None,
    });
    let mut walk = Walk { role, signature, fresh: fresh.collect(), events: Vec::new(), steps: 0 };
    walk.trace(&role.trace, Solution::default())?;
    Ok(walk.fresh)
}

pub(super) fn is_unique(assumption: &Assumption) -> bool {
    matches!(assumption.kind, Origination::UniqOrig | Origination::UniqGen)
}

struct Walk<'a> {
    role: &'a Role,
    signature: &'a Signature,
    fresh: FxHashSet<Name>,
    /// The events on the way to here.
    events: Vec<(&'a Event, Span)>,
    steps: usize,
}

impl<'a> Walk<'a> {
    fn trace(&mut self, trace: &'a Trace, mut solution: Solution) -> Result<(), Diagnostic> {
        let before = self.events.len();
        for Step { does, at } in &trace.steps {
            match does {
                Does::Event(event) => self.events.push((event, *at)),
                Does::Equate(left, right) => {
                    solution
                        .equate(left, right, &self.role.sorts)
                        .map_err(|it| unsolved(it, *at))?;
                    for name in [left, right].into_iter().flat_map(ir::variables) {
                        self.fresh.remove(name);
                    }
                }
            }
        }
        self.path(&solution)?;
        for branch in trace.fork.iter().flat_map(|fork| &fork.1) {
            self.trace(branch, solution.clone())?;
        }
        self.events.truncate(before);
        Ok(())
    }

    fn path(&mut self, solution: &Solution) -> Result<(), Diagnostic> {
        let (role, signature) = (self.role, self.signature);
        self.steps += self.events.len() * (1 + role.assumptions.len() + role.sorts.len());
        if self.steps > 10 * limits::STRAND_STEPS {
            let message = format!("`{}` has too many events, variables and branches", role.name);
            return Err(Diagnostic::error(Code::Limit, message).at(role.name_at, ""));
        }
        let solved = |term: &Term, at| solution.apply(term).map_err(|it| unsolved(it, at));
        let trace = self.events.iter().map(|&(event, at)| {
            solved(event.message(), at).map(|message| event.map(|_| message.clone()))
        });
        let trace = trace.collect::<Result<Vec<_>, _>>()?;
        let first = algebra::first_uses(&trace);
        for (name, _) in role.sorts.iter().filter(|it| &**it.1 == "mesg") {
            if !signature.acquires(&trace, &Term::var(name.clone())) {
                let message =
                    format!("`{name}` has sort `mesg`, and is used before it is received");
                return Err(Diagnostic::error(Code::Pattern, message)
                    .at(self.events[first[name]].1, "first used here")
                    .note("A key or the inside of a hash does not count as received.")
                    .help("receive it first, or give it another sort"));
            }
        }
        for assumption in &role.assumptions {
            let atom = solved(&assumption.atom, assumption.at)?;
            let uses = ir::variables(&atom).into_iter().map(|it| first.get(it).copied());
            // CPSA drops an assumption about a variable that the trace does not use.
            let Some(uses) = uses.collect::<Option<Vec<_>>>() else { continue };
            self.assumption(assumption, &atom, &trace, uses.into_iter().max().unwrap_or(0))?;
            if let (Term::Var { var }, true) = (&assumption.atom, is_unique(assumption))
                && algebra::freshness(signature, &trace, &atom) != assumption.kind
            {
                self.fresh.remove(var);
            }
        }
        Ok(())
    }

    /// `used` is the position of the event that brings the last variable of the atom.
    fn assumption(
        &self,
        assumption: &Assumption,
        atom: &Term,
        trace: &[Event],
        used: usize,
    ) -> Result<(), Diagnostic> {
        let carrier = trace.iter().position(|it| self.signature.carries(it.message(), atom));
        let (fault, event, help) = match assumption.kind {
            Origination::NonOrig if carrier.is_some() => (
                "is assumed to originate nowhere, but the role carries it",
                carrier,
                "use it only as a key, or assume `pen-non-orig`",
            ),
            Origination::UniqOrig if !self.signature.originates(trace, atom) => (
                "does not originate in this role",
                carrier,
                "assume this in the role that first sends it, or `uniq-gen` of a key",
            ),
            Origination::UniqGen if !algebra::generates(trace, atom) => (
                "is not generated in this role",
                trace.iter().position(|it| algebra::occurs(atom, it.message())),
                "assume this in the role that first uses it in a send",
            ),
            _ if assumption.height > trace.len() && self.role.trace.fork.is_none() => {
                ("has a position past the end of the trace", None, "count the events from 0")
            }
            _ if (1..=used).contains(&assumption.height) => {
                ("has a position before its first use", Some(used), "count the events from 0")
            }
            _ => return Ok(()),
        };
        let message = format!("`{}` {fault}", algebra::show(atom, self.signature));
        Err(Diagnostic::error(Code::Misplaced, message)
            .at(assumption.at, "")
            .at(event.map(|it| self.events[it].1), "it comes first here")
            .help(help))
    }
}

fn unsolved(why: Unsolved, at: Span) -> Diagnostic {
    match why {
        Unsolved::Clash => {
            Diagnostic::error(Code::Type, "the sides of this `cheq` can never be equal")
                .at(at, "")
                .help("compare terms of one sort and shape, or give the variable the sort `mesg`")
        }
        Unsolved::TooLarge => {
            Diagnostic::error(Code::Limit, "this term is too large or too deep").at(at, "")
        }
    }
}
