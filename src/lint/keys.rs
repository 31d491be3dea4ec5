//! Keys that agree only by being blank, and keys that differ only in case, spaces or what cannot be seen.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::columns::Data;
use super::folding::folding_term;
use super::unseen::{as_seen, is_unseen, with_escapes};
use crate::conflict::{FactId, Hypergraph};
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::function::{same_when_folded, write_folded};
use crate::parallel;
use crate::program::RelationId;
use crate::program::ir::{Arg, Atom, Constraint, Expr, Goal, Restriction};
use crate::store::{Map, NULL, Pool, Set, Table, Type, ValueId};
use crate::syntax::ast::Comparison;

/// Two facts of one relation that must agree on `equal` to conflict, and differ on one of `unequal` if it has any.
struct Comparing {
    relation: RelationId,
    equal: Vec<usize>,
    unequal: Vec<usize>,
}

impl Comparing {
    fn of(constraint: &Constraint) -> Option<Comparing> {
        let body = match &constraint.restriction {
            Restriction::Dependency { relation, left, right } => {
                return Some(Comparing {
                    relation: *relation,
                    equal: left.clone(),
                    unequal: right.clone().unwrap_or_default(),
                });
            }
            Restriction::Denial(clause) => &clause.body,
        };
        let atoms: Vec<&Atom> = body
            .iter()
            .filter_map(|goal| if let Goal::Atom(atom) = goal { Some(atom) } else { None })
            .collect();
        let [first, second] = atoms[..] else { return None };
        let columns = |wanted: Comparison| {
            let relates = |a, b| {
                a == b && wanted == Comparison::Equal
                    || body.iter().any(|goal| matches!(*goal, Goal::Compare(Expr::Var(x), found, Expr::Var(y)) if found == wanted && ((x, y) == (a, b) || (x, y) == (b, a))))
            };
            let pairs = first.args.iter().zip(&second.args).enumerate();
            pairs
                .filter(|(_, pair)| matches!(*pair, (&Arg::Var(a), &Arg::Var(b)) if relates(a, b)))
                .map(|(column, _)| column)
                .collect()
        };
        (first.relation == second.relation).then(|| Comparing {
            relation: first.relation,
            equal: columns(Comparison::Equal),
            unequal: columns(Comparison::NotEqual),
        })
    }
}

pub fn on_keys(data: &Data, graph: &Hypergraph, control: &Control) -> Result<Vec<Diagnostic>> {
    let mut remarks = vec![];
    let mut twins = Map::default();
    let mut reported = Set::default();
    for (number, constraint) in data.program.constraints.iter().enumerate() {
        let Some(comparing) = Comparing::of(constraint) else { continue };
        let mut found = vec![];
        for &column in comparing.equal.iter().chain(&comparing.unequal) {
            let remark = missing_mark(data, graph, number, &comparing, column);
            found.extend(remark.filter(|_| reported.insert((comparing.relation, vec![column], true))));
        }
        let key = (comparing.relation, comparing.equal.clone(), false);
        if !reported.contains(&key)
            && let Some(note) = near_keys(data, &comparing, &mut twins, control)?
        {
            reported.insert(key);
            found.push(note);
        }
        let span = constraint.item.statement.span;
        remarks.extend(
            found.into_iter().flat_map(|remark| constraint.item.blame(remark.at(span, "compared here")).0),
        );
    }
    Ok(remarks)
}

/// A mark such as `""` or `N/A` that was loaded as text, and now decides a conflict.
fn missing_mark(
    data: &Data,
    graph: &Hypergraph,
    constraint: usize,
    comparing: &Comparing,
    column: usize,
) -> Option<Diagnostic> {
    let relation = comparing.relation;
    let class = data.types.first_column[relation] + column;
    let marks: Vec<ValueId> = data.schemas(class).flat_map(|column| &column.missing_marks).copied().collect();
    if marks.is_empty() {
        return None;
    }
    let groups = graph.groups().filter(|&group| graph.constraint(group) == constraint);
    let facts = groups.flat_map(|group| &graph.members[group]).map(|&node| graph.facts[node]);
    let cell = |fact: FactId| data.stored[relation].columns[column][fact.row as usize];
    let marked: Set<FactId> =
        facts.filter(|&fact| fact.relation as usize == relation && marks.contains(&cell(fact))).collect();
    let mark = marked.iter().filter_map(|&fact| data.pool.text(cell(fact))).min()?;
    let count = marked.iter().filter(|&&fact| data.pool.text(cell(fact)) == Some(mark)).count();
    let name = data.program.relations[relation].schema.as_ref()?.describe(column);
    let message = format!(
        "{name} is {mark:?} in {} in conflict, and is compared like any other text",
        counted(count, "fact")
    );
    let option = if mark.is_empty() { "empty: null".into() } else { format!("null: {mark:?}") };
    // `NA` may be Namibia, and differing from it is then a true conflict.
    let is_likely = mark.trim().is_empty() || comparing.equal.contains(&column) && mark != "NA";
    let remark = if is_likely { Diagnostic::warning(message) } else { Diagnostic::remark(message) };
    Some(remark.help(format!("if it stands for a missing value, add `({option})` to the load")))
}

