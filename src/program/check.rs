//! Checks a whole program, or a query against one, and gathers every error.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::expand::Item;
use super::ir::{Arg, Atom, Clause, Constraint, Expr, Goal, Program, Query, Relation, Restriction, Rule};
use super::lower::Lowering;
use super::schema::{Names, RelationId, Schema, column_of};
use super::scope::looks_like_constant;
use super::terms::IsoConstants;
use super::types::Types;
use super::usage::Usage;
use super::{reach, strata};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::Span;
use crate::store::{Pool, Type};
use crate::syntax::ast::{Comparison, Formula, FormulaKind, Name, StatementKind};

pub struct Checked<T> {
    pub value: T,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
    /// Stored columns of ISO text that met a date. The caller reads them as dates and checks again.
    pub promoted: Vec<(RelationId, usize)>,
}

impl Program {
    pub fn resolve(&self, names: &Names, name: &Name) -> Result<(RelationId, &Schema)> {
        let schema = |id: RelationId| Some((id, self.relations.get(id)?.schema.as_ref()?));
        names.find(&name.text).and_then(schema).ok_or_else(|| {
            let known = self
                .relations
                .iter()
                .filter_map(|relation| relation.schema.as_ref())
                .filter(|schema| !schema.is_private())
                .map(|schema| &*schema.name);
            let error = Diagnostic::error(format!("the relation `{}` is unknown", name.text));
            let error = error.at(name.span, "no declaration, fact, load or rule defines this").premature();
            let help = format!("give it facts, or declare it: `relation {}(…).`", name.text);
            error.help(help).suggest(&name.text, known).into()
        })
    }
}

/// Runs a pass, and runs it again if it found that some quoted constants are dates.
fn with_dates<T>(mut pass: impl FnMut(&mut IsoConstants) -> (T, Types)) -> (T, Types) {
    let mut iso = IsoConstants::default();
    let (value, types) = pass(&mut iso);
    let is_date: Vec<bool> = iso.classes.iter().map(|&class| types.kind(class) == Some(Type::Date)).collect();
    if is_date.contains(&true) {
        pass(&mut IsoConstants { classes: vec![], is_date })
    } else {
        (value, types)
    }
}

/// `schemas` covers the relations that are declared or have stored facts.
pub fn check(
    items: &[Arc<Item>],
    schemas: Vec<(RelationId, Schema)>,
    names: &mut Names,
    pool: &mut Pool,
) -> Checked<Program> {
    let heads = items.iter().filter_map(|item| match &item.statement.kind {
        StatementKind::Rule { head, .. } | StatementKind::Store { head, .. } => {
            Some((names.id(&head.relation.text), Schema::implied_by(head)))
        }
        _ => None,
    });
    let schemas: Vec<_> = schemas.into_iter().chain(heads).collect();
    let mut base = Program { relations: vec![Relation::default(); names.len()], ..Program::default() };
    for (relation, schema) in schemas {
        base.relations[relation].schema.get_or_insert(schema);
    }
    for item in items {
        if let StatementKind::Store { head, .. } = &item.statement.kind {
            base.relations[names.id(&head.relation.text)]
                .schema
                .iter_mut()
                .for_each(|schema| schema.stored = true);
        }
    }
    let (mut checked, mut types) = with_dates(|iso| lower_all(items, &base, names, pool, iso));
    types.freeze();
    checked.promoted = std::mem::take(&mut types.promoted);
    let program = &mut checked.value;
    for (relation, &first) in program.relations.iter_mut().zip(&types.first_column) {
        relation.types = (0..relation.arity()).map(|column| types.kind(first + column)).collect();
    }
    program.types = types;
    for constraint in &mut program.constraints {
        if let Restriction::Dependency { relation, left, right } = &constraint.restriction
            && !program.relations[*relation].rules.is_empty()
        {
            let atom = Atom { relation: *relation, args: vec![], span: constraint.item.statement.span };
            let clause = as_denial(atom, program.relations[*relation].arity(), left, right.as_deref());
            constraint.restriction = Restriction::Denial(clause);
        }
    }
    checked.errors.extend(strata::stratify(program));
    checked.errors.extend(strata::order_stores(program));
    checked.errors.extend(reach::check_constraints(program));
    checked
}

