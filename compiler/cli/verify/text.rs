//! The results of `verify`, for people.

use super::story;
use crate::base::ir::claims;
use crate::base::render::tidy;
use crate::base::source::Sources;
use crate::cli::listing;
use crate::report::story::{is_story, numbered};
use crate::report::{Finding, Report, Standing, Subject, Weakness};
use std::io::{self, Write};
use std::path::Path;
use strandc_runtime::ir::{Form, Modality, Program};
use strandc_runtime::verify::{Moment, Verdict};

const INDENT: &str = "      ";

pub(super) fn heading(out: &mut dyn Write, file: &Path, judged: &Program) -> io::Result<()> {
    let model = match (judged.exact, judged.form) {
        (true, Form::System) => String::new(),
        (true, form) => format!(", as a strand space in the {form} form"),
        (false, form) => format!(", as its {form} approximation, which has other runs"),
    };
    let is_unopposed = judged.attacker.is_none() && !claims(judged).is_empty();
    let alone = if is_unopposed { ", without an attacker" } else { "" };
    writeln!(out, "{}: {}{model}{alone}", file.display(), tidy(&judged.protocol))
}

pub(super) fn verdict(out: &mut dyn Write, finding: &Finding<'_>) -> io::Result<()> {
    let expectation = match (finding.subject.expects_failure(), finding.standing()) {
        (true, Standing::Expected) => ", as expected",
        (true, Standing::Unexpected) => ", but is expected to fail",
        (_, Standing::Denied(Weakness::Bounded)) => ", denied as bounded",
        (_, Standing::Denied(Weakness::Vacuous)) => ", denied as vacuous",
        _ => "",
    };
    let reason = finding.reason().map(|reason| format!(": {reason}")).unwrap_or_default();
    let (verdict, name) = (finding.verdict(), finding.subject.name());
    writeln!(out, "  {verdict:7}  {}", tidy(&format!("{name}{expectation}{reason}")))
}

/// The run behind a verdict, or that there is none.
pub(super) fn evidence(
    out: &mut dyn Write,
    finding: &Finding<'_>,
    sources: &Sources,
) -> io::Result<()> {
    let Finding { subject, answer, .. } = finding;
    let Some(run) = &answer.run else {
        let is_impossible = answer.verdict == Verdict::Fails;
        let why = match subject {
            Subject::Property(_) => "No run makes it true.",
            Subject::Claim(..) => "No copy with honest agents gets there.",
        };
        return if is_impossible { writeln!(out, "{INDENT}{why}") } else { Ok(()) };
    };
    let Subject::Property(property) = subject else {
        return story::write(out, INDENT, run, sources);
    };
    let truth = match property.modality {
        Modality::Never | Modality::Possibly => "It is true",
        Modality::Finally => "No thread can move, and it is false,",
        _ => "It is false",
    };
    steps(out, truth, run, sources)?;
    for lookalike in &answer.lookalikes {
        let lead = format!("{} cannot tell that from how things are", tidy(&lookalike.agent));
        steps(out, &lead, &lookalike.run, sources)?;
    }
    finding.length_note().map_or(Ok(()), |note| writeln!(out, "{INDENT}({note})"))
}

fn steps(out: &mut dyn Write, lead: &str, run: &[Moment], sources: &Sources) -> io::Result<()> {
    if run.is_empty() {
        return writeln!(out, "{INDENT}{lead} before anything happens.");
    }
    writeln!(out, "{INDENT}{lead} after:")?;
    if is_story(run) {
        return story::write(out, &format!("{INDENT}  "), run, sources);
    }
    let rows = numbered(run)
        .map(|(number, it)| (number, it.to_string(), listing::statement(it.span, sources)));
    listing::write(out, &format!("{INDENT}  "), rows)
}

pub(super) fn summary(out: &mut dyn Write, report: &Report<'_>) -> io::Result<()> {
    let counts = [
        (report.count(|it| it == Standing::Expected), "as expected"),
        (report.count(|it| it == Standing::Unexpected), "not as expected"),
        (report.count(|it| matches!(it, Standing::Denied(_))), "denied"),
        (report.count(|it| it == Standing::Unknown), "unknown"),
    ];
    let counts = counts.into_iter().filter(|it| it.0 > 0);
    let parts: Vec<String> = counts.map(|(count, words)| format!("{count} {words}")).collect();
    let vacuous = match report.findings.iter().filter(|it| it.answer.vacuity.is_some()).count() {
        0 => String::new(),
        count => format!("; {count} vacuous"),
    };
    match parts.is_empty() {
        true => writeln!(out, "  It has no properties or claims."),
        false => writeln!(out, "  {}{vacuous}.", parts.join(", ")),
    }
}
