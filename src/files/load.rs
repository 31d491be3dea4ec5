//! Turns all the loads of one relation into typed columns of ids.

use std::sync::Arc;

use super::cells::{Cells, Scan};

use super::input::Input;
use super::lookalikes::{self, Place};
use super::numbers::{self, Decimal};
use super::remarks::{self, excerpt};
use super::schema::{Offer, Origin};
use super::spellings::note_merged;
use super::survey::{Reading, Survey};
use super::typing::{Obstacle, Part};
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result};
use crate::source::Span;
use crate::store::{Date, Id, NULL, Pool, Type, Value, composed};

/// A column of a `relation` statement. Columns with empty names are matched by position.
#[derive(Clone, Debug)]
pub struct Declared {
    pub name: String,
    pub kind: Option<Type>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    /// `None` if it has no values.
    pub kind: Option<Type>,
    pub doubt: Option<Doubt>,
}

/// Why a column that looks like numbers or dates was loaded as text.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// The file, line and column, and the cell.
    pub note: String,
    pub help: String,
}

#[derive(Clone, Debug, Default)]
pub struct Loaded {
    pub columns: Vec<Column>,
    /// Per input, per column, per row in the order of the file. Duplicates are left in.
    pub tables: Vec<Vec<Vec<Id>>>,
    /// Each with the input that it is about.
    pub remarks: Vec<(usize, Diagnostic)>,
    /// Per input, per column: which cell of a row holds it, unless it is a `with` column.
    pub cells: Vec<Vec<Option<usize>>>,
    /// Some number or date is not spelled as the engine would write it.
    pub unusual: bool,
    /// The inputs differ in their decimal marks or their order of dates.
    pub mixed: bool,
    /// Per column: whether the first input has decimal commas there.
    pub commas: Vec<bool>,
}

/// One input on its way to becoming a table.
struct Sheet<'a> {
    input: &'a Input,
    scan: Arc<Scan>,
    /// Per column of the relation.
    origins: Vec<Origin>,
    surveys: Vec<Survey>,
    readings: Vec<Reading>,
    /// The conventions that its columns prove it to use.
    evidence: Vec<Reading>,
    detected: Vec<String>,
    remarks: Vec<Diagnostic>,
}

/// Reads the inputs together, as a type comes from the whole column, across files. Decimal marks
/// and the order of dates are a matter of each file.
pub fn read_tables(
    inputs: &[Arc<Input>],
    declared: Option<&[Declared]>,
    pool: &mut Pool,
    control: &Control,
) -> Result<Loaded> {
    let (names, mut sheets) = match_columns(inputs, declared, control)?;
    let typed =
        |column: usize| declared.map(|declared| &declared[column]).filter(|declared| declared.kind.is_some());
    let mut totals = vec![Survey::default(); names.len()];
    for sheet in &mut sheets {
        for (column, total) in totals.iter_mut().enumerate() {
            let survey = match sheet.origins[column] {
                Origin::Cell(cell) => {
                    Survey::of_column(&sheet.scan, cell, typed(column).and_then(|typed| typed.kind), control)?
                }
                Origin::Constant(constant) => Survey::of_constant(&sheet.input.constants[constant].1),
            };
            total.add(&survey);
            sheet.surveys.push(survey);
        }
    }
    let kinds: Vec<Option<Type>> = (0..names.len())
        .map(|column| typed(column).map_or(totals[column].likely(), |typed| typed.kind))
        .collect();
    for sheet in &mut sheets {
        let evidence =
            |column: usize| sheet.part(column, kinds[column]?, typed(column).is_some())?.evidence();
        sheet.evidence = (0..names.len()).filter_map(evidence).collect();
    }
    let mut loaded = Loaded::default();
    for (column, name) in names.into_iter().enumerate() {
        control.check()?;
        let mut found = Column { name, kind: kinds[column], doubt: None };
        choose_readings(&mut sheets, column, &mut found, typed(column))?;
        if totals[column].is_codes() {
            note_codes(&mut sheets, column, &found);
        }
        if typed(column).is_none() {
            second_thoughts(&mut sheets, column, &mut found, &totals[column], control)?;
        }
        let is_plain = |sheet: &Sheet| match sheet.readings[column] {
            Reading::Text => true,
            Reading::Number(decimal) => decimal == Decimal::Point && !sheet.surveys[column].numbers.unusual,
            Reading::Date(_) => !sheet.surveys[column].dates.unusual,
        };
        loaded.unusual |= !sheets.iter().all(is_plain);
        loaded.mixed |= sheets.iter().any(|sheet| sheet.readings[column] != sheets[0].readings[column]);
        let has_commas = |sheet: &Sheet| sheet.readings[column] == Reading::Number(Decimal::Comma);
        loaded.commas.push(sheets.first().is_some_and(has_commas));
        loaded.columns.push(found);
    }
    for (position, mut sheet) in sheets.into_iter().enumerate() {
        let convert = |column| sheet.convert(column, pool, control);
        loaded.tables.push((0..loaded.columns.len()).map(convert).collect::<Result<_>>()?);
        let cell = |origin: &Origin| if let Origin::Cell(cell) = *origin { Some(cell) } else { None };
        loaded.cells.push(sheet.origins.iter().map(cell).collect());
        let remarks =
            sheet.input.remarks.iter().cloned().chain(remarks::note(&sheet.input.name, &sheet.detected));
        loaded.remarks.extend(remarks.chain(sheet.remarks).map(|remark| (position, remark)));
    }
    Ok(loaded)
}

