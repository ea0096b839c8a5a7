//! Says why an agent needs its form, in words that assume no knowledge of the paper.

mod loops;
mod shortfall;

use super::flow::Flow;
use super::natural::Natural;
use super::suspects::{Kind, Suspicion};
use super::witness::{Entry, Parting, Witness};
use crate::base::diagnostic::{Code, Diagnostic, WitnessStep};
use strandc_runtime::engine::{Budget, EdgeId, Env, Memory, Model, Node, TermId, Thread};
use strandc_runtime::ir::{Form, Span};
use strandc_runtime::{Event, Term};

pub(super) use loops::{Loop, cut};
pub(super) use shortfall::Shortfall;

const CHOICE_HELP: &str = "if the branches need not exclude each other, give each its own thread;\n\
    if the choice is made anew in each session, make the thread `replicated`";
const FIRST_MATCH_HELP: &str = "to serve every value, make the thread `replicated`;\n\
    to serve one, write that value in place of the variable";
const RACE_HELP: &str = "if the send may come late, drop the guard;\n\
    if two sends exclude each other, make them the branches of one `choice`";
const SHARED_STATE_HELP: &str =
    "put the `recv` or `send` that it waits for in this thread, and drop the guard";

/// The reason that a witness gives.
pub(super) fn witnessed(
    model: &Model,
    flow: &Flow,
    naturals: &[Natural],
    witness: &Witness,
    budget: &Budget,
) -> Option<Diagnostic> {
    let diagnostic = match &witness.rivals {
        Some(rivals) => {
            let last = witness.entries.last()?;
            parted(model, &Parting::of(model, &naturals[rivals.member], rivals, last), last)
        }
        None => false_guard(model, flow, &witness.entries, budget)?,
    };
    Some(shown_by(diagnostic, model, witness))
}

pub(super) fn shown_by(mut diagnostic: Diagnostic, model: &Model, witness: &Witness) -> Diagnostic {
    let steps = witness.steps(model).into_iter().zip(&witness.entries);
    diagnostic.witness =
        steps.map(|(step, entry)| WitnessStep { step, span: span_of(model, entry) }).collect();
    diagnostic
}

/// The reason that two strands of one thread give, if `last` is the send that it cannot add.
pub(super) fn parted(model: &Model, parting: &Parting, last: &Entry) -> Diagnostic {
    let thread = &model.threads[parting.thread];
    let [earlier, later] = parting.edges.map(|edge| &thread.edges[edge]);
    let (message, at) = (model.terms.value(*last.event.message()), span_of(model, last));
    if let Some(values) = parting.values {
        return first_match(model, last, parting.edges[0], &values.map(|it| model.terms.value(it)));
    }
    let diagnostic = if parting.is_shared {
        let cause = format!("it takes one branch, so it sends `{message}` once, not once for each");
        needs(model, thread, Code::Choice, Form::Extended, &cause)
            .at(at, "both branches share this send")
            .at(earlier.span.filter(|&it| Some(it) != at), "one branch goes this way")
            .at(later.span.filter(|&it| Some(it) != at), "another goes this way")
    } else {
        let cause = format!("taking one branch withdraws the send of `{message}`");
        needs(model, thread, Code::Choice, Form::Extended, &cause)
            .at(at, "this send is no longer possible")
            .at(earlier.span, "once this branch is taken")
    };
    diagnostic
        .note(
            "A plain strand space has a strand for each branch and nothing to keep them apart,\n\
             so it allows the witness. In the extended form they conflict.",
        )
        .help(CHOICE_HELP)
}

/// The reason that two values give, which an edge of the thread of `last` can take. If only one is
/// named, there are many like it.
pub(super) fn first_match(
    model: &Model,
    last: &Entry,
    edge: EdgeId,
    values: &[Term],
) -> Diagnostic {
    let (id, _) = last.edge.expect("a strand makes the last send");
    let (thread, edge) = (&model.threads[id], &model.threads[id].edges[edge]);
    let verb = if edge.op.event().is_some() { "receive" } else { "pick" };
    let [a, b] =
        [0, 1].map(|at| values.get(at).map_or("another value".into(), |it| format!("`{it}`")));
    let cause = format!("it can {verb} {a} or {b}, and goes on with only one of them");
    needs(model, thread, Code::FirstMatch, Form::Extended, &cause)
        .at(span_of(model, last), "the thread gets here once, not once for each value")
        .at(edge.span, "the first value taken here shuts out the others")
        .note(
            "A plain strand space has a strand for each value and nothing to keep them apart,\n\
             so it allows the witness. In the extended form they conflict.",
        )
        .help(FIRST_MATCH_HELP)
}

