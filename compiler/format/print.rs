//! Turns a layout and the comments into a `pretty` document, and that into text.

use super::comments::{Between, Comment, Distance};
use super::layout::{Gap, Layout, Region, Style, closes};
use crate::base::limits;
use crate::base::source::line_ends;
use crate::syntax::ast::Extent;
use crate::syntax::token::Kind;
use pretty::{Arena, DocAllocator, DocBuilder};
use std::cmp::Reverse;
use std::fmt;

const WIDTH: usize = 100;
const INDENT: isize = 4;

type Doc<'a> = DocBuilder<'a, Arena<'a>>;

/// The text, unless it would pass the limit on source.
pub(super) fn print(mut layout: Layout<'_>, comments: &[Extent]) -> Option<String> {
    let mut regions = std::mem::take(&mut layout.regions);
    regions.sort_by_key(|region| (region.slots.end, Reverse(region.slots.start)));
    let mut page = Page { text: String::new(), line_end: line_end(layout.text, comments) };
    if layout.text.starts_with('\u{feff}') {
        page.text.push('\u{feff}');
    }
    let arena = Arena::new();
    let document = Printer::new(&arena, &layout, comments).document(regions);
    document.render_fmt(WIDTH, &mut page).ok()?;
    Some(page.text)
}

/// The commonest line end outside comments. Those inside are part of the comment.
fn line_end(text: &str, comments: &[Extent]) -> &'static str {
    let count = |wanted: &str, part: &str| {
        line_ends(part).filter(|end| part[end.clone()] == *wanted).count()
    };
    let outside = |end| {
        let inside: usize = comments.iter().map(|at| count(end, &text[at.range()])).sum();
        (count(end, text) - inside, count(end, text))
    };
    ["\r\r\n", "\r", "\r\n", "\n"].into_iter().max_by_key(|&end| outside(end)).unwrap_or("\n")
}

/// The output. `pretty` writes each of its line ends on its own, and here it becomes the file's.
struct Page {
    text: String,
    line_end: &'static str,
}

impl fmt::Write for Page {
    fn write_str(&mut self, part: &str) -> fmt::Result {
        self.text.push_str(if part == "\n" { self.line_end } else { part });
        if self.text.len() <= limits::SOURCE_BYTES { Ok(()) } else { Err(fmt::Error) }
    }
}

struct Printer<'a> {
    arena: &'a Arena<'a>,
    layout: &'a Layout<'a>,
    /// Those not yet printed.
    comments: &'a [Extent],
    newline: Doc<'a>,
    soft: Doc<'a>,
    line: Doc<'a>,
}

impl<'a> Printer<'a> {
    fn new(arena: &'a Arena<'a>, layout: &'a Layout<'a>, comments: &'a [Extent]) -> Self {
        let shared = |doc: Doc<'a>| DocBuilder(arena, doc.into_doc().into());
        // `pretty` indents a line as the piece after the break, so an empty piece goes with it.
        let newline = shared(arena.hardline().append(weightless(arena, "")));
        let soft = shared(newline.clone().flat_alt(arena.nil()));
        let line = shared(newline.clone().flat_alt(" "));
        Printer { arena, layout, comments, newline, soft, line }
    }

