//! Evaluates a query in each preferred repair of the facts that it reads, as the definition of a certain answer does.
//!
//! A query reads the stored rows that fit the constants of one of its atoms, or of an atom in the rules behind it.
//! No other row can take part in a match, so only the pieces of those rows are listed. The result is written as
//! lineage, "this repair or that one", so that every question can go on from it as usual.

use std::sync::Arc;

use super::lineages::Lineages;
use crate::conflict::{Fate, Node};
use crate::diagnostic::{Diagnostic, Result};
use crate::eval::{Circuit, Course, Database, Derived, Evaluator, FALSE, TRUE, Tag, Total, View};
use crate::measure::{Findings, Listing, Outlook, Piece, Pieces};
use crate::program::RelationId;
use crate::program::ir::{Arg, Clause, atoms};
use crate::repair::Space;
use crate::source::Span;
use crate::store::{Lists, Map, NULL, RowSet, Set, Table, ValueId};

/// What one evaluation costs apart from its rows: planning, and new tables.
const STEPS_PER_EVALUATION: usize = 200;
/// It gives up once the repairs so far show that all of them would take more than so many budgets.
const MOST_BUDGETS: u64 = 6;

/// The work so far, which can be resumed.
pub struct EachRepair {
    /// For each relation with conflicts that the query reaches: the rows that it reads, with their lineage.
    read: Vec<(RelationId, Vec<(u32, Tag)>)>,
    pieces: Vec<Piece>,
    listing: Option<Listing>,
    /// The stored facts of the last repair, and the derived relations that all repairs share.
    stored: Vec<Arc<Table>>,
    derived: Map<RelationId, Derived>,
    /// How many repairs have been evaluated, and the steps that those took.
    done: usize,
    steps: u64,
    has_given_up: bool,
    found: Found,
}

/// Where an aggregate stands, and the values that it takes from outside its braces.
type TotalKey = (Span, Vec<ValueId>);

struct Found {
    width: usize,
    rows: RowSet,
    /// Each row's number, with a repair that it holds in.
    holding: Vec<(u32, u32)>,
    /// If they are wanted: each aggregate and group, with its value in each repair that has come to it.
    totals: Option<Map<TotalKey, Vec<(ValueId, u32)>>>,
    warnings: Vec<Diagnostic>,
}

impl EachRepair {
    pub fn new(
        db: &Database,
        clause: &Clause,
        stored_tags: &Map<RelationId, Arc<Vec<Tag>>>,
        all: &Pieces,
        wants_totals: bool,
    ) -> Self {
        let read = rows_read(db, clause, stored_tags);
        let leaves = Circuit::new(all.space.graph.len());
        let facts = read.iter().flat_map(|(_, rows)| rows).filter_map(|&(_, tag)| leaves.fact(tag));
        let pieces = all.holding(facts);

        let width = clause.head.len();
        let totals = wants_totals.then(Map::default);
        EachRepair {
            read,
            pieces,
            listing: None,
            stored: db.stored.to_vec(),
            derived: Map::default(),
            done: 0,
            steps: 0,
            has_given_up: false,
            found: Found { width, rows: RowSet::new(width), holding: vec![], totals, warnings: vec![] },
        }
    }

    pub fn is_complete(&self) -> bool {
        self.listing.as_ref().is_some_and(|listing| listing.len() == self.done)
    }

    pub fn outlook(&self, all: &Pieces) -> Result<Outlook> {
        if self.has_given_up { Ok(Outlook::TooMany) } else { all.outlook(&self.pieces) }
    }

