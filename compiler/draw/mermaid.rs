//! Writes a figure for Mermaid: a run as a sequence diagram, and anything else as a flowchart.

use super::figure::{Figure, Grid, Kind, Machine};
use super::labels::wrap;
use crate::base::render::steers;
use rustc_hash::FxHashMap;

/// With its default settings, Mermaid 11 refuses a flowchart of more edges than this.
const MAX_EDGES: usize = 500;
/// The same for the length of any diagram's text, in UTF-16 code units.
const MAX_TEXT_SIZE: usize = 50_000;

/// A default limit of Mermaid's that a drawing passes.
pub(crate) struct Excess {
    /// Mermaid's name for the limit.
    pub setting: &'static str,
    /// What is counted, in the plural.
    pub unit: &'static str,
    pub count: usize,
    pub most: usize,
}

/// The limits that `text`, which was written for `figure`, passes.
pub(super) fn excesses(figure: &Figure, text: &str) -> Vec<Excess> {
    let (edges, size) = (edges(figure), text.encode_utf16().count());
    let all = [
        Excess { setting: "maxEdges", unit: "edges", count: edges, most: MAX_EDGES },
        Excess { setting: "maxTextSize", unit: "characters", count: size, most: MAX_TEXT_SIZE },
    ];
    all.into_iter().filter(|it| it.count > it.most).collect()
}

/// The edges of the flowchart. One leads to each node of a strand. A sequence diagram has none.
fn edges(Figure { grid, machines, .. }: &Figure) -> usize {
    if grid.is_run {
        return 0;
    }
    let conflicts: usize = grid.conflicts.iter().map(Vec::len).sum();
    let arcs: usize = machines.iter().map(|machine| machine.arcs.len()).sum();
    grid.nodes.len() + grid.arrows().count() + conflicts + arcs
}

pub(super) fn write(figure: &Figure) -> String {
    let text = [&figure.title].into_iter().chain(&figure.key).chain(&figure.notes);
    let text = escaped(&text.flat_map(|it| wrap(it, 44)).collect::<Vec<_>>());
    let mut lines = Vec::new();
    let kind = if figure.grid.is_run && !figure.grid.nodes.is_empty() {
        sequence(&figure.grid, &mut lines);
        lines.push(format!("Note over c0,c{}: {text}", figure.grid.groups.len() - 1));
        "sequenceDiagram"
    } else {
        strands(&figure.grid, &mut lines);
        figure.machines.iter().enumerate().for_each(|(id, it)| machine(id, it, &mut lines));
        lines.push(format!(r#"key["{text}"]"#));
        "flowchart TB"
    };
    format!("{kind}\n  {}\n", lines.join("\n  "))
}

fn sequence(grid: &Grid, lines: &mut Vec<String>) {
    for (column, group) in grid.groups.iter().enumerate() {
        lines.push(format!("participant c{column} as {}", escaped(&[&group.heading])));
    }
    let senders: FxHashMap<usize, usize> = grid.arrows().map(|(send, to)| (to, send)).collect();
    for (id, node) in grid.nodes.iter().enumerate() {
        let (column, label) = (node.column, escaped(&node.lines));
        let step = match senders.get(&id) {
            Some(&send) => format!("c{}->>c{column}: {label}", grid.nodes[send].column),
            None => format!("Note over c{column}: {label}"),
        };
        match node.kind {
            Kind::Impossible => {
                lines.extend(["rect rgba(220, 30, 50, 0.35)".to_owned(), step, "end".to_owned()]);
            }
            _ => lines.push(step),
        }
    }
}

fn strands(grid: &Grid, lines: &mut Vec<String>) {
    let columns = grid.columns();
    for (id, group) in grid.groups.iter().enumerate() {
        lines.push(format!(r#"subgraph g{id}["{}"]"#, escaped(&[&group.heading])));
        lines.push("  direction TB".to_owned());
        for column in group.columns.clone() {
            lines.push(format!(r#"  c{column}["{}"]"#, escaped(&grid.captions[column])));
            let mut above = format!("c{column} ---");
            for &id in &columns[column] {
                lines.push(format!(r#"  {above} n{id}("{}")"#, escaped(&grid.nodes[id].lines)));
                above = format!("n{id} ==>");
            }
        }
        for (id, rivals) in grid.conflicts_of(group) {
            lines.push(format!("  x{id}{{{{conflict}}}}"));
            lines.push(format!("  style x{id} stroke:#c4182b"));
            lines.extend(rivals.iter().map(|column| format!("  x{id} -.- c{column}")));
        }
        lines.push("end".to_owned());
    }
    lines.extend(grid.arrows().map(|(send, receive)| format!("n{send} --> n{receive}")));
}

fn machine(id: usize, machine: &Machine, lines: &mut Vec<String>) {
    lines.push(format!(r#"subgraph m{id}["{}"]"#, escaped(&[&machine.heading])));
    lines.push("  direction TB".to_owned());
    let start: Vec<&str> = machine.caption.iter().map(String::as_str).chain(["start"]).collect();
    lines.push(format!(r#"  m{id}_0(["{}"])"#, escaped(&start)));
    for (state, is_end) in machine.ends().into_iter().enumerate().skip(1) {
        let shape = if is_end { r#"(((" ")))"# } else { r#"((" "))"# };
        lines.push(format!("  m{id}_{state}{shape}"));
    }
    for arc in &machine.arcs {
        let label = escaped(&arc.lines);
        lines.push(format!(r#"  m{id}_{} -->|"{label}"| m{id}_{}"#, arc.from, arc.to));
    }
    lines.push("end".to_owned());
}

/// Mermaid reads Markdown, HTML and its own directives in a label, so most punctuation is written
/// as an entity. So are the letters that it puts in place of an entity while it parses, and the
/// space that would make any line a `direction`.
fn escaped(lines: &[impl AsRef<str>]) -> String {
    let is_read = |c: char| match c.is_ascii() {
        true => c.is_ascii_punctuation() && !"+(),=?/".contains(c),
        false => c.is_whitespace() || "\u{feff}\u{fb02}¶".contains(c),
    };
    let character = |c: char| match c {
        _ if steers(c) => "\u{fffd}".to_owned(),
        _ if is_read(c) => format!("#{};", c as u32),
        _ => c.to_string(),
    };
    let line = |line: &str| {
        String::from_iter(line.chars().map(character)).replace("direction ", "direction#32;")
    };
    lines.iter().map(|it| line(it.as_ref())).collect::<Vec<_>>().join("<br>")
}
