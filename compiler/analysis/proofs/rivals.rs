//! Decides whether the strands of a thread that runs once need their conflict.
//!
//! Without it they differ from the thread only once two of them have sent. Until the second does, it
//! has only received, and the run is one of the program. So for each two first sends it is asked
//! whether a second copy can get to one after the first copy has made the other. The two copies must
//! be on different strands: their paths or their values differ, by then or further on.

use super::tree::{Path, Tree};
use super::witness::{Overreach, lines_of};
use super::{Answer, along};
use crate::analysis::flow::is_send;
use crate::analysis::reasons::{self, Shortfall};
use crate::analysis::suspects::Kind;
use crate::analysis::witness::Parting;
use crate::base::diagnostic::Diagnostic;
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use strandc_runtime::Term;
use strandc_runtime::engine::paths::{Ending, Example, Outcomes, Script};
use strandc_runtime::engine::{Budget, Copies, EdgeId, Op};

/// The paths that end in each node of the tree. Those of one node have the same steps.
type ByNode<'a> = IndexMap<usize, Vec<&'a Path>, FxBuildHasher>;

pub(super) struct Rivals<'a> {
    tree: &'a Tree<'a>,
    budget: &'a Budget,
    /// The first thing that is neither proved harmless nor shown by a witness.
    pub doubt: Option<(Kind, Shortfall)>,
}

/// An edge that picks different values in different runs, and one or two of those.
struct Spread(EdgeId, Vec<Term>);

impl<'a> Rivals<'a> {
    pub(super) fn new(tree: &'a Tree<'a>, budget: &'a Budget) -> Self {
        Rivals { tree, budget, doubt: None }
    }

    /// The reason for the extended form, if the paths that the tree has so far give one.
    pub(super) fn find(&mut self) -> Option<Diagnostic> {
        // Whatever a second strand does, a copy of the same thread in replicated form can do.
        if self.tree.doubles().any(|it| it.copies == Copies::Many) {
            return None;
        }
        let firsts = self.by_node(|path| self.first_send(path) == Some(path.edges.len() - 1));
        let all = || firsts.values().flatten().copied().enumerate();
        let pairs = all().flat_map(|(at, later)| all().take(at).map(move |it| (it.1, later)));
        for (one, other) in pairs.filter(|(one, other)| one.nodes.last() != other.nodes.last()) {
            let found = self.branches(one, other).or_else(|| self.branches(other, one));
            if found.is_some() || (self.budget.left() == 0 && self.doubt.is_some()) {
                return found;
            }
        }
        firsts.iter().find_map(|(&node, paths)| self.shared_send(node, paths))
    }

    /// Two different first sends.
    fn branches(&mut self, first: &Path, second: &Path) -> Option<Diagnostic> {
        let edges = self.fork(first, second).expect("neither path goes on from the other");
        let is_shared = first.edges.last() == second.edges.last();
        let answer = self.follow([first, second], false, |_, found| {
            self.confirm(second)?;
            Ok(self.parted(found, edges, is_shared))
        });
        self.settle(Kind::Fork(edges), answer)
    }