    /// Builds from the end, so that `pretty` finds the start of any part in constant time.
    fn document(mut self, mut regions: Vec<Region>) -> Doc<'a> {
        let mut open: Vec<(Region, Doc)> = Vec::new();
        let mut doc = self.arena.nil();
        for slot in (0..=2 * self.layout.tokens.len()).rev() {
            while let Some(region) = regions.pop_if(|region| region.slots.end > slot) {
                open.push((region, std::mem::replace(&mut doc, self.arena.nil())));
            }
            doc = if slot % 2 == 0 { self.gap(slot / 2) } else { self.token(slot / 2) }.append(doc);
            while let Some((region, rest)) = open.pop_if(|(it, _)| it.slots.start == slot) {
                doc = match region.style {
                    Style::Group => doc.group().append(rest),
                    Style::Indent => doc.nest(INDENT).append(rest),
                };
            }
        }
        doc
    }

    fn token(&self, number: usize) -> Doc<'a> {
        self.arena.text(&self.layout.text[self.layout.tokens[number].at.range()])
    }

    /// The white space and comments before a token, or before the end.
    fn gap(&mut self, number: usize) -> Doc<'a> {
        let Layout { text, tokens, gaps, .. } = self.layout;
        let (left, right) = (tokens[..number].last(), tokens.get(number));
        let start = left.map_or(0, |token| token.at.end);
        let end = right.map_or(text.len(), |token| token.at.range().start);
        let here = self.comments.iter().rev().take_while(|at| at.start >= start).count();
        let (earlier, here) = self.comments.split_at(self.comments.len() - here);
        self.comments = earlier;

        let place = Seam {
            gap: gaps[number],
            left: left.map(|token| token.kind),
            right: right.map(|token| token.kind),
        };
        let between = Between::read(text, start as usize..end, here, !place.ends_something());
        let breaks = matches!(place.gap, Gap::Hard | Gap::Blank)
            || !between.alone.is_empty()
            || between.trailing.iter().any(|it| !it.is_inline() || !place.ends_something());
        let doc =
            if breaks { self.broken(&place, &between) } else { self.joined(&place, &between) };
        between.leading.iter().fold(doc, |doc, comment| doc.append(comment.text).append(" "))
    }

    /// A gap in which nothing needs the line to end.
    fn joined(&self, place: &Seam, between: &Between<'a>) -> Doc<'a> {
        let comments = between.trailing.iter().map(|it| self.arena.text(" ").append(it.text));
        let hugs = matches!(place.left, Some(Kind::OpenParen | Kind::OpenBracket));
        self.arena.concat(comments).append(match place.gap {
            Gap::Tight if hugs || between.leading.is_empty() => self.arena.nil(),
            Gap::Tight | Gap::Space => self.arena.text(" "),
            Gap::Soft => self.soft.clone(),
            Gap::Line | Gap::Hard | Gap::Blank => self.line.clone(),
        })
    }

    /// A gap that ends the line. Its comments count for no width, so they never make code wrap.
    fn broken(&self, place: &Seam, between: &Between<'a>) -> Doc<'a> {
        let comment = |it: &Comment<'a>| weightless(self.arena, it.text);
        let space = || weightless(self.arena, " ");
        let trailing = self.arena.concat(between.trailing.iter().map(|it| space() + comment(it)));

        let mut distances: Vec<Distance> = between.alone.iter().map(|it| it.before).collect();
        distances.push(between.distance);
        place.adjust(&mut distances);
        let mut separators = distances.into_iter().enumerate().map(|(at, it)| match it {
            _ if at == 0 && place.left.is_none() => self.arena.nil(),
            Distance::SameLine => space(),
            Distance::NextLine => self.newline.clone(),
            Distance::Apart => weightless(self.arena, "\n") + self.newline.clone(),
        });
        let alone = between.alone.iter().zip(&mut separators).map(|(it, gap)| gap + comment(it));
        let alone = self.arena.concat(alone);
        let last = self.arena.concat(separators);
        match place.right {
            Some(right) if closes(right) => trailing + alone.nest(INDENT) + last,
            _ if place.continues() => trailing + (alone + last).nest(INDENT),
            _ => trailing + alone + last,
        }
    }
}

/// A gap, and the tokens on its sides.
struct Seam {
    gap: Gap,
    left: Option<Kind>,
    right: Option<Kind>,
}

impl Seam {
    /// Whether a comment here is about what stands before it.
    fn ends_something(&self) -> bool {
        use Kind::{Comma, Semicolon};
        self.right.is_none_or(|kind| closes(kind) || matches!(kind, Comma | Semicolon))
    }

    /// Whether only a comment ends the line here, in the middle of a phrase.
    fn continues(&self) -> bool {
        matches!(self.gap, Gap::Tight | Gap::Space)
            && self.left != Some(Kind::CloseBrace)
            && self.right != Some(Kind::OpenBrace)
    }

    /// Corrects the distances before each lone comment and, last, before the token. Empty lines
    /// stand only between statements, declarations and their comments.
    fn adjust(&self, distances: &mut [Distance]) {
        let last = distances.len() - 1;
        for (at, distance) in distances.iter_mut().enumerate() {
            let edge = (at == 0 && self.left == Some(Kind::OpenBrace))
                || (at == last && matches!(self.right, None | Some(Kind::CloseBrace)));
            let inside = self.left.is_some_and(|left| !left.is_boundary());
            let ends_line = match distance {
                Distance::SameLine => at == 0 || at == last,
                Distance::NextLine => true,
                Distance::Apart => edge || inside,
            };
            if ends_line {
                *distance = Distance::NextLine;
            }
        }
        let wants_empty_line = self.gap == Gap::Blank && self.right.is_some();
        if wants_empty_line && !distances.contains(&Distance::Apart) {
            distances[0] = Distance::Apart;
        }
    }
}

/// Text that takes no room when `pretty` decides what fits.
fn weightless<'a>(arena: &'a Arena<'a>, text: &'a str) -> Doc<'a> {
    let text = arena.alloc(pretty::Doc::BorrowedText(text));
    DocBuilder(arena, pretty::Doc::RenderLen(0, text).into())
}
