//! Quick fixes: puts into the text the changes that the passes have attached to diagnostics.

use super::diagnostics::convert;
use super::job::Report;
use super::text::Texts;
use crate::base::diagnostic::Fix;
use crate::base::source::line_ends;
use crate::syntax::ast::{Block, Item, Node};
use crate::syntax::token::Kind;
use crate::syntax::{File, Parsed, parse};
use lsp_types::{CodeAction, CodeActionKind, Range, TextEdit, WorkspaceEdit};
use std::cell::OnceCell;
use std::collections::HashMap;
use strandc_runtime::ir::{Form, Span};

/// New text for some bytes of a file.
type Edit = (u32, std::ops::Range<usize>, String);

struct Editor<'a> {
    texts: &'a Texts,
    trees: Vec<OnceCell<Parsed>>,
}

/// The fixes for the diagnostics that touch `range` of a file.
pub(super) fn actions(report: &Report, file: u32, range: Range) -> Vec<CodeAction> {
    let texts = &report.texts;
    let editor = Editor { texts, trees: texts.paths().map(|_| OnceCell::new()).collect() };
    let is_touched = |at: &Span| {
        at.file == file
            && texts.range(*at).is_some_and(|it| it.start <= range.end && range.start <= it.end)
    };
    let mut actions: Vec<CodeAction> = Vec::new();
    for diagnostic in report.diagnostics() {
        let Some(at) = diagnostic.span().filter(is_touched) else { continue };
        for (rank, fix) in diagnostic.fixes.iter().enumerate() {
            let Some(mut action) = editor.action(fix, at) else { continue };
            action.is_preferred = (rank == 0 && matches!(fix, Fix::Respell(_))).then_some(true);
            let known = actions.iter().position(|it| it.edit == action.edit).unwrap_or_else(|| {
                actions.push(action);
                actions.len() - 1
            });
            actions[known].diagnostics.get_or_insert_default().push(convert(diagnostic, texts));
        }
    }
    // A plain protocol has no diagnostic to hang this on.
    if report.verdict.as_ref().is_some_and(|it| it.form == Form::Plain)
        && editor.item(0, |it| matches!(it, Item::Expect(_))).is_none()
        && let Some(header) = editor.item(0, |it| matches!(it, Item::Protocol(_)))
        && let Some(at) = Some(texts.file(0).span(header.at)).filter(is_touched)
    {
        actions.extend(editor.action(&Fix::Expect(Form::Plain), at));
    }
    actions
}

impl Editor<'_> {
    fn action(&self, fix: &Fix, at: Span) -> Option<CodeAction> {
        let bytes = self.texts.sources.range(at)?;
        let (title, edits) = match fix {
            Fix::Respell(name) => {
                (format!("Change to `{name}`"), vec![(at.file, bytes, name.clone())])
            }
            Fix::Insert { title, text } => {
                (title.clone(), vec![(at.file, bytes.start..bytes.start, (*text).to_owned())])
            }
            Fix::Declare(text) => (format!("Declare `{text}`"), vec![self.declare(at.file, text)]),
            Fix::Expect(form) => match self.item(0, |it| matches!(it, Item::Expect(_))) {
                Some(old) => {
                    let edit = (0, old.at.range(), format!("expect {form}"));
                    (format!("Change to `expect {form};`"), vec![edit])
                }
                None => {
                    let text = format!("expect {form};");
                    (format!("Add `{text}`"), vec![self.declare(0, &text)])
                }
            },
            Fix::Replicate(threads) => {
                let which = match threads.len() {
                    1 => "the thread".to_owned(),
                    count => format!("{count} threads"),
                };
                let title = format!(
                    "Make {which} `replicated` (changes behaviour: any number of copies run)"
                );
                (title, threads.iter().map(|&it| self.replicate(it)).collect::<Option<_>>()?)
            }
        };
        let mut changes: HashMap<_, Vec<_>> = HashMap::new();
        for (file, bytes, text) in edits {
            let edit = TextEdit::new(self.texts.lines(file).range(bytes), text);
            changes.entry(self.texts.uri(file)?).or_default().push(edit);
        }
        Some(CodeAction {
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            edit: Some(WorkspaceEdit::new(changes)),
            ..CodeAction::default()
        })
    }

    fn tree(&self, file: u32) -> &Parsed {
        self.trees[file as usize].get_or_init(|| parse(self.texts.file(file)))
    }

    /// The last declaration of a file that is as wanted.
    fn item(&self, file: u32, wanted: impl Fn(&Item) -> bool) -> Option<&Node<Item>> {
        self.tree(file).items.iter().rfind(|item| wanted(&item.kind))
    }

    /// Adds a line after the last declaration that has the same keyword, or else after the header.
    fn declare(&self, id: u32, declaration: &str) -> Edit {
        let (file, tree) = (self.texts.file(id), self.tree(id));
        let keyword = declaration.split_inclusive(' ').next().unwrap_or_default();
        let is_alike = |item: &&Node<Item>| {
            !matches!(item.kind, Item::Broken) && file.slice(item.at).starts_with(keyword)
        };
        let header = || self.item(id, |it| matches!(it, Item::Protocol(_) | Item::Expect(_)));
        let Some(previous) = tree.items.iter().rfind(is_alike).or_else(header) else {
            return (id, 0..0, format!("{declaration}{}", line_end(file)));
        };
        let mut rest = tree.tokens.iter().skip_while(|it| it.at.start < previous.at.end).peekable();
        let end = rest.next_if(|it| it.kind == Kind::Semicolon).map_or(previous.at, |it| it.at).end;
        // A comment that ends that line stays with it.
        let after = file.text()[end as usize..].split(['\r', '\n']).next().unwrap_or_default();
        let end = end as usize + if after.trim_start().starts_with("//") { after.len() } else { 0 };
        (id, end..end, format!("{}{declaration}", line_end(file)))
    }

    /// A thread is declared at `thread` or `run`, or at the name of an agent that holds statements.
    fn replicate(&self, at: Span) -> Option<Edit> {
        let (file, bytes) = (self.texts.file(at.file), self.texts.sources.range(at)?);
        let is_it =
            |item: &Item| matches!(item, Item::Agent(it) if it.names[0].0.at.range() == bytes);
        Some(match self.item(at.file, is_it).map(|item| &item.kind) {
            Some(Item::Agent(agent)) => {
                (at.file, agent.body.at.range(), wrapped(file, &agent.body))
            }
            _ => (at.file, bytes.start..bytes.start, "replicated ".to_owned()),
        })
    }
}

/// The block with a replicated thread around what it holds.
fn wrapped(file: File<'_>, body: &Block) -> String {
    let (block, end) = (file.slice(body.at), line_end(file));
    if !block.contains(end) {
        return format!("{{ replicated thread {block} }}");
    }
    let mut lines = block.split(end).skip(1).filter(|line| !line.trim().is_empty());
    let indent = lines.next().map(|line| &line[..line.len() - line.trim_start().len()]);
    let indent = indent.filter(|it| !it.is_empty()).unwrap_or("    ");
    let thread = format!("replicated thread {block}");
    let shift =
        |line: &str| if line.is_empty() { String::new() } else { format!("{indent}{line}") };
    format!("{{{end}{}{end}}}", thread.split(end).map(shift).collect::<Vec<_>>().join(end))
}

/// The file's first line end.
fn line_end(file: File<'_>) -> &str {
    line_ends(file.text()).next().map_or("\n", |end| &file.text()[end])
}
