//! Finds the labels that Scyther accepts without a `!`.

use super::cast::{Group, Part};
use rustc_hash::FxHashMap;
use strandc_runtime::ir::{Action, Label};
use strandc_runtime::{Event, Name, Term};

/// A labelled event.
struct End<'a> {
    part: &'a Part<'a>,
    event: &'a Event,
    label: &'a Label,
}

fn ends<'a>(group: &'a Group) -> impl Iterator<Item = End<'a>> {
    group.parts.iter().flat_map(|part| {
        part.strand.silent.iter().filter_map(move |step| match &step.action {
            Action::Label(label) => {
                Some(End { part, event: part.strand.trace.get(step.after.checked_sub(1)?)?, label })
            }
            _ => None,
        })
    })
}

/// How a label can be written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fit {
    Compared,
    /// With a `!`.
    Ignored,
    /// Several paths have it, and each needs a label of its own.
    Shared,
}

/// How each label of a protocol can be written.
pub(super) fn fits(group: &Group) -> FxHashMap<Name, Fit> {
    let mut by_label: FxHashMap<&Name, Vec<End>> = FxHashMap::default();
    ends(group).for_each(|end| by_label.entry(&end.label.name).or_default().push(end));
    by_label.into_iter().map(|(name, ends)| (name.clone(), fit(name, ends))).collect()
}

fn fit(name: &str, ends: Vec<End>) -> Fit {
    let (sends, receives): (Vec<End>, Vec<End>) =
        ends.into_iter().partition(|it| it.event.is_send());
    let names = |end: &End, other: &End| end.part.party_of(&end.label.peer) == Some(other.part.own);
    match (&sends[..], &receives[..]) {
        ([_, _, ..], _) | (_, [_, _, ..]) => Fit::Shared,
        _ if name.starts_with('_') => Fit::Ignored,
        (_, []) => Fit::Compared,
        ([send], [recv]) if names(send, recv) && names(recv, send) => {
            let (sent, received) = (send.event.message(), recv.event.message());
            if alike((send.part, sent), (recv.part, received)) {
                Fit::Compared
            } else {
                Fit::Ignored
            }
        }
        _ => Fit::Ignored,
    }
}

/// Whether Scyther compares the events of every label that the source does.
pub(super) fn all_fit(group: &Group) -> bool {
    fits(group).into_iter().all(|(name, fit)| name.starts_with('_') || fit == Fit::Compared)
}

/// Whether two messages have one shape. A role name is like only itself, or a variable.
fn alike((sender, sent): (&Part, &Term), (receiver, received): (&Part, &Term)) -> bool {
    let is_variable = |term: &Term| matches!(term, Term::Var { .. } | Term::Bind { .. });
    match (sender.party_of(sent), receiver.party_of(received), sent, received) {
        (Some(one), Some(other), ..) => one == other,
        (None, _, term, _) | (_, None, _, term) if is_variable(term) => true,
        (.., Term::Op { op, args }, Term::Op { op: other, args: parts }) if op == other => {
            // A shorter tuple's last part stands for all the remaining parts of the longer.
            let last = args.len().min(parts.len()) - 1;
            let rest = |terms: &[Term]| Term::tuple(terms[last..].to_vec());
            args[..last].iter().zip(parts).all(|(a, b)| alike((sender, a), (receiver, b)))
                && alike((sender, &rest(args)), (receiver, &rest(parts)))
        }
        (None, None, ..) => sent == received,
        _ => false,
    }
}
