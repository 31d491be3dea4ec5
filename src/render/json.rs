//! One JSON object on one line for each outcome, written as it is read.

use std::fmt::{Display, Write as _};
use std::io::{BufWriter, Result, Write};

use super::{buffered, words};
use crate::outcome::{
    Check, Choice, Citation, Conflict, Expect, Fact, Graph, Outcome, Pair, RelationSummary, Repair, Rows,
    Step, Swap, Why, Witness,
};
use crate::store::{Type, Value};
use crate::syntax::ast::Family;

pub fn json(outcome: &Outcome, solver_calls: Option<u64>, out: &mut dyn Write) -> Result<()> {
    let mut json = Json { out: buffered(out), needs_comma: false, scratch: String::new() };
    json.object(|json| {
        json.outcome(outcome)?;
        solver_calls.map_or(Ok(()), |calls| json.key("solver_calls")?.literal(calls))
    })?;
    json.out.write_all(b"\n")?;
    json.out.flush()
}

struct Json<'a> {
    out: BufWriter<&'a mut dyn Write>,
    needs_comma: bool,
    scratch: String,
}

/// The syntax of JSON.
impl Json<'_> {
    fn separate(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.needs_comma, true) { self.out.write_all(b",") } else { Ok(()) }
    }

    fn key(&mut self, name: &str) -> Result<&mut Self> {
        self.string(name)?;
        self.out.write_all(b":")?;
        self.needs_comma = false;
        Ok(self)
    }

    fn string(&mut self, text: &str) -> Result<()> {
        self.separate()?;
        Ok(serde_json::to_writer(&mut self.out, text)?)
    }

    fn literal(&mut self, literal: impl Display) -> Result<()> {
        self.separate()?;
        write!(self.out, "{literal}")
    }

    fn nested(&mut self, brackets: &[u8; 2], inside: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.separate()?;
        self.out.write_all(&brackets[..1])?;
        self.needs_comma = false;
        inside(self)?;
        self.needs_comma = true;
        self.out.write_all(&brackets[1..])
    }

    fn object(&mut self, fields: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        self.nested(b"{}", fields)
    }

    fn array<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut each: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.nested(b"[]", |json| items.into_iter().try_for_each(|item| each(json, item)))
    }

    fn objects<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut fields: impl FnMut(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        self.array(items, |json, item| json.object(|json| fields(json, item)))
    }
}

