//! A plain program as protocols for Scyther.
//!
//! `cast` makes a role of each path and says which agents its role names stand for, `claims` and
//! `labels` decide what Scyther can be asked, and `role` writes each role in the `words` of the
//! file. Where Scyther cannot say exactly what the program does, the head of the file says so.

mod cast;
mod claims;
mod labels;
mod names;
mod role;
mod trust;
mod usage;
mod words;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::interop::export::names::inert;
use crate::interop::export::plain::{missed, missed_line};
use crate::interop::export::{Export, Plain};
use cast::Group;
use indexmap::{IndexMap, IndexSet};
use strandc_runtime::ir::{Assertion, Span};
use words::Words;

/// With `approximate`, a claim or test that Scyther lacks is left out. Otherwise it is refused.
pub(crate) fn file(plain: &Plain, approximate: bool) -> Result<Export, Vec<Diagnostic>> {
    let space = &plain.space;
    let roles = space.strands.iter().filter(|it| !it.is_listener()).count();
    if roles > limits::SPDL_ROLES {
        let message =
            format!("the export would have {roles} roles, and may have {}", limits::SPDL_ROLES);
        let help = "use fewer agents, or `agent P[*]`, whose roles Scyther lets any agent play";
        return Err(vec![Diagnostic::error(Code::Limit, message).help(help)]);
    }
    let mut gaps = Gaps { approximate, ..Gaps::default() };
    let mut groups = cast::groups(plain, &mut gaps);
    groups.iter_mut().for_each(|group| claims::plan(group, &mut gaps));
    let mut words = Words::new(space, &groups);
    let protocols: Vec<String> =
        groups.iter().map(|group| role::protocol(group, &mut words, &mut gaps)).collect();
    let declarations = words.declarations(&mut gaps);
    if groups.is_empty() {
        gaps.refuse("a program without threads", None, "give an agent something to do");
    }
    if !gaps.refusals.is_empty() {
        return Err(gaps.refusals.into_values().collect());
    }
    let misses = misses(&groups, &words);
    let header = header(plain, &groups, &words).into_iter();
    let header = header.chain(gaps.repeats_secrets.then(|| LATER.to_owned())).chain(gaps.lost);
    let header = header.chain(misses.iter().map(missed_line));
    let comment = textwrap::Options::new(100).initial_indent("// ").subsequent_indent("//   ");
    let header = header.map(|line| textwrap::fill(&inert(&line), &comment) + "\n").collect();
    let parts = [header, declarations].into_iter().chain(protocols);
    let text = parts.filter(|part| !part.is_empty()).collect::<Vec<_>>().join("\n");
    Ok(Export { text, warnings: misses })
}

const LATER: &str = "Scyther ends a run at its claim, so a secret is claimed again after later \
                     sends. A claim c holds only if each c-later does too.";

/// The ways in which Scyther may pass a claim that fails.
fn misses(groups: &[Group], words: &Words) -> Vec<Diagnostic> {
    let parts = || groups.iter().flat_map(|group| &group.parts);
    let claims = || {
        let written =
            parts().flat_map(|part| part.stated().filter(|it| part.claims.contains_key(&it.step)));
        written.filter(|it| it.claim.that.has_verdict())
    };
    let mut misses = Vec::new();
    let ticket = parts().find_map(|part| words.usage.disclosure(part.strand));
    if let Some((name, at)) = ticket.filter(|_| claims().next().is_some()) {
        let why = format!(
            "Scyther does not look inside a Ticket, and `{name}` is one that a role uncovers and sends on"
        );
        misses.push(missed(&why, at, "receive it with a pattern whose variables have types"));
    }
    let weak = claims().find(|it| matches!(it.claim.that, Assertion::Weakagree(_)));
    if let Some(weak) = weak.filter(|_| groups.iter().any(|it| it.source.is_none())) {
        let why = "in Scyther, a thread outside any protocol can be the partner of `agree weakly`";
        misses.push(missed(why, weak.span, "put those threads into a `helper protocol`"));
    }
    misses
}

/// What was lost, and how Scyther's world differs from the program's.
fn header(plain: &Plain, groups: &[Group], words: &Words) -> Vec<String> {
    let space = &plain.space;
    let mut lines = vec![format!("{}, from strandc: one role for each path.", space.protocol)];
    lines.extend(plain.lost.iter().cloned());
    let parts = || groups.iter().flat_map(|group| &group.parts);
    if parts().any(|part| !part.strand.replicated && !part.is_singular) {
        lines.push("Scyther runs some roles more often than their threads can.".to_owned());
    }
    let families: IndexSet<_> = parts().map(|part| &part.strand.agent).collect();
    let unbounded = families.iter().filter(|agent| agent.ends_with("[*]")).count();
    if unbounded > 1 || (unbounded == 1 && families.len() > 1) {
        lines.push(
            "In Scyther any honest agent may play the roles of an unbounded family.".to_owned(),
        );
    }
    if space.attacker.is_none() {
        lines.push("Scyther adds an attacker, which the protocol does not have.".to_owned());
    }
    let widened = words.widened();
    if !widened.is_empty() {
        lines.push(format!(
            "Variables of these types may hold compound terms, so they are Tickets and match more: {}.",
            widened.join(", ")
        ));
    }
    if !space.properties.is_empty() {
        let names: Vec<&str> = space.properties.iter().map(|it| &*it.name).collect();
        lines.push(format!("These properties are left out: {}.", names.join(", ")));
    }
    lines
}

/// What Scyther cannot express.
#[derive(Default)]
struct Gaps {
    approximate: bool,
    /// Each once, however many paths have it.
    refusals: IndexMap<(Option<Span>, String), Diagnostic>,
    lost: IndexSet<String>,
    repeats_secrets: bool,
}

impl Gaps {
    fn refuse(&mut self, what: &str, at: Option<Span>, help: &str) {
        let error =
            Diagnostic::error(Code::NotExportable, format!("Scyther cannot express {what}"));
        self.refusals.insert((at, what.to_owned()), error.at(at, "").help(help));
    }

    /// Something without which the roles have all of the program's runs.
    fn leave_out(&mut self, what: &str, at: Option<Span>) {
        if self.approximate {
            self.lost.insert(format!("APPROXIMATE: this leaves out {what}."));
        } else {
            self.refuse(
                what,
                at,
                "add `--approximate` to leave it out, which the export will say at its head",
            );
        }
    }
}
