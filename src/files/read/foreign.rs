//! Files that hold no table which can be read. A refusal says what the file is, and how to get at its table.

use crate::diagnostic::Diagnostic;
use crate::files::system::SQLITE_HEADER;

const UNPACK: &str = "unpack it, and load what it holds";
const EXPORT: &str = "export the table as CSV or Parquet, with the program that made the file";
const RESAVE: &str = "open it in a spreadsheet program, and save it as .xlsx or CSV";
const NO_TABLE: &str = "a table must be CSV, JSON, .xlsx, .ods, Parquet or SQLite, and a script plain text";

/// The offset of a signature, the signature, what has it, and the fix. Each holds a byte that no text would.
const BINARY: &[(usize, &[u8], &str, &str)] = &[
    (0, b"PK\x03\x04", "a spreadsheet workbook or a zip archive", NO_TABLE),
    (0, b"PK\x05\x06", "an empty zip archive", NO_TABLE),
    (0, b"PAR1\x15", "a Parquet file", NO_TABLE),
    (0, SQLITE_HEADER, "a binary SQLite database", NO_TABLE),
    (
        0,
        b"\xd0\xcf\x11\xe0",
        "an old or encrypted Excel workbook, or another Office document",
        "open it in a spreadsheet program, and save it as .xlsx with no password",
    ),
    (0, b"\x1f\x8b", "compressed with gzip", UNPACK),
    (0, b"\x28\xb5\x2f\xfd", "compressed with zstd", "unpack it with `zstd -d`, and load what it holds"),
    (0, b"\xfd7zXZ\0", "compressed with xz", "unpack it with `xz -d`, and load what it holds"),
    (0, b"\x04\x22\x4d\x18", "compressed with LZ4", "unpack it with `lz4 -d`, and load what it holds"),
    (0, b"\xff\x06\0\0sNaPpY", "compressed with Snappy", UNPACK),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", UNPACK),
    (0, b"Rar!\x1a\x07", "a RAR archive", UNPACK),
    (257, b"ustar\0", "a tar archive", "unpack it with `tar -xf`, and load what it holds"),
    (257, b"ustar  \0", "a tar archive", "unpack it with `tar -xf`, and load what it holds"),
    (0, b"ARROW1\0", "a Feather (Arrow) file", EXPORT),
    (0, b"FEA1\0", "a Feather file", EXPORT),
    (0, b"Obj\x01", "an Avro file", EXPORT),
    (0, b"\x89HDF\r\n", "an HDF5 file", EXPORT),
    (0, b"\x93NUMPY", "a NumPy array", EXPORT),
    (0, b"\x80\x04\x95", "a Python pickle", EXPORT),
    (0, b"\x80\x05\x95", "a Python pickle", EXPORT),
    (0, b"X\n\0\0\0", "an R data file", EXPORT),
    (0, b"RDX2\nX\n\0", "an R data file", EXPORT),
    (0, b"RDX3\nX\n\0", "an R data file", EXPORT),
    (0, b"$FL2@(#)", "an SPSS file", EXPORT),
    (0, b"<stata_dta>", "a Stata file", EXPORT),
    (8, b"DUCK@\0", "a DuckDB database", EXPORT),
    (0, b"\0\x01\0\0Standard ", "an Access database", EXPORT),
    (0, b"%PDF-1.", "a PDF document", NO_TABLE),
    (0, b"%PDF-2.", "a PDF document", NO_TABLE),
    (0, b"\x89PNG", "a picture", NO_TABLE),
    (0, b"\xff\xd8\xff", "a picture", NO_TABLE),
];

/// The refusal of bytes that are known to be no text.
pub fn refuse_binary(name: &str, bytes: &[u8]) -> Option<Diagnostic> {
    let has =
        |offset: usize, signature: &[u8]| bytes.get(offset..).is_some_and(|rest| rest.starts_with(signature));
    // These begin with plain letters, as a header may, so a second mark must agree.
    let closes_with =
        |signature: &[u8], gap: usize| bytes[..bytes.len().saturating_sub(gap)].ends_with(signature);

    let (what, fix) = match BINARY.iter().find(|(offset, signature, ..)| has(*offset, signature)) {
        Some(&(_, _, what, fix)) => (what, fix),
        None if has(0, b"BZh") && has(4, b"1AY&SY") => {
            ("compressed with bzip2", "unpack it with `bzip2 -d`, and load what it holds")
        }
        None if has(0, b"ORC") && closes_with(b"\x03ORC", 1) => ("an ORC file", EXPORT),
        None if has(0, b"PARE") && closes_with(b"\0PARE", 0) => ("an encrypted Parquet file", EXPORT),
        None => return None,
    };
    Some(Diagnostic::error(format!("{name} is {what}, not a text file")).help(fix))
}

/// The refusal of a text that would split into lines and cells, and is no table of them.
pub fn refuse_text(name: &str, text: &str) -> Option<Diagnostic> {
    let text = text.trim_start();
    let start = text[..text.floor_char_boundary(1 << 16)].to_ascii_lowercase();
    let has = |piece: &str| start.contains(piece);

    // A header such as `<id>,<name>` never closes its tags, and a cell of markup stands below a header.
    let is_markup = start.starts_with('<') && (has("</") || has("/>") || start.starts_with("<?xml"));
    let (what, fix) =
        if is_markup && (has("schemas-microsoft-com:office:spreadsheet") || has("<office:document")) {
            ("a spreadsheet in XML", RESAVE)
        } else if (is_markup || start.starts_with("mime-version:")) && has("<table") {
            ("an HTML page", RESAVE)
        } else if start.starts_with("<!doctype html") || is_markup && has("<html") {
            ("an HTML page", "if it was downloaded, fetch the file itself and not the page that shows it")
        } else if is_markup {
            ("XML or HTML", EXPORT)
        } else if start.starts_with("version https://git-lfs.") {
            ("a pointer of Git LFS", "fetch the file itself with `git lfs pull`")
        } else if start.starts_with("{\\rtf") {
            ("a document in Rich Text Format", "save it as plain text")
        } else {
            return None;
        };

    let error = Diagnostic::error(format!("{name} is {what}, not a CSV file"));
    Some(error.note("with the option `delimiter` or `quote`, it is read as one all the same").help(fix))
}
