//! Options in parentheses, after `load` and `to`.

use crate::diagnostic::{Diagnostic, Result, nearest};
use crate::store::Value;
use crate::syntax::ast::{Name, Term, TermKind};

pub struct Setting<'a> {
    pub name: &'a Name,
    pub term: &'a Term,
    pub text: String,
}

pub fn settings<'a>(given: &'a [(Name, Term)], known: &[&str]) -> Result<Vec<Setting<'a>>> {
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
    pub fn is(&self, word: &str) -> bool {
        self.text.eq_ignore_ascii_case(word)
    }

    pub fn or<T>(&self, value: Option<T>, wanted: &str) -> Result<T> {
        value.ok_or_else(|| {
            let error = Diagnostic::error(format!("the option `{}` takes {wanted}", self.name.text));
            error.at(self.term.span, "not one of those").into()
        })
    }

    pub fn switch(&self) -> Result<bool> {
        let on = self.is("yes") || self.is("true");
        self.or((on || self.is("no") || self.is("false")).then_some(on), "`yes` or `no`")
    }

    pub fn delimiter(&self) -> Result<u8> {
        let delimiter = match self.text.as_bytes() {
            b"tab" | b"\\t" => Some(b'\t'),
            &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n\\".contains(&byte) => Some(byte),
            _ => None,
        };
        self.or(delimiter, "one ASCII punctuation mark, such as \";\", or `tab`")
    }
}
