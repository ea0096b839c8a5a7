//! `option "…"`, which holds switches of Scyther's command line.
//!
//! A switch that changes what is judged goes into the [`Settings`], or else gets a warning that says
//! how the verdicts may differ. One that only changes Scyther's output or speed gets a note.

use super::Outcome;
use crate::base::diagnostic::{Code, Diagnostic, Severity};
use crate::base::suggest::{ask, nearest};
use strandc_runtime::ir::Span;

/// The switches that change what a file says. A later one overrides an earlier.
#[derive(Clone, Default)]
pub(super) struct Settings {
    pub(super) left_tuples: bool,
    pub(super) untyped: bool,
    /// Whether `untyped` also frees the variables of type `Agent`.
    pub(super) untyped_agents: bool,
    pub(super) remove_claims: bool,
    pub(super) auto_claims: bool,
    pub(super) reachable_claims: bool,
    /// The most runs in an attack, which is `usize::MAX` for any number.
    pub(super) runs: Option<(usize, Span)>,
    pub(super) filter: Option<Filter>,
    /// Where the file says that the parties of an initiator's run differ from each other.
    pub(super) distinct_initiators: Option<Span>,
    /// The same for a responder, which is a role whose first event is a receive.
    pub(super) distinct_responders: Option<Span>,
    pub(super) one_role_per_agent: Option<Span>,
}

/// The claims that are to be judged: those of one protocol, or those of it with one label.
#[derive(Clone)]
pub(super) struct Filter {
    pub(super) protocol: String,
    pub(super) label: Option<String>,
    pub(super) at: Span,
}

/// Switches that change no verdict. One that ends in `=` takes a value.
const STEERING: &str = "dot-output xml-output proof class concrete timer= all-attacks max-attacks= \
    prune= human-readable abstraction-method= no-exitcodes heuristic= extend-nonrecvs \
    extend-trivial monochrome lightness= clusters expert count-states echo empty version license \
    help long-help plain debug= output= append-output= errors= append-errors=";
/// Switches that [`Settings::set`] follows or warns of.
const JUDGING: &str = "remove-claims auto-claims characterize state-space check filter= match= \
    untyped disable-agenttypecheck ra-tupling la-tupling tupling= max-runs= unbounded extravert \
    init-unique resp-unique one-role-per-agent role-unique disable-intruder chosen-name \
    max-of-role= max-length= scan-claims intruder-actions= agent-unfold= experimental=";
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
            report.extend(self.set(switch.trim_end_matches('='), value, at)?);
        }
        Ok(())
    }

    /// As `--auto-claims` does.
    pub(super) fn replace_claims(&mut self) {
        (self.remove_claims, self.auto_claims) = (true, true);
    }

    /// Follows one switch as far as it can be followed, and says what is left of it.
    fn set(&mut self, switch: &str, value: &str, at: Span) -> Outcome<Option<Diagnostic>> {
        let invalid = || {
            let message = format!("`--{switch}=` cannot be `{value}`");
            Diagnostic::error(Code::Syntax, message).at(at, "")
        };
        let number = || integer(value).ok_or_else(invalid);
        let left_out = |severity: Severity, why: &str| {
            let message = format!("the option `--{switch}` {why}");
            Diagnostic::new(severity, Code::NotImported, message).at(at, "")
        };
        let warning = |why: &str| Ok(Some(left_out(Severity::Warning, why)));
        match switch {
            "remove-claims" => self.remove_claims = true,
            "auto-claims" => self.replace_claims(),
            "characterize" | "state-space" => {
                (self.remove_claims, self.reachable_claims) = (true, true);
            }
            "check" => {
                (self.remove_claims, self.reachable_claims) = (true, true);
                return warning(
                    "asks whether each role can end, but here the attacker may help it to",
                );
            }
            "filter" => {
                let (protocol, label) = match value.split_once(',') {
                    Some((protocol, label)) => (protocol, Some(label.to_owned())),
                    None => (value, None),
                };
                self.filter = Some(Filter { protocol: protocol.to_owned(), label, at });
            }
            "ra-tupling" => self.left_tuples = false,
            "la-tupling" => self.left_tuples = true,
            "tupling" => match number()? {
                method @ (0 | 1) => self.left_tuples = method == 1,
                _ => return Err(invalid()),
            },
            "untyped" => self.untyped = true,
            "match" => {
                let mode = usize::try_from(number()?).map_err(|_| invalid())?;
                self.untyped = mode > 0;
                if mode == 1 {
                    return warning(
                        "is read as `--match=2`, so a variable takes compound terms too",
                    );
                }
            }
            "disable-agenttypecheck" => self.untyped_agents = true,
            "unbounded" => self.runs = Some((usize::MAX, at)),
            "max-runs" => match usize::try_from(number()?) {
                Ok(0) => self.runs = Some((usize::MAX, at)),
                Ok(runs) => self.runs = Some((runs, at)),
                Err(_) => return warning(NARROWS),
            },
            "extravert" => {
                (self.distinct_initiators, self.distinct_responders) = (Some(at), Some(at));
            }
            "init-unique" => self.distinct_initiators = Some(at),
            "resp-unique" => self.distinct_responders = Some(at),
            "one-role-per-agent" => self.one_role_per_agent = Some(at),
            "max-of-role" | "agent-unfold" | "experimental" if number()? == 0 => {}
            "role-unique" => {
                let warning = left_out(Severity::Warning, NARROWS);
                return Ok(Some(warning.help("write `--one-role-per-agent`, which is imported")));
            }
            "disable-intruder" | "max-of-role" | "max-length" | "scan-claims"
            | "intruder-actions" | "agent-unfold" | "experimental" => return warning(NARROWS),
            "chosen-name" => {
                return warning(
                    "is not imported, so a party is always an agent, and a claim may hold here \
                     that fails in Scyther",
                );
            }
            _ => return Ok(Some(left_out(Severity::Note, "only steers Scyther, and is left out"))),
        }
        Ok(None)
    }
}

/// What is said of a switch with which Scyther looks at fewer runs.
const NARROWS: &str = "is not imported, so a claim may fail here by a run that Scyther leaves out";

/// The number that a text starts with, as C's `%i` reads it: `010` and `0x8` are both 8.
fn integer(text: &str) -> Option<i64> {
    let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
    let (digits, radix) = match unsigned.strip_prefix("0x").or(unsigned.strip_prefix("0X")) {
        Some(digits) => (digits, 16),
        None => (unsigned, if unsigned.starts_with('0') { 8 } else { 10 }),
    };
    let digits = digits.split(|it: char| !it.is_digit(radix)).next()?;
    let size = i64::from_str_radix(digits, radix).ok()?;
    Some(if text.starts_with('-') { -size } else { size })
}

fn switches() -> impl Iterator<Item = &'static str> {
    [STEERING, JUDGING].into_iter().flat_map(|list| list.split(' '))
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
