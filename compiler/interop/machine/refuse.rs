//! What a model checker's finite, single-run view cannot express.

use super::{Refusal, Request};
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::ir::claims;
use indexmap::IndexSet;
use strandc_runtime::engine::{Copies, Model, Op, Thread};
use strandc_runtime::ir::{Form, Formula, Modality, Program, Property, Span};
use strandc_runtime::verify::net::{Meaning, Net};
use strandc_runtime::verify::{Doubt, Verifier};

/// The help for a property names up to this many others.
const MOST_SUGGESTED: usize = 4;

pub(crate) fn refusal(what: impl AsRef<str>, why: impl AsRef<str>) -> Diagnostic {
    let message = format!("cannot export {}: {}", what.as_ref(), why.as_ref());
    Diagnostic::error(Code::NotExportable, message)
}

/// Refuses all that shows in the text of the program.
pub(super) fn up_front(request: &Request<'_>, model: &Model) -> Result<(), Refusal> {
    let (program, claims) = (request.program, claims(request.program));
    let known = || program.properties.iter().map(|it| &*it.name).chain(claims.keys().copied());
    if let Some(name) = request.names.iter().find(|name| !known().any(|it| it == *name)) {
        return Err(Refusal::Name(name.clone(), known().map(str::to_owned).collect()));
    }
    if let Some(attacker) = &program.attacker {
        let refusal =
            refusal(format!("the attacker `{attacker}`"), "it can make infinitely many messages");
        let help = "remove the `attacker` declaration to export the honest agents alone";
        return Err(Refusal::Parts(vec![refusal.help(help)]));
    }
    let mut parts: Vec<_> =
        model.threads.iter().flat_map(|it| infinite(request, model, it)).collect();
    let properties = request.properties().into_iter().filter_map(|it| property(program, it));
    let claims =
        claims.iter().filter(|(name, _)| request.asks_for(name)).map(|(name, (_, span))| {
            refusal(format!("the claim `{name}`"), "it is about what an attacker can do")
                .at(*span, "")
        });
    parts.extend(properties.chain(claims).map(|it| it.help(way_on(program, None))));
    let members = model.agents.iter().filter(|agent| agent.is_member).map(|member| {
        let span =
            member.threads.first().and_then(|&it| request.thread(model.threads[it].source).1);
        let family = &program.agents[member.source];
        refusal(format!("`{family}`"), "it stands for any number of agents")
            .at(span, "")
            .help("give it a range, as in `[i in 1..3]`")
    });
    parts.extend(members);
    unless_empty(parts)
}

/// Explains why the verifier has no net.
pub(super) fn without_net(
    request: &Request<'_>,
    verifier: &Verifier<'_>,
    (doubt, send): (Doubt, Option<Span>),
) -> Refusal {
    let part = match &doubt {
        Doubt::Growth => refusal(format!("`{}`", request.program.protocol), doubt.to_string())
            .at(send, "this goes on sending new ones")
            .help("bound the loop, as with `for i in 1..3`"),
        Doubt::States(_) | Doubt::Memory(_) | Doubt::Time(_) if send.is_some() => {
            let why = format!("{doubt} before its messages were all known");
            refusal(format!("`{}`", request.program.protocol), why)
                .at(send, "this may go on sending new ones")
                .help("bound the loop, as with `for i in 1..3`, or lower a constant")
        }
        Doubt::Formula(_) => {
            let is_cause =
                |it: &&Property| verifier.net(&[it]).is_err_and(|(other, _)| other == doubt);
            let Some(property) = request.properties().into_iter().find(is_cause) else {
                return Refusal::Limit(doubt);
            };
            refusal(format!("the property `{}`", property.name), doubt.to_string())
                .at(property.span, "")
                .help(way_on(request.program, Some(&property.name)))
        }
        _ => return Refusal::Limit(doubt),
    };
    Refusal::Parts(vec![part])
}

/// Refuses what shows only once the steps are listed.
pub(super) fn in_net(request: &Request<'_>, net: &Net, model: &Model) -> Result<(), Refusal> {
    let mut parts = Vec::new();
    for field in &net.fields {
        if let (Meaning::Started(thread), None) = (&field.meaning, request.runs) {
            parts.push(replicated(request, &model.threads[*thread]));
        }
        if i32::try_from(field.top).is_err() {
            let why = "the model checkers count in 32 bits";
            let help = "lower `--runs`, or the bound of a `count`";
            parts.push(refusal(format!("a count of up to {}", field.top), why).help(help));
        }
    }
    unless_empty(parts)
}

/// Threads that come from one declaration are refused once.
fn unless_empty(mut parts: Vec<Diagnostic>) -> Result<(), Refusal> {
    let mut seen = IndexSet::new();
    parts.retain(|it| {
        let place = it.span().map(|span| (span.file, span.line, span.column, it.help.clone()));
        seen.insert(place.ok_or_else(|| it.message.clone()))
    });
    if parts.is_empty() { Ok(()) } else { Err(Refusal::Parts(parts)) }
}

/// The ways in which a thread has infinitely many states.
fn infinite(request: &Request<'_>, model: &Model, thread: &Thread) -> Vec<Diagnostic> {
    let values = thread.edges.iter().filter_map(|edge| {
        let Op::Any(binder) = edge.op else { return None };
        let ty = Some(model.terms.type_of(binder)).filter(|&ty| !model.is_finite(ty))?;
        let what = format!("a free choice of `{}`", model.terms.name(ty));
        let refusal = refusal(what, "the type has infinitely many values").at(edge.span, "");
        Some(refusal.help("write a `choice` of the values that matter"))
    });
    let is_unbounded = thread.copies == Copies::Many && request.runs.is_none();
    values.chain(is_unbounded.then(|| replicated(request, thread))).collect()
}

fn replicated(request: &Request<'_>, thread: &Thread) -> Diagnostic {
    let (name, span) = request.thread(thread.source);
    refusal(format!("the thread `{name}`"), "any number of copies of it may run")
        .at(span, "")
        .help("`--runs N` exports at most N copies of each such thread")
}

fn property(program: &Program, property: &Property) -> Option<Diagnostic> {
    let why = if has_knows(&property.formula) {
        "`knows` compares runs, and a model checker judges one at a time"
    } else if property.modality == Modality::Finally && program.form != Form::System {
        "`finally` is judged on the source, and strands pick their branch up front"
    } else {
        return None;
    };
    Some(refusal(format!("the property `{}`", property.name), why).at(property.span, ""))
}

fn has_knows(formula: &Formula) -> bool {
    match formula {
        Formula::Knows { .. } => true,
        Formula::Not(inner) | Formula::Forall(_, inner) | Formula::Exists(_, inner) => {
            has_knows(inner)
        }
        Formula::And(parts) | Formula::Or(parts) => parts.iter().any(has_knows),
        Formula::Implies(premise, conclusion) => has_knows(premise) || has_knows(conclusion),
        _ => false,
    }
}

/// How to export the other properties.
fn way_on(program: &Program, refused: Option<&str>) -> String {
    let others = program.properties.iter().filter(|it| property(program, it).is_none());
    let others = others.filter(|it| Some(&*it.name) != refused);
    let options: Vec<_> = others.map(|it| format!("--property {}", it.name)).collect();
    match options.len() {
        0 => "no property here can be exported; try `strandc verify`".to_owned(),
        1..=MOST_SUGGESTED => format!("`{}` exports the rest", options.join(" ")),
        _ => format!("name each property to export, as in `{}`", options[0]),
    }
}
