//! The IR as text for people. Only the JSON is read back.

use std::fmt::Display;
use strandc_runtime::Event;
use strandc_runtime::ir::{
    Automaton, Guard, Program, Property, Role, Strand, Symbol, SymbolKind, Variable,
};

/// The IR in paragraphs, without its source positions and the names that it gives to wildcards.
pub(crate) fn text(program: &Program) -> String {
    let (listeners, strands): (Vec<&Strand>, Vec<&Strand>) =
        program.strands.iter().partition(|strand| strand.is_listener());
    let listeners = listeners.iter().map(|it| format!("listener {} of {}", it.id, it.agent));
    let conflicts = program.conflicts.iter().map(|group| format!("conflict {}", list(group)));

    let mut paragraphs = vec![header(program)];
    paragraphs.extend(strands.into_iter().map(strand));
    paragraphs.extend([listeners.collect(), conflicts.collect()]);
    paragraphs.extend(program.automata.iter().map(automaton));
    paragraphs.push(program.properties.iter().flat_map(property).collect());
    paragraphs.retain(|lines| !lines.is_empty());
    paragraphs.iter().map(|lines| lines.join("\n") + "\n").collect::<Vec<_>>().join("\n")
}

fn header(program: &Program) -> Vec<String> {
    let exact = if program.exact { "exact" } else { "not exact" };
    let mut lines = vec![format!("protocol {}: {}, {exact}", program.protocol, program.form)];
    lines.extend(listed("agents", &program.agents));
    lines.extend(listed("attacker", program.attacker.as_slice()));
    lines.extend(listed("attacker knows", &program.known));
    lines.extend(listed("untrusted", &program.untrusted));
    lines.extend(listed("types", &program.types));
    for (kind, heading) in [
        (SymbolKind::Message, "messages"),
        (SymbolKind::Function, "functions"),
        (SymbolKind::PrivateFunction, "private functions"),
    ] {
        let symbols = program.symbols.iter().filter(|symbol| symbol.kind == kind);
        lines.extend(listed(heading, &symbols.map(symbol).collect::<Vec<_>>()));
    }
    lines.extend(program.inverses.iter().map(|(one, other)| format!("inverse {one}, {other}")));
    lines.extend(program.protocols.iter().map(|it| {
        let helper = if it.helper { "helper " } else { "" };
        format!(
            "{helper}protocol {}({}) with roles {}",
            it.name,
            list(&it.parties),
            list(&it.roles)
        )
    }));
    lines
}

fn symbol(symbol: &Symbol) -> String {
    let mut text = symbol.name.to_string();
    if !symbol.parameters.is_empty() {
        text += &format!("({})", list(&symbol.parameters));
    }
    if &*symbol.ty != "Msg" {
        text += &format!(": {}", symbol.ty);
    }
    text
}

pub(super) fn strand(strand: &Strand) -> Vec<String> {
    let strand = strand.readable();
    let copies = match (strand.replicated, strand.per_value) {
        (true, _) => ", replicated",
        (_, true) => ", once for each value of its variables",
        _ => "",
    };
    let mut lines = vec![format!("strand {} of {}{copies}", strand.id, strand.agent)];
    lines.extend(context(strand.role.as_ref(), &strand.variables));
    let mut silent = strand.silent.iter().peekable();
    for position in 0..=strand.trace.len() {
        while let Some(step) = silent.next_if(|step| step.after == position) {
            lines.push(format!("    {}", step.action));
        }
        lines.extend(strand.trace.get(position).map(|event| match event {
            Event::Send(term) => format!("    send {term}"),
            Event::Recv(pattern) => format!("    recv {pattern}"),
        }));
    }
    lines
}

pub(super) fn automaton(automaton: &Automaton) -> Vec<String> {
    let automaton = automaton.readable();
    let copies = if automaton.replicated { ", replicated" } else { "" };
    let mut lines = vec![format!("automaton {} of {}{copies}", automaton.id, automaton.agent)];
    lines.extend(context(automaton.role.as_ref(), &automaton.variables));
    let last = automaton.transitions.iter().map(|step| step.from.max(step.to)).max();
    let digits = last.unwrap_or(0).to_string().len();
    lines.extend(automaton.transitions.iter().map(|step| {
        let guard = match &step.guard {
            Some(Guard::Not(guard)) => format!(" unless {guard}"),
            Some(Guard::Or(none)) if none.is_empty() => " (never allowed)".to_owned(),
            Some(guard) => format!(" when {guard}"),
            None => String::new(),
        };
        format!("    {:>digits$} -> {:<digits$}  {}{guard}", step.from, step.to, step.action)
    }));
    lines
}

fn property(property: &Property) -> impl Iterator<Item = String> {
    [property.to_string()].into_iter().chain(context(None, &property.named_variables()))
}

fn context(role: Option<&Role>, variables: &[Variable]) -> impl Iterator<Item = String> + use<> {
    listed("    role", role.as_slice()).into_iter().chain(listed("    variables", variables))
}

fn listed(heading: &str, items: &[impl Display]) -> Option<String> {
    (!items.is_empty()).then(|| format!("{heading} {}", list(items)))
}

fn list(items: &[impl Display]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}
