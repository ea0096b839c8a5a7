//! Writes a scene as SVG that needs no other file, no script and no particular font.

use super::scene::{Ink, Point, Scene, Shape};
use crate::base::render::steers;
use std::fmt::Write;

/// The picture has its own background, so it is legible on any page, and follows a dark theme.
const STYLE: &str = "\
.strandc text{font:13px ui-monospace,Menlo,Consolas,'DejaVu Sans Mono',monospace;\
fill:currentColor;white-space:pre}
.strandc path,.strandc circle{stroke:currentColor;stroke-width:1.3;fill:none}
.strandc .solid{fill:currentColor;stroke:none}
.strandc .heading{font-weight:bold}
.strandc path.alarm{stroke-width:2}
";

/// The page, a panel, its edge, then plain, muted, message and alarm ink.
const LIGHT: [&str; 7] = ["#fff", "#f5f6f8", "#d0d5dc", "#1c2024", "#59616b", "#0b5cc4", "#c4182b"];
const DARK: [&str; 7] =
    ["#111418", "#1b2027", "#39414b", "#e7ebf0", "#9ba5b1", "#6cb2ff", "#ff8088"];

fn colours([page, panel, edge, plain, muted, message, alarm]: [&str; 7]) -> String {
    format!(
        ".strandc .page{{fill:{page}}}.strandc .panel{{fill:{panel};stroke:{edge}}}\
         .strandc .plain,.strandc .heading{{color:{plain}}}.strandc .muted{{color:{muted}}}\
         .strandc .message{{color:{message}}}.strandc .alarm{{color:{alarm}}}\
         .strandc circle.ring{{fill:{panel}}}"
    )
}

pub(super) fn write(title: &str, Scene { width, height, shapes }: &Scene) -> String {
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"strandc\" role=\"img\" \
         width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         xml:space=\"preserve\">\n<title>{}</title>\n\
         <style>\n{STYLE}{}\n@media (prefers-color-scheme:dark){{{}}}\n</style>\n\
         <rect class=\"page\" width=\"{width}\" height=\"{height}\" rx=\"6\"/>\n",
        escaped(title),
        colours(LIGHT),
        colours(DARK),
    );
    for (shape, ink) in shapes {
        let _ = writeln!(svg, "{}", element(shape, *ink));
    }
    svg + "</svg>\n"
}

fn element(shape: &Shape, ink: Ink) -> String {
    let ink = match ink {
        Ink::Plain => "plain",
        Ink::Heading => "heading",
        Ink::Muted => "muted",
        Ink::Message => "message",
        Ink::Alarm => "alarm",
    };
    let path = |data: String| format!(r#"<path class="{ink}" d="{data}"/>"#);
    let circle = |fill, (x, y): Point, radius| {
        format!(r#"<circle class="{ink} {fill}" cx="{x}" cy="{y}" r="{radius}"/>"#)
    };
    match *shape {
        Shape::Text((x, y), ref text) => {
            format!(r#"<text class="{ink}" x="{x}" y="{}">{}</text>"#, y + 12, escaped(text))
        }
        Shape::Panel((x, y), (right, bottom)) => {
            let (width, height) = (right - x, bottom - y);
            format!(
                r#"<rect class="panel" x="{x}" y="{y}" width="{width}" height="{height}" rx="6"/>"#
            )
        }
        Shape::Line((x, y), (u, v)) => path(format!("M{x} {y}L{u} {v}")),
        Shape::DoubleArrow((x, y), length) => {
            let shaft = length - 3;
            path(format!(
                "M{} {y}v{shaft}m4 0v-{shaft}M{} {}l6 7l6 -7",
                x - 2,
                x - 6,
                y + length - 7
            ))
        }
        Shape::Curve((x, y), (u, v)) => {
            let middle = (y + v) / 2;
            path(format!("M{x} {y}C{x} {middle} {u} {middle} {u} {v}"))
        }
        Shape::Head((x, y), (u, v)) => {
            let turn = f64::from(y - v).atan2(f64::from(x - u)).to_degrees();
            format!(
                r#"<path class="{ink} solid" d="M0 0l-9 -4v8z" transform="translate({x} {y}) rotate({turn:.0})"/>"#
            )
        }
        Shape::Disc(centre, radius) => circle("solid", centre, radius),
        Shape::Ring(centre, radius) => circle("ring", centre, radius),
        Shape::Cross((x, y)) => path(format!("M{} {}l12 12m0 -12l-12 12", x - 6, y - 6)),
    }
}

fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '&' => out += "&amp;",
            '<' => out += "&lt;",
            '>' => out += "&gt;",
            _ if steers(c) => out.push('\u{fffd}'),
            _ => out.push(c),
        }
    }
    out
}
