//! The results of `verify`, for code review.

use crate::base::diagnostic::{Code, Diagnostic, Severity};
use crate::base::source::Sources;
use crate::cli::sarif::{Flow, Log};
use crate::report::story::Story;
use crate::report::{Finding, Standing, Weakness};
use std::path::Path;
use strandc_runtime::verify::Verdict;

/// Adds the warnings of a finding, and its verdict unless that is final and as expected.
pub(super) fn add(log: &mut Log, file: &Path, finding: &Finding<'_>, sources: &Sources) {
    finding.warnings.iter().for_each(|it| log.add(file, it, sources));
    let Finding { subject, answer, .. } = finding;
    let (severity, code) = match (finding.standing(), &answer.verdict) {
        (Standing::Unexpected, _) => (Severity::Error, Code::Unexpected),
        (Standing::Unknown, _) => (Severity::Warning, Code::Undecided),
        (_, Verdict::HoldsWithin(_)) if finding.denied.contains(&Weakness::Bounded) => {
            (Severity::Error, Code::Bounded)
        }
        (_, Verdict::HoldsWithin(_)) => (Severity::Note, Code::Bounded),
        _ => return,
    };
    let says = match &answer.verdict {
        Verdict::Holds => "holds",
        Verdict::Fails => "fails",
        Verdict::HoldsWithin(_) => "holds within a bound",
        _ => "is neither proved nor refuted",
    };
    let but = match subject.expects_failure() && finding.holds() {
        true => ", but is expected to fail",
        false => "",
    };
    let reason = finding.reason().map(|it| format!(": {it}")).unwrap_or_default();
    let message = format!("`{}` {says}{but}{reason}", subject.name());
    let mut verdict = Diagnostic::new(severity, code, message).at(subject.span(), "");
    let mut flows = Vec::new();
    if let Some(run) = &answer.run {
        let story = Story::new(run);
        let (steps, flaw) = (story.sentences(), story.flaw.map(|why| story.fresh.sentence(why)));
        verdict.notes.extend(flaw.map(|why| format!("The claim is false: {why}.")));
        flows.push(Flow { title: format!("The run that shows that it {says}"), steps });
    }
    for lookalike in &answer.lookalikes {
        let title = format!("A run that {} cannot tell from the one before", lookalike.agent);
        flows.push(Flow { title, steps: Story::new(&lookalike.run).sentences() });
    }
    log.add_with(file, &verdict, &flows, sources);
}
