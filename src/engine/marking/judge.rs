//! Runs the sheet with the model answer and with the student's, and looks for the smallest database that tells them apart.

use std::collections::BTreeSet;

use super::admission::{Holdings, Kind, check_statements};
use super::behaviour::{Aspects, Behaviour, Row, Trial};
use super::draw::Drawer;
use super::mark::Mark;
use super::sheet::{Sheet, in_brief};
use crate::control::Stop;
use crate::diagnostic::{Diagnostic, Failure, Result, Severity, counted};
use crate::engine::core::{Core, with_stack};
use crate::program::RelationId;
use crate::source::SourceId;
use crate::store::Type;
use crate::syntax::ast::{Exercise, Statement, StatementKind};

const DATABASES: usize = 500;
/// The last databases are made in this many moves, and the first in one.
const MOST_MOVES: usize = 8;
/// After this many that show a fault, the smallest is taken.
const FAULTS_SHRUNK: usize = 8;
/// The row limit on a small database. It ends an endless answer sooner than the clock, and the same way on every run.
const FEW_ROWS: usize = 100_000;

/// The two programs, and what of them is compared.
struct Contest {
    model: Trial,
    answer: Trial,
    aspects: Aspects,
}

/// What each side gave where they differ.
type Difference = (Behaviour, Result<Behaviour>);

fn body_of(block: &Statement) -> &Exercise {
    let StatementKind::Exercise(exercise) = &block.kind else { unreachable!("a block is an exercise") };
    exercise
}

fn is_limit(failure: &Failure) -> bool {
    failure.0.iter().any(|error| error.severity != Severity::Error)
}

impl Core {
    /// Marks the block called `name` in the text `file`, and leaves the program empty.
    /// It fails only if the sheet is at fault, or on an interruption.
    pub fn mark(&mut self, sheet: &Sheet, name: &str, file: SourceId) -> Result<Mark> {
        let max_rows = self.control.max_rows;
        let was_interactive = std::mem::replace(&mut self.settings.interactive, false);
        let mark = with_stack(|| self.judge(sheet, name, file));
        self.control.max_rows = max_rows;
        self.settings.interactive = was_interactive;
        self.reset();
        Ok(Mark { file: self.sources.get(file).name.clone(), exercise: name.into(), ..mark? })
    }

    /// Runs the statements from `at` on, with `block` in the place of the first.
    fn run_with_block(&mut self, sheet: &Sheet, at: usize, block: &Statement) -> Result<Holdings> {
        let stated_before: Vec<RelationId> = self.state.changes.keys().copied().collect();
        [block]
            .into_iter()
            .chain(&sheet.statements[at + 1..])
            .try_for_each(|statement| self.execute(statement, &mut |_, _| {}))?;
        let is_stated_outside = |id: &RelationId| {
            stated_before.contains(id)
                || self.state.changes.get(id).is_some_and(|changes| {
                    changes.iter().any(|change| !block.span.contains(change.kind.span()))
                })
        };
        let outside = self
            .names
            .all()
            .filter(|(_, id)| is_stated_outside(id))
            .map(|(name, _)| name.to_string())
            .collect();
        Ok(Holdings::new(&self.items(&mut vec![]), block.span, &body_of(block).body, outside))
    }

