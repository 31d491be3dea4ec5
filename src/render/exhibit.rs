//! A table for slides and exams, as Markdown or LaTeX. Users' text stays text in both.

use std::io::{Result, Write};

use super::escape::{visible, width};
use super::sheet::Cell;
use super::text::values::write_value;
use super::{tex, words};
use crate::record::Repair;

/// How many characters fit across a page, and how many lines down it.
const PAGE: (usize, usize) = (84, 48);
/// A column up to this wide is never wrapped.
const NARROW: usize = 12;

#[derive(serde::Serialize)]
pub struct Exhibit {
    /// Each with whether it holds numbers only.
    pub columns: Vec<(String, bool)>,
    pub rows: Vec<Vec<String>>,
}

impl Exhibit {
    pub fn new(columns: &[&str]) -> Exhibit {
        Exhibit { columns: columns.iter().map(|name| (visible(name).into(), true)).collect(), rows: vec![] }
    }

    /// One row for each repair: by what it keeps, or if they are large, by what it removes.
    pub fn of_repairs<'r>(repairs: impl Iterator<Item = &'r Repair> + Clone) -> Exhibit {
        let are_small = repairs.clone().all(|repair| repair.kept.is_some());
        let mut exhibit = Exhibit::new(&["repair", if are_small { "keeps" } else { "removes" }]);
        for (number, repair) in (1..).zip(repairs) {
            let facts = repair.kept.as_ref().filter(|_| are_small).unwrap_or(&repair.removed);
            exhibit.push(&[Cell::Count(number), Cell::Text(&words::part_of_set(facts, facts.len()))]);
        }
        exhibit
    }

    pub fn push(&mut self, cells: &[Cell]) {
        let spell = |(cell, (_, is_numeric)): (&Cell, &mut (String, bool))| {
            let mut text = String::new();
            match cell {
                Cell::Empty => {}
                Cell::Value(value) => drop(write_value(value, &mut text)),
                Cell::Count(count) => text = count.to_string(),
                Cell::Flag(flag) => text += words::yes_or_no(*flag),
                Cell::Text(shown) => text += &visible(&shown.to_string()),
            }
            *is_numeric &= cell.to_value().type_of().is_none_or(|kind| kind == crate::store::Type::Number);
            text
        };
        self.rows.push(cells.iter().zip(&mut self.columns).map(spell).collect());
    }

    pub fn markdown(&self, out: &mut dyn Write) -> Result<()> {
        let escaped = |text: &str| {
            let special = |c: char| r"\`*_[]<>&|~$".contains(c);
            text.chars().flat_map(|c| special(c).then_some('\\').into_iter().chain([c])).collect::<String>()
        };
        let mut line = |cells: Vec<String>| writeln!(out, "| {} |", cells.join(" | "));
        line(self.columns.iter().map(|(name, _)| escaped(name)).collect())?;
        line(
            self.columns
                .iter()
                .map(|(_, is_numeric)| if *is_numeric { "---:" } else { "---" }.into())
                .collect(),
        )?;
        self.rows.iter().try_for_each(|row| line(row.iter().map(|cell| escaped(cell)).collect()))
    }

    /// Wide columns wrap, a table of very many columns is scaled down, and a long one comes in pieces of a page each.
    pub fn latex(&self, out: &mut dyn Write) -> Result<()> {
        let widest = |(at, (name, _)): (usize, &(String, bool))| {
            self.rows.iter().map(|row| width(&row[at])).fold(width(name), usize::max)
        };
        let widths: Vec<usize> = self.columns.iter().enumerate().map(widest).collect();
        let is_too_wide = widths.iter().map(|width| width + 3).sum::<usize>() > PAGE.0;
        let longest_word = |at: usize| {
            self.rows.iter().flat_map(|row| row[at].split(' ')).map(width).fold(NARROW, usize::max)
        };
        let least: Vec<usize> =
            widths.iter().enumerate().map(|(at, &width)| width.min(longest_word(at))).collect();
        let spare = PAGE.0.checked_sub(least.iter().map(|width| width + 3).sum()).filter(|_| is_too_wide);
        let excess = widths.iter().sum::<usize>() - least.iter().sum::<usize>();
        // For each column that wraps, how many characters it gets.
        let rooms: Vec<Option<usize>> = widths
            .iter()
            .zip(&least)
            .map(|(&width, &least)| Some(least + (width - least) * spare.filter(|_| width > least)? / excess))
            .collect();
        let column = |(room, (_, is_numeric)): (&Option<usize>, &(String, bool))| match room {
            Some(room) => format!("p{{{:.2}\\linewidth}}", *room as f64 / (PAGE.0 + 4) as f64),
            None => if *is_numeric { "r" } else { "l" }.into(),
        };
        let layout: String = rooms.iter().zip(&self.columns).map(column).collect();
        let line = |cells: &mut dyn Iterator<Item = String>| {
            let cells = cells
                .zip(&rooms)
                .map(|(cell, room)| if room.is_some() { format!("\\raggedright {cell}") } else { cell });
            cells.collect::<Vec<_>>().join(" & ") + " \\tabularnewline\n"
        };
        let heading =
            line(&mut self.columns.iter().map(|(name, _)| format!("\\textbf{{{}}}", latex_text(name))));
        let (scaled, unscaled) =
            if is_too_wide && spare.is_none() { ("\\resizebox{\\linewidth}{!}{%\n", "}") } else { ("", "") };
        writeln!(out, "{}\\selectfont", tex::opening("A table, written", "graphicx", "margin=2cm"))?;
        let mut rows = &self.rows[..];
        loop {
            let height = |row: &Vec<String>| {
                row.iter()
                    .zip(&rooms)
                    .filter_map(|(cell, &room)| Some(width(cell).div_ceil(room?)))
                    .fold(1, usize::max)
            };
            let mut lines = 0;
            let fitting = rows.iter().take_while(|row| {
                let is_first = lines == 0;
                lines += height(row);
                is_first || lines <= PAGE.1
            });
            let (piece, rest) = rows.split_at(fitting.count());
            write!(out, "{scaled}\\begin{{tabular}}{{{layout}}}\n\\hline\n{heading}\\hline\n")?;
            piece.iter().try_for_each(|row| {
                out.write_all(line(&mut row.iter().map(|cell| latex_text(cell))).as_bytes())
            })?;
            writeln!(out, "\\hline\n\\end{{tabular}}{unscaled}%")?;
            rows = rest;
            if rows.is_empty() {
                return out.write_all(tex::CLOSING.as_bytes());
            }
            writeln!(out, "\\par\\bigskip\\noindent")?;
        }
    }
}

fn latex_text(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        match c {
            '{' | '}' | '$' | '&' | '#' | '_' | '%' => out.extend(['\\', c]),
            '\\' | '^' | '~' | '"' | '|' | '<' | '>' | '`' | '\'' => {
                out += &format!("\\mbox{{\\symbol{{{}}}}}", c as u32)
            }
            // Read as an argument of the line end before them, or joined with a neighbour in a ligature.
            '[' | '*' if out.is_empty() => out.extend(['{', c, '}']),
            '-' | ',' | ' ' if out.ends_with(c) => out.extend(['{', '}', c]),
            _ if c.is_ascii() => out.push(c),
            _ => out += &tex::foreign(c),
        }
    }
    out
}
