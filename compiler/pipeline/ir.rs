//! Reads IR, within the limits that source has.

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::base::source::json;
use crate::base::wording::invalid_ir;
use serde::Deserialize;
use serde::de::IgnoredAny;
use strandc_runtime::ir::{Action, Program};

/// The lengths of the lists, which take no memory to read.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Sizes {
    agents: Vec<IgnoredAny>,
    automata: Vec<Thread>,
    strands: Vec<Thread>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Thread {
    #[serde(alias = "trace")]
    transitions: Vec<IgnoredAny>,
}

pub(super) fn read(text: &str) -> Result<Program, Diagnostic> {
    let parse = |text: &str| match excess(text) {
        Some(error) => Ok(Err(error)),
        None => Program::from_json(text).map(Ok).map_err(|error| error.to_string()),
    };
    let program = json::read(text, parse).map_err(invalid_ir)??;
    match symbols(&program) > limits::ALL_TERMS + program.agents.len() {
        true => Err(too_many_symbols()),
        false => Ok(program),
    }
}

fn symbols(program: &Program) -> usize {
    let silent = program.strands.iter().flat_map(|it| &it.silent).map(|it| &it.action);
    let steps = program.automata.iter().flat_map(|it| &it.transitions).map(|it| &it.action);
    let events = program.strands.iter().flat_map(|it| &it.trace).map(|it| it.message());
    let mut symbols = 0;
    for term in silent.chain(steps).flat_map(Action::terms).chain(events) {
        term.walk(&mut |_| symbols += 1);
    }
    symbols
}

/// A part of [`symbols`] that shows in the text, which is much quicker than building the terms: the
/// items of each `args` in a step.
fn arguments(text: &str) -> usize {
    #[derive(Clone, Copy, PartialEq)]
    enum Inside {
        Arguments,
        NoStep,
        Other,
    }
    let (mut count, mut open, mut last_string) = (0, Vec::new(), "");
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => {
                let mut is_escaped = false;
                let end = bytes.find(|&(_, it)| {
                    let was_escaped = is_escaped;
                    is_escaped = !was_escaped && it == b'\\';
                    !was_escaped && it == b'"'
                });
                last_string = end.map_or("", |(end, _)| &text[at + 1..end]);
            }
            b'[' | b'{' => open.push(match std::mem::take(&mut last_string) {
                _ if open.last() == Some(&Inside::NoStep) => Inside::NoStep,
                "role" | "guard" | "known" | "properties" => Inside::NoStep,
                "args" if byte == b'[' => Inside::Arguments,
                _ => Inside::Other,
            }),
            b']' | b'}' => {
                let is_list = open.pop() == Some(Inside::Arguments);
                count += usize::from(is_list && !text[..at].trim_end().ends_with('['));
            }
            b',' => {
                count += usize::from(open.last() == Some(&Inside::Arguments));
                last_string = "";
            }
            _ => {}
        }
    }
    count
}

fn too_many_symbols() -> Diagnostic {
    too_many(limits::ALL_TERMS, "symbols in its terms")
}

fn too_many(most: usize, what: &str) -> Diagnostic {
    Diagnostic::error(Code::Limit, format!("the IR has more than {most} {what}"))
}

/// The limit that the IR passes. What is malformed is left to the real reader.
fn excess(text: &str) -> Option<Diagnostic> {
    if arguments(text) > limits::ALL_TERMS + limits::AGENTS {
        return Some(too_many_symbols());
    }
    let Sizes { agents, automata, strands } = serde_json::from_str(text).ok()?;
    let threads = || automata.iter().chain(&strands);
    let steps: usize = threads().map(|it| it.transitions.len()).sum();
    // Lowering adds a listener, of one step, to each agent.
    let listeners = if strands.is_empty() { 0 } else { agents.len() };
    if agents.len() > limits::AGENTS {
        return Some(too_many(limits::AGENTS, "agents"));
    }
    let is_long = steps.max(threads().count()) > limits::STEPS + listeners;
    is_long.then(|| too_many(limits::STEPS, "steps"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_text_shows_every_symbol_of_a_step_but_the_tops_of_its_terms() {
        let text = r#"{"format": "strand-ir", "version": 1, "protocol": "P", "form": "plain",
            "exact": true, "agents": ["A"], "known": [{"op": "hash", "args": [1]}],
            "strands": [{"id": "s", "agent": "A", "replicated": false,
                "role": {"name": "R", "args": [{"op": "f", "args": [1, 2]}]},
                "trace": [{"send": {"op": "f", "args": ["role", {"op": "g", "args": [1, "\"],\\\\"]}, 3]}}],
                "silent": [{"after": 0, "do": {"claim": {"name": "c",
                    "that": {"agree": {"role": "R", "args": [ ], "on": []}}}}}]}]}"#;
        assert_eq!((arguments(text), symbols(&read(text).unwrap())), (5, 6));
    }
}
