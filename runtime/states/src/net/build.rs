//! Makes a net from the ground threads of a program and the questions that are asked of it.

use super::fields::Fields;
use super::{Act, Effect, Logic, Meaning, Net, Process, Question, Relation, Transition};
use super::{copies, deliveries, formula, simplify};
use crate::ground::{Ground, Messages, Step};
use strandc_core::Event;
use strandc_core::engine::{Model, Op, ThreadId};
use strandc_search::Doubt;
use strandc_search::Watch;

/// The memory that a transition may come to need.
const TRANSITION_BYTES: usize = 600;

#[derive(Clone, Copy)]
pub(crate) struct Recipe<'a> {
    pub model: &'a Model,
    pub questions: &'a [Question<'a>],
    /// The copies of each replicated thread. Without a bound, a copy that moves also stays where it
    /// was: the net then has every run with any number of copies, and may have more.
    pub runs: Option<u32>,
    pub detail: Detail<'a>,
}

/// What a net must keep.
#[derive(Clone, Copy, PartialEq)]
pub enum Detail<'a> {
    Everything,
    /// The targets that are reached, and a shortest run to each.
    Shortest,
    /// Only the targets that are reached.
    Verdict,
    /// A shortest run among those that send only these messages.
    Sending(&'a Messages),
}

impl Recipe<'_> {
    pub(crate) fn net(&self, ground: &Ground, watch: &Watch<'_>) -> Result<Net, Doubt> {
        let model = self.model;
        let (mut fields, mut knowings) = (Fields::new(model, ground), Vec::new());
        let unroll = |question| formula::unroll(question, &mut fields, &mut knowings, watch);
        let mut targets: Vec<Logic> =
            self.questions.iter().map(unroll).collect::<Result<_, _>>()?;
        let mut observers = vec![false; model.agents.len()];
        knowings.iter().for_each(|knowing| observers[knowing.agent] = true);

        let (mut processes, mut count) = (Vec::new(), 0_usize);
        let mut tick = || {
            count += 1;
            if count.is_multiple_of(256) {
                watch.check(0, count * TRANSITION_BYTES)
            } else {
                Ok(())
            }
        };
        for (id, graph) in ground.threads.iter().enumerate() {
            let steps =
                graph.steps.iter().map(|step| tick().map(|()| transition(id, step, &mut fields)));
            let transitions = steps.collect::<Result<_, _>>()?;
            let agent = model.threads[id].agent;
            processes.push(Process { agent, thread: Some(id), place: None, transitions });
        }
        let is_bounded =
            self.runs.is_some() && processes.iter().any(|it| copies::are_bounded(model, it));
        let at_rest = self.questions.iter().any(|question| question.at_rest);
        let assumes_deliveries = self.detail == Detail::Verdict
            && !at_rest
            && !self.questions.iter().any(Question::has_knows)
            && deliveries::assume(&mut processes, &mut targets, &mut fields);
        if let Detail::Sending(messages) = self.detail {
            let is_other = |it: &Transition| matches!(it.acts[0].0, Act::Event(Event::Send(sent)) if !messages.contains(&sent));
            processes.iter_mut().for_each(|process| process.transitions.retain(|it| !is_other(it)));
        }
        for (agent, counted) in fields.counted_deliveries().iter().enumerate() {
            let messages = if observers[agent] { &ground.messages } else { counted };
            let messages = messages.iter().filter(|_| model.agents[agent].listens);
            let each = messages.map(|&it| tick().map(|()| deliveries::delivery(it, &mut fields)));
            let transitions = each.collect::<Result<_, _>>()?;
            processes.push(Process { agent, thread: None, place: None, transitions });
        }
        processes.iter_mut().for_each(|process| add_counts(process, &fields));

        if self.detail != Detail::Everything && !at_rest {
            simplify::slice(&mut processes, fields.count(), &targets, &knowings, &observers);
            processes.iter_mut().filter(|it| !observers[it.agent]).for_each(simplify::fuse);
        }
        let mut resting = Vec::new();
        for process in &mut processes {
            process.transitions.retain(|it| it.condition.truth() != Some(false));
            let Some(id) = process.thread else { continue };
            let may_end = at_rest.then_some(&ground.threads[id].may_end[..]);
            resting.push(copies::encode(process, self.runs, may_end, &mut fields));
        }
        processes.retain(|process| !process.transitions.is_empty());
        for (target, _) in targets.iter_mut().zip(self.questions).filter(|(_, it)| it.at_rest) {
            *target = Logic::all([target.clone()].into_iter().chain(resting.iter().cloned()));
        }
        let mut net = Net {
            fields: fields.finish(),
            processes,
            targets,
            knowings,
            is_bounded,
            assumes_deliveries,
        };
        simplify::drop_unread_fields(&mut net);
        Ok(net)
    }
}

/// The step of one copy, without the fields that count it.
fn transition(id: ThreadId, step: &Step, fields: &mut Fields<'_>) -> Transition {
    let model = fields.model;
    let (thread, edge) = (&model.threads[id], &model.threads[id].edges[step.edge]);
    let (mut conditions, mut effects) = (Vec::new(), Vec::new());
    if let Some(Event::Recv(message)) = step.event {
        conditions.push(fields.is_sent(message));
    }
    conditions
        .extend(edge.guard.as_ref().map(|guard| fields.guard(thread.agent, guard, &step.env)));
    for &(label, before, after) in &step.fresh {
        let serial = fields.field(Meaning::Serial(label), after);
        conditions.push(Logic::test(serial, Relation::Is, before));
        effects.push(Effect::Set(serial, after));
    }
    if let Some(key) = &step.key {
        let instance = fields.field(Meaning::Instance(id, key.clone()), 1);
        conditions.push(Logic::test(instance, Relation::Below, 1));
        effects.push(Effect::Raise(instance));
    }
    // B5. The copies of a replicated strand do not conflict with each other.
    for &group in thread.groups.iter().filter(|_| step.from == 0) {
        let number = id as u32 + 1;
        let winner = fields.field(Meaning::Winner(group), number);
        conditions.push(Logic::any([0, number].map(|it| Logic::test(winner, Relation::Is, it))));
        effects.push(Effect::Set(winner, number));
    }
    let act = match (step.event, &edge.op) {
        (Some(event), _) => Act::Event(event),
        (None, Op::Mark(mark)) => Act::Mark(*mark),
        _ => Act::Claim,
    };
    Transition {
        from: step.from,
        to: step.to.unwrap_or(step.from),
        condition: Logic::all(conditions),
        effects,
        acts: vec![(act, edge.span)],
        escape: step.event.filter(|_| step.to.is_none()).map(|event| *event.message()),
    }
}

/// Once all that is asked has its fields, makes each transition raise those that count it.
fn add_counts(Process { agent, transitions, .. }: &mut Process, fields: &Fields<'_>) {
    for Transition { acts, effects, .. } in transitions {
        match acts[0].0 {
            Act::Event(event) => effects.extend(fields.counting(*agent, event).map(Effect::Raise)),
            Act::Mark(mark) => {
                effects.extend(fields.find(&Meaning::Mark(*agent, mark)).map(Effect::Raise))
            }
            Act::Claim => {}
        }
    }
}
