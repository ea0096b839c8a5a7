//! A run as a sequence chart.

use super::TooLarge;
use super::cast::{Cast, Remark, renamed};
use super::figure::{Figure, Grid, Group, Kind, Message, Node};
use super::labels::Labels;
use crate::limits;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use strandc_runtime::ir::Program;
use strandc_runtime::{Name, Replay, Step};

/// An agent, or one of its sessions.
type Column<'a> = (&'a Name, Option<usize>);

/// The steps of `run` up to the first that the program cannot take, which is picked out.
pub(crate) fn run(
    program: &Program,
    run: &[Step],
    replay: &Replay,
    cast: &Cast,
) -> Result<Figure, TooLarge> {
    let taken = replay.taken.len();
    let shown = &run[..run.len().min(taken + 1)];
    let asides: Vec<_> = cast.asides.iter().filter(|it| it.after <= taken).collect();
    if shown.len() + asides.len() > limits::DRAWN_STEPS {
        return Err(TooLarge(shown.len() + asides.len()));
    }
    let column_of = |at: usize| (&shown[at].agent, cast.events.get(at).and_then(|it| it.0));
    let active = (0..shown.len()).map(column_of);
    let columns = columns(program, active.chain(asides.iter().map(|it| (&it.agent, it.session))));
    let place = |column| columns.get_index_of(&column).expect("whoever acts has a column");

    let (mut grid, mut labels) = (Grid { is_run: true, ..Grid::default() }, Labels::default());
    for (column, &(agent, number)) in columns.iter().enumerate() {
        let heading = match number {
            Some(number) => format!("#{number} {agent}"),
            None if program.attacker.as_ref() == Some(agent) => format!("{agent}: attacker"),
            None => agent.to_string(),
        };
        grid.groups.push(Group { heading, columns: column..column + 1 });
        let session = cast.sessions.iter().find(|it| Some(it.number) == number);
        let role = session.and_then(|it| it.role.as_ref());
        grid.captions.push(role.map(|role| labels.text(role)).unwrap_or_default());
    }

    let short = cast.short_names();
    let mut latest_sends = FxHashMap::default();
    let mut receives: IndexMap<usize, Vec<usize>> = IndexMap::new();
    let mut asides = asides.into_iter().peekable();
    for at in 0..=shown.len() {
        while let Some(aside) = asides.next_if(|it| it.after == at) {
            let column = place((&aside.agent, aside.session));
            let lines = match &aside.remark {
                Remark::Text(text) => labels.text(text),
                Remark::Learns(parts, key) => {
                    let mut term = |term| labels.term(&renamed(term, &short));
                    let key = key.as_ref().map(|key| format!(" with {}", term(key)));
                    let parts: Vec<String> = parts.iter().map(term).collect();
                    labels.text(&format!("learns {}{}", parts.join(", "), key.unwrap_or_default()))
                }
            };
            grid.nodes.push(Node { column, kind: Kind::Silent, lines });
        }
        let Some(Step { event, .. }) = shown.get(at) else { break };
        let (kind, label) = labels.event(&event.map(|message| renamed(message, &short)));
        let (kind, remark) = match replay.taken.get(at) {
            None => (Kind::Impossible, "  impossible".to_owned()),
            Some(span) => {
                let found = span.filter(|span| span.file == 0).map(|span| span.line);
                // A run that stops was told of another program, whose lines are not these.
                let told = cast.events.get(at).filter(|_| replay.stopped.is_none());
                let line = told.map_or(found, |it| it.1);
                (kind, line.map(|line| format!("  line {line}")).unwrap_or_default())
            }
        };
        if event.is_send() {
            latest_sends.insert(event.message(), grid.nodes.len());
        } else if let Some(&send) = latest_sends.get(event.message()) {
            receives.entry(send).or_default().push(grid.nodes.len());
        }
        let lines = vec![format!("{}. {label}{remark}", at + 1)];
        grid.nodes.push(Node { column: place(column_of(at)), kind, lines });
    }
    let message = |(send, receives)| Message { sends: vec![send], receives };
    grid.messages = receives.into_iter().map(message).collect();

    let mut figure = Figure { grid, key: labels.key(), ..Figure::default() };
    let model =
        if program.exact { String::new() } else { format!(" ({}, not exact)", program.form) };
    figure.title = match &replay.stopped {
        None => {
            figure.notes.extend(cast.flaw.iter().map(|why| format!("The claim is false: {why}.")));
            let shows = cast.title.as_ref().map(|it| format!(": {it}")).unwrap_or_default();
            format!("A run of {}{model}{shows}", program.protocol)
        }
        Some(why) => {
            figure.notes.push(format!("Step {} is impossible: {}.", taken + 1, cast.explain(why)));
            format!("Not a run of {}{model}", program.protocol)
        }
    };
    if run.len() > shown.len() {
        figure.notes.push("The steps after it are left out.".to_owned());
    }
    Ok(figure)
}

/// Agents stand as they are declared. Sessions stand by their numbers, around the attacker.
fn columns<'a>(
    program: &Program,
    active: impl Iterator<Item = Column<'a>>,
) -> IndexSet<Column<'a>> {
    let declared: FxHashMap<&Name, usize> = program.agents.iter().zip(0..).collect();
    let mut columns: IndexSet<Column<'a>> = active.collect();
    columns.sort_by_cached_key(|&(agent, number)| {
        (number.unwrap_or(usize::MAX), declared.get(agent).copied().unwrap_or(usize::MAX))
    });
    let sessions = columns.iter().filter(|it| it.1.is_some()).count();
    let attacker = columns.iter().position(|it| Some(it.0) == program.attacker.as_ref());
    if let Some(attacker) = attacker.filter(|_| sessions > 1) {
        columns.move_index(attacker, sessions / 2);
    }
    columns
}
