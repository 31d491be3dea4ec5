//! Every question on 20 to 90 facts, against the `repairs` listing with the query evaluated in each repair.
//!
//! The oracle stops at 15 facts, below most of the sizes at which the engine changes its method. The reference here
//! is the engine itself, with no shortcut: its listing and its plain evaluation, which the oracle has checked.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use repairlog::SHORTCUTS;
use serde_json::{Value as Json, json};

use crate::generate::{mid_sized, pick};
use crate::harness::*;
use crate::oracle::families::{FAMILIES, Family};
use crate::oracle::print::list;
use crate::oracle::program::{Number, Row, Value};
use crate::session::{Session, Verdict, items, require, row, rows, same};
use crate::shortcuts::{OF_INVERSES, assert_taken};

const MOST_REPAIRS: usize = 200;
const QUERIES: usize = 4;

/// The numbers of the rows that a repair removes.
type Repair = BTreeSet<u64>;

fn removed(repair: &Json) -> Repair {
    items(&repair["removed"]).iter().map(|fact| fact["values"][0].as_u64().unwrap()).collect()
}

fn fact_text(fact: &Json) -> String {
    format!("r({})", list(items(&fact["values"]), Json::to_string))
}

/// Each repair, and its removed facts as a script writes them. `None` if they are too many.
fn listing(session: &mut Session) -> Verdict<Option<BTreeMap<Repair, String>>> {
    let reply = session.ask(&format!("repairs {MOST_REPAIRS}."))?;
    let entry = |repair: &Json| (removed(repair), list(items(&repair["removed"]), fact_text));
    Ok((reply["complete"] == true).then(|| items(&reply["repairs"]).iter().map(entry).collect()))
}

struct Instance {
    script: String,
    family: Family,
    reference: Session,
    repairs: BTreeMap<Repair, String>,
}

impl Instance {
    /// One that has more than one repair, and few enough to list.
    fn draw(rng: &mut Rng) -> Instance {
        let family = pick(rng, &[&FAMILIES[..], &FAMILIES[1..]].concat());
        loop {
            let script = format!("{}\nprefer {family}.", mid_sized::script(rng));
            let mut quick = Session::new(&[]);
            quick.define(&script).unwrap();
            if listing(&mut quick).unwrap().is_some_and(|repairs| repairs.len() > 1) {
                // Without `short_runs`, a listing splits its cases after every second repair, which only slows it.
                let off = Vec::from_iter(SHORTCUTS.iter().copied().filter(|&name| name != "short_runs"));
                let mut reference = Session::new(&off);
                reference.define(&script).unwrap();
                let repairs = listing(&mut reference).unwrap().unwrap_or_default();
                return Instance { script, family, reference, repairs };
            }
        }
    }

    fn evaluate(&mut self, text: String) -> Evaluated {
        let mut rows_in = |(repair, facts): (&Repair, &String)| {
            let reply = self.reference.aside(&format!("in without {{ {facts} }}: {text}.")).unwrap();
            (repair.clone(), rows(&reply).into_iter().collect())
        };
        Evaluated { rows: self.repairs.iter().map(&mut rows_in).collect(), text }
    }

    /// The repairs that are left once the script has been given more statements.
    fn repairs_after(&self, more: &str) -> Verdict<Vec<Repair>> {
        let mut session = Session::new(&[]);
        session.define(&format!("{}\n{more}", self.script))?;
        Ok(listing(&mut session)?.ok_or("a narrower family has more repairs")?.into_keys().collect())
    }
}

struct Evaluated {
    text: String,
    rows: BTreeMap<Repair, BTreeSet<Row>>,
}

fn with_status(reply: &Json) -> Vec<(Row, bool)> {
    let read =
        |cells: &Json| items(cells).split_last().map(|(status, cells)| (row(cells), status == "certain"));
    items(&reply["rows"]).iter().filter_map(read).collect()
}

impl Evaluated {
    /// Each row that holds anywhere, and in how many repairs.
    fn counts(&self) -> BTreeMap<Row, usize> {
        let mut counts = BTreeMap::new();
        self.rows.values().flatten().for_each(|row| *counts.entry(row.clone()).or_default() += 1);
        counts
    }

