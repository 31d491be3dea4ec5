//! A Parquet file, column by column.

mod annotations;
mod arrow_schema;
mod chunk;
mod periods;

use parquet::basic::Compression;
use parquet::file::reader::{FileReader, SerializedFileReader};

use super::archive::check_expansion;
use super::builder::{BLOCK_ROWS, ScanBuilder};
use super::content::{Held, Opened, Origin, Request, Shape, check_width};
use crate::diagnostic::{Diagnostic, Result, excerpt};
use annotations::Annotations;
use chunk::{Chunk, Meaning};

pub fn open(request: &Request, origin: Origin) -> Result<Opened> {
    request.guarded("Parquet file", || read(request, origin.into_bytes()))
}

fn read(request: &Request, bytes: Vec<u8>) -> Result<Opened> {
    let &Request { name, options, control, .. } = request;
    let damaged = |error| request.damaged("Parquet file", error);
    let packed = bytes.len() as u64;
    let file = SerializedFileReader::new(bytes::Bytes::from(bytes)).map_err(damaged)?;
    let metadata = file.metadata();

    let groups = if request.header_only { 0 } else { file.num_row_groups() };
    let chunks = || metadata.row_groups()[..groups].iter().flat_map(|group| group.columns());
    check_expansion(
        name,
        packed,
        chunks().fold(0, |total: u64, chunk| total.saturating_add(chunk.uncompressed_size() as u64)),
    )?;
    control.check_rows(metadata.file_metadata().num_rows().try_into().unwrap_or(0), "the table")?;

    let is_known = |codec| {
        matches!(
            codec,
            Compression::UNCOMPRESSED | Compression::SNAPPY | Compression::GZIP(_) | Compression::ZSTD(_)
        )
    };
    if let Some(codec) = chunks().map(|chunk| chunk.compression()).find(|&codec| !is_known(codec)) {
        let codec = codec.to_string().to_lowercase();
        let error = Diagnostic::error(format!(
            "{name} is compressed with {}",
            codec.split('(').next().unwrap_or_default()
        ));
        return Err(error.help("write it with snappy, zstd or gzip").into());
    }

    let schema = metadata.file_metadata().schema_descr();
    let fields = schema.root_schema().get_fields();
    check_width(name, fields.len())?;
    let is_flat = |&leaf: &usize| {
        schema.get_column_root(leaf).is_primitive() && schema.column(leaf).max_rep_level() == 0
    };
    let leaves: Vec<usize> = (0..schema.num_columns()).filter(is_flat).collect();
    let nested: Vec<usize> = (0..fields.len())
        .filter(|&field| leaves.iter().all(|&leaf| schema.get_column_root_idx(leaf) != field))
        .collect();

    let notes = metadata.file_metadata().key_value_metadata().map_or(&[][..], Vec::as_slice);
    let annotations = Annotations::of(notes)
        .ok_or_else(|| request.damaged("Parquet file", "its Arrow schema cannot be read"))?;
    let meaning = |leaf: usize| {
        let column = schema.column(leaf);
        Meaning::of(&column, annotations.units.get(column.name()))
    };

    let mut builder = ScanBuilder::new(fields.len(), options);
    for group in 0..groups {
        let group = file.get_row_group(group).map_err(damaged)?;
        let mut readers = leaves
            .iter()
            .map(|&leaf| group.get_column_reader(leaf).map_err(damaged))
            .collect::<Result<Vec<_>>>()?;
        let rows: usize = group.metadata().num_rows().try_into().unwrap_or(0);
        for count in (0..rows).step_by(BLOCK_ROWS).map(|start| BLOCK_ROWS.min(rows - start)) {
            for (&leaf, reader) in leaves.iter().zip(&mut readers) {
                let column = schema.get_column_root_idx(leaf);
                Chunk { builder: &mut builder, column, meaning: meaning(leaf), count }
                    .read(reader)
                    .map_err(damaged)?;
            }
            nested.iter().for_each(|&column| {
                (0..count).for_each(|_| builder.nested(column, "…", "a list, a map or a structure"))
            });
            builder.end_rows(count, control)?;
        }
    }

    let unordered = |column: &String| {
        let note = format!("{name}, column `{}`: the order of its categories is not used", excerpt(column));
        Diagnostic::remark(note).help("to rank by it, write their codes as a column too")
    };
    let remarks = annotations.ordered.iter().map(unordered).collect();

    let table = Held {
        headers: fields.iter().map(|field| field.name().into()).collect(),
        scan: builder.finish().into(),
        shape: Shape { implied: annotations.index, ..Shape::default() },
        ..Held::default()
    };
    Ok(Opened { content: Box::new(table), part: None, remarks })
}
