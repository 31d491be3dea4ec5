//! The options of `load`.

use encoding_rs::Encoding;

use crate::diagnostic::Result;
use crate::files::notation::dates::Order;
use crate::files::notation::numbers::Decimal;
use crate::files::setting::settings;
use crate::syntax::ast::{Name, Term};

pub const LOAD_OPTIONS: &[&str] = &[
    "delimiter",
    "header",
    "skip",
    "quote",
    "dates",
    "decimal",
    "null",
    "empty",
    "encoding",
    "guard",
    "table",
    "quoted_nulls",
    "comment",
    "escape",
    "ragged",
    "sheet",
    "amounts",
    "times",
];

/// `None` leaves the matter to be detected.
#[derive(Clone, Debug, Default)]
pub struct LoadOptions {
    pub delimiter: Option<u8>,
    pub header: Option<bool>,
    /// How many lines stand above the table.
    pub skip: Option<usize>,
    pub quote: Option<bool>,
    pub dates: Option<Order>,
    pub decimal: Option<Decimal>,
    pub nulls: Vec<String>,
    /// Whether `""` is null.
    pub empty_is_null: Option<bool>,
    pub encoding: Option<&'static Encoding>,
    pub guard: Option<bool>,
    pub table: Option<Name>,
    /// Whether `null` matches quoted cells too.
    pub quoted_nulls: Option<bool>,
    pub comment: Option<String>,
    pub escape: Option<u8>,
    pub ragged: bool,
    pub sheet: Option<Name>,
    /// Whether `$1,200`, `12%` and `(500)` are numbers.
    pub amounts: bool,
    /// Whether `7:16 p.m.` becomes `19:16`.
    pub times: bool,
}

impl LoadOptions {
    pub fn new(given: &[(Name, Term)]) -> Result<LoadOptions> {
        let mut options = LoadOptions::default();
        for setting in settings(given, LOAD_OPTIONS)? {
            match setting.name.text.as_str() {
                "delimiter" => options.delimiter = Some(setting.delimiter()?),
                "header" => options.header = Some(setting.switch()?),
                "quote" => options.quote = Some(setting.switch()?),
                "guard" => options.guard = Some(setting.switch()?),
                "skip" => options.skip = Some(setting.or(setting.text.parse().ok(), "a number of lines")?),
                "dates" => {
                    let order = Order::ALL.into_iter().find(|order| setting.is(order.name()));
                    options.dates = Some(setting.or(order, "`dmy`, `mdy` or `ymd`")?);
                }
                "decimal" => {
                    let mark = Decimal::ALL.into_iter().find(|mark| setting.is(mark.symbol()));
                    options.decimal = Some(setting.or(mark, "\".\" or \",\"")?);
                }
                "empty" => {
                    let known = setting.is("null") || setting.is("text");
                    options.empty_is_null =
                        Some(setting.or(known.then(|| setting.is("null")), "`null` or `text`")?);
                }
                "encoding" => {
                    let wanted = "an encoding such as `utf8`, `utf16`, `latin1`, `cp1250` or `shift_jis`";
                    options.encoding = Some(setting.or(encoding(&setting.text), wanted)?);
                }
                "quoted_nulls" => options.quoted_nulls = Some(setting.switch()?),
                "ragged" => options.ragged = setting.switch()?,
                "amounts" => options.amounts = setting.switch()?,
                "times" => options.times = setting.switch()?,
                "sheet" => options.sheet = Some(Name { text: setting.text, span: setting.term.span }),
                "comment" => {
                    let mark =
                        Some(setting.text.trim()).filter(|mark| !mark.is_empty() && !mark.starts_with('"'));
                    options.comment =
                        Some(setting.or(mark, "what a comment starts with, such as \"#\"")?.into());
                }
                "escape" => {
                    let mark = match *setting.text.as_bytes() {
                        [byte] if byte.is_ascii_punctuation() && !b"\",;|".contains(&byte) => Some(byte),
                        _ => None,
                    };
                    options.escape =
                        Some(setting.or(
                            mark,
                            r#"one punctuation mark that is no quote or delimiter, such as "\\""#,
                        )?);
                }
                "null" => options.nulls.push(setting.text),
                _ => options.table = Some(Name { text: setting.text, span: setting.term.span }),
            }
        }
        Ok(options)
    }
}

fn encoding(label: &str) -> Option<&'static Encoding> {
    let dashed = label.to_lowercase().replace('_', "-").replace("-sig", "");
    let labels = [
        label.to_string(),
        dashed.replace("utf16", "utf-16").replace("windows1", "windows-1").replace("latin-", "latin"),
        dashed.replace("mac-roman", "macintosh").replace("macroman", "macintosh").replace("cp932", "sjis"),
    ];
    labels.iter().find_map(|label| Encoding::for_label_no_replacement(label.as_bytes()))
}
