//! Pruning: a route through a variable gives the attacker only what that variable can hold that is
//! new to her.
//!
//! Say a thread receives `senc(t, k)` and later sends `t`. Whoever first made that cipher had its
//! arguments. If that was the attacker, `t` holds nothing new. Otherwise the cipher is an instance of
//! one that some thread writes, and `t` holds what stands in its place there: some parts, and what is
//! new in some of that thread's variables. In general, the term to look at is the innermost one around
//! the variable that is not transparent.
//!
//! So a variable that is passed on for ever still holds one of finitely many patterns, and a long-term
//! key that no thread writes is in none. The argument goes by the positions of arguments, which is
//! right only while terms obey no equations.

use crate::plan::{Act, Plan, PlanId, Plans};
use crate::table::{Constructibility, Id, Shape, Table};
use crate::translate::Domains;
use crate::unifier::Unifier;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The comparisons that may be made in all. After them a variable may hold anything of its sort.
const BUDGET: usize = 5_000_000;

/// A term of a plan, or one that the attacker has from the start.
type Written = (Option<PlanId>, Id);
type Set<T> = IndexSet<T, FxBuildHasher>;

/// Where a variable has its value from. The positions lead down to it through transparent terms.
enum Binder {
    /// Any instance of this term.
    Within(Id, Vec<usize>),
    /// This term of the same copy.
    Value(Id, Vec<usize>),
    /// A message as the attacker has it.
    Clear,
    Unknown,
}

struct Contents<'a> {
    unifier: &'a mut Unifier,
    /// Two frames in which terms are compared.
    frames: [u32; 2],
    binders: FxHashMap<Written, Vec<Binder>>,
    /// The terms that are more than their parts and that threads write, by their tops.
    written: FxHashMap<Shape, Set<Written>>,
    /// Whether an `any` can make up such a term, or one around it, so that nothing is known of any variable.
    is_open: bool,
    spent: usize,
    sources: FxHashMap<Written, Vec<Written>>,
}

/// Says of each route what it can yield, and drops those that yield nothing.
pub fn prepare(Plans { all, known, routes, domains, .. }: &mut Plans, unifier: &mut Unifier) {
    let mut contents = Contents::new(all, known, unifier, domains);
    routes.retain_mut(|route| {
        route.yields = route.send.map(|(plan, _)| contents.of(plan, route.part));
        route.yields.as_ref().is_none_or(|all| !all.is_empty())
    });
}

impl<'a> Contents<'a> {
    fn new(plans: &[Plan], known: &[Id], unifier: &'a mut Unifier, domains: &Domains) -> Self {
        let width = plans.iter().map(|plan| plan.width).max().unwrap_or(0);
        let frames = [(); 2].map(|()| unifier.frame(width));
        let (binders, written, sources) = Default::default();
        let mut this =
            Contents { unifier, frames, binders, written, is_open: false, spent: 0, sources };
        known.iter().for_each(|&term| this.write((None, term)));
        let mut picked = Set::default();
        for (id, plan) in (0..).zip(plans) {
            for step in &plan.steps {
                match step.act {
                    Act::Send(message) => this.write((Some(id), message)),
                    Act::Recv(pattern) => this.bind((Some(id), pattern), None),
                    Act::Any(value) => {
                        picked.insert(this.unifier.table[value].sort);
                        this.binders.insert((Some(id), value), vec![Binder::Unknown]);
                    }
                    _ => {}
                }
                for &(pattern, value) in &step.equations {
                    this.write((Some(id), value));
                    this.bind((Some(id), pattern), Some(value));
                }
            }
        }
        let opened = this.binders.values().flatten().filter_map(|binder| match binder {
            Binder::Within(term, _) => Some(this.unifier.table[*term].sort),
            _ => None,
        });
        let opened: Set<_> = opened.collect();
        this.is_open = picked
            .iter()
            .any(|&sort| domains.may_nest(sort) || opened.iter().any(|it| it.is_within(sort)));
        this
    }

    fn write(&mut self, (plan, term): Written) {
        let table = &self.unifier.table;
        let entry = table[term];
        if matches!(entry.shape, Shape::App(_))
            && entry.constructibility != Constructibility::Public
        {
            // Whoever holds a key can write its inverse.
            for term in [term, entry.inverse] {
                if table[term].constructibility != Constructibility::Transparent {
                    self.written.entry(table[term].shape).or_default().insert((plan, term));
                }
            }
            table.args(term).to_vec().into_iter().for_each(|arg| self.write((plan, arg)));
        }
    }

