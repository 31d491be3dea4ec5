//! The real binary in an 80-column terminal.

use std::io::{Read, Write};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use portable_pty::{Child, CommandBuilder, MasterPty, PtySize, native_pty_system};

use crate::common::{BINARY, Folder};

/// Only a hung test waits this long.
const PATIENCE: Duration = Duration::from_secs(60);
const LINES: u16 = 40;

pub struct Terminal {
    child: Box<dyn Child + Send + Sync>,
    keyboard: Box<dyn Write + Send>,
    output: Receiver<Vec<u8>>,
    pub parser: vt100::Parser,
    _master: Box<dyn MasterPty + Send>,
}

impl Terminal {
    /// The folder is both the working folder and the home.
    pub fn open(folder: &Folder, arguments: &[&str], variables: &[(&str, &str)]) -> Terminal {
        let pty =
            native_pty_system().openpty(PtySize { rows: LINES, cols: 80, ..PtySize::default() }).unwrap();
        let mut command = CommandBuilder::new(BINARY);
        command.args(arguments);
        command.cwd(folder.path());
        command.env_clear();
        command.env("HOME", folder.path());
        command.env("TERM", "xterm-256color");
        variables.iter().for_each(|(name, value)| command.env(name, value));
        let child = pty.slave.spawn_command(command).unwrap();
        let mut reader = pty.master.try_clone_reader().unwrap();
        let keyboard = pty.master.take_writer().unwrap();
        let (sender, output) = channel();
        std::thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(length @ 1..) = reader.read(&mut buffer) {
                sender.send(buffer[..length].to_vec()).ok();
            }
        });
        let parser = vt100::Parser::new(LINES.try_into().unwrap(), 80.try_into().unwrap(), 0);
        let mut terminal = Terminal { child, keyboard, output, parser, _master: pty.master };
        terminal.wait_for_line("repairlog pareto>");
        terminal
    }

    pub fn press(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn screen(&self) -> String {
        self.parser.screen().contents()
    }

    /// The line of the cursor, up to the cursor.
    fn line(&self) -> String {
        let (row, column) = self.parser.screen().cursor_position();
        self.parser.screen().contents_between(row, 0, row, column)
    }

    #[track_caller]
    fn wait(&mut self, what: &str, is_there: impl Fn(&Terminal) -> bool) -> &mut Terminal {
        while !is_there(self) {
            let Ok(bytes) = self.output.recv_timeout(PATIENCE) else {
                panic!("no {what:?} in:\n{}", self.screen())
            };
            self.parser.process(&bytes);
        }
        self
    }

    #[track_caller]
    pub fn wait_for(&mut self, text: &str) -> &mut Terminal {
        self.wait(text, |terminal| terminal.screen().contains(text))
    }

    #[track_caller]
    pub fn wait_for_line(&mut self, end: &str) -> &mut Terminal {
        self.wait(end, |terminal| terminal.line().trim_end().ends_with(end))
    }

    /// Waits until the text has appeared and the prompt is back.
    #[track_caller]
    pub fn answers(&mut self, text: &str) -> &mut Terminal {
        self.wait_for(text).wait("prompt", |terminal| {
            terminal.line().starts_with("repairlog ") && terminal.line().trim_end().ends_with('>')
        })
    }

    pub fn exit_code(&mut self) -> u32 {
        self.child.wait().unwrap().exit_code()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            self.child.kill().ok();
        }
    }
}