/// Blames the last send of the witness whose guard is false.
pub(super) fn false_guard(
    model: &Model,
    flow: &Flow,
    entries: &[Entry],
    budget: &Budget,
) -> Option<Diagnostic> {
    let (terms, agent) = (&model.terms, entries.last()?.agent);
    let mut memory = Memory::default();
    let mut blamed = None;
    for (index, entry) in entries.iter().enumerate() {
        if let (Some((id, edge)), Some(env)) = (entry.edge, &entry.env) {
            let edge = &model.threads[id].edges[edge];
            if !memory.allows(terms, agent, edge.guard.as_ref(), env) {
                let lacks = |&(atom, helps): &_| helps && !memory.did(terms, agent, atom, env);
                blamed = Some((index, id, edge, env, edge.atoms().into_iter().find(lacks)));
            }
        }
        memory.record(entry.agent, entry.event);
    }
    let (index, id, edge, env, missing) = blamed?;
    let thread = &model.threads[id];
    let message = terms.value(*entries[index].event.message());

    let (mut memory, mut falsifier, mut hindrance) = (Memory::default(), None, None);
    let atoms = edge.atoms();
    for entry in entries[..index].iter().filter(|entry| entry.agent == agent) {
        budget.spend(atoms.len() / 4).ok()?;
        let allows = memory.allows_within(terms, agent, edge.guard.as_ref(), env, budget).ok()?;
        falsifier = allows.then_some(entry).or(falsifier);
        memory.record(agent, entry.event);
        let hinders = |&(atom, helps): &(_, bool)| !helps && memory.did(terms, agent, atom, env);
        hindrance = hindrance.or_else(|| atoms.iter().any(hinders).then_some(entry));
    }
    let note = "A strand cannot test its agent's history, so a strand space allows the witness,\n\
                with or without conflicts. The system form keeps the guard.";
    if let (None, Some((atom, _))) = (falsifier, missing) {
        let wanted = shown(model, thread, *atom.message(), env);
        let (cause, label) = match atom {
            Event::Send(_) => ("another thread to send", "this is the send that it waits for"),
            Event::Recv(_) => ("a delivery of", "it waits for this message to be delivered"),
        };
        let cause = format!("the send of `{message}` waits for {cause} `{wanted}`");
        let (shape, owner) = (terms.shape(*atom.message()), atom.is_send().then_some(agent));
        let senders = flow.senders(model, shape, owner, budget).ok()?;
        let spans = senders.iter().filter_map(|&(id, at)| model.threads[id].edges[at].span);
        return Some(
            needs(model, thread, Code::SharedState, Form::System, &cause)
                .at(edge.span, "this guard reads history that its thread has not made")
                .at(spans.filter(|&it| Some(it) != edge.span).min(), label)
                .note(note)
                .help(SHARED_STATE_HELP),
        );
    }
    let event = falsifier.or(hindrance)?.event;
    let (cause, label) = match event {
        Event::Send(_) => ("sending", "once this is sent"),
        Event::Recv(_) => ("a delivery of", "once this message is delivered, wanted or not"),
    };
    let by = terms.value(*event.message());
    let cause = match event == entries[index].event {
        true => format!("sending `{by}` withdraws every later send of it"),
        false => format!("{cause} `{by}` withdraws the send of `{message}`"),
    };
    let is_source = |it: &&Entry| {
        it.event == Event::Send(*event.message()) && (it.agent == agent || !event.is_send())
    };
    Some(
        needs(model, thread, Code::Race, Form::System, &cause)
            .at(edge.span, "this guard turns false")
            .at(entries.iter().find(is_source).and_then(|entry| span_of(model, entry)), label)
            .note(note)
            .help(RACE_HELP),
    )
}

