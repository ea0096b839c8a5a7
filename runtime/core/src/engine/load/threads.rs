//! Turns one automaton or strand into a [`Thread`] of one agent.

use super::signature::{Signature, misplaced_binder, nesting};
use crate::engine::{AgentId, Condition, Copies, Edge, Model, Node, Op, Slot, Sym, TermId, Thread};
use crate::ir::{Action, Automaton, Guard, InvalidIr, Origination, Strand, Variable, invalid};
use crate::{Event, Name, Term};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

/// The agent that makes each fresh label, and the automaton too in the system form.
pub type LabelOwners = FxHashMap<Sym, (AgentId, Option<usize>)>;

pub struct ThreadBuilder<'a> {
    model: &'a mut Model,
    signature: &'a Signature<'a>,
    label_owners: &'a mut LabelOwners,
    agent: AgentId,
    source: usize,
    /// The type of each variable. Its position is its slot.
    variables: IndexMap<Name, Sym, FxBuildHasher>,
    /// In a strand, the variables that have a value so far. An automaton says where it binds.
    bound: Option<FxHashSet<Slot>>,
}

/// What becomes of the variables that first occur in a term.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Value,
    Pattern,
}

impl<'a> ThreadBuilder<'a> {
    pub fn new(
        model: &'a mut Model,
        signature: &'a Signature<'a>,
        label_owners: &'a mut LabelOwners,
        agent: AgentId,
        source: usize,
    ) -> Self {
        let mut variables = IndexMap::default();
        if model.agents[agent].is_member {
            variables.insert("self".into(), Sym::AGENT);
        }
        ThreadBuilder { model, signature, label_owners, agent, source, variables, bound: None }
    }

    pub fn automaton(mut self, automaton: &Automaton) -> Result<(), InvalidIr> {
        self.declare(&automaton.variables)?;
        // States may be numbered sparsely; only their order matters.
        let ends = automaton.transitions.iter().flat_map(|step| [step.from, step.to]);
        let mut states: Vec<u32> = ends.chain([0]).collect();
        states.sort_unstable();
        states.dedup();
        let node = |state| states.partition_point(|&other| other < state);
        let mut edges = Vec::with_capacity(automaton.transitions.len());
        for step in &automaton.transitions {
            let (from, to) = (step.from, step.to);
            if (step.action == Action::Repeat) != (to <= from) {
                return invalid!(
                    "the transition from {from} to {to} is out of order: `repeat` goes back and \
                     every other action goes to a higher state"
                );
            }
            if step.guard.is_some() && !matches!(step.action, Action::Send(_)) {
                return invalid!("the transition from {from} to {to} has a guard but is no send");
            }
            let guard = step.guard.as_ref().map(|guard| self.guard(guard, 0)).transpose()?;
            let op = self.action(&step.action)?;
            edges.push(Edge { from: node(from), to: node(to), op, guard, span: step.span });
        }
        let thread = self.thread(edges, automaton.replicated)?;
        self.check_loops(&thread)?;
        self.add(thread);
        Ok(())
    }

    pub fn strand(mut self, strand: &Strand, groups: &[usize]) -> Result<(), InvalidIr> {
        self.declare(&strand.variables)?;
        self.bound =
            Some(self.model.agents[self.agent].is_member.then_some(0).into_iter().collect());
        if !strand.spans.is_empty() && strand.spans.len() != strand.trace.len() {
            return invalid!("\"spans\" must have one entry for each event of the trace");
        }
        let mut steps = Vec::new();
        let mut silent = strand.silent.iter().peekable();
        for position in 0..=strand.trace.len() {
            while let Some(step) = silent.next_if(|step| step.after == position) {
                let op = self.action(&step.action)?;
                if op.is_jump() || op.event().is_some() {
                    return invalid!(
                        "\"silent\" holds only fresh, any, match, mismatch, mark, claim, label and assume"
                    );
                }
                steps.push((op, step.span));
            }
            let span = strand.spans.get(position).copied();
            match strand.trace.get(position) {
                Some(Event::Recv(pattern)) => {
                    steps.push((Op::Recv(self.term(pattern, Position::Pattern)?), span));
                }
                Some(Event::Send(term)) => {
                    // A variable that first occurs in a send has any value of its type.
                    let pattern = self.term(term, Position::Pattern)?;
                    self.model.terms.walk(pattern, &mut |binder, node| {
                        steps.extend(
                            matches!(node, Node::Bind(..)).then_some((Op::Any(binder), span)),
                        );
                    });
                    steps.push((Op::Send(self.term(term, Position::Value)?), span));
                }
                None => {}
            }
        }
        if silent.next().is_some() {
            return invalid!(
                "\"silent\" must be in order, with \"after\" at most the trace's length"
            );
        }
        let edges = steps.into_iter().enumerate();
        let edges =
            edges.map(|(from, (op, span))| Edge { from, to: from + 1, op, guard: None, span });
        let mut thread = self.thread(edges.collect(), strand.replicated)?;
        thread.groups = groups.to_vec();
        if strand.per_value && !strand.replicated {
            self.one_copy_per_value(&mut thread)?;
        }
        self.add(thread);
        Ok(())
    }

