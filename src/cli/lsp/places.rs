//! The protocol's places: lines with columns in UTF-16 units.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::source::Span;
use crate::store::composed;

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

    /// The text with a range replaced. Where that cuts a surrogate pair, the half that stays becomes U+FFFD.
    pub fn edited(&self, range: Range, new: &str) -> Text {
        let start = self.typed_offset(range.start);
        let end = self.typed_offset(range.end).max(start);

        let first_half = if self.cuts_pair(range.start) { "\u{fffd}" } else { "" };
        let mut after = self.typed[end..].chars();
        let second_half = if self.cuts_pair(range.end) && after.next().is_some() { "\u{fffd}" } else { "" };

        Text::new([&self.typed[..start], first_half, new, second_half, after.as_str()].concat().into())
    }

    /// Whether the place lies between the two UTF-16 units of one character.
    fn cuts_pair(&self, Position { line, character }: Position) -> bool {
        let unit = self
            .lines
            .get(line)
            .and_then(|[typed, _]| self.typed[typed.clone()].encode_utf16().nth(character));
        matches!(unit, Some(0xdc00..0xe000))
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

    #[test]
    fn an_edit_inside_a_surrogate_pair_keeps_the_later_places() {
        let at = |character| Position { line: 0, character };
        let text = Text::new("a😀😀b".into());

        for (start, end, new, expected) in [
            (2, 3, "\u{fffd}", "a\u{fffd}\u{fffd}😀b"),
            (2, 2, "x", "a\u{fffd}x\u{fffd}😀b"),
            (0, 4, "", "\u{fffd}b"),
            (1, 3, "", "a😀b"),
            (6, 99, "c", "a😀😀bc"),
        ] {
            assert_eq!(&*text.edited(Range { start: at(start), end: at(end) }, new).typed, expected);
        }
    }
}
