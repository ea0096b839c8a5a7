//! Whether the value of a variable came from outside its thread, or is written in the thread.
//!
//! A claim without `trusting` trusts the agents that its copy has received or picked. It does not
//! trust one that the author wrote down, as in `let a = Eve;`, however many `let`s, tuples and
//! branches that constant has passed through. The search, the replay, `--untyped` and the exports
//! all ask here.

use super::{Op, Terms, Thread};
use crate::ir::Action;
use crate::{Name, Term};
use rustc_hash::FxHashSet;

/// [`Provenance::is_always_input`] gives up after following this many steps backward.
const MOST_STEPS: usize = 100_000;

/// What each step of a thread binds, and to what. It holds no interned terms, so that searches on
/// several threads can share it.
pub struct Provenance(Vec<Binding>);

enum Binding {
    /// A receive, an `any` or a `fresh` binds these variables.
    Input(Vec<Name>),
    /// A test binds each of these variables to a part of the term.
    Match { term: Term, binders: Vec<Part> },
}

/// A variable, and the argument positions that lead down to a part of it or of a pattern.
type Part = (Name, Vec<usize>);

impl Provenance {
    /// The steps are the thread's edges.
    pub fn of(thread: &Thread, terms: &Terms) -> Provenance {
        let name = |slot| thread.variables[slot as usize].0.clone();
        let binding = |op: &Op| match *op {
            Op::Match { term, pattern } if terms.binds(pattern) => {
                Binding::of_test(terms.tree(term, &name), &terms.tree(pattern, &name))
            }
            _ => Binding::Input(op.binders(terms).into_iter().map(name).collect()),
        };
        Provenance(thread.edges.iter().map(|edge| binding(&edge.op)).collect())
    }

    /// The steps are these actions.
    pub fn of_actions<'a>(actions: impl Iterator<Item = &'a Action>) -> Provenance {
        let binding = |action: &Action| match action {
            Action::Match { term, pattern } => Binding::of_test(term.clone(), pattern),
            Action::Recv(pattern) => {
                Binding::Input(binders(pattern).into_iter().map(|it| it.0).collect())
            }
            Action::Fresh { var, .. } | Action::Any(var) => Binding::Input(vec![var.clone()]),
            _ => Binding::Input(Vec::new()),
        };
        Provenance(actions.map(binding).collect())
    }

    /// Whether the value of a variable is seen to depend on an input. `path` goes backward from the
    /// step that binds it. If the path stops short of the thread's start, the answer may be a
    /// `false` that the rest would turn into `true`.
    pub fn is_input(&self, variable: &Name, path: impl IntoIterator<Item = usize>) -> bool {
        self.trace(variable, path).is_none()
    }

    /// Whether the value of a variable is made of constants alone, which this path is enough to show.
    pub fn is_written(&self, variable: &Name, path: impl IntoIterator<Item = usize>) -> bool {
        self.trace(variable, path).is_some_and(|wanted| wanted.is_empty())
    }

    /// Whether it is an input on every path to the step that binds it. `before` gives the steps that
    /// can come just before one.
    pub fn is_always_input<I: IntoIterator<Item = usize>>(
        &self,
        variable: &Name,
        step: usize,
        before: impl Fn(usize) -> I,
    ) -> bool {
        let mut waiting = vec![(step, vec![(variable.clone(), Vec::new())])];
        let mut seen = FxHashSet::default();
        while let Some((step, wanted)) = waiting.pop() {
            if !seen.insert((step, wanted.clone())) {
                continue;
            }
            let Some(wanted) = self.0[step].earlier(wanted) else { continue };
            let count = waiting.len();
            waiting.extend(before(step).into_iter().map(|step| (step, wanted.clone())));
            if wanted.is_empty() || waiting.len() == count || seen.len() > MOST_STEPS {
                return false;
            }
        }
        true
    }

    /// The parts of variables from before the path on which a value depends, or `None` at an input.
    fn trace(&self, variable: &Name, path: impl IntoIterator<Item = usize>) -> Option<Vec<Part>> {
        let mut wanted = vec![(variable.clone(), Vec::new())];
        for step in path {
            wanted = self.0[step].earlier(wanted)?;
            if wanted.is_empty() {
                break;
            }
        }
        Some(wanted)
    }
}

impl Binding {
    fn of_test(term: Term, pattern: &Term) -> Binding {
        Binding::Match { term, binders: binders(pattern) }
    }

    /// What some parts of variables after the step are made of before it. `None` if it inputs one.
    fn earlier(&self, wanted: Vec<Part>) -> Option<Vec<Part>> {
        match self {
            Binding::Input(names) => {
                wanted.iter().all(|it| !names.contains(&it.0)).then_some(wanted)
            }
            Binding::Match { term, binders } => {
                let mut earlier = Vec::new();
                for (name, inside) in wanted {
                    match binders.iter().find(|it| it.0 == name) {
                        Some((_, at)) => sources(term, &[&at[..], &inside].concat(), &mut earlier),
                        None => earlier.push((name, inside)),
                    }
                }
                earlier.sort_unstable();
                earlier.dedup();
                Some(earlier)
            }
        }
    }
}

/// The positions that lead to each argument. A tuple is pairs nested to the right, and the inverse of
/// a key has its arguments where the key has them.
fn arguments(term: &Term) -> impl Iterator<Item = (Vec<usize>, &Term)> {
    let (op, args) =
        if let Term::Op { op, args } = term { (&**op, &args[..]) } else { ("", &[][..]) };
    args.iter().enumerate().map(move |(index, arg)| match op {
        "inv" if args.len() == 1 => (Vec::new(), arg),
        "tuple" if index + 1 == args.len() => (vec![1; index], arg),
        "tuple" => ([vec![1; index], vec![0]].concat(), arg),
        _ => (vec![index], arg),
    })
}

/// Adds the parts of variables on which the part of a term at these positions depends.
fn sources(term: &Term, positions: &[usize], found: &mut Vec<Part>) {
    if let Term::Var { var } = term {
        found.push((var.clone(), positions.to_vec()));
    }
    for (at, arg) in arguments(term) {
        match positions.strip_prefix(&at[..]) {
            _ if term.is_computed() || at.starts_with(positions) => sources(arg, &[], found),
            Some(rest) => sources(arg, rest, found),
            None => {}
        }
    }
}

/// The variables that a pattern binds, each with its place there.
fn binders(pattern: &Term) -> Vec<Part> {
    if let Term::Bind { bind } = pattern {
        return vec![(bind.clone(), Vec::new())];
    }
    let inside = |(at, arg): (Vec<usize>, &Term)| {
        binders(arg).into_iter().map(move |(name, rest)| (name, [&at[..], &rest].concat()))
    };
    arguments(pattern).flat_map(inside).collect()
}
