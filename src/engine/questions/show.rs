//! `show`: the program as text that reads back to the same program.

use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use crate::diagnostic::Result;
use crate::engine::core::Core;
use crate::engine::replay::StoredFacts;
use crate::engine::state::{AddedRows, Change, ChangeKind};
use crate::files::STANDARD_INPUT;
use crate::program::{Column, Definition, Item, RelationId, Serial};
use crate::render::Outcome;
use crate::render::escape::visible;
use crate::render::sheet::Cell::Text;
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::source::Span;
use crate::store::{NULL, Pool, Set, Type, ValueId};
use crate::syntax::ast::{Family, Name, Statement, StatementKind, TermKind};

#[derive(Debug, Serialize)]
pub struct Show {
    program: String,
}

impl Core {
    /// Paths are written for a script in `folder`, or else in the working folder.
    pub fn show(&mut self, folder: Option<&Path>) -> Result<Show> {
        let prepared = self.prepared(&[])?;
        let rebase = |path: &mut Name| {
            let full = self.folder(path.span).join(&path.text);
            path.text =
                folder.and_then(|folder| relative(&full, folder)).unwrap_or(full).display().to_string();
        };
        // A retraction removes only what the `store` rules before it give, so those keep their places.
        let stores = |relation: RelationId| {
            let rules =
                prepared.program.relations.get(relation).into_iter().flat_map(|relation| &relation.stores);
            rules.map(|rule| rule.item.serials[0]).collect::<Vec<Serial>>()
        };
        let retracted = self
            .state
            .changes
            .iter()
            .filter(|(_, changes)| changes.iter().any(|change| change.kind.is_retract()));
        let applied = prepared
            .facts
            .iter()
            .filter(|(_, facts)| facts.from_templates.iter().any(|change| change.kind.is_retract()));
        let in_place: Set<Serial> =
            retracted.map(|(&id, _)| id).chain(applied.map(|(&id, _)| id)).flat_map(stores).collect();
        let mut declarations = vec![];
        let mut rules = vec![];
        let mut ranking = vec![];
        for definition in &self.state.definitions.0 {
            let mut statement = definition.statement.clone();
            match &mut statement.kind {
                StatementKind::Relation { .. } | StatementKind::Template(_) => declarations.push(statement),
                StatementKind::Priority { .. } | StatementKind::Apply { .. } => ranking.push(definition),
                StatementKind::Store { .. } if in_place.contains(&definition.serial) => {
                    ranking.push(definition)
                }
                StatementKind::DenyFrom { path, .. } => {
                    rebase(path);
                    rules.push(statement);
                }
                _ => rules.push(statement),
            }
        }
        ranking.sort_by_key(|definition| definition.tier);
        let spell = |change: &Change| {
            let kinds = match &change.kind {
                ChangeKind::Fact(atom) => vec![StatementKind::Fact(atom.clone())],
                ChangeKind::Retract(atom) => vec![StatementKind::Retract(atom.clone())],
                ChangeKind::Rows(rows) => as_facts(rows, &self.pool),
                ChangeKind::Load(load) => {
                    let mut load = load.statement.clone();
                    if load.path.text != STANDARD_INPUT {
                        rebase(&mut load.path);
                    }
                    vec![StatementKind::Load(load)]
                }
            };
            kinds.into_iter().map(|kind| Statement { kind, span: Span::default() })
        };
        // The data comes first, but for changes that must follow some `apply`.
        let mut data = vec![vec![]; ranking.len() + 1];
        let no_changes = Arc::default();
        let mut relations: Vec<RelationId> =
            prepared.facts.keys().chain(self.state.changes.keys()).copied().collect();
        relations.sort_unstable();
        relations.dedup();
        for relation in relations {
            let changes = self.state.changes.get(&relation).unwrap_or(&no_changes);
            let facts = prepared.facts.get(&relation).map(|facts| &**facts);
            declarations.extend(facts.filter(|_| has_rows(changes)).and_then(implied_declaration));
            let stores = stores(relation);
            let changes = if stores.is_empty() {
                needed(changes, facts)
            } else {
                changes.iter().skip_while(|change| is_idle(change, facts, &stores)).collect()
            };
            // Where tiers have put a `store` rule before a retraction that it followed, it is stated again.
            let mut overtaken: Vec<&Item> = vec![];
            let rules = || {
                prepared
                    .program
                    .relations
                    .get(relation)
                    .into_iter()
                    .flat_map(|relation| &relation.stores)
                    .map(|rule| &*rule.item)
            };
            for (applies_before, change) in placed(changes, facts, &stores, &ranking) {
                data[applies_before].extend(
                    overtaken
                        .extract_if(.., |item| item.serials[0] < change.serial)
                        .map(|item| item.statement.clone()),
                );
                data[applies_before].extend(spell(change));
                if change.kind.is_retract() {
                    let stands_before = |item: &&Item| {
                        ranking[..applies_before]
                            .iter()
                            .any(|definition| definition.serial == item.serials[0])
                    };
                    overtaken = rules()
                        .filter(|item| item.serials[0] > change.serial)
                        .filter(stands_before)
                        .collect();
                }
            }
            data[ranking.len()].extend(overtaken.iter().map(|item| item.statement.clone()));
        }
        let mut data = data.into_iter();
        let first_data = data.next().unwrap_or_default();
        let mut priorities = vec![];
        let mut tier = None;
        for (definition, changes) in ranking.iter().zip(data) {
            let mut statement = definition.statement.clone();
            if let StatementKind::Priority { otherwise, .. } | StatementKind::Apply { otherwise, .. } =
                &mut statement.kind
            {
                *otherwise = tier.replace(definition.tier).is_some_and(|last| last != definition.tier);
            }
            priorities.push(statement);
            priorities.extend(changes);
        }
        let prefer = self.state.prefer;
        let is_chosen = prefer != Family::default() || prefer != self.settings.prefer;
        let prefer = Vec::from_iter(
            is_chosen.then_some(Statement { kind: StatementKind::Prefer(prefer), span: Span::default() }),
        );
        let text = |section: &Vec<Statement>| {
            section.iter().map(|statement| format!("{statement}\n")).collect::<String>()
        };
        let sections = [declarations, first_data, rules, priorities, prefer];
        Ok(Show {
            program: sections
                .iter()
                .filter(|section| !section.is_empty())
                .map(text)
                .collect::<Vec<_>>()
                .join("\n"),
        })
    }
}

