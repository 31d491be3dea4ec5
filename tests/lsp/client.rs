//! As much of an editor as the tests need.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

use serde_json::{Value, json};

use crate::common::{Folder, command};

/// It is sent as the first half of a surrogate pair, which no Rust string can hold.
pub const HALF_A_PAIR: char = '\u{e000}';

pub struct Client {
    pub folder: Folder,
    server: Child,
    output: BufReader<ChildStdout>,
    published: HashMap<String, Vec<Value>>,
    /// What stands before the path in a URI, less the path's first slash.
    pub scheme: &'static str,
}

/// Where this first stands in the text.
pub fn place_of(text: &str, piece: &str) -> Value {
    let before = &text[..text.find(piece).unwrap()];
    json!({ "line": before.matches('\n').count(), "character": before.rsplit('\n').next().unwrap().encode_utf16().count() })
}

impl Client {
    pub fn start() -> Client {
        Client::start_with(&[])
    }

    pub fn start_with(flags: &[&str]) -> Client {
        let folder = Folder::new();
        let mut server = command()
            .arg("--lsp")
            .args(flags)
            .current_dir(folder.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let mut client = Client { folder, server, output, published: HashMap::new(), scheme: "file:///" };
        let greeting = client.request("initialize", json!({ "capabilities": {} }));
        assert_eq!(greeting["result"]["capabilities"]["positionEncoding"], "utf-16");
        client.send(json!({ "method": "initialized", "params": {} }));
        client
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = "2.0".into();
        let body = message.to_string().replace(HALF_A_PAIR, r"\ud83d");
        write!(self.server.stdin.as_mut().unwrap(), "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    pub fn request(&mut self, method: &str, parameters: Value) -> Value {
        self.send(json!({ "id": 1, "method": method, "params": parameters }));
        loop {
            let mut head = String::new();
            (0..2).for_each(|_| _ = self.output.read_line(&mut head).unwrap());
            let mut body = vec![0; head.trim().trim_start_matches("Content-Length: ").parse().unwrap()];
            self.output.read_exact(&mut body).unwrap();
            let message: Value = serde_json::from_slice(&body).unwrap();
            let Some(uri) = message["params"]["uri"].as_str() else { return message };
            self.published.insert(uri.into(), message["params"]["diagnostics"].as_array().unwrap().clone());
        }
    }

    fn uri(&self, name: &str) -> String {
        format!(
            "{}{}",
            self.scheme,
            self.folder.path().join(name).display().to_string().trim_start_matches('/')
        )
    }

    #[track_caller]
    pub fn ask(&mut self, method: &str, name: &str, position: Value) -> Value {
        let mut parameters = json!({ "textDocument": { "uri": self.uri(name) } });
        if !position.is_null() {
            parameters["position"] = position;
        }
        let reply = self.request(&format!("textDocument/{method}"), parameters);
        reply.get("result").unwrap_or_else(|| panic!("{reply}")).clone()
    }

    /// A request brings them up to date.
    pub fn messages(&mut self, name: &str) -> Vec<Value> {
        assert!(self.ask("documentSymbol", name, Value::Null).is_array(), "the check of {name} has panicked");
        self.published[&self.uri(name)].clone()
    }

    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        let document =
            json!({ "uri": self.uri(name), "languageId": "repairlog", "version": 1, "text": text });
        self.send(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } }));
        self.messages(name)
    }

    pub fn change(&mut self, name: &str, edit: Value) -> Vec<Value> {
        let parameters =
            json!({ "textDocument": { "uri": self.uri(name), "version": 2 }, "contentChanges": [edit] });
        self.send(json!({ "method": "textDocument/didChange", "params": parameters }));
        self.messages(name)
    }

    pub fn stop(&mut self) -> i32 {
        self.request("shutdown", Value::Null);
        self.send(json!({ "method": "exit" }));
        self.server.wait().unwrap().code().unwrap()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        self.server.stdin.take();
        self.server.wait().ok();
    }
}
