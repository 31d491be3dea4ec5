//! The command: flags, scripts and the prompt.

mod ceiling;
mod console;
mod converse;
mod editor;
mod flags;
mod lsp;
mod memory;
mod output;
mod repl;
mod session;
mod status;
mod step;
mod teaching;
mod tutorial;
mod watchdog;
mod wildcards;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use clap::Parser;

use self::status::Status;
use crate::parallel::Threads;
use flags::Flags;
use session::Session;

pub use memory::MeteredAllocator;

/// Enough that the engine need not map a stack of its own for each statement. Unused pages cost nothing.
const STACK_BYTES: usize = 80 << 20;

/// Runs the `repairlog` command.
pub fn cli_main() -> ExitCode {
    ExitCode::from(start(Flags::parse()))
}

/// The same inside another program, such as Python. `launcher` is the program and the arguments that start it anew.
pub fn cli_hosted(launcher: Vec<OsString>, arguments: Vec<OsString>) -> u8 {
    start(Flags { launcher, ..Flags::parse_from(["repairlog".into()].into_iter().chain(arguments)) })
}

fn start(mut flags: Flags) -> u8 {
    if cfg!(windows) {
        match wildcards::expand(&flags.files) {
            Ok(files) => flags.files = files,
            Err(failure) => {
                Session::new(&flags).report(&failure);
                return Status::Fault as u8;
            }
        }
    }

    let threads = Threads::new(flags.threads.unwrap_or(0));
    let work = || if flags.lsp { lsp::serve(flags.max_memory) } else { run(&flags) };
    stacker::grow(STACK_BYTES, || threads.serve(work)) as u8
}

fn run(flags: &Flags) -> Status {
    // Freeing millions of rows just before the exit would only cost time.
    let session = Box::leak(Box::new(Session::new(flags)));
    if let Some(disk) = teaching::sandbox(flags) {
        session.core.files.set_system(Box::new(disk));
    }
    if let Some(done) = teaching::run(session, flags) {
        return done.unwrap_or_else(|failure| {
            session.report(&failure);
            Status::of(&failure)
        });
    }
    let prompt = flags.opens_prompt();
    if prompt {
        session.catch_interrupts();
    }
    let mut run_scripts = || {
        if !flags.names_scripts() && !prompt {
            session.run_file(Path::new("-"))?;
        }
        flags.files.iter().try_for_each(|path| session.run_file(path))?;
        flags.execute.iter().try_for_each(|text| session.run_argument(text))?;
        session.finish()
    };
    let status = match run_scripts() {
        Ok(()) => session.output.status(),
        Err(failure) => {
            session.report(&failure);
            Status::of(&failure)
        }
    };
    if prompt { converse::run(session, flags) } else { status }
}
