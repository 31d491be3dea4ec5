//! What the page can ask. `src/protocol.ts` has the same list.

use std::io;
use std::path::Path;

use repairlog::workbench::{self, Editing, Entry, Output, Session};
use repairlog::{FileStore, MemoryFiles};
use serde::{Deserialize, Serialize};

type Send = fn(json: &[u8], bytes: &[u8]);

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase")]
pub enum Request {
    Limit { megabytes: usize, rows: Option<usize> },
    File { name: String },
    Enter { number: usize, entry: Entry, replay: bool },
    Why { at: Option<(usize, usize)>, fact: Option<String>, row: usize },
    Overview,
    Walk { choices: Vec<usize> },
    Mark { lesson: usize, text: String },
    Json,
    Check { text: String },
    Complete { before: String },
    Hover { text: String, at: usize },
    Colours { text: String, from: usize },
    Course,
    Load { name: String },
}

#[derive(Serialize)]
#[serde(rename_all = "lowercase")]
enum Reply<'a, T> {
    Output(T),
    /// A file that a script has written. Its bytes go with this.
    Written(&'a str),
    Done(T),
    Failed(&'a str),
}

fn reply<T: Serialize>(send: Send, reply: Reply<T>, bytes: &[u8]) {
    send(&serde_json::to_vec(&reply).expect("replies are plain data"), bytes);
}

fn finish(send: Send, result: Result<impl Serialize, String>) {
    match &result {
        Ok(value) => reply(send, Reply::Done(value), &[]),
        Err(message) => reply::<()>(send, Reply::Failed(message), &[]),
    }
}

/// Hands each file that is written to the page as well.
struct Downloads(MemoryFiles, Send);

impl FileStore for Downloads {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.read(path)
    }

    fn write(&self, path: &Path, bytes: &[u8]) -> io::Result<()> {
        reply::<()>(self.1, Reply::Written(&path.to_string_lossy()), bytes);
        self.0.write(path, bytes)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<String>> {
        self.0.list(folder)
    }
}

#[derive(Default)]
pub struct Desk {
    files: MemoryFiles,
    rows: Option<usize>,
    session: Option<Session>,
    editing: Option<Editing>,
}

impl Desk {
    fn session(&mut self, send: Send) -> &mut Session {
        self.session.get_or_insert_with(|| Session::new(Downloads(self.files.clone(), send), self.rows))
    }

    fn editing(&mut self) -> &mut Editing {
        self.editing.get_or_insert_with(|| Editing::new(self.files.clone(), self.rows))
    }

    pub fn serve(&mut self, request: Request, bytes: &[u8], send: Send) {
        let mut show = |output: Output| reply(send, Reply::Output(output), &[]);
        match request {
            Request::Limit { megabytes, rows } => {
                crate::heap::set_limit(megabytes << 20);
                self.rows = rows;
                finish(send, Ok(()));
            }
            Request::File { name } => {
                self.files.insert(name, bytes);
                finish(send, Ok(()));
            }
            Request::Enter { number, entry, replay } => {
                finish(send, Ok(self.session(send).enter(number, &entry, replay, &mut show)))
            }
            Request::Why { at, fact, row } => {
                self.session(send).why(at, fact.as_deref(), row, &mut show);
                finish(send, Ok(()));
            }
            Request::Overview => finish(send, self.session(send).overview()),
            Request::Walk { choices } => finish(send, self.session(send).walk(&choices)),
            Request::Mark { lesson, text } => finish(send, self.session(send).mark(lesson, &text)),
            Request::Json => {
                reply::<()>(send, Reply::Written("results.jsonl"), &self.session(send).json());
                finish(send, Ok(()));
            }
            Request::Check { text } => finish(send, Ok(self.editing().check(&text))),
            Request::Complete { before } => {
                let files: Vec<String> =
                    self.files.paths().iter().map(|path| path.display().to_string()).collect();
                finish(send, Ok(self.editing().complete(&before, &files)));
            }
            Request::Hover { text, at } => finish(send, Ok(self.editing().hover(&text, at))),
            Request::Colours { text, from } => finish(send, Ok(workbench::colours(&text, from))),
            Request::Course => finish(send, Ok(workbench::course())),
            Request::Load { name } => finish(send, Ok(workbench::load_line(&name))),
        }
    }
}
