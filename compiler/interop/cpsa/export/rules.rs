//! Keeps the rules of one role off the strands of others.
//!
//! `(p "R" z 2)` is true of any strand whose first two events are an instance of `R`'s, whatever its
//! role, and of a listener too. CPSA makes such rules of `facts` and `cheq` as well. So a rule waits
//! for the event that tells its role from all others of which it is not true, or is left out.

use super::listed::{Events, Listed};
use super::role::{Exclusion, Role};
use crate::base::ir::variables;
use crate::interop::cpsa::algebra::{self, Operator, Signature, Solution, Sorts, Unsolved};
use indexmap::IndexSet;
use std::cell::Cell;
use std::rc::Rc;
use strandc_runtime::{Event, Name, Term};

/// After this many comparisons of two roles, any two are taken to be alike.
const COMPARISONS: usize = 500_000;

/// A role or a listener. Its variables are marked with its side in a comparison, so that the two
/// sides have none in common.
#[derive(Default)]
struct Outline {
    trace: Vec<Rc<Event>>,
    constants: Vec<(Term, Name)>,
    /// Each with the height from which it holds.
    equations: Vec<(usize, Term, Term)>,
    /// The same, with each variable and its shape. The shapes have variables of their own.
    exclusions: Vec<(usize, Vec<(Term, Term)>)>,
}

#[derive(Default)]
pub(super) struct Overlaps {
    /// Each role as the one whose rules are in question. It is empty for a role without rules.
    own: Vec<Outline>,
    /// The roles in their order, and then the listeners, as those that a rule must not bind.
    others: Vec<Outline>,
    sorts: Sorts,
    comparisons: Cell<usize>,
}

impl Outline {
    fn new(role: &Role, side: &str, sorts: &mut Sorts, events: &mut Events) -> Outline {
        let mut marked = |term: &Term| renamed(term, side, &role.sorts, sorts);
        let lead = role.has_lead.then(|| Event::Send(Term::atom("start")));
        let trace = lead.into_iter().chain(role.trace.iter().map(|event| event.map(&mut marked)));
        let trace = trace.map(|it| events.share(it)).collect();
        let lead = usize::from(role.has_lead);
        let constants = role.constants.iter().map(|it| (marked(&it.0), it.1.clone())).collect();
        let equations = role.equations.iter();
        let equations = equations
            .map(|it| (lead + it.after + 1, marked(&it.term), marked(&it.pattern)))
            .collect();
        let mut exclusions = Vec::new();
        for (index, exclusion) in role.exclusions.iter().enumerate() {
            let value = |(name, shape): &(Name, Term)| {
                (
                    renamed(&Term::var(name.clone()), side, &role.sorts, sorts),
                    renamed(shape, &format!("{side}.{index}"), &exclusion.sorts, sorts),
                )
            };
            exclusions
                .push((lead + exclusion.height, exclusion.values.iter().map(value).collect()));
        }
        Outline { trace, constants, equations, exclusions }
    }
}

fn has_rules(role: &Role) -> bool {
    !(role.constants.is_empty() && role.equations.is_empty() && role.exclusions.is_empty())
}

impl Overlaps {
    pub(super) fn new(roles: &[Listed], signature: &Signature) -> Overlaps {
        if !roles.iter().any(|it| has_rules(&it.role)) {
            let own = roles.iter().map(|_| Outline::default()).collect();
            return Overlaps { own, ..Overlaps::default() };
        }
        let Overlaps { mut own, mut others, mut sorts, comparisons } = Overlaps::default();
        let (mut events, mut listeners) = (Events::default(), IndexSet::new());
        for role in roles.iter().map(Listed::whole) {
            let mut outline = |side: &str| Outline::new(&role, side, &mut sorts, &mut events);
            own.push(if has_rules(&role) { outline("own") } else { Outline::default() });
            let other = outline("other");
            for heard in heard(&role, signature) {
                let heard = renamed(&heard, "other", &role.sorts, &mut sorts);
                listeners.insert((heard, other.constants.clone()));
            }
            others.push(other);
        }
        others.extend(listeners.into_iter().map(|(heard, constants)| {
            let trace = vec![Rc::new(Event::Recv(heard.clone())), Rc::new(Event::Send(heard))];
            Outline { trace, constants, ..Outline::default() }
        }));
        Overlaps { own, others, sorts, comparisons }
    }

    /// Whether the `cheq`s of a role equate nothing in other strands.
    pub(super) fn may_defer(&self, role: usize) -> bool {
        self.own[role].equations.iter().all(|(height, left, right)| {
            let holds = |other: &Outline, solution: &Solution, height| {
                let mut solution = solution.clone();
                let mut theirs = other.equations.iter().filter(|it| it.0 <= height);
                theirs.all(|it| solution.equate(&it.1, &it.2, &self.sorts).is_ok())
                    && are_equal(&solution, left, right)
            };
            self.height(role, *height, &[], holds) == Some(*height)
        })
    }

