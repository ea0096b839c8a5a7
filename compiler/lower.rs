//! From the system form to a strand space.

pub(crate) mod preview;
pub(crate) mod raise;
pub(crate) mod strand;
pub(crate) mod text;

use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::limits;
use crate::outline::{Outline, TooManyPaths};
use rustc_hash::FxHashMap;
use strandc_runtime::ir::{Form, Program, Strand};
use strandc_runtime::{Interpreter, Limit, Name};

/// The natural strand space of a program in the system form, with conflicts if `form` has them.
pub(crate) fn natural(
    program: &Program,
    outlines: impl Iterator<Item = Result<Outline, TooManyPaths>>,
    form: Form,
) -> Result<Program, Diagnostic> {
    let mut lowered = without_threads(program, form);
    let mut strands: FxHashMap<&Name, Vec<Strand>> = FxHashMap::default();
    let mut symbols = 0;
    for (automaton, outline) in program.automata.iter().zip(outlines) {
        let fits = |outline: &Outline| {
            symbols += strand::symbols(automaton, outline);
            symbols <= limits::ALL_TERMS
        };
        let Some(outline) = outline.ok().filter(fits) else {
            let message = format!("`{}` has too many paths to list as strands", automaton.agent);
            return Err(Diagnostic::error(Code::TooManyStrands, message)
                .at(automaton.span, "each path of this thread would be a strand")
                .note(format!(
                    "A thread may have {} strands, and all strands together {} steps and {} symbols.",
                    limits::PATHS,
                    limits::STRAND_STEPS,
                    limits::ALL_TERMS
                ))
                .help("use `--form system`, which keeps the thread as an automaton and is exact"));
        };
        let own = strands.entry(&automaton.agent).or_default();
        let rivals = strand::of_outline(automaton, &outline, own.len());
        if form == Form::Extended && strand::conflict(&rivals) {
            lowered.conflicts.push(rivals.iter().map(|strand| strand.id.clone()).collect());
        }
        own.extend(rivals);
    }
    for agent in program.agents.iter().filter(|&agent| Some(agent) != program.attacker.as_ref()) {
        lowered.strands.extend(strands.remove(agent).into_iter().flatten());
        lowered.strands.push(Strand::listener(agent));
    }
    Ok(lowered)
}

/// The paper's §5 construction on the histories of at most `depth` events.
pub(crate) fn to_depth(program: &Program, depth: usize) -> Result<Program, Diagnostic> {
    let interpreter = Interpreter::new(program).map_err(crate::base::wording::invalid_ir)?;
    let system = interpreter.strand_system(depth, limits::PATHS).map_err(|limit| {
        let message = format!("the histories of up to {depth} events cannot be listed: {limit}");
        let smaller =
            if matches!(limit, Limit::Infinite(_)) { "" } else { "a smaller `--depth` or " };
        Diagnostic::error(Code::TooManyStrands, message)
            .help(format!("use `--form system`, which is exact, or else {smaller}`--approximate`"))
    })?;
    let space = system.to_extended_space();
    let mut lowered = without_threads(program, Form::Extended);
    lowered.exact = false;
    lowered.strands = space
        .strands()
        .map(|strand| Strand::new(strand.id.clone(), strand.agent.clone(), strand.trace.clone()))
        .collect();
    lowered.conflicts = space.conflicts().to_vec();
    Ok(lowered)
}

fn without_threads(program: &Program, form: Form) -> Program {
    let mut bare = Program::new(program.protocol.clone(), form);
    bare.exact = program.exact;
    bare.agents.clone_from(&program.agents);
    bare.attacker.clone_from(&program.attacker);
    bare.types.clone_from(&program.types);
    bare.symbols.clone_from(&program.symbols);
    bare.untrusted.clone_from(&program.untrusted);
    bare.known.clone_from(&program.known);
    bare.inverses.clone_from(&program.inverses);
    bare.exported.clone_from(&program.exported);
    bare.protocols.clone_from(&program.protocols);
    bare.properties.clone_from(&program.properties);
    bare.sources.clone_from(&program.sources);
    bare
}
