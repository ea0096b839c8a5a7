//! Whether the value of a variable came from outside its thread, or is written in the thread.
//!
//! A claim without `trusting` trusts the agents that its copy has received or picked. It does not
//! trust one that the author wrote down, as in `let a = Eve;`, however many `let`s, tuples and
//! branches that constant has passed through. The search and the replay both ask here.

use super::{EdgeId, Node, Op, Slot, Sym, TermId, Terms, Thread};

/// What each edge of a thread binds, and to what. It holds no interned terms, so that searches on
/// several threads can share it.
pub struct Provenance(Vec<Binding>);

enum Binding {
    /// A receive, an `any` or a `fresh` binds these variables.
    Input(Vec<Slot>),
    /// A test binds each of these variables to a part of the term.
    Match { term: Written, binders: Vec<Part> },
}

/// A variable, and the argument positions that lead down to a part of it or of a pattern.
type Part = (Slot, Vec<usize>);

/// A term, as far as its variables go. `inv` is left out, since it moves no argument.
enum Written {
    Constant,
    Variable(Slot),
    Applied(Vec<Written>),
    Computed(Vec<Written>),
}

impl Provenance {
    pub fn of(thread: &Thread, terms: &Terms) -> Provenance {
        let binding = |op: &Op| match *op {
            Op::Match { term, pattern } if terms.binds(pattern) => {
                let mut binders = Vec::new();
                find_binders(terms, pattern, &mut Vec::new(), &mut binders);
                Binding::Match { term: Written::of(terms, term), binders }
            }
            _ => Binding::Input(op.binders(terms)),
        };
        Provenance(thread.edges.iter().map(|edge| binding(&edge.op)).collect())
    }

    /// Whether the value of a variable is seen to depend on an input. `path` goes backward from the
    /// edge that binds it. If the path stops short of the thread's start, the answer may be a
    /// `false` that the rest would turn into `true`.
    pub fn is_input(&self, slot: Slot, path: impl IntoIterator<Item = EdgeId>) -> bool {
        let mut wanted: Vec<Part> = vec![(slot, Vec::new())];
        for edge in path {
            match &self.0[edge] {
                Binding::Input(slots) if wanted.iter().any(|it| slots.contains(&it.0)) => {
                    return true;
                }
                Binding::Input(_) => {}
                Binding::Match { term, binders } => {
                    for (slot, inside) in std::mem::take(&mut wanted) {
                        match binders.iter().find(|it| it.0 == slot) {
                            Some((_, at)) => {
                                term.sources(&[&at[..], &inside].concat(), &mut wanted)
                            }
                            None => wanted.push((slot, inside)),
                        }
                    }
                    wanted.sort_unstable();
                    wanted.dedup();
                }
            }
            if wanted.is_empty() {
                break;
            }
        }
        false
    }
}

impl Written {
    fn of(terms: &Terms, term: TermId) -> Written {
        let all = |args: &[TermId]| args.iter().map(|&arg| Written::of(terms, arg)).collect();
        match terms.node(term) {
            _ if !terms.summary(term).open => Written::Constant,
            Node::Var(slot, _) => Written::Variable(slot),
            Node::App(Sym::INV, key) => Written::of(terms, key[0]),
            Node::App(_, args) => Written::Applied(all(&args)),
            Node::Computed(_, left, right) => Written::Computed(all(&[left, right])),
            _ => Written::Constant,
        }
    }

    /// Adds the parts of variables on which the part at these positions depends.
    fn sources(&self, positions: &[usize], found: &mut Vec<Part>) {
        match (self, positions) {
            (Written::Constant, _) => {}
            (Written::Variable(slot), _) => found.push((*slot, positions.to_vec())),
            (Written::Applied(args), [first, rest @ ..]) => {
                args.get(*first).into_iter().for_each(|arg| arg.sources(rest, found));
            }
            (Written::Applied(args) | Written::Computed(args), _) => {
                args.iter().for_each(|arg| arg.sources(&[], found));
            }
        }
    }
}

fn find_binders(terms: &Terms, pattern: TermId, at: &mut Vec<usize>, found: &mut Vec<Part>) {
    match terms.node(pattern) {
        Node::Bind(slot, _) => found.push((slot, at.clone())),
        Node::App(Sym::INV, key) => find_binders(terms, key[0], at, found),
        Node::App(_, args) if terms.binds(pattern) => {
            for (position, &arg) in args.iter().enumerate() {
                at.push(position);
                find_binders(terms, arg, at, found);
                at.pop();
            }
        }
        _ => {}
    }
}
