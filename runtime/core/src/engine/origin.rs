//! What the IR says of a thread beyond its steps: its role, claims, labels and assumptions.

use super::{EdgeId, Model, Node, Op, Slot, TermId, Thread};
use crate::Term;
use crate::ir::{Action, Form, Program, Role};

impl Thread {
    /// The role that it plays in the program that it was loaded from.
    pub fn role<'p>(&self, program: &'p Program) -> Option<&'p Role> {
        match program.form {
            Form::System => program.automata[self.source].role.as_ref(),
            _ => program.strands[self.source].role.as_ref(),
        }
    }

    /// The claim, label or assumption behind each [`Op::Claim`], whose terms are the action's.
    pub fn remarks<'p>(&self, program: &'p Program) -> Vec<(EdgeId, &'p Action)> {
        let actions: Vec<&Action> = match program.form {
            Form::System => {
                program.automata[self.source].transitions.iter().map(|it| &it.action).collect()
            }
            _ => program.strands[self.source].silent.iter().map(|it| &it.action).collect(),
        };
        let actions = actions.into_iter().filter(|it| it.is_remark());
        let edges = self.edges.iter().enumerate().filter(|(_, edge)| edge.op.is_mark());
        let both = edges.zip(actions).filter(|((_, edge), _)| matches!(edge.op, Op::Claim(..)));
        both.map(|((id, _), action)| (id, action)).collect()
    }

    /// The silent edges that a copy at a node cannot but take, up to its next event, branch or repeat.
    pub fn silent_after(&self, node: usize) -> impl Iterator<Item = EdgeId> {
        let only_exit = |node: usize| match *self.exits(node) {
            [id] if self.edges[id].op.event().is_none() && self.edges[id].op != Op::Repeat => {
                Some(id)
            }
            _ => None,
        };
        std::iter::successors(only_exit(node), move |&id| only_exit(self.edges[id].to))
    }

    pub fn slot(&self, name: &str) -> Option<Slot> {
        self.variables.iter().position(|(it, _)| &**it == name).map(|slot| slot as Slot)
    }
}

impl Model {
    /// A term over the variables of a thread, such as an argument of its role. `None` if the thread
    /// has no such variable.
    pub fn term_in(&self, thread: &Thread, term: &Term) -> Option<TermId> {
        Some(match term {
            Term::Var { var } | Term::Bind { bind: var } => {
                let slot = thread.slot(var)?;
                self.terms.intern(Node::Var(slot, thread.variables[slot as usize].1))
            }
            Term::Op { op, args } => {
                let args = args.iter().map(|arg| self.term_in(thread, arg));
                self.apply(op, args.collect::<Option<_>>()?)
            }
            _ => self.value(term),
        })
    }
}
