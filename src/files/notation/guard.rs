//! Keeps spreadsheets from running text as a formula, in a way that `load` can undo.

use std::borrow::Cow;

/// Puts an apostrophe before text that a spreadsheet would run. Text that already looks guarded
/// gets one more, so that no two texts are written alike.
pub fn guard(text: &str) -> Cow<'_, str> {
    if is_formula(text.trim_start_matches('\'')) { format!("'{text}").into() } else { text.into() }
}

/// The inverse of `guard`.
pub fn unguard(cell: &str) -> &str {
    match cell.strip_prefix('\'') {
        Some(rest) if is_formula(rest.trim_start_matches('\'')) => rest,
        _ => cell,
    }
}

fn is_formula(text: &str) -> bool {
    match text.trim_start_matches(' ').as_bytes() {
        [b'=' | b'@' | b'\t' | b'\r', ..] => true,
        [b'+' | b'-', rest @ ..] => !rest.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',')),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn guards_formulas_and_nothing_else() {
        for text in ["=1+1", "@SUM(A1)", "+A1", "-2+3", "\tx", " =x", "'=x"] {
            assert_eq!(guard(text), format!("'{text}"));
        }
        for text in ["", "-", "-1.5", "+3", "a=b", "'tis", "'"] {
            assert_eq!(guard(text), text);
        }
    }

    #[test]
    fn unguard_undoes_guard() {
        let pieces = ["", "'", "=", "-", "1", " ", "a"];
        for number in 0..pieces.len().pow(4) {
            let text: String =
                (0..4).map(|place| pieces[number / pieces.len().pow(place) % pieces.len()]).collect();
            assert_eq!(unguard(&guard(&text)), text);
        }
    }
}
