//! The names that a sheet of a workbook may have.

/// Excel counts UTF-16 units, of which an emoji takes two.
const MAX_UNITS: usize = 31;
/// Excel keeps this name for its record of changes, and calls a workbook damaged that uses it.
const RESERVED: &str = "history";

/// A valid name that is as near to `wanted` as can be, and differs from those `taken` in more than case.
pub fn sheet_name(wanted: &str, taken: &[String]) -> String {
    let is_forbidden =
        |c: char| c.is_control() || r"[]:*?/\'".contains(c) || matches!(c, '\u{fffe}' | '\u{ffff}');
    let stem: String = wanted.chars().map(|c| if is_forbidden(c) { '_' } else { c }).collect();

    let numbered = |copy: usize| match copy {
        1 => shortened(&stem, MAX_UNITS),
        // This leaves room for five digits, and the `max` for more.
        _ => format!("{}-{copy}", shortened(&stem, MAX_UNITS - 1 - copy.to_string().len().max(5))),
    };
    let is_free = |name: &String| {
        !name.is_empty()
            && !is_same_name(name, RESERVED)
            && !taken.iter().any(|other| is_same_name(name, other))
    };
    (1..).map(numbered).find(is_free).expect("each number gives another name, and only so many are taken")
}

/// Whether a workbook takes these for one name.
fn is_same_name(a: &str, b: &str) -> bool {
    a.to_lowercase() == b.to_lowercase()
}

fn shortened(name: &str, mut units: usize) -> String {
    let fits = |c: &char| units.checked_sub(c.len_utf16()).inspect(|&left| units = left).is_some();
    name.chars().take_while(fits).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_is_one_that_a_workbook_takes() {
        let mut taken = vec![];
        let long = ["😀".repeat(16), format!("a{}", "😀".repeat(40)), "x".repeat(40)];

        for wanted in
            long.iter().map(String::as_str).chain(["", "'", "HISTORY", "a/b", "A:B"]).cycle().take(96)
        {
            let name = sheet_name(wanted, &taken);
            assert!(rust_xlsxwriter::Worksheet::new().set_name(&name).is_ok(), "{name}");
            assert!(
                !taken.iter().map(String::as_str).chain(["History"]).any(|other| is_same_name(&name, other))
            );
            taken.push(name);
        }

        assert_eq!(taken[0], "😀".repeat(15));
        assert_eq!(taken[5..8], ["HISTORY-2", "a_b", "A_B-2"]);
    }
}
