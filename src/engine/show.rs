//! The program as text that reads back to the same program.

use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::Core;
use super::material::Material;
use super::prepare::Prepared;
use super::state::{Change, ChangeKind};
use crate::diagnostic::Result;
use crate::program::{Column, RelationId};
use crate::source::Span;
use crate::store::{NULL, Set};
use crate::syntax::ast::{Family, Name, Statement, StatementKind};

impl Core {
    /// Paths are written for a script in `folder`, or else in the working folder.
    pub(super) fn show(&mut self, folder: Option<&Path>) -> Result<String> {
        let prepared = self.prepared(&[])?;
        let rebase = |path: &mut Name| {
            let full = self.folder(path.span).join(&path.text);
            path.text =
                folder.and_then(|folder| relative(&full, folder)).unwrap_or(full).display().to_string();
        };
        let (mut sections, mut tier): ([Vec<(u32, Statement)>; 5], _) = (Default::default(), None);
        for definition in &self.state.definitions.0 {
            let mut statement = definition.statement.clone();
            let (section, tier) = match &mut statement.kind {
                StatementKind::Relation { .. } | StatementKind::Template(_) => (0, 0),
                StatementKind::Priority { .. } | StatementKind::Apply { .. } => (3, definition.tier),
                StatementKind::DenyFrom { path, .. } => {
                    rebase(path);
                    (2, 0)
                }
                _ => (2, 0),
            };
            sections[section].push((tier, statement));
        }
        sections[3].sort_by_key(|&(tier, _)| tier);
        for (own, statement) in &mut sections[3] {
            if let StatementKind::Priority { otherwise, .. } | StatementKind::Apply { otherwise, .. } =
                &mut statement.kind
            {
                *otherwise = tier.replace(*own).is_some_and(|last| last != *own);
            }
        }
        for (&relation, changes) in &self.state.changes {
            for change in needed(changes, relation, &prepared) {
                let kind = match &change.kind {
                    ChangeKind::Fact(atom) => StatementKind::Fact(atom.clone()),
                    ChangeKind::Retract(atom) => StatementKind::Retract(atom.clone()),
                    ChangeKind::Load(load) => {
                        let mut load = load.0.clone();
                        rebase(&mut load.path);
                        StatementKind::Load(load)
                    }
                };
                sections[1].push((0, Statement { kind, span: Span::default() }));
            }
        }
        if self.state.prefer != Family::default() || self.state.prefer != self.settings.prefer {
            sections[4].push((
                0,
                Statement { kind: StatementKind::Prefer(self.state.prefer), span: Span::default() },
            ));
        }
        let text = |section: &Vec<(u32, Statement)>| {
            section.iter().map(|(_, statement)| format!("{statement}\n")).collect::<String>()
        };
        Ok(sections.iter().filter(|section| !section.is_empty()).map(text).collect::<Vec<_>>().join("\n"))
    }
}

/// The facts that are left. The whole history is kept where it says more than they do: where a
/// file is involved, or a retracted fact is all that gives the relation its columns or a type.
fn needed<'a>(changes: &'a [Arc<Change>], relation: RelationId, prepared: &Prepared) -> Vec<&'a Arc<Change>> {
    let material = prepared
        .materials
        .get(&relation)
        .filter(|material| material.errors.is_empty() && material.inputs.is_empty());
    let speaks_for_itself = |material: &&Arc<Material>| {
        let typed =
            |(column, ids): (&Column, &Vec<u32>)| column.kind.is_none() || ids.iter().any(|&id| id != NULL);
        material.table.len > 0
            && material
                .schema
                .iter()
                .flat_map(|schema| &schema.columns)
                .zip(&material.table.columns)
                .all(typed)
    };
    let Some(material) = material.filter(speaks_for_itself).filter(|material| !material.from_templates)
    else {
        return changes.iter().collect();
    };
    let left: Set<Span> = material.inline.iter().map(|&(_, span)| span).collect();
    let is_named = |change: &Arc<Change>| matches!(&change.kind, ChangeKind::Fact(atom) if atom.arguments.iter().any(|argument| argument.column.is_some()));
    let names_columns = material.declared.is_none() && changes.iter().any(is_named);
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
    let (path, folder) = (std::path::absolute(path).ok()?, std::path::absolute(folder).ok()?);
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder
        .components()
        .skip(shared)
        .map(|part| matches!(part, Component::Normal(_)).then_some(Component::ParentDir));
    Some(up.chain(path.components().skip(shared).map(Some)).collect::<Option<PathBuf>>().unwrap_or(path))
}
