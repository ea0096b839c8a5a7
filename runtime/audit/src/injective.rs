//! Judges whether each passing of an injective claim can have a partner of its own.

use crate::passing::{Cast, Passing};
use crate::play::Play;
use strandc_core::Phrase;

/// A copy that has passed the claim, and the partners that this passing could have.
type Choice = (usize, Vec<Cast>);

/// Why the passings must share partners when the last of them happens, if they must.
pub(crate) fn shared(play: &Play<'_>, claimed: &[Passing<'_>]) -> Option<(usize, Vec<Phrase>)> {
    let last = claimed.last()?;
    let choice = |it: &Passing<'_>| Some((it.copy, it.partners(play, last.time).ok()?));
    let mut choices: Vec<Choice> = claimed.iter().map(choice).collect::<Option<_>>()?;
    if assign(&choices, &mut Vec::new()) {
        return None;
    }
    // Only those that compete are named.
    for index in (0..choices.len() - 1).rev() {
        let choice = choices.remove(index);
        if assign(&choices, &mut Vec::new()) {
            choices.insert(index, choice);
        }
    }
    let numbers = |copies: Vec<usize>| {
        let mut numbers: Vec<usize> = copies.into_iter().map(|it| play.number(it)).collect();
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    };
    let passings = choices.len();
    let claimants = numbers(choices.iter().map(|it| it.0).collect());
    let casts = choices.into_iter().flat_map(|it| it.1);
    let (who, partners) =
        (listed(&claimants), listed(&numbers(casts.flat_map(|it| it.copies).collect())));
    let need = "each need a partner of their own, and share";
    let text = match claimants.len() {
        count if count == passings => format!("sessions {who} {need} {partners}"),
        1 => format!("the {passings} claims of session {who} {need} {partners}"),
        _ => format!("the {passings} claims of sessions {who} {need} {partners}"),
    };
    Some((last.copy, play.say(&text, &[])))
}

/// Whether each passing can have partners that no other has taken. Those of one copy may have the
/// same partner if each has a signal of its own.
fn assign<'a>(rest: &'a [Choice], taken: &mut Vec<(usize, &'a Cast)>) -> bool {
    let Some(((copy, casts), rest)) = rest.split_first() else { return true };
    casts.iter().any(|cast| {
        let clashes = |(other, theirs): &(usize, &Cast)| {
            theirs.copies.iter().any(|it| cast.copies.contains(it))
                && (other != copy || theirs.signal == cast.signal)
        };
        if taken.iter().any(clashes) {
            return false;
        }
        taken.push((*copy, cast));
        let is_assigned = assign(rest, taken);
        taken.pop();
        is_assigned
    })
}

/// `#1`, or `#1, #2 and #3`.
fn listed(sessions: &[usize]) -> String {
    let mut numbers: Vec<String> = sessions.iter().map(|it| format!("#{it}")).collect();
    let last = numbers.pop().unwrap_or_default();
    if numbers.is_empty() { last } else { format!("{} and {last}", numbers.join(", ")) }
}
