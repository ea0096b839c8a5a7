//! What the server offers, and which module answers each request.

use super::client::{APPLY_EDIT, Actions, Client};
use super::files::Kind;
use super::rename::{self, Uses};
use super::text::Lines;
use super::view::View;
use super::workspace::Found;
use super::workspace::path_of;
use super::{Refusal, Server, colours, complete, fixes, hover, outline};
use crate::resolve::names::Mention;
use lsp_server::{ErrorCode, Request};
use lsp_types::request::{self as asks, Request as _};
use lsp_types::{
    CodeActionKind, InlayHintParams, MessageType, Range, ReferenceParams, RenameParams,
    TextDocumentIdentifier, TextDocumentPositionParams, TextDocumentSyncKind, TextEdit,
    WorkspaceEdit,
};
use serde::Deserialize;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use strandc_runtime::ir::Span;

pub(super) fn capabilities(client: &Client) -> Value {
    let mut all = json!({
        "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::INCREMENTAL },
        "hoverProvider": true,
        "definitionProvider": true,
        "referencesProvider": true,
        "documentHighlightProvider": true,
        "renameProvider": true,
        "completionProvider": {},
        "documentSymbolProvider": true,
        "semanticTokensProvider": { "legend": colours::legend(), "full": true },
        "inlayHintProvider": true,
        "documentFormattingProvider": true,
        "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
    });
    if client.prepares_renames() {
        all["renameProvider"] = json!({ "prepareProvider": true });
    }
    all["codeActionProvider"] = match client.takes_actions() {
        Actions::Literals => json!({ "codeActionKinds": [CodeActionKind::QUICKFIX] }),
        Actions::Commands => {
            all["executeCommandProvider"] = json!({ "commands": [APPLY_EDIT] });
            true.into()
        }
        Actions::None => false.into(),
    };
    all
}

pub(super) enum Answer {
    Now(Value),
    /// It needs what the job of the program with this root has not found yet.
    Later(PathBuf),
}

/// A request about one of our files.
struct Asked<'a> {
    params: &'a Value,
    document: TextDocumentIdentifier,
    path: PathBuf,
    root: PathBuf,
}

