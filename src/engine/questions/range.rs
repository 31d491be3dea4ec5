//! `range`.

use std::io;

use serde::Serialize;

use super::query::sorted;
use crate::answer::{Goals, Lineages, Wanted};
use crate::diagnostic::{Diagnostic, Result, counted, listed};
use crate::engine::core::Core;
use crate::eval::{Scaled, TRUE, Tag};
use crate::lint;
use crate::measure::Ranged;
use crate::program::ir::Query;
use crate::program::usage::{Ordering, Usage};
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::text::rows::ValueRows;
use crate::render::{Outcome, Tone, words};
use crate::store::{Lists, NULL, Table, Type, Value};
use crate::syntax::ast::{Family, Formula, Name};

#[derive(Debug, Serialize)]
pub struct Range {
    prefer: Family,
    #[serde(flatten)]
    rows: ValueRows,
}

pub fn ranged_column(query: &Query, name: &Name) -> Result<usize> {
    query.columns.iter().position(|column| *column == name.text).ok_or_else(|| {
        let error = Diagnostic::error(format!("`{}` is not a column of this query", name.text))
            .at(name.span, "`range` bounds one of its free variables");
        let error = if query.columns.is_empty() {
            error
        } else {
            error.note(format!("its columns are {}", listed(&query.columns)))
        };
        error
            .help("for example `range T: T = sum S { emp(salary: S) }.`")
            .suggest(&name.text, query.columns.iter().map(String::as_str))
            .into()
    })
}

impl Core {
    pub fn range(&mut self, name: &Name, formula: &Formula) -> Result<Range> {
        let (prepared, mut query) = self.check_query(formula, false)?;
        let column = ranged_column(&query, name)?;
        let kind = query.types.remove(column);
        query.columns.remove(column);
        let usage = Usage {
            ordered: vec![Ordering {
                class: query.column_classes[column],
                span: name.span,
                of_variables: false,
            }],
            ..Usage::default()
        };
        query.classes.check_ordered(usage.ordered[0].class, name.span)?;
        self.remarks.extend(query.classes.order_warning(usage.ordered[0].class, name.span));
        self.remarks.extend(lint::on_order(
            &lint::Data::new(&prepared.program, &query.classes, &prepared.stored, &self.pool),
            &[usage],
        ));
        let mut found = self.lineage(&prepared, &query.clause, Wanted::Range(column))?;
        let mut others = Table::clone(&found.rows.table);
        let values = others.columns.remove(column);
        let mut firsts: Vec<u32> = (0..others.len as u32).collect();
        others
            .repeats(&(0..others.columns.len()).collect::<Vec<_>>(), &self.control)?
            .into_iter()
            .for_each(|(first, row)| firsts[row as usize] = first);
        let groups: Lists = Lists::group(
            others.len,
            firsts.iter().copied().zip(0..).filter(|&(_, row)| values[row as usize] != NULL),
        );
        let bounds = self.bounds_of_rows(&mut found, &values)?;
        let mut present = Vec::with_capacity(groups.len());
        for rows in groups.iter() {
            present.push(found.circuit.or(&mut rows.iter().map(|&row| found.rows.tag(row)).collect()));
        }
        let statuses = found.decide(&present, Goals { possible: false, certain: true }, &self.control)?;
        let reached = |first: u32| groups[first].iter().filter_map(|&row| bounds[row as usize].as_ref());
        let mut cells = vec![];
        let status = [false, true].map(|certain| Value::text(words::status(certain)));
        for first in sorted(
            &others,
            groups.keys().filter(|&first| reached(first).next().is_some()).collect(),
            &self.pool,
        ) {
            cells.extend(others.row(first).map(|id| self.pool.value(id)));
            cells.extend(reached(first).map(|[low, _]| low).min().cloned());
            cells.extend(reached(first).map(|[_, high]| high).max().cloned());
            cells.push(status[usize::from(statuses[first as usize].certain)].clone());
        }
        query.columns.extend(["low", "high", "status"].map(String::from));
        query.types.extend([kind, kind, Some(Type::Text)]);
        Ok(Range {
            prefer: self.state.prefer,
            rows: ValueRows { columns: query.columns, types: query.types, cells },
        })
    }

    /// For each row, its lowest and highest value. `None` if it holds in no preferred repair.
    fn bounds_of_rows(
        &self,
        found: &mut Lineages,
        values: &[crate::store::ValueId],
    ) -> Result<Vec<Option<[Value; 2]>>> {
        let tags = found.tags();
        let statuses =
            found.decide(&tags, Goals { possible: true, certain: found.forms.is_some() }, &self.control)?;
        let Some(forms) = &mut found.forms else {
            return Ok(values
                .iter()
                .zip(statuses)
                .map(|(&id, status)| status.possible.then(|| [id; 2].map(|id| self.pool.value(id))))
                .collect());
        };
        let condition = |row: usize| if statuses[row].certain { TRUE } else { tags[row] };
        let rows: Vec<Option<(Scaled, Tag)>> = (0..tags.len())
            .map(|row| statuses[row].possible.then(|| (forms.get(values[row]), condition(row))))
            .collect();

        let varying = rows
            .iter()
            .flatten()
            .filter_map(|(form, condition)| Some((&form.varying.as_ref()?.1, *condition)));
        let asked: Vec<Ranged> = varying.collect();
        let pieces = found.pieces(&self.control);
        let mut ranges =
            self.control.phase("optimising", || pieces.ranges(&found.circuit, &asked))?.into_iter();

        let mut bounds = |Scaled { offset, varying }: &Scaled| {
            let Some((scale, _)) = varying else {
                return Some([offset; 2].map(|value| value.clone().into()));
            };
            let range = ranges.next().expect("each that varies was asked about")?;
            let mut bounds = range.map(|bound| Value::from(offset.plus(&scale.times(&bound))));
            bounds.sort();
            Some(bounds)
        };
        Ok(rows.iter().map(|row| bounds(&row.as_ref()?.0)).collect())
    }
}

impl Outcome for Range {
    fn kind(&self) -> &'static str {
        "range"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let repair = words::repair(self.prefer);
        if self.rows.len() == 0 {
            return page.say(0, format_args!("No {repair} gives it a value."));
        }
        self.rows.write(page, |status, out| {
            *out += status.as_text().unwrap_or_default();
            if *out == words::status(true) { Tone::Good } else { Tone::Open }
        })?;
        page.say(
            0,
            format_args!("{}  (the lowest and highest in any {repair})", counted(self.rows.len(), "row")),
        )
    }

    fn columns(&self) -> Vec<&str> {
        self.rows.headings()
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        self.rows.emit(emit)
    }

    fn types(&self) -> &[Option<Type>] {
        &self.rows.types
    }

    fn row_count(&self) -> Option<usize> {
        Some(self.rows.len())
    }
}
