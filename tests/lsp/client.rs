//! A client that talks to the real binary. It shares no code with the server.

use serde_json::{Value, json};
use std::collections::{HashMap, VecDeque};
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;
use tempfile::TempDir;

/// Only a server that hangs takes this long.
const TIMEOUT: Duration = Duration::from_secs(120);

pub struct Client {
    pub server: Child,
    pub folder: TempDir,
    /// The text and version of each open file, by its name in the folder.
    pub buffers: HashMap<String, (String, i64)>,
    /// What has come and has not been asked for yet.
    pub backlog: VecDeque<Value>,
    inbox: Receiver<Value>,
    last_id: i64,
}

impl Client {
    /// A server that has not been sent anything.
    pub fn spawn(options: &[&str]) -> Client {
        let mut command = Command::new(env!("CARGO_BIN_EXE_strandc"));
        command.arg("lsp").args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, inbox) = channel();
        std::thread::spawn(move || {
            let mut header = String::new();
            while output.read_line(&mut header).unwrap() > 0 {
                let length = header.strip_prefix("Content-Length: ").unwrap().trim();
                let mut body = vec![0; length.parse::<usize>().unwrap() + "\r\n".len()];
                output.read_exact(&mut body).unwrap();
                sender.send(serde_json::from_slice(&body).unwrap()).ok();
                header.clear();
            }
        });
        let folder = tempfile::Builder::new().prefix("lsp").tempdir().unwrap();
        let (buffers, backlog) = Default::default();
        Client { server, folder, buffers, backlog, inbox, last_id: 0 }
    }

    /// A server whose workspace is an empty folder, for a client that can do all that it uses.
    pub fn start(options: &[&str]) -> Client {
        let capabilities = json!({ "textDocument": {
            "hover": { "contentFormat": ["markdown", "plaintext"] },
            "rename": { "prepareSupport": true },
            "codeAction": {
                "codeActionLiteralSupport": { "codeActionKind": { "valueSet": ["quickfix"] } },
                "isPreferredSupport": true,
            },
            "documentSymbol": {
                "hierarchicalDocumentSymbolSupport": true,
                "symbolKind": { "valueSet": Vec::from_iter(1..=26) },
            },
            "completion": { "completionItemKind": { "valueSet": Vec::from_iter(1..=25) } },
            "publishDiagnostics": { "relatedInformation": true, "tagSupport": { "valueSet": [1, 2] } },
        } });
        let mut client = Client::spawn(options);
        client.initialize(json!({ "capabilities": capabilities, "rootUri": client.uri("") }));
        client
    }

    /// Gives the server's capabilities.
    pub fn initialize(&mut self, params: Value) -> Value {
        let mut answer = self.call("initialize", params);
        assert_eq!(answer["result"]["serverInfo"]["name"], "strandc", "{answer}");
        self.notify("initialized", json!({}));
        answer["result"]["capabilities"].take()
    }

    pub fn uri(&self, name: &str) -> String {
        lsp_types::Url::from_file_path(self.folder.path().join(name)).unwrap().into()
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn frame(&mut self, body: &[u8]) {
        self.write(&[format!("Content-Length: {}\r\n\r\n", body.len()).as_bytes(), body].concat());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        let message = json!({ "jsonrpc": "2.0", "method": method, "params": params });
        self.frame(message.to_string().as_bytes());
    }

    /// Sends a request, and gives its id.
    pub fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.last_id += 1;
        let message =
            json!({ "jsonrpc": "2.0", "id": self.last_id, "method": method, "params": params });
        self.frame(message.to_string().as_bytes());
        self.last_id
    }

    pub fn answer(&mut self, id: i64) -> Value {
        self.wait(|message| message["id"] == id && message["method"].is_null())
    }

    /// The whole response to a request.
    pub fn call(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        self.answer(id)
    }

    pub fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.backlog.iter().position(&wanted) {
            return self.backlog.remove(index).unwrap();
        }
        loop {
            match self.inbox.recv_timeout(TIMEOUT) {
                Ok(message) if wanted(&message) => return message,
                Ok(message) => self.backlog.push_back(message),
                Err(error) => panic!("{error}, after {:#?}", self.backlog),
            }
        }
    }

    /// Opens a file, or replaces its text.
    pub fn set(&mut self, name: &str, text: &str) {
        let (uri, version) = (self.uri(name), self.buffers.get(name).map_or(1, |it| it.1 + 1));
        self.buffers.insert(name.to_owned(), (text.to_owned(), version));
        if version == 1 {
            let document =
                json!({ "uri": uri, "languageId": "strand", "version": 1, "text": text });
            self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        } else {
            let document = json!({ "uri": uri, "version": version });
            let params = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
            self.notify("textDocument/didChange", params);
        }
    }

    /// The first diagnostics for the present version of a file that are as `wanted`.
    pub fn published(&mut self, name: &str, wanted: impl Fn(&[Value]) -> bool) -> Vec<Value> {
        let (uri, version) = (self.uri(name), json!(self.buffers.get(name).map(|it| it.1)));
        let mut message = self.wait(|message| {
            let params = &message["params"];
            params["uri"] == uri
                && params["version"] == version
                && params["diagnostics"].as_array().is_some_and(|all| wanted(all))
        });
        std::mem::take(message["params"]["diagnostics"].as_array_mut().unwrap())
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.kill().ok();
        self.server.wait().ok();
    }
}