impl Outcome for Show {
    fn kind(&self) -> &'static str {
        "show"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        // The program is neither wrapped nor elided, so that it can be copied.
        let program = &self.program;
        if program.is_empty() && page.look.terminal.is_some() {
            return page.quiet(0, "% The program is empty.");
        }
        program.lines().try_for_each(|line| writeln!(page.out, "{}", visible(&line.replace('\t', "    "))))
    }

    fn columns(&self) -> Vec<&str> {
        vec!["line"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        self.program.lines().try_for_each(|line| emit(&[Text(&line)]))
    }

    fn own_file(&self, extension: &str) -> Option<Result<String>> {
        (extension == "rules").then(|| Ok(self.program.clone()))
    }
}

fn has_rows(changes: &[Arc<Change>]) -> bool {
    changes.iter().any(|change| matches!(change.kind, ChangeKind::Rows(_)))
}

fn as_facts(rows: &AddedRows, pool: &Pool) -> Vec<StatementKind> {
    let fact = |row: u32| {
        let mut atom = rows.shape.clone();
        for (argument, id) in atom.arguments.iter_mut().zip(rows.table.row(row)) {
            argument.term.kind = TermKind::Literal(pool.value(id));
        }
        StatementKind::Fact(atom)
    };
    (0..rows.table.len as u32).map(fact).collect()
}

/// Values can say what no fact in a script can: that a column holds dates, or that there are no rows.
fn implied_declaration(facts: &StoredFacts) -> Option<Statement> {
    let schema = facts.schema.as_ref().filter(|_| facts.declared.is_none() && facts.inputs.is_empty())?;
    let is_date = |column: &Column| column.kind.as_ref().is_some_and(|known| known.kind == Type::Date);
    let name = |text: &str| Name { text: text.into(), span: Span::default() };
    let declare = |(position, column): (usize, &Column)| {
        let text = if column.name.is_empty() { &format!("column_{}", position + 1) } else { &column.name };
        (name(text), is_date(column).then_some(Type::Date))
    };
    let kind = StatementKind::Relation {
        name: name(&schema.name),
        columns: schema.columns.iter().enumerate().map(declare).collect(),
    };
    (facts.table.len == 0 || schema.columns.iter().any(is_date))
        .then_some(Statement { kind, span: Span::default() })
}

