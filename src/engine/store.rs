//! `store` rules: adds what they give to the stored facts of their heads.

use std::sync::Arc;

use super::core::Core;
use super::fingerprint::ProgramPrint;
use super::replay::{StoredFacts, idle_retraction};
use super::state::Change;
use crate::diagnostic::Result;
use crate::eval::{Database, Evaluator};
use crate::program::{ColumnType, Program, RelationId, ground_row};
use crate::store::{Map, Set, Table};

impl Core {
    /// The relation's own facts, and then those of its rules. `stored` and `facts` are complete for all that they read.
    pub(super) fn with_stores(
        &mut self,
        program: &Program,
        head: RelationId,
        stored: &[Arc<Table>],
        facts: &Map<RelationId, Arc<StoredFacts>>,
    ) -> Result<Arc<StoredFacts>> {
        let rules = &program.relations[head].stores;
        let reached =
            rules.iter().flat_map(|rule| program.reached_by(&rule.clause.body)).chain([head]).collect();
        let key = ProgramPrint::new(program, rules.iter().map(|rule| &*rule.item), reached, |id| {
            facts.get(&id).map(|facts| facts.serial)
        });
        if let Some((_, known)) = self.cache.stores.get(&head).filter(|(known, _)| *known == key) {
            return Ok(known.clone());
        }
        let mut all = facts.get(&head).map(|own| StoredFacts::clone(own)).unwrap_or_default();
        all.serial = self.next_serial();
        let had_schema = all.schema.is_some();
        let mut schema = program.relations[head].schema.clone().expect("a head has a schema");
        for (column, kind) in schema.columns.iter_mut().zip(&program.relations[head].types) {
            column.kind = kind.map(|kind| {
                ColumnType::plain(kind, schema.span, format!("this column is {}", kind.phrase()))
            });
        }
        let mut table = Table::clone(&stored[head]);
        let own = self.state.changes.get(&head).cloned().unwrap_or_default();
        let changes: Vec<Arc<Change>> = own.iter().chain(&all.from_templates).cloned().collect();
        let retractions =
            || changes.iter().filter_map(|change| Some((change.serial, change.kind.retraction()?)));
        let mut effective = Set::default();
        let mut derived = Map::default();
        let mut keep = vec![true; table.len];
        for rule in rules {
            let mut db = Database {
                program,
                stored,
                derived: &mut derived,
                pool: &mut self.pool,
                control: &self.control,
                shortcuts: self.settings.shortcuts,
                warnings: &mut all.remarks,
            };
            let rows = self.control.phase("storing", || Evaluator::raw(&mut db).rows(&rule.clause));
            let rows = rows.map_err(|failure| rule.item.locate(failure, "while running this rule"))?.table;
            let start = table.len;
            table.append(&rows);
            keep.resize(table.len, true);
            all.inline.extend((start..table.len).map(|row| (row as u32, rule.item.span())));
            for (_, atom) in retractions().filter(|&(serial, _)| serial > rule.item.serials[0]) {
                for row in rows.matching(&ground_row(&mut schema.clone(), atom, false, &mut self.pool)?) {
                    keep[start + row as usize] = false;
                    effective.insert(idle_retraction(atom));
                }
            }
        }
        all.remarks.extend(retractions().filter(|_| !had_schema).map(|(_, atom)| idle_retraction(atom)));
        all.remarks.retain(|remark| !effective.contains(remark));
        all.keep_only(&mut table, &keep);
        let mut keep = vec![true; table.len];
        for (_, row) in table.repeats(&(0..table.columns.len()).collect::<Vec<_>>(), &self.control)? {
            keep[row as usize] = false;
        }
        all.keep_only(&mut table, &keep);
        all.table = Arc::new(table);
        all.schema = program.relations[head].schema.clone();
        let all = Arc::new(all);
        self.cache.stores.insert(head, (key, all.clone()));
        Ok(all)
    }
}