    /// Goes on until it is complete, has given up, or the turn is over.
    pub fn resume(&mut self, db: &mut Database, clause: &Clause, all: &Pieces) -> Result<()> {
        let control = db.control;
        if self.listing.is_none() {
            self.listing = all.listing(&self.pieces, all.most_listed(), usize::MAX)?;
        }
        let repairs = self.listing.as_ref().map_or(0, Listing::len);
        self.has_given_up = repairs == 0;

        while self.done < repairs && !self.has_given_up {
            let start = control.steps();
            if self.evaluate_next(db, clause).is_err() {
                // Whatever else went wrong is for the evaluation of the lineage to report.
                control.check_turn()?;
                self.has_given_up = true;
                break;
            }
            self.done += 1;
            self.steps += control.steps() - start;
            let expected = (self.steps / self.done as u64).saturating_mul(repairs as u64);
            self.has_given_up = expected / MOST_BUDGETS > control.budget() as u64;
        }
        Ok(())
    }

    fn evaluate_next(&mut self, db: &mut Database, clause: &Clause) -> Result<()> {
        let Database { program, control, shortcuts, .. } = *db;
        let listing = self.listing.as_ref().expect("the repairs are listed first");
        let kept: Set<Tag> = listing.kept(self.done).map(Circuit::leaf).chain([TRUE]).collect();
        for (relation, rows) in &self.read {
            control.spend(rows.len())?;
            let rows: Vec<u32> =
                rows.iter().filter(|(_, tag)| kept.contains(tag)).map(|&(row, _)| row).collect();
            let pick = |column: &Vec<ValueId>| rows.iter().map(|&row| column[row as usize]).collect();
            let columns = db.stored[*relation].columns.iter().map(pick).collect();
            self.stored[*relation] = Arc::new(Table::new(columns, rows.len()));
        }
        let has_changed = |relation: &RelationId| self.read.iter().any(|(own, _)| own == relation);
        self.derived.retain(|&relation, _| !program.reached([relation]).iter().any(has_changed));

        control.spend(STEPS_PER_EVALUATION)?;
        let mut warnings = vec![];
        let (stored, derived) = (&self.stored, &mut self.derived);
        let mut db =
            Database { program, stored, derived, pool: db.pool, control, shortcuts, warnings: &mut warnings };
        let mut evaluator = Evaluator::raw(&mut db);
        evaluator.totals = self.found.totals.as_ref().map(|_| vec![]);
        let rows = evaluator.rows(clause)?.table;
        let totals = evaluator.totals.unwrap_or_default();

        control.spend(rows.len + totals.len())?;
        self.found.add(self.done as u32, &rows, totals, warnings);
        // A failure here makes it give up, so the repair is never added twice.
        control.check_rows(self.found.rows.len(), "a result")
    }

    /// It must be complete.
    pub fn into_lineages(self, db: &mut Database, space: Arc<Space>, findings: Arc<Findings>) -> Lineages {
        let Found { width, rows, holding, totals, warnings } = self.found;
        db.warnings.extend(warnings);
        let mut cases = Cases::new(&space, &self.listing.expect("it is complete"));

        let mut table = Table::empty(width);
        (0..rows.len() as u32).for_each(|row| table.push(rows.row(row)));
        let repairs_of: Lists = Lists::group(rows.len(), holding.iter().copied());
        let tags = repairs_of.iter().map(|repairs| cases.any_of(repairs)).collect();

        let mut totals: Vec<_> = totals.into_iter().flatten().collect();
        totals.sort_unstable_by_key(|((span, group), _)| (*span, group.clone()));
        let totals = totals
            .into_iter()
            .filter_map(|((span, group), values)| Some(Total { span, group, course: cases.course(values)? }))
            .collect();

        Lineages {
            space,
            findings,
            rows: View { table: Arc::new(table), tags: Some(Arc::new(tags)) },
            circuit: cases.circuit,
            forms: None,
            totals,
            repairs_tried: Some(self.done),
        }
    }
}

