//! Hovers and inlay hints: what a name is, and what the compiler makes of agents and threads.

use super::job::{Forms, family};
use super::job::{Report, Verdict};
use super::text::touches;
use super::view::View;
use crate::base::diagnostic::{Code, Diagnostic};
use crate::base::render::tidy;
use crate::lower::preview::Preview;
use crate::resolve::names::{Entity, Kind};
use crate::syntax::token::{self, lex};
use lsp_types::{
    Hover, HoverContents, InlayHint, InlayHintLabel, InlayHintTooltip, MarkupContent, MarkupKind,
    Range,
};
use strandc_runtime::ir::Span;
use strandc_runtime::theory::Primitive;

/// The most threads shown for one agent or role.
const THREADS: usize = 4;

impl Forms {
    fn label(self) -> String {
        let doubt = if self.is_least { "" } else { "?" };
        match self.lowest == self.highest {
            true => format!("{}{doubt}", self.highest),
            false => format!("{} to {}{doubt}", self.lowest, self.highest),
        }
    }

    fn meaning(self) -> String {
        let mut text = format!("{}.", crate::pipeline::meaning(self.highest));
        if self.lowest < self.highest {
            text += &format!(" Some of these agents are {}.", self.lowest);
        }
        if !self.is_least {
            text += " A simpler form may be exact too, but that is not proved.";
        }
        text
    }
}

/// `verdict` is missing while a search runs, and if the program has errors.
pub(super) fn hover(
    view: &View,
    point: Span,
    verdict: Option<&Verdict>,
    format: MarkupKind,
) -> Option<Hover> {
    let is_markdown = format == MarkupKind::Markdown;
    let code = |language: &str, text: &str| match is_markdown {
        true => format!("```{language}\n{text}\n```"),
        false => text.to_owned(),
    };
    let mention = view.mention_at(point);
    let entity = mention.map(|it| view.entity(it));
    let mut parts = Vec::new();
    if let Some((mention, entity)) = mention.zip(entity) {
        parts.push(code(
            "strand",
            &tidy(&match &mention.ty {
                Some(ty) => format!("{}: {ty}", entity.name),
                None => entity.signature.clone(),
            }),
        ));
        parts.extend(documentation(view, entity));
        let forms = verdict.and_then(|it| it.forms.get(&*entity.name));
        let forms = forms.filter(|_| entity.kind == Kind::Agent);
        let bold = if is_markdown { "**" } else { "" };
        parts.extend(forms.map(|it| format!("{bold}{}{bold}: {}", it.highest, it.meaning())));
    }
    let all = verdict.map_or(&[][..], |it| &it.threads);
    let is_here = |thread: &Preview| touches(thread.span, point);
    let in_run = all.iter().any(is_here);
    let is_shown = |thread: &&Preview| match entity.map(|it| (it.kind, &it.name)) {
        Some((Kind::Agent, name)) => family(&thread.agent) == &**name,
        Some((Kind::Role, name)) if !in_run => thread.role.as_ref() == Some(name),
        Some((Kind::Role, _)) | None => is_here(thread),
        Some(_) => false,
    };
    let threads: Vec<_> = all.iter().filter(is_shown).collect();
    parts.extend(threads.iter().take(THREADS).map(|it| code("text", &it.text)));
    if threads.len() > THREADS {
        parts.push(format!("Threads not shown: {}", threads.len() - THREADS));
    }
    let is_proof = |it: &&Diagnostic| {
        matches!(it.code, Code::IdleGuard | Code::DeadBranch | Code::AttackOnly)
            && it.span().is_some_and(|span| touches(span, point))
    };
    let proofs: Vec<_> = verdict.iter().flat_map(|it| &it.diagnostics).filter(is_proof).collect();
    parts.extend(proofs.iter().map(|it| code("text", &tidy(&it.message))));
    let statement = proofs.first().and_then(|it| it.span());
    let at = mention.map(|it| it.at).or(statement).or(threads.first().map(|it| it.span))?;
    Some(Hover {
        contents: HoverContents::Markup(MarkupContent { kind: format, value: parts.join("\n\n") }),
        range: view.texts.range(at),
    })
}

/// The comment that ends the line of a declaration, or else those right above it.
fn documentation(view: &View, entity: &Entity) -> Option<String> {
    let Some(at) = entity.at else { return built_in(&entity.name).map(str::to_owned) };
    let file = view.texts.file(at.file);
    let name = view.texts.sources.range(at)?;
    let mut above: Vec<&str> = Vec::new();
    // The last line of the previous token, and whether the declaration has begun.
    let (mut line, mut has_begun) = (0, false);
    for token in lex(file.text()) {
        let (span, text) = (file.span(token.at), file.slice(token.at));
        let is_comment = token.kind == token::Kind::Comment;
        if token.at.start as usize >= name.end {
            match span.line == at.line {
                true if is_comment => return Some(unframed(text)),
                true => continue,
                false => break,
            }
        }
        if !has_begun && span.line > line + 1 {
            above.clear();
        }
        if is_comment {
            above.extend((!has_begun && span.line > line).then_some(text));
        } else if token.kind.is_boundary() {
            above.clear();
            has_begun = false;
        } else {
            has_begun = true;
        }
        line = span.end_line;
    }
    // What stands above a role is not about its parameters.
    let is_own = entity.kind != Kind::Variable && !above.is_empty();
    is_own.then(|| above.into_iter().map(unframed).collect::<Vec<_>>().join("\n"))
}

fn unframed(comment: &str) -> String {
    match comment.strip_prefix("/*").and_then(|it| it.strip_suffix("*/")) {
        Some(inside) => {
            let lines = inside.lines().map(|it| it.trim().trim_start_matches('*').trim_start());
            lines.collect::<Vec<_>>().join("\n").trim().to_owned()
        }
        None => comment.trim_start_matches('/').trim().to_owned(),
    }
}

fn built_in(name: &str) -> Option<&'static str> {
    Some(match name {
        "AKey" => "A key that is one of a pair.",
        "SKey" => "A key that is its own inverse.",
        "Msg" => "Any value.",
        "Int" => "An integer of 64 bits, with a sign.",
        _ => Primitive::named(name)?.about,
    })
}

/// The form after the name of each agent that is declared in `range` of a file.
pub(super) fn hints(
    view: &View,
    file: u32,
    range: Range,
    report: Option<&Report>,
) -> Vec<InlayHint> {
    let Some(verdict) = report.and_then(|it| it.verdict.as_ref()) else { return Vec::new() };
    let text = view.texts.file(file).text();
    let hint = |agent: &Entity| {
        let name = view.texts.sources.range(agent.at.filter(|at| at.file == file)?)?;
        let forms = verdict.forms.get(&*agent.name)?;
        let is_own = |kind: token::Kind| !kind.is_boundary() && kind != token::Kind::Comma;
        let head = lex(&text[name.end..]).take_while(|token| is_own(token.kind));
        let last = head.filter(|token| token.kind != token::Kind::Comment).last();
        let end = name.end + last.map_or(0, |token| token.at.end as usize);
        let position = view.texts.lines(file).position(end);
        (range.start..=range.end).contains(&position).then(|| InlayHint {
            position,
            label: InlayHintLabel::String(forms.label()),
            kind: None,
            text_edits: None,
            tooltip: Some(InlayHintTooltip::String(format!(
                "{}: {}",
                forms.highest,
                forms.meaning()
            ))),
            padding_left: Some(true),
            padding_right: None,
            data: None,
        })
    };
    view.names.entities.iter().filter(|it| it.kind == Kind::Agent).filter_map(hint).collect()
}