    /// Copies differ in the values that they receive or pick before their last send.
    fn one_copy_per_value(&self, thread: &mut Thread) -> Result<(), InvalidIr> {
        let last_send = thread.edges.iter().rposition(|edge| matches!(edge.op, Op::Send(_)));
        let (mut key, mut node) = (Vec::new(), 0);
        for edge in &thread.edges[..last_send.unwrap_or(0)] {
            let binders = edge.op.binders(&self.model.terms);
            if matches!(edge.op, Op::Recv(_) | Op::Any(_)) && !binders.is_empty() {
                key.extend(binders);
                node = edge.to;
            }
        }
        let mut seen = FxHashSet::default();
        let mut binders = thread.edges.iter().flat_map(|edge| edge.op.binders(&self.model.terms));
        if let Some(slot) = binders.find(|&slot| !seen.insert(slot) && key.contains(&slot)) {
            let name = &thread.variables[slot as usize].0;
            return invalid!("`{name}` tells the copies apart, and is bound twice");
        }
        thread.keep_alive(&key);
        thread.copies = Copies::PerValue { key, node };
        Ok(())
    }

    fn thread(&self, edges: Vec<Edge>, replicated: bool) -> Result<Thread, InvalidIr> {
        let agent = &self.model.agents[self.agent];
        let mut thread = Thread::new(&self.model.terms, self.agent, self.source, edges);
        thread.variables = self.variables.iter().map(|(name, &ty)| (name.clone(), ty)).collect();
        if replicated {
            thread.copies = Copies::Many;
        }
        if agent.is_member {
            thread.start.set(0, agent.term);
        }
        match thread.live(0).iter().find(|&&slot| thread.start.get(slot).is_none()) {
            Some(&slot) => {
                let name = &thread.variables[slot as usize].0;
                invalid!("the variable `{name}` may be used before it has a value")
            }
            None => Ok(thread),
        }
    }

    /// A loop is entered at its head, and no value made in one round reaches the next. That lets
    /// the analysis drop rounds that send nothing.
    fn check_loops(&self, thread: &Thread) -> Result<(), InvalidIr> {
        for (repeat, body) in thread.loops(|_| true) {
            let head = thread.edges[repeat].to;
            for edge in body.iter().map(|&id| &thread.edges[id]) {
                if edge.from < head {
                    return invalid!("a loop is entered at a state other than its head");
                }
                let bound = edge.op.binders(&self.model.terms);
                if let Some(&slot) = bound.iter().find(|slot| thread.live(head).contains(slot)) {
                    let name = &thread.variables[slot as usize].0;
                    return invalid!(
                        "`{name}` is bound in one round of a loop and used in the next"
                    );
                }
            }
        }
        Ok(())
    }

    fn add(self, thread: Thread) {
        self.model.agents[self.agent].threads.push(self.model.threads.len());
        self.model.threads.push(thread);
    }

    fn declare(&mut self, variables: &[Variable]) -> Result<(), InvalidIr> {
        self.signature.variables(variables)?;
        for variable in variables {
            let ty = self.model.terms.sym(&variable.ty);
            self.variables.entry(variable.name.clone()).or_insert(ty);
        }
        Ok(())
    }

    fn action(&mut self, action: &Action) -> Result<Op, InvalidIr> {
        Ok(match action {
            Action::Send(term) => Op::Send(self.term(term, Position::Value)?),
            Action::Recv(pattern) => Op::Recv(self.term(pattern, Position::Pattern)?),
            Action::Fresh { var, label } => self.fresh(var, label)?,
            Action::Any(var) => Op::Any(self.binder(var)),
            Action::Match { term, pattern } => Op::Match {
                term: self.term(term, Position::Value)?,
                pattern: self.term(pattern, Position::Pattern)?,
            },
            Action::Mismatch { term, pattern } => Op::Mismatch {
                term: self.term(term, Position::Value)?,
                pattern: self.term(pattern, Position::Pattern)?,
            },
            Action::Mark(name) => Op::Mark(self.model.terms.sym(name)),
            Action::Claim(claim) => {
                let terms =
                    action.terms().into_iter().map(|term| self.term(term, Position::Pattern));
                let terms = terms.collect::<Result<_, _>>()?;
                let name = self.model.terms.sym(&claim.name);
                self.model.injective_claims.extend(claim.injective.then_some(name));
                Op::Claim(name, terms)
            }
            Action::Label(label) => self.remark("as", &label.name, &label.peer)?,
            Action::Assume(it) => {
                self.model.assumes_unique |=
                    matches!(it.kind, Origination::UniqOrig | Origination::UniqGen);
                self.remark("assume", it.kind.name(), &it.term)?
            }
            Action::Branch => Op::Branch,
            Action::Repeat => Op::Repeat,
            Action::Skip => Op::Skip,
        })
    }