    /// Notes the variables that a pattern is the first to have. One where paths join has several values.
    fn bind(&mut self, (plan, pattern): Written, value: Option<Id>) {
        let table = &self.unifier.table;
        if let Some(value) = value
            && let Some(binders) = self.binders.get_mut(&(plan, pattern))
        {
            if matches!(&binders[..], [Binder::Value(_, path), ..] if path.is_empty()) {
                binders.push(Binder::Value(value, Vec::new()));
            }
            return;
        }
        let mut found = Vec::new();
        occurrences(table, pattern, None, &mut Vec::new(), &mut found);
        found.sort_by_key(|(_, within, _)| within.is_some());
        for (variable, within, path) in found {
            let (variable, binder) = match (table[variable].shape, within, value) {
                (Shape::Inverse(_), ..) => (table[variable].inverse, Binder::Unknown),
                (_, Some(term), _) => (variable, Binder::Within(term, path)),
                (_, None, Some(value)) => (variable, Binder::Value(value, path)),
                (_, None, None) => (variable, Binder::Clear),
            };
            self.binders.entry((plan, variable)).or_insert_with(|| vec![binder]);
        }
    }

    /// Patterns for every term that the attacker can first have as this part of a send or from inside
    /// it. One that is a variable says nothing but its sort.
    fn of(&mut self, plan: PlanId, part: Id) -> Vec<Id> {
        let mut reached = Set::from_iter([(Some(plan), part)]);
        let (mut patterns, mut next) = (Set::default(), 0);
        while let Some(&written) = reached.get_index(next) {
            (next, self.spent) = (next + 1, self.spent + 1);
            if self.spent > BUDGET {
                return vec![part];
            }
            match self.sources(written) {
                Some(sources) => reached.extend(sources),
                None => _ = patterns.insert(written.1),
            }
        }
        patterns.into_iter().collect()
    }

    /// The parts that stand where a variable is bound, if it is one and they are known.
    fn sources(&mut self, variable: Written) -> Option<&[Written]> {
        if !self.sources.contains_key(&variable) {
            let mut whole = Vec::new();
            for binder in self.binders.get(&variable).filter(|_| !self.is_open)? {
                match binder {
                    Binder::Within(term, path) => {
                        let alike = self.written.get(&self.unifier.table[*term].shape);
                        for &(plan, other) in alike.into_iter().flatten() {
                            self.spent += 1;
                            let own = term.at(self.frames[0]);
                            if self
                                .frames
                                .iter()
                                .any(|&base| self.unifier.may_unify(own, other.at(base)))
                            {
                                whole.extend(
                                    follow(&self.unifier.table, other, path).map(|it| (plan, it)),
                                );
                            }
                        }
                    }
                    Binder::Value(value, path) => {
                        whole.extend(
                            follow(&self.unifier.table, *value, path).map(|it| (variable.0, it)),
                        );
                    }
                    Binder::Clear => {}
                    Binder::Unknown => return None,
                }
            }
            let mut parts = Vec::new();
            for (plan, term) in whole {
                self.unifier.each_part(term.at(self.frames[0]), &mut Vec::new(), &mut |part, _| {
                    parts.push((plan, part.id));
                    true
                });
            }
            self.sources.insert(variable, parts);
        }
        Some(&self.sources[&variable])
    }
}

/// Lists each variable that is not public, with the innermost term around it that is not transparent
/// and the positions from there.
fn occurrences(
    table: &Table,
    term: Id,
    within: Option<Id>,
    path: &mut Vec<usize>,
    found: &mut Vec<(Id, Option<Id>, Vec<usize>)>,
) {
    let entry = &table[term];
    match entry.shape {
        _ if entry.is_constant || entry.constructibility == Constructibility::Public => {}
        Shape::Var(_) | Shape::Inverse(_) => found.push((term, within, path.clone())),
        _ => {
            let mut own = Vec::new();
            let (within, path) = match entry.constructibility {
                Constructibility::Transparent => (within, path),
                _ => (Some(term), &mut own),
            };
            for (position, &arg) in table.args(term).iter().enumerate() {
                path.push(position);
                occurrences(table, arg, within, path, found);
                path.pop();
            }
        }
    }
}

/// The term at the end of a path, or the variable that has it.
fn follow(table: &Table, term: Id, path: &[usize]) -> Option<Id> {
    match (path, table[term].shape) {
        ([], _) | (_, Shape::Var(_) | Shape::Inverse(_)) => Some(term),
        ([position, rest @ ..], _) => follow(table, *table.args(term).get(*position)?, rest),
    }
}
