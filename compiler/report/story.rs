//! A run as a story: who plays what, what the attacker learns and how, and why the claim is false.

mod names;

use strandc_runtime::ir::Span;
use strandc_runtime::verify::{Actor, Deed, Moment, Phrase};
use strandc_runtime::{Event, Term};

pub(crate) use names::{Fresh, abbreviated, actors};

/// A message that is no longer than this is repeated, and not referred to.
const SHORT: usize = 24;

pub(crate) struct Story<'a> {
    pub sessions: Vec<&'a Actor>,
    pub lines: Vec<Line<'a>>,
    /// Why the claim is false.
    pub flaw: Option<&'a Vec<Phrase>>,
    pub fresh: Fresh,
}

pub(crate) struct Line<'a> {
    pub number: Option<usize>,
    pub moment: &'a Moment,
    /// What its agent does, as the rest of a sentence.
    pub says: Vec<Phrase>,
    /// The messages that it shows.
    shows: Vec<&'a Term>,
}

/// The number of a step is its position among the sends and receives, counted from 1. Marks, claims
/// and deductions have none. A saved run holds only the events, so a replay and a picture of it give
/// each step the same number.
pub(crate) fn numbered(run: &[Moment]) -> impl Iterator<Item = (Option<usize>, &Moment)> {
    let mut numbers = 1..;
    run.iter()
        .map(move |it| (matches!(it.deed, Deed::Event(_)).then(|| numbers.next()).flatten(), it))
}

/// Whether a run has more to tell than a list of its events and marks does.
pub(crate) fn is_story(run: &[Moment]) -> bool {
    run.iter().any(|it| !matches!(it.deed, Deed::Event(_) | Deed::Mark(_)))
        || actors(run).iter().any(|actor| actor.role.is_some())
}

pub(crate) fn flaw(run: &[Moment]) -> Option<&Vec<Phrase>> {
    if let Deed::Flaw(why) = &run.last()?.deed { Some(why) } else { None }
}

impl<'a> Story<'a> {
    pub(crate) fn new(run: &'a [Moment]) -> Story<'a> {
        Story { sessions: actors(run), lines: lines(run), flaw: flaw(run), fresh: Fresh::of(run) }
    }

    /// The lines as whole sentences, each with its statement.
    pub(crate) fn sentences(&self) -> Vec<(String, Option<Span>)> {
        let sentence = |Line { moment, says, .. }: &Line<'_>| {
            let session =
                moment.actor.as_ref().map(|it| format!("#{} ", it.number)).unwrap_or_default();
            (format!("{session}{} {}", moment.agent, self.fresh.sentence(says)), moment.span)
        };
        self.lines.iter().map(sentence).collect()
    }
}

impl Line<'_> {
    fn is_opening(&self) -> bool {
        matches!(self.moment.deed, Deed::Opens { .. })
    }
}

/// The attacker's receive is one line with the opening that follows it, and the last line is left out
/// if she only repeats a secret there.
fn lines(run: &[Moment]) -> Vec<Line<'_>> {
    let words = |text: &str| Phrase::Words(text.to_owned());
    let mut rows: Vec<Line<'_>> = Vec::new();
    let mut absorbed = None;
    for (position, (number, moment)) in numbered(run).enumerate() {
        let mention = |message: &Term| {
            let shown_at = rows.iter().rposition(|row| row.shows.contains(&message));
            let is_long = message.to_string().len() > SHORT;
            match shown_at.filter(|&at| is_long && rows[at].shows.len() == 1) {
                // After "opens it and learns t", another "it" would be unclear.
                Some(at) if at + 1 == rows.len() && !rows[at].is_opening() => words("it"),
                Some(_) => match rows.iter().position(|row| row.shows == [message]) {
                    Some(at)
                        if !rows[at].is_opening()
                            && let Some(number) = rows[at].number =>
                    {
                        words(&format!("the message of step {number}"))
                    }
                    _ => Phrase::Term(message.clone()),
                },
                None => Phrase::Term(message.clone()),
            }
        };
        let is_learnt =
            |message| rows.iter().any(|row| row.is_opening() && row.shows.contains(&message));
        let is_built = |message| matches!(message, &Term::Op { .. }) && !is_learnt(message);
        let is_alone = moment.actor.is_none();
        let next = run.get(position + 1).map(|it| &it.deed);
        let (says, shows) = match &moment.deed {
            Deed::Event(Event::Recv(message))
                if is_alone
                    && matches!(next, Some(Deed::Opens { message: it, .. }) if it == message) =>
            {
                absorbed = number;
                continue;
            }
            Deed::Event(Event::Send(message))
                if is_alone && !is_built(message) && matches!(next, Some(Deed::Flaw(_))) =>
            {
                continue;
            }
            Deed::Event(event) => {
                let message = event.message();
                let verb = match event {
                    Event::Send(_) if is_alone && is_built(message) => "builds ",
                    Event::Send(_) => "sends ",
                    Event::Recv(_) => "receives ",
                };
                (vec![words(verb), mention(message)], vec![message])
            }
            Deed::Mark(mark) => (vec![words(&format!("reaches {mark}"))], Vec::new()),
            Deed::Claim { says, .. } => (says.clone(), Vec::new()),
            Deed::Opens { message, key, learns } => {
                let verb = if key.is_some() { "opens " } else { "reads " };
                let mut says = vec![words(verb), mention(message)];
                says.extend(
                    key.iter().flat_map(|key| [words(" with "), Phrase::Term(key.clone())]),
                );
                for (index, part) in learns.iter().enumerate() {
                    let lead = if index == 0 { " and learns " } else { ", " };
                    says.extend([words(lead), Phrase::Term(part.clone())]);
                }
                (says, learns.iter().collect())
            }
            _ => continue,
        };
        rows.push(Line { number: number.or(absorbed.take()), moment, says, shows });
    }
    rows
}
