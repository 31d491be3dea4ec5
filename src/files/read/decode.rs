//! Bytes to text: byte-order marks, UTF-16, legacy code pages, and files that are no text at all.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::foreign::refuse_binary;
use crate::control::{Signal, stopped};
use crate::diagnostic::{Diagnostic, Result};
use crate::store::{Set, composed};

/// Spans are 32 bits wide, and a syntax tree is many times the size of its text.
const MAX_SCRIPT_BYTES: usize = 1 << 30;
/// How many bytes of evidence a guess at the encoding rests on.
const SAMPLE: usize = 1 << 16;

pub struct Decoded {
    pub text: String,
    /// What was found, unless it was plain UTF-8.
    pub found: Option<Found>,
}

#[derive(Clone, Copy)]
pub enum Found {
    /// A mark names this encoding, and the option another.
    Overruled(&'static str),
    /// The option names a code page, for bytes that are UTF-8 beyond ASCII.
    LikelyUtf8,
    Marked(&'static str),
    Guessed(&'static str),
}

/// A script as the parser wants it: Unicode, with `\n` line ends and composed accents.
pub fn decode_script(bytes: &[u8], name: &str) -> Result<String> {
    if bytes.len() > MAX_SCRIPT_BYTES {
        let error = Diagnostic::limit(format!("{name} is larger than the limit of 1 GiB for a script"));
        return Err(error.help("keep the facts in a CSV file, and `load` it").into());
    }
    let mut text = decode(bytes.to_vec(), name, None, &Signal::default())?.text;
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(match composed(&text) {
        Cow::Owned(composed) => composed,
        Cow::Borrowed(_) => text,
    })
}

pub fn decode(
    mut bytes: Vec<u8>,
    name: &str,
    given: Option<&'static Encoding>,
    signal: &Signal,
) -> Result<Decoded> {
    if let Some(refusal) = refuse_binary(name, &bytes) {
        return Err(refusal.into());
    }
    let (mut text, found) = if let Some(text) = utf32(&bytes) {
        (text, Some(Found::Marked("UTF-32")))
    } else if let Some((encoding, mark)) = Encoding::for_bom(&bytes) {
        bytes.drain(..mark);
        let is_wide = |encoding| encoding == UTF_16LE || encoding == UTF_16BE;
        let agrees = given.is_none_or(|given| given == encoding || is_wide(given) && is_wide(encoding));
        let found = if agrees { Found::Marked } else { Found::Overruled };
        (convert(bytes, encoding, name, signal)?, Some(found(encoding.name())))
    } else if let Some(encoding) = given {
        let is_utf8 = encoding.is_single_byte() && !bytes.is_ascii() && str::from_utf8(&bytes).is_ok();
        (convert(bytes, encoding, name, signal)?, is_utf8.then_some(Found::LikelyUtf8))
    } else if let Some(encoding) = unmarked_utf16(&bytes).filter(|_| unquoted_nul(&bytes).is_some()) {
        (convert(bytes, encoding, name, signal)?, Some(Found::Guessed(encoding.name())))
    } else {
        match String::from_utf8(bytes) {
            Ok(text) => (text, None),
            Err(error) => {
                let encoding = code_page(error.as_bytes(), name)?;
                (convert(error.into_bytes(), encoding, name, signal)?, Some(Found::Guessed(encoding.name())))
            }
        }
    };
    // A mark can be doubled by a tool that adds one blindly, and DOS ends files with Ctrl-Z.
    text.drain(..text.len() - text.trim_start_matches('\u{feff}').len());
    text.truncate(text.trim_end_matches('\u{1a}').len());
    match unquoted_nul(text.as_bytes()) {
        Some(offset) => Err(binary(name, text.as_bytes(), offset).into()),
        None => Ok(Decoded { text, found }),
    }
}

/// Between quotes, a NUL is part of a text. Anywhere else it shows that the file is none.
fn unquoted_nul(bytes: &[u8]) -> Option<usize> {
    let first = memchr::memchr(0, bytes)?;
    let mut is_quoted = false;
    for offset in memchr::memchr2_iter(0, b'"', bytes) {
        match bytes[offset] {
            0 if !is_quoted => return Some(offset),
            0 => {}
            _ => is_quoted = !is_quoted,
        }
    }
    is_quoted.then_some(first)
}

fn binary(name: &str, bytes: &[u8], offset: usize) -> Diagnostic {
    Diagnostic::error(format!("{name} is a binary file, not text"))
        .note(format!("line {} holds the byte {:#04x}", line_at(bytes, offset), bytes[offset]))
        .help("a table must be CSV, JSON, .xlsx, .ods, Parquet or SQLite, and a script plain text")
}

fn utf32(bytes: &[u8]) -> Option<String> {
    let ([mark, units @ ..], []) = bytes.as_chunks::<4>() else { return None };
    let read = match mark {
        [0xff, 0xfe, 0, 0] => u32::from_le_bytes,
        [0, 0, 0xfe, 0xff] => u32::from_be_bytes,
        _ => return None,
    };
    units.iter().map(|&unit| char::from_u32(read(unit))).collect()
}

/// Digits, delimiters and line ends put zero bytes on one side of each pair.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(SAMPLE)].as_chunks::<2>().0;
    let zeros = |side: usize| pairs.iter().filter(|pair| pair[side] == 0).count();
    let mostly = |side: usize| zeros(side) > (pairs.len() / 5).max(1) && zeros(side) > zeros(1 - side) * 8;
    [UTF_16BE, UTF_16LE].into_iter().enumerate().find(|&(side, _)| mostly(side)).map(|(_, encoding)| encoding)
}

/// Guesses the encoding of bytes that are not valid UTF-8.
fn code_page(bytes: &[u8], name: &str) -> Result<&'static Encoding> {
    let is_control = |byte: &u8| matches!(byte, 0..=8 | 0x0e..=0x19);
    if let Some(offset) = bytes.iter().take(SAMPLE).position(is_control) {
        return Err(binary(name, bytes, offset).into());
    }
    let lines =
        || bytes.split_inclusive(|&byte| byte == b'\n' || byte == b'\r').filter(|line| !line.is_ascii());
    let mut sample = vec![];
    for line in lines() {
        sample.extend(line.iter().take(SAMPLE));
        if sample.len() >= SAMPLE {
            break;
        }
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, false);
    let guess = western_if_unproved(detector.guess(None, Utf8Detection::Deny), &sample);
    let mut sound = 0;
    let mut broken = 0;
    for chunk in sample.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        broken += usize::from(!chunk.invalid().is_empty());
    }
    // Damaged or mixed UTF-8 must fail as UTF-8: a code page would garble each sound letter in it.
    // Western text is almost never valid UTF-8 by chance, while a word in another script can be.
    let has_sound_line = || lines().any(|line| str::from_utf8(line).is_ok());
    let damaged = sound >= broken * 3 || (sound >= broken || guess == WINDOWS_1252) && has_sound_line();
    Ok(if damaged { UTF_8 } else { guess })
}

