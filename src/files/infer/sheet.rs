//! One input on its way to becoming a table.

use std::sync::Arc;

use super::column::Obstacle;
use super::counts::{Counts, Lenience, Reading};
use super::matching::Origin;
use super::measures::Place;
use super::reading::Part;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result};
use crate::files::notation::dates::Order;
use crate::files::notation::missing::is_missing_mark;
use crate::files::notation::numbers::Decimal;
use crate::files::read::{Cells, Input, Scan};
use crate::store::{Date, NULL, Number, Pool, Type, Value, ValueId, composed};

/// One input on its way to becoming a table.
pub struct Sheet<'a> {
    pub input: &'a Input,
    pub scan: Arc<Scan>,
    /// Per column of the relation.
    pub origins: Vec<Origin>,
    pub counts: Vec<Counts>,
    pub readings: Vec<Reading>,
    /// The conventions that its columns prove it to use.
    pub evidence: Vec<Reading>,
    pub detected: Vec<String>,
    pub remarks: Vec<Diagnostic>,
}

impl Sheet<'_> {
    /// Adds a guess to the file's note, unless another column has.
    pub fn detect(&mut self, guess: String) {
        if !self.detected.contains(&guess) {
            self.detected.push(guess);
        }
    }

    /// `None` for a `with` column.
    pub fn place(&self, column: usize) -> Option<Place<'_>> {
        let Origin::Cell(cell) = self.origins[column] else { return None };
        Some((self.input, &self.scan, cell))
    }

    /// `None` for text, and for a `with` column.
    pub fn part(&self, column: usize, kind: Type, declared: bool) -> Option<Part<'_>> {
        let Origin::Cell(cell) = self.origins[column] else { return None };
        let counts = &self.counts[column];
        (kind != Type::Text).then_some(Part {
            input: self.input,
            scan: &self.scan,
            cell,
            counts,
            kind,
            declared,
        })
    }

    pub fn reading(
        &self,
        column: usize,
        kind: Type,
        declared: bool,
    ) -> std::result::Result<Reading, Obstacle> {
        let Origin::Constant(constant) = self.origins[column] else {
            return self
                .part(column, kind, declared)
                .map_or(Ok(Reading::Text), |part| part.reading(&self.evidence));
        };
        let (name, value) = &self.input.constants[constant];
        let counts = &self.counts[column];
        match kind {
            Type::Text => Ok(Reading::Text),
            _ if counts.tally(kind).alike < counts.values => Err(Obstacle {
                sentence: format!(
                    "{}: `with {} = {value}` is not a {}",
                    self.input.name,
                    name.text,
                    kind.name()
                ),
                fix: format!("give a {}, or declare the column as `text`", kind.name()),
            }),
            Type::Number => Ok(Reading::Number(Decimal::Point)),
            Type::Date => Ok(Reading::Date(Order::Ymd)),
        }
    }

    pub fn convert(
        &mut self,
        column: usize,
        missing_marks: &mut Vec<ValueId>,
        pool: &mut Pool,
        control: &Control,
    ) -> Result<Vec<ValueId>> {
        let reading = self.readings[column];
        let cell = match self.origins[column] {
            Origin::Cell(cell) => cell,
            Origin::Constant(constant) => {
                let value = match (&self.input.constants[constant].1, reading) {
                    (Value::Text(text), Reading::Date(_)) => {
                        Date::parse(text).map_or(Value::Null, Value::Date)
                    }
                    (Value::Number(number), Reading::Text) => Value::text(&number.to_string()),
                    (value, _) => value.clone(),
                };
                return Ok(vec![pool.intern(&value); self.scan.rows()]);
            }
        };
        let mut ids = Vec::with_capacity(self.scan.rows());
        for block in 0..self.scan.blocks.len() {
            let cells = &self.scan.blocks[block].columns[cell];
            translate(cells, reading, &mut ids, pool, control)?;
            let is_mark = |&(cell, _): &(&str, usize)| {
                // An option has had its say on these.
                let is_decided = cell.is_empty() && self.input.options.empty_is_null.is_some()
                    || self.input.options.nulls.iter().any(|mark| mark == cell);
                is_missing_mark(cell) && !is_decided
            };
            for (mark, _) in cells
                .spellings()
                .take_while(|_| matches!(reading, Reading::Text | Reading::Truth))
                .filter(is_mark)
            {
                let id = pool.intern_text(mark);
                missing_marks.extend((!missing_marks.contains(&id)).then_some(id));
            }
            // Freed as it goes, so that a table is never in memory twice.
            if let Some(scan) = Arc::get_mut(&mut self.scan) {
                scan.blocks[block].columns[cell] = Cells::default();
            }
        }
        Ok(ids)
    }
}

fn translate(
    cells: &Cells,
    reading: Reading,
    ids: &mut Vec<ValueId>,
    pool: &mut Pool,
    control: &Control,
) -> Result<()> {
    let mut intern = |cell: &str, stated: Option<Type>| match reading {
        Reading::Number(_) if stated == Some(Type::Number) => {
            pool.intern(&Value::Number(Number::parse(cell).expect("a format states only plain numbers")))
        }
        Reading::Text => pool.intern_text(&composed(cell)),
        _ => pool.intern(
            &reading
                .read(cell, Lenience { declared: true, amounts: true })
                .expect("counting has read every cell"),
        ),
    };
    let mut by_code = vec![NULL];
    for (cell, stated, _) in cells.stated_spellings() {
        control.check()?;
        by_code.push(intern(cell, stated));
    }
    control.check()?;
    let numeric = matches!(reading, Reading::Number(_));
    ids.extend(cells.codes.iter().map(|&code| match code.integer() {
        Some((id, _)) if numeric => id,
        Some((_, integer)) => intern(itoa::Buffer::new().format(integer), None),
        None => by_code[code.number()],
    }));
    Ok(())
}