    fn judge(&mut self, sheet: &Sheet, name: &str, file: SourceId) -> Result<Mark> {
        let (at, exercise) = sheet.find(name)?;
        let block = &sheet.statements[at];
        check_statements(exercise, exercise)?;
        self.reset();
        sheet.statements[..at].iter().try_for_each(|statement| self.execute(statement, &mut |_, _| {}))?;
        let before = self.snapshot();
        let holdings = self.run_with_block(sheet, at, block)?;
        let mut model = self.trial(block.span, &[])?;
        let with_model = self.snapshot();
        let aspects = Aspects {
            rows_of: self.names.find(name).filter(|_| holdings.derives(name)),
            repairs: holdings.has(Kind::Constraint),
            priority: holdings.has(Kind::Priority),
        };
        if !holdings.is_facts_only() && aspects.rows_of.is_none() && !aspects.repairs && !aspects.priority {
            let error = Diagnostic::error(format!("the model answer has no rule for `{name}`"));
            return Err(error
                .at(exercise.name.span, "this names the relation that is marked")
                .help("name the exercise after the relation that it asks for")
                .into());
        }
        let given = match sheet.answer(name, file, &mut self.sources) {
            Ok(given) if body_of(&given).body.is_empty() && !exercise.body.is_empty() => {
                return Ok(Mark::wrong("it is not answered"));
            }
            Ok(given) => given,
            Err(mark) => return Ok(*mark),
        };
        let source = given.span.source;
        self.restore(before);
        let answered =
            check_statements(body_of(&given), exercise).and_then(|()| self.run_with_block(sheet, at, &given));
        match answered.map(|own| holdings.objection(&own, &self.sources)) {
            Ok(None) => {}
            Ok(Some(objection)) => return Ok(Mark::wrong(objection)),
            Err(failure) => return self.failed(failure, source),
        }
        let answer = match self.trial(given.span, &dates_of(&model, &model)) {
            Ok(answer) => answer,
            Err(failure) => return self.failed(failure, source),
        };
        let dates = dates_of(&answer, &model);
        if dates != dates_of(&model, &model) {
            self.restore(with_model);
            model = self.trial(block.span, &dates)?;
        }
        if holdings.is_facts_only() {
            return Ok(self.compare_facts(&model, &answer));
        }
        let mut contest = Contest { model, answer, aspects };
        if let Some(mismatch) = mismatch(&contest, name) {
            return Ok(Mark::wrong(mismatch));
        }
        let data = contest.model.data.clone();
        let expected = self.behaviour(&mut contest.model, aspects, &data)?;
        let relations = &contest.model.prepared.program.relations;
        let is_given = |id: RelationId| {
            let relation = relations
                .get(id)
                .filter(|relation| relation.schema.as_ref().is_some_and(|schema| !schema.is_private()));
            relation.is_some_and(|relation| {
                let is_base = relation.rules.is_empty()
                    && relation.stores.is_empty()
                    && !holdings.states(relation.name());
                is_base || data.iter().any(|row| row.0 == id)
            })
        };
        let sides =
            [(&contest.model.prepared.program, block.span), (&contest.answer.prepared.program, given.span)];
        let drawer = Drawer::new(sides, aspects, is_given, &data, &mut self.pool);
        let rows_allowed = self.control.max_rows.min(FEW_ROWS.max(100 * (data.len() + expected.len())));
        self.search(&mut contest, drawer, (data, expected), rows_allowed)
            .or_else(|failure| self.failed(failure, source))
    }

    fn failed(&self, failure: Failure, answer: SourceId) -> Result<Mark> {
        match self.control.signal.raised() {
            Some(Stop::Interrupt) => Err(failure),
            _ => Ok(Mark::wrong(in_brief(&failure, &self.sources, answer))),
        }
    }

    fn compare_facts(&self, model: &Trial, answer: &Trial) -> Mark {
        let [expected, found] = [model, answer].map(Trial::stated);
        let mut faults = vec![];
        for (trial, rows, verb) in
            [(model, &expected - &found, "lacks"), (answer, &found - &expected, "should not hold")]
        {
            faults.extend((!rows.is_empty()).then(|| format!("it {verb} {}", self.spell_some(trial, rows))));
        }
        if faults.is_empty() {
            Mark::right("it holds the same facts as the model answer")
        } else {
            Mark::wrong(faults.join(", and "))
        }
    }

    /// A database on which the model answer fails shows nothing. It fails itself where the answer meets a limit.
    fn difference(&mut self, contest: &mut Contest, database: &[Row]) -> Result<Option<Difference>> {
        let Ok(expected) = self.behaviour(&mut contest.model, contest.aspects, database) else {
            return self.control.check().map(|()| None);
        };
        self.against(contest, database, expected)
    }

    fn against(
        &mut self,
        contest: &mut Contest,
        database: &[Row],
        expected: Behaviour,
    ) -> Result<Option<Difference>> {
        match self.behaviour(&mut contest.answer, contest.aspects, database) {
            Err(failure) if is_limit(&failure) => Err(failure),
            found => Ok((found.as_ref() != Ok(&expected)).then_some((expected, found))),
        }
    }

