//! Warnings that a verdict may not mean what it seems to.

use super::ciphers;
use super::{Finding, Report, Subject, Weakness};
use crate::base::diagnostic::{Code, Diagnostic, Severity};
use crate::pipeline::Protocol;
use strandc_runtime::ir::{Action, Program};
use strandc_runtime::verify::calculus::Stuck;
use strandc_runtime::verify::{Answer, Remark, Vacuity, Verdict, Verifier};

const UNREACHED: &str = "see that an agent runs it with honest peers, and that some send matches \
    each receive before it;\n`claim NAME: reachable;` tests a place";

impl<'a> Finding<'a> {
    pub(crate) fn new(
        protocol: &Protocol,
        subject: Subject<'a>,
        answer: Answer,
        denied: &'a [Weakness],
    ) -> Finding<'a> {
        let finding = Finding { subject, answer, warnings: Vec::new(), denied };
        let caveat = protocol.caveat(subject.name()).filter(|_| finding.holds()).cloned();
        let cipher = match (subject, &finding.answer.verdict) {
            (_, Verdict::Unknown(_)) | (Subject::Claim(..), _) => None,
            (Subject::Property(property), _) => ciphers::warning(protocol.program(), property),
        };
        let of_run = finding.answer.run.as_deref().and_then(|it| protocol.caveat_of_run(it));
        let own =
            protocol.retold([finding.vacuity(), finding.remark(), cipher].into_iter().flatten());
        let caveat = caveat.filter(|_| finding.answer.vacuity.is_none());
        Finding { warnings: caveat.into_iter().chain(own).chain(of_run).collect(), ..finding }
    }

    fn vacuity(&self) -> Option<Diagnostic> {
        let (cause, help) = match self.answer.vacuity? {
            Vacuity::NeverFinal => {
                ("some thread can always move", "say it with `always` or `possibly`")
            }
            Vacuity::Unreachable => (
                "no session with honest agents reaches it",
                match self.answer.verdict {
                    Verdict::Holds => UNREACHED,
                    _ => "raise `--runs`; `claim NAME: reachable;` tests a place",
                },
            ),
            _ => (
                "its premise is never true",
                "repair the premise, or the protocol if that is stuck",
            ),
        };
        let bound = self.reason().map(|bound| format!(", {bound}")).unwrap_or_default();
        let message = format!("`{}` holds only because {cause}{bound}", self.subject.name());
        let is_denied = self.denied.contains(&Weakness::Vacuous);
        let severity = if is_denied { Severity::Error } else { Severity::Warning };
        Some(
            Diagnostic::new(severity, Code::Vacuous, message)
                .at(self.subject.span(), "")
                .help(help),
        )
    }

    fn remark(&self) -> Option<Diagnostic> {
        let (name, at) = (self.subject.name(), self.subject.span());
        Some(match self.answer.remark.as_ref()? {
            Remark::Endless { repeats } => {
                let message = format!(
                    "`{name}` may stay false in a run that goes on for ever, \
                     and `finally` does not judge such runs"
                );
                Diagnostic::warning(Code::EndlessRun, message)
                    .at(at, "")
                    .at(*repeats, "this can happen again and again")
                    .note("`finally` judges only the states in which no thread can move. It is not liveness.")
                    .help("bound the retries, as with `for i in 1..3`, so that every run comes to rest")
            }
            Remark::Undelivered { agent, messages, guard } => {
                let listed: Vec<String> = messages.iter().map(|it| format!("`{it}`")).collect();
                let verb = if listed.len() == 1 { "is" } else { "are" };
                let message = format!(
                    "the run that refutes `{name}` rests only because {} {verb} never delivered to `{agent}`",
                    listed.join(" and ")
                );
                Diagnostic::warning(Code::Undelivered, message)
                    .at(at, "")
                    .at(*guard, "this guard waits for the delivery")
                    .note("A delivery that only a guard would notice is not a move, so a run may end without it.")
                    .help("if the agent must answer, wait with `recv` or `on` in place of the guard")
            }
            _ => return None,
        })
    }
}

impl Report<'_> {
    /// If there is a proof, adds and returns the faults of the model on which it may rest: dead steps, missing keys, and the first step of
    /// each role that no honest run passes. `judged` is the program of the verifier.
    pub(crate) fn check_model(
        &mut self,
        protocol: &Protocol,
        judged: &Program,
        verifier: &Verifier<'_>,
        go_on: &dyn Fn(usize) -> bool,
    ) -> &[Diagnostic] {
        if !self.findings.iter().any(|it| it.holds() && it.answer.run.is_none()) {
            return &[];
        }
        let mut warnings = protocol.lints();
        for stuck in verifier.stuck_steps(go_on) {
            let tells_of_it =
                |it: &Diagnostic| it.code != Code::MissingKey && it.span() == Some(stuck.span);
            if !warnings.iter().any(tells_of_it) {
                warnings.extend(protocol.retold([no_honest_run(judged, &stuck)]));
            }
        }
        warnings.sort_by_key(Diagnostic::span);
        let known = self.warnings.len();
        self.warnings.extend(warnings);
        &self.warnings[known..]
    }
}

fn no_honest_run(program: &Program, stuck: &Stuck) -> Diagnostic {
    let (role, agent) = match program.automata.get(stuck.source) {
        Some(thread) => (&thread.role, &thread.agent),
        None => (&program.strands[stuck.source].role, &program.strands[stuck.source].agent),
    };
    let who = role.as_ref().map_or(agent, |role| &role.name);
    let steps = program.automata.get(stuck.source).into_iter().flat_map(|it| &it.transitions);
    let what = match steps.filter(|it| it.span == Some(stuck.span)).map(|it| &it.action).next() {
        Some(Action::Recv(_)) => "receive",
        Some(Action::Send(_)) => "guard",
        Some(_) => "test",
        None => "step",
    };
    let label = match stuck.is_open_to_attacker {
        Some(true) => "only the attacker can enable this",
        Some(false) => "nobody can enable this, not even the attacker",
        None => "no honest agent can enable this",
    };
    Diagnostic::warning(Code::NoHonestRun, format!("no honest run of `{who}` passes this {what}"))
        .at(stuck.span, label)
        .note("A claim may hold only because the protocol stops here.")
        .help("compare it with the send that is meant for it: the key, the tags and the order of the fields")
}
