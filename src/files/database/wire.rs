//! The messages between the engine and its helper process: each is a kind and a list of SQLite values.
//!
//! The engine sends one request at a time. The helper answers with any number of `Row` and `Working`,
//! and then with one `Done` or `Failed`. Both sides run the same build, so the format is free to change.

use std::io::{self, ErrorKind, Read, Write};

use rusqlite::types::ValueRef;

/// What the helper says first. It tells an older or newer build, or another program, from this one.
pub const GREETING: &[u8] = concat!("repairlog databases ", env!("CARGO_PKG_VERSION"), "\n").as_bytes();

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A URI and a count. It is answered by one row, with the file's first bytes.
    FirstBytes,
    /// A URI, and whether to send `Working`.
    Open,
    /// A statement.
    Query,
    /// A statement, and then the cells of the rows to run it with.
    ExecuteMany,
    Close,
    Row,
    /// A statement is still running. This lets each side notice that the other has given up.
    Working,
    Done,
    /// SQLite's extended result code and its message.
    Failed,
}

const KINDS: [Kind; 9] = [
    Kind::FirstBytes,
    Kind::Open,
    Kind::Query,
    Kind::ExecuteMany,
    Kind::Close,
    Kind::Row,
    Kind::Working,
    Kind::Done,
    Kind::Failed,
];

// Each value is one of these tags, a word of eight bytes, and for text or a blob as many bytes as the word says.
const NULL: u8 = 0;
const INTEGER: u8 = 1;
const REAL: u8 = 2;
const TEXT: u8 = 3;
const BLOB: u8 = 4;
const HEAD_BYTES: usize = 9;

fn encoded<'a>(value: &ValueRef<'a>) -> (u8, u64, &'a [u8]) {
    match *value {
        ValueRef::Null => (NULL, 0, &[]),
        ValueRef::Integer(integer) => (INTEGER, integer.cast_unsigned(), &[]),
        ValueRef::Real(real) => (REAL, real.to_bits(), &[]),
        ValueRef::Text(bytes) => (TEXT, bytes.len() as u64, bytes),
        ValueRef::Blob(bytes) => (BLOB, bytes.len() as u64, bytes),
    }
}

/// Writes one message, and does not flush.
pub fn send(out: &mut impl Write, kind: Kind, values: &[ValueRef]) -> io::Result<()> {
    let length: usize = values.iter().map(|value| HEAD_BYTES + encoded(value).2.len()).sum();
    write_head(out, kind as u8, length as u64)?;

    for (tag, word, bytes) in values.iter().map(encoded) {
        write_head(out, tag, word)?;
        out.write_all(bytes)?;
    }
    Ok(())
}

/// Reads one message. Its texts and blobs lie in `buffer`.
pub fn receive<'a>(input: &mut impl Read, buffer: &'a mut Vec<u8>) -> io::Result<(Kind, Vec<ValueRef<'a>>)> {
    let (kind, length) = read_head(input)?;
    let kind = KINDS.into_iter().find(|&known| known as u8 == kind).ok_or(ErrorKind::InvalidData)?;

    buffer.clear();
    if input.take(length).read_to_end(buffer)? as u64 != length {
        return Err(ErrorKind::UnexpectedEof.into());
    }

    let mut rest = &buffer[..];
    let mut values = vec![];
    while !rest.is_empty() {
        let (tag, word) = read_head(&mut rest)?;
        let mut bytes = || rest.split_off(..word as usize).ok_or(ErrorKind::InvalidData);
        values.push(match tag {
            NULL => ValueRef::Null,
            INTEGER => ValueRef::Integer(word.cast_signed()),
            REAL => ValueRef::Real(f64::from_bits(word)),
            TEXT => ValueRef::Text(bytes()?),
            BLOB => ValueRef::Blob(bytes()?),
            _ => return Err(ErrorKind::InvalidData.into()),
        });
    }
    Ok((kind, values))
}

fn write_head(out: &mut impl Write, tag: u8, word: u64) -> io::Result<()> {
    out.write_all(&[tag])?;
    out.write_all(&word.to_le_bytes())
}

fn read_head(input: &mut impl Read) -> io::Result<(u8, u64)> {
    let mut head = [0; HEAD_BYTES];
    input.read_exact(&mut head)?;
    let [tag, word @ ..] = head;
    Ok((tag, u64::from_le_bytes(word)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_arrives_whole_or_is_an_error() {
        let values = [
            ValueRef::Null,
            ValueRef::Integer(i64::MIN),
            ValueRef::Real(-0.1),
            ValueRef::Text(b"not \xff UTF-8\0"),
            ValueRef::Blob(b""),
        ];

        for kind in KINDS {
            let mut sent = vec![];
            send(&mut sent, kind, &values).unwrap();

            assert_eq!(receive(&mut &sent[..], &mut vec![]).unwrap(), (kind, values.to_vec()));
            assert!((0..sent.len()).all(|cut| receive(&mut &sent[..cut], &mut vec![]).is_err()));
        }
    }
}
