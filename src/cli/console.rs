//! Whether a stream acts on escape sequences, for colour and for redrawing a line.

use std::io::IsTerminal;
#[cfg(not(windows))]
pub use std::io::IsTerminal as Stream;
#[cfg(windows)]
pub use std::os::windows::io::AsRawHandle as Stream;

/// Whether the stream is a terminal that acts on them. A Windows console is asked to, as it must be.
pub fn takes_escapes(stream: &(impl Stream + IsTerminal)) -> bool {
    stream.is_terminal()
        && enable_escapes(stream)
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Gives `false` for a console that would print them as text.
#[cfg(windows)]
fn enable_escapes(stream: &impl Stream) -> bool {
    use windows_sys::Win32::System::Console::{
        ENABLE_PROCESSED_OUTPUT, ENABLE_VIRTUAL_TERMINAL_PROCESSING, GetConsoleMode, SetConsoleMode,
    };

    let handle = stream.as_raw_handle();
    let mut mode = 0;

    // SAFETY: the handle is that of an open stream, and `mode` outlives the calls.
    unsafe {
        // A terminal that is no console, such as that of Git Bash, needs no asking.
        GetConsoleMode(handle, &mut mode) == 0
            || SetConsoleMode(handle, mode | ENABLE_PROCESSED_OUTPUT | ENABLE_VIRTUAL_TERMINAL_PROCESSING)
                != 0
    }
}

#[cfg(not(windows))]
fn enable_escapes(_: &impl Stream) -> bool {
    true
}
