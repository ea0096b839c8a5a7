//! Makes a role of a strand.
//!
//! A test that must match becomes a `cheq` where CPSA takes one. Otherwise its solution is
//! substituted in the whole trace, as `cpsa4debranch` does. That also narrows the events before the
//! test, which a thread performs whatever the outcome, so they may need a role of their own.

mod finish;

use super::symbols::Locals;
use super::vocabulary::Vocabulary;
use super::{cannot, sorts};
use crate::base::diagnostic::Diagnostic;
use crate::base::ir;
use crate::interop::cpsa::algebra::{self, Solution, Sorts, Unsolved};
use rustc_hash::FxHashMap;
use strandc_runtime::ir::{Action, Assertion, Origination, Silent, Span, Strand};
use strandc_runtime::{Event, Name, Term};

#[derive(Clone, Default)]
pub(super) struct Role {
    /// The variables of the trace.
    pub sorts: Sorts,
    pub trace: Vec<Event>,
    /// Whether a first send is added, because CPSA keeps `(recv t) (send t)` for its listeners.
    pub has_lead: bool,
    pub equations: Vec<Test>,
    pub exclusions: Vec<Exclusion>,
    pub assumptions: Vec<Assumption>,
    /// The variables that stand for constants, and the name of each constant.
    pub constants: Vec<(Term, Name)>,
    /// The constants that `facts` would name too early, each with the height that is safe, if any.
    pub delayed: FxHashMap<Name, Option<usize>>,
    /// Whether it lacks the exclusion of some `else`.
    pub is_lax: bool,
    /// A variable that it first receives where CPSA cannot take it out, and then sends.
    pub uncovered: Option<(Name, Option<Span>)>,
    /// A key that can be any message, on which CPSA stops.
    pub open_key: Option<(Name, Option<Span>)>,
    pub claims: Vec<Claim>,
    /// The last silent step before which the strand needs a role of its own.
    pub cut: Option<usize>,
    /// How many events need a role of their own, since CPSA would bind them by a later assumption.
    pub unbound: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Test {
    /// How many events come before it.
    pub after: usize,
    pub term: Term,
    pub pattern: Term,
    /// The variables that the pattern binds.
    binders: Vec<Name>,
}

/// What a test that must not match rules out: a strand of this height with values of these shapes.
#[derive(Clone)]
pub(super) struct Exclusion {
    pub height: usize,
    pub values: Vec<(Name, Term)>,
    /// The variables of the shapes.
    pub sorts: Sorts,
}

#[derive(Clone, PartialEq)]
pub(super) struct Assumption {
    pub kind: Origination,
    pub atom: Term,
    /// The event at which a strand inherits it, if that is later than CPSA would have it.
    pub position: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Claim {
    pub name: Name,
    pub height: usize,
    pub secret: Option<Term>,
    /// The agents that it takes to be honest. None stands for all.
    pub trusted: Option<Vec<Term>>,
}

/// An assumption as the strand has it. `fresh` has no kind yet.
struct Assumed {
    kind: Option<Origination>,
    atom: Term,
    /// The events that it waits for, if they are more than those that bind its variables.
    height: usize,
    at: Option<Span>,
}

struct Builder<'a, 'p> {
    strand: &'a Strand,
    vocabulary: &'a mut Vocabulary<'p>,
    locals: Locals,
    role: Role,
    solution: Solution,
    assumed: Vec<Assumed>,
    mismatches: Vec<Test>,
    /// How many events come before the silent step that binds each variable.
    bound: FxHashMap<Name, usize>,
}

impl Role {
    /// Without `may_defer` no test becomes a `cheq`. A strand that cannot get to its end
    /// gives a role with no events.
    pub(super) fn new(
        strand: &Strand,
        may_defer: bool,
        vocabulary: &mut Vocabulary,
    ) -> Result<Role, Diagnostic> {
        let locals = sorts::declare(strand, vocabulary);
        let (role, solution, assumed, mismatches, bound) = Default::default();
        let mut builder =
            Builder { strand, vocabulary, locals, role, solution, assumed, mismatches, bound };
        for (position, event) in strand.trace.iter().enumerate() {
            let message = builder.term(event.message(), strand.spans.get(position).copied())?;
            builder.role.trace.push(event.map(|_| message.clone()));
        }
        // A claim must see the tests before it, and a `cheq` waits for the next event.
        let may_defer =
            may_defer && !strand.silent.iter().any(|it| matches!(it.action, Action::Claim(_)));
        for (position, silent) in strand.silent.iter().enumerate() {
            if !builder.silent(position, silent, may_defer)? {
                return Ok(Role { cut: Some(position), ..Role::default() });
            }
        }
        builder.finish()
    }
}

impl Builder<'_, '_> {
    fn term(&mut self, term: &Term, at: Option<Span>) -> Result<Term, Diagnostic> {
        self.vocabulary.term(term, &mut self.locals, at)
    }

