//! Turns one path of an automaton into a strand.

use crate::base::ir::binders;
use crate::outline::Outline;
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use strandc_runtime::ir::{Action, Automaton, Silent, Strand, Variable};
use strandc_runtime::{Event, Name, Term};

/// The strands of a thread, numbered after the `earlier` ones of its agent.
pub(super) fn of_outline(automaton: &Automaton, outline: &Outline, earlier: usize) -> Vec<Strand> {
    let mut strands = Vec::new();
    for path in &outline.paths {
        let id = format!("{}.{}", automaton.agent, earlier + strands.len() + 1);
        strands.extend(of_path(id.into(), automaton, path, outline.per_value));
    }
    strands
}

/// The symbols in the terms of those strands. Each has its own copy of what its path shares.
pub(super) fn symbols(automaton: &Automaton, outline: &Outline) -> usize {
    let size = |action: &Action| {
        let mut size = 0;
        action.terms().iter().for_each(|term| term.walk(&mut |_| size += 1));
        size
    };
    let sizes: Vec<usize> = automaton.transitions.iter().map(|it| size(&it.action)).collect();
    outline.paths.iter().flatten().map(|&at| sizes[at]).sum()
}

/// Whether the strands of one thread exclude each other in the extended form.
pub(super) fn conflict(strands: &[Strand]) -> bool {
    strands.iter().any(|strand| !strand.replicated && (strands.len() > 1 || strand.per_value))
}

/// The strand of a path, without guards. A path that no one can see has none.
pub(crate) fn of_path(
    id: Name,
    automaton: &Automaton,
    path: &[usize],
    per_value: bool,
) -> Option<Strand> {
    let mut strand = Strand::new(id, automaton.agent.clone(), Vec::new());
    let types = automaton.variables.iter().map(|variable| (&variable.name, &variable.ty)).collect();
    let mut names = Names { types, current: FxHashMap::default(), used: IndexMap::default() };
    let (mut has_picked, mut is_seen) = (false, false);
    for transition in path.iter().map(|&at| &automaton.transitions[at]) {
        let mut action = transition.action.clone();
        let bound = names.used.len();
        names.action(&mut action);
        has_picked |=
            names.used.len() > bound && matches!(action, Action::Recv(_) | Action::Any(_));
        is_seen |= action.is_remark();
        let event = match action {
            Action::Send(term) => Event::Send(term),
            Action::Recv(pattern) => Event::Recv(pattern),
            action => {
                strand.silent.push(Silent {
                    after: strand.trace.len(),
                    action,
                    span: transition.span,
                });
                continue;
            }
        };
        strand.per_value |= per_value && has_picked && event.is_send();
        strand.trace.push(event);
        strand.spans.extend(transition.span);
    }
    if strand.spans.len() != strand.trace.len() {
        strand.spans.clear();
    }
    strand.replicated = automaton.replicated;
    strand.role.clone_from(&automaton.role);
    strand.variables = names.used.into_iter().map(|(name, ty)| Variable { name, ty }).collect();
    if strand.is_listener() {
        // It would pass for one, and `--solicited` would leave it out.
        strand.trace = vec![Event::Recv(Term::Bind { bind: strand.variables[0].name.clone() })];
    }
    (is_seen || !strand.trace.is_empty()).then_some(strand)
}

/// A strand binds each variable once, so one that a loop binds again gets a new name.
struct Names<'a> {
    types: FxHashMap<&'a Name, &'a Name>,
    current: FxHashMap<Name, Name>,
    /// The strand's variables and their types.
    used: IndexMap<Name, Name, FxBuildHasher>,
}

impl Names<'_> {
    fn action(&mut self, action: &mut Action) {
        match action {
            Action::Send(term) | Action::Recv(term) => self.term(term, true),
            Action::Fresh { var, .. } | Action::Any(var) => *var = self.bind(var),
            Action::Match { term, pattern } => {
                [term, pattern].into_iter().for_each(|term| self.term(term, false));
            }
            // What a failed test or a claim binds ends with it.
            _ => {
                let bound = action.terms().into_iter().flat_map(binders);
                let earlier = |name: Name| Some((name.clone(), self.current.get(&name)?.clone()));
                let hidden: Vec<_> = bound.filter_map(earlier).collect();
                action.terms_mut().into_iter().for_each(|term| self.term(term, false));
                self.current.extend(hidden);
            }
        }
    }

    /// In a trace a variable is bound where it first occurs, with no sign of it.
    fn term(&mut self, term: &mut Term, in_trace: bool) {
        match term {
            Term::Bind { bind } if in_trace => *term = Term::var(self.bind(bind)),
            Term::Bind { bind } => *bind = self.bind(bind),
            Term::Var { var } => *var = self.current.get(var).unwrap_or(var).clone(),
            Term::Op { args, .. } => args.iter_mut().for_each(|arg| self.term(arg, in_trace)),
            _ => {}
        }
    }

    fn bind(&mut self, variable: &Name) -> Name {
        let mut name = variable.clone();
        let mut round = 1;
        while self.used.contains_key(&name) || (round > 1 && self.types.contains_key(&name)) {
            round += 1;
            name = format!("{variable}_{round}").into();
        }
        let ty = self.types.get(variable).map_or_else(|| "Msg".into(), |&ty| ty.clone());
        self.used.insert(name.clone(), ty);
        self.current.insert(variable.clone(), name.clone());
        name
    }
}
