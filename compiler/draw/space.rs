//! Strands as columns, with an arrow from each send to the receives that it may match.

use super::figure::{Grid, Group, Kind, Message, Node};
use super::labels::Labels;
use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use strandc_runtime::engine::{Model, Scope, TermId};
use strandc_runtime::ir::{Program, Strand};
use strandc_runtime::{Event, Name};

/// A receive that more messages than this may match gets no arrows.
const SOURCES: usize = 4;

pub(super) struct Agent<'a> {
    pub name: &'a Name,
    pub heading: String,
    /// Whether its conflicts are shown.
    pub conflicts: bool,
}

/// An event, with its variables as unknown values.
struct Port {
    node: usize,
    shape: Event<TermId>,
    is_replicated: bool,
}

pub(super) fn grid(
    program: &Program,
    agents: Vec<Agent<'_>>,
    labels: &mut Labels,
    notes: &mut Vec<String>,
) -> Grid {
    // A program that does not load has been refused already.
    let model = Model::load(program, Scope::default()).unwrap_or_default();
    let threads: FxHashMap<usize, _> = model.threads.iter().map(|it| (it.source, it)).collect();
    let mut owned: FxHashMap<&Name, Vec<usize>> = FxHashMap::default();
    for (source, strand) in program.strands.iter().enumerate().filter(|it| !it.1.is_listener()) {
        owned.entry(&strand.agent).or_default().push(source);
    }

    let (mut grid, mut ports, mut rivals) = (Grid::default(), Vec::new(), FxHashMap::default());
    for agent in agents {
        let first = grid.captions.len();
        for source in owned.remove(agent.name).unwrap_or_default() {
            let strand = &program.strands[source];
            rivals.extend(agent.conflicts.then_some((&strand.id, grid.captions.len())));
            let edges = threads.get(&source).into_iter().flat_map(|thread| &thread.edges);
            let shapes = edges.filter_map(|edge| edge.op.event());
            let events = add_column(&mut grid, &strand.readable(), labels);
            ports.extend(events.into_iter().zip(shapes).map(|(node, event)| Port {
                node,
                shape: event.map(|&term| model.terms.shape(term)),
                is_replicated: strand.replicated || strand.agent.ends_with("[*]"),
            }));
        }
        if grid.captions.len() == first {
            grid.captions.push(vec!["no strands".to_owned()]);
        }
        grid.groups.push(Group { heading: agent.heading, columns: first..grid.captions.len() });
    }
    for group in &program.conflicts {
        let mut columns: Vec<usize> =
            group.iter().filter_map(|id| rivals.get(id)).copied().collect();
        columns.sort_unstable();
        grid.conflicts.extend((!columns.is_empty()).then_some(columns));
    }
    grid.messages = messages(&grid, &model, &ports, notes);
    grid
}

/// Returns the nodes of the strand's events.
fn add_column(grid: &mut Grid, strand: &Strand, labels: &mut Labels) -> Vec<usize> {
    let column = grid.captions.len();
    let copies = match (strand.replicated, strand.per_value) {
        (true, _) => Some("replicated"),
        (_, true) => Some("one for each value"),
        _ => None,
    };
    let caption = labels.caption(strand.role.as_ref(), copies);
    grid.captions.push([strand.id.to_string()].into_iter().chain(caption).collect());
    let (mut silent, mut events) = (strand.silent.iter().peekable(), Vec::new());
    for position in 0..=strand.trace.len() {
        while let Some(step) = silent.next_if(|step| step.after == position) {
            grid.nodes.push(Node {
                column,
                kind: Kind::Silent,
                lines: labels.action(&step.action).1,
            });
        }
        if let Some(event) = strand.trace.get(position) {
            let (kind, line) = labels.event(event);
            events.push(grid.nodes.len());
            grid.nodes.push(Node { column, kind, lines: vec![line] });
        }
    }
    events
}

/// Sends that look alike and may reach the same receives are one message.
fn messages(grid: &Grid, model: &Model, ports: &[Port], notes: &mut Vec<String>) -> Vec<Message> {
    let mut groups = vec![Vec::new(); grid.captions.len()];
    for (group, columns) in grid.conflicts.iter().enumerate() {
        columns.iter().for_each(|&column| groups[column].push(group));
    }
    let may_reach = |send: &Port, receive: &Port| {
        let [from, to] = [send, receive].map(|port| grid.nodes[port.node].column);
        let can_meet = match from == to {
            true => send.is_replicated || send.node < receive.node,
            false => !groups[from].iter().any(|group| groups[to].contains(group)),
        };
        can_meet && model.terms.overlap(*send.shape.message(), *receive.shape.message())
    };
    let (sends, receives): (Vec<&Port>, Vec<&Port>) =
        ports.iter().partition(|it| it.shape.is_send());
    let mut messages: IndexMap<(&[String], Vec<usize>), Vec<usize>> = IndexMap::new();
    for send in sends {
        let reached = receives.iter().filter(|it| may_reach(send, it)).map(|it| it.node).collect();
        messages.entry((&grid.nodes[send.node].lines, reached)).or_default().push(send.node);
    }
    let mut sources = vec![0; grid.nodes.len()];
    messages.keys().flat_map(|(_, reached)| reached).for_each(|&node| sources[node] += 1);
    if sources.iter().any(|&count| count > SOURCES) {
        notes.push(format!("A receive that over {SOURCES} messages may match has no arrows."));
    }
    let message = |((_, mut receives), sends): ((_, Vec<usize>), _)| {
        receives.retain(|&node| sources[node] <= SOURCES);
        (!receives.is_empty()).then_some(Message { sends, receives })
    };
    messages.into_iter().filter_map(message).collect()
}
