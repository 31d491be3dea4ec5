//! Walks the XML of one part of a workbook, without holding it in memory.

use std::io::{BufReader, Read};

use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::diagnostic::Result;
use crate::files::read::content::Request;

/// Names come without their namespace. An empty element opens and closes like any other.
pub enum Node<'a> {
    Open(&'a str, Attributes<'a>),
    Close(&'a str),
    Text(&'a str),
}

/// What to do after a node.
pub enum Next {
    Continue,
    /// Leaves out the element that has just opened, with its end.
    Skip,
    Stop,
}

#[derive(Clone, Copy)]
pub struct Attributes<'a>(&'a BytesStart<'a>);

impl Attributes<'_> {
    /// The values of the attributes with this name, in any namespace.
    pub fn all(self, name: &str) -> impl Iterator<Item = String> {
        let mut attributes = self.0.attributes();
        attributes.with_checks(false);

        attributes
            .map_while(std::result::Result::ok)
            .filter(move |attribute| attribute.key.local_name().as_ref() == name)
            .filter_map(|attribute| Some(attribute.normalized_value(XmlVersion::Implicit1_0).ok()?.into()))
    }

    pub fn get(self, name: &str) -> Option<String> {
        self.all(name).next()
    }

    pub fn is_true(self, name: &str) -> bool {
        self.get(name).is_some_and(|value| value == "1" || value.eq_ignore_ascii_case("true"))
    }

    /// A count that is 1 unless it is given. One that is too large to hold becomes the largest that is not.
    pub fn count(self, name: &str) -> usize {
        let is_digits = |text: &String| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        self.get(name).filter(is_digits).map_or(1, |digits| digits.parse().unwrap_or(usize::MAX))
    }
}

/// Hands each node to `visit`, in the order of the document. Fails if the XML is broken or cut short.
pub fn walk(request: &Request, part: impl Read, mut visit: impl FnMut(Node) -> Result<Next>) -> Result<()> {
    let damaged = |error| request.damaged("workbook", error);
    let mut reader = Reader::from_reader(BufReader::with_capacity(1 << 16, part));
    reader.config_mut().expand_empty_elements = true;

    let mut buffer = vec![];
    let mut depth = 0usize;
    // While an element is left out: the depth outside it.
    let mut skipped_at = None;
    loop {
        request.control.check()?;
        buffer.clear();

        let next = match reader.read_event_into(&mut buffer).map_err(damaged)? {
            Event::Eof if depth > 0 => return Err(request.damaged("workbook", "a part of it is cut short")),
            Event::Eof => return Ok(()),
            Event::Start(start) => {
                depth += 1;
                match skipped_at {
                    Some(_) => continue,
                    None => visit(Node::Open(start.local_name().as_ref(), Attributes(&start)))?,
                }
            }
            Event::End(end) => {
                depth = depth.saturating_sub(1);
                match skipped_at {
                    Some(outside) => {
                        skipped_at = (depth > outside).then_some(outside);
                        continue;
                    }
                    None => visit(Node::Close(end.local_name().as_ref()))?,
                }
            }
            _ if skipped_at.is_some() => continue,
            Event::Text(text) => visit(Node::Text(&text.xml10_content()))?,
            Event::CData(text) => visit(Node::Text(&text.xml10_content()))?,
            Event::GeneralRef(entity) => match entity.resolve_char_ref().map_err(damaged)? {
                Some(character) => visit(Node::Text(character.encode_utf8(&mut [0; 4])))?,
                None => {
                    let unknown = || request.damaged("workbook", "it holds an unknown entity");
                    visit(Node::Text(resolve_xml_entity(entity.as_ref()).ok_or_else(unknown)?))?
                }
            },
            _ => continue,
        };

        match next {
            Next::Continue => {}
            Next::Skip => skipped_at = depth.checked_sub(1),
            Next::Stop => return Ok(()),
        }
    }
}
