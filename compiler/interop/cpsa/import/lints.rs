//! Slips of the pen that CPSA passes over, or rejects without naming them.

use super::sexpr::FLOW;
use super::sexpr::Sexpr;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::source::pasted::{self, lower_case};
use crate::base::suggest::did_you_mean;
use crate::interop::cpsa::algebra;
use crate::interop::import::files::Files;
use crate::syntax::symbol::is_in_symbol;
use rustc_hash::FxHashMap;
use strandc_runtime::ir::Span;

/// The keys that change the runs of a protocol, and those besides originations that do so in a role.
const OF_PROTOCOL: [&str; 3] = ["defrole", "defrule", "lang"];
const OF_ROLE: [&str; 8] =
    ["conf", "auth", "gen-st", "critical-sections", "facts", "assume", "defrule", "absent"];

fn originations<'a>() -> impl Iterator<Item = &'a str> {
    algebra::ORIGINATIONS.into_iter().map(|it| it.0)
}

/// The error for each entry whose key has capitals, and would else have a meaning. CPSA takes such
/// an entry for a comment, and so loses a role or an assumption without a word.
pub(super) fn capitalised(entries: &[Sexpr]) -> impl Iterator<Item = Diagnostic> {
    entries.iter().filter_map(|entry| {
        let key = entry.form()?.0;
        let mut keys = OF_PROTOCOL.into_iter().chain(OF_ROLE).chain(originations());
        let help = keys.find_map(|it| lower_case(key, it))?;
        let message = format!("`{key}` has capitals, so CPSA would take this entry for a comment");
        Some(Diagnostic::error(Code::Syntax, message).at(entry.head(), "").help(help))
    })
}

/// The warning for an entry of a protocol whose key means nothing there, but seems meant to.
pub(super) fn in_protocol(key: &str, entry: &Sexpr) -> Option<Diagnostic> {
    let help = match originations().any(|it| it == key) {
        true => "move it into its role; look for a `)` too many before it".to_owned(),
        false => did_you_mean(key, ["defrole", "defrule"])?,
    };
    Some(ignored(key, entry, "a protocol").help(help))
}

/// The same for an entry of a role.
pub(super) fn in_role(key: &str, entry: &Sexpr) -> Option<Diagnostic> {
    let help = match key {
        "defrole" => "move it out; look for a `)` that is missing before it".to_owned(),
        "send" | "recv" => "move it into the `trace`; look for a `)` too many before it".to_owned(),
        _ => did_you_mean(key, originations())?,
    };
    Some(ignored(key, entry, "a role").help(help))
}

fn ignored(key: &str, entry: &Sexpr, place: &str) -> Diagnostic {
    let message = format!("`{key}` means nothing in {place}, to CPSA or here");
    Diagnostic::warning(Code::Unused, message).at(entry.head(), "")
}

/// Puts one error that names the arrow in place of all in a line such as `A -> B: m`. To CPSA `->`
/// is a symbol like any other, so it counts as an arrow only in a line that has an error.
pub(super) fn blame_arrows(errors: &mut Vec<Diagnostic>, files: &Files) {
    let mut has_arrow: FxHashMap<(u32, u32), bool> = FxHashMap::default();
    errors.retain_mut(|error| {
        let is_of_form = matches!(error.code, Code::Syntax | Code::UnknownName | Code::Arity);
        let Some(at) = error.span().filter(|_| is_of_form) else { return true };
        if let Some(&has_arrow) = has_arrow.get(&(at.file, at.line)) {
            return !has_arrow;
        }
        let arrow = arrow_in_line(at, files);
        has_arrow.insert((at.file, at.line), arrow.is_some());
        arrow.into_iter().for_each(|arrow| *error = arrow);
        true
    });
}

/// The first `->` or `=>` that is a word by itself, or in one such as `A->B:`. Names such as
/// `name->key` are common in Scheme.
fn arrow_in_line(at: Span, files: &Files) -> Option<Diagnostic> {
    let (text, line) = (files.text(at.file), files.line(at)?);
    let (mut start, mut in_string) = (line.start, false);
    for piece in text[line].split_inclusive(|it| !is_in_symbol(it)) {
        let word = piece.trim_end_matches(|it| !is_in_symbol(it));
        let end = &piece[word.len()..];
        if !in_string {
            let is_alone = word.trim_start_matches(['-', '=']) == ">" || word.ends_with(':');
            if let Some(offset) = word.find("->").or(word.find("=>")).filter(|_| is_alone) {
                let arrow = start + offset..start + offset + 2;
                let error = pasted::recognise(&text[arrow.clone()], FLOW)?;
                return Some(error.at(files.span(at.file, arrow), ""));
            }
            if word == "comment" || end == ";" {
                break;
            }
        }
        in_string ^= end == "\"" && !text[..start + word.len()].ends_with('\\');
        start += piece.len();
    }
    None
}