    /// One first send, which several strands may have. `paths` are the ways to it.
    fn shared_send(&mut self, node: usize, paths: &[&Path]) -> Option<Diagnostic> {
        let pairs = || paths.iter().flat_map(|&one| paths.iter().map(move |&other| [one, other]));
        let below: Vec<&Path> =
            self.tree.seen.iter().filter(|it| it.nodes.contains(&node)).collect();
        self.budget.charge(self.tree.seen.len());
        let longest = below.iter().copied().max_by_key(|it| self.steps(it).count())?;
        if let Some((other, edges)) =
            below.iter().find_map(|it| Some((it, self.fork(longest, it)?)))
        {
            return pairs().find_map(|pair| {
                let answer = self.follow(pair, false, |_, found| {
                    self.confirm(longest).and_then(|()| self.confirm(other))?;
                    Ok(self.parted(found, [edges[0].min(edges[1]), edges[0].max(edges[1])], true))
                });
                self.settle(Kind::Fork(edges), answer)
            });
        }
        if let Some(binder) = self.first_pick(&paths[0].edges) {
            for pair in pairs() {
                let answer = match self.follow(pair, true, |it, found| self.two_values(it, found)) {
                    // What only a second copy can pick is in no strand.
                    Answer::Open(_) if matches!(self.spread(paths, |_| 0), Answer::Never) => break,
                    answer => answer,
                };
                if let Some(reason) = self.settle(Kind::Binder(binder), answer) {
                    return Some(reason);
                }
            }
        }
        let later = self.by_node(|path| path.nodes.contains(&node) && self.has_new_pick(path));
        later.values().find_map(|ends| {
            let skipped = |path: &Path| self.first_send(path).map_or(0, |it| it + 1);
            let binder = self.first_pick(&ends[0].edges[skipped(ends[0])..])?;
            let Spread(edge, values) = {
                let answer = self.spread(ends, skipped);
                self.settle(Kind::Binder(binder), answer)?
            };
            pairs().find_map(|pair| {
                let answer = self.follow(pair, false, |_, found| {
                    Ok(reasons::first_match(&found.model, found.last(), edge, &values))
                });
                self.settle(Kind::Binder(edge), answer)
            })
        })
    }

    /// Asks for a witness in which two copies take these paths, in this order.
    fn follow(
        &self,
        [first, second]: [&Path; 2],
        differs: bool,
        explain: impl Fn(&Script, &Overreach) -> Result<Diagnostic, Shortfall>,
    ) -> Answer<Diagnostic> {
        let (Tree { prover, id, .. }, budget) = (self.tree, self.budget);
        let question = along(*id, &second.edges, Ending::Follows { first: &first.edges, differs });
        prover.ask(question, budget, |Example { script, .. }| {
            let found = prover.overreach(&script, self.tree.doubles().count(), budget)?;
            Ok(found.shown(explain(&script, &found)?))
        })
    }

    fn two_values(&self, script: &Script, found: &Overreach) -> Result<Diagnostic, Shortfall> {
        let mut both = found.picks(script, 1).into_iter().zip(found.picks(script, 0));
        let differing = both.find(|(first, second)| first.1 != second.1);
        let ((edge, first), (_, second)) = differing
            .filter(|_| found.second_can_run_alone(self.budget))
            .ok_or(Shortfall::Values)?;
        let values = [first, second].map(|it| found.model.terms.value(it));
        Ok(reasons::first_match(&found.model, found.last(), edge, &values))
    }

    /// Whether the picks on these paths, after `skipped` edges, can differ while the earlier ones stay.
    /// The two values may need different runs.
    fn spread(&self, paths: &[&Path], skipped: impl Fn(&Path) -> usize) -> Answer<Spread> {
        let (Tree { prover, id, .. }, budget) = (self.tree, self.budget);
        let mut known = None;
        for &path in paths {
            let picks = |unlike| along(*id, &path.edges, Ending::Picks(skipped(path), unlike));
            let replayed = |it: Example| prover.replay(&it.script, budget).map(|_| it);
            if known.is_none() {
                let Example { script, outcomes } = match prover.ask(picks(None), budget, replayed) {
                    Answer::Run(example) => example,
                    Answer::Never => continue,
                    Answer::Open(why) => return Answer::Open(why),
                };
                let values = self.values(&script, skipped(path));
                match outcomes {
                    Outcomes::One(sketches) => known = Some((sketches, values)),
                    Outcomes::Many(edge) => return Answer::Run(values.many(edge)),
                    Outcomes::Unclear => return Answer::Open(Shortfall::Values),
                }
            }
            let (sketches, first) = known.as_ref().expect("a run has been found");
            let differs = |example: Example| {
                let Example { script, outcomes } = replayed(example)?;
                let values = self.values(&script, skipped(path));
                match outcomes {
                    Outcomes::Many(edge) => Ok(values.many(edge)),
                    _ => first.beside(&values).ok_or(Shortfall::Values),
                }
            };
            let question = along(*id, &path.edges, Ending::Picks(skipped(path), Some(sketches)));
            match prover.ask(question, budget, differs) {
                Answer::Never => {}
                answer => return answer,
            }
        }
        Answer::Never
    }

