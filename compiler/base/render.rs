//! Prints a diagnostic for the terminal.

mod excerpt;

use super::diagnostic::{Diagnostic, Severity, WitnessStep};
use super::source::Sources;
use codespan_reporting::diagnostic as codespan;
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{Config, emit_to_write_style};
use excerpt::Excerpts;

/// More labels than this are counted, not shown.
const LABELS: usize = 8;
/// A longer witness is shown by its start and its end.
const STEPS: usize = 24;
/// The most characters shown of one word, which may be a name or a whole term.
const WORD: usize = 120;
/// The most characters shown of one step of a witness.
const STEP: usize = 160;

/// The diagnostic with its source lines, witness, notes and help, ending in an empty line.
pub fn render(diagnostic: &Diagnostic, sources: &Sources, colour: bool) -> String {
    let labels = &diagnostic.labels[..diagnostic.labels.len().min(LABELS)];
    let (excerpts, places) = Excerpts::new(sources, labels.iter().map(|label| label.span));
    let mut report = codespan::Diagnostic::new(match diagnostic.severity {
        Severity::Error => codespan::Severity::Error,
        Severity::Warning => codespan::Severity::Warning,
        Severity::Note => codespan::Severity::Note,
    })
    .with_code(diagnostic.code.name())
    .with_message(tidy(&diagnostic.message));

    for (position, (label, place)) in labels.iter().zip(places).enumerate() {
        let message = tidy(&label.message);
        let style = match position {
            0 => codespan::LabelStyle::Primary,
            _ => codespan::LabelStyle::Secondary,
        };
        if let Some((file, range)) = place {
            report.labels.push(codespan::Label::new(style, file, range).with_message(message));
        } else {
            let colon = if message.is_empty() { "" } else { ": " };
            let (line, column) = (label.span.line, label.span.column);
            report.notes.push(format!("at line {line}, column {column}{colon}{message}"));
        }
    }
    if diagnostic.labels.len() > LABELS {
        report.notes.push(format!("places not shown: {}", diagnostic.labels.len() - LABELS));
    }
    report.notes.extend(witness(diagnostic, sources));
    report.notes.extend(diagnostic.notes.iter().map(|note| tidy(note)));
    report.notes.extend(diagnostic.help.as_deref().map(advice));
    emit(&report, &excerpts, colour)
}

/// An error that has no code and no place, in the style of the others.
pub(crate) fn render_plain(message: &str, help: Option<&str>, colour: bool) -> String {
    let report =
        codespan::Diagnostic::error().with_message(tidy(message)).with_notes_iter(help.map(advice));
    let text = emit(&report, &Excerpts::new(&Sources::default(), [].into_iter()).0, colour);
    format!("{}\n", text.trim_end())
}

fn advice(help: &str) -> String {
    format!("help: {}", tidy(help).replace('\n', "\n      "))
}

fn emit(report: &codespan::Diagnostic<u32>, excerpts: &Excerpts, colour: bool) -> String {
    let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
    emit_to_write_style(&mut buffer, &Config::default(), excerpts, report)
        .expect("each label lies inside its excerpt");
    String::from_utf8_lossy(buffer.as_slice()).into_owned()
}

fn witness(diagnostic: &Diagnostic, sources: &Sources) -> Option<String> {
    let steps = &diagnostic.witness;
    let last = steps.len().checked_sub(1)?;
    let hidden = if steps.len() > STEPS { STEPS / 2..steps.len() - STEPS / 2 + 1 } else { 0..0 };
    let shown: Vec<(usize, String)> = (0..steps.len())
        .filter(|index| !hidden.contains(index))
        .map(|index| (index, shorten(&steps[index].step.to_string(), STEP)))
        .collect();
    let digits = steps.len().to_string().len();
    let width = shown.iter().map(|(_, text)| text.chars().count()).max()?;
    let home = diagnostic.span().map_or(0, |span| span.file);

    let mut out = "witness:".to_owned();
    for (index, text) in shown {
        if index == hidden.end && !hidden.is_empty() {
            out += &format!("\n  {:>digits$}  ({} more steps)", "…", hidden.len());
        }
        let place = place(&steps[index], home, sources);
        let mark = if index == last { "   <- impossible in the program" } else { "" };
        out += format!("\n  {:>digits$}. {text:width$}{place}{mark}", index + 1).trim_end();
    }
    Some(out)
}

fn place(step: &WitnessStep, home: u32, sources: &Sources) -> String {
    let Some(span) = step.span else { return String::new() };
    match sources.path(span.file).filter(|_| span.file != home) {
        Some(path) => format!("   ({}, line {})", path.display(), span.line),
        None => format!("   (line {})", span.line),
    }
}

/// `text` with overlong words cut short, and without control characters.
pub(crate) fn tidy(text: &str) -> String {
    let line =
        |line: &str| line.split(' ').map(|it| shorten(it, WORD)).collect::<Vec<_>>().join(" ");
    text.lines().map(|it| shorten(&line(it), 8 * WORD)).collect::<Vec<_>>().join("\n")
}

fn shorten(text: &str, most: usize) -> String {
    let mut chars = text.chars();
    let mut short: String = chars.by_ref().take(most).map(printable).collect();
    short.extend(chars.next().map(|_| '…'));
    short
}

/// Keeps control characters in the input from steering the terminal.
fn printable(c: char) -> char {
    if steers(c) && c != '\t' { char::REPLACEMENT_CHARACTER } else { c }
}

/// Whether a character breaks or reorders the text around it, or is one that XML cannot hold.
pub(crate) fn steers(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

#[cfg(test)]
mod tests;
