//! Runs the real binary, as a user would.

// Each test binary compiles this module anew, and uses only a part of it.
#![allow(dead_code)]

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::thread;

use serde_json::Value;
use tempfile::TempDir;

/// Four repairs, of which two are Pareto-optimal and one is globally optimal.
pub const MANAGERS: &str = "relation mgr(name, salary, dept).
mgr(bob, 70, rd).  mgr(mary, 40, it).  mgr(ken, 60, it).
mgr(bob, 60, ad).  mgr(mary, 50, pr).  mgr(ken, 50, pr).
fd mgr: name -> salary, dept.
fd mgr: dept -> name, salary.
priority raise: mgr(N, A, _) > mgr(N, B, _) :- A > B.
";

pub const BINARY: &str = env!("CARGO_BIN_EXE_repairlog");

/// A finished run. A death by signal has the code -1.
#[derive(Debug)]
pub struct Run {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn exits(self, code: i32) -> Run {
        assert_eq!(self.code, code, "exit status\nstdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    #[track_caller]
    pub fn ok(self) -> Run {
        self.exits(0)
    }

    /// Asserts that standard error holds each of these.
    #[track_caller]
    pub fn says(self, pieces: &[&str]) -> Run {
        for piece in pieces {
            assert!(self.stderr.contains(piece), "{piece:?} is not in:\n{}", self.stderr);
        }
        self
    }

    #[track_caller]
    pub fn records(&self) -> Vec<Value> {
        records(&self.stdout)
    }
}

#[track_caller]
pub fn records(lines: &str) -> Vec<Value> {
    let parse = |line| serde_json::from_str(line).unwrap_or_else(|error| panic!("{error}: {line}"));
    lines.lines().map(parse).collect()
}

pub fn root() -> &'static Path {
    // A path that was compiled in on Linux lacks its drive under Wine.
    static ROOT: LazyLock<PathBuf> =
        LazyLock::new(|| std::path::absolute(env!("CARGO_MANIFEST_DIR")).unwrap());
    &ROOT
}

/// The binary, with no colour and no input.
pub fn command() -> Command {
    let mut command = Command::new(BINARY);
    command.env("NO_COLOR", "1").stdin(Stdio::null());
    command
}

pub fn finish(command: &mut Command, input: Option<&[u8]>) -> Run {
    if input.is_some() {
        command.stdin(Stdio::piped());
    }
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let pipe = child.stdin.take();
    let output = thread::scope(|scope| {
        if let (Some(mut pipe), Some(input)) = (pipe, input) {
            // The binary may refuse the input before it has read it all.
            scope.spawn(move || pipe.write_all(input).ok());
        }
        child.wait_with_output().unwrap()
    });
    Run {
        code: output.status.code().unwrap_or(-1),
        stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
        stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
    }
}

/// Runs with these arguments, in the root of the project.
pub fn run(arguments: &[&str]) -> Run {
    finish(command().args(arguments).current_dir(root()), None)
}

/// Pipes a script in.
pub fn script(text: &str, arguments: &[&str]) -> Run {
    finish(command().args(arguments).current_dir(root()), Some(text.as_bytes()))
}

/// The JSON records of a script that must succeed.
#[track_caller]
pub fn json(text: &str) -> Vec<Value> {
    script(text, &["--format", "json"]).ok().records()
}

/// A path in the public data sets, which are kept outside the repository: in the folder that
/// `REPAIRLOG_DATA` names, or else in `../shared/data`. It must exist, so mark the test with
/// `#[cfg_attr(not(public_data = "NAME"), ignore = "…")]`, which `build.rs` provides for.
#[track_caller]
pub fn public_data(path: &str) -> PathBuf {
    let folder = std::env::var_os("REPAIRLOG_DATA").unwrap_or("../shared/data".into());
    let path = root().join(folder).join(path);
    assert!(path.exists(), "{} is not there; see docs/architecture.md", path.display());
    path
}

/// A temporary working folder.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Folder {
        let path = self.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path().join(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn run(&self, arguments: &[&str]) -> Run {
        finish(command().args(arguments).current_dir(self.path()), None)
    }

    /// The output of a tool that must succeed, or `None` if it is not installed.
    pub fn tool(&self, name: &str, arguments: &[&str]) -> Option<String> {
        let Ok(output) = Command::new(name).args(arguments).current_dir(self.path()).output() else {
            std::io::stderr().write_all(format!("skipped: {name} is not installed\n").as_bytes()).unwrap();
            return None;
        };
        let stdout = String::from_utf8_lossy(&output.stdout).into_owned();
        assert!(output.status.success(), "{stdout}{}", String::from_utf8_lossy(&output.stderr));
        Some(stdout)
    }

    /// Saves a script as `main.rules` and runs it.
    pub fn script(&self, text: &str, arguments: &[&str]) -> Run {
        self.write("main.rules", text).run(&[&["main.rules"], arguments].concat())
    }

    #[track_caller]
    pub fn json(&self, text: &str) -> Vec<Value> {
        self.script(text, &["--format", "json"]).ok().records()
    }
}
