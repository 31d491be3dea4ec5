//! What must hold for any input bytes. The targets in `fuzz/` call these.

use std::io;
use std::path::{Path, PathBuf};

use crate::control::{Control, Signal};
use crate::diagnostic::{Diagnostic, Failure};
use crate::files::{self, CsvWriter, Declared, FileSystem, Files, TableWriter};
use crate::source::{SourceId, Sources, Span};
use crate::store::{Pool, Type};
use crate::syntax::ast::{Name, Statement, StatementKind};
use crate::{render, syntax};

/// A script gives errors that can be shown, or statements that print and parse back.
pub fn script(bytes: &[u8]) {
    let Ok(text) = files::decode_script(bytes, "input") else { return };
    prints_back(&text, syntax::parse(SourceId(0), &text));
}

/// The same holds for a constraint file.
pub fn constraints(bytes: &[u8]) {
    let Ok(text) = files::decode_script(bytes, "input") else { return };
    let columns =
        [("zip_code", Some(Type::Text)), ("pay", Some(Type::Number)), ("day", Some(Type::Date)), ("a", None)];
    let relation = Name { text: "t".into(), span: Span::default() };
    prints_back(
        &text,
        files::constraints(&relation, &columns.map(|(name, kind)| (name.into(), kind)), SourceId(0), &text),
    );
}

/// A table that loads can be written, and then loads to the same values.
pub fn table(bytes: &[u8]) {
    let mut pool = Pool::default();
    let Ok(first) = load(bytes, None, &mut pool) else { return };
    let mut written = vec![];
    let table = &first.tables[0];
    let mut writer = CsvWriter::new(&mut written, b',', true);
    first.columns.iter().for_each(|column| writer.text(&column.name));
    writer.end_row().unwrap();
    for row in 0..table[0].len() {
        table.iter().for_each(|ids| writer.value(&pool.value(ids[row])));
        writer.end_row().unwrap();
    }
    let declared = first.columns.iter().map(|column| Declared {
        name: column.name.clone(),
        kind: column.kind,
        span: Span::default(),
    });
    let declared: Vec<Declared> = declared.collect();
    let text = String::from_utf8_lossy(&written);
    let second =
        load(&written, Some(&declared), &mut pool).unwrap_or_else(|failure| panic!("{failure:?}\n{text}"));
    assert_eq!(first.tables, second.tables, "{text}");
}

fn prints_back(text: &str, result: Result<Vec<Statement>, Failure>) {
    let print = |statements: &[Statement]| {
        statements.iter().map(|statement| format!("{statement}\n")).collect::<String>()
    };
    match result {
        Ok(statements) => {
            let printed = print(&statements);
            let again = syntax::parse(SourceId(0), &printed)
                .unwrap_or_else(|failure| panic!("{failure:?}\n{printed}"));
            assert_eq!(print(&again), printed);
        }
        Err(failure) => failure.0.iter().for_each(|error| show(error, text)),
    }
}

fn show(error: &Diagnostic, text: &str) {
    let mut sources = Sources::default();
    sources.add("input", text, PathBuf::new());
    for (span, _) in &error.labels {
        assert!(text.get(span.start as usize..span.end as usize).is_some(), "{error:?}");
    }
    assert!(!render::diagnostic(error, &sources, false).is_empty());
}

fn load(bytes: &[u8], declared: Option<&[Declared]>, pool: &mut Pool) -> Result<files::Loaded, Failure> {
    let statements = syntax::parse(SourceId(0), "load t from \"t.csv\".")?;
    let StatementKind::Load(load) = &statements[0].kind else { unreachable!() };
    let mut files = Files::new(Box::new(OneFile(bytes.to_vec())));
    let inputs = files::Input::open_all(load, Path::new(""), &mut files, &Control::default())?;
    files::read_tables(&inputs, declared, pool, &Control::default())
}

struct OneFile(Vec<u8>);

impl FileSystem for OneFile {
    fn read(&self, _: &Path, _: &Signal) -> io::Result<Vec<u8>> {
        Ok(self.0.clone())
    }

    fn write(&self, _: &[(PathBuf, Vec<u8>)]) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    fn list(&self, _: &Path) -> io::Result<Vec<String>> {
        Ok(vec![])
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.into()
    }
}

#[test]
fn each_target_holds_for_every_start_of_a_sample() {
    let holds = |target: fn(&[u8]), sample: &str| {
        (0..=sample.len()).for_each(|end| target(&sample.as_bytes()[..end]))
    };
    holds(script, "key p(a). range T: T = sum A { p(A, \"é\") }. exercise e { q(X) :- not p(X, _). }");
    holds(constraints, "t1&t2&EQ(t1.zip_code,t2.zip_code)&IQ(t1.pay,t2.pay)\n");
    holds(table, "Name;Pay;Day\n\"a;\"\"b\";1.5;2026-01-02\né;;2026-01-03\n");
}
