//! From the state to a checked program and its tables.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::cache::Prepared;
use super::core::Core;
use super::remarks::Topic;
use crate::diagnostic::{Diagnostic, Failure, Result, Severity};
use crate::eval::Database;
use crate::files::constraints;
use crate::lint;
use crate::program::{Item, Library, RelationId, Schema, check, expand};
use crate::store::{Map, Table};
use crate::syntax::ast::StatementKind;

impl Core {
    pub fn library(&mut self) -> Arc<Library> {
        self.library.get_or_insert_with(|| Arc::new(Library::load(&mut self.sources))).clone()
    }

    /// The definitions, with templates expanded.
    pub fn items(&mut self, errors: &mut Vec<Diagnostic>) -> Vec<Arc<Item>> {
        let applies = self
            .state
            .definitions
            .statements()
            .any(|statement| matches!(statement.kind, StatementKind::Apply { .. }));
        let library = if applies { self.library() } else { Arc::default() };
        expand(&self.state.definitions, &library, errors)
    }

    /// The program, if it has no errors.
    pub fn checked(&mut self, dates: &[(RelationId, usize)]) -> Result<Arc<Prepared>> {
        let prepared = self.prepared(dates)?;
        if !prepared.errors.is_empty() {
            return Err(Failure(
                prepared.errors.iter().map(|error| self.with_way_out(error.clone())).collect(),
            ));
        }
        self.remarks.stand(Topic::Program, &prepared.remarks);
        Ok(prepared)
    }

    /// At a prompt there is no file to edit, so an error says how to take its definition back.
    fn with_way_out(&self, error: Diagnostic) -> Diagnostic {
        let definitions = &self.state.definitions;

        let at = error.labels.first().map(|&(at, _)| at).filter(|_| self.settings.interactive);
        match at.and_then(|at| definitions.statements().position(|statement| statement.span.contains(at))) {
            Some(position) => {
                error.note(format!("`drop {}.` takes this definition back", definitions.handles()[position]))
            }
            None => error,
        }
    }

    /// The program as far as it is right, with its errors. Fails only if the work is cut short.
    pub fn prepared(&mut self, dates: &[(RelationId, usize)]) -> Result<Arc<Prepared>> {
        if let Some(known) = self
            .cache
            .prepared
            .as_ref()
            .filter(|known| known.version == self.state.version && known.dates == dates)
        {
            return Ok(known.clone());
        }
        let mut all_dates = dates.to_vec();
        let prepared = loop {
            let (prepared, promoted) = self.prepare(&all_dates)?;
            if promoted.is_empty() {
                break Arc::new(Prepared { dates: dates.to_vec(), ..prepared });
            }
            all_dates.extend(promoted);
        };
        self.cache.prepared = Some(prepared.clone());
        Ok(prepared)
    }

