//! `winnow`.

use std::io;

use serde::Serialize;

use crate::diagnostic::{Result, counted};
use crate::engine::core::Core;
use crate::record::Fact;
use crate::render::Outcome;
use crate::render::rules::facts_as_script;
use crate::render::sheet::Cell::Text;
use crate::render::sheet::Emit;
use crate::render::text::page::Page;

#[derive(Debug, Serialize)]
pub struct Winnow {
    facts: Vec<Fact>,
    #[serde(skip)]
    columns: Vec<(String, Vec<String>)>,
}

impl Core {
    pub fn winnow(&mut self) -> Result<Winnow> {
        self.report(|reporter| {
            Ok(Winnow { facts: reporter.winnow(), columns: reporter.program.column_names() })
        })
    }
}

impl Outcome for Winnow {
    fn kind(&self) -> &'static str {
        "winnow"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let facts = &self.facts;
        if facts.is_empty() {
            return page.say(0, "The winnow is empty: there are no removable facts.");
        }
        page.heading(format_args!(
            "The winnow has {}, which nothing outranks:",
            counted(facts.len(), "fact")
        ))?;
        page.facts(2, facts)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["fact"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        self.facts.iter().try_for_each(|fact| emit(&[Text(fact)]))
    }

    fn own_file(&self, extension: &str) -> Option<Result<String>> {
        (extension == "rules").then(|| facts_as_script("", &self.facts, &self.columns))
    }
}
