//! The conversation with an editor.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Duration;

use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use super::buffers::Buffers;
use super::document::Document;
use super::messages::published;
use super::places::{Position, Range, Text};
use super::requests;
use super::transport::Transport;
use crate::cli::memory;
use crate::cli::status::Status;
use crate::control::Signal;
use crate::files::Headers;

/// Scripts are checked once the typing has paused for this long.
const PAUSE: Duration = Duration::from_millis(120);
/// The default limit on memory. The server runs unasked, beside whatever else its user is doing.
const MEMORY_BYTES: usize = 1 << 30;

/// The fields that any of the protocol's messages may have.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Parameters {
    text_document: Identified,
    #[serde(default)]
    position: Position,
    #[serde(default)]
    content_changes: Vec<Edit>,
}

#[derive(Deserialize)]
struct Identified {
    uri: String,
    version: Option<i64>,
    #[serde(default)]
    text: String,
}

#[derive(Deserialize)]
struct Edit {
    range: Option<Range>,
    text: String,
}

struct Server<'a> {
    connection: &'a Connection,
    documents: BTreeMap<String, Document>,
    headers: Headers,
    /// Ends the check under way, when time or memory runs out.
    signal: Signal,
}

/// Serves the editor on the standard streams until it leaves. `max_memory` is in bytes.
pub fn serve(max_memory: Option<usize>) -> Status {
    let signal = Signal::default();
    memory::set_limit(max_memory.or(Some(MEMORY_BYTES.min(memory::default_limit()))), signal.clone());

    let (connection, threads) = Transport::start();
    let capabilities = json!({
        "positionEncoding": "utf-16",
        "textDocumentSync": { "openClose": true, "change": 2, "save": true },
        "completionProvider": { "triggerCharacters": ["(", "\"", "/"] },
        "hoverProvider": true,
        "definitionProvider": true,
        "documentSymbolProvider": true,
    });
    let about = json!({ "name": "repairlog", "version": env!("CARGO_PKG_VERSION") });
    let started = connection.initialize_start().and_then(|(id, _)| {
        connection.initialize_finish(id, json!({ "capabilities": capabilities, "serverInfo": about }))
    });
    if let Err(error) = started {
        eprintln!("error: --lsp is for an editor to start, and got no greeting from one: {error}");
        return Status::Fault;
    }
    let was_shut_down =
        Server { connection: &connection, documents: BTreeMap::new(), headers: Headers::default(), signal }
            .converse();
    drop(connection);
    match threads.join() {
        Ok(()) if was_shut_down => Status::Done,
        // The protocol asks for 1.
        Ok(()) => Status::ExpectFailed,
        Err(error) => {
            eprintln!("error: the editor's message cannot be read: {error}");
            Status::Fault
        }
    }
}

impl Server<'_> {
    /// Says whether the editor asked for the end before it left.
    fn converse(&mut self) -> bool {
        let mut is_shut_down = false;
        loop {
            let stale = self
                .documents
                .values()
                .find(|document| document.is_stale)
                .map(|document| document.uri.clone());
            let wait = if stale.is_some() { PAUSE } else { Duration::MAX };
            match self.connection.receiver.recv_timeout(wait) {
                Ok(Message::Request(Request { id, method, params })) => {
                    let answer = match method.as_str() {
                        _ if is_shut_down => {
                            Err((ErrorCode::InvalidRequest, "the server has been shut down".into()))
                        }
                        "shutdown" => {
                            is_shut_down = true;
                            self.documents.clear();
                            Ok(Value::Null)
                        }
                        _ => catch_unwind(AssertUnwindSafe(|| self.answer(&method, params)))
                            .unwrap_or(Err((ErrorCode::InternalError, "a fault in repairlog".into()))),
                    };
                    self.send(match answer {
                        Ok(result) => Response::new_ok(id, result),
                        Err((code, message)) => Response::new_err(id, code as i32, message),
                    });
                }
                Ok(Message::Notification(notice)) if notice.method == "exit" => return is_shut_down,
                Ok(Message::Notification(notice)) => self.notice(notice),
                Ok(Message::Response(_)) => {}
                Err(error) if error.is_disconnected() => return is_shut_down,
                Err(_) => stale.iter().for_each(|uri| self.refresh(uri)),
            }
        }
    }

    /// An editor that has left is noticed at the next read.
    fn send(&self, message: impl Into<Message>) {
        self.connection.sender.send(message.into()).ok();
    }

    fn publish(&self, document: &Document) {
        self.send(Notification::new("textDocument/publishDiagnostics".into(), published(document)));
    }

    fn notice(&mut self, Notification { method, params }: Notification) {
        match (method.as_str(), serde_json::from_value::<Parameters>(params)) {
            (
                "textDocument/didOpen",
                Ok(Parameters { text_document: Identified { uri, version, text }, .. }),
            ) => {
                self.documents.insert(uri.clone(), Document::new(uri, Text::new(text.into()), version));
            }
            ("textDocument/didChange", Ok(Parameters { text_document, content_changes, .. })) => {
                let Some(document) = self.documents.get_mut(&text_document.uri) else { return };
                document.version = text_document.version;
                for Edit { range, text } in content_changes {
                    document.text = range
                        .map_or_else(
                            || Text::new(text.as_str().into()),
                            |range| document.text.edited(range, &text),
                        )
                        .into();
                }
            }
            ("textDocument/didClose", Ok(Parameters { text_document, .. })) => {
                let Some(closed) = self.documents.remove(&text_document.uri) else { return };
                self.publish(&Document { known: None, ..closed });
            }
            ("textDocument/didSave" | "workspace/didChangeWatchedFiles", _) => {}
            _ => return,
        }
        // Any script may include the one that has changed.
        self.documents.values_mut().for_each(|document| document.is_stale = true);
    }

    fn refresh(&mut self, uri: &str) {
        let open =
            self.documents.values().filter_map(|open| Some((open.path.as_deref()?, open.text.typed.clone())));
        let buffers = Buffers::new(open);
        if let Some(document) = self.documents.get_mut(uri).filter(|document| document.is_stale) {
            // After a panic nothing is known of the text, until it changes.
            catch_unwind(AssertUnwindSafe(|| document.inspect(buffers, &self.headers, &self.signal))).ok();
            self.publish(&self.documents[uri]);
        }
    }

    fn answer(&mut self, method: &str, parameters: Value) -> Result<Value, (ErrorCode, String)> {
        let answer = match method {
            "textDocument/completion" => requests::completion,
            "textDocument/hover" => requests::hover,
            "textDocument/definition" => requests::definition,
            "textDocument/documentSymbol" => |document: &_, known: &_, _| requests::outline(document, known),
            _ => return Err((ErrorCode::MethodNotFound, format!("repairlog does not offer {method}"))),
        };
        let Parameters { text_document, position, .. } = serde_json::from_value(parameters)
            .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        self.refresh(&text_document.uri);
        let document = self.documents.get(&text_document.uri);
        Ok(document
            .and_then(|document| {
                Some(answer(document, document.known.as_ref()?, document.text.offset(position)))
            })
            .unwrap_or_default())
    }
}