fn lower_all(
    items: &[Arc<Item>],
    base: &Program,
    names: &Names,
    pool: &mut Pool,
    iso: &mut IsoConstants,
) -> (Checked<Program>, Types) {
    let mut types = Types::default();
    for relation in &base.relations {
        types.add_relation(
            relation.schema.iter().flat_map(|schema| &schema.columns).map(|column| column.kind.clone()),
        );
    }
    let mut checked = Checked { value: base.clone(), errors: vec![], warnings: vec![], promoted: vec![] };
    let mut tiers = BTreeMap::new();

    for item in items {
        let mut lowering = Lowering::new(base, names, &mut types, pool, iso);
        match lower_item(item, &mut lowering, &mut checked.value, &mut tiers) {
            Err(failure) => checked.errors.extend(item.blame(failure).0),
            Ok(()) => checked.warnings.extend(lowering.terms.scopes.singletons()),
        }
        checked.value.usages.push(Usage { item: Some(item.clone()), ..lowering.usage() });
    }
    for (item, usage) in items.iter().zip(&checked.value.usages) {
        for ordering in &usage.ordered {
            let warning = types.order_warning(ordering.class, ordering.span);
            checked.warnings.extend(warning.into_iter().flat_map(|warning| item.blame(warning).0));
            let error = types.check_ordered(ordering.class, ordering.span).err();
            checked.errors.extend(error.into_iter().flat_map(|error| item.blame(error).0));
        }
    }
    checked.value.tiers = tiers.into_values().collect();
    (checked, types)
}

fn lower_item(
    item: &Arc<Item>,
    lowering: &mut Lowering,
    program: &mut Program,
    tiers: &mut BTreeMap<Vec<u32>, Vec<Rule>>,
) -> Result<()> {
    let base = lowering.program;
    let names = lowering.names;
    let span = item.statement.span;
    let mut goals = vec![];
    let dependency = |relation: &Name, left: &[Name], right: Option<&[Name]>| -> Result<Constraint> {
        let (relation, schema) = base.resolve(names, relation)?;
        let columns =
            |names: &[Name]| names.iter().map(|name| column_of(schema, name)).collect::<Result<Vec<_>>>();
        let left = columns(left)?;
        let right = right.map(columns).transpose()?;
        Ok(Constraint { restriction: Restriction::Dependency { relation, left, right }, item: item.clone() })
    };
    match &item.statement.kind {
        StatementKind::Fixed(relations) => {
            for name in relations {
                program.relations[base.resolve(names, name)?.0].fixed = true;
            }
        }
        // A constraint file that is still here names a relation with no stored facts.
        StatementKind::DenyFrom { relation, .. } => {
            base.resolve(names, relation)?;
            let error = Diagnostic::error(format!(
                "`{}` has no named columns for a constraint file to use",
                relation.text
            ));
            return Err(error.at(relation.span, "declare it, or load it").premature().into());
        }
        StatementKind::Key { relation, columns } => {
            program.constraints.push(dependency(relation, columns, None)?)
        }
        StatementKind::Fd { relation, left, right } => {
            program.constraints.push(dependency(relation, left, Some(right))?)
        }
        kind @ (StatementKind::Rule { head, body } | StatementKind::Store { head, body }) => {
            lowering.terms.scopes.open(
                head.arguments.iter().map(|argument| &argument.term),
                Some(body),
                lowering.terms.types,
            );
            let head = lowering.atom(head, true, &mut goals)?;
            lowering.formula(body, &mut goals)?;
            let clause = lowering.finish(head.args, goals, span)?;
            let relation = &mut program.relations[head.relation];
            let rules = if matches!(kind, StatementKind::Store { .. }) {
                &mut relation.stores
            } else {
                &mut relation.rules
            };
            rules.push(Rule { clause, item: item.clone() });
        }
        StatementKind::Deny { body, .. } => {
            lowering.terms.scopes.open([], Some(body), lowering.terms.types);
            lowering.formula(body, &mut goals)?;
            let restriction = Restriction::Denial(lowering.finish(vec![], goals, span)?);
            program.constraints.push(Constraint { restriction, item: item.clone() });
        }
        StatementKind::Priority { better, worse, body, .. } => {
            let terms = better.arguments.iter().chain(&worse.arguments).map(|argument| &argument.term);
            lowering.terms.scopes.open(terms, body.as_ref(), lowering.terms.types);
            let sides = [lowering.atom(better, false, &mut goals)?, lowering.atom(worse, false, &mut goals)?];
            goals.splice(0..0, sides.map(Goal::Atom));
            body.iter().try_for_each(|body| lowering.priority_body(body, &mut goals))?;
            let rule = Rule { clause: lowering.finish(vec![], goals, span)?, item: item.clone() };
            let significant = item.tier.iter().rposition(|&tier| tier != 0).map_or(0, |last| last + 1);
            tiers.entry(item.tier[..significant].to_vec()).or_default().push(rule);
        }
        _ => {}
    }
    Ok(())
}

