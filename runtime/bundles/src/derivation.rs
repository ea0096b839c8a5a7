//! The tree of the rules that a search has used.

use crate::bundle::{Aim, ClaimQuery, Goal, PartialBundle, Tie};
use crate::rule::{Contradiction, Pruning, Split};
use crate::strategy::Next;
use crate::table::Shape;
use crate::unifier::Value;
use std::fmt;
use strandc_core::engine::{Names, Sym};
use strandc_core::{Name, Term};

/// A needed term is written out only this deep.
const SHOWN_DEPTH: usize = 6;

/// The bundles that one search has looked at, each before its cases.
#[derive(Clone, Debug, PartialEq)]
pub struct Derivation {
    /// What the search looks for.
    pub aim: String,
    /// The most sessions of a bundle.
    pub bound: u32,
    /// In the order of their paths.
    pub inferences: Vec<Inference>,
}

/// What became of one bundle.
#[derive(Clone, Debug, PartialEq)]
pub struct Inference {
    /// The position of the case that was taken at each split on the way here.
    pub path: Vec<usize>,
    /// The rule that was applied.
    pub conclusion: Conclusion,
    /// The term that the attacker needs, if the split is about one. `?3` is a variable, and `n#2` is
    /// the fresh value of the second copy.
    pub term: Option<Term>,
    /// The pruning rules that applied to this bundle or to its cases.
    pub pruned: Vec<Pruning>,
}

/// The rule of an [`Inference`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Conclusion {
    /// With the number of its cases.
    Split(Split, usize),
    /// No run fits the bundle.
    Closed(Contradiction),
    /// No goal is left.
    Solved,
}

/// Follows one task of a search through the tree.
#[derive(Clone)]
pub(crate) struct Recorder {
    pub names: Names,
    pub path: Vec<usize>,
    pub inferences: Vec<Inference>,
}

impl Recorder {
    pub fn record(&mut self, bundle: &PartialBundle<'_>, next: &Next) {
        let (conclusion, goal) = match *next {
            Next::Split(rule, goal, ref cases) => (Conclusion::Split(rule, cases.len()), goal),
            Next::Closed(contradiction) => (Conclusion::Closed(contradiction), None),
            Next::Solved => (Conclusion::Solved, None),
        };
        // Recording must not use up the work of the search.
        let fuel = bundle.unifier.fuel();
        let term = match goal.map(|at| bundle.goals[at]) {
            Some(Goal::Need { term, .. } | Goal::Inside { term, .. }) => {
                Some(self.term(bundle, term, SHOWN_DEPTH))
            }
            _ => None,
        };
        bundle.unifier.refuel(fuel);
        let pruned = Pruning::ALL.iter().copied().filter(|&it| bundle.pruned.contains(it));
        self.inferences.push(Inference {
            path: self.path.clone(),
            conclusion,
            term,
            pruned: pruned.collect(),
        });
    }

    fn term(&self, bundle: &PartialBundle<'_>, value: Value, depth: usize) -> Term {
        let (unifier, value) = (&bundle.unifier, bundle.unifier.resolve(value));
        let args = || unifier.args(value).map(|arg| self.term(bundle, arg, depth - 1)).collect();
        let variable = |slot: u32| Term::Bind { bind: Name::from((value.base + slot).to_string()) };
        match unifier.entry(value).shape {
            Shape::Atom(name) => Term::Atom(self.names.get(name)),
            Shape::Int(number) => Term::Int(number),
            Shape::Var(slot) => variable(slot),
            Shape::Inverse(slot) => Term::op(self.names.get(Sym::INV), [variable(slot)]),
            Shape::Fresh { plan, step } => {
                let label = bundle.plans.plan(plan).step(step).fresh_label().map_or("", |it| it);
                Term::atom(format!("{label}#{}", bundle.copies.owner(value).index() + 1))
            }
            Shape::App(_) if depth == 0 => Term::atom("…"),
            Shape::App(Sym::PAIR) => Term::tuple(args()),
            Shape::App(function) => Term::op(self.names.get(function), args()),
        }
    }
}

impl fmt::Display for Aim<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Aim::State(..) => f.write_str("a state"),
            Aim::Step(_) | Aim::Stop(_) => f.write_str("a step"),
            Aim::Claim(ClaimQuery { tie: Tie::Partner(party), .. }) => {
                write!(f, "two passings that can share partner {party}")
            }
            Aim::Claim(ClaimQuery { is_broken: false, .. }) => {
                f.write_str("a passing of the claim")
            }
            Aim::Claim(ClaimQuery { passings: 1, .. }) => f.write_str("an attack"),
            Aim::Claim(ClaimQuery { passings, .. }) => {
                write!(f, "an attack with {passings} passings")
            }
        }
    }
}

/// One line for each bundle, below and to the right of the split that it is a case of.
impl fmt::Display for Derivation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "search for {}, with the bound {}:", self.aim, self.bound)?;
        for Inference { path, conclusion, term, pruned } in &self.inferences {
            let term = term.as_ref().map(|term| format!(" {term}")).unwrap_or_default();
            let pruned: Vec<String> = pruned.iter().map(Pruning::to_string).collect();
            let pruned =
                if pruned.is_empty() { String::new() } else { format!(" [{}]", pruned.join(", ")) };
            let rule = match conclusion {
                Conclusion::Split(rule, 1) => format!("{rule}{term}: 1 case"),
                Conclusion::Split(rule, cases) => format!("{rule}{term}: {cases} cases"),
                Conclusion::Closed(contradiction) => format!("closed by {contradiction}"),
                Conclusion::Solved => "solved".to_owned(),
            };
            writeln!(f, "{}{rule}{pruned}", "  ".repeat(1 + path.len()))?;
        }
        Ok(())
    }
}
