//! With an attacker, `verify` finds every run that the naive attacker finds, and invents none.

use super::answers::{Answer, Answers};
use super::case::{Case, examine};
use super::facts::may_be_unconfirmed;
use super::features::{FEATURES, is_unbounded};
use super::knowledge::POOL;
use super::program::{Protocol, That};
use super::search::{Findings, search, search_like};
use super::shrink::focus;
use crate::sample::setting;
use crate::verdict::Verdict;

/// The steps of one search of the reference, unless `STRANDC_RANDOM_EFFORT` says otherwise.
const EFFORT: u64 = 1500;

const KINDS: [&str; 13] = [
    "secret",
    "skr",
    "reachable",
    "agree with",
    "alive",
    "agree weakly",
    "commit",
    "agree",
    "synch",
    "injective",
    "Always",
    "Never",
    "Possibly",
];

/// The least share of programs, in percent, with a proof that the reference has checked to the end.
const CHECKED: u64 = 25;
/// The largest share, in percent, with a verdict that is unknown for a reason that the manual allows.
const UNCONFIRMED: u64 = 6;

#[test]
fn attacks_are_those_of_the_naive_attacker() {
    let sample = examine(100, compare);
    for kind in KINDS.into_iter().chain(FEATURES.map(|it| it.0)) {
        sample.expect(&format!("{kind}: both find a run"), 1);
        sample.expect(&format!("{kind}: proof checked"), 1);
    }
    sample.expect("all: proof checked", CHECKED);
    sample.expect("proof checked on every run", CHECKED / 2);
    sample.tolerate("unconfirmed", UNCONFIRMED);
    sample.expect("HoldsWithinBound", 10);
    sample.expect("all are decided", 70);
}

fn compare(case: &mut Case, answers: &Answers) {
    let (protocol, runs) = (case.protocol, case.runs);
    let effort = setting("STRANDC_RANDOM_EFFORT").unwrap_or(EFFORT) as usize;
    let within = search(protocol, runs, effort);
    let beyond = match is_unbounded(protocol) && answers.values().any(Answer::is_proof) {
        true => search(protocol, runs + 2, effort),
        false => Findings::default(),
    };
    for (name, answer) in answers {
        let closer = (answer.run.is_some() && !within.runs.contains_key(name))
            .then(|| search_like(&focus(protocol, name), runs, effort, &answer.size()));
        let found = closer.as_ref().unwrap_or(&within);
        let is_passed =
            within.passed.contains(name) || (answer.is_proof() && beyond.passed.contains(name));
        let fault = match (found.runs.get(name), beyond.runs.get(name)) {
            _ if answer.is_unconfirmed() => (!may_be_unconfirmed(protocol, name))
                .then_some(("the search and its checker differ", "is not asked")),
            (Some(run), _) | (_, Some(run)) if answer.is_proof() => Some(("a wrong proof", &**run)),
            (Some(run), _) if answer.run.is_none() && !answer.has_hit_a_limit() => {
                let is_open = answer.verdict == Verdict::Unknown;
                Some((if is_open { "no verdict" } else { "a run is missed" }, &**run))
            }
            (None, _) if found.settled.contains(name) && fits_the_pools(answer) => {
                Some(("a run is invented", "has seen every state"))
            }
            _ if is_passed && answer.warnings.has_vacuous() => {
                Some(("a wrong warning", "gets there"))
            }
            _ => None,
        };
        if let Some((kind, theirs)) = fault {
            case.fault(name, kind, format!("verify: {answer}\nreference:\n{theirs}"));
        }
        count(case, name, answer, found);
    }
    let longest = answers.iter().max_by_key(|it| it.1.size().values().sum::<usize>());
    if let Some((name, answer)) = longest
        && let Some(refusal) = answer.refusal(&case.source)
    {
        case.fault(name, "a run does not replay", format!("{answer}\n{refusal}"));
    }
    if answers.values().all(|it| it.verdict != Verdict::Unknown) {
        case.label("all are decided");
    }
    for name in within.passed.iter().chain(within.runs.keys()) {
        if !answers.contains_key(name) {
            case.fault(name, "no answer", String::new());
        }
    }
}

/// A proof counts as checked only if the reference has got to the claim, and to the end of its search.
fn count(case: &mut Case, name: &str, answer: &Answer, found: &Findings) {
    case.label(format!("{:?}", answer.verdict));
    let protocol = case.protocol;
    let (kind, needs_passing) = kind_of(protocol, name);
    let outcome = match answer.verdict {
        _ if answer.run.is_some() && found.runs.contains_key(name) => "both find a run",
        _ if answer.run.is_some() => "only verify finds a run",
        _ if answer.is_unconfirmed() => return case.label("unconfirmed"),
        Verdict::Unknown => return case.label(format!("Unknown: {:?}", answer.reason)),
        _ if answer.warnings.has_vacuous() => "empty",
        Verdict::HoldsWithinBound => "none within the bound",
        _ if !found.finished.contains(name) => "proof not checked to the end",
        _ if needs_passing && !found.passed.contains(name) => "not seen to be reached",
        _ => "proof checked",
    };
    if outcome == "proof checked" && found.settled.contains(name) {
        case.label("proof checked on every run");
    }
    let features = FEATURES.iter().filter(|it| it.1(protocol)).map(|it| it.0);
    features.chain([&*kind, "all"]).for_each(|it| case.label(format!("{it}: {outcome}")));
}

/// And whether it holds emptily unless it is reached.
fn kind_of(protocol: &Protocol, name: &str) -> (String, bool) {
    match protocol.claims().find(|claim| *claim.name == *name) {
        Some(claim) if claim.injective => ("injective".into(), true),
        Some(claim) => (claim.that.keyword().into(), !matches!(claim.that, That::Reachable)),
        None => {
            let property = protocol.properties.iter().find(|it| it.name == name);
            (format!("{:?}", property.expect("a claim or a property").modality), false)
        }
    }
}

/// Whether there is a run, with no more values of the attacker and nameless agents than the reference has.
fn fits_the_pools(answer: &Answer) -> bool {
    let spare = [format!("#{}", POOL + 1), format!("Party[{}]", POOL + 1)];
    let is_spare = |run: &str| {
        ["Nonce", "Key", "Msg"].iter().any(|pool| run.contains(&format!("{pool}{}", spare[0])))
            || run.contains(&spare[1])
    };
    answer.run.as_ref().is_some_and(|run| !is_spare(&run.to_string()))
}
