//! The options of `load` and of `to`.

use encoding_rs::Encoding;

use super::dates::Order;
use super::numbers::Decimal;
use crate::diagnostic::{Diagnostic, Result, nearest};
use crate::store::Value;
use crate::syntax::ast::{Name, Term, TermKind};

const LOAD_OPTIONS: [&str; 11] = [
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
];

/// `None` leaves the matter to be detected.
#[derive(Debug, Default)]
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
}

impl LoadOptions {
    pub fn new(given: &[(Name, Term)]) -> Result<LoadOptions> {
        let mut options = LoadOptions::default();
        for setting in settings(given, &LOAD_OPTIONS)? {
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
                "null" => options.nulls.push(setting.text),
                _ => options.table = Some(Name { text: setting.text, span: setting.term.span }),
            }
        }
        Ok(options)
    }
}

#[derive(Debug)]
pub struct WriteOptions {
    pub delimiter: Option<u8>,
    pub guard: bool,
}

impl WriteOptions {
    pub fn new(given: &[(Name, Term)], is_csv: bool) -> Result<WriteOptions> {
        if let Some((name, _)) = given.first().filter(|_| !is_csv) {
            return Err(Diagnostic::error("only CSV and TSV files have options")
                .at(name.span, "an option is given here")
                .into());
        }
        let mut options = WriteOptions { delimiter: None, guard: true };
        for setting in settings(given, &["delimiter", "guard"])? {
            match setting.name.text.as_str() {
                "delimiter" => options.delimiter = Some(setting.delimiter()?),
                _ => options.guard = setting.switch()?,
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

struct Setting<'a> {
    name: &'a Name,
    term: &'a Term,
    text: String,
}

fn settings<'a>(given: &'a [(Name, Term)], known: &[&str]) -> Result<Vec<Setting<'a>>> {
    let mut settings: Vec<Setting> = vec![];
    for (name, term) in given {
        if !known.contains(&name.text.as_str()) {
            let help = match nearest(&name.text, known.iter().copied()) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => format!("the options are {}", known.join(", ")),
            };
            let error = Diagnostic::error(format!("there is no option `{}`", name.text));
            return Err(error.at(name.span, "unknown option").help(help).into());
        }
        if name.text != "null" && settings.iter().any(|earlier| earlier.name.text == name.text) {
            let error = Diagnostic::error(format!("the option `{}` is given twice", name.text));
            return Err(error.at(name.span, "given again here").into());
        }
        let text = match (&term.kind, constant(term)) {
            (TermKind::Variable(word), _) => word.clone(),
            (_, value) => match value? {
                Value::Text(text) => text.to_string(),
                value => value.to_string(),
            },
        };
        settings.push(Setting { name, term, text });
    }
    Ok(settings)
}

pub fn constant(term: &Term) -> Result<Value> {
    let error = Diagnostic::error("a plain value is needed here").at(term.span, "not a constant");
    match &term.kind {
        TermKind::Word(word) => Ok(Value::text(word)),
        TermKind::Literal(value) => Ok(value.clone()),
        TermKind::Variable(name) => Err(error.help(format!("to mean the text, quote it: \"{name}\"")).into()),
        _ => Err(error.help("write a word, a number or quoted text").into()),
    }
}

impl Setting<'_> {
    fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    fn or<T>(&self, value: Option<T>, wanted: &str) -> Result<T> {
        value.ok_or_else(|| {
            let error = Diagnostic::error(format!("the option `{}` takes {wanted}", self.name.text));
            error.at(self.term.span, "not one of those").into()
        })
    }

    fn switch(&self) -> Result<bool> {
        let on = self.is("yes") || self.is("true");
        self.or((on || self.is("no") || self.is("false")).then_some(on), "`yes` or `no`")
    }

    fn delimiter(&self) -> Result<u8> {
        let delimiter = match self.text.as_bytes() {
            b"tab" | b"\\t" => Some(b'\t'),
            &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n\\".contains(&byte) => Some(byte),
            _ => None,
        };
        self.or(delimiter, "one ASCII punctuation mark, such as \";\", or `tab`")
    }
}
