//! Errors, warnings and notes as reports, with their source lines drawn by ariadne.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::ops::Range;

use ariadne::{Cache, Color, Config, Label, Report, ReportKind};

use super::escape::{push_visible, visible, width, wrap};
use super::{Look, Tone};
use crate::diagnostic::{Diagnostic, Severity, counted};
use crate::source::{SourceId, Sources, Span};

const MAX_LABELS: usize = 16;
/// A longer line is cut down to the parts around its labels.
const MAX_LINE: usize = 160;
/// How many bytes of such a line stay on each side of a label's start and end.
const CONTEXT: usize = 24;
/// Ends an excerpt's place in ariadne's heading, so that the place it adds can be taken out.
const PLACE_END: char = '\0';

/// The report, ending in a newline.
pub fn diagnostic(diagnostic: &Diagnostic, sources: &Sources, color: bool) -> String {
    diagnostic_for(diagnostic, sources, &Look { color, terminal: None })
}

/// The report, with its sentences wrapped to the terminal.
pub fn diagnostic_for(diagnostic: &Diagnostic, sources: &Sources, look: &Look) -> String {
    let mut out = String::new();
    let (word, tone) = match diagnostic.severity {
        Severity::Note => return quiet_line(diagnostic, look),
        Severity::Interrupted => return format!("{}\n", look.paint(Tone::Open, &diagnostic.message)),
        Severity::Warning => ("warning:", Tone::Open),
        Severity::Error | Severity::Limit => ("error:", Tone::Bad),
    };
    paragraph(&mut out, word, tone, &diagnostic.message, look);
    out += &source_lines(diagnostic, sources, look.color);
    if diagnostic.labels.len() > MAX_LABELS {
        let hidden = counted(diagnostic.labels.len() - MAX_LABELS, "more place");
        paragraph(&mut out, "  note:", Tone::Strong, &format!("{hidden} not shown"), look);
    }
    for note in &diagnostic.notes {
        paragraph(&mut out, "  note:", Tone::Strong, note, look);
    }
    if let Some(help) = &diagnostic.help {
        paragraph(&mut out, "  help:", Tone::Good, help, look);
    }
    out
}

fn quiet_line(diagnostic: &Diagnostic, look: &Look) -> String {
    let parts = [&diagnostic.message].into_iter().chain(&diagnostic.notes).chain(&diagnostic.help);
    let text = parts.map(|part| visible(part)).collect::<Vec<_>>().join("; ");
    let mut plain = String::new();
    paragraph(&mut plain, "note:", Tone::Plain, &text, look);
    format!("{}\n", look.paint(Tone::Quiet, plain.trim_end()))
}

fn paragraph(out: &mut String, lead: &str, tone: Tone, text: &str, look: &Look) {
    let indent = width(lead);
    let mut margin = look.paint(tone, lead).to_string();
    for line in text.split('\n') {
        for piece in wrap(&visible(line), look.room(indent + 1)) {
            let _ = writeln!(out, "{margin} {piece}");
            margin = " ".repeat(indent);
        }
    }
}

fn source_lines(diagnostic: &Diagnostic, sources: &Sources, color: bool) -> String {
    let labels = &diagnostic.labels[..diagnostic.labels.len().min(MAX_LABELS)];
    let mut files: Vec<SourceId> = vec![];
    for (span, _) in labels {
        if !files.contains(&span.source) {
            files.push(span.source);
        }
    }
    let main_color = if diagnostic.severity == Severity::Warning { Color::Yellow } else { Color::Red };
    let config = Config::default().with_color(color);
    let mut report = Report::build(ReportKind::Error, (0, 0..0)).with_config(config);
    let mut excerpts = Excerpts(vec![]);
    let mut order = 0;
    for (file, &id) in files.iter().enumerate() {
        let source = sources.get(id);
        let own: Vec<usize> = (0..labels.len()).filter(|&label| labels[label].0.source == id).collect();
        let spans: Vec<_> = own.iter().map(|&label| tidy(&source.text, labels[label].0)).collect();
        let excerpt = Excerpt::new(&source.name, &source.text, &spans);
        let mut placed: Vec<_> = own.into_iter().zip(&spans).collect();
        // Down the file, and leftwards within a line, so that no pointer crosses another.
        placed.sort_by_key(|(_, span)| (line_start(&source.text, span.end), std::cmp::Reverse(span.start)));
        for (label, span) in placed {
            let message = if labels[label].1.is_empty() { "here" } else { &labels[label].1 };
            let start = excerpt.positions[&span.start];
            let mut drawn = Label::new((file, start..excerpt.positions[&span.end].max(start + 1)));
            if color {
                drawn = drawn.with_color(if label == 0 { main_color } else { Color::Cyan });
            }
            report.add_label(drawn.with_message(visible(message)).with_order(order));
            order += 1;
        }
        excerpts.0.push(excerpt);
    }
    let mut bytes = vec![];
    report.finish().write(excerpts, &mut bytes).expect("writing to memory cannot fail");
    let mut out = String::new();
    for line in String::from_utf8_lossy(&bytes).lines().skip(1) {
        let _ = match line.split_once(PLACE_END) {
            Some((place, rest)) => writeln!(out, "{place} {}", rest.split_once(' ').unwrap_or_default().1),
            None => writeln!(out, "{}", line.trim_end()),
        };
    }
    out
}