    /// Delays or drops the exclusions and constants of a role. Says whether it had to.
    pub(super) fn weaken(&self, number: usize, role: &mut Role) -> bool {
        let (outline, lead) = (&self.own[number], usize::from(role.has_lead));
        let mut is_weaker = false;
        let delay = |(exclusion, (from, values)): (Exclusion, &(usize, Vec<_>))| {
            let height = self.height(number, *from, values, |other, solution, height| {
                let mut theirs = other.exclusions.iter().filter(|it| it.0 <= height);
                theirs.any(|it| self.is_instance(solution, &it.1))
            });
            is_weaker |= height != Some(*from);
            Some(Exclusion { height: height? - lead, ..exclusion })
        };
        let exclusions = std::mem::take(&mut role.exclusions).into_iter();
        role.exclusions = exclusions.zip(&outline.exclusions).filter_map(delay).collect();

        let first = algebra::first_uses(&outline.trace);
        for (value, name) in &outline.constants {
            let from = 1 + variables(value).iter().map(|it| first[it]).max().unwrap_or(0);
            let height = self.height(number, from, &[], |other, solution, _| {
                other.constants.iter().any(|it| it.1 == *name && are_equal(solution, &it.0, value))
            });
            if height != Some(from) {
                role.delayed.insert(name.clone(), height.map(|it| it - lead));
            }
        }
        is_weaker || !role.delayed.is_empty()
    }

    /// The least height, `from` or more, at which a rule `holds` of every other strand that looks
    /// like the role with these values.
    fn height(
        &self,
        role: usize,
        from: usize,
        values: &[(Term, Term)],
        holds: impl Fn(&Outline, &Solution, usize) -> bool,
    ) -> Option<usize> {
        let (own, mut start, mut least) = (&self.own[role], Solution::default(), from);
        values.iter().try_for_each(|it| start.equate(&it.0, &it.1, &self.sorts)).ok()?;
        let start = Rc::new(start);
        // The solution after each event of the last strand. The next one mostly starts the same.
        let (mut solutions, mut last): (Vec<Rc<Solution>>, &[Rc<Event>]) = (Vec::new(), &[]);
        for (_, other) in self.others.iter().enumerate().filter(|it| it.0 != role) {
            if self.comparisons.replace(self.comparisons.get() + 1) > COMPARISONS {
                return None;
            }
            let common = last.iter().zip(&other.trace).take(solutions.len());
            solutions.truncate(common.take_while(|(a, b)| Rc::ptr_eq(a, b)).count());
            last = &other.trace;
            let first = least.min(solutions.len() + 1).max(1);
            for height in first..=own.trace.len().min(other.trace.len()) {
                if height > solutions.len() {
                    let (mine, theirs) = (&own.trace[height - 1], &other.trace[height - 1]);
                    if mine.is_send() != theirs.is_send() {
                        break;
                    }
                    let before = solutions.last().unwrap_or(&start);
                    let mut solution = Solution::clone(before);
                    match solution.equate(mine.message(), theirs.message(), &self.sorts) {
                        Err(Unsolved::Clash) => break,
                        Err(Unsolved::TooLarge) => return None,
                        Ok(()) if solution.size() == before.size() => {
                            solutions.push(before.clone())
                        }
                        Ok(()) => solutions.push(Rc::new(solution)),
                    }
                }
                match height < least {
                    true => {}
                    false if holds(other, &solutions[height - 1], height) => break,
                    false => least = height + 1,
                }
            }
        }
        (least <= own.trace.len()).then_some(least)
    }

    /// Whether each variable has its shape already.
    fn is_instance(&self, solution: &Solution, values: &[(Term, Term)]) -> bool {
        let shapes = Term::op("values", values.iter().map(|it| it.1.clone()).collect::<Vec<_>>());
        let names = Term::op("values", values.iter().map(|it| it.0.clone()).collect::<Vec<_>>());
        let mut matching = Solution::default();
        solution.apply(&names).is_ok_and(|found| {
            matching.equate(&shapes, &found, &self.sorts).is_ok()
                && matching.apply(&found).is_ok_and(|it| it == found)
        })
    }
}

fn are_equal(solution: &Solution, left: &Term, right: &Term) -> bool {
    matches!((solution.apply(left), solution.apply(right)), (Ok(one), Ok(other)) if one == other)
}

/// What a skeleton or CPSA itself may listen for: secrets, keys and the contents of hashes.
fn heard(role: &Role, signature: &Signature) -> IndexSet<Term> {
    let secrets = role.claims.iter().filter_map(|it| it.secret.as_ref());
    let mut heard: IndexSet<Term> = secrets.clone().cloned().collect();
    for term in role.trace.iter().map(Event::message).chain(secrets) {
        term.walk(&mut |part| {
            let Term::Op { op, args } = part else { return };
            let Some(Operator::Enc | Operator::Hash) = signature.operators.get(op) else { return };
            let key = &args[args.len() - 1];
            heard.insert(key.clone());
            heard.extend(
                signature.is_asymmetric(key, &role.sorts).then(|| algebra::invk(key.clone())),
            );
        });
    }
    heard
}

fn renamed(term: &Term, mark: &str, known: &Sorts, sorts: &mut Sorts) -> Term {
    match term {
        Term::Var { var } => {
            // Two roles may give one name different sorts.
            let sort = algebra::sort_of(term, known);
            let name = Name::from(format!("{mark} {var} {sort}"));
            sorts.entry(name.clone()).or_insert_with(|| sort.into());
            Term::var(name)
        }
        Term::Op { op, args } => {
            let args: Vec<Term> = args.iter().map(|it| renamed(it, mark, known, sorts)).collect();
            Term::op(op.clone(), args)
        }
        _ => term.clone(),
    }
}