/// One or two accented letters fit any Latin code page, and the Western one is by far the commonest.
fn western_if_unproved(guess: &'static Encoding, sample: &[u8]) -> &'static Encoding {
    let proof = match guess.name() {
        "windows-1250" | "ISO-8859-2" => 2,
        "windows-1257" | "ISO-8859-4" | "ISO-8859-13" => 3,
        _ => return guess,
    };
    let western = WINDOWS_1252.decode_without_bom_handling(sample).0;
    let letters: Set<char> = western.chars().filter(|c| !c.is_ascii()).collect();
    if letters.len() < proof && letters.iter().all(|&c| c.is_alphabetic() || c == '£') {
        WINDOWS_1252
    } else {
        guess
    }
}

fn convert(bytes: Vec<u8>, encoding: &'static Encoding, name: &str, signal: &Signal) -> Result<String> {
    let malformed = |before: &[u8]| {
        let line = line_at(before, before.len());
        Diagnostic::error(format!("{name}, line {line}: these bytes are not valid {}", encoding.name()))
            .note("the file is damaged, mixes two encodings, or is in another one")
            .help("save it as UTF-8; a `load` can also name the encoding, as in `(encoding: latin1)`")
    };
    if encoding == UTF_8 {
        return String::from_utf8(bytes)
            .map_err(|error| malformed(&error.as_bytes()[..error.utf8_error().valid_up_to()]).into());
    }
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    let mut piece = String::with_capacity(SAMPLE);
    let mut rest = &bytes[..];
    loop {
        let (result, read) = decoder.decode_to_string_without_replacement(rest, &mut piece, true);
        rest = &rest[read..];
        text.push_str(&piece);
        piece.clear();
        match (result, signal.raised()) {
            (_, Some(stop)) => return Err(stopped(stop).into()),
            (DecoderResult::InputEmpty, _) => return Ok(text),
            (DecoderResult::Malformed(..), _) => return Err(malformed(text.as_bytes()).into()),
            (DecoderResult::OutputFull, _) => {}
        }
    }
}

/// The line that holds this offset, counted from 1, whichever way lines end.
pub fn line_at(bytes: &[u8], offset: usize) -> usize {
    let lone_return = |&at: &usize| bytes.get(at + 1) != Some(&b'\n');
    let before = &bytes[..offset];
    1 + memchr::memchr_iter(b'\n', before).count()
        + memchr::memchr_iter(b'\r', before).filter(lone_return).count()
}
