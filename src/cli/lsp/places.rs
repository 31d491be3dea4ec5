//! The protocol's places: URIs, and lines with columns in UTF-16 units.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};

use crate::source::Span;
use crate::store::composed;

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// `None` unless it is a file.
pub fn path_of(uri: &str) -> Option<PathBuf> {
    let rest = percent_decode_str(uri.strip_prefix("file://")?).decode_utf8_lossy();
    let rest = rest.strip_prefix("localhost").filter(|path| path.starts_with('/')).unwrap_or(&rest);
    Some(match rest.strip_prefix('/') {
        Some(drive) if cfg!(windows) => drive.into(),
        Some(_) => rest.into(),
        None => format!("//{rest}").into(),
    })
}

pub fn uri_of(path: &Path) -> String {
    let mut plain = PathBuf::new();
    for part in std::path::absolute(path).as_deref().unwrap_or(path) {
        // After a symbolic link, `..` does not lead back.
        match part == ".." && !plain.is_symlink() {
            true => _ = plain.pop(),
            false => plain.push(part),
        }
    }
    let spelt = plain.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    format!("file:///{}", utf8_percent_encode(spelt.trim_start_matches('/'), ESCAPED))
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub struct Position {
    pub line: usize,
    pub character: usize,
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub struct Range {
    pub start: Position,
    pub end: Position,
}

/// A text as the editor has it, and as the parser reads it: with `\n` line ends and composed accents.
pub struct Text {
    pub typed: Arc<str>,
    pub read: Arc<str>,
    /// The bytes of each line in both, without its end.
    lines: Vec<[std::ops::Range<usize>; 2]>,
}

impl Text {
    pub fn new(typed: Arc<str>) -> Text {
        let mut read = String::with_capacity(typed.len());
        let mut lines = vec![];
        let mut start = 0;
        loop {
            let end = memchr::memchr2(b'\n', b'\r', &typed.as_bytes()[start..])
                .map_or(typed.len(), |at| start + at);
            let from = read.len();
            read += &as_read(&typed[start..end], start == 0);
            lines.push([start..end, from..read.len()]);
            if end == typed.len() {
                return Text { typed, read: read.into(), lines };
            }
            read.push('\n');
            start = end + if typed[end..].starts_with("\r\n") { 2 } else { 1 };
        }
    }

    /// In bytes of `typed`. A place past the end of a line is at its end.
    fn typed_offset(&self, Position { line, character }: Position) -> usize {
        let Some([bytes, _]) = self.lines.get(line) else { return self.typed.len() };
        let mut units = 0;
        let passed = self.typed[bytes.clone()].char_indices().find(|(_, c)| {
            units += c.len_utf16();
            units > character
        });
        passed.map_or(bytes.end, |(at, _)| bytes.start + at)
    }

    /// In bytes of `read`.
    pub fn offset(&self, position: Position) -> usize {
        let Some([typed, read]) = self.lines.get(position.line) else { return self.read.len() };
        let before = as_read(&self.typed[typed.start..self.typed_offset(position)], position.line == 0);
        self.read.floor_char_boundary(read.end.min(read.start + before.len()))
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.lines.partition_point(|[_, read]| read.start <= offset) - 1;
        let [typed, read] = self.lines[line].clone();
        let bytes = offset.min(read.end) - read.start;
        let typed = &self.typed[typed];
        let end = match *typed == self.read[read] {
            true => typed.floor_char_boundary(bytes),
            false => {
                let ends: Vec<usize> = typed.char_indices().map(|(at, _)| at).chain([typed.len()]).collect();
                ends[ends.partition_point(|&end| as_read(&typed[..end], line == 0).len() <= bytes) - 1]
            }
        };
        Position { line, character: typed[..end].encode_utf16().count() }
    }

    pub fn range(&self, bytes: std::ops::Range<usize>) -> Range {
        Range { start: self.position(bytes.start), end: self.position(bytes.end) }
    }

    pub fn span(&self, span: Span) -> Range {
        self.range(span.start as usize..span.end as usize)
    }

    pub fn edited(&self, range: Range, new: &str) -> Text {
        let start = self.typed_offset(range.start);
        let end = self.typed_offset(range.end).max(start);
        Text::new([&self.typed[..start], new, &self.typed[end..]].concat().into())
    }
}

fn as_read(line: &str, is_first: bool) -> std::borrow::Cow<'_, str> {
    composed(if is_first { line.trim_start_matches('\u{feff}') } else { line })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_are_those_of_the_text_as_typed() {
        let text = Text::new("\u{feff}a\r\n😀 e\u{301} b\rc".into());
        assert_eq!(&*text.read, "a\n😀 é b\nc");
        for (letter, line, character) in [('a', 0, 1), ('é', 1, 3), ('b', 1, 6), ('c', 2, 0)] {
            let offset = text.read.find(letter).unwrap();
            let found = text.position(offset);
            assert_eq!((found.line, found.character), (line, character));
            assert_eq!(text.offset(found), offset);
        }
    }

    #[cfg(unix)]
    #[test]
    fn a_path_survives_its_uri() {
        let uri = uri_of(Path::new("/no such/x/../größe #1.rules"));
        assert_eq!(uri, "file:///no%20such/gr%C3%B6%C3%9Fe%20%231.rules");
        assert_eq!(path_of(&uri).unwrap(), Path::new("/no such/größe #1.rules"));
    }
}