fn match_columns<'a>(
    inputs: &'a [Arc<Input>],
    declared: Option<&[Declared]>,
    control: &Control,
) -> Result<(Vec<String>, Vec<Sheet<'a>>)> {
    let mut names: Option<Vec<String>> =
        declared.map(|columns| columns.iter().map(|column| column.name.clone()).collect());
    let (mut sheets, mut rows) = (vec![], 0);
    for input in inputs {
        let scan = input.scan(control)?;
        rows += scan.rows();
        control.check_rows(rows, &format!("the relation loaded from {}", input.name))?;
        let mut offer = Offer::new(input, &scan, names.as_ref().map(Vec::len))?;
        let origins =
            offer.select(input, names.get_or_insert_with(|| offer.names()), declared, &inputs[0])?;
        offer.remarks.extend(remarks::on_rows(input, &scan));
        let (detected, remarks) = (remarks::on_cells(input, &scan), offer.remarks);
        sheets.push(Sheet {
            input,
            scan,
            origins,
            surveys: vec![],
            readings: vec![],
            evidence: vec![],
            detected,
            remarks,
        });
    }
    Ok((names.unwrap_or_default(), sheets))
}

/// Gives each sheet its reading of the column. If one has none, the column becomes doubtful text.
fn choose_readings(
    sheets: &mut [Sheet],
    column: usize,
    found: &mut Column,
    declared: Option<&Declared>,
) -> Result<()> {
    let kind = found.kind.unwrap_or(Type::Text);
    let choose = |(position, sheet): (usize, &Sheet)| {
        sheet.reading(column, kind, declared.is_some()).map_err(|obstacle| (position, obstacle))
    };
    match (sheets.iter().enumerate().map(choose).collect::<std::result::Result<Vec<_>, _>>(), declared) {
        (Ok(readings), _) => {
            for (sheet, reading) in sheets.iter_mut().zip(readings) {
                let detected =
                    sheet.part(column, kind, declared.is_some()).and_then(|part| part.detected(reading));
                sheet.detected.extend(detected.filter(|detected| !sheet.detected.contains(detected)));
                sheet.readings.push(reading);
            }
        }
        (Err((position, obstacle)), Some(declared)) => {
            let error = sheets[position].input.error(obstacle.sentence);
            return Err(error
                .at(declared.span, format!("declared as {}", kind.name()))
                .help(obstacle.fix)
                .into());
        }
        (Err((position, Obstacle { sentence, fix })), None) => {
            let name = if found.name.is_empty() {
                format!("column {}", column + 1)
            } else {
                format!("`{}`", found.name)
            };
            let warning =
                Diagnostic::warning(format!("{name} looks like {}s, but is loaded as text", kind.name()));
            let sheet = &mut sheets[position];
            sheet.remarks.push(warning.at(sheet.input.span, "loaded here").note(&sentence).help(&fix));
            sheets.iter_mut().for_each(|sheet| sheet.readings.push(Reading::Text));
            (found.kind, found.doubt) = (Some(Type::Text), Some(Doubt { note: sentence, help: fix }));
        }
    }
    Ok(())
}

/// What an undeclared type may have lost: the order of times and amounts, or a difference in spelling.
fn second_thoughts(
    sheets: &mut [Sheet],
    column: usize,
    found: &mut Column,
    total: &Survey,
    control: &Control,
) -> Result<()> {
    // No warning: no option would give these cells another type, and most are never ordered.
    if found.kind == Some(Type::Text) && found.doubt.is_none() && total.is_mostly_lookalikes() {
        let parts: Vec<Place> = sheets.iter().filter_map(|sheet| sheet.place(column)).collect();
        found.doubt = lookalikes::doubt(&parts);
    }
    for sheet in sheets {
        if let (Reading::Number(decimal), Some(place)) = (sheet.readings[column], sheet.place(column)) {
            let note = note_merged(place, decimal, control)?;
            sheet.remarks.extend(note);
        }
    }
    Ok(())
}