/// Rows that no preferred repair keeps are left out.
fn rows_read(
    db: &Database,
    clause: &Clause,
    stored_tags: &Map<RelationId, Arc<Vec<Tag>>>,
) -> Vec<(RelationId, Vec<(u32, Tag)>)> {
    let reached = db.program.reached_by(&clause.body);
    let rules = reached.iter().flat_map(|&relation| &db.program.relations[relation].rules);
    let bodies = rules.map(|rule| &rule.clause.body).chain([&clause.body]);
    let constant = |arg: &Arg| if let Arg::Constant(id) = *arg { Some(id) } else { None };
    let patterns: Set<(RelationId, Vec<Option<ValueId>>)> = bodies
        .flat_map(|body| atoms(body))
        .map(|(atom, _)| (atom.relation, atom.args.iter().map(constant).collect()))
        .collect();

    let rows_of = |&relation: &RelationId| {
        let tags = stored_tags.get(&relation)?;
        let own = patterns.iter().filter(|(other, _)| *other == relation);
        let mut rows: Vec<u32> = own.flat_map(|(_, pattern)| db.stored[relation].matching(pattern)).collect();
        rows.sort_unstable();
        rows.dedup();
        let tagged = rows.into_iter().map(|row| (row, tags[row as usize]));
        Some((relation, tagged.filter(|&(_, tag)| tag != FALSE).collect()))
    };
    reached.iter().filter_map(rows_of).collect()
}

impl Found {
    fn add(&mut self, repair: u32, rows: &Table, totals: Vec<Total>, warnings: Vec<Diagnostic>) {
        let mut cells = vec![];
        for row in 0..rows.len as u32 {
            cells.clear();
            cells.extend(rows.row(row));
            self.holding.push((self.rows.insert(&cells).0, repair));
        }

        for Total { span, group, course } in totals {
            let Course::Constant(value) = course else { unreachable!("a total has one value in a repair") };
            let values = self.totals.get_or_insert_default().entry((span, group)).or_default();
            values.extend(values.last().is_none_or(|last| last.1 != repair).then_some((value, repair)));
        }

        // Each place is warned of once, with the examples of the first repair that has any.
        let place = |warning: &Diagnostic| warning.labels.first().map(|label| label.0);
        for warning in warnings {
            if self.warnings.iter().all(|known| place(known) != place(&warning)) {
                self.warnings.push(warning);
            }
        }
    }
}

/// Lineage that names repairs.
struct Cases {
    circuit: Circuit,
    /// By repair: a gate that holds in it alone. No repair holds another, so its kept facts tell it from the rest.
    gates: Vec<Tag>,
}

impl Cases {
    fn new(space: &Space, listing: &Listing) -> Cases {
        let mut circuit = Circuit::new(space.graph.len());
        let mut choices: Map<&[Node], Tag> = Map::default();
        let mut gates = vec![];
        for repair in 0..listing.len() {
            let mut unmade = vec![];
            for kept in listing.choices(repair) {
                let open = kept.iter().filter(|&&node| space.fate(node) == Fate::Open);
                let lacks_one = || circuit.or(&mut open.map(|&node| !Circuit::leaf(node)).collect());
                unmade.push(*choices.entry(kept).or_insert_with(lacks_one));
            }
            gates.push(!circuit.or(&mut unmade));
        }
        Cases { circuit, gates }
    }

    /// Holds in just these repairs, which are sorted, and at least one.
    fn any_of(&mut self, repairs: &[u32]) -> Tag {
        if repairs.len() == self.gates.len() {
            return TRUE;
        }
        let tag = self.circuit.or(&mut repairs.iter().map(|&repair| self.gates[repair as usize]).collect());
        self.circuit.possible.extend([tag, !tag]);
        tag
    }

    /// `None` for a total that some repair never came to, as nothing is known of its value there.
    fn course(&mut self, mut values: Vec<(ValueId, u32)>) -> Option<Course> {
        if values.len() < self.gates.len() {
            return None;
        }
        values.sort_unstable();
        if values[0].0 == values[values.len() - 1].0 {
            return Some(Course::Constant(values[0].0));
        }
        let equal = values.chunk_by(|a, b| a.0 == b.0).filter(|equal| equal[0].0 != NULL);
        let listed =
            equal.map(|equal| (equal[0].0, self.any_of(&Vec::from_iter(equal.iter().map(|value| value.1)))));
        Some(Course::Listed(listed.collect()))
    }
}