    fn values(&self, script: &Script, skipped: usize) -> Values {
        let agent = Term::atom(script.sessions[0].agent.clone());
        let (mut earlier, mut later) = (vec![agent], Vec::new());
        for (position, (at, value)) in lines_of(script, 0).enumerate() {
            match value.filter(|_| self.picks(at)).cloned() {
                Some(value) if position < skipped => earlier.push(value),
                value => later.extend(value.map(|it| (at, it))),
            }
        }
        Values { earlier, later }
    }

    fn settle<T>(&mut self, kind: Kind, answer: Answer<T>) -> Option<T> {
        match answer {
            Answer::Run(found) => return Some(found),
            Answer::Never => {}
            Answer::Open(why) => _ = self.doubt.get_or_insert((kind, why)),
        }
        None
    }

    fn confirm(&self, path: &Path) -> Result<(), Shortfall> {
        self.tree.prover.confirm(self.tree.id, &path.edges, self.budget)
    }

    fn parted(&self, found: &Overreach, edges: [EdgeId; 2], is_shared: bool) -> Diagnostic {
        let (thread, _) = found.last().edge.expect("a strand makes the last send");
        let parting = Parting { thread, edges, values: None, is_shared };
        reasons::parted(&found.model, &parting, found.last())
    }

    /// The paths that end in a send and pass the test.
    fn by_node(&self, test: impl Fn(&Path) -> bool) -> ByNode<'a> {
        let mut all = ByNode::default();
        for path in self.tree.seen.iter().filter(|it| self.sends(it.edges[it.edges.len() - 1])) {
            if test(path) {
                all.entry(path.nodes[path.nodes.len() - 1]).or_default().push(path);
            }
        }
        all
    }

    /// The edges that are no jumps, each with its node.
    fn steps<'p>(&self, path: &'p Path) -> impl Iterator<Item = (EdgeId, usize)> + use<'p, 'a> {
        let (all, thread) =
            (path.edges.iter().copied().zip(path.nodes.iter().copied()), self.tree.thread);
        all.filter(move |it| !thread.edges[it.0].op.is_jump())
    }

    /// The first steps in which two paths differ, unless one goes on from the other.
    fn fork(&self, one: &Path, other: &Path) -> Option<[EdgeId; 2]> {
        let (one, other) = self.steps(one).zip(self.steps(other)).find(|(a, b)| a.1 != b.1)?;
        Some([one.0, other.0])
    }

    fn first_send(&self, path: &Path) -> Option<usize> {
        path.edges.iter().position(|&at| self.sends(at))
    }

    fn first_pick(&self, edges: &[EdgeId]) -> Option<EdgeId> {
        edges.iter().copied().find(|&at| self.picks(at))
    }

    /// Whether it picks between its last send and the one before.
    fn has_new_pick(&self, path: &Path) -> bool {
        let before = &path.edges[..path.edges.len() - 1];
        let previous = before.iter().rposition(|&at| self.sends(at));
        previous.is_some_and(|it| self.first_pick(&before[it..]).is_some())
    }

    fn sends(&self, at: EdgeId) -> bool {
        is_send(&self.tree.thread.edges[at].op)
    }

    fn picks(&self, at: EdgeId) -> bool {
        let terms = &self.tree.prover.model.terms;
        matches!(self.tree.thread.edges[at].op, Op::Recv(it) | Op::Any(it) if terms.binds(it))
    }
}

/// What a copy has received or picked in one run.
struct Values {
    /// With its agent.
    earlier: Vec<Term>,
    later: Vec<(EdgeId, Term)>,
}

impl Values {
    fn many(self, edge: EdgeId) -> Spread {
        Spread(edge, Vec::from_iter(self.later.into_iter().find(|it| it.0 == edge).map(|it| it.1)))
    }

    fn beside(&self, other: &Values) -> Option<Spread> {
        let (one, two) = self.later.iter().zip(&other.later).find(|(a, b)| a.1 != b.1)?;
        (self.earlier == other.earlier).then(|| Spread(one.0, vec![one.1.clone(), two.1.clone()]))
    }
}
