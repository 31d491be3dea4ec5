//! Turns all the loads of one relation into typed columns of ids.

use std::sync::Arc;

use super::column::{Column, Declared, Doubt, Loaded, Obstacle};
use super::counts::{Counts, Reading};
use super::matching::{Offer, Origin};
use super::measures::{self, Place};
use super::sheet::Sheet;
use super::spellings::note_merged;
use super::{invisible, lookalikes, respelling, surplus, suspicions, unused};
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, excerpt};
use crate::files::notation::numbers::{self, Decimal};
use crate::files::read::{Input, detection_note};
use crate::store::{Pool, Type};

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

    let mut totals = vec![Counts::default(); names.len()];
    for sheet in &mut sheets {
        for (column, total) in totals.iter_mut().enumerate() {
            let counts = match sheet.origins[column] {
                Origin::Cell(cell) => Counts::of_column(
                    &sheet.scan,
                    cell,
                    typed(column).and_then(|typed| typed.kind),
                    sheet.input.options.amounts,
                    control,
                )?,
                Origin::Constant(constant) => Counts::of_constant(&sheet.input.constants[constant].1),
            };
            total.add(&counts);
            sheet.counts.push(counts);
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
        let mut found = Column { name, kind: kinds[column], ..Column::default() };
        let total = &totals[column];
        if !lookalikes::keep_as_text(&mut sheets, column, &mut found, total) {
            choose_readings(&mut sheets, column, &mut found, typed(column))?;
        }

        if found.kind == Some(Type::Text) {
            respelling::read_times(&mut sheets, column, &mut found);
            respelling::read_truths(&mut sheets, column);

            let places: Vec<Option<Place>> = sheets.iter().map(|sheet| sheet.place(column)).collect();
            if let Some((position, note)) = invisible::note_twins(&places) {
                sheets[position].remarks.push(note);
            }
        }

        // Where the file itself calls the codes text, nothing was guessed.
        if total.is_codes() && total.texts < total.values {
            note_codes(&mut sheets, column, &found);
        }
        if typed(column).is_none() {
            second_thoughts(&mut sheets, column, &mut found, total, control)?;
        }
        for sheet in &mut sheets {
            let declared = typed(column).is_some();
            let remarks = sheet
                .place(column)
                .map(|place| suspicions::on_column(place, sheet.readings[column], declared));
            sheet.remarks.extend(remarks.into_iter().flatten());
        }

        let is_plain = |sheet: &Sheet| match sheet.readings[column] {
            Reading::Text | Reading::Time { .. } | Reading::Truth => true,
            Reading::Number(decimal) => decimal == Decimal::Point && !sheet.counts[column].numbers.unusual,
            Reading::Date(_) => !sheet.counts[column].dates.unusual,
        };
        loaded.unusual |= !sheets.iter().all(is_plain);
        loaded.mixed |= sheets.iter().any(|sheet| sheet.readings[column] != sheets[0].readings[column]);
        let has_commas = |sheet: &Sheet| sheet.readings[column] == Reading::Number(Decimal::Comma);
        loaded.commas.push(sheets.first().is_some_and(has_commas));
        loaded.columns.push(found);
    }

    for (position, mut sheet) in sheets.into_iter().enumerate() {
        sheet.remarks.extend(unused::on_options(sheet.input, &sheet.scan, &sheet.readings));
        let convert = |(column, found): (usize, &mut Column)| {
            sheet.convert(column, &mut found.missing_marks, pool, control)
        };
        loaded.tables.push(loaded.columns.iter_mut().enumerate().map(convert).collect::<Result<_>>()?);
        let cell = |origin: &Origin| if let Origin::Cell(cell) = *origin { Some(cell) } else { None };
        loaded.cells.push(sheet.origins.iter().map(cell).collect());
        let remarks =
            sheet.input.remarks.iter().cloned().chain(detection_note(&sheet.input.name, &sheet.detected));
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
    // An empty file with no header has whatever columns the others have.
    let first = inputs.iter().find(|input| !input.headers().is_empty());
    if names.is_none() && inputs[0].headers().is_empty() {
        let error = inputs[0]
            .error(format!("{} is empty, so nothing gives the relation its columns", inputs[0].name));
        let first = first.ok_or_else(|| error.help("declare them first, with `relation`"))?;
        names = Some(Offer::new(first, &*first.scan(control)?, None)?.names());
    }
    let mut sheets = vec![];
    let mut rows = 0;
    for input in inputs {
        let scan = input.scan(control)?;
        rows += scan.rows();
        control.check_rows(rows, &format!("the relation loaded from {}", input.name))?;
        let mut offer = Offer::new(input, &scan, names.as_ref().map(Vec::len))?;
        let origins = offer.select(
            input,
            names.get_or_insert_with(|| offer.names()),
            declared,
            first.unwrap_or(input),
        )?;
        if let Some(flaw) = scan.flaws.iter().find(|flaw| origins.contains(&Origin::Cell(flaw.column))) {
            return Err(input
                .error(format!("{} {}", input.place(&scan, flaw.row, flaw.column), flaw.problem))
                .help(&flaw.fix)
                .into());
        }

        offer.remarks.extend(suspicions::on_rows(input, &scan));
        offer.remarks.extend(surplus::footnote(input, &scan, control)?);
        if declared.is_none() && sheets.is_empty() {
            offer.remarks.extend(surplus::row_index(
                input,
                &scan,
                names.as_deref().unwrap_or_default(),
                &origins,
            ));
        }
        let detected = suspicions::on_cells(input, &scan);
        let remarks = offer.remarks;
        sheets.push(Sheet {
            input,
            scan,
            origins,
            counts: vec![],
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
    let places: Vec<Option<Place>> = sheets.iter().map(|sheet| sheet.place(column)).collect();
    let readings = match (kind == Type::Number).then(|| measures::mixed_units(&places)).flatten() {
        Some(obstacle) => Err(obstacle),
        None => sheets.iter().enumerate().map(choose).collect::<std::result::Result<Vec<_>, _>>(),
    };
    match (readings, declared) {
        (Ok(readings), _) => {
            for (sheet, reading) in sheets.iter_mut().zip(readings) {
                let detected =
                    sheet.part(column, kind, declared.is_some()).and_then(|part| part.detected(reading));
                detected.into_iter().for_each(|guess| sheet.detect(guess));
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
    total: &Counts,
    control: &Control,
) -> Result<()> {
    // No warning: these cells would be text under any option, and most are never ordered.
    if found.kind == Some(Type::Text) && found.doubt.is_none() && total.is_mostly_measures() {
        let as_spelt = sheets.iter().filter(|sheet| sheet.readings[column] == Reading::Text);
        found.doubt =
            measures::doubt(&as_spelt.filter_map(|sheet| sheet.place(column)).collect::<Vec<Place>>());
    }
    if found.kind == Some(Type::Number) {
        let places: Vec<Place> = sheets.iter().filter_map(|sheet| sheet.place(column)).collect();
        found.versions = suspicions::versions(&found.name, &places);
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