/// A key or FD over a relation that has rules cannot be kept as clusters of stored facts.
fn as_denial(atom: Atom, arity: usize, left: &[usize], right: Option<&[usize]>) -> Clause {
    let twin = |column: usize| if left.contains(&column) { column } else { arity + column };
    let mut branches = vec![];
    let mut shared = vec![];
    for column in
        (0..arity).filter(|column| !left.contains(column) && right.is_none_or(|right| right.contains(column)))
    {
        let a = Expr::Var(column);
        let b = Expr::Var(twin(column));
        branches.push(vec![Goal::Compare(a.clone(), Comparison::NotEqual, b.clone())]);
        branches.extend(right.is_none().then(|| vec![Goal::Null(a, true), Goal::Null(b, false)]));
        shared.extend([column, twin(column)]);
    }
    let first = Atom { args: (0..arity).map(Arg::Var).collect(), ..atom.clone() };
    let second = Atom { args: (0..arity).map(twin).map(Arg::Var).collect(), ..atom };
    let body = vec![Goal::Atom(first), Goal::Atom(second), Goal::Or { branches, shared }];
    Clause { head: vec![], body, variables: 2 * arity }
}

pub fn check_query(
    formula: &Formula,
    program: &Program,
    names: &Names,
    pool: &mut Pool,
) -> Result<Checked<Query>> {
    let (checked, types) = with_dates(|iso| {
        let mut types = program.types.clone();
        (lower_query(formula, &mut Lowering::new(program, names, &mut types, pool, iso)), types)
    });
    let checked = checked?;

    let promoted = types.promoted.clone();
    Ok(Checked { promoted, value: Query { classes: types, ..checked.value }, ..checked })
}

fn whole_relation(program: &Program, id: RelationId, span: Span) -> Query {
    let relation = &program.relations[id];
    let all: Vec<usize> = (0..relation.arity()).collect();
    Query {
        clause: Clause::projecting(id, relation.arity(), &all, span),
        columns: all.iter().map(|&column| relation.column_name(column)).collect(),
        types: relation.types.clone(),
        column_classes: all.iter().map(|column| program.types.first_column[id] + column).collect(),
        usage: Usage::default(),
        classes: Types::default(),
    }
}

fn lower_query(formula: &Formula, lowering: &mut Lowering) -> Result<Checked<Query>> {
    if let FormulaKind::Whole(name) = &formula.kind {
        let (relation, _) = lowering.program.resolve(lowering.names, name)?;
        let value = whole_relation(lowering.program, relation, name.span);
        return Ok(Checked { value, errors: vec![], warnings: vec![], promoted: vec![] });
    }
    let mut shown = lowering.terms.scopes.open([], Some(formula), lowering.terms.types);
    let mut goals = vec![];
    lowering.formula(formula, &mut goals)?;
    let mut usage = lowering.usage();
    usage
        .ordered
        .iter()
        .try_for_each(|ordering| lowering.terms.types.check_ordered(ordering.class, ordering.span))?;
    let variables = &lowering.terms.scopes.variables;
    shown.retain(|&var| !variables[var].name.starts_with('_'));
    shown.sort_by_key(|&var| variables[var].first_use);
    let suspects = shown
        .iter()
        .map(|&var| &variables[var])
        .filter(|variable| variable.uses == 1 && looks_like_constant(&variable.name));
    usage.capitalised = suspects
        .filter_map(|variable| Some((variable.name.clone(), variable.class, variable.first_use?)))
        .collect();
    let warnings = usage
        .ordered
        .iter()
        .filter_map(|ordering| lowering.terms.types.order_warning(ordering.class, ordering.span))
        .collect();
    let query = Query {
        clause: lowering.finish(shown.iter().map(|&var| Arg::Var(var)).collect(), goals, formula.span)?,
        columns: shown.iter().map(|&var| variables[var].name.clone()).collect(),
        types: shown.iter().map(|&var| lowering.terms.types.kind(variables[var].class)).collect(),
        usage,
        classes: Types::default(),
        column_classes: shown.iter().map(|&var| variables[var].class).collect(),
    };
    Ok(Checked { value: query, errors: vec![], warnings, promoted: vec![] })
}
