//! Conflicts, priorities, and the answers to queries.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value as Json, json};

use crate::generate::{closed, pick, programs};
use crate::harness::*;
use crate::oracle::Oracle;
use crate::oracle::eval::Database;
use crate::oracle::families::{Definitions, FAMILIES, Family};
use crate::oracle::hypergraph::{Hypergraph, Refusal, Set};
use crate::oracle::print::{list, name};
use crate::oracle::program::{Atom, Formula, Program, Query, Row, Value, Variable};
use crate::proofs::check_proof;
use crate::session::{Session, Verdict, items, require, row, same};
use crate::shortcuts::{OF_EVALUATION, OF_HYPERGRAPHS, OF_TABLES, assert_taken};
use crate::steps;

/// A query, with its rows in each world of a case.
pub struct Evaluated<'a> {
    oracle: &'a Oracle,
    formula: Formula,
    pub text: String,
    pub columns: Vec<String>,
    pub rows: BTreeMap<Set, BTreeSet<Row>>,
}

impl<'a> Evaluated<'a> {
    /// `None` if its numbers are too large for the oracle.
    pub fn new(case: &'a Case, query: &Query, text: &str, columns: &[Variable]) -> Option<Evaluated<'a>> {
        let rows =
            case.worlds.iter().map(|(kept, world)| Some((*kept, world.rows(&query.formula, columns).ok()?)));
        let rows = rows.collect::<Option<_>>()?;
        Some(Evaluated {
            oracle: &case.oracle,
            formula: query.formula.clone(),
            text: text.into(),
            columns: columns.iter().map(name).collect(),
            rows,
        })
    }

    pub fn all(case: &'a Case, rng: &mut Rng) -> Vec<Evaluated<'a>> {
        let evaluate = |query: &Query| {
            let (text, columns) = query.print(rng);
            Evaluated::new(case, query, &text, &columns)
        };
        case.queries.iter().filter_map(evaluate).collect()
    }

    pub fn holds_in(&self, kept: Set) -> bool {
        !self.rows[&kept].is_empty()
    }

    /// Each row that holds in one of these worlds, and whether it holds in them all.
    pub fn over(&self, worlds: &[Set]) -> Vec<(Row, bool)> {
        let possible: BTreeSet<_> = worlds.iter().flat_map(|kept| &self.rows[kept]).collect();
        let is_certain = |row| worlds.iter().all(|kept| self.rows[kept].contains(row));
        possible.into_iter().map(|row| (row.clone(), is_certain(row))).collect()
    }

    pub fn truth(&self, family: Family) -> &'static str {
        match self.over(self.oracle.repairs(family)).first() {
            None => "false",
            Some((_, true)) => "true",
            Some((_, false)) => "undetermined",
        }
    }

    pub fn check(&self, session: &mut Session, mode: &str, family: Family) -> Verdict {
        let stored = [self.oracle.graph.all()];
        let mut expected = self.over(if mode == "raw" { &stored } else { self.oracle.repairs(family) });
        expected.retain(|(_, certain)| *certain || mode != "certain");
        let reply = session.ask(&format!("{mode} {}.", self.text))?;
        same("family", json!(family.to_string()), reply["prefer"].clone())?;
        if self.columns.is_empty() {
            let plain = if expected.is_empty() { "false" } else { "true" };
            return same(
                "answer",
                Some(if mode == "?-" { self.truth(family) } else { plain }),
                reply["answer"].as_str(),
            );
        }
        let mut columns = self.columns.clone();
        columns.extend((mode == "?-").then(|| "status".into()));
        same("columns", json!(columns), reply["columns"].clone())?;
        let print = |row: &Row, status: Option<&str>| {
            let cell = |value: &Value| {
                if let Value::Number(it) = value { it.to_string() } else { value.to_string() }
            };
            format!("{} {}", list(row, cell), status.unwrap_or_default())
        };
        let status = |certain| (mode == "?-").then_some(if certain { "certain" } else { "possible" });
        let expected: Vec<_> = expected.iter().map(|(row, certain)| print(row, status(*certain))).collect();
        let found = items(&reply["rows"]).iter().map(|cells| {
            let (cells, status) = items(cells).split_at(self.columns.len());
            print(&row(cells), status.first().and_then(Json::as_str))
        });
        same("rows", expected, found.collect())
    }

    pub fn check_why(&self, session: &mut Session, family: Family) -> Verdict {
        let reply = session.ask(&format!("why {}.", self.text))?;
        let truth = self.truth(family);
        same("answer", Some(truth), reply["answer"].as_str())?;
        for (field, holds, exists) in
            [("holds_in", true, truth != "false"), ("fails_in", false, truth != "true")]
        {
            same(&format!("whether there is a `{field}`"), exists, !reply[field].is_null())?;
            if exists {
                self.check_witness(&reply[field], family, holds)?;
            }
        }
        if truth != "undetermined" {
            let pairs = session.aside("priorities.")?;
            let verdict_in = |world: &Database| {
                Some(world.rows(&self.formula, &[]).ok()?.is_empty() == (truth == "false"))
            };
            check_proof(
                self.oracle,
                family,
                &self.formula,
                &reply["proof"],
                items(&pairs["pairs"]),
                verdict_in,
            )?;
        }
        items(&reply["reasons"]).iter().try_for_each(|it| steps::reason(self.oracle, it, family))
    }

    /// The facts that are said to decide the query must do so, in every preferred repair.
    fn check_witness(&self, witness: &Json, family: Family, holds: bool) -> Verdict {
        let repair = self.oracle.read_preferred(witness, family)?;
        same("whether the query holds in the witness", holds, self.holds_in(repair))?;
        let kept = self.oracle.read_set(&witness["decisive_kept"])?;
        let removed = self.oracle.read_set(&witness["decisive_removed"])?;
        let agrees = |repair: Set| repair & (kept | removed) == kept;
        require(agrees(repair), || "the decisive facts are not as in the witness".into())?;
        let decided = |&other: &Set| !agrees(other) || self.holds_in(other) == holds;
        require(self.oracle.repairs(family).iter().all(decided), || "the decisive facts do not decide".into())
    }

    fn check_expect(&self, session: &mut Session, family: Family, claim: &str) -> Verdict {
        let reply = session.ask(&format!("expect {claim}: {}.", self.text))?;
        same("ok", Some(claim == self.truth(family)), reply["ok"].as_bool())?;
        if claim == self.truth(family) || claim == "undetermined" {
            return Ok(());
        }
        self.check_witness(&reply["counter_example"], family, claim == "false")
    }
}

fn hypergraph(oracle: &Oracle, session: &mut Session) -> Verdict {
    let reply = session.ask("conflicts.")?;
    let found: Verdict<Vec<_>> =
        items(&reply["conflicts"]).iter().map(|it| oracle.read_set(&it["facts"])).collect();
    oracle.same_sets("conflicts", &Vec::from_iter(oracle.graph.conflicts.clone()), &found?)?;

    let reply = session.ask("priorities.")?;
    let pair = |it: &Json| Ok((oracle.read_fact(&it["better"])?, oracle.read_fact(&it["worse"])?));
    let mut found = items(&reply["pairs"]).iter().map(pair).collect::<Verdict<Vec<_>>>()?;
    found.sort_unstable();
    let print = |&(a, b): &(usize, usize)| format!("{} > {}", oracle.facts[a], oracle.facts[b]);
    same("priorities", list(&oracle.graph.priority, print), list(&found, print))?;

    let found = oracle.read_set(&session.ask("winnow.")?["facts"])?;
    oracle.same_sets("winnow", &[Definitions::of(&oracle.graph).winnow(oracle.graph.all())], &[found])
}

pub fn answers(case: &Case, session: &mut Session, rng: &mut Rng) -> Verdict {
    // A listing may spell out pairs that queries leave implicit, so it comes first only half the time.
    let list_first = rng.bool();
    if list_first {
        hypergraph(&case.oracle, session)?;
    }
    let queries = Evaluated::all(case, rng);
    let mut families = FAMILIES;
    rng.shuffle(&mut families);
    for family in families {
        session.prefer(family)?;
        for query in &queries {
            query.check(session, "?-", family)?;
            match rng.u8(..6) {
                0 | 1 if query.columns.is_empty() => query.check_why(session, family)?,
                2 if query.columns.is_empty() => {
                    query.check_expect(session, family, pick(rng, &["true", "false", "undetermined"]))?;
                }
                _ => query.check(
                    session,
                    pick(rng, &["certain", "certain", "possible", "possible", "raw"]),
                    family,
                )?,
            }
        }
    }
    if list_first { Ok(()) } else { hypergraph(&case.oracle, session) }
}

#[test]
fn on_hypergraphs() {
    check(HYPERGRAPHS, 14, answers);
    assert_taken(OF_HYPERGRAPHS);
}

#[test]
fn on_tables() {
    check(TABLES, 14, answers);
    assert_taken(OF_TABLES);
}

#[test]
fn through_rules() {
    let mut cases = 0;
    let mut narrowed = 0;
    check_watching(PROGRAMS, 14, answers, |case| {
        cases += 1;
        narrowed += usize::from(case.oracle.narrows(Family::Pareto));
    });
    assert_enough("Pareto differs from all repairs", narrowed, cases, 30);
}

pub fn explanations(case: &Case, session: &mut Session, rng: &mut Rng) -> Verdict {
    let mut queries: Vec<_> = case.queries.iter().map(Query::closed).collect();
    let facts = rng.choose_multiple(&case.oracle.facts, 4);
    queries.extend(facts.into_iter().map(|fact| closed(Formula::Atom(Atom::of(fact)))));
    let evaluate = |query: &Query| Evaluated::new(case, query, &query.print(rng).0, &[]);
    let queries: Vec<_> = queries.iter().filter_map(evaluate).collect();
    FAMILIES.into_iter().try_for_each(|family| {
        session.prefer(family)?;
        queries.iter().try_for_each(|query| query.check_why(session, family))
    })
}

#[test]
fn every_explanation_is_true() {
    check(&[HYPERGRAPHS, TABLES, PROGRAMS].concat(), 4, explanations);
}

/// Nothing computed before a fact is retracted or added again may outlive the change.
#[test]
fn after_changes() {
    check(&[HYPERGRAPHS, TABLES, PROGRAMS].concat(), 3, |case, session, rng| {
        let family = pick(rng, &FAMILIES);
        let ask_all = |case: &Case, session: &mut Session, rng: &mut Rng| {
            Evaluated::all(case, rng).iter().try_for_each(|query| query.check(session, "?-", family))
        };
        session.prefer(family)?;
        ask_all(case, session, rng)?;
        let mut program = case.oracle.source.clone();
        let Some(position) = rng.choice(0..program.facts.len()) else { return Ok(()) };
        let fact = program.facts.remove(position);
        session.define(&format!("retract {fact}."))?;
        if let Some(smaller) = Case::new(&program, &case.queries) {
            ask_all(&smaller, session, rng)?;
            hypergraph(&smaller.oracle, session)?;
        }
        session.define(&format!("{fact}."))?;
        ask_all(case, session, rng)
    });
}

#[test]
fn the_evaluator_agrees_with_nested_loops() {
    let mut queries = 0;
    let mut with_rows = 0;
    let raw: Property = |case, session, rng| {
        Evaluated::all(case, rng).iter().try_for_each(|query| query.check(session, "raw", Family::Pareto))
    };
    check_watching(&[("datalog", programs::datalog)], 300, raw, |case| {
        queries += case.queries.len();
        let holds = |query: &&Query| case.worlds[0].1.holds(&query.formula, &Default::default());
        with_rows += case.queries.iter().filter(holds).count();
    });
    assert_enough("queries with rows", with_rows, queries, 30);
    assert_taken(OF_EVALUATION);
}

#[test]
fn a_cyclic_priority_or_a_violation_by_fixed_facts_is_refused() {
    let mut drawn = 0;
    let mut cyclic = 0;
    let mut violated = 0;
    for ((_, generator), seed) in TABLES.iter().flat_map(|it| seeds(150).map(move |seed| (it, seed))) {
        let mut rng = Rng::with_seed(seed);
        let program = generator(&mut rng);
        drawn += 1;
        let (count, word) =
            match program.with_stored_rows().map_err(Refusal::from).and_then(|it| Hypergraph::of(&it)) {
                Err(Refusal::CyclicPriority)
                    if Oracle::new(&Program { tiers: vec![], ..program.clone() }).is_err() =>
                {
                    continue;
                }
                Err(Refusal::CyclicPriority) => (&mut cyclic, "cycle"),
                Err(Refusal::FixedFactsViolate) => (&mut violated, "no repair"),
                _ => continue,
            };
        *count += 1;
        let question =
            pick(&mut rng, &["conflicts.", "winnow.", "repair.", "count repairs.", "?- r0().", "check { }."]);
        for mode in modes(seed) {
            check_script(seed, &mode, |session| {
                session.define(&program.print(&mut rng))?;
                session.prefer(pick(&mut rng, &FAMILIES))?;
                session.ask("raw r0().")?;
                let error = session.ask(question).err().unwrap_or_default();
                require(error.contains(word), || {
                    format!("expected an error that says {word:?}, found {error:?}")
                })
            });
        }
    }
    assert_enough("cyclic priorities", cyclic, drawn, 2);
    assert_enough("violations by fixed facts", violated, drawn, 0);
}
