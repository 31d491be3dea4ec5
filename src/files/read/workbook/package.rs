//! The zip archive that holds the parts of a workbook.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, Cursor, Read};

use zip::read::ZipReadOptions;
use zip::{ZipArchive, ZipWriter};

use super::xml::{self, Next, Node};
use crate::diagnostic::{Diagnostic, Failure, Result, listed};
use crate::files::read::archive::{BLOCK, check_expansion};
use crate::files::read::content::Request;

pub enum Kind {
    /// With the name of the part that lists the sheets.
    Xlsx {
        workbook: String,
    },
    Ods,
}

/// One part's link to another.
pub struct Relationship {
    pub id: String,
    pub kind: String,
    /// The name of the other part.
    pub target: String,
}

/// An archive that is known to unpack within bounds.
pub struct Package<'a> {
    request: &'a Request<'a>,
    bytes: &'a [u8],
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// By entry, in the form that `part_name` gives.
    names: Vec<String>,
}

impl<'a> Package<'a> {
    /// Checks the size and the checksum of every part, unless only a header is wanted.
    pub fn open(request: &'a Request, bytes: &'a [u8]) -> Result<Package<'a>> {
        let damaged = |error: &dyn Display| request.damaged("workbook", error);
        let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(&error))?;

        let mut stated: u64 = 0;
        let mut names = vec![];
        for index in 0..archive.len() {
            let entry = archive.by_index_raw(index).map_err(|error| damaged(&error))?;
            stated = stated.saturating_add(entry.size());
            names.push(part_name("", &String::from_utf8_lossy(entry.name_raw())));
        }
        check_expansion(request.name, bytes.len() as u64, stated)?;

        for index in (0..archive.len()).filter(|_| !request.header_only) {
            let mut entry = archive.by_index(index).map_err(|error| damaged(&error))?;
            let mut left = entry.size();
            while let read @ 1.. =
                io::copy(&mut (&mut entry).take(BLOCK), &mut io::sink()).map_err(|error| damaged(&error))?
            {
                request.control.check()?;
                left =
                    left.checked_sub(read).ok_or_else(|| damaged(&"a part of it is larger than it says"))?;
            }
        }

        Ok(Package { request, bytes, archive, names })
    }

    pub fn packed_size(&self) -> u64 {
        self.bytes.len() as u64
    }

    /// Which workbook this is. Any other archive is refused by what it is.
    pub fn kind(&mut self) -> Result<Kind> {
        let linked = self.relationships("")?.into_iter().find(|link| link.kind.ends_with("/officeDocument"));
        let by_name = self.names.iter().find(|name| name.ends_with("workbook.xml")).cloned();
        let main = linked.map(|link| link.target).filter(|target| self.has(target)).or(by_name);

        match main {
            Some(main) if main.ends_with(".bin") => {
                Err(self.refusal("a binary Excel workbook (.xlsb)", "open it in Excel, and save it as .xlsx"))
            }
            Some(main) if main.starts_with("word/") || main.starts_with("ppt/") => Err(self.document()),
            Some(workbook) => Ok(Kind::Xlsx { workbook }),
            None if self.has("encrypted-package")
                || self.has_element("meta-inf/manifest.xml", "encryption-data")? =>
            {
                Err(self.refusal("protected by a password", "open it, and save it with no password"))
            }
            None if self.has_element("content.xml", "spreadsheet")? => Ok(Kind::Ods),
            None if self.has("content.xml") && self.has("mimetype") => Err(self.document()),
            None if self.names.iter().any(|name| name.ends_with(".iwa")) => {
                Err(self.refusal("a file of Apple Numbers", "open it there, and export it as Excel or CSV"))
            }
            None => {
                let error = Diagnostic::error(format!(
                    "{} is a zip archive, but no .xlsx or .ods workbook",
                    self.request.name
                ));
                let error = error.note(format!("it holds {}", listed(&self.names)));
                Err(error.help("unpack it, and load the table that it holds").into())
            }
        }
    }

    /// Walks a part's XML. A part that is not there has no nodes.
    pub fn walk(&mut self, part: &str, visit: impl FnMut(Node) -> Result<Next>) -> Result<()> {
        let Some(index) = self.names.iter().position(|name| name == part) else { return Ok(()) };
        let entry = self.archive.by_index(index).map_err(|error| self.request.damaged("workbook", error))?;

        let size = entry.size();
        xml::walk(self.request, entry.take(size), visit)
    }

    /// The links of a part, or with an empty name those of the package itself.
    pub fn relationships(&mut self, part: &str) -> Result<Vec<Relationship>> {
        let (folder, file) = part.rsplit_once('/').unwrap_or(("", part));

        let mut links = vec![];
        self.walk(&part_name(folder, &format!("_rels/{file}.rels")), |node| {
            if let Node::Open("Relationship", attributes) = node {
                let [id, kind, target] =
                    ["Id", "Type", "Target"].map(|name| attributes.get(name).unwrap_or_default());
                links.push(Relationship { id, kind, target: part_name(folder, &target) });
            }
            Ok(Next::Continue)
        })?;
        Ok(links)
    }

    /// The archive in a form that calamine takes. It refuses one whose two headers of a part disagree, even
    /// on the time of day, so such an archive is packed again from its directory. Checksums still guard the data.
    pub fn consistent_bytes(&mut self) -> Result<Cow<'a, [u8]>> {
        let archive = &mut self.archive;
        let fault = (0..archive.len()).find_map(|index| {
            let strictly = ZipReadOptions::new().enforce_header_consistency(true);
            archive.by_index_with_options(index, strictly).err()
        });
        let damaged = |error| self.request.damaged("workbook", error);

        match fault {
            None => Ok(self.bytes.into()),
            // Nothing tells which of two parts with one name is meant.
            Some(fault) if fault.to_string().contains("duplicate file names") => Err(damaged(fault)),
            Some(_) => {
                let mut writer = ZipWriter::new(Cursor::new(vec![]));
                for index in 0..archive.len() {
                    writer.raw_copy_file(archive.by_index_raw(index).map_err(damaged)?).map_err(damaged)?;
                }
                Ok(writer.finish().map_err(damaged)?.into_inner().into())
            }
        }
    }

    fn has(&self, part: &str) -> bool {
        self.names.iter().any(|name| name == part)
    }

    fn has_element(&mut self, part: &str, element: &str) -> Result<bool> {
        let mut found = false;
        self.walk(part, |node| {
            found = matches!(node, Node::Open(name, _) if name == element);
            Ok(if found { Next::Stop } else { Next::Continue })
        })?;
        Ok(found)
    }

    fn document(&self) -> Failure {
        self.refusal("a text document or a presentation", "copy its table into a spreadsheet, and save that")
    }

    fn refusal(&self, what: &str, fix: &str) -> Failure {
        Diagnostic::error(format!("cannot read {}: it is {what}", self.request.name)).help(fix).into()
    }
}

/// The one name of a part that `path` leads to from `folder`. Writers differ in case and in their slashes.
fn part_name(folder: &str, path: &str) -> String {
    let start = if path.starts_with(['/', '\\']) { "" } else { folder };

    let mut steps = vec![];
    for step in start.split('/').chain(path.split(['/', '\\'])) {
        match step {
            "" | "." => {}
            ".." => _ = steps.pop(),
            _ => steps.push(step),
        }
    }
    steps.join("/").to_lowercase()
}
