//! A run as a sequence chart.

use super::TooLarge;
use super::cast::{Aside, Cast, Remark, renamed};
use super::figure::{Figure, Grid, Group, Kind, Message, Node};
use super::labels::Labels;
use crate::base::limits;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use strandc_runtime::ir::Program;
use strandc_runtime::{Name, Replay, Step};

/// An agent, or one of its sessions.
type Column<'a> = (&'a Name, Option<usize>);

/// A saved run, and how far the program follows it.
pub(crate) struct Followed<'a> {
    pub run: &'a [Step],
    pub replay: Replay,
    pub cast: &'a Cast,
}

#[derive(Default)]
struct Chart {
    grid: Grid,
    labels: Labels,
}

/// A run up to the first step that the program cannot take, which is picked out. Beside it stands
/// each run that an agent cannot tell from the one before.
pub(crate) fn run(
    program: &Program,
    first: &Followed<'_>,
    lookalikes: &[(&Name, Followed<'_>)],
) -> Result<Figure, TooLarge> {
    let runs = || [first].into_iter().chain(lookalikes.iter().map(|it| &it.1));
    let size = runs().map(|it| it.shown().len() + it.asides().count()).sum();
    if size > limits::DRAWN_STEPS {
        return Err(TooLarge(size));
    }
    let (mut chart, mut notes) = (Chart::default(), Vec::new());
    let is_alone = lookalikes.is_empty();
    for (index, followed) in runs().enumerate() {
        let number = index + 1;
        // An agent that compares two runs stands in both, even if it does nothing.
        let observers = lookalikes[index.saturating_sub(1)..].iter().take(1 + index.min(1));
        let lead = if is_alone { String::new() } else { format!("Run {number}: ") };
        chart.add(program, followed, &lead, observers.map(|it| it.0));
        if let Some(why) = &followed.replay.stopped {
            let of = if is_alone { String::new() } else { format!(" of run {number}") };
            let (step, why) = (followed.replay.taken.len() + 1, followed.cast.explain(why));
            notes.push(format!("Step {step}{of} is impossible: {why}."));
        }
        if followed.run.len() > followed.shown().len() {
            notes.push("The steps after it are left out.".to_owned());
        }
    }
    let model =
        if program.exact { String::new() } else { format!(" ({}, not exact)", program.form) };
    let title = if runs().any(|it| it.replay.stopped.is_some()) {
        let what = if first.replay.stopped.is_some() { "Not a run" } else { "Not all runs" };
        format!("{what} of {}{model}", program.protocol)
    } else {
        notes.extend(first.cast.flaw.iter().map(|why| format!("The claim is false: {why}.")));
        notes.extend((1..).zip(lookalikes).map(|(number, (agent, _))| {
            format!(
                "{agent} cannot tell run {number} from run {}: it has the same history in both.",
                number + 1
            )
        }));
        let shows = first.cast.title.as_ref().map(|it| format!(": {it}")).unwrap_or_default();
        format!("A run of {}{model}{shows}", program.protocol)
    };
    let grid = Grid { is_run: true, ..chart.grid };
    Ok(Figure { title, grid, key: chart.labels.key(), notes, ..Figure::default() })
}

impl Followed<'_> {
    fn shown(&self) -> &[Step] {
        &self.run[..self.run.len().min(self.replay.taken.len() + 1)]
    }

    fn asides(&self) -> impl Iterator<Item = &Aside> {
        self.cast.asides.iter().filter(|it| it.after <= self.replay.taken.len())
    }
}

impl Chart {
    /// Adds columns for a run, each with `lead` before its heading.
    fn add<'a>(
        &mut self,
        program: &Program,
        followed: &'a Followed<'_>,
        lead: &str,
        observers: impl Iterator<Item = &'a Name>,
    ) {
        let (Chart { grid, labels }, Followed { replay, cast, .. }) = (self, followed);
        let shown = followed.shown();
        let column_of = |at: usize| (&shown[at].agent, cast.events.get(at).and_then(|it| it.0));
        let active = (0..shown.len()).map(column_of).chain(observers.map(|agent| (agent, None)));
        let columns =
            columns(program, active.chain(followed.asides().map(|it| (&it.agent, it.session))));
        let first = grid.captions.len();
        let place =
            |column| first + columns.get_index_of(&column).expect("whoever acts has a column");
        for (column, &(agent, number)) in (first..).zip(&columns) {
            let heading = match number {
                Some(number) => format!("{lead}#{number} {agent}"),
                None if program.attacker.as_ref() == Some(agent) => {
                    format!("{lead}{agent}: attacker")
                }
                None => format!("{lead}{agent}"),
            };
            grid.groups.push(Group { heading, columns: column..column + 1 });
            let session = cast.sessions.iter().find(|it| Some(it.number) == number);
            let role = session.and_then(|it| it.role.as_ref());
            grid.captions.push(role.map(|role| labels.text(role)).unwrap_or_default());
        }

        grid.starts.push(grid.nodes.len());
        let short = cast.short_names();
        let mut latest_sends = FxHashMap::default();
        let mut receives: IndexMap<usize, Vec<usize>> = IndexMap::new();
        let mut asides = followed.asides().peekable();
        for at in 0..=shown.len() {
            while let Some(aside) = asides.next_if(|it| it.after == at) {
                let column = place((&aside.agent, aside.session));
                let lines = match &aside.remark {
                    Remark::Text(text) => labels.text(text),
                    Remark::Learns(parts, key) => {
                        let mut term = |term| labels.term(&renamed(term, &short));
                        let key = key.as_ref().map(|key| format!(" with {}", term(key)));
                        let parts: Vec<String> = parts.iter().map(term).collect();
                        labels.text(&format!(
                            "learns {}{}",
                            parts.join(", "),
                            key.unwrap_or_default()
                        ))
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
        grid.messages.extend(receives.into_iter().map(message));
    }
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
