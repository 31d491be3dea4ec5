//! The values from which random databases are made: the sheet's own, the programs' constants, and those next to them.

use std::collections::BTreeMap;

use fastrand::Rng;

use super::behaviour::Row;
use crate::function::{Context, Function};
use crate::program::ir::{Arg, Clause, Expr, Goal, goals};
use crate::program::{Program, RelationId};
use crate::store::{Date, NULL, Number, Pool, Type, Value, ValueId};

/// How many values of one column of the sheet's data are used.
const SAMPLE: usize = 24;

pub struct Column {
    kind: Type,
    /// Those of the data, and the constants that atoms have there.
    values: Vec<ValueId>,
    /// How many of those there are. The rest are made up.
    known: usize,
    has_nulls: bool,
    /// The data has numbers here, and none is a fraction.
    is_whole: bool,
}

pub struct Values {
    /// For each relation whose facts are drawn.
    pub columns: BTreeMap<RelationId, Vec<Column>>,
    constants: Vec<Value>,
}

fn constants_in(term: &Expr, found: &mut Vec<ValueId>) {
    match term {
        Expr::Var(_) => {}
        Expr::Constant(id) => found.push(*id),
        Expr::Binary(left, _, right, ..) => {
            [left, right].into_iter().for_each(|side| constants_in(side, found))
        }
        Expr::Call(_, arguments, _) => arguments.iter().for_each(|argument| constants_in(argument, found)),
    }
}

/// A different value for each number below 26.
fn made_up(kind: Type, number: u8) -> Value {
    match kind {
        Type::Number => Value::from(i32::from(number) + 1),
        Type::Date => Date::parse(&format!("2000-01-{:02}", number + 1)).into(),
        Type::Text => char::from(b'z' - number).to_string().into(),
    }
}

impl Values {
    pub fn new(
        relations: &[RelationId],
        programs: [&Program; 2],
        clauses: &[&Clause],
        data: &[Row],
        pool: &mut Pool,
    ) -> Values {
        let column = |relation: RelationId, at: usize| {
            let kind = programs
                .iter()
                .find_map(|program| *program.relations.get(relation)?.types.get(at)?)
                .unwrap_or(Type::Text);
            Column { kind, values: vec![], known: 0, has_nulls: false, is_whole: kind == Type::Number }
        };
        let of = |&relation: &RelationId| {
            (relation, (0..programs[0].relations[relation].arity()).map(|at| column(relation, at)).collect())
        };
        let mut columns: BTreeMap<RelationId, Vec<Column>> = relations.iter().map(of).collect();
        for (relation, cells) in data {
            for (column, &id) in columns.get_mut(relation).into_iter().flatten().zip(cells) {
                column.has_nulls |= id == NULL;
                column.is_whole &=
                    id == NULL || pool.value(id).as_number().is_some_and(|number| number.as_i64().is_some());
                if id != NULL && column.values.len() < SAMPLE && !column.values.contains(&id) {
                    column.values.push(id);
                }
            }
        }
        for column in columns.values_mut().flatten() {
            column.is_whole &= !column.values.is_empty();
        }
        let mut constants = vec![];
        for (goal, _) in clauses.iter().flat_map(|clause| goals(&clause.body)) {
            goal.terms().into_iter().for_each(|term| constants_in(term, &mut constants));
            let Goal::Atom(atom) = goal else { continue };
            for (at, arg) in atom.args.iter().enumerate() {
                let &Arg::Constant(id) = arg else { continue };
                constants.push(id);
                let own = columns.get_mut(&atom.relation).and_then(|columns| columns.get_mut(at));
                own.into_iter().filter(|_| id != NULL).for_each(|column| column.values.push(id));
            }
        }
        for column in columns.values_mut().flatten() {
            column.known = column.values.len();
            let spare = (0..3).map(|number| made_up(column.kind, number));
            // A column needs values that neither the data nor the programs single out.
            let wanted =
                4usize.saturating_sub(column.values.len()).clamp(usize::from(column.kind == Type::Text), 3);
            column.values.extend(spare.take(wanted).map(|value| pool.intern(&value)).collect::<Vec<_>>());
        }
        let mut constants: Vec<Value> =
            constants.into_iter().filter(|&id| id != NULL).map(|id| pool.value(id)).collect();
        constants.sort();
        constants.dedup();
        Values { columns, constants }
    }

