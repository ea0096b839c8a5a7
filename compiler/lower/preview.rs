//! What each thread compiles to, short enough to read in an editor.

use super::{strand, text};
use crate::base::render::tidy;
use crate::outline::{Outline, TooManyPaths};
use rustc_hash::{FxHashMap, FxHashSet};
use strandc_runtime::Name;
use strandc_runtime::ir::{Automaton, Form, Program, Span};

/// A thread with more paths than this is shown as an automaton.
pub(crate) const PATHS: usize = 32;
const LINES: usize = 40;

/// One thread of the source, in the first agent that runs it.
pub(crate) struct Preview {
    pub(crate) span: Span,
    pub(crate) agent: Name,
    pub(crate) role: Option<Name>,
    pub(crate) text: String,
}

/// `forms` has the form of each of the program's agents.
pub(crate) fn previews(
    program: &Program,
    outlines: impl Iterator<Item = impl FnOnce() -> Result<Outline, TooManyPaths>>,
    forms: &[Form],
) -> Vec<Preview> {
    let forms: FxHashMap<&Name, Form> = program.agents.iter().zip(forms.iter().copied()).collect();
    let mut seen = FxHashSet::default();
    let mut counts: FxHashMap<&Name, usize> = FxHashMap::default();
    let mut previews = Vec::new();
    for (automaton, outline) in program.automata.iter().zip(outlines) {
        let Some(span) = automaton.span.filter(|&span| seen.insert(span)) else { continue };
        let form = forms[&automaton.agent];
        let mut lines = match (form < Form::System).then(outline) {
            Some(Ok(outline)) => {
                strands(automaton, &outline, form, counts.entry(&automaton.agent).or_default())
            }
            Some(Err(_)) => {
                let why = "too many strands to list here; they are the paths of this".to_owned();
                [vec![why], text::automaton(automaton)].concat()
            }
            None => text::automaton(automaton),
        };
        if lines.len() > LINES {
            let more = format!("… and {} more lines", lines.len() - (LINES - 1));
            lines.splice(LINES - 1.., [more]);
        }
        let role = automaton.role.as_ref().map(|role| role.name.clone());
        let text = tidy(&lines.join("\n"));
        previews.push(Preview { span, agent: automaton.agent.clone(), role, text });
    }
    previews
}

/// `count` is the number of strands that the agent's earlier threads have.
fn strands(automaton: &Automaton, outline: &Outline, form: Form, count: &mut usize) -> Vec<String> {
    let strands = strand::of_outline(automaton, outline, *count);
    *count += strands.len();
    let mut lines: Vec<String> = strands.iter().flat_map(text::strand).collect();
    if form == Form::Extended && strand::conflict(&strands) {
        let ids: Vec<&str> = strands.iter().map(|strand| &*strand.id).collect();
        lines.push(format!("conflict {}", ids.join(", ")));
    }
    if lines.is_empty() {
        lines.push("no strand: this thread never sends or receives".to_owned());
    }
    lines
}
