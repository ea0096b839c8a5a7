//! Prints the story of a run.

use crate::base::render::tidy;
use crate::base::source::Sources;
use crate::cli::listing;
use crate::report::story::{Story, abbreviated};
use std::io::{self, Write};
use strandc_runtime::ir::Span;
use strandc_runtime::verify::{Actor, Moment};
use textwrap::core::display_width;

/// The columns that a story keeps to.
const WIDTH: usize = 100;
/// The columns that a step may take, however long the names and remarks beside it are.
const LEAST: usize = 44;

pub(super) fn write(
    out: &mut dyn Write,
    indent: &str,
    run: &[Moment],
    sources: &Sources,
) -> io::Result<()> {
    let Story { sessions: cast, lines: rows, flaw, fresh } = Story::new(run);
    let sentences = rows.iter().map(|row| &row.says).chain(flaw);
    let strangers = fresh.strangers(sentences.clone().flatten());
    let (mut texts, mut key) = abbreviated(sentences.map(|it| fresh.phrases(it)).collect());
    key.extend(strangers);
    let flaw = texts.split_off(rows.len());

    let who = |actor: &Actor| tidy(&format!("#{} {}", actor.number, actor.agent));
    let margin = " ".repeat(if cast.is_empty() { 0 } else { cast.len().to_string().len() + 2 });
    let names: Vec<String> = (rows.iter().map(|row| row.moment))
        .map(|it| it.actor.as_deref().map_or(format!("{margin}{}", tidy(&it.agent)), who))
        .collect();
    let remarks: Vec<String> = rows.iter().map(|row| place(row.moment.span, sources)).collect();
    let widest = |texts: &[String]| texts.iter().map(|it| display_width(it)).max().unwrap_or(0);
    let numbers = listing::numbers(rows.iter().map(|row| row.number));
    let (number_width, name_width) = (widest(&numbers), widest(&names));

    for actor in cast {
        let Some(role) = &actor.role else { continue };
        let head = format!("{indent}{:number_width$} {:name_width$}  ", "", who(actor));
        paragraph(out, &head, &format!("plays {}", fresh.term(role)))?;
    }
    let left = indent.len() + number_width + name_width + 3;
    let room = WIDTH.saturating_sub(left + 2 + widest(&remarks)).max(LEAST);
    let texts: Vec<Vec<String>> = texts.iter().map(|text| wrap(text, room)).collect();
    let text_width = texts.iter().map(|lines| widest(lines)).max().unwrap_or(0).min(room);
    for (number, ((name, lines), remark)) in
        numbers.iter().zip(names.iter().zip(texts).zip(remarks))
    {
        let first = &lines[0];
        let line = format!("{number} {name:name_width$}  {first:text_width$}  {remark}");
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
