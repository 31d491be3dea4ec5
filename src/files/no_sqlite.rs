//! Stands in for `sqlite.rs` in a build without SQLite, where no database can be opened.

use std::path::Path;

use super::cells::Scan;
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result};
use crate::store::{Type, Value};

pub fn snapshot(_: &Path) -> Result<Vec<u8>> {
    unsupported()
}

pub enum Database {}

impl Database {
    pub fn open(_: Vec<u8>) -> Result<Database> {
        unsupported()
    }

    pub fn empty() -> Result<Database> {
        unsupported()
    }

    pub fn tables(&self) -> Result<Vec<String>> {
        match *self {}
    }

    pub fn headers(&self, _: &str) -> Result<Vec<String>> {
        match *self {}
    }

    pub fn scan(&mut self, _: &str, _: &[String], _: &[String], _: &Control) -> Result<Scan> {
        match *self {}
    }

    pub fn add_table(
        &mut self,
        _: &str,
        _: &[(String, Option<Type>)],
        _: impl Iterator<Item = Vec<Value>>,
        _: &Control,
    ) -> Result<()> {
        match *self {}
    }

    pub fn into_bytes(self) -> Result<Vec<u8>> {
        match self {}
    }
}

fn unsupported<T>() -> Result<T> {
    Err(Diagnostic::error("this build has no SQLite").help("build it with the `sqlite` feature").into())
}
