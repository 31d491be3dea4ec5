//! Constraints that nothing can violate, and constraints that everything does.

use super::columns::Data;
use crate::conflict::Hypergraph;
use crate::diagnostic::Diagnostic;
use crate::program::RelationId;
use crate::program::ir::{Atom, Clause, Constraint, Expr, Goal, Restriction};
use crate::store::{Map, NULL};
use crate::syntax::ast::Comparison;

/// Fewer facts than this may all be wrong by chance.
const MANY_FACTS: usize = 3;

pub fn on_constraints(data: &Data, graph: &Hypergraph) -> Vec<Diagnostic> {
    let mut alone: Map<(usize, RelationId), usize> = Map::default();
    for group in graph.groups() {
        if let [node] = graph.members[group] {
            *alone.entry((graph.constraint(group), graph.facts[node].relation as usize)).or_default() += 1;
        }
    }
    let judge = |(number, constraint): (usize, &Constraint)| {
        let remark = match &constraint.restriction {
            Restriction::Dependency { relation, left, right } => {
                idle_dependency(data, constraint, *relation, left, right.as_deref())
            }
            Restriction::Denial(clause) => compares_with_itself(clause).or_else(|| {
                atoms(clause).find_map(|atom| {
                    rejects_all(data, clause, atom.relation, *alone.get(&(number, atom.relation))?)
                })
            }),
        }?;
        Some(constraint.item.blame(remark.at(constraint.item.statement.span, "this constraint")).0)
    };
    data.program.constraints.iter().enumerate().filter_map(judge).flatten().collect()
}

fn atoms(clause: &Clause) -> impl Iterator<Item = &Atom> {
    clause.body.iter().filter_map(|goal| if let Goal::Atom(atom) = goal { Some(atom) } else { None })
}

fn idle_dependency(
    data: &Data,
    constraint: &Constraint,
    relation: RelationId,
    left: &[usize],
    right: Option<&[usize]>,
) -> Option<Diagnostic> {
    let table = &data.stored[relation];
    let schema = data.program.relations[relation].schema.as_ref()?;
    if right.is_some_and(|right| right.iter().all(|column| left.contains(column))) {
        let warning =
            Diagnostic::warning("nothing can violate this FD, as all of its right side is also on its left");
        return Some(warning.help("put the columns that must agree to the right of the arrow"));
    }
    if right.is_none()
        && (0..table.columns.len()).all(|column| left.contains(&column))
        && constraint.item.application.is_none()
    {
        let note = format!(
            "nothing can violate a key on every column of `{}`, as equal rows are one fact",
            schema.name
        );
        return Some(Diagnostic::remark(note).help("list only the columns that identify a fact"));
    }
    let is_empty =
        |column: &&usize| table.len >= MANY_FACTS && table.columns[**column].iter().all(|&id| id == NULL);
    let empty = schema.describe(*left.iter().find(is_empty)?);
    let warning = Diagnostic::warning(format!("nothing violates this, as {empty} is null in every fact"));
    Some(warning.help("a null agrees with nothing: check that the column was loaded as you meant"))
}

fn compares_with_itself(clause: &Clause) -> Option<Diagnostic> {
    clause.body.iter().find_map(|goal| match goal {
        Goal::Compare(
            Expr::Var(a),
            Comparison::NotEqual | Comparison::Less | Comparison::Greater,
            Expr::Var(b),
        ) if a == b => {
            let warning =
                Diagnostic::warning("nothing can violate this, as it needs a value to differ from itself");
            Some(warning.help("compare the values of two facts: `A != B`, or `IQ(t1.City,t2.City)`"))
        }
        _ => None,
    })
}

/// `alone` is how many facts of the relation violate the constraint by themselves.
fn rejects_all(data: &Data, clause: &Clause, relation: RelationId, alone: usize) -> Option<Diagnostic> {
    let table = &data.stored[relation];
    let name = data.program.relations[relation].name();
    let own: Vec<&Atom> = atoms(clause).filter(|atom| atom.relation == relation).collect();
    let mut uses = vec![0; clause.variables];
    clause.body.iter().for_each(|goal| goal.each_var(&mut |var| uses[var] += 1));
    let is_compared =
        |column: &usize| own.iter().any(|atom| atom.args[*column].var().is_some_and(|var| uses[var] > 1));
    let compared: Vec<usize> = (0..table.columns.len()).filter(is_compared).collect();
    let comparable = (0..table.len as u32).filter(|&row| !table.has_null(&compared, row)).count();
    if own.len() > 1 && alone >= comparable.max(2) {
        let warning = Diagnostic::warning(format!(
            "each fact of `{name}` conflicts with itself, so every repair removes it"
        ));
        let schema = data.program.relations[relation].schema.as_ref()?;
        let columns: Vec<&str> =
            compared.iter().map(|&column| schema.columns[column].name.as_str()).collect();
        let columns =
            if columns.is_empty() || columns.contains(&"") { "…".into() } else { columns.join(", ") };
        let help = format!(
            "for values that must be unique, write `key {name}({columns}).`; or make the two differ, with `!=` or IQ"
        );
        return Some(warning.note("one fact can match both atoms, or be both t1 and t2").help(help));
    }
    (alone == table.len && alone >= MANY_FACTS).then(|| {
        Diagnostic::warning(format!(
            "every fact of `{name}` violates this by itself, so every repair removes them all"
        ))
        .help("`deny` says what must not hold: check that the condition is not the wrong way round")
    })
}
