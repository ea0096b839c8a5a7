//! With an attacker, `verify` agrees with itself in each form, on any threads and at a larger bound.

use super::answers::{Answer, Answers, verify};
use super::case::{Case, examine};
use super::facts::may_be_unconfirmed;
use crate::verdict::Verdict;

#[test]
fn forms_threads_and_bounds_change_no_verdict() {
    let sample = examine(20, compare);
    for (form, percent) in [("plain", 5), ("extended", 20), ("system", 60)] {
        ["Holds", "Fails"].iter().for_each(|it| sample.expect(&format!("{form}: {it}"), percent));
    }
    sample.expect("the bound matters", 5);
}

fn compare(case: &mut Case, answers: &Answers) {
    let variants = [
        ("threads", case.runs, ["--threads", "3"]),
        ("bound", case.runs + 1, ["--threads", "1"]),
        ("plain", case.runs, ["--form", "plain"]),
        ("extended", case.runs, ["--form", "extended"]),
        ("system", case.runs, ["--form", "system"]),
    ];
    for (kind, runs, options) in variants {
        // The analysis has tests of its own, and gives the higher form when its budget is spent.
        let options = [&options[..], &["--budget", "20000"]].concat();
        let others = match verify("-", &case.source, runs, &options) {
            // A protocol need not have the lower forms.
            Err(why)
                if matches!(kind, "plain" | "extended") && why.starts_with("exit status: 1") =>
            {
                continue;
            }
            others => others.unwrap_or_else(|why| panic!("{options:?}: {why}\n{}", case.source)),
        };
        for (name, one) in answers {
            let Some(other) = others.get(name) else {
                // A lower form has no claims that nothing can reach.
                if one.run.is_some() || matches!(kind, "threads" | "bound" | "system") {
                    case.fault(name, kind, format!("at first: {one}\nwith {options:?}: nothing"));
                }
                continue;
            };
            let is_excused =
                |it: &&Answer| it.is_unconfirmed() && may_be_unconfirmed(case.protocol, name);
            if [one, other].iter().any(|it| it.has_hit_a_limit() || is_excused(it)) {
                continue;
            }
            let is_lost = |one: &Answer, other: &Answer| one.run.is_some() && other.run.is_none();
            let is_wrong = match kind {
                "threads" => one != other,
                _ if one.is_final() && other.is_final() => one.verdict != other.verdict,
                _ => is_lost(one, other) || (kind != "bound" && is_lost(other, one)),
            };
            if is_wrong {
                let details = format!("at first: {one}\nwith --runs {runs} {options:?}: {other}");
                case.fault(name, kind, details);
            } else if one.verdict == Verdict::HoldsWithinBound && other.run.is_some() {
                case.label("the bound matters");
            }
            case.label(format!("{kind}: {:?}", other.verdict));
        }
    }
}
