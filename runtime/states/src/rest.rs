//! Finds where the verdict on a `finally` may mislead.
//!
//! `finally` judges the states in which no thread can move. So it says nothing of a run that moves for
//! ever, and it does judge a state in which only a guard waits for a message that is on its way.

use crate::explore::Explorer;
use crate::knowledge::graph::Graph;
use crate::net::packed::Packed;
use crate::net::{Act, Detail, Logic, Net, Process, Question, Recipe, Transition};
use crate::reach::{Runner, Searched};
use crate::{ForwardSearch, Remark};
use strandc_core::Event;
use strandc_core::engine::{Copies, Op};
use strandc_core::ir::{Formula, Span};
use strandc_search::Doubt;
use strandc_search::Watch;

impl ForwardSearch<'_> {
    /// A run that never rests, and in which the formula of a `finally` stays false from some point on.
    /// If the states are too many to tell, any loop counts as one.
    pub fn endless(&self, question: &Question<'_>, runs: u32, watch: &Watch<'_>) -> Option<Remark> {
        let threads = &self.model.threads;
        let repeat = threads.iter().flat_map(|it| &it.edges).find(|edge| edge.op == Op::Repeat);
        if repeat.is_none() && threads.iter().all(|thread| thread.copies == Copies::One) {
            return None;
        }
        let anything = Formula::And(Vec::new());
        let unmet = Question { at_rest: false, ..*question };
        let questions = &[unmet, Question { formula: &anything, truth: true, ..*question }];
        let runs = Some(runs);
        let recipe = Recipe { model: self.model, questions, runs, detail: Detail::Everything };
        let found = match question.has_knows() {
            true => Err(Doubt::Knows),
            false => self.grow(recipe, watch, |net| self.endless_step(net, watch)),
        };
        let repeats = found.map_or(repeat.map(|edge| edge.span), |(_, step)| step)?;
        Some(Remark::Endless { repeats })
    }

    /// The place of a step that such a run repeats. The net's targets are the states in which the
    /// formula is false, and those at rest.
    fn endless_step(
        &self,
        net: &Net,
        watch: &Watch<'_>,
    ) -> Result<Searched<Option<Option<Span>>>, Doubt> {
        let (packed, nothing) = (&Packed::new(net), Logic::constant(false));
        let mut runner = Runner::new(net, packed, &nothing, false);
        let mut explorer = Explorer::new(self.pool, packed.width, 0);
        if let Searched::Escaped(messages) = runner.search(&mut explorer, watch)? {
            return Ok(Searched::Escaped(messages));
        }
        runner.stutters = true;
        let graph = &Graph::of(explorer, &runner, |state| state.to_vec(), watch)?;
        let steps: Vec<_> = net.transitions().collect();
        let moves = |node| graph.edges(node).filter(|it| steps[it.0].0.thread.is_some());
        let [unmet, resting] = [0, 1].map(|it| packed.gate(&net.targets[it]));
        let is_open =
            |node| unmet.is_open(graph.state(node)) && !resting.is_open(graph.state(node));

        // Takes away each state whose moves all lead to one that is gone. A state that is not at rest
        // and has no move stays: there another copy could start, were it not for the bound.
        let mut is_left: Vec<bool> = (0..graph.count()).map(is_open).collect();
        let (mut exits, mut entries) = (vec![0; graph.count()], vec![Vec::new(); graph.count()]);
        for node in (0..graph.count()).filter(|&node| is_left[node]) {
            for (_, next) in moves(node) {
                exits[node] += 1;
                entries[next].push(node);
            }
        }
        let mut gone: Vec<usize> = (0..graph.count()).filter(|&node| !is_left[node]).collect();
        while let Some(node) = gone.pop() {
            for &earlier in &entries[node] {
                exits[earlier] -= 1;
                if exits[earlier] == 0 {
                    is_left[earlier] = false;
                    gone.push(earlier);
                }
            }
        }
        let Some(mut node) = is_left.iter().position(|&it| it) else {
            return Ok(Searched::Done(None));
        };
        // After as many moves as there are states, the run is going round.
        let mut last = None;
        for _ in 0..graph.count() {
            let Some((step, next)) = moves(node).find(|it| is_left[it.1]) else { break };
            (last, node) = (Some(step), next);
        }
        Ok(Searched::Done(Some(last.and_then(|step| steps[step].1.acts[0].1))))
    }

    /// Deliveries that would let a guarded send happen after a run that ends at rest.
    pub(crate) fn undelivered(&self, net: &Net, run: &[usize]) -> Option<Remark> {
        let (packed, steps) = (Packed::new(net), Vec::from_iter(net.transitions()));
        let after = |start: &[u64], taken: &[usize]| {
            let mut state = start.to_vec();
            taken.iter().for_each(|&step| packed.steps[step].apply(&mut state));
            state
        };
        let possible = |state: &[u64]| {
            let mut enabled = Vec::new();
            packed.enabled(state, &mut enabled);
            enabled
        };
        let end = after(&vec![0; packed.width], run);
        let (deliveries, idle): (Vec<usize>, Vec<usize>) =
            possible(&end).into_iter().partition(|&step| steps[step].0.thread.is_none());
        let woken = |delivered: &[usize]| {
            let is_new = |it: &usize| steps[*it].0.thread.is_some() && !idle.contains(it);
            possible(&after(&end, delivered)).into_iter().find(is_new)
        };
        // One delivery is enough for most guards. Others need several, of which the idle are dropped.
        let single = deliveries.iter().find(|&&it| woken(&[it]).is_some());
        let mut needed = single.map_or(deliveries.clone(), |&it| vec![it]);
        woken(&needed)?;
        for position in (0..needed.len()).rev() {
            let delivery = needed.remove(position);
            if woken(&needed).is_none() {
                needed.insert(position, delivery);
            }
        }
        let message = |&step: &usize| match steps[step].1.acts[0].0 {
            Act::Event(Event::Recv(message)) => Some(self.model.terms.value(message)),
            _ => None,
        };
        let (Process { agent, .. }, Transition { acts, .. }) = steps[woken(&needed)?];
        Some(Remark::Undelivered {
            agent: self.model.agents[*agent].name.clone(),
            messages: needed.iter().filter_map(message).collect(),
            guard: acts[0].1,
        })
    }
}
