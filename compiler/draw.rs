//! Pictures of protocols and of runs.
//!
//! [`protocol`] and [`run`] say what a picture shows, as a [`Figure`]. Graphviz and Mermaid place
//! its parts themselves. For SVG, `layout` places them in a `Scene`.

mod automaton;
mod cast;
mod chart;
mod dot;
mod figure;
mod labels;
mod layout;
mod mermaid;
mod protocol;
mod scene;
mod space;
mod svg;

pub(crate) use cast::{Aside, Cast, Remark, Session, renamed};
pub(crate) use chart::{Followed, run};
pub(crate) use figure::Figure;
pub(crate) use labels::abbreviation;
pub(crate) use mermaid::Excess;
pub(crate) use protocol::{Subject, protocol};

/// A language for pictures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Svg,
    Dot,
    Mermaid,
}

/// A picture would have this many steps, which is more than `limits::DRAWN_STEPS`.
#[derive(Debug)]
pub(crate) struct TooLarge(pub usize);

impl Figure {
    /// Adds a remark on the whole.
    pub(crate) fn note(&mut self, text: String) {
        self.notes.push(text);
    }

    pub(crate) fn render(&self, format: Format) -> String {
        match format {
            Format::Svg => svg::write(&self.title, &layout::page(self)),
            Format::Dot => dot::write(self),
            Format::Mermaid => mermaid::write(self),
        }
    }

    /// The limits of the format's own tool that `text`, which `render` gave, passes.
    pub(crate) fn excesses(&self, format: Format, text: &str) -> Vec<Excess> {
        match format {
            Format::Svg | Format::Dot => Vec::new(),
            Format::Mermaid => mermaid::excesses(self, text),
        }
    }
}