    fn solved(&self, term: &Term) -> Result<Term, Diagnostic> {
        self.solution.apply(term).map_err(|_| too_large(self.strand))
    }

    fn solved_trace(&self, length: usize) -> Result<Vec<Event>, Diagnostic> {
        let solved = |event: &Event| {
            self.solved(event.message()).map(|message| event.map(|_| message.clone()))
        };
        self.role.trace[..length].iter().map(solved).collect()
    }

    /// Whether the strand can get past the step.
    fn silent(
        &mut self,
        position: usize,
        silent: &Silent,
        may_defer: bool,
    ) -> Result<bool, Diagnostic> {
        let &Silent { after, ref action, span: at } = silent;
        let mut binders = Vec::new();
        if let Action::Match { pattern, .. } | Action::Mismatch { pattern, .. } = action {
            pattern.walk(&mut |part| {
                if let Term::Bind { bind } = part {
                    binders.push(self.locals.variables[bind].clone());
                }
            });
        }
        self.bound.extend(binders.iter().map(|name| (name.clone(), after)));
        match action {
            Action::Fresh { var, .. } => {
                let atom = Term::var(self.locals.variables[var].clone());
                self.assumed.push(Assumed { kind: None, atom, height: 0, at });
            }
            Action::Assume(assumption) => {
                let atom = self.term(&assumption.term, at)?;
                let is_just_bound =
                    ir::variables(&atom).iter().any(|it| self.bound.get(*it) == Some(&after));
                let height = if is_just_bound { 0 } else { after };
                self.assumed.push(Assumed { kind: Some(assumption.kind), atom, height, at });
            }
            Action::Match { term, pattern } => {
                let test = Test {
                    after,
                    term: self.term(term, at)?,
                    pattern: self.term(pattern, at)?,
                    binders,
                };
                if may_defer && self.takes_cheq(&test) {
                    self.role.equations.push(test);
                } else {
                    return self.substitute(position, &test);
                }
            }
            Action::Mismatch { term, pattern } if after < self.role.trace.len() => {
                let test = Test {
                    after,
                    term: self.term(term, at)?,
                    pattern: self.term(pattern, at)?,
                    binders,
                };
                self.mismatches.push(test);
            }
            Action::Claim(claim) if claim.that.has_verdict() => {
                let secret = match &claim.that {
                    Assertion::Secret(term) | Assertion::Skr(term) => Some(self.term(term, at)?),
                    _ => None,
                };
                let trusted = claim
                    .trusting
                    .as_ref()
                    .map(|all| all.iter().map(|it| self.term(it, at)).collect::<Result<_, _>>());
                self.role.claims.push(Claim {
                    name: claim.name.clone(),
                    height: after,
                    secret,
                    trusted: trusted.transpose()?,
                });
            }
            _ => {}
        }
        Ok(true)
    }

    /// CPSA wants an event after a `cheq`, and each of its variables in the trace by then.
    fn takes_cheq(&self, test: &Test) -> bool {
        let Some(known) = self.role.trace.get(..=test.after) else { return false };
        let first = algebra::first_uses(known);
        let is_ready = |name: &Name| {
            first.contains_key(name)
                && (&*self.locals.sorts[name] != "mesg"
                    || self.vocabulary.signature.acquires(known, &Term::var(name.clone())))
        };
        [&test.term, &test.pattern].into_iter().flat_map(ir::variables).all(is_ready)
    }

    fn substitute(&mut self, position: usize, test: &Test) -> Result<bool, Diagnostic> {
        let sent =
            self.role.trace[..test.after].iter().rposition(Event::is_send).map_or(0, |at| at + 1);
        let seen = sent.max(self.role.claims.last().map_or(0, |claim| claim.height));
        let before = self.solved_trace(seen)?;
        // A variable that the pattern binds gives way to the one that it is matched with.
        let is_new = matches!(&test.pattern, Term::Var { var } if test.binders.contains(var));
        let (left, right) =
            if is_new { (&test.pattern, &test.term) } else { (&test.term, &test.pattern) };
        match self.solution.equate(left, right, &self.locals.sorts) {
            Ok(()) => {}
            Err(Unsolved::Clash) => return Ok(false),
            Err(Unsolved::TooLarge) => return Err(too_large(self.strand)),
        }
        if before != self.solved_trace(seen)? {
            self.role.cut = Some(position);
            self.role.claims.clear();
        }
        Ok(true)
    }
}

fn too_large(strand: &Strand) -> Diagnostic {
    let what = "a message that grows this large once its tests are substituted";
    cannot(what, strand.spans.first().copied(), "match smaller patterns")
}
