//! `strandc explain`, and the examples on its pages.

use super::*;
use strandc::Code;

/// The codes that only `verify` gives.
const FROM_VERIFY: [Code; 8] = [
    Code::Vacuous,
    Code::NoHonestRun,
    Code::KnowsCipher,
    Code::EndlessRun,
    Code::Undelivered,
    Code::Unexpected,
    Code::Bounded,
    Code::Undecided,
];

#[test]
fn each_code_is_listed_and_has_its_page() {
    let list = strandc("explain").exits(0).out;
    assert_eq!(list.lines().count(), files("compiler/explain", ".md").len());
    for line in list.lines() {
        let (code, summary) = line.split_once(' ').unwrap();
        let page = strandc("explain").path(code).exits(0).out;
        assert_eq!(page.lines().next(), Some(&*format!("# {code}: {}", summary.trim())));
    }
}

#[test]
fn the_first_example_of_a_page_has_its_fault_and_the_last_does_not() {
    let mut untested = Vec::new();
    for code in Code::ALL {
        let check = |text: &str| strandc("check --json -").stdin(text);
        let page = code.explanation();
        let [first, .., last] = [fences(page, "proto"), fences(page, "json")].concat()[..] else {
            untested.push(code.name());
            continue;
        };
        if FROM_VERIFY.contains(code) {
            let rules = |text: &str| {
                let log = strandc("verify --sarif -").stdin(text).finish().1.json();
                Vec::from_iter(
                    items(&log["runs"][0]["results"]).iter().map(|it| it["ruleId"].clone()),
                )
            };
            assert!(rules(first).contains(&code.name().into()), "the first example of `{code}`");
            assert_eq!(rules(last), [""; 0], "the last example of `{code}`");
            continue;
        }
        let (faulty, fixed) = (check(first).finish().1.json(), check(last).exits(0).json());
        assert!(codes(&faulty).contains(&code.name()), "the first example of `{code}`: {faulty}");
        assert!(!codes(&fixed).contains(&code.name()), "the last example of `{code}`: {fixed}");
    }
    // These are about files and options, so one program cannot show them.
    let others = "unreadable encoding include include-cycle form-too-low too-many-strands \
        not-exportable not-imported saved-run";
    untested.retain(|code| !others.split(' ').any(|other| other == *code));
    assert_eq!(untested, [""; 0]);
}

#[test]
fn a_code_may_be_copied_with_its_brackets() {
    assert_eq!(strandc("explain warning[Choice]").exits(0).out, Code::Choice.explanation());
}

#[test]
fn an_unknown_code_gets_a_suggestion() {
    strandc("explain choise").exits(2).says("did you mean `choice`?");
    strandc("explain unknown").exits(2).says("did you mean `unknown-name`?");
    strandc("explain E0308").exits(2).says("lists the codes");
}