type Handler = fn(&mut Server, &Asked<'_>) -> Result<Answer, Refusal>;

fn now(result: impl serde::Serialize) -> Result<Answer, Refusal> {
    Ok(Answer::Now(json!(result)))
}

impl Server {
    pub(super) fn answer(&mut self, request: &Request) -> Result<Answer, Refusal> {
        let handler: Handler = match &*request.method {
            asks::HoverRequest::METHOD => Server::hover,
            asks::GotoDefinition::METHOD => Server::definition,
            asks::References::METHOD => Server::references,
            asks::DocumentHighlightRequest::METHOD => Server::highlights,
            asks::PrepareRenameRequest::METHOD => Server::prepare_rename,
            asks::Rename::METHOD => Server::rename,
            asks::Completion::METHOD => Server::completion,
            asks::DocumentSymbolRequest::METHOD => Server::symbols,
            asks::SemanticTokensFullRequest::METHOD => Server::colours,
            asks::InlayHintRequest::METHOD => Server::hints,
            asks::CodeActionRequest::METHOD => Server::actions,
            asks::Formatting::METHOD => Server::format,
            asks::ExecuteCommand::METHOD => return self.execute(&request.params),
            other => {
                return Err(Refusal(
                    ErrorCode::MethodNotFound,
                    format!("there is no method `{other}`"),
                ));
            }
        };
        let params = &request.params;
        let document = TextDocumentIdentifier::deserialize(&params["textDocument"])?;
        if self.files.require(&document.uri)?.kind == Kind::Protobuf {
            return now(());
        }
        let path = path_of(&document.uri);
        let root = self.programs.root_of(&path, &self.files).to_owned();
        handler(self, &Asked { params, document, path, root })
    }

    fn execute(&mut self, params: &Value) -> Result<Answer, Refusal> {
        if params["command"] != APPLY_EDIT || self.client.takes_actions() != Actions::Commands {
            let why = format!("there is no command {}", params["command"]);
            return Err(Refusal(ErrorCode::InvalidParams, why));
        }
        let edit = WorkspaceEdit::deserialize(&params["arguments"][0])?;
        self.ask(asks::ApplyWorkspaceEdit::METHOD, json!({ "edit": edit }));
        now(())
    }

    fn hover(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let (view, point) = self.cursor(asked)?;
        let verdict = self.programs.report(&asked.root).and_then(|it| it.verdict.as_ref());
        now(hover::hover(&view, point, verdict, self.client.hover_format()))
    }

    fn definition(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let (view, point) = self.cursor(asked)?;
        now(view.definition(point))
    }

    fn highlights(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let (view, point) = self.cursor(asked)?;
        now(view.highlights(point))
    }

    fn references(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let context = ReferenceParams::deserialize(asked.params)?.context;
        let (view, point) = self.cursor(asked)?;
        let uses = view.mention_at(point).map(|it| self.uses(&view, it));
        now(uses.map(|it| it.locations(context.include_declaration)))
    }

    fn prepare_rename(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let (view, point) = self.cursor(asked)?;
        now(rename::prepare(&view, point)?.1)
    }

    fn rename(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let name = RenameParams::deserialize(asked.params)?.new_name;
        // Not every client tells of changes on the disk, and these edits must fit it.
        self.view = None;
        let (view, point) = self.cursor(asked)?;
        let uses = self.uses(&view, rename::prepare(&view, point)?.0);
        let edit = uses.rename(&name, &self.files)?;
        if let Some(doubt) = uses.doubt(&self.files) {
            self.tell(MessageType::WARNING, doubt);
        }
        now(edit)
    }

    fn completion(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let position = TextDocumentPositionParams::deserialize(asked.params)?.position;
        let buffer = self.files.require(&asked.document.uri)?;
        now(self.client.completions(complete::items(&asked.root, &self.files, buffer, position)))
    }

    fn symbols(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let (view, file) = self.file(asked);
        let tree = outline::symbols(view.texts.file(file), view.texts.lines(file));
        now(self.client.symbols(tree, &asked.document.uri))
    }

    fn colours(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let (view, file) = self.file(asked);
        now(colours::tokens(&view, file))
    }

    fn hints(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let range = InlayHintParams::deserialize(asked.params)?.range;
        if !self.programs.is_done(&asked.root) {
            return Ok(Answer::Later(asked.root.clone()));
        }
        let (view, file) = self.file(asked);
        now(hover::hints(&view, file, range, self.programs.report(&asked.root)))
    }

    fn actions(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let range = Range::deserialize(&asked.params["range"])?;
        // The empty kind is the root of all kinds.
        let covers_fixes = |kind: &Value| kind == "quickfix" || kind == "";
        if asked.params["context"]["only"].as_array().is_some_and(|it| !it.iter().any(covers_fixes))
        {
            return now(());
        }
        if !self.programs.is_shown(&asked.root) {
            return Ok(Answer::Later(asked.root.clone()));
        }
        let report = self.programs.report(&asked.root);
        let actions =
            report.and_then(|it| Some(fixes::actions(it, it.texts.id(&asked.path)?, range)));
        now(actions.map(|actions| self.client.actions(actions)))
    }

    /// A file with syntax errors stays as it is.
    fn format(&mut self, asked: &Asked<'_>) -> Result<Answer, Refusal> {
        let text = &self.files.require(&asked.document.uri)?.text;
        let edit = |new| TextEdit::new(Lines::new(text).range(0..text.len()), new);
        let formatted = crate::format::format(text).ok();
        now(formatted.map(|new| Vec::from_iter((new != *text).then(|| edit(new)))))
    }

    fn view(&mut self, root: &Path) -> Rc<View> {
        let kept = self.view.take().filter(|view| view.texts.id(root) == Some(0));
        self.view.insert(kept.unwrap_or_else(|| Rc::new(View::new(root, &self.files)))).clone()
    }

    /// The view of the file's program, and the file's number in it.
    fn file(&mut self, asked: &Asked<'_>) -> (Rc<View>, u32) {
        let view = self.view(&asked.root);
        match view.texts.id(&asked.path) {
            Some(file) => (view, file),
            // The last edit took its `include` away.
            None => (self.view(&asked.path), 0),
        }
    }

    fn cursor(&mut self, asked: &Asked<'_>) -> Result<(Rc<View>, Span), Refusal> {
        let position = TextDocumentPositionParams::deserialize(asked.params)?.position;
        let (view, file) = self.file(asked);
        let point = view.texts.point(file, position);
        Ok((view, point))
    }

    fn uses(&self, view: &Rc<View>, mention: &Mention) -> Uses {
        let root = view.texts.path(0);
        let Found { paths: mut roots, unfinished } = self.files.includers(view.texts.paths());
        // An included file may be a protocol too.
        roots
            .extend(view.texts.paths().filter(|it| self.files.is_protocol(it)).map(Path::to_owned));
        let others = roots.iter().filter(|it| *it != root).map(|it| View::new(it, &self.files));
        Uses::of(view, mention, others.collect(), unfinished)
    }
}
