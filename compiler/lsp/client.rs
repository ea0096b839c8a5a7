//! What the client has said that it can do, and answers cut down to that.
//!
//! Its capabilities are read one by one from the JSON, so that a value from a later version of the
//! protocol costs nothing. One that is missing or malformed has the protocol's default.

use lsp_types::{CodeAction, CompletionItem, Diagnostic, DocumentSymbol, MarkupKind, Url};
use serde_json::{Value, json};

/// The command that stands for a quick fix, for a client that takes no edit in a code action.
pub(super) const APPLY_EDIT: &str = "strandc.applyEdit";

/// The kinds of symbols, and of completions, that every client knows.
const FIRST_KINDS: std::ops::RangeInclusive<u64> = 1..=18;
/// The later kinds that we use, each with an early one in its place. For symbols, an enum member is
/// a constant, a struct a class and an event a field.
const SYMBOL_KINDS: [(u64, u64); 3] = [(22, 14), (23, 5), (24, 8)];
/// An enum member or a constant is a value, a struct a class and an event a field.
const COMPLETION_KINDS: [(u64, u64); 4] = [(20, 12), (21, 12), (22, 7), (23, 5)];

#[derive(Default)]
pub(super) struct Client {
    capabilities: Value,
}

/// How quick fixes reach a client.
#[derive(PartialEq)]
pub(super) enum Actions {
    Literals,
    /// It runs [`APPLY_EDIT`], and is then asked to make the edit.
    Commands,
    None,
}

impl Client {
    pub(super) fn new(capabilities: Value) -> Client {
        Client { capabilities }
    }

    fn get(&self, pointer: &str) -> &Value {
        self.capabilities.pointer(pointer).unwrap_or(&Value::Null)
    }

    fn has(&self, pointer: &str) -> bool {
        *self.get(pointer) == true
    }

    fn list(&self, pointer: &str) -> Option<&Vec<Value>> {
        self.get(pointer).as_array()
    }

    pub(super) fn watches_files(&self) -> bool {
        self.has("/workspace/didChangeWatchedFiles/dynamicRegistration")
    }

    pub(super) fn prepares_renames(&self) -> bool {
        self.has("/textDocument/rename/prepareSupport")
    }

    /// The requests that make it ask again for what it shows in a file that has not changed.
    pub(super) fn refreshes(&self) -> Vec<String> {
        let features = ["inlayHint", "semanticTokens"].into_iter();
        let features = features.filter(|it| self.has(&format!("/workspace/{it}/refreshSupport")));
        features.map(|feature| format!("workspace/{feature}/refresh")).collect()
    }

    /// The format that it likes best, of those that we write.
    pub(super) fn hover_format(&self) -> MarkupKind {
        let mut formats = self.list("/textDocument/hover/contentFormat").into_iter().flatten();
        let known = formats.find_map(|it| serde_json::from_value(it.clone()).ok());
        known.unwrap_or(MarkupKind::PlainText)
    }

    pub(super) fn takes_actions(&self) -> Actions {
        if self.get("/textDocument/codeAction/codeActionLiteralSupport").is_object() {
            Actions::Literals
        } else if self.has("/workspace/applyEdit") {
            Actions::Commands
        } else {
            Actions::None
        }
    }

    pub(super) fn actions(&self, actions: Vec<CodeAction>) -> Vec<Value> {
        let prefers = self.has("/textDocument/codeAction/isPreferredSupport");
        let shown = |mut action: CodeAction| match self.takes_actions() {
            Actions::Literals => {
                action.is_preferred = action.is_preferred.filter(|_| prefers);
                action.diagnostics.iter_mut().flatten().for_each(|it| self.fit(it));
                Some(json!(action))
            }
            Actions::Commands => Some(
                json!({ "title": action.title, "command": APPLY_EDIT, "arguments": [action.edit] }),
            ),
            Actions::None => None,
        };
        actions.into_iter().filter_map(shown).collect()
    }

    /// Drops the tags that it does not know. If it cannot show related places, they become lines of
    /// the message, since a witness is among them.
    pub(super) fn fit(&self, diagnostic: &mut Diagnostic) {
        let known = self.list("/textDocument/publishDiagnostics/tagSupport/valueSet");
        let is_known = |tag: &_| known.is_some_and(|known| known.contains(&json!(tag)));
        diagnostic.tags.take_if(|tags| !tags.iter().all(is_known));
        if !self.has("/textDocument/publishDiagnostics/relatedInformation") {
            for related in diagnostic.related_information.take().into_iter().flatten() {
                let path = super::workspace::path_of(&related.location.uri);
                let (file, line) =
                    (path.file_name().unwrap_or_default(), related.location.range.start.line + 1);
                diagnostic.message += &format!("\n{}:{line}: {}", file.display(), related.message);
            }
        }
    }

    pub(super) fn completions(&self, items: Vec<CompletionItem>) -> Value {
        let mut items = json!(items);
        for item in items.as_array_mut().into_iter().flatten() {
            self.fit_kind(item, "/textDocument/completion/completionItemKind", &COMPLETION_KINDS);
        }
        items
    }

    /// The tree of a file's symbols, or a list in which each names its parent.
    pub(super) fn symbols(&self, tree: Vec<DocumentSymbol>, uri: &Url) -> Value {
        let mut tree = json!(tree);
        self.fit_symbol_kinds(&mut tree);
        if self.has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport") {
            return tree;
        }
        let mut list = Vec::new();
        flatten(&tree, None, uri, &mut list);
        list.into()
    }

    fn fit_symbol_kinds(&self, symbols: &mut Value) {
        for symbol in symbols.as_array_mut().into_iter().flatten() {
            self.fit_kind(symbol, "/textDocument/documentSymbol/symbolKind", &SYMBOL_KINDS);
            symbol.get_mut("children").into_iter().for_each(|it| self.fit_symbol_kinds(it));
        }
    }

    fn fit_kind(&self, item: &mut Value, capability: &str, earlier: &[(u64, u64)]) {
        let Some(kind) = item["kind"].as_u64().filter(|it| !FIRST_KINDS.contains(it)) else {
            return;
        };
        let known = self.get(capability)["valueSet"].as_array();
        if !known.is_some_and(|known| known.contains(&kind.into()))
            && let Some(&(_, other)) = earlier.iter().find(|it| it.0 == kind)
        {
            item["kind"] = other.into();
        }
    }
}

fn flatten(symbols: &Value, parent: Option<&Value>, uri: &Url, list: &mut Vec<Value>) {
    for symbol in symbols.as_array().into_iter().flatten() {
        let location = json!({ "uri": uri, "range": symbol["range"] });
        let mut flat =
            json!({ "name": symbol["name"], "kind": symbol["kind"], "location": location });
        if let Some(parent) = parent {
            flat["containerName"] = parent.clone();
        }
        list.push(flat);
        flatten(&symbol["children"], Some(&symbol["name"]), uri, list);
    }
}
