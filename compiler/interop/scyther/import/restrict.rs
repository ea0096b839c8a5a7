//! Applies the options that leave out claims or runs to a finished model.

use super::model::{Entry, Model, Node, Protocol, Role, Step};
use super::options::{Filter, Settings};
use crate::base::diagnostic::{Code, Diagnostic, Severity};
use crate::base::wording::counted;
use std::rc::Rc;

/// The parties of a run are compared two by two, and each comparison opens a block. With more
/// parties than this, few blocks would be left for the role itself.
const COMPARED_PARTIES: usize = 10;

pub(super) fn restrict(model: &mut Model, settings: &Settings, report: &mut Vec<Diagnostic>) {
    report.extend(settings.filter.as_ref().and_then(|it| filter_claims(model, it)));
    for protocol in protocols(model) {
        report.extend(keep_parties_apart(protocol, settings));
    }
}

fn protocols(model: &mut Model) -> impl Iterator<Item = &mut Protocol> {
    let entries = model.entries.iter_mut();
    entries.filter_map(|it| if let Entry::Protocol(it) = it { Some(it) } else { None })
}

fn roles(entries: &mut [Entry]) -> impl Iterator<Item = &mut Role> {
    entries.iter_mut().filter_map(|it| if let Entry::Role(it) = it { Some(it) } else { None })
}

/// Removes the claims that `--filter` does not ask for, and says so. Signals stay, since a `Commit`
/// needs its `Running`.
fn filter_claims(model: &mut Model, filter: &Filter) -> Option<Diagnostic> {
    let (mut kept, mut removed) = (0, 0);
    for protocol in protocols(model) {
        let is_named = *protocol.name.text == filter.protocol;
        for (step, _) in roles(&mut protocol.entries).flat_map(|it| &mut it.steps) {
            match step {
                Step::Claim(claim) if claim.is_signal() => {}
                Step::Claim(claim)
                    if is_named && filter.label.as_ref().is_none_or(|it| **it == *claim.label) =>
                {
                    kept += 1;
                }
                Step::Claim(_) => {
                    *step = Step::Declare(Vec::new());
                    removed += 1;
                }
                _ => {}
            }
        }
    }
    let diagnostic = match (kept, removed) {
        (0, _) => Diagnostic::warning(
            Code::NotImported,
            "the option `--filter` matches no claim, so nothing is judged",
        )
        .help("name a protocol, or a protocol and a label, as in `--filter=ns3,i1`"),
        (_, 0) => return None,
        _ => {
            let message = format!("the option `--filter` leaves out {}", counted(removed, "claim"));
            Diagnostic::new(Severity::Note, Code::NotImported, message)
        }
    };
    Some(diagnostic.at(filter.at, ""))
}

/// For `--init-unique` and `--resp-unique`: starts a role with a `not match` for each two parties.
fn keep_parties_apart(protocol: &mut Protocol, settings: &Settings) -> Option<Diagnostic> {
    let Protocol { name, parties, entries } = protocol;
    for role in roles(entries).filter(|it| !it.is_empty()) {
        let option = match role.is_responder() {
            true => settings.distinct_responders,
            false => settings.distinct_initiators,
        };
        let Some(at) = option else { continue };
        if parties.len() > COMPARED_PARTIES {
            let message = format!(
                "`{}` has more than {COMPARED_PARTIES} roles, so this option is not imported for it, \
                 and one agent may be several of its parties",
                name.text
            );
            return Some(Diagnostic::warning(Code::NotImported, message).at(at, ""));
        }
        let leaf = |position: usize| Rc::new(Node::Leaf(parties[position], None));
        let pairs = (0..parties.len()).flat_map(|b| (0..b).map(move |a| (a, b)));
        let tests = pairs.map(|(a, b)| (Step::Differ { pattern: leaf(b), value: leaf(a) }, at));
        role.steps.splice(..0, tests);
    }
    None
}