/// Values, and the fields of each kind of record.
impl Json<'_> {
    fn value(&mut self, value: &Value) -> Result<()> {
        self.scratch.clear();
        let _ = match value {
            Value::Null => return self.literal("null"),
            Value::Text(text) => return self.string(text),
            Value::Number(number) => write!(self.scratch, "{number}"),
            Value::Date(date) => write!(self.scratch, "{date}"),
        };
        self.separate()?;
        match matches!(value, Value::Date(_)) || self.scratch.contains('/') {
            true => write!(self.out, "\"{}\"", self.scratch),
            false => self.out.write_all(self.scratch.as_bytes()),
        }
    }

    fn type_name(&mut self, kind: Option<Type>) -> Result<()> {
        match kind {
            Some(kind) => self.string(kind.name()),
            None => self.literal("null"),
        }
    }

    fn fact(&mut self, fact: &Fact) -> Result<()> {
        self.key("relation")?.string(&fact.relation)?;
        self.key("values")?.array(&fact.values, Self::value)
    }

    fn one_fact(&mut self, key: &str, fact: &Fact) -> Result<()> {
        self.key(key)?.object(|json| json.fact(fact))
    }

    fn facts(&mut self, key: &str, facts: &[Fact]) -> Result<()> {
        self.key(key)?.objects(facts, Self::fact)
    }

    fn citation(&mut self, citation: &Citation) -> Result<()> {
        self.key("name")?.string(&citation.name)?;
        self.key("place")?.string(&citation.place)
    }

    fn conflict(&mut self, conflict: &Conflict) -> Result<()> {
        self.facts("facts", &conflict.facts)?;
        self.key("constraints")?.objects(&conflict.constraints, Self::citation)
    }

    fn pair(&mut self, pair: &Pair) -> Result<()> {
        self.one_fact("better", &pair.better)?;
        self.one_fact("worse", &pair.worse)?;
        self.key("rule")?.object(|json| json.citation(&pair.rule))
    }

    fn repair(&mut self, repair: &Repair) -> Result<()> {
        self.facts("removed", &repair.removed)?;
        self.key("kept_count")?.literal(repair.kept_count)
    }

    fn swap(&mut self, swap: &Swap) -> Result<()> {
        self.facts("remove", &swap.remove)?;
        self.facts("add", &swap.add)?;
        self.key("because")?.objects(&swap.because, Self::pair)
    }

    fn choice(&mut self, choice: &Choice) -> Result<()> {
        self.one_fact("fact", &choice.fact)?;
        self.key("kept")?.literal(choice.kept)
    }

    fn witness(&mut self, witness: &Witness) -> Result<()> {
        self.repair(&witness.repair)?;
        self.facts("decisive_kept", &witness.keeps)?;
        self.facts("decisive_removed", &witness.removes)
    }

    fn step(&mut self, step: &Step) -> Result<()> {
        self.key("action")?.string(words::action(step))?;
        match step {
            Step::Swap(swap) | Step::Restart(swap) => self.swap(swap),
            Step::Take { winnow, fact, dropped_by } => {
                if let Some((facts, size)) = winnow {
                    self.facts("winnow", facts)?;
                    self.key("winnow_size")?.literal(size)?;
                }
                self.one_fact("fact", fact)?;
                self.key("kept")?.literal(dropped_by.is_none())?;
                let Some(conflict) = dropped_by else { return Ok(()) };
                self.key("conflict")?.object(|json| json.conflict(conflict))
            }
        }
    }

    /// The verdicts from the `first` on, and the evidence.
    fn check(&mut self, check: &Check, first: usize) -> Result<()> {
        for (level, name) in words::VERDICTS.iter().enumerate().skip(first) {
            self.key(name)?.literal(level < words::passed(check))?;
        }
        match check {
            Check::Inconsistent(conflict) => self.key("conflict")?.object(|json| json.conflict(conflict)),
            Check::NotMaximal(fact) => self.one_fact("could_add", fact),
            Check::Repair(swap) | Check::Pareto(swap) => {
                self.key("improvement")?.object(|json| json.swap(swap))
            }
            Check::Global { taken, stuck } => {
                self.key("taken")?.objects(taken, Self::choice)?;
                self.facts("stuck", stuck)
            }
            Check::Completion(order) => self.key("order")?.objects(order, Self::choice),
        }
    }

    fn rows(&mut self, rows: &Rows) -> Result<()> {
        let names = rows.columns.iter().map(String::as_str);
        self.key("columns")?.array(names.chain(rows.certain.as_ref().map(|_| "status")), Self::string)?;
        self.key("rows")?.array(rows.cells.chunks(rows.columns.len()).enumerate(), |json, (row, cells)| {
            json.nested(b"[]", |json| {
                cells.iter().try_for_each(|cell| json.value(cell))?;
                rows.certain.as_ref().map_or(Ok(()), |certain| json.string(words::status(certain[row])))
            })
        })
    }

    fn why(&mut self, why: &Why) -> Result<()> {
        self.key("query")?.string(&why.query)?;
        self.key("answer")?.string(why.answer.name())?;
        for (key, witness) in [("holds_in", &why.holds_in), ("fails_in", &why.fails_in)] {
            if let Some(witness) = witness {
                self.key(key)?.object(|json| json.witness(witness))?;
            }
        }
        self.key("reasons")?.objects(&why.reasons, |json, reason| {
            json.key("depth")?.literal(reason.depth)?;
            json.key("text")?.string(&reason.text)
        })
    }

    fn expect(&mut self, expect: &Expect) -> Result<()> {
        self.key("ok")?.literal(expect.ok)?;
        self.key("statement")?.string(&expect.statement.name)?;
        self.key("place")?.string(&expect.statement.place)?;
        self.key("expected")?.string(&expect.expected)?;
        self.key("found")?.string(&expect.found)?;
        let Some((witness, holds)) = &expect.counter_example else { return Ok(()) };
        self.key("counter_example")?.object(|json| {
            json.witness(witness)?;
            holds.map_or(Ok(()), |holds| json.key("holds")?.literal(holds))
        })
    }

    /// Conflicts and priorities name facts by their position in `facts`.
    fn graph(&mut self, graph: &Graph) -> Result<()> {
        self.key("facts")?.objects(&graph.facts, |json, (fact, kept_by)| {
            json.fact(fact)?;
            json.key("kept_by")?.string(words::kept_by(*kept_by))
        })?;
        self.key("conflicts")?.objects(&graph.conflicts, |json, (facts, constraints)| {
            json.key("facts")?.array(facts, Self::literal)?;
            json.key("constraints")?.objects(constraints, Self::citation)
        })?;
        self.key("priorities")?.objects(&graph.priorities, |json, (better, worse, rule)| {
            json.key("better")?.literal(better)?;
            json.key("worse")?.literal(worse)?;
            json.key("rule")?.object(|json| json.citation(rule))
        })?;
        if let Some(focus) = graph.focus {
            self.key("focus")?.literal(focus)?;
        }
        self.key("untouched")?.literal(graph.untouched)?;
        self.key("too_large")?.literal(graph.too_large.is_some())?;
        let size = graph.too_large.as_ref().map_or(graph.facts.len(), |too_large| too_large.facts);
        self.key("fact_count")?.literal(size)
    }

    fn relation(&mut self, relation: &RelationSummary) -> Result<()> {
        self.key("name")?.string(&relation.name)?;
        self.key("columns")?.objects(&relation.columns, |json, (name, kind)| {
            json.key("name")?.string(name)?;
            json.key("type")?.type_name(*kind)
        })?;
        self.key("stored")?.literal(relation.stored)?;
        self.key("rules")?.literal(relation.rules)?;
        self.key("fixed")?.literal(relation.fixed)?;
        relation.in_conflict.map_or(Ok(()), |count| self.key("in_conflict")?.literal(count))
    }

    fn kind(&mut self, kind: &str, prefer: Option<&Family>) -> Result<&mut Self> {
        self.key("kind")?.string(kind)?;
        if let Some(family) = prefer {
            self.key("prefer")?.string(family.name())?;
        }
        Ok(self)
    }

    fn outcome(&mut self, outcome: &Outcome) -> Result<()> {
        match outcome {
            Outcome::Answer { prefer, answer, .. } => {
                self.kind("query", Some(prefer))?.key("answer")?.string(answer.name())
            }
            Outcome::Rows { prefer, rows, .. } => self.kind("query", Some(prefer))?.rows(rows),
            Outcome::Conflicts(conflicts) => {
                self.kind("conflicts", None)?.key("conflicts")?.objects(conflicts, Self::conflict)
            }
            Outcome::Priorities(pairs) => {
                self.kind("priorities", None)?.key("pairs")?.objects(pairs, Self::pair)
            }
            Outcome::Winnow { facts, .. } => self.kind("winnow", None)?.facts("facts", facts),
            Outcome::Repair { prefer, repair, .. } => self.kind("repair", Some(prefer))?.repair(repair),
            Outcome::Trace { prefer, steps, repair } => {
                self.kind("trace", Some(prefer))?.key("steps")?.objects(steps, Self::step)?;
                self.repair(repair)
            }
            Outcome::Repairs { prefer, repairs, complete } => {
                self.kind("repairs", Some(prefer))?.key("repairs")?.objects(repairs, Self::repair)?;
                self.key("complete")?.literal(complete)
            }
            Outcome::Count { prefer, count, exact } => {
                self.kind("count", Some(prefer))?.key("count")?.string(&count.to_string())?;
                self.key("exact")?.literal(exact)
            }
            Outcome::Compare { repairs, complete, .. } => {
                self.kind("compare", None)?.key("repairs")?.objects(repairs, |json, (repair, check)| {
                    json.repair(repair)?;
                    json.check(check, words::FIRST_FAMILY)
                })?;
                self.key("complete")?.literal(complete)
            }
            Outcome::Check(check) => self.kind("check", None)?.check(check, 0),
            Outcome::Why(why) => self.kind("why", Some(&why.prefer))?.why(why),
            Outcome::Graph(graph) => self.kind("graph", Some(&graph.prefer))?.graph(graph),
            Outcome::Expect(expect) => self.kind("expect", Some(&expect.prefer))?.expect(expect),
            Outcome::Show(program) => self.kind("show", None)?.key("program")?.string(program),
            Outcome::Relations(relations) => {
                self.kind("relations", None)?.key("relations")?.objects(relations, Self::relation)
            }
        }
    }
}
