//! Users' text, made harmless for a terminal, and measured.

use std::borrow::Cow;
use std::fmt::Write;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// Characters that would move the cursor, break the line or reorder the text around them.
pub fn is_disruptive(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

pub fn is_plain_ascii(text: &str) -> bool {
    text.bytes().all(|byte| (b' '..=b'~').contains(&byte))
}

/// Appends the character, spelt as in a script's string if it is disruptive.
pub fn push_visible(out: &mut String, c: char) {
    match c {
        '\n' => out.push_str("\\n"),
        '\r' => out.push_str("\\r"),
        '\t' => out.push_str("\\t"),
        _ if is_disruptive(c) => drop(write!(out, "\\u{{{:x}}}", c as u32)),
        _ => out.push(c),
    }
}

pub fn visible(text: &str) -> Cow<'_, str> {
    if is_plain_ascii(text) || !text.contains(is_disruptive) {
        return Cow::Borrowed(text);
    }
    let mut out = String::with_capacity(text.len() + 8);
    text.chars().for_each(|c| push_visible(&mut out, c));
    Cow::Owned(out)
}

/// How many terminal cells the text takes.
pub fn width(text: &str) -> usize {
    if text.is_ascii() { text.len() } else { text.width() }
}

/// The length in bytes of the longest start of the text that takes at most `room` cells.
pub fn fitting(text: &str, room: usize) -> usize {
    let mut used = 0;
    let past = text.char_indices().find(|&(_, c)| {
        used += c.width().unwrap_or(0);
        used > room
    });
    let mut end = past.map_or(text.len(), |(position, _)| position);
    // Some sequences, such as an emoji with its selector, are wider than their parts.
    while width(&text[..end]) > room {
        end = text.floor_char_boundary(end - 1);
    }
    end
}

/// Cuts the text to `room` cells, ending it in `…` if anything is lost.
pub fn shorten(text: &mut String, room: usize) {
    if width(text) > room {
        text.truncate(fitting(text, room.saturating_sub(1)));
        text.push('…');
    }
}

/// Breaks text into lines of at most `room` cells. A fact, or code in backticks, stays on one
/// line if it fits on one.
pub fn wrap(text: &str, room: usize) -> Vec<&str> {
    let mut lines = vec![];
    let mut rest = text;
    let mut nesting = Nesting::default();
    loop {
        let limit = fitting(rest, room).max(rest.ceil_char_boundary(1));
        if limit >= rest.len() {
            lines.push(rest);
            return lines;
        }
        let end = best_break(rest, limit, room, nesting);
        rest[..end].chars().for_each(|c| nesting.read(c));
        lines.push(rest[..end].trim_end_matches(' '));
        rest = rest[end..].trim_start_matches(' ');
        if rest.is_empty() {
            return lines;
        }
    }
}

/// The last space within `limit` bytes that is least deep in parentheses and quotes.
fn best_break(text: &str, limit: usize, room: usize, mut nesting: Nesting) -> usize {
    let mut last_space = [None; 3];
    let ends_a_fact = nesting.level() > 0;
    for (position, c) in text.char_indices().take_while(|&(position, _)| position <= limit) {
        if c == ' ' && position > 0 {
            last_space[nesting.level()] = Some(position);
        }
        nesting.read(c);
    }
    // A line is not left nearly empty for the sake of a fact that the next one cannot hold either.
    let worthwhile =
        |&space: &usize| ends_a_fact || space * 4 >= limit || width(first_phrase(&text[space + 1..])) <= room;
    let [outside, in_parentheses, in_quotes] = last_space;
    outside.filter(worthwhile).or(in_parentheses).or(in_quotes).or(outside).unwrap_or(limit)
}

fn first_phrase(text: &str) -> &str {
    let mut nesting = Nesting::default();
    let end = text.find(|c| {
        nesting.read(c);
        c == ' ' && nesting.level() == 0
    });
    &text[..end.unwrap_or(text.len())]
}

#[derive(Clone, Copy, Default)]
struct Nesting {
    parentheses: usize,
    quoted: bool,
    in_backticks: bool,
    after_backslash: bool,
}

impl Nesting {
    fn read(&mut self, c: char) {
        let escaped = std::mem::take(&mut self.after_backslash);
        match c {
            _ if escaped => {}
            '\\' => self.after_backslash = self.quoted,
            '"' => self.quoted = !self.quoted,
            '`' if !self.quoted => self.in_backticks = !self.in_backticks,
            '(' if !self.quoted => self.parentheses += 1,
            ')' if !self.quoted => self.parentheses = self.parentheses.saturating_sub(1),
            _ => {}
        }
    }

    fn level(self) -> usize {
        if self.quoted { 2 } else { usize::from(self.parentheses > 0 || self.in_backticks) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fact_that_fits_a_line_is_not_broken() {
        assert_eq!(wrap("it keeps emp(john, 1, it) here", 20), ["it keeps", "emp(john, 1, it)", "here"]);
        assert_eq!(wrap("r(\"a b\", \"c d\", e)", 12), ["r(\"a b\",", "\"c d\", e)"]);
    }

    #[test]
    fn the_fact_after_a_broken_one_starts_a_line() {
        assert_eq!(
            wrap("r(aaaa, bbbb, c), r(d, eeee, ffff)", 14),
            ["r(aaaa, bbbb,", "c),", "r(d, eeee,", "ffff)"]
        );
    }

    #[test]
    fn wrapping_loses_nothing_and_fits() {
        let text = "東京 r(\"x\\\" (\", größe) aaaaaaaaaaaaaaaaaaaaaaaa ❤\u{fe0f}❤\u{fe0f}❤\u{fe0f} b)";
        for room in 2..60 {
            let lines = wrap(text, room);
            assert!(lines.iter().all(|line| width(line) <= room), "{room}: {lines:?}");
            assert_eq!(lines.concat().replace(' ', ""), text.replace(' ', ""));
        }
    }

    #[test]
    fn escapes_what_would_command_the_terminal() {
        assert_eq!(visible("a\u{1b}[2J\n\u{202e}é"), "a\\u{1b}[2J\\n\\u{202e}é");
    }
}