    fn prepare(&mut self, dates: &[(RelationId, usize)]) -> Result<(Prepared, Vec<(RelationId, usize)>)> {
        let mut errors = vec![];
        let mut remarks = vec![];
        let mut facts = Map::default();
        let mut schemas = vec![];
        let items = self.items(&mut errors);
        let storing: Vec<Arc<Item>> =
            items.iter().filter(|item| item.stores_in().is_some()).cloned().collect();
        let mut relations: BTreeSet<RelationId> = self.state.changes.keys().copied().collect();
        relations
            .extend(storing.iter().filter_map(|item| item.stores_in()).map(|name| self.names.id(&name.text)));
        for relation in relations {
            match self.stored_facts(relation, &storing, dates) {
                Ok(found) => {
                    errors.extend(found.errors.iter().cloned());

                    schemas.extend(found.schema.clone().map(|schema| (relation, schema)));
                    facts.insert(relation, found);
                }
                Err(failure) => errors.extend(as_errors(failure)?),
            }
        }
        let items = self.with_constraint_files(items, &schemas, &mut errors, &mut remarks);
        let checked =
            self.control.phase("checking", || check(&items, schemas, &mut self.names, &mut self.pool));
        errors.extend(checked.errors);
        errors.sort_by_key(|error| error.labels.first().map(|&(span, _)| span));
        errors.dedup();
        remarks.extend(checked.warnings);
        let program = checked.value;
        let table = |relation: RelationId| match facts.get(&relation).filter(|facts| facts.schema.is_some()) {
            Some(facts) => facts.table.clone(),
            None => Arc::new(Table::empty(program.relations[relation].arity())),
        };
        let mut stored: Vec<Arc<Table>> = (0..program.relations.len()).map(table).collect();
        for &head in program.stored_by_rules.iter().filter(|_| checked.promoted.is_empty()) {
            if !errors.is_empty() {
                break;
            }
            match self.with_stores(&program, head, &stored, &facts) {
                Ok(all) => {
                    stored[head] = all.table.clone();
                    facts.insert(head, all);
                }
                Err(failure) => errors.extend(as_errors(failure)?),
            }
        }
        let on_facts =
            (0..stored.len()).filter_map(|relation| facts.get(&relation)).flat_map(|facts| &facts.remarks);
        remarks.splice(0..0, on_facts.cloned());
        if errors.is_empty() && checked.promoted.is_empty() {
            let data = lint::Data::new(&program, &program.types, &stored, &self.pool);
            remarks.extend(lint::on_order(&data, &program.usages));
            remarks.extend(lint::on_constants(&data));
        }
        let serial = self.next_serial();
        Ok((
            Prepared {
                serial,
                version: self.state.version,
                dates: vec![],
                program,
                stored,
                facts,
                errors,
                remarks,
            },
            checked.promoted,
        ))
    }

    /// A constraint file names columns as the data's header does, so it is read once they are known.
    fn with_constraint_files(
        &self,
        items: Vec<Arc<Item>>,
        schemas: &[(RelationId, Schema)],
        errors: &mut Vec<Diagnostic>,
        remarks: &mut Vec<Diagnostic>,
    ) -> Vec<Arc<Item>> {
        let mut all = vec![];
        for item in items {
            let schema =
                |name: &str| schemas.iter().map(|(_, schema)| schema).find(|schema| *schema.name == *name);
            let StatementKind::DenyFrom { relation, .. } = &item.statement.kind else {
                all.push(item);
                continue;
            };
            let Some(schema) = schema(&relation.text) else {
                all.push(item);
                continue;
            };
            let columns: Vec<_> = schema
                .columns
                .iter()
                .map(|column| (column.name.clone(), column.kind.as_ref().map(|known| known.kind)))
                .collect();
            let source = self.state.constraint_files[&item.serials[0]];
            match constraints(relation, &columns, source, &self.sources.get(source).text) {
                Err(failure) => errors.extend(failure.0),
                Ok(statements) if statements.is_empty() => remarks.push(
Diagnostic::warning("this file holds no constraints")
.at(item.statement.span, "nothing is denied")
.help("a line looks like t1&t2&EQ(t1.Zip,t2.Zip)&IQ(t1.City,t2.City); those that start with #, % or // are comments"),
),
Ok(statements) => all.extend(statements.into_iter().map(|statement| {
                    Arc::new(Item {
                        statement,
                        tier: vec![],
                        serials: item.serials.clone(),
                        application: None,
                        handle: item.handle.clone(),
                    })
                })),
            }
        }
        all
    }

    pub fn database<'a>(&'a mut self, prepared: &'a Prepared) -> Database<'a> {
        if self.cache.derived.0 != prepared.serial {
            self.cache.derived = (prepared.serial, Map::default());
        }
        Database {
            program: &prepared.program,
            stored: &prepared.stored,
            derived: &mut self.cache.derived.1,
            pool: &mut self.pool,
            control: &self.control,
            shortcuts: self.settings.shortcuts,
            warnings: &mut self.remarks.waiting,
        }
    }
}

/// The faults of the program, unless the work was cut short.
fn as_errors(failure: Failure) -> Result<Vec<Diagnostic>> {
    if failure.0.iter().all(|error| error.severity == Severity::Error) { Ok(failure.0) } else { Err(failure) }
}
