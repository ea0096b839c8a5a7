//! Writes a figure for Graphviz.

use super::figure::{Figure, Grid, Kind, Machine};
use super::labels::wrap;
use crate::base::render::steers;

const ALARM: &str = r##"color="#c4182b", fontcolor="#c4182b""##;
/// The most characters in a line. Graphviz fails on some thousands.
const LINE: usize = 200;

pub(super) fn write(figure: &Figure) -> String {
    let text = [&figure.title].into_iter().chain(&figure.key).chain(&figure.notes);
    let text: Vec<String> = text.flat_map(|it| wrap(it, 100)).collect();
    let mut lines = vec![
        format!("graph [label={}, fontname=monospace, newrank=true, labeljust=l];", quoted(&text)),
        "node [shape=plaintext, fontname=monospace, height=0.3];".to_owned(),
        "edge [fontname=monospace];".to_owned(),
    ];
    grid(&figure.grid, &mut lines);
    figure.machines.iter().enumerate().for_each(|(id, it)| machine(id, it, &mut lines));
    format!("digraph {{\n  {}\n}}\n", lines.join("\n  "))
}

fn grid(grid: &Grid, lines: &mut Vec<String>) {
    let columns = grid.columns();
    for (id, group) in grid.groups.iter().enumerate() {
        lines.push(format!("subgraph cluster_{id} {{"));
        lines.push(format!("  label={}; labelloc=t;", quoted(&[&group.heading])));
        for column in group.columns.clone() {
            let caption = quoted(&grid.captions[column]);
            lines.push(format!("  c{column} [label={caption}, group={column}, fontcolor=gray35];"));
            let mut above = (format!("c{column}"), "style=invis");
            for &id in &columns[column] {
                let style = match grid.nodes[id].kind {
                    Kind::Send | Kind::Recv => String::new(),
                    Kind::Silent => ", fontcolor=gray35".to_owned(),
                    Kind::Impossible => format!(", shape=box, {ALARM}"),
                };
                let label = quoted(&grid.nodes[id].lines);
                lines.push(format!("  n{id} [label={label}, group={column}{style}];"));
                lines.push(format!("  {} -> n{id} [{}, weight=20];", above.0, above.1));
                above = (format!("n{id}"), r#"color="black:invis:black""#);
            }
        }
        for (id, rivals) in grid.conflicts_of(group) {
            lines.push(format!("  x{id} [label=conflict, {ALARM}];"));
            let edge = |column| format!("  x{id} -> c{column} [dir=none, style=dashed, {ALARM}];");
            lines.extend(rivals.iter().map(edge));
        }
        lines.push("}".to_owned());
    }
    let arrow =
        |(send, receive)| format!(r##"n{send} -> n{receive} [color="#0b5cc4", minlen=0];"##);
    lines.extend(grid.arrows().map(arrow));
    if grid.is_run {
        let later = (1..grid.nodes.len()).filter(|id| !grid.starts.contains(id));
        lines.extend(later.map(|id| format!("n{} -> n{id} [style=invis];", id - 1)));
    }
}

fn machine(id: usize, machine: &Machine, lines: &mut Vec<String>) {
    let heading: Vec<_> = [&machine.heading].into_iter().chain(&machine.caption).collect();
    lines.push(format!("subgraph cluster_m{id} {{"));
    lines.push(format!("  label={}; labelloc=t;", quoted(&heading)));
    lines.push(format!("  m{id} [shape=point, height=0.05]; m{id} -> m{id}_0;"));
    for (state, is_end) in machine.ends().into_iter().enumerate() {
        let shape = if is_end { "doublecircle" } else { "circle" };
        lines.push(format!(r#"  m{id}_{state} [shape={shape}, label="", height=0.2];"#));
    }
    for arc in &machine.arcs {
        let label = quoted(&arc.lines);
        lines.push(format!("  m{id}_{} -> m{id}_{} [label={label}];", arc.from, arc.to));
    }
    lines.push("}".to_owned());
}

/// Lines of text, set flush left. Graphviz reads both backslashes and entities in a label.
fn quoted(lines: &[impl AsRef<str>]) -> String {
    let piece = |piece: &[char]| {
        let piece = String::from_iter(piece).replace(steers, "\u{fffd}");
        piece.replace('\\', r"\\").replace('"', r#"\""#).replace('&', "&amp;")
    };
    let line = |line: &str| {
        let letters = Vec::from_iter(line.chars());
        Vec::from_iter(letters.chunks(LINE).map(piece)).join(r"\l") + r"\l"
    };
    format!("\"{}\"", lines.iter().map(|it| line(it.as_ref())).collect::<String>())
}