    fn columns(&self) -> Vec<&'static str> {
        ["X", "Y"].into_iter().filter(|name| self.text.contains(name)).collect()
    }

    fn check_rows(&self, session: &mut Session) -> Verdict {
        let counts = self.counts();
        let certain =
            counts.iter().filter(|(_, count)| **count == self.rows.len()).map(|(row, _)| row.clone());
        same("certain rows", certain.collect(), rows(&session.ask(&format!("certain {}.", self.text))?))?;
        same(
            "possible rows",
            counts.into_keys().collect(),
            rows(&session.ask(&format!("possible {}.", self.text))?),
        )
    }

    fn check_frequencies(&self, session: &mut Session) -> Verdict {
        let mut counts = self.counts();
        if self.columns().is_empty() {
            counts.entry(Row::new()).or_default();
        }
        let share = |count: usize| Value::Number(Number::new(count as i128, self.rows.len() as i128));
        let expected = counts.into_iter().map(|(row, count)| [row, vec![share(count)]].concat());
        same("frequencies", expected.collect(), rows(&session.ask(&format!("frequency of {}.", self.text))?))
    }

    /// Of the last column.
    fn check_range(&self, session: &mut Session) -> Verdict {
        let Some(column) = self.columns().pop() else { return Ok(()) };
        let mut groups: BTreeMap<&[Value], (BTreeSet<Value>, BTreeSet<&Repair>)> = BTreeMap::new();
        for (repair, rows) in &self.rows {
            for (value, others) in
                rows.iter().filter_map(|row| row.split_last()).filter(|it| *it.0 != Value::Null)
            {
                let (values, repairs) = groups.entry(others).or_default();
                values.insert(*value);
                repairs.insert(repair);
            }
        }
        let expected = groups.into_iter().map(|(others, (values, repairs))| {
            let bounds = [values.first(), values.last()].map(|bound| *bound.unwrap());
            ([others, &bounds].concat(), repairs.len() == self.rows.len())
        });
        same(
            "ranges",
            expected.collect(),
            with_status(&session.ask(&format!("range {column}: {}.", self.text))?),
        )
    }

    /// The query with its columns hidden, or bound to one of its rows, and the repairs in which that holds.
    fn closed(&self, rng: &mut Rng) -> (String, BTreeSet<&Repair>) {
        let known =
            self.counts().into_keys().filter(|row| row.iter().all(|value| matches!(value, Value::Number(_))));
        let wanted = rng.choice(Vec::from_iter(known)).filter(|_| rng.u8(..4) > 0);
        let mut text = self.text.replace('X', "_X").replace('Y', "_Y");
        for (column, value) in self.columns().into_iter().zip(wanted.iter().flatten()) {
            let Value::Number(number) = value else { unreachable!("only numbers are chosen") };
            text += &format!(", _{column} = {} / {}", number.numer(), number.denom());
        }
        let holds = |rows: &BTreeSet<Row>| wanted.as_ref().map_or(!rows.is_empty(), |row| rows.contains(row));
        (text, self.rows.iter().filter(|(_, rows)| holds(rows)).map(|(repair, _)| repair).collect())
    }

    fn check_why(&self, session: &mut Session, rng: &mut Rng) -> Verdict {
        let (text, holding) = self.closed(rng);
        let reply = session.ask(&format!("why {text}."))?;
        for (field, holds) in [("holds_in", true), ("fails_in", false)] {
            let fitting = Vec::from_iter(self.rows.keys().filter(|repair| holding.contains(repair) == holds));
            same(&format!("whether there is a `{field}`"), !fitting.is_empty(), !reply[field].is_null())?;
            let fits = fitting.is_empty() || fitting.contains(&&removed(&reply[field]));
            require(fits, || format!("`{field}` is no such repair"))?;
        }
        Ok(())
    }

    fn check_how(&self, instance: &Instance, session: &mut Session, rng: &mut Rng) -> Verdict {
        let (text, holding) = self.closed(rng);
        let reply = session.ask(&format!("how to get {text}."))?;
        let is_reachable =
            instance.repairs_after("prefer completion.")?.iter().any(|it| holding.contains(it));
        same("reachable", Some(is_reachable), reply["reachable"].as_bool())?;
        if !is_reachable {
            return Ok(());
        }

        let statement =
            |pair: &Json| format!("priority {} > {}.", fact_text(&pair["better"]), fact_text(&pair["worse"]));
        let suffices = |pairs: &[String]| -> Verdict<bool> {
            let tier =
                if pairs.is_empty() { String::new() } else { format!("otherwise {}", pairs.join(" ")) };
            Ok(instance.repairs_after(&tier)?.iter().all(|repair| holding.contains(repair)))
        };
        let mut pairs = Vec::from_iter(items(&reply["pairs"]).iter().map(statement));
        require(suffices(&pairs)?, || "the pairs do not suffice".into())?;
        let Some(spared) = rng.choice(0..pairs.len()).map(|at| pairs.remove(at)) else { return Ok(()) };
        require(!suffices(&pairs)?, || format!("{spared} is needless"))
    }
}

fn every_question(
    instance: &Instance,
    queries: &[Evaluated],
    session: &mut Session,
    rng: &mut Rng,
) -> Verdict {
    session.define(&instance.script)?;
    same("repairs", Some(&instance.repairs), listing(session)?.as_ref())?;
    let count = session.ask("count repairs.")?;
    same(
        "count",
        json!([instance.repairs.len().to_string(), true]),
        json!([count["count"], count["exact"]]),
    )?;

    for query in queries {
        query.check_rows(session)?;
        query.check_frequencies(session)?;
        query.check_range(session)?;
    }
    queries[0].check_why(session, rng)?;
    if instance.family == Family::None { Ok(()) } else { queries[1].check_how(instance, session, rng) }
}

#[test]
fn every_question_agrees_with_the_listing() {
    let mut with_many_repairs = 0;
    for seed in seeds(24) {
        let mut rng = Rng::with_seed(seed);
        let mut instance = Instance::draw(&mut rng);
        let queries = Vec::from_iter((0..QUERIES).map(|_| instance.evaluate(mid_sized::query(&mut rng))));
        with_many_repairs += usize::from(instance.repairs.len() > 64);

        // Listing stays on, as some of these questions are refused without it.
        let mut some_off = modes(seed)[1].clone();
        some_off.retain(|name| !["listing", "each_repair"].contains(name));
        for mode in [vec![], some_off] {
            check_script(seed, &mode, |session| every_question(&instance, &queries, session, &mut rng));
        }
    }
    assert_enough("more repairs than one word of bits holds", with_many_repairs, seeds(24).count(), 10);
    assert_taken(OF_INVERSES);
}
