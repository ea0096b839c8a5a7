//! Tells an attack: who plays what, what the attacker learns and how, and why the claim is false.

mod names;

use crate::Sources;
use crate::diagnostic::render::tidy;
use std::io::{self, Write};
use strandc_runtime::ir::Span;
use strandc_runtime::verify::{Actor, Deed, Moment, Phrase};
use strandc_runtime::{Event, Term};
use textwrap::core::display_width;

pub(super) use names::{Fresh, actors};

/// The columns that a story keeps to.
const WIDTH: usize = 100;
/// The columns that a step may take, however long the names and remarks beside it are.
const LEAST: usize = 44;
/// A message that is no longer than this is repeated, and not referred to.
const SHORT: usize = 24;

/// A numbered line.
struct Row<'a> {
    moment: &'a Moment,
    says: Vec<Phrase>,
    /// The messages that it shows.
    shows: Vec<&'a Term>,
}

impl Row<'_> {
    fn is_opening(&self) -> bool {
        matches!(self.moment.deed, Deed::Opens { .. })
    }
}

/// Whether a run has more to tell than a list of its events and marks does.
pub(super) fn is_one(run: &[Moment]) -> bool {
    run.iter().any(|it| !matches!(it.deed, Deed::Event(_) | Deed::Mark(_)))
        || actors(run).iter().any(|actor| actor.role.is_some())
}

/// The steps as whole sentences with their statements, and why the claim is false.
pub(super) fn lines(run: &[Moment]) -> (Vec<(String, Option<Span>)>, Option<String>) {
    let fresh = Fresh::of(run);
    let line = |Row { moment, says, .. }: Row<'_>| {
        let session =
            moment.actor.as_ref().map(|it| format!("#{} ", it.number)).unwrap_or_default();
        (format!("{session}{} {}", moment.agent, fresh.sentence(&says)), moment.span)
    };
    let flaw = run.iter().find_map(|it| match &it.deed {
        Deed::Flaw(why) => Some(fresh.sentence(why)),
        _ => None,
    });
    (rows(run).into_iter().map(line).collect(), flaw)
}

pub(super) fn write(
    out: &mut dyn Write,
    indent: &str,
    run: &[Moment],
    sources: &Sources,
) -> io::Result<()> {
    let (fresh, rows) = (Fresh::of(run), rows(run));
    let flaw = run.iter().find_map(|it| match &it.deed {
        Deed::Flaw(why) => Some(why.clone()),
        _ => None,
    });
    let sentences = rows.iter().map(|row| &row.says).chain(&flaw);
    let strangers = fresh.strangers(sentences.clone().flatten());
    let (mut texts, mut key) = names::abbreviated(sentences.map(|it| fresh.phrases(it)).collect());
    key.extend(strangers);
    let flaw = texts.split_off(rows.len());

    let cast = actors(run);
    let who = |actor: &Actor| tidy(&format!("#{} {}", actor.number, actor.agent));
    let margin = " ".repeat(if cast.is_empty() { 0 } else { cast.len().to_string().len() + 2 });
    let names: Vec<String> = (rows.iter().map(|row| row.moment))
        .map(|it| it.actor.as_deref().map_or(format!("{margin}{}", tidy(&it.agent)), who))
        .collect();
    let remarks: Vec<String> = rows.iter().map(|row| place(row.moment.span, sources)).collect();
    let widest = |texts: &[String]| texts.iter().map(|it| display_width(it)).max().unwrap_or(0);
    let (digits, name_width) = (rows.len().to_string().len(), widest(&names));

    for actor in cast {
        let Some(role) = &actor.role else { continue };
        let head = format!("{indent}{:digits$}  {:name_width$}  ", "", who(actor));
        paragraph(out, &head, &format!("plays {}", fresh.term(role)))?;
    }
    let left = indent.len() + digits + name_width + 4;
    let room = WIDTH.saturating_sub(left + 2 + widest(&remarks)).max(LEAST);
    let texts: Vec<Vec<String>> = texts.iter().map(|text| wrap(text, room)).collect();
    let text_width = texts.iter().map(|lines| widest(lines)).max().unwrap_or(0).min(room);
    for (number, ((name, lines), remark)) in (1_usize..).zip(names.iter().zip(texts).zip(remarks)) {
        let first = &lines[0];
        let line = format!("{number:>digits$}. {name:name_width$}  {first:text_width$}  {remark}");
        writeln!(out, "{indent}{}", line.trim_end())?;
        lines[1..].iter().try_for_each(|line| writeln!(out, "{:left$}{line}", ""))?;
    }
    for why in flaw {
        paragraph(out, indent, &format!("But {why}."))?;
    }
    for (lead, entry) in std::iter::once("where").chain(std::iter::repeat("")).zip(key) {
        paragraph(out, &format!("{indent}{lead:5} "), &entry)?;
    }
    Ok(())
}

/// The steps, without those of the attacker that the next ones imply.
fn rows(run: &[Moment]) -> Vec<Row<'_>> {
    let words = |text: &str| Phrase::Words(text.to_owned());
    let is_opened = |message| {
        run.iter()
            .any(|it| matches!(&it.deed, Deed::Opens { message: other, .. } if other == message))
    };
    let mut rows: Vec<Row<'_>> = Vec::new();
    for (position, moment) in run.iter().enumerate() {
        let mention = |message: &Term| {
            let shown_at = rows.iter().rposition(|row| row.shows.contains(&message));
            let is_long = message.to_string().len() > SHORT;
            match shown_at.filter(|&at| is_long && rows[at].shows.len() == 1) {
                // After "opens it and learns t", another "it" would be unclear.
                Some(at) if at + 1 == rows.len() && !rows[at].is_opening() => words("it"),
                Some(_) => match rows.iter().position(|row| row.shows == [message]) {
                    Some(at) if !rows[at].is_opening() => {
                        words(&format!("the message of step {}", at + 1))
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
                if is_alone && is_opened(message) && opens(run, moment) =>
            {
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
        rows.push(Row { moment, says, shows });
    }
    rows
}

/// Whether it is a step of the agent that takes messages apart.
fn opens(run: &[Moment], moment: &Moment) -> bool {
    run.iter().any(|it| it.agent == moment.agent && matches!(it.deed, Deed::Opens { .. }))
}

fn place(span: Option<Span>, sources: &Sources) -> String {
    let Some(span) = span else { return String::new() };
    match sources.path(span.file).filter(|_| span.file != 0).and_then(|it| it.file_name()) {
        Some(file) => tidy(&format!("{}:{}", file.display(), span.line)),
        None => format!("line {}", span.line),
    }
}

fn wrap(text: &str, columns: usize) -> Vec<String> {
    let options = textwrap::Options::new(columns).subsequent_indent("  ").break_words(false);
    let options = options.word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::wrap(&tidy(text), options).into_iter().map(String::from).collect()
}

fn paragraph(out: &mut dyn Write, head: &str, text: &str) -> io::Result<()> {
    let left = display_width(head);
    let lines = wrap(text, WIDTH.saturating_sub(left).max(LEAST));
    let heads = std::iter::once(head).chain(std::iter::repeat(""));
    heads.zip(lines).try_for_each(|(head, line)| writeln!(out, "{head:left$}{line}"))
}
