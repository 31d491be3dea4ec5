//! What a body reaches through rules, and what a constraint may not.

use super::expand::Item;
use super::ir::{Atom, Clause, Context, Goal, Program, Relation, Restriction, atoms};
use super::schema::{RelationId, Schema, column_of};
use crate::diagnostic::Diagnostic;
use crate::store::Set;
use crate::syntax::ast::StatementKind;

impl Program {
    /// These relations and all that their rules read, in the order of the strata.
    pub fn reached(&self, roots: impl IntoIterator<Item = RelationId>) -> Vec<RelationId> {
        let mut seen = Set::default();
        let mut pending: Vec<RelationId> = roots.into_iter().collect();
        while let Some(relation) = pending.pop() {
            if seen.insert(relation) {
                pending.extend(self.reads(relation).map(|(_, atom, _)| atom.relation));
            }
        }
        let mut reached: Vec<RelationId> = seen.into_iter().collect();
        reached.sort_unstable_by_key(|&relation| (self.relations[relation].stratum, relation));
        reached
    }

    pub fn reached_by(&self, body: &[Goal]) -> Vec<RelationId> {
        self.reached(atoms(body).map(|(atom, _)| atom.relation))
    }

    /// Every relation that some constraint reaches.
    pub fn constrained(&self) -> Vec<RelationId> {
        self.reached(self.constraints.iter().flat_map(|constraint| match &constraint.restriction {
            Restriction::Dependency { relation, .. } => vec![*relation],
            Restriction::Denial(clause) => atoms(&clause.body).map(|(atom, _)| atom.relation).collect(),
        }))
    }

    /// The columns of each key of a relation, and its definition.
    pub fn keys_of(&self, relation: RelationId) -> impl Iterator<Item = (Vec<usize>, &Item)> {
        self.constraints.iter().filter_map(move |constraint| {
            let StatementKind::Key { relation: name, columns } = &constraint.item.statement.kind else {
                return None;
            };
            let schema =
                self.relations[relation].schema.as_ref().filter(|schema| *schema.name == name.text)?;
            Some((
                columns.iter().filter_map(|column| column_of(schema, column).ok()).collect(),
                &*constraint.item,
            ))
        })
    }

    /// The names of the columns of each relation whose facts a repair may remove.
    pub fn column_names(&self) -> Vec<(String, Vec<String>)> {
        let schemas = self
            .relations
            .iter()
            .filter(|relation| relation.is_removable())
            .filter_map(|relation| relation.schema.as_ref());
        let names = |schema: &Schema| {
            (schema.name.to_string(), schema.columns.iter().map(|column| column.name.clone()).collect())
        };
        schemas.filter(|schema| !schema.is_private()).map(names).collect()
    }

    /// Every relation that some priority rule reaches.
    pub fn ranked(&self) -> Vec<RelationId> {
        self.tiers.iter().flatten().flat_map(|rule| self.reached_by(&rule.clause.body)).collect()
    }

    /// Whether some relation that it reaches has facts that a repair may remove.
    pub fn can_shrink(&self, relation: RelationId) -> bool {
        self.reached([relation]).into_iter().any(|id| self.relations[id].is_removable())
    }

    /// Whether a body reaches facts that a constraint may remove.
    pub fn varies(&self, body: &[Goal]) -> bool {
        let constrained = self.constrained();
        self.reached_by(body).iter().any(|id| self.relations[*id].is_removable() && constrained.contains(id))
    }

    /// Whether a body has an aggregate over such facts, itself or through rules.
    pub fn has_varying_total(&self, body: &[Goal]) -> bool {
        let mut aggregated =
            self.atoms_behind(body).filter(|(_, context)| matches!(context, Context::Aggregated(_)));
        aggregated.any(|(atom, _)| self.varies(&[Goal::Atom(atom.clone())]))
    }

    /// The relations that a body negates, itself or through rules, and that a repair can shrink.
    pub fn negated_by(&self, body: &[Goal]) -> Vec<RelationId> {
        let negated = self.atoms_behind(body).filter(|&(_, context)| context == Context::Negated);
        negated.map(|(atom, _)| atom.relation).filter(|&relation| self.can_shrink(relation)).collect()
    }

    /// The constraints that are no keys or FDs, each with its number.
    pub fn denials(&self) -> impl Iterator<Item = (usize, &Clause)> {
        self.constraints.iter().enumerate().filter_map(|(number, constraint)| match &constraint.restriction {
            Restriction::Denial(clause) => Some((number, clause)),
            Restriction::Dependency { .. } => None,
        })
    }

    /// Each `fd` of a relation, as its left side and one column of its right.
    pub fn dependencies_of(&self, relation: RelationId) -> Vec<(Vec<usize>, usize, &Item)> {
        let mut found = vec![];
        for constraint in &self.constraints {
            if let StatementKind::Fd { relation: name, left, right } = &constraint.item.statement.kind
                && let Some(schema) =
                    self.relations[relation].schema.as_ref().filter(|schema| *schema.name == name.text)
            {
                let mut left: Vec<usize> =
                    left.iter().filter_map(|column| column_of(schema, column).ok()).collect();
                left.sort_unstable();
                left.dedup();
                let right = right.iter().filter_map(|column| column_of(schema, column).ok());
                found.extend(
                    right
                        .filter(|column| !left.contains(column))
                        .map(|column| (left.clone(), column, &*constraint.item)),
                );
            }
        }
        found
    }

    /// The atoms of a body and of every rule that it reaches.
    fn atoms_behind<'a>(&'a self, body: &'a [Goal]) -> impl Iterator<Item = (&'a Atom, Context)> {
        let behind = self.reached_by(body).into_iter().flat_map(|relation| self.reads(relation));
        atoms(body).chain(behind.map(|(_, atom, context)| (atom, context)))
    }
}

/// Removing a fact may cause a violation through one negation, which the engine then rules out. Through more, or through an aggregate, it has no such proof.
pub fn check_constraints(program: &Program) -> Vec<Diagnostic> {
    let removable_behind = |atom: &Atom| {
        let mut reached = program.reached([atom.relation]).into_iter().map(|id| &program.relations[id]);
        reached.find(|relation| relation.is_removable()).map(Relation::name)
    };
    let negated_behind = |atom: &Atom| {
        let reads = program.reached([atom.relation]).into_iter().flat_map(|relation| program.reads(relation));
        reads
            .filter(|&(_, _, context)| context != Context::Positive)
            .find_map(|(_, atom, _)| removable_behind(atom))
    };
    let check = |body: &[Goal]| {
        program.atoms_behind(body).find_map(|(atom, context)| {
            let (how, name) = match context {
                Context::Positive => return None,
                Context::Negated => ("negation under a negation", negated_behind(atom)?),
                Context::NegatedTwice => ("negation under a negation", removable_behind(atom)?),
                Context::Aggregated(_) => ("an aggregate", removable_behind(atom)?),
            };
            let error = Diagnostic::error(format!("{how} in a constraint may reach fixed facts only"))
                .at(atom.span, format!("a repair could remove facts of `{name}`"))
                .help(format!("`{name}` must be fixed: add `fixed {name}.`"));
            Some(error.premature())
        })
    };
    let errors = program.constraints.iter().filter_map(|constraint| {
        let Restriction::Denial(clause) = &constraint.restriction else { return None };
        let mut error = check(&clause.body)?;
        let span = constraint.item.statement.span;
        let at = error.labels[0].0;
        if at.source != span.source || !(span.start..span.end).contains(&at.start) {
            error = error.at(span, "reached from this constraint");
        }
        Some(constraint.item.blame(error).0)
    });
    errors.flatten().collect()
}
