//! `expect`.

use std::io;
use std::sync::Arc;

use num_bigint::BigUint;
use serde::Serialize;

use super::count::RepairCount;
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::core::Core;
use crate::proof::{Claim, Reason, TotalValue, Why, Witness};
use crate::record::Citation;
use crate::render::sheet::Cell::{Flag, Text};
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::text::verdicts::{outline, whole, witness};
use crate::render::{Outcome, Tone, words};
use crate::repair::extend;
use crate::syntax::ast::{Family, Formula, Mode, Statement, Truth};

#[derive(Debug, Serialize)]
pub struct Expect {
    prefer: Family,
    ok: bool,
    statement: Arc<str>,
    /// `file:line`.
    place: Arc<str>,
    /// `true`, `3 repairs`.
    expected: String,
    found: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    counter_example: Option<CounterExample>,
}

/// A preferred repair that speaks against the expectation.
#[derive(Debug, Serialize)]
struct CounterExample {
    #[serde(flatten)]
    witness: Witness,
    /// Whether the query holds in it. `None` for a count.
    #[serde(skip_serializing_if = "Option::is_none")]
    holds: Option<bool>,
    /// How the query comes to that value there, where more than the witness's own facts go into it.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    reasons: Vec<Reason>,
}

impl Core {
    pub fn expect_truth(
        &mut self,
        statement: &Statement,
        expected: Truth,
        formula: &Formula,
    ) -> Result<Expect> {
        let (prepared, query) = self.check_closed(formula, "expect")?;
        let answer =
            self.evaluate(&prepared, query.clone(), Mode::Ask)?.truth().expect("the query is closed");
        let mut expect = self.expectation(statement, expected.name().into(), answer.name().into());
        if !expect.ok {
            let Why { holds_in, fails_in, mut reasons, proof, .. } =
                self.explain(&prepared, &query, formula, Some(expected))?;
            if proof
                .is_none_or(|proof| proof.steps.iter().all(|step| matches!(step.claim, Claim::Given { .. })))
            {
                reasons.clear();
            }
            let holds = expected == Truth::False || fails_in.is_none();
            expect.counter_example = if holds { holds_in } else { fails_in }.map(|witness| CounterExample {
                witness,
                holds: Some(holds),
                reasons,
            });
        }
        Ok(expect)
    }

    fn expectation(&self, statement: &Statement, expected: String, found: String) -> Expect {
        Expect {
            ok: expected == found,
            prefer: self.state.prefer,
            statement: statement.to_string().trim_end_matches('.').into(),
            place: self.sources.place(statement.span).into(),
            expected,
            found,
            counter_example: None,
        }
    }

    pub fn expect_repairs(&mut self, statement: &Statement, expected: &BigUint) -> Result<Expect> {
        let RepairCount { count, exact, .. } = self.count_repairs()?;
        if !exact && count <= *expected {
            let error = Diagnostic::limit(format!(
                "there are at least {count} repairs, and too many to count exactly"
            ));
            return Err(error.into());
        }
        let phrase = |count: &BigUint| {
            format!("{count} repair{}", if *count == BigUint::from(1u8) { "" } else { "s" })
        };
        let mut expect = self.expectation(
            statement,
            phrase(expected),
            format!("{}{}", if exact { "" } else { "at least " }, phrase(&count)),
        );
        if count > *expected {
            let prepared = self.checked(&[])?;
            let space = self.preferred(&prepared, self.state.prefer)?.space;
            let repair = self.reporter(&prepared, &space.graph, &space.priority).repair(&extend(&space, &[]));
            expect.counter_example = Some(CounterExample {
                witness: Witness { repair, keeps: vec![], removes: vec![], totals: vec![], short: None },
                holds: None,
                reasons: vec![],
            });
        }
        Ok(expect)
    }
}

impl Outcome for Expect {
    fn kind(&self) -> &'static str {
        "expect"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let expect = self;
        if expect.ok {
            return page.toned(0, (Tone::Good, "ok  "), Tone::Quiet, &expect.statement);
        }
        page.led(
            0,
            (Tone::Bad, "FAILED  "),
            Citation { name: expect.statement.clone(), place: expect.place.clone() },
        )?;
        let family = expect.prefer.name();
        page.say(
            2,
            format_args!("Expected {}, but found {}  (prefer {family})", expect.expected, expect.found),
        )?;
        let Some(CounterExample { witness: found, holds, reasons }) = &expect.counter_example else {
            return Ok(());
        };
        let repair = words::repair(expect.prefer);
        for TotalValue { aggregate, group, value } in &found.totals {
            let group =
                if group.is_empty() { String::new() } else { format!(" for {}", words::listed(group)) };
            page.say(2, format_args!("`{aggregate}`{group} is {value} in the repair below."))?;
        }
        let opening = match holds {
            Some(true) => format!("It holds in a {repair}"),
            Some(false) => format!("It fails in a {repair}"),
            None => format!("There is a {repair}"),
        };
        // Where no fact in conflict matters, any repair would do, and the reasons say it all.
        if !reasons.is_empty() && found.keeps.is_empty() && found.removes.is_empty() {
            return outline(page, 2, reasons);
        }
        match found.repair.kept.as_ref().filter(|_| found.short.is_none()) {
            Some(_) => whole(page, 2, &opening, found),
            None => witness(page, 2, &opening, found),
        }?;
        outline(page, 2, reasons)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["ok", "statement", "place", "expected", "found"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        emit(&[
            Flag(self.ok),
            Text(&self.statement),
            Text(&self.place),
            Text(&self.expected),
            Text(&self.found),
        ])
    }

    fn passed(&self) -> Option<bool> {
        Some(self.ok)
    }
}
