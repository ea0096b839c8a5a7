//! The language server.
//!
//! One loop owns the editor's [`files`] and answers [`requests`] from a [`view`], which costs one
//! pass over the text. What may be slow, unrolling and searching, is a [`job`] on another thread.
//! [`programs`] starts and cancels the jobs, and says which [`diagnostics`] to show. Every answer is
//! cut down to what the [`client`] can do.
#![allow(clippy::disallowed_types)]

mod client;
mod colours;
mod complete;
mod diagnostics;
mod files;
mod fixes;
mod hover;
mod job;
mod outline;
mod programs;
mod rename;
mod requests;
mod text;
mod transport;
mod utf16;
mod view;
mod workspace;

use client::Client;
use files::Files;
use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use lsp_types::notification::{self as notice, Notification as _};
use lsp_types::request::{RegisterCapability, Request as _};
use lsp_types::{MessageType, ShowMessageParams};
use programs::Programs;
use requests::Answer;
use serde_json::{Value, from_value, json};
use std::io::{self, BufRead, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Instant;
use transport::Malformed;
use view::View;
use workspace::Workspace;

/// Serves one client, and tells whether it asked for a shutdown before it left.
pub(crate) fn serve(
    mut input: impl BufRead + Send + 'static,
    output: &mut dyn Write,
    budget: u64,
) -> io::Result<bool> {
    let (events, inbox) = mpsc::channel();
    let programs = Programs::new(events.clone(), budget);
    std::thread::Builder::new().spawn(move || {
        while let Ok(Some(message)) = transport::read(&mut input) {
            events.send(Event::Client(message)).ok();
        }
        events.send(Event::Closed).ok();
    })?;
    let mut server = Server::new(programs);
    loop {
        let event = match server.programs.deadline() {
            Some(deadline) => {
                inbox.recv_timeout(deadline.saturating_duration_since(Instant::now()))
            }
            None => inbox.recv().map_err(RecvTimeoutError::from),
        };
        match event {
            Ok(Event::Client(Ok(Message::Notification(it)))) if it.method == "exit" => break,
            Ok(Event::Closed) | Err(RecvTimeoutError::Disconnected) => break,
            Ok(Event::Client(Ok(message))) => server.receive(message),
            Ok(Event::Client(Err(malformed))) => malformed.answer(output)?,
            Ok(Event::Job(root, progress)) => server.progress(&root, progress),
            Err(RecvTimeoutError::Timeout) => {}
        }
        server.settle(output)?;
    }
    Ok(server.phase == Phase::ShutDown)
}

enum Event {
    Client(Result<Message, Malformed>),
    Closed,
    Job(PathBuf, job::Progress),
}

#[derive(PartialEq)]
enum Phase {
    New,
    Serving,
    ShutDown,
}

struct Server {
    phase: Phase,
    files: Files,
    programs: Programs,
    /// The last one that a request needed, until any file changes.
    view: Option<Rc<View>>,
    /// The requests that wait for a job, with the root of its program.
    waiting: Vec<(PathBuf, Request)>,
    client: Rc<Client>,
    /// How many requests the client has been sent.
    asked: u64,
    /// What is still to be written to the client.
    out: Vec<Message>,
}

/// Why a request gets no result.
struct Refusal(ErrorCode, String);

impl From<serde_json::Error> for Refusal {
    fn from(error: serde_json::Error) -> Refusal {
        Refusal(ErrorCode::InvalidParams, format!("the parameters are not valid: {error}"))
    }
}

impl Server {
    fn new(programs: Programs) -> Server {
        Server {
            phase: Phase::New,
            files: Files::default(),
            programs,
            view: None,
            waiting: Vec::new(),
            client: Rc::default(),
            asked: 0,
            out: Vec::new(),
        }
    }

    fn receive(&mut self, message: Message) {
        match message {
            Message::Request(request) => self.request(request),
            Message::Notification(Notification { method, params })
                if self.phase == Phase::Serving =>
            {
                if let Err(Refusal(_, why)) = guarded(|| self.notification(&method, params)) {
                    self.complain(format!("`{method}` is ignored: {why}"));
                }
            }
            _ => {}
        }
    }

    fn request(&mut self, request: Request) {
        self.respond(request, Server::dispatch);
    }

    fn dispatch(&mut self, request: &Request) -> Result<Answer, Refusal> {
        let refuse = |code, why: &str| Err(Refusal(code, why.to_owned()));
        match (&self.phase, &*request.method) {
            (Phase::New, "initialize") => self.initialize(&request.params),
            (Phase::New, _) => refuse(ErrorCode::ServerNotInitialized, "send `initialize` first"),
            (Phase::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server is shut down"),
            (_, "initialize") => refuse(ErrorCode::InvalidRequest, "the server is running already"),
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.give_up(ErrorCode::RequestCanceled, |_, _, _| true);
                Ok(Answer::Now(Value::Null))
            }
            _ => self.answer(request),
        }
    }

    /// Responds with what `work` makes of a request, even if that is a panic.
    fn respond(
        &mut self,
        request: Request,
        work: fn(&mut Server, &Request) -> Result<Answer, Refusal>,
    ) {
        match guarded(|| work(self, &request)) {
            Ok(Answer::Now(result)) => self.out.push(Response::new_ok(request.id, result).into()),
            Ok(Answer::Later(root)) => self.waiting.push((root, request)),
            Err(Refusal(code, why)) => {
                self.out.push(Response::new_err(request.id, code as i32, why).into());
            }
        }
    }

    fn initialize(&mut self, params: &Value) -> Result<Answer, Refusal> {
        if !params.is_object() {
            return Err(Refusal(
                ErrorCode::InvalidParams,
                "the parameters are no object".to_owned(),
            ));
        }
        self.phase = Phase::Serving;
        self.files.workspace = Workspace::new(params);
        self.client = Rc::new(Client::new(params["capabilities"].clone()));
        self.programs.client = self.client.clone();
        let info = json!({ "name": "strandc", "version": env!("CARGO_PKG_VERSION") });
        let capabilities = requests::capabilities(&self.client);
        Ok(Answer::Now(json!({ "capabilities": capabilities, "serverInfo": info })))
    }

    /// Sends a request whose answer makes no difference.
    fn ask(&mut self, method: &str, params: Value) {
        self.asked += 1;
        let id = format!("strandc-{}", self.asked);
        self.out.push(Request::new(id.into(), method.to_owned(), params).into());
    }

    /// Asks the client to tell of changes to files that are not open.
    fn watch(&mut self) {
        let params = json!({ "registrations": [{
            "id": "sources",
            "method": notice::DidChangeWatchedFiles::METHOD,
            "registerOptions": { "watchers": [{ "globPattern": "**/*.{proto,strand}" }] },
        }] });
        self.ask(RegisterCapability::METHOD, params);
    }

    fn notification(&mut self, method: &str, params: Value) -> Result<(), Refusal> {
        let changed = match method {
            notice::DidOpenTextDocument::METHOD => {
                let path = self.files.open(from_value(params)?);
                self.programs.find_host(&path, &self.files);
                vec![path]
            }
            notice::DidChangeTextDocument::METHOD => vec![self.files.change(from_value(params)?)?],
            notice::DidCloseTextDocument::METHOD => vec![self.files.close(from_value(params)?)],
            notice::DidChangeWatchedFiles::METHOD => self.files.on_disk(from_value(params)?),
            notice::DidChangeWorkspaceFolders::METHOD => {
                self.files.workspace.change(&params);
                for path in self.files.ours() {
                    self.programs.find_host(path, &self.files);
                }
                Vec::new()
            }
            notice::Initialized::METHOD if self.client.watches_files() => {
                self.watch();
                return Ok(());
            }
            notice::Cancel::METHOD => {
                let id: RequestId = from_value(params["id"].clone())?;
                self.give_up(ErrorCode::RequestCanceled, |_, _, request| request.id == id);
                return Ok(());
            }
            _ => return Ok(()),
        };
        changed.iter().for_each(|path| self.programs.outdate(path, &self.files));
        self.view = None;
        self.give_up(ErrorCode::ContentModified, |programs, root, _| programs.is_outdated(root));
        Ok(())
    }

    fn progress(&mut self, root: &Path, progress: job::Progress) {
        if let job::Progress::Failed = progress {
            self.complain(format!("strandc failed on `{}`; this is a bug", root.display()));
        }
        self.programs.advance(root, progress);
    }

    /// Starts the work and sends the news that the last event calls for.
    fn settle(&mut self, output: &mut dyn Write) -> io::Result<()> {
        for params in self.programs.settle(&self.files) {
            transport::notify(output, notice::PublishDiagnostics::METHOD, params)?;
        }
        if self.programs.take_refresh(&self.files) && self.phase == Phase::Serving {
            self.client.refreshes().iter().for_each(|method| self.ask(method, Value::Null));
        }
        std::mem::take(&mut self.waiting).into_iter().for_each(|(_, it)| self.request(it));
        self.out.drain(..).try_for_each(|message| message.write(&mut &mut *output))
    }

    /// Ends the waiting requests that `is_over`, given their roots.
    fn give_up(&mut self, code: ErrorCode, is_over: impl Fn(&Programs, &Path, &Request) -> bool) {
        let over = self.waiting.extract_if(.., |(root, it)| is_over(&self.programs, root, it));
        let why = "the answer is no longer wanted";
        self.out
            .extend(over.map(|(_, it)| Response::new_err(it.id, code as i32, why.into()).into()));
    }

    fn complain(&mut self, message: String) {
        self.tell(MessageType::ERROR, message);
    }

    fn tell(&mut self, typ: MessageType, message: String) {
        let params = ShowMessageParams { typ, message };
        self.out.push(Notification::new(notice::ShowMessage::METHOD.to_owned(), params).into());
    }
}

/// Lets a panic end `work` alone.
fn guarded<T>(work: impl FnOnce() -> Result<T, Refusal>) -> Result<T, Refusal> {
    let bug = || Refusal(ErrorCode::InternalError, "strandc failed; this is a bug".to_owned());
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(bug()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_ends_only_its_request() {
        let mut server = Server::new(Programs::new(mpsc::channel().0, 0));
        let request =
            |id: i32, method: &str, params| Request::new(id.into(), method.into(), params);
        server.request(request(1, "initialize", json!({ "capabilities": {} })));
        server.respond(request(2, "textDocument/hover", Value::Null), |_, _| panic!("a bug"));
        server.request(request(3, "shutdown", Value::Null));
        let sent = json!(server.out);
        let outcomes = [0, 1, 2].map(|at| json!([sent[at]["id"], sent[at]["error"]["code"]]));
        // JSON-RPC's code for an internal error.
        assert_eq!(json!(outcomes), json!([[1, null], [2, -32603], [3, null]]));
    }
}
