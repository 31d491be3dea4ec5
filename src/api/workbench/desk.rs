//! What running a script and editing one share.

use crate::api::files::{FileStore, Supplied};
use crate::control::Signal;
use crate::engine::{Core, Settings};
use crate::files::Files;

pub fn core_on(files: impl FileStore + 'static, max_rows: Option<usize>) -> Core {
    let settings = Settings::default();
    let settings = Settings { max_rows: max_rows.unwrap_or(settings.max_rows), ..settings };
    Core::new(settings, Files::new(Box::new(Supplied(files))), Signal::default())
}

/// Turns offsets in bytes into offsets in UTF-16 units. It is quick while they come in order.
pub struct Units<'a> {
    text: &'a str,
    bytes: usize,
    units: usize,
}

impl<'a> Units<'a> {
    pub fn new(text: &'a str) -> Self {
        Units { text, bytes: 0, units: 0 }
    }

    pub fn of(&mut self, offset: usize) -> usize {
        let offset = self.text.floor_char_boundary(offset);
        if offset < self.bytes {
            *self = Units::new(self.text);
        }
        self.units += self.text[self.bytes..offset].encode_utf16().count();
        self.bytes = offset;
        self.units
    }
}

/// The offset in bytes after this many UTF-16 units.
pub fn byte_offset(text: &str, units: usize) -> usize {
    let mut passed = 0;
    let at = text.char_indices().find(|(_, c)| {
        passed += c.len_utf16();
        passed > units
    });
    at.map_or(text.len(), |(offset, _)| offset)
}
