//! From strand IR up to the system form.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use strandc_runtime::ir::{Action, Assertion, Automaton, Form, Program, Span, Strand, Transition};
use strandc_runtime::{Event, Name, Term};

/// What makes strands the branches of one automaton.
#[derive(PartialEq, Eq, Hash)]
enum Bond<'a> {
    Conflict(usize),
    /// Replicated strands that make the same fresh values. Each copy picks its own branch.
    Label(&'a Name),
    Alone(&'a Name),
}

/// Automata with the runs of the strands, or why there are none.
pub(crate) fn automata(program: &Program) -> Result<Program, String> {
    let listeners = program.strands.iter().filter(|strand| strand.is_listener());
    let listening: FxHashSet<&Name> =
        listeners.map(|it| &it.agent).chain(&program.attacker).collect();
    if let Some(agent) = program.agents.iter().find(|agent| !listening.contains(agent)) {
        return Err(format!(
            "`{agent}` has no listener, and in the system form every agent listens"
        ));
    }
    let mut groups = FxHashMap::default();
    for (group, members) in program.conflicts.iter().enumerate() {
        if let Some(id) = members.iter().find(|&id| groups.insert(id, group).is_some()) {
            return Err(format!("`{id}` is in two conflict groups"));
        }
    }
    let mut threads: IndexMap<Bond<'_>, Vec<&Strand>, FxBuildHasher> = IndexMap::default();
    let kin = Kin::new(program);
    for strand in &program.strands {
        let id = &strand.id;
        let bond = match groups.get(id) {
            Some(_) if strand.replicated => {
                return Err(format!("`{id}` is replicated and conflicts"));
            }
            Some(&group) => Bond::Conflict(group),
            None if strand.is_listener() => continue,
            None if strand.replicated => {
                labels(strand).next().map_or(Bond::Alone(id), |label| Bond::Label(kin.head(label)))
            }
            None if strand.per_value && !strand.replicated => {
                return Err(format!("`{id}` runs once for each value"));
            }
            None => Bond::Alone(id),
        };
        threads.entry(bond).or_default().push(strand);
    }
    let mut raised = super::without_threads(program, Form::System);
    raised.automata = threads.values().map(|it| automaton(it)).collect::<Result<_, _>>()?;
    strandc_runtime::Interpreter::new(&raised).map_err(|error| error.to_string())?;
    Ok(raised)
}

/// Sets of fresh labels that replicated strands tie together. Each label leads to its set's head.
struct Kin<'a>(FxHashMap<&'a Name, &'a Name>);

impl<'a> Kin<'a> {
    fn new(program: &'a Program) -> Self {
        let mut kin = Kin(FxHashMap::default());
        for strand in program.strands.iter().filter(|strand| strand.replicated) {
            let heads: Vec<&Name> = labels(strand).map(|label| kin.head(label)).collect();
            let Some(&first) = heads.first() else { continue };
            let members = heads.into_iter().chain(labels(strand));
            kin.0.extend(members.filter(|&it| it != first).map(|it| (it, first)));
        }
        kin
    }

    fn head(&self, label: &'a Name) -> &'a Name {
        std::iter::successors(Some(label), |it| self.0.get(it).copied()).last().unwrap_or(label)
    }
}

fn labels(strand: &Strand) -> impl Iterator<Item = &Name> {
    strand.silent.iter().filter_map(|step| match &step.action {
        Action::Fresh { label, .. } => Some(label),
        _ => None,
    })
}

fn automaton(branches: &[&Strand]) -> Result<Automaton, String> {
    let first = branches[0];
    let (mut variables, mut transitions) = (Vec::new(), Vec::new());
    let mut types: FxHashMap<Name, &str> = FxHashMap::default();
    for strand in branches {
        let mut path = Path { bound: FxHashSet::default(), steps: Vec::new() };
        path.bound.extend(strand.agent.ends_with("[*]").then(|| "self".into()));
        path.steps.extend((branches.len() > 1).then_some((Action::Branch, None)));
        path.follow(strand);
        let agrees = path.bound.into_iter().all(|name| {
            let declared = strand.variables.iter().find(|variable| variable.name == name);
            let ty = declared.map_or("Msg", |variable| &variable.ty);
            variables.extend(declared.filter(|_| !types.contains_key(&name)).cloned());
            *types.entry(name).or_insert(ty) == ty
        });
        if !agrees || strand.role != first.role {
            return Err(format!(
                "`{}` and `{}` differ in their role or types",
                first.id, strand.id
            ));
        }
        let mut from = 0;
        for (action, span) in path.steps {
            let to = transitions.len() as u32 + 1;
            transitions.push(Transition { from, to, action, guard: None, span });
            from = to;
        }
    }
    variables.sort_by(|a, b| a.name.cmp(&b.name));
    Ok(Automaton {
        id: first.id.clone(),
        agent: first.agent.clone(),
        replicated: first.replicated,
        role: first.role.clone(),
        variables,
        transitions,
        span: None,
    })
}

/// The steps of a strand, with each variable bound where it first occurs.
struct Path {
    bound: FxHashSet<Name>,
    steps: Vec<(Action, Option<Span>)>,
}

impl Path {
    fn follow(&mut self, strand: &Strand) {
        let mut silent = strand.silent.iter().peekable();
        for position in 0..=strand.trace.len() {
            while let Some(step) = silent.next_if(|step| step.after == position) {
                let mut action = step.action.clone();
                match &mut action {
                    Action::Fresh { var, .. } | Action::Any(var) => {
                        self.bound.insert(var.clone());
                    }
                    Action::Match { pattern, .. } | Action::Mismatch { pattern, .. } => {
                        self.bind(pattern)
                    }
                    Action::Claim(claim) => {
                        if let Assertion::Agree { args, .. } = &mut claim.that {
                            args.iter_mut().for_each(|arg| self.bind(arg));
                        }
                    }
                    _ => {}
                }
                self.steps.push((action, step.span));
            }
            let span = strand.spans.get(position).copied();
            match strand.trace.get(position).cloned() {
                Some(Event::Recv(mut pattern)) => {
                    self.bind(&mut pattern);
                    self.steps.push((Action::Recv(pattern), span));
                }
                Some(Event::Send(term)) => {
                    self.pick(&term, span);
                    self.steps.push((Action::Send(term), span));
                }
                None => {}
            }
        }
    }

    fn bind(&mut self, pattern: &mut Term) {
        match pattern {
            Term::Var { var } if self.bound.insert(var.clone()) => {
                *pattern = Term::Bind { bind: var.clone() };
            }
            Term::Bind { bind } => {
                self.bound.insert(bind.clone());
            }
            Term::Op { args, .. } => args.iter_mut().for_each(|arg| self.bind(arg)),
            _ => {}
        }
    }

    /// A variable that first occurs in a send has any value of its type.
    fn pick(&mut self, term: &Term, span: Option<Span>) {
        match term {
            Term::Var { var } if self.bound.insert(var.clone()) => {
                self.steps.push((Action::Any(var.clone()), span));
            }
            Term::Op { args, .. } => args.iter().for_each(|arg| self.pick(arg, span)),
            _ => {}
        }
    }
}
