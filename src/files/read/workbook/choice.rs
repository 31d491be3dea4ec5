//! Which sheet of a workbook is read.

use crate::diagnostic::{Diagnostic, Result, listed, nearest};
use crate::files::read::content::{Request, detection_note};

pub struct Tab {
    pub name: String,
    pub is_visible: bool,
}

pub struct Choice {
    /// Among the tabs.
    pub position: usize,
    pub name: String,
    /// Says so if it was a guess.
    pub note: Option<Diagnostic>,
}

/// The given sheet, the one named like the relation, or else the first that is not hidden.
pub fn choose_sheet(request: &Request, tabs: &[Tab]) -> Result<Choice> {
    let names: Vec<&str> = tabs.iter().map(|tab| tab.name.as_str()).collect();
    let given = request.options.sheet.as_ref();
    let wanted = given.unwrap_or(&request.load.relation);

    let folded = |name: &str| crate::store::composed(name.trim()).to_lowercase();
    if let Some(position) = names.iter().position(|name| folded(name) == folded(&wanted.text)) {
        return Ok(Choice { position, name: names[position].into(), note: None });
    }

    let position = tabs.iter().position(|tab| tab.is_visible).unwrap_or(0);
    let Some(&first) = names.get(position) else {
        return Err(Diagnostic::error(format!("{} has no sheets", request.name)).into());
    };
    if given.is_some() {
        let meant = nearest(&wanted.text, names.iter().copied()).unwrap_or(first);
        return Err(Diagnostic::error(format!("{} has no sheet `{}`", request.name, wanted.text))
            .at(wanted.span, "no such sheet")
            .note(format!("its sheets are {}", listed(&names)))
            .help(format!("name one, as in `(sheet: {meant:?})`"))
            .into());
    }

    let detected = (names.len() > 1)
        .then(|| format!("the sheets {}, and read the first (sheet: {first:?})", listed(&names)));
    Ok(Choice { position, name: first.into(), note: detection_note(request.name, detected.as_slice()) })
}
