//! Headers as column names.

/// The names that `load` gives to columns with these headers: `Zip Code` is `zip_code`. No two are the same.
pub fn column_names<'a>(headers: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    crate::files::column_names(headers).into_iter().map(|(name, _)| name).collect()
}
