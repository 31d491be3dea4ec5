//! Errors and warnings, as the protocol has them.

use serde_json::{Value, json};

use super::document::{Document, Known};
use crate::diagnostic::{Diagnostic, Severity};

/// No editor shows more to any use.
const MOST: usize = 200;

pub fn published(document: &Document) -> Value {
    let all = document.known.iter().flat_map(|known| {
        known.inspection.messages.iter().filter_map(|found| message(document, known, found))
    });
    json!({ "uri": document.uri, "version": document.version, "diagnostics": all.take(MOST).collect::<Vec<_>>() })
}

fn message(document: &Document, known: &Known, found: &Diagnostic) -> Option<Value> {
    // A run has more time and room than an editor.
    let is_editors_limit =
        found.severity == Severity::Limit && found.help.as_ref().is_some_and(|help| help.contains(" --"));
    let mut text = found.message.clone();
    let severity = match found.severity {
        Severity::Note if found.labels.is_empty() => return None,
        _ if is_editors_limit => {
            text = "the editor's check ends here, as this is too much work; a run checks the rest".into();
            3
        }
        Severity::Note => 3,
        Severity::Warning => 2,
        _ => 1,
    };
    let own = found.labels.iter().position(|(span, _)| span.source == known.source);
    let range = match (own, found.labels.first()) {
        (Some(own), _) => document.text.span(found.labels[own].0),
        (None, Some(&(elsewhere, _))) => {
            text = format!("{}: {text}", known.place(elsewhere));
            let reader = known.inspection.readers.iter().rfind(|(_, first)| *first <= elsewhere.source);
            reader.map(|&(statement, _)| document.text.span(statement)).unwrap_or_default()
        }
        (None, None) => Default::default(),
    };
    if !is_editors_limit {
        text.extend(found.notes.iter().map(|note| format!("\nnote: {note}")));
        text.extend(found.help.iter().map(|help| format!("\nhelp: {help}")));
    }
    let others = found.labels.iter().enumerate().filter(|&(position, _)| Some(position) != own);
    let related: Vec<Value> = others
        .filter_map(|(_, (span, label))| {
            Some(json!({ "location": known.location(*span)?, "message": label }))
        })
        .collect();
    Some(
        json!({ "range": range, "severity": severity, "source": "repairlog", "message": text, "relatedInformation": related }),
    )
}
