//! Carries messages between the editor's streams and the server.
//!
//! An editor's text need not be valid Unicode: for a moment it may hold half of a surrogate pair, or bytes
//! of another encoding. A JSON parser refuses both. So each becomes U+FFFD first, which is one UTF-16 unit
//! long as they are, and leaves every later position as the editor counts it.

use std::io::{self, BufRead, ErrorKind, Read};
use std::thread::{self, JoinHandle};

use lsp_server::{Connection, Message};

/// The threads that read standard input and write standard output.
pub struct Transport {
    reader: JoinHandle<io::Result<()>>,
    writer: JoinHandle<io::Result<()>>,
}

impl Transport {
    /// Gives the server's end of the connection too.
    pub fn start() -> (Connection, Transport) {
        let (server, Connection { sender, receiver }) = Connection::memory();

        let reader = thread::spawn(move || {
            let mut input = io::stdin().lock();
            while let Some(message) = read_message(&mut input)? {
                let is_last = matches!(&message, Message::Notification(notice) if notice.method == "exit");
                if sender.send(message).is_err() || is_last {
                    break;
                }
            }
            Ok(())
        });
        let writer = thread::spawn(move || {
            receiver.iter().try_for_each(|message| message.write(&mut io::stdout().lock()))
        });

        (server, Transport { reader, writer })
    }

    /// Waits until all is written. The editor must have left, and the server's end must have been dropped.
    pub fn join(self) -> io::Result<()> {
        let [read, written] = [self.reader, self.writer]
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        read.and(written)
    }
}

/// `None` at the end of the input.
fn read_message(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let invalid = |reason: &str| io::Error::new(ErrorKind::InvalidData, reason);

    let mut length = None;
    loop {
        let mut line = String::new();
        if input.read_line(&mut line)? == 0 {
            return Ok(None);
        }
        match line.split_once(':') {
            Some((name, value)) if name.eq_ignore_ascii_case("Content-Length") => {
                length = value.trim().parse().ok()
            }
            Some(_) => {}
            None if line.trim().is_empty() => break,
            None => return Err(invalid("it has no header")),
        }
    }

    let mut body = vec![];
    input.take(length.ok_or_else(|| invalid("it has no Content-Length"))?).read_to_end(&mut body)?;
    replace_lone_surrogates(&mut body);
    Ok(Some(serde_json::from_str(&String::from_utf8_lossy(&body))?))
}

/// In JSON, whether a surrogate is escaped as `\ud83d` or encoded as if it were a character.
fn replace_lone_surrogates(json: &mut [u8]) {
    let escaped_unit = |bytes: &[u8]| {
        let digits = bytes.strip_prefix(br"\u")?.get(..4)?;
        u16::from_str_radix(str::from_utf8(digits).ok()?, 16).ok()
    };

    let mut at = 0;
    while at < json.len() {
        let rest = &mut json[at..];
        at += match (escaped_unit(rest), &*rest) {
            (Some(0xd800..0xdc00), _) if matches!(escaped_unit(&rest[6..]), Some(0xdc00..0xe000)) => 12,
            (Some(0xd800..0xe000), _) => overwrite(rest, r"\ufffd"),
            (_, [0xed, 0xa0..0xc0, 0x80..0xc0, ..]) => overwrite(rest, "\u{fffd}"),
            // The second byte may be a backslash, which then starts no escape.
            (_, [b'\\', ..]) => 2,
            _ => 1,
        };
    }
}

/// Gives the number of bytes written.
fn overwrite(bytes: &mut [u8], start: &str) -> usize {
    bytes[..start.len()].copy_from_slice(start.as_bytes());
    start.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_lone_surrogate_is_replaced() {
        for (json, text) in [
            (&br#""\ud83d\ude00 \u00e9 \\ud83d""#[..], r"😀 é \ud83d"),
            (br#""\ud83d""#, "\u{fffd}"),
            (br#""\uDE00\uD83D\uD83D\uDE00\\\ud83dx""#, "\u{fffd}\u{fffd}😀\\\u{fffd}x"),
            (b"\"\xed\xa0\xbd \xed\x95\x9c\"", "\u{fffd} 한"),
        ] {
            let mut json = json.to_vec();
            replace_lone_surrogates(&mut json);
            assert_eq!(serde_json::from_slice::<String>(&json).unwrap(), text);
        }
    }
}