/// The span within the text, less trailing space. The end of a file is just after its last word.
fn tidy(text: &str, span: Span) -> Range<usize> {
    let start = text.floor_char_boundary(span.start as usize);
    let start = if start == text.len() { text.trim_end().len() } else { start };
    let end = text.ceil_char_boundary(span.end as usize).max(start);
    start..start + text[start..end].trim_end_matches([' ', '\t', '\r', '\n']).len()
}

fn line_start(text: &str, offset: usize) -> usize {
    text[..offset].rfind('\n').map_or(0, |newline| newline + 1)
}

/// The labelled lines of one source, cut down and escaped. Its other lines are blank.
struct Excerpt {
    /// `name:line:column` of its first label, in the real text.
    place: String,
    source: ariadne::Source,
    /// From the labels' byte offsets in the real text to character offsets here.
    positions: BTreeMap<usize, usize>,
}

impl Excerpt {
    fn new(name: &str, text: &str, spans: &[Range<usize>]) -> Excerpt {
        let newlines = |range: Range<usize>| memchr::memchr_iter(b'\n', &text.as_bytes()[range]).count();
        let mut marks_by_line: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
        for mark in spans.iter().flat_map(|span| [span.start, span.end]) {
            marks_by_line.entry(line_start(text, mark)).or_default().push(mark);
        }
        let mut shown = String::new();
        let mut positions = BTreeMap::new();
        let mut previous = 0;
        for (&start, marks) in &marks_by_line {
            shown += &"\n".repeat(newlines(previous..start));
            previous = start;
            let line = text[start..].split('\n').next().unwrap_or_default();
            let mut cutting = false;
            // The final space gives a label at the end of the line something to point at.
            for (offset, c) in line.char_indices().chain([(line.len(), ' ')]) {
                let at = start + offset;
                if marks.contains(&at) {
                    positions.insert(at, shown.chars().count());
                }
                let keep = line.len() <= MAX_LINE || marks.iter().any(|mark| mark.abs_diff(at) <= CONTEXT);
                match c {
                    _ if !keep && cutting => {}
                    _ if !keep => shown.push('…'),
                    '\t' => shown.push(c),
                    _ => push_visible(&mut shown, c),
                }
                cutting = !keep;
            }
        }
        let at = spans[0].start;
        let column = text[line_start(text, at)..at].chars().count() + 1;
        Excerpt {
            place: format!("{}:{}:{column}{PLACE_END}", visible(name), newlines(0..at) + 1),
            source: ariadne::Source::from(shown),
            positions,
        }
    }
}

struct Excerpts(Vec<Excerpt>);

impl Cache<usize> for Excerpts {
    type Storage = String;

    fn fetch(&mut self, file: &usize) -> Result<&ariadne::Source, impl fmt::Debug> {
        self.0.get(*file).map(|excerpt| &excerpt.source).ok_or("no such excerpt")
    }

    fn display<'a>(&self, file: &'a usize) -> Option<impl fmt::Display + 'a> {
        self.0.get(*file).map(|excerpt| excerpt.place.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn report(texts: &[&str], labels: &[(u32, Range<usize>)]) -> String {
        let mut sources = Sources::default();
        for (number, text) in texts.iter().enumerate() {
            sources.add(format!("f{number}"), *text, Default::default());
        }
        let error = labels.iter().fold(Diagnostic::error("wrong"), |error, (source, range)| {
            error.at(Span::new(SourceId(*source), range.start, range.end), "this")
        });
        diagnostic(&error.note("a fact").help("a fix"), &sources, false)
    }

    #[test]
    fn labels_in_several_sources() {
        let long = format!("{}ø(x, y).\n\n\nb(\u{1b}).\n", "\n".repeat(98));
        insta::assert_snapshot!(report(&["é(1). q(2).", &long], &[(1, 111..115), (0, 7..8), (1, 101..102), (1, 104..105)]), @r"
        error: wrong
             ╭─[ f1:102:2 ]
             │
          99 │ ø(x, y).
             │   ┬  ┬
             │   │  ╰── this
             │   │
             │   ╰───── this
             │
         102 │ b(\u{1b}).
             │  ────┬────
             │      ╰────── this
             │
             ├─[ f0:1:7 ]
             │
           1 │ é(1). q(2).
             │       ┬
             │       ╰── this
        ─────╯
          note: a fact
          help: a fix
        ");
    }

    #[test]
    fn the_end_of_a_file_is_after_its_last_word() {
        insta::assert_snapshot!(report(&["?- town(\n\n"], &[(0, 10..10)]), @r"
        error: wrong
           ╭─[ f0:1:9 ]
           │
         1 │ ?- town(
           │         ┬
           │         ╰── this
        ───╯
          note: a fact
          help: a fix
        ");
        assert!(report(&[""], &[(0, 0..0)]).contains("f0:1:1"));
    }

    #[test]
    fn a_huge_line_is_cut_down_and_keeps_its_column() {
        let shown = report(&[&"é".repeat(100_000)], &[(0, 100_000..100_002)]);
        assert!(shown.contains("f0:1:50001 ]") && shown.len() < 600, "{shown}");
    }

    #[test]
    fn a_report_needs_no_span() {
        assert_eq!(report(&[], &[]), "error: wrong\n  note: a fact\n  help: a fix\n");
    }

    #[test]
    fn every_span_is_drawn() {
        let text = "a\u{2028}é\r\n\n\t東\u{b} \n";
        for start in 0..text.len() + 2 {
            for end in start..text.len() + 2 {
                assert!(report(&[text], &[(0, start..end)]).contains("this"), "{start}..{end}");
            }
        }
    }
}
