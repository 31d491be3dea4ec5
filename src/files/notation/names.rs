//! Headers as column names.

use heck::ToSnakeCase;
use unicode_normalization::char::is_combining_mark;

use crate::store::{Map, Set, composed};

/// `Zip Code` and `ZipCode` give `zip_code`. Empty if the header has no letter or digit.
pub fn snake_case(header: &str) -> String {
    let header = composed(header);
    let is_name = |c: char| c.is_alphabetic() && !c.is_uppercase() || c.is_ascii_digit() || c == '_';
    let name: String = match header.chars().all(is_name) {
        true => header.trim_start_matches('_').into(),
        false => {
            let letters: String =
                header.chars().filter(|&c| c.is_alphabetic() || !is_combining_mark(c)).collect();
            letters
                .to_snake_case()
                .chars()
                .filter(|&c| is_name(c))
                .collect::<String>()
                .trim_matches('_')
                .into()
        }
    };
    if name.starts_with(|c: char| c.is_ascii_digit()) { format!("column_{name}") } else { name }
}

/// A distinct name for each header, and whether it had to be made up.
pub fn column_names<'a>(headers: impl IntoIterator<Item = &'a str>) -> Vec<(String, bool)> {
    let wishes: Vec<String> = headers.into_iter().map(snake_case).collect();
    let mut taken: Set<String> = wishes.iter().cloned().collect();
    let mut uses: Map<String, usize> = Map::default();
    let mut names = vec![];
    for (position, wish) in wishes.into_iter().enumerate() {
        let made_up = wish.is_empty();
        let stem = if made_up { format!("column_{}", position + 1) } else { wish };
        let count = if made_up { &mut 0 } else { uses.entry(stem.clone()).or_default() };
        *count += 1;
        let mut name = stem.clone();
        if made_up || *count > 1 {
            *count = (*count).max(2);
            while !taken.insert(name.clone()) {
                name = format!("{stem}_{count}");
                *count += 1;
            }
            *count -= 1;
        }
        let renamed = made_up || name != stem;
        names.push((name, renamed));
    }
    names
}

/// Finds columns by name, whatever the case, spaces or punctuation.
pub struct Finder {
    exact: Map<String, usize>,
    loose: Map<String, Vec<usize>>,
}

impl Finder {
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Finder {
        let mut finder = Finder { exact: Map::default(), loose: Map::default() };
        for (position, name) in names.into_iter().enumerate() {
            finder.exact.entry(name.into()).or_insert(position);
            finder.loose.entry(letters(name)).or_default().push(position);
        }
        finder
    }

    /// The positions of the best matches.
    pub fn find(&self, name: &str) -> &[usize] {
        match self.exact.get(name).or_else(|| self.exact.get(&snake_case(name))) {
            Some(position) => std::slice::from_ref(position),
            None => self.loose.get(&letters(name)).map_or(&[], Vec::as_slice),
        }
    }
}

fn letters(name: &str) -> String {
    // By way of upper case, so that `GRÖSSE` finds `größe`.
    composed(name).to_uppercase().chars().filter(|c| c.is_alphanumeric()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn headers_become_distinct_names() {
        let headers = [
            "Zip Code",
            "ZipCode",
            "Address1",
            "",
            "2020",
            "Größe (m²)",
            "a",
            "a",
            "a_2",
            "a",
            "userID",
            "#",
        ];
        let names: Vec<String> = column_names(headers).into_iter().map(|(name, _)| name).collect();
        let expected =
            "zip_code zip_code_2 address1 column_4 column_2020 größe_m a a_3 a_2 a_4 user_id column_12";
        assert_eq!(names.join(" "), expected);
    }
}
