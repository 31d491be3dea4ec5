//! What pandas, polars and Spark note in a file's metadata, where Parquet has no type for it.
//! Without these notes, a duration or a month would be a bare integer.

use parquet::file::metadata::KeyValue;
use serde_json::Value as Json;

use super::arrow_schema;
use crate::files::read::content::{Filling, Implied};
use crate::store::Map;

/// What the integers of a column count.
pub enum Unit {
    /// So many nanoseconds.
    Duration(i128),
    /// Periods of this frequency.
    Period(String),
}

#[derive(Default)]
pub struct Annotations {
    /// By the name of a column.
    pub units: Map<String, Unit>,
    /// A named index of pandas that is evenly spaced, and so is stored as its start and its step.
    pub index: Vec<Implied>,
    /// The columns whose categories have an order of their own.
    pub ordered: Vec<String>,
}

impl Annotations {
    /// `None` if the Arrow schema is damaged, since any integer might then be a duration.
    pub fn of(metadata: &[KeyValue]) -> Option<Annotations> {
        let text = |key: &str| metadata.iter().find(|pair| pair.key == key)?.value.as_deref();
        let json =
            |key: &str| text(key).and_then(|text| serde_json::from_str(text).ok()).unwrap_or(Json::Null);

        let mut annotations = Annotations::default();
        annotations.read_pandas(&json("pandas"));
        annotations.read_spark(&json("org.apache.spark.sql.parquet.row.metadata"));

        // Last, as it describes the file itself, while the others may be left over from an earlier one.
        for field in text("ARROW:schema").map_or(Some(vec![]), arrow_schema::fields)? {
            match field.duration_unit.map(Unit::Duration).or(field.period.map(Unit::Period)) {
                Some(unit) => annotations.units.insert(field.name, unit),
                None => annotations.units.remove(&field.name),
            };
        }
        Some(annotations)
    }

    fn read_pandas(&mut self, about: &Json) {
        for column in items(&about["columns"]) {
            let Some(name) = column["field_name"].as_str().or(column["name"].as_str()) else { continue };
            let dtype = column["numpy_type"].as_str().unwrap_or_default();

            if let Some(frequency) = dtype.strip_prefix("period[").and_then(|rest| rest.strip_suffix(']')) {
                self.units.insert(name.into(), Unit::Period(frequency.into()));
            }
            if column["metadata"]["ordered"] == true {
                self.ordered.push(name.into());
            }
        }

        let range = |index: &Json| {
            let cells = Filling::Count { start: index["start"].as_i64()?, step: index["step"].as_i64()? };
            Some(Implied { header: index["name"].as_str()?.into(), cells, source: "its pandas index" })
        };
        self.index = items(&about["index_columns"]).filter_map(range).collect();
    }

    fn read_spark(&mut self, about: &Json) {
        for field in items(&about["fields"]) {
            let kind = field["type"].as_str().and_then(|kind| kind.strip_prefix("interval "));
            let is_duration = kind.is_some_and(|kind| {
                ["day", "hour", "minute", "second"].iter().any(|unit| kind.starts_with(unit))
            });

            if let Some(name) = field["name"].as_str().filter(|_| is_duration) {
                self.units.insert(name.into(), Unit::Duration(1_000));
            }
        }
    }
}

fn items(array: &Json) -> impl Iterator<Item = &Json> {
    array.as_array().into_iter().flatten()
}