/// Codes are text. That is worth a note where it changes their order, as their lengths differ.
fn note_codes(sheets: &mut [Sheet], column: usize, found: &Column) {
    let find = |sheet: &Sheet| match sheet.origins[column] {
        Origin::Cell(cell) => sheet
            .scan
            .find(cell, numbers::is_code)
            .map(|(row, text)| (sheet.input.place(&sheet.scan, row, cell), text)),
        Origin::Constant(_) => None,
    };
    let code = sheets.iter().enumerate().find_map(|(position, sheet)| Some((position, find(sheet)?)));
    let Some((position, (place, code))) = code else { return };
    let differs = |cell: &str| cell.len() != code.len();
    let has_other_length = |sheet: &Sheet| match sheet.origins[column] {
        Origin::Cell(cell) => {
            sheet.scan.find(cell, differs).or_else(|| sheet.scan.find_integer(cell, differs)).is_some()
        }
        Origin::Constant(_) => false,
    };
    let outcome = match found.kind {
        Some(Type::Number) => "is read as a number, as the column is declared",
        _ if !sheets.iter().any(has_other_length) => return,
        _ if sheets.len() > 1 => {
            "is a code, so the column is text in every file, and 01 is not 1, unless it is declared as `number`"
        }
        _ => "is a code, so the column is text and is ordered as text, unless it is declared as `number`",
    };
    sheets[position].remarks.push(Diagnostic::remark(format!("{place}: `{}` {outcome}", excerpt(&code))));
}

impl Sheet<'_> {
    /// `None` for a `with` column.
    fn place(&self, column: usize) -> Option<Place<'_>> {
        let Origin::Cell(cell) = self.origins[column] else { return None };
        Some((self.input, &self.scan, cell))
    }

    /// `None` for text, and for a `with` column.
    fn part(&self, column: usize, kind: Type, declared: bool) -> Option<Part<'_>> {
        let Origin::Cell(cell) = self.origins[column] else { return None };
        let survey = &self.surveys[column];
        (kind != Type::Text).then_some(Part {
            input: self.input,
            scan: &self.scan,
            cell,
            survey,
            kind,
            declared,
        })
    }

    fn reading(&self, column: usize, kind: Type, declared: bool) -> std::result::Result<Reading, Obstacle> {
        let Origin::Constant(constant) = self.origins[column] else {
            return self
                .part(column, kind, declared)
                .map_or(Ok(Reading::Text), |part| part.reading(&self.evidence));
        };
        let ((name, value), survey) = (&self.input.constants[constant], &self.surveys[column]);
        match kind {
            Type::Text => Ok(Reading::Text),
            _ if survey.tally(kind).alike < survey.values => Err(Obstacle {
                sentence: format!(
                    "{}: `with {} = {value}` is not a {}",
                    self.input.name,
                    name.text,
                    kind.name()
                ),
                fix: format!("give a {}, or declare the column as `text`", kind.name()),
            }),
            Type::Number => Ok(Reading::Number(Decimal::Point)),
            Type::Date => Ok(Reading::Date(super::dates::Order::Ymd)),
        }
    }

    fn convert(&mut self, column: usize, pool: &mut Pool, control: &Control) -> Result<Vec<Id>> {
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
            translate(&self.scan.blocks[block].columns[cell], reading, &mut ids, pool, control)?;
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
    ids: &mut Vec<Id>,
    pool: &mut Pool,
    control: &Control,
) -> Result<()> {
    let mut intern = |cell: &str| match reading {
        Reading::Text => pool.intern_text(&composed(cell)),
        _ => pool.intern(&reading.read(cell, true).expect("the survey has read every cell")),
    };
    let mut by_code = vec![NULL];
    for (cell, _) in cells.spellings() {
        control.check()?;
        by_code.push(intern(cell));
    }
    control.check()?;
    let numeric = matches!(reading, Reading::Number(_));
    ids.extend(cells.codes.iter().map(|&code| match Pool::inlined(code) {
        Some(_) if numeric => code,
        Some(integer) => intern(itoa::Buffer::new().format(integer)),
        None => by_code[code as usize],
    }));
    Ok(())
}