/// The reason for a form that is kept because nothing lower was proved.
pub(super) fn not_ruled_out(
    model: &Model,
    flow: &Flow,
    (suspicion, form): (Suspicion, Form),
    why: &Shortfall,
) -> Diagnostic {
    let thread = &model.threads[suspicion.thread];
    let span = |edge: EdgeId| thread.edges[edge].span;
    let keeps = |code, cause, help: &str| keeps(model, thread, code, form, cause).help(help);
    let diagnostic = match suspicion.kind {
        Kind::Loop(repeat) => {
            let rounds = Loop { model, flow, thread: suspicion.thread, repeat };
            let Some(diagnostic) = rounds.may_be_endless() else { return rounds.marks() };
            diagnostic
        }
        Kind::Guard(edge) if thread.edges[edge].atoms().iter().any(|&(_, helps)| !helps) => {
            keeps(Code::Race, "an event that withdraws a send", RACE_HELP)
                .at(span(edge), "this guard may turn false")
        }
        Kind::Guard(edge) => {
            keeps(Code::SharedState, "a send that waits for another thread", SHARED_STATE_HELP)
                .at(span(edge), "this guard may read history that its thread has not made")
        }
        Kind::Fork([first, second]) => {
            keeps(Code::Choice, "a branch that withdraws a send", CHOICE_HELP)
                .at(span(second), "this branch may be withdrawn")
                .at(span(first).filter(|&it| Some(it) != span(second)), "once this one is taken")
        }
        Kind::Binder(edge) => keeps(Code::FirstMatch, "a second value", FIRST_MATCH_HELP)
            .at(span(edge), "two values may get here, and the thread goes on with only one"),
    };
    diagnostic.note(format!(
        "Neither a witness nor a proof was found:\n{why}.\nThe {form} form is exact either way."
    ))
}

/// The reason that a once-only thread gives, if one of its strands stops short of an assumption.
pub(super) fn escaped(model: &Model, thread: &Thread, assumption: EdgeId) -> Diagnostic {
    let cause = "an attack that stops short of an assumption";
    keeps(model, thread, Code::Choice, Form::Extended, cause)
        .at(thread.edges[assumption].span, "this binds only a copy that comes this way")
        .note(
            "In a strand it binds from the event before it on, so a second strand ends there.\n\
             In the extended form the two conflict.",
        )
        .help("put the `assume` after an event of its branch, or before the branches part")
}

/// The warning that a form which is too low has only some rounds of a loop.
pub(super) fn cut_short(form: Form, repeat: Option<Span>) -> Diagnostic {
    Diagnostic::warning(Code::Loop, format!("the {form} approximation cuts a loop short"))
        .at(repeat, "its strands have only the first rounds")
        .note("It may lack runs of the protocol, so what holds of it may fail on this file.")
        .help("use `--form system`, which keeps the loop, or bound it with `for`")
}

fn needs(model: &Model, thread: &Thread, code: Code, form: Form, cause: &str) -> Diagnostic {
    let agent = agent_name(model, thread);
    Diagnostic::warning(code, format!("`{agent}` needs the {form} form: {cause}"))
}

fn keeps(model: &Model, thread: &Thread, code: Code, form: Form, cause: &str) -> Diagnostic {
    let agent = agent_name(model, thread);
    Diagnostic::warning(code, format!("`{agent}` keeps the {form} form: {cause} is not ruled out"))
}

pub(super) fn agent_name(model: &Model, thread: &Thread) -> String {
    let agent = &model.agents[thread.agent];
    match agent.name.split_once('[').filter(|_| agent.is_member) {
        Some((family, _)) => format!("{family}[*]"),
        None => agent.name.to_string(),
    }
}

fn span_of(model: &Model, entry: &Entry) -> Option<Span> {
    entry.edge.and_then(|(id, edge)| model.threads[id].edges[edge].span)
}

/// A term of a thread, with the values that its variables have in `env`.
pub(super) fn shown(model: &Model, thread: &Thread, term: TermId, env: &Env) -> Term {
    let terms = &model.terms;
    let name = |slot| &thread.variables[slot as usize].0;
    let term = terms.rewrite(term, &mut |node| match *node {
        Node::Var(slot, _) => env.get(slot).map(|value| terms.node(value)),
        Node::Bind(slot, ty) if name(slot).starts_with('_') => Some(Node::Unknown(ty)),
        _ => None,
    });
    terms.tree(term, &|slot| name(slot).clone())
}
