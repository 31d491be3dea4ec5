//! One engine, with a record of what it was asked, and readers for its JSON.

use std::fmt::Debug;
use std::panic::{AssertUnwindSafe, catch_unwind};

use repairlog::Engine;
use serde_json::Value as Json;

use crate::oracle::Oracle;
use crate::oracle::families::Family;
use crate::oracle::hypergraph::{Set, members};
use crate::oracle::print::list;
use crate::oracle::program::{Number, Row, Value};
use crate::shortcuts;

pub type Verdict<T = ()> = Result<T, String>;

pub fn same<T: PartialEq + Debug>(what: &str, expected: T, found: T) -> Verdict {
    require(expected == found, || format!("{what}\nexpected {expected:?}\nfound    {found:?}"))
}

pub fn require(holds: bool, fault: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(fault()) }
}

pub struct Session {
    engine: Engine,
    switched_off: Vec<&'static str>,
    /// Each piece of script, and whether it is a question.
    history: Vec<(String, bool)>,
    last_reply: String,
}

impl Session {
    pub fn new(switched_off: &[&'static str]) -> Session {
        let engine = Engine::without_shortcuts(switched_off);
        Session {
            engine,
            switched_off: switched_off.to_vec(),
            history: Vec::new(),
            last_reply: String::new(),
        }
    }

    fn run(&mut self, text: &str, is_question: bool) -> Verdict<Vec<Json>> {
        self.history.push((text.into(), is_question));
        self.last_reply.clear();
        if std::env::var_os("REPAIRLOG_ECHO").is_some() {
            eprintln!("{text} % shortcuts off: {:?}", self.switched_off);
        }
        let run = catch_unwind(AssertUnwindSafe(|| self.engine.run(text)));
        shortcuts::count(self.engine.shortcuts_taken());
        let answers = run.map_err(|_| "the engine panicked")?.map_err(|error| format!("refused: {error}"))?;
        let replies: Vec<_> = answers.iter().map(|answer| answer.to_json()).collect();
        self.last_reply = replies.join("\n");
        same("number of results", usize::from(is_question), replies.len())?;
        replies.iter().map(|reply| serde_json::from_str(reply).map_err(|error| error.to_string())).collect()
    }

    pub fn define(&mut self, text: &str) -> Verdict {
        self.run(text, false).map(drop)
    }

    pub fn prefer(&mut self, family: Family) -> Verdict {
        self.define(&format!("prefer {family}."))
    }

    pub fn ask(&mut self, question: &str) -> Verdict<Json> {
        Ok(self.run(question, true)?.remove(0))
    }

    /// A question that a report of a fault need not show.
    pub fn aside(&mut self, question: &str) -> Verdict<Json> {
        let answers = self.engine.run(question).map_err(|error| format!("refused: {error}"))?;
        serde_json::from_str(&answers[0].to_json()).map_err(|error| error.to_string())
    }

    /// The answer as the terminal shows it.
    pub fn text(&mut self, question: &str) -> Verdict<String> {
        self.history.push((question.into(), true));
        Ok(self.engine.run(question).map_err(|error| format!("refused: {error}"))?[0].to_string())
    }

    pub fn warnings(&mut self) -> Vec<String> {
        self.engine.take_messages().into_iter().map(|message| message.text).collect()
    }

    pub fn set_seed(&mut self, seed: u64) {
        self.history.push((format!("% --seed {seed}"), false));
        self.engine.set_seed(seed);
    }

    /// The definitions and the last question.
    pub fn report(&self, fault: &str) -> String {
        let last = self.history.len().saturating_sub(1);
        let shown = self.history.iter().enumerate().filter(|(at, it)| !it.1 || *at == last);
        let script: Vec<_> = shown.map(|(_, it)| it.0.as_str()).collect();
        let off = &self.switched_off;
        let reply = &self.last_reply;
        format!("{fault}\n\n% shortcuts off: {off:?}\n{}\n% reply: {reply}", script.join("\n"))
    }
}

pub fn items(json: &Json) -> &[Json] {
    json.as_array().unwrap_or_else(|| panic!("{json} is not a list"))
}

fn value(json: &Json) -> Value {
    let text = json.as_str().map_or_else(|| json.to_string(), String::from);
    match (json, text.split_once('.')) {
        (Json::Null, _) => Value::Null,
        (Json::String(_), _) if text.len() == 1 => Value::Text(text.parse().unwrap()),
        (_, Some((whole, decimals))) => {
            let digits = format!("{whole}{decimals}").parse().unwrap();
            Value::Number(Number::new(digits, 10_i128.pow(decimals.len() as u32)))
        }
        _ => Value::Number(text.parse().unwrap_or_else(|_| panic!("{json} is no generated value"))),
    }
}

pub fn row(cells: &[Json]) -> Row {
    cells.iter().map(value).collect()
}

impl Oracle {
    pub fn read_fact(&self, json: &Json) -> Verdict<usize> {
        let values = row(items(&json["values"]));
        let position =
            self.facts.iter().position(|it| json["relation"] == it.relation.name && it.values == values);
        position.ok_or_else(|| format!("{json} is no removable fact"))
    }

    pub fn read_set(&self, json: &Json) -> Verdict<Set> {
        items(json).iter().try_fold(0, |set: Set, fact| {
            let bit = 1 << self.read_fact(fact)?;
            require(set & bit == 0, || format!("{fact} is listed twice")).map(|()| set | bit)
        })
    }

    /// The facts that a record with a `removed` field keeps.
    pub fn read_repair(&self, json: &Json) -> Verdict<Set> {
        Ok(self.graph.all() & !self.read_set(&json["removed"])?)
    }

    pub fn read_preferred(&self, json: &Json, family: Family) -> Verdict<Set> {
        let repair = self.read_repair(json)?;
        let fault = || format!("{} is not a repair under {family}", self.print(repair));
        require(self.repairs(family).contains(&repair), fault).map(|()| repair)
    }

    pub fn print(&self, set: Set) -> String {
        format!("{{ {} }}", list(members(set), |fact| self.facts[fact].to_string()))
    }

    /// Compares two lists of sets, whatever their order.
    pub fn same_sets(&self, what: &str, expected: &[Set], found: &[Set]) -> Verdict {
        let [mut expected, mut found] = [expected.to_vec(), found.to_vec()];
        expected.sort_unstable();
        found.sort_unstable();
        let print = |sets: &[Set]| list(sets, |set| self.print(*set));
        require(expected == found, || {
            format!("{what}\nexpected {}\nfound    {}", print(&expected), print(&found))
        })
    }
}

/// The rows of an answer in order, or one empty row if it is true.
pub fn rows(reply: &Json) -> Vec<Row> {
    match reply["answer"].as_str() {
        Some(answer) => Vec::from_iter((answer == "true").then(Row::new)),
        None => items(&reply["rows"]).iter().map(|cells| row(items(cells))).collect(),
    }
}
