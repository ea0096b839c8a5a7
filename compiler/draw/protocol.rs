//! The picture of a protocol: which agents are shown as strands, and which as automata.

use super::figure::Figure;
use super::labels::Labels;
use super::{TooLarge, automaton, space};
use crate::analysis::{Analysis, Target};
use crate::base::limits;
use rustc_hash::FxHashMap;
use strandc_runtime::Name;
use strandc_runtime::ir::{Form, Program};

/// An agent with more strands than this is easier to read as automata.
const STRANDS: usize = 16;

/// What is drawn.
pub(crate) enum Subject<'a> {
    /// Every agent in the form of the program.
    Program(&'a Program),
    /// Each agent of a program in its own least form.
    Analysed(&'a Program, &'a Analysis<'a>),
}

/// The picture of the agents that `is_shown` accepts.
pub(crate) fn protocol(
    subject: &Subject<'_>,
    is_shown: impl Fn(&Name) -> bool,
) -> Result<Figure, TooLarge> {
    let (program, form, forms, lowered) = match *subject {
        Subject::Program(program) => (program, program.form, FxHashMap::default(), None),
        Subject::Analysed(program, analysis) => {
            let lowered = analysis.lower(Target::Approximate(Form::Extended)).ok();
            (program, analysis.form(), analysis.agents().collect(), lowered)
        }
    };
    let space = lowered.as_ref().unwrap_or(program);
    let mut strands: FxHashMap<&Name, usize> = FxHashMap::default();
    for strand in space.strands.iter().filter(|strand| !strand.is_listener()) {
        *strands.entry(&strand.agent).or_default() += 1;
    }
    let as_strands = |agent: &Name| match (program.form, forms.get(agent)) {
        (Form::System, Some(Form::Plain | Form::Extended)) if lowered.is_some() => {
            strands.get(agent).is_none_or(|&count| count <= STRANDS)
        }
        (form, _) => form != Form::System,
    };
    let heading = |name: &Name, agent: &Name| match forms.get(agent) {
        Some(form) => format!("{name}: {form}"),
        None => name.to_string(),
    };

    let is_honest = |agent: &&Name| Some(*agent) != program.attacker.as_ref();
    let agents =
        program.agents.iter().filter(is_honest).filter(|it| is_shown(it) && as_strands(it));
    let agents: Vec<space::Agent<'_>> = agents
        .map(|name| space::Agent {
            name,
            heading: heading(name, name),
            conflicts: forms.get(name) != Some(&Form::Plain),
        })
        .collect();
    let automata = program.automata.iter().filter(|it| is_shown(&it.agent));
    let automata: Vec<_> = automata.filter(|it| !as_strands(&it.agent)).collect();

    let listed = space.strands.iter().filter(|it| is_shown(&it.agent) && as_strands(&it.agent));
    let steps = listed.map(|strand| strand.trace.len() + strand.silent.len());
    let steps = steps.chain(automata.iter().map(|it| 1 + it.transitions.len())).sum::<usize>();
    if steps > limits::DRAWN_STEPS {
        return Err(TooLarge(steps));
    }

    let exact = if program.exact { "" } else { ", not exact" };
    let mut figure =
        Figure { title: format!("{}: {form}{exact}", program.protocol), ..Figure::default() };
    let mut labels = Labels::default();
    figure.grid = space::grid(space, agents, &mut labels, &mut figure.notes);
    figure.machines = automata
        .into_iter()
        .map(|it| automaton::machine(it, heading(&it.id, &it.agent), &mut labels))
        .collect();
    figure.key = labels.key();
    figure.notes.extend(program.attacker.as_ref().map(|attacker| {
        format!("The attacker {attacker} hears every send, and can send to every receive.")
    }));
    Ok(figure)
}
