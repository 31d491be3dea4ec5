//! The stored columns that a variable or constant can meet.

use std::sync::Arc;

use crate::program::{Column, Program, RelationId, TypeVar, Types};
use crate::store::{Map, Pool, Table, ValueId};

pub struct Data<'a> {
    pub program: &'a Program,
    pub stored: &'a [Arc<Table>],
    pub pool: &'a Pool,
    pub(super) types: &'a Types,
    /// By the root of each class of types: its columns that have rows.
    classes: Map<TypeVar, Vec<(RelationId, usize)>>,
}

impl<'a> Data<'a> {
    /// `types` are those of the program, or of a query on it.
    pub fn new(program: &'a Program, types: &'a Types, stored: &'a [Arc<Table>], pool: &'a Pool) -> Data<'a> {
        let mut classes: Map<TypeVar, Vec<_>> = Map::default();
        for (relation, table) in stored.iter().enumerate().filter(|(_, table)| table.len > 0) {
            for column in 0..table.columns.len() {
                classes
                    .entry(types.root(types.first_column[relation] + column))
                    .or_default()
                    .push((relation, column));
            }
        }
        Data { program, stored, pool, types, classes }
    }

    pub(super) fn columns(&self, class: TypeVar) -> &[(RelationId, usize)] {
        self.classes.get(&self.types.root(class)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn schemas(&self, class: TypeVar) -> impl Iterator<Item = &'a Column> {
        let program = self.program;
        self.columns(class).iter().filter_map(move |&(relation, column)| {
            program.relations[relation].schema.as_ref()?.columns.get(column)
        })
    }

    pub(super) fn holds(&self, class: TypeVar, value: ValueId) -> bool {
        self.columns(class)
            .iter()
            .any(|&(relation, column)| !self.stored[relation].select(&[column], &[value]).is_empty())
    }

    /// The texts of a class, each once, in the order of the rows.
    pub(super) fn texts(&self, class: TypeVar) -> Vec<&'a str> {
        let ids =
            self.columns(class).iter().flat_map(|&(relation, column)| &self.stored[relation].columns[column]);
        self.pool.distinct_texts(ids.copied()).map(|(_, text)| text).collect()
    }
}