    /// How many cells hold what their column never does in the sheet. The fewer, the better a database reads.
    pub fn oddity(&self, database: &[Row]) -> usize {
        let odd = |(relation, cells): &Row| {
            self.columns
                .get(relation)
                .into_iter()
                .flatten()
                .zip(cells)
                .filter(|(column, id)| !column.values[..column.known].contains(id))
                .count()
        };
        database.iter().map(odd).sum()
    }

    /// A value for the link of a chain that has this number.
    pub fn link(&self, relation: RelationId, at: usize, number: u8, pool: &mut Pool) -> ValueId {
        pool.intern(&made_up(self.columns[&relation][at].kind, number))
    }

    /// Whether the sheet's data allows this value here.
    pub fn fits(&self, relation: RelationId, at: usize, id: ValueId, pool: &Pool) -> bool {
        let column = &self.columns[&relation][at];
        match pool.value(id) {
            Value::Null => column.has_nulls,
            Value::Number(number) if column.is_whole => number.as_i64().is_some(),
            value => value.type_of() == Some(column.kind),
        }
    }

    /// The value itself, or one just above or below it, or as far from it as some constant.
    pub fn near(&self, value: Value, pool: &mut Pool, random: &mut Rng) -> ValueId {
        let steps: Vec<&Number> = self.constants.iter().filter_map(Value::as_number).collect();
        let step = match random.u8(..8) {
            0..3 => Number::from(0),
            3 => Number::ratio(1, 2),
            4 if !steps.is_empty() => steps[random.usize(..steps.len())].plus(&random.i64(-1..=1).into()),
            _ => 1.into(),
        };
        let step = if random.bool() { step.negated() } else { step };
        let add_days = Function::named("add_days").expect("it is built in");
        pool.intern(&match &value {
            Value::Number(number) => Value::Number(number.plus(&step)),
            Value::Date(_) if step.as_i64().is_some() => {
                add_days.apply(&[value.clone(), step.into()], &mut Context::default()).unwrap_or(value)
            }
            _ => value,
        })
    }

    /// Values of the `database` so far come often, so that facts join and clash.
    pub fn pick(
        &self,
        relation: RelationId,
        at: usize,
        database: &[Row],
        pool: &mut Pool,
        random: &mut Rng,
    ) -> ValueId {
        let column = &self.columns[&relation][at];
        let usual = column.values[random.usize(..column.values.len())];
        let one_of = |ids: Vec<ValueId>, random: &mut Rng| random.choice(ids).unwrap_or(usual);
        let id = match random.u8(..20) {
            0..2 if column.has_nulls => NULL,
            0..8 => usual,
            8..13 => {
                one_of(database.iter().filter(|row| row.0 == relation).map(|row| row.1[at]).collect(), random)
            }
            13..17 => {
                let cells = database
                    .iter()
                    .flat_map(|row| &row.1)
                    .copied()
                    .filter(|&id| pool.value(id).type_of() == Some(column.kind));
                let id = one_of(cells.collect(), random);
                self.near(pool.value(id), pool, random)
            }
            _ => {
                let alike: Vec<&Value> =
                    self.constants.iter().filter(|value| value.type_of() == Some(column.kind)).collect();
                let value = random.choice(alike).cloned().unwrap_or_else(|| pool.value(usual));
                self.near(value, pool, random)
            }
        };
        if self.fits(relation, at, id, pool) { id } else { usual }
    }
}
