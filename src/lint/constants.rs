//! Constants that no fact holds, and variables that were meant as constants.

use super::columns::Data;
use super::folding::folding_term;
use super::spellings::{mean_the_same, on_joined_spellings, on_spellings};
use super::unseen::{as_seen, with_escapes};
use crate::diagnostic::Diagnostic;
use crate::function::same_when_folded;
use crate::program::TypeVar;
use crate::program::usage::{Constant, Role, Usage};
use crate::store::{Map, Set, Value, ValueId};
use crate::syntax::ast::StatementKind;

/// What the program makes by itself, and no stored fact need hold.
struct Supplied {
    /// Each class and value, with the definitions that give it.
    constants: Map<(TypeVar, ValueId), Vec<usize>>,
    computed: Set<TypeVar>,
}

impl Supplied {
    fn new(data: &Data) -> Supplied {
        let mut constants: Map<_, Vec<usize>> = Map::default();
        for (position, usage) in data.program.usages.iter().enumerate() {
            let is_rule = usage.item.as_ref().is_some_and(|item| {
                matches!(item.statement.kind, StatementKind::Rule { .. } | StatementKind::Store { .. })
            });
            for constant in &usage.constants {
                if constant.role == Role::Given || constant.role == Role::Equated && is_rule {
                    constants
                        .entry((data.types.root(constant.class), constant.value))
                        .or_default()
                        .push(position);
                }
            }
        }
        Supplied {
            constants,
            computed: data.types.computed.iter().map(|&class| data.types.root(class)).collect(),
        }
    }

    /// Whether nothing holds a constant that is looked for, the definition at `own` aside.
    fn is_absent(&self, data: &Data, constant: &Constant, own: Option<usize>) -> bool {
        let root = data.types.root(constant.class);
        let mut givers = self.constants.get(&(root, constant.value)).into_iter().flatten();
        matches!(constant.role, Role::Sought | Role::Equated)
            && !data.columns(root).is_empty()
            && !self.computed.contains(&root)
            && givers.all(|&giver| Some(giver) == own)
            && !data.holds(root, constant.value)
    }
}

/// The remarks on the values that a program and its facts spell out.
pub fn on_constants(data: &Data) -> Vec<Diagnostic> {
    let supplied = Supplied::new(data);
    let mut texts = Map::default();
    let mut remarks = on_spellings(data);
    for (position, usage) in data.program.usages.iter().enumerate() {
        for constant in
            usage.constants.iter().filter(|constant| supplied.is_absent(data, constant, Some(position)))
        {
            // A definition may well name a value that the data lacks, so a word must look like a variable.
            let is_suspect = || {
                let word = data.pool.text(constant.value).unwrap_or_default();
                let in_head = |other: &Constant| other.role == Role::Given && other.value == constant.value;
                usage.constants.iter().any(in_head)
                    || data.schemas(constant.class).any(|column| column.name == word)
            };
            let texts =
                texts.entry(data.types.root(constant.class)).or_insert_with(|| data.texts(constant.class));
            let remark = in_another_case(data, constant, texts)
                .or_else(|| in_another_spelling(data, constant, texts))
                .or_else(|| as_variable(data, constant).filter(|_| is_suspect()));
            remarks.extend(remark.into_iter().flat_map(|remark| usage.blame(remark)));
        }
    }
    remarks
}

/// An `expect` names absent values on purpose, so it gets no hint that they may be variables.
pub fn on_query_constants(data: &Data, usage: &Usage, is_expect: bool) -> Vec<Diagnostic> {
    let supplied = Supplied::new(data);
    let absent = usage.constants.iter().filter(|constant| supplied.is_absent(data, constant, None));
    let on_absent = |constant: &Constant| {
        let texts = data.texts(constant.class);
        in_another_case(data, constant, &texts)
            .or_else(|| in_another_spelling(data, constant, &texts))
            .or_else(|| as_variable(data, constant).filter(|_| !is_expect))
    };
    let meant_as_values = usage.capitalised.iter().filter_map(|(name, class, span)| {
        let is_held =
            |id| data.holds(*class, id) || supplied.constants.contains_key(&(data.types.root(*class), id));
        let spellings = [Value::text(name), Value::text(&name.to_lowercase())];
        let value = spellings.into_iter().find(|value| data.pool.find(value).is_some_and(is_held))?;
        let warning = Diagnostic::warning(format!("`{name}` starts with a capital, so it is a variable"));
        Some(warning.at(*span, "this matches any value").help(format!("for the value, write `{value}`")))
    });
    absent.filter_map(on_absent).chain(meant_as_values).chain(on_joined_spellings(data)).collect()
}

fn in_another_case(data: &Data, constant: &Constant, texts: &[&str]) -> Option<Diagnostic> {
    let text = data.pool.text(constant.value)?;
    let twin = texts.iter().filter(|other| same_when_folded(&as_seen(text), &as_seen(other))).min()?;
    let folded = folding_term([text, twin].into_iter());
    let [text, twin] = [text, twin].map(|text| with_escapes(&Value::text(text).to_string()));
    let warning = Diagnostic::warning(format!("no fact holds {text} here, but some hold {twin}"));
    let warning = warning.at(constant.span, "text is compared with its case and spaces");
    Some(warning.of_absence().help(format!("write {twin}, or compare `{folded}`")))
}

/// A time of day, such as `"9:30:00"` where the facts hold `"09:30"`.
fn in_another_spelling(data: &Data, constant: &Constant, texts: &[&str]) -> Option<Diagnostic> {
    let text = data.pool.text(constant.value)?;
    let twin = texts.iter().filter(|other| mean_the_same(text, other)).min()?;
    let [text, twin] = [text, twin].map(Value::text);

    let warning = Diagnostic::warning(format!("no fact holds {text} here, but some hold {twin}"));
    Some(warning.at(constant.span, "a time is compared as text").of_absence().help(format!("write {twin}")))
}

fn as_variable(data: &Data, constant: &Constant) -> Option<Diagnostic> {
    let word = data.pool.text(constant.value).filter(|_| constant.is_bare)?;
    let mut letters = word.chars();
    let variable: String =
        letters.next().filter(|first| first.is_lowercase())?.to_uppercase().chain(letters).collect();
    let hint = Diagnostic::remark(format!("`{word}` is a constant, and no fact holds it there"));
    Some(
        hint.of_absence().at(constant.span, "a constant").help(format!("for a variable, write `{variable}`")),
    )
}