/// Each change, with how many of the `ranking` definitions must stand before it.
fn placed<'a>(
    changes: Vec<&'a Arc<Change>>,
    facts: Option<&'a StoredFacts>,
    stores: &[Serial],
    ranking: &[&Arc<Definition>],
) -> Vec<(usize, &'a Arc<Change>)> {
    let applied = facts.map_or(&[][..], |facts| &facts.from_templates);
    let after = |serial: Serial| {
        ranking.iter().position(|definition| definition.serial == serial).map_or(0, |position| position + 1)
    };
    // A load may need the columns that a template declares.
    let declared = facts
        .and_then(|facts| facts.declared_by)
        .filter(|_| changes.iter().any(|change| change.kind.load().is_some()))
        .map_or(0, after);
    let mut serials: Vec<Serial> =
        applied.iter().map(|change| change.serial).chain(stores.iter().copied()).collect();
    serials.sort_unstable();
    if !changes.iter().copied().chain(applied).any(|change| change.kind.is_retract()) || serials.is_empty() {
        return changes.into_iter().map(|change| (declared, change)).collect();
    }
    if serials.is_sorted_by_key(|&serial| after(serial)) {
        let last_before = |change: &Change| {
            serials.iter().rfind(|&&earlier| earlier < change.serial).map_or(0, |&earlier| after(earlier))
        };
        return changes.into_iter().map(|change| (last_before(change), change)).collect();
    }
    // Tiers have put the applications in another order. Whatever they leave, the whole history then sets it right.
    let mut history: Vec<&Arc<Change>> = changes.into_iter().chain(applied).collect();
    history.sort_by_key(|change| change.serial);
    history.into_iter().map(|change| (ranking.len(), change)).collect()
}

/// A retraction with nothing before it does nothing, and may name a relation that is not known yet.
fn is_idle(first: &Change, facts: Option<&StoredFacts>, stores: &[Serial]) -> bool {
    let applied = facts.iter().flat_map(|facts| &facts.from_templates).map(|change| change.serial);
    first.kind.is_retract() && applied.chain(stores.iter().copied()).all(|later| first.serial < later)
}

/// The facts that are left. The whole history is kept where it says more than they do: where a
/// file is involved, or a retracted fact is all that gives the relation its columns or a type.
fn needed<'a>(changes: &'a [Arc<Change>], facts: Option<&StoredFacts>) -> Vec<&'a Arc<Change>> {
    let changes = &changes[changes.iter().take_while(|change| is_idle(change, facts, &[])).count()..];
    let facts =
        facts.filter(|facts| facts.errors.is_empty() && facts.inputs.is_empty() && !has_rows(changes));
    let speaks_for_itself = |facts: &&StoredFacts| {
        let typed = |(column, ids): (&Column, &Vec<ValueId>)| {
            column.kind.is_none() || ids.iter().any(|&id| id != NULL)
        };
        facts.table.len > 0
            && facts.schema.iter().flat_map(|schema| &schema.columns).zip(&facts.table.columns).all(typed)
    };
    let Some(facts) = facts.filter(speaks_for_itself).filter(|facts| facts.from_templates.is_empty()) else {
        return changes.iter().collect();
    };
    let left: Set<Span> = facts.inline.iter().map(|&(_, span)| span).collect();
    let is_named = |change: &Arc<Change>| matches!(&change.kind, ChangeKind::Fact(atom) if atom.arguments.iter().any(|argument| argument.column.is_some()));
    let names_columns = facts.declared.is_none() && changes.iter().any(is_named);
    changes
        .iter()
        .filter(|change| {
            names_columns || matches!(&change.kind, ChangeKind::Fact(atom) if left.contains(&atom.span))
        })
        .collect()
}

/// How a script in `folder` names `path`, or `None` if the way there is not plain to see.
fn relative(path: &Path, folder: &Path) -> Option<PathBuf> {
    if path.is_absolute() || folder.as_os_str().is_empty() {
        return None;
    }
    let path = std::path::absolute(path).ok()?;
    let folder = std::path::absolute(folder).ok()?;
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder
        .components()
        .skip(shared)
        .map(|part| matches!(part, Component::Normal(_)).then_some(Component::ParentDir));
    Some(up.chain(path.components().skip(shared).map(Some)).collect::<Option<PathBuf>>().unwrap_or(path))
}
