//! Replaces each `apply` by the definitions of its template.

use std::sync::Arc;

use super::definitions::{Definitions, Serial, Tier};
use super::stdlib::Library;
use super::substitute::Substitution;
use crate::control::MAX_EXPANSION_DEPTH;
use crate::diagnostic::{Diagnostic, Failure, Result, counted};
use crate::source::Span;
use crate::store::Map;
use crate::syntax::ast::{Statement, StatementKind, Template, Term, TermKind};

/// Templates that apply others twice over grow exponentially, well within the depth limit.
const MAX_APPLICATIONS: usize = 100_000;

/// A definition with no template left in it.
#[derive(Debug)]
pub struct Item {
    pub statement: Statement,
    /// The user's tier, then the tier within each template. Missing places count as 0.
    pub tier: Vec<Tier>,
    /// The serial of the user's definition, then those of the templates behind it.
    pub serials: Vec<Serial>,
    /// The user's `apply` that made it, and its text.
    pub application: Option<(Span, Arc<str>)>,
    /// What `drop` calls the user's definition.
    pub handle: Arc<str>,
}

impl Item {
    /// Points reports about a template's inside at the user's `apply` first.
    pub fn blame(&self, failure: impl Into<Failure>) -> Failure {
        let mut failure = failure.into();
        if let Some((span, _)) = self.application {
            for report in
                failure.0.iter_mut().filter(|report| report.labels.iter().all(|(at, _)| *at != span))
            {
                report.labels.insert(0, (span, "in this application".into()));
            }
        }
        failure
    }

    /// Gives a place to a limit that was reached while this ran.
    pub fn locate(&self, failure: Failure, label: &str) -> Failure {
        failure.located(self.span(), label)
    }

    /// Where the user wrote it.
    pub fn span(&self) -> Span {
        self.application.as_ref().map_or(self.statement.span, |(span, _)| *span)
    }

    /// How to be rid of it, to end a sentence of help.
    pub fn way_out(&self) -> String {
        format!("remove it with `drop {}.`", self.handle)
    }

    /// What results call it.
    pub fn name(&self) -> String {
        match (&self.application, self.statement.label()) {
            (Some((_, text)), _) => text.to_string(),
            (None, Some(label)) => label.text.clone(),
            (None, None) => {
                let text = self.statement.to_string();
                text.strip_prefix("otherwise ").unwrap_or(&text).trim_end_matches('.').to_string()
            }
        }
    }
}

struct Expander<'a> {
    templates: Map<&'a str, (&'a Template, Serial)>,
    items: Vec<Arc<Item>>,
    applications: usize,
}

pub fn expand(definitions: &Definitions, library: &Library, errors: &mut Vec<Diagnostic>) -> Vec<Arc<Item>> {
    let own = definitions.0.iter().map(|definition| (&definition.statement, definition.serial));
    let all = library.statements.iter().map(|statement| (statement, Serial::default())).chain(own);
    let templates = all.filter_map(|(statement, serial)| match &statement.kind {
        StatementKind::Template(template) => Some((template.name.text.as_str(), (template, serial))),
        _ => None,
    });
    let mut expander = Expander { templates: templates.collect(), items: vec![], applications: 0 };
    for (definition, handle) in definitions.0.iter().zip(definitions.handles()) {
        let statement = definition.statement.clone();
        let tier = vec![definition.tier];
        let item = Item {
            statement,
            tier,
            serials: vec![definition.serial],
            application: None,
            handle: handle.into(),
        };
        let before = expander.items.len();
        if let Err(failure) = expander.add(item) {
            expander.items.truncate(before);
            errors.extend(failure.0);
        }
    }
    expander.items
}

impl Expander<'_> {
    fn add(&mut self, item: Item) -> Result<()> {
        let StatementKind::Apply { template: name, arguments, .. } = &item.statement.kind else {
            if !matches!(item.statement.kind, StatementKind::Template(_)) {
                self.items.push(Arc::new(item));
            }
            return Ok(());
        };
        let Some(&(template, serial)) = self.templates.get(name.text.as_str()) else {
            let error = Diagnostic::error(format!("there is no template `{}`", name.text));
            let error = error.at(name.span, "unknown template").premature();
            return Err(item.blame(error.suggest(&name.text, self.templates.keys().copied())));
        };
        if arguments.len() != template.parameters.len() {
            let expected = counted(template.parameters.len(), "argument");
            let error = Diagnostic::error(format!("`{}` takes {expected}", name.text));
            let error =
                error.at(item.statement.span, format!("{} here", counted(arguments.len(), "argument")));
            return Err(item.blame(error.help(format!("write `apply {}.`", template.signature()))));
        }
        self.applications += 1;
        if item.tier.len() > MAX_EXPANSION_DEPTH || self.applications > MAX_APPLICATIONS {
            let limit = format!("{MAX_EXPANSION_DEPTH} levels or {MAX_APPLICATIONS} applications");
            let error = Diagnostic::limit(format!("templates expand past the limit of {limit}"));
            return Err(
                item.blame(error.at(name.span, "applied here").help("a template must not apply itself"))
            );
        }
        if let Some(computed) = arguments.iter().find(|argument| !is_plain(argument)) {
            let error = Diagnostic::error("a template's arguments are relations, columns or values");
            return Err(item.blame(error.at(computed.span, "this is none of them")));
        }
        let application = item.application.clone().unwrap_or_else(|| {
            let arguments: Vec<String> = arguments.iter().map(Term::to_string).collect();
            (item.statement.span, format!("{}({})", name.text, arguments.join(", ")).into())
        });
        let substitution = Substitution::new(template, arguments, self.applications);
        let mut tier = 0;
        for statement in &template.body {
            tier += Tier::from(statement.opens_tier());
            let mut inner = Item {
                statement: statement.clone(),
                tier: [&item.tier[..], &[tier]].concat(),
                serials: [&item.serials[..], &[serial]].concat(),
                application: Some(application.clone()),
                handle: item.handle.clone(),
            };
            substitution.statement(&mut inner.statement).map_err(|failure| inner.blame(failure))?;
            self.add(inner)?;
        }
        Ok(())
    }
}

/// A name or a value. `1/3` is a value; larger terms could double with each level of templates.
fn is_plain(term: &Term) -> bool {
    match &term.kind {
        TermKind::Wildcard | TermKind::Call(..) => false,
        TermKind::Negate(inner) => matches!(inner.kind, TermKind::Literal(_)),
        TermKind::Binary(left, _, right) => {
            [left, right].iter().all(|side| matches!(side.kind, TermKind::Literal(_)))
        }
        _ => true,
    }
}