    fn search(
        &mut self,
        contest: &mut Contest,
        mut drawer: Drawer,
        (data, expected): (Vec<Row>, Behaviour),
        rows_allowed: usize,
    ) -> Result<Mark> {
        let max_rows = std::mem::replace(&mut self.control.max_rows, FEW_ROWS);
        let mut faults = vec![];
        let mut tried = BTreeSet::new();
        for number in 0..DATABASES {
            let database = drawer.draw(1 + number * MOST_MOVES / DATABASES, &mut self.pool);
            if faults.len() < FAULTS_SHRUNK
                && tried.insert(database.clone())
                && self.difference(contest, &database)?.is_some()
            {
                faults.push(self.shrunk(contest, database)?);
            }
        }
        // Large data is slow to shrink, and is needed only if nothing else shows the fault.
        if faults.is_empty() || data.len() <= DATABASES {
            self.control.max_rows = rows_allowed;
            if self.against(contest, &data, expected)?.is_some() {
                self.control.max_rows = max_rows;
                faults.insert(0, self.shrunk(contest, data)?);
            }
        }
        let Some(smallest) =
            faults.into_iter().min_by_key(|database| (database.len(), drawer.values.oddity(database)))
        else {
            return Ok(Mark::right(format!(
                "it agrees with the model answer on the sheet's data and on {}",
                counted(tried.len(), "random database")
            )));
        };
        let (expected, found) =
            self.difference(contest, &smallest)?.expect("it was shrunk while it showed one");
        let Contest { model, answer, aspects } = &*contest;
        let mut facts: Vec<_> = smallest.iter().map(|row| self.spell(model, row)).collect();
        facts.sort();
        let given = match &found {
            Ok(found) => self.describe(answer, *aspects, found, Some(&expected)),
            Err(failure) => format!("an error: {}", failure.0[0].message),
        };
        Ok(Mark::shown_by(&facts, self.describe(model, *aspects, &expected, found.as_ref().ok()), given))
    }

    /// Drops facts, by halves and then one by one, until the fault needs them all.
    fn shrunk(&mut self, contest: &mut Contest, mut database: Vec<Row>) -> Result<Vec<Row>> {
        let mut step = database.len().div_ceil(2).max(1);
        loop {
            let before = database.len();
            let mut start = 0;
            while start < database.len() {
                let rest = [&database[..start], &database[database.len().min(start + step)..]].concat();
                match self.difference(contest, &rest)? {
                    Some(_) => database = rest,
                    None => start += step,
                }
            }
            if step == 1 && database.len() == before {
                return Ok(database);
            }
            step = step.min(database.len()).div_ceil(2).max(1);
        }
    }
}

/// The columns of the model's data that a program reads as dates. Both must read them alike.
fn dates_of(trial: &Trial, model: &Trial) -> Vec<(RelationId, usize)> {
    let relations: BTreeSet<RelationId> = model.data.iter().map(|row| row.0).collect();
    let columns = |id: RelationId| {
        trial.prepared.program.relations[id]
            .types
            .iter()
            .enumerate()
            .filter(|(_, kind)| **kind == Some(Type::Date))
            .map(move |(column, _)| (id, column))
    };
    relations.into_iter().flat_map(columns).collect()
}

/// What keeps the two programs from running on the same facts, or from giving rows of one shape.
fn mismatch(Contest { model, answer, aspects }: &Contest, name: &str) -> Option<String> {
    let [wanted, given] = [model, answer].map(|trial| &trial.prepared.program.relations);
    if let Some(id) = aspects.rows_of {
        if given[id].schema.is_none() {
            return Some(format!("it has no rule for `{name}`"));
        } else if given[id].arity() != wanted[id].arity() {
            return Some(format!(
                "`{name}` has {}, and should have {}",
                counted(given[id].arity(), "column"),
                wanted[id].arity()
            ));
        }
    }
    let is_stored = |id: &usize| {
        wanted[*id].rules.is_empty()
            && wanted[*id].schema.as_ref().is_some_and(|schema| !schema.is_private())
            && given[*id].rules.is_empty()
    };
    (0..wanted.len()).filter(is_stored).find_map(|id| {
        let mut kinds = wanted[id].types.iter().zip(&given[id].types).enumerate();
        let (column, (Some(wanted_kind), Some(given_kind))) =
            kinds.find(|(_, (a, b))| a.is_some() && b.is_some() && a != b)?
        else {
            return None;
        };
        Some(format!(
            "it takes {} for {}, and that is {}",
            wanted[id].schema.as_ref()?.describe(column),
            given_kind.phrase(),
            wanted_kind.phrase()
        ))
    })
}