/// For each text that equals an earlier one once case, spaces and unseen characters are folded: that earlier one.
fn twins_among(ids: &[ValueId], pool: &Pool) -> Map<ValueId, ValueId> {
    let mut folded = String::new();
    let mut any_changed = false;
    let hash = |(id, text): (ValueId, &str)| {
        write_folded(&as_seen(text), &mut folded);
        any_changed |= folded != text;
        (FixedState::default().hash_one(&folded), id)
    };
    let mut hashes: Vec<(u64, ValueId)> = pool.distinct_texts(ids.iter().copied()).map(hash).collect();
    if !any_changed {
        return Map::default();
    }
    parallel::sort(&mut hashes);
    let runs = hashes.chunk_by(|a, b| a.0 == b.0);
    let pairs = runs.flat_map(|run| run[1..].iter().map(|&(_, id)| (id, run[0].1)));
    pairs
        .filter(|&(a, b)| {
            pool.text(a).zip(pool.text(b)).is_some_and(|(a, b)| same_when_folded(&as_seen(a), &as_seen(b)))
        })
        .collect()
}

/// Facts that would conflict, if their keys were folded.
fn near_keys(
    data: &Data,
    comparing: &Comparing,
    twins: &mut Map<(RelationId, usize), Map<ValueId, ValueId>>,
    control: &Control,
) -> Result<Option<Diagnostic>> {
    let Comparing { relation, equal, unequal } = comparing;
    let table = &data.stored[*relation];
    for &column in equal {
        let is_text = data.program.relations[*relation].types[column] == Some(Type::Text);
        twins
            .entry((*relation, column))
            .or_insert_with(|| twins_among(if is_text { &table.columns[column] } else { &[] }, data.pool));
    }
    if equal.iter().all(|&column| twins[&(*relation, column)].is_empty()) {
        return Ok(None);
    }
    let fold = |&column: &usize| {
        let twins = &twins[&(*relation, column)];
        table.columns[column].iter().map(|id| *twins.get(id).unwrap_or(id)).collect()
    };
    let folded = Table::new(equal.iter().map(fold).collect(), table.len);
    let cells = |column: usize, (a, b): (u32, u32)| [a, b].map(|row| table.columns[column][row as usize]);
    let differs =
        |column: usize, rows| matches!(cells(column, rows), [a, b] if a != b && a != NULL && b != NULL);
    let is_near = |&rows: &(u32, u32)| {
        !table.agree(equal, rows.0, rows.1)
            && (unequal.is_empty() || unequal.iter().any(|&column| differs(column, rows)))
    };
    // By their values, so that the example does not depend on the order in which they were stored.
    let order = |&a: &u32, &b: &u32| {
        table
            .row(a)
            .zip(table.row(b))
            .map(|(a, b)| data.pool.compare(a, b))
            .find(|order| order.is_ne())
            .unwrap_or(std::cmp::Ordering::Equal)
    };
    let first_near = |group: &[(u32, u32)]| {
        if table.has_null(equal, group[0].0)
            || group.iter().all(|&(first, row)| table.agree(equal, first, row))
        {
            return None;
        }
        let mut rows: Vec<u32> = group.iter().map(|&(_, row)| row).chain([group[0].0]).collect();
        rows.sort_unstable_by(order);
        rows.windows(2).flat_map(|pair| [(rows[0], pair[1]), (pair[0], pair[1])]).find(is_near)
    };
    let repeats = folded.repeats(&(0..equal.len()).collect::<Vec<_>>(), control)?;
    let near = repeats.chunk_by(|a, b| a.0 == b.0).filter_map(first_near).min_by(|a, b| order(&a.0, &b.0));
    let example = |rows: (u32, u32)| {
        let column = *equal.iter().find(|&&column| differs(column, rows))?;
        let pair = cells(column, rows);
        let has_unseen =
            pair.iter().any(|&id| data.pool.text(id).is_some_and(|text| text.contains(is_unseen)));
        let cause = if has_unseen { "characters that cannot be seen" } else { "case or spaces" };
        let [a, b] = pair.map(|id| with_escapes(&data.pool.value(id).to_string()));

        let name = data.program.relations[*relation].schema.as_ref()?.describe(column);
        let note = Diagnostic::remark(format!(
            "some values of {name} differ only in {cause}, such as {a} and {b}, so their facts do not conflict"
        ));

        let near_texts = twins[&(*relation, column)].iter().flat_map(|(&a, &b)| [a, b]);
        let term = folding_term(near_texts.filter_map(|id| data.pool.text(id)));
        Some(note.help(format!(
            "to fold them, `store` a copy of the table with `{term}` in that column, and constrain the copy"
        )))
    };
    Ok(near.and_then(example))
}