    /// To a run, a label or an assumption is a claim, by a name that no claim has.
    fn remark(&mut self, keyword: &str, name: &str, term: &Term) -> Result<Op, InvalidIr> {
        let term = self.term(term, Position::Value)?;
        let name = self.model.terms.sym(&format!("{keyword} {name}"));
        self.model.asides.insert(name);
        Ok(Op::Claim(name, vec![term]))
    }

    fn fresh(&mut self, var: &Name, label: &str) -> Result<Op, InvalidIr> {
        let binder = self.binder(var);
        let (terms, agent) = (&self.model.terms, &self.model.agents[self.agent]);
        let ty = terms.type_of(binder);
        if ty == Sym::INT || ty == Sym::AGENT {
            return invalid!("`{var}` cannot be fresh: its type is {}", terms.name(ty));
        }
        let sym = match agent.is_member {
            true => terms.sym(&format!("{label}@{}", agent.name)),
            false => terms.sym(label),
        };
        let owner = (self.agent, self.bound.is_none().then_some(self.source));
        if *self.label_owners.entry(sym).or_insert(owner) != owner {
            return invalid!("the fresh label `{label}` belongs to another agent or automaton");
        }
        if let Some(other) = self.model.labels.insert(sym, ty).filter(|&other| other != ty) {
            let [one, other] = [other, ty].map(|ty| terms.name(ty));
            return invalid!("the fresh label `{label}` has two types, {one} and {other}");
        }
        Ok(Op::Fresh { binder, label: sym })
    }

    fn guard(&mut self, guard: &Guard, depth: usize) -> Result<Condition, InvalidIr> {
        nesting(depth)?;
        let mut all = |parts: &[Guard]| -> Result<_, _> {
            parts.iter().map(|part| self.guard(part, depth + 1)).collect()
        };
        Ok(match guard {
            Guard::And(parts) => Condition::And(all(parts)?),
            Guard::Or(parts) => Condition::Or(all(parts)?),
            Guard::Not(inner) => Condition::Not(Box::new(self.guard(inner, depth + 1)?)),
            Guard::Sent(term) => Condition::Did(Event::Send(self.term(term, Position::Pattern)?)),
            Guard::Received(term) => {
                Condition::Did(Event::Recv(self.term(term, Position::Pattern)?))
            }
        })
    }

    fn term(&mut self, term: &Term, position: Position) -> Result<TermId, InvalidIr> {
        self.signature.term(term, 0)?;
        self.intern(term, position)
    }

    fn intern(&mut self, term: &Term, position: Position) -> Result<TermId, InvalidIr> {
        Ok(match term {
            Term::Atom(name) => self.model.terms.atom(name),
            Term::Int(value) => self.model.terms.intern(Node::Int(*value)),
            Term::Bind { bind } if position == Position::Value => {
                return misplaced_binder(bind);
            }
            Term::Bind { bind } => self.binder(bind),
            Term::Var { var } => {
                let (slot, ty) = self.slot(var);
                let is_new = self.bound.as_ref().is_some_and(|bound| !bound.contains(&slot));
                match is_new && position == Position::Pattern {
                    true => self.binder(var),
                    false => self.model.terms.intern(Node::Var(slot, ty)),
                }
            }
            Term::Op { op, args } => {
                let is_computed = (Sym::ADD..=Sym::INDEX).contains(&self.model.terms.sym(op));
                let position = if is_computed { Position::Value } else { position };
                let args = args.iter().map(|arg| self.intern(arg, position));
                let args = args.collect::<Result<_, _>>()?;
                self.model.apply(op, args)
            }
        })
    }

    fn binder(&mut self, name: &Name) -> TermId {
        let (slot, ty) = self.slot(name);
        if let Some(bound) = &mut self.bound {
            bound.insert(slot);
        }
        self.model.terms.intern(Node::Bind(slot, ty))
    }

    fn slot(&mut self, name: &Name) -> (Slot, Sym) {
        let entry = self.variables.entry(name.clone());
        (entry.index() as Slot, *entry.or_insert(Sym::MSG))
    }
}
