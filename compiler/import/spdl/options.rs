//! `option "…"`, which holds switches of Scyther's command line.

use super::Outcome;
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::suggest::{ask, nearest};
use strandc_runtime::ir::Span;

/// The switches that change what a file says.
#[derive(Clone, Copy, Default)]
pub(super) struct Settings {
    pub(super) left_tuples: bool,
    pub(super) untyped: bool,
    pub(super) remove_claims: bool,
    pub(super) auto_claims: bool,
    pub(super) reachable_claims: bool,
}

/// Switches that steer the search or the output. One that ends in `=` takes a value.
const STEERING: &str = "dot-output xml-output proof filter= check class concrete timer= max-runs= \
    unbounded max-length= scan-claims all-attacks max-attacks= prune= human-readable \
    abstraction-method= no-exitcodes heuristic= agent-unfold= extend-nonrecvs extend-trivial \
    monochrome lightness= clusters intruder-actions= experimental= expert count-states echo empty \
    version license help long-help plain debug= output= append-output= errors= append-errors=";
/// Switches that change which runs there are, and have no counterpart.
const RESTRICTING: &str = "disable-intruder extravert init-unique resp-unique role-unique \
    chosen-name disable-agenttypecheck max-of-role= one-role-per-agent";
const FOLLOWED: &str = "remove-claims auto-claims characterize state-space match= untyped ra-tupling la-tupling tupling=";
const SHORT: &str = "d:dot-output x:xml-output C:check a:auto-claims c:characterize s:state-space \
    m:match u:untyped T:timer r:max-runs l:max-length A:all-attacks H:human-readable E:expert \
    e:empty v:version h:help D:debug o:output";

impl Settings {
    pub(super) fn read(&mut self, text: &str, at: Span, report: &mut Vec<Diagnostic>) -> Outcome {
        let mut words = text.split_whitespace();
        while let Some(word) = words.next() {
            let (switch, attached) = switch(word).ok_or_else(|| unknown(word).at(at, ""))?;
            let value = match switch.ends_with('=') {
                false => "",
                true => attached.or_else(|| words.next()).ok_or_else(|| {
                    Diagnostic::error(Code::Syntax, format!("`{word}` needs a value")).at(at, "")
                })?,
            };
            let left_out = |severity, why: &str| {
                let message = format!("the option `--{}` {why}", switch.trim_end_matches('='));
                Diagnostic::new(severity, Code::NotImported, message).at(at, "")
            };
            match (switch, value) {
                ("remove-claims", _) => self.remove_claims = true,
                ("auto-claims", _) => (self.remove_claims, self.auto_claims) = (true, true),
                ("characterize" | "state-space", _) => {
                    (self.remove_claims, self.reachable_claims) = (true, true);
                }
                ("ra-tupling", _) | ("tupling=", "0") => self.left_tuples = false,
                ("la-tupling", _) | ("tupling=", "1") => self.left_tuples = true,
                ("match=", "0") => self.untyped = false,
                ("untyped", _) | ("match=", "2") => self.untyped = true,
                ("match=", "1") => {
                    self.untyped = true;
                    let why = "is read as `--match=2`, so a variable takes compound terms too";
                    report.push(left_out(Severity::Warning, why));
                }
                ("match=" | "tupling=", _) => {
                    let message = format!("`--{switch}` cannot be `{value}`");
                    return Err(Diagnostic::error(Code::Syntax, message).at(at, ""));
                }
                _ if RESTRICTING.split(' ').any(|it| it == switch) => report.push(
                    left_out(Severity::Warning, "is not imported, so the runs are not Scyther's")
                        .help(
                            "say who may run which role in the `agent` declarations of the result",
                        ),
                ),
                _ => report.push(left_out(Severity::Note, "only steers Scyther, and is left out")),
            }
        }
        Ok(())
    }
}

fn switches() -> impl Iterator<Item = &'static str> {
    [STEERING, RESTRICTING, FOLLOWED].into_iter().flat_map(|list| list.split(' '))
}

/// The switch that `word` starts with, and the value that is attached to it.
fn switch(word: &str) -> Option<(&'static str, Option<&str>)> {
    let find = |name| switches().find(|it| it.trim_end_matches('=') == name);
    let (switch, value) = match word.strip_prefix("--").map(|long| (long, long.split_once('='))) {
        Some((_, Some((name, value)))) => (find(name).filter(|it| it.ends_with('='))?, value),
        Some((name, None)) => (find(name)?, ""),
        None => {
            let (letter, value) = word.strip_prefix('-')?.split_at_checked(1)?;
            let name =
                SHORT.split(' ').find_map(|it| it.strip_prefix(letter)?.strip_prefix(':'))?;
            (find(name)?, value)
        }
    };
    Some((switch, Some(value).filter(|it| !it.is_empty())))
}

fn unknown(word: &str) -> Diagnostic {
    let error = Diagnostic::error(Code::UnknownName, format!("Scyther has no option `{word}`"));
    let name = word.trim_start_matches('-').split('=').next().unwrap_or_default();
    match nearest(name, switches().map(|it| it.trim_end_matches('='))) {
        Some(meant) => error.help(ask(&format!("--{meant}"))),
        None => error,
    }
}
