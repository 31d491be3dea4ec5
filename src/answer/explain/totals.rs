//! `why`, where a total differs from repair to repair: the witnesses, and what each total comes to in them.

use super::lineage::Lineage;
use super::why::Subject;
use crate::answer::report::Reporter;
use crate::diagnostic::Result;
use crate::eval::{Course, Repairs, Total, Valuation};
use crate::measure::Pieces;
use crate::proof::{Reason, TotalValue, Why};
use crate::repair::extend;
use crate::store::{Set, Value};

const TOTALS_SHOWN: usize = 6;

impl Reporter<'_> {
    /// Those that are the same in every repair, each once.
    pub fn constant_totals(&self, totals: &[Total]) -> Vec<TotalValue> {
        let mut seen = Set::default();
        let constant = |total: &Total| match total.course {
            Course::Constant(id) => Some(TotalValue {
                aggregate: self.text_of(total),
                group: self.group_of(total),
                value: self.pool.value(id),
            }),
            _ => None,
        };
        totals
            .iter()
            .filter(|total| seen.insert((total.span, &total.group)))
            .filter_map(constant)
            .take(TOTALS_SHOWN)
            .collect()
    }

    pub fn why_by_totals(
        &self,
        pieces: &Pieces,
        lineage: &Lineage,
        totals: &[Total],
        subject: &Subject,
    ) -> Result<Why> {
        let space = pieces.space;
        let [holds, fails] = subject.witnesses.each_ref().map(|witness| {
            witness.as_ref().map(|witness| self.world(lineage, extend(space, witness))).transpose()
        });
        let worlds = [holds?, fails?];
        let values = |total: &Total| {
            worlds
                .each_ref()
                .map(|world| world.as_ref().map(|(_, valuation)| self.value_of(total, valuation)))
        };
        let mut seen = Set::default();
        let mut shown: Vec<&Total> =
            totals.iter().filter(|total| seen.insert((total.span, &total.group))).collect();
        let all = shown.len();
        // Those that tell the witnesses apart come first, and those that are the same in every repair last.
        shown.sort_by_cached_key(|total| {
            (
                matches!(total.course, Course::Constant(_)),
                matches!(values(total), [Some(a), Some(b)] if a == b),
            )
        });
        shown.truncate(TOTALS_SHOWN);
        let mut reasons = vec![];
        for total in &shown {
            reasons
                .push(Reason { depth: 0, text: self.total_sentence(pieces, lineage, total, values(total))? });
        }
        if all > shown.len() {
            let text =
                format!("and there are {} more totals; `range` gives the bounds of each", all - shown.len());
            reasons.push(Reason { depth: 0, text });
        }
        let [holds_in, fails_in] = [0, 1].map(|side| {
            let world = worlds[side].as_ref()?;
            let mut witness =
                self.witness(space, lineage, if side == 0 { lineage.tag } else { !lineage.tag }, world);
            let total = |total: &&Total| TotalValue {
                aggregate: self.text_of(total),
                group: self.group_of(total),
                value: self.value_of(total, &world.1),
            };
            witness.totals = shown.iter().map(total).collect();
            Some(witness)
        });
        Ok(Why {
            prefer: space.family,
            query: subject.query.clone(),
            answer: subject.answer(),
            holds_in,
            fails_in,
            reasons,
            proof: None,
        })
    }

    /// Null where it has no value.
    fn value_of(&self, total: &Total, valuation: &Valuation) -> Value {
        match &total.course {
            Course::Constant(id) => self.pool.value(*id),
            Course::Quantity(quantity) => {
                quantity.value_with(|at| valuation.holds(quantity.terms[at].0)).into()
            }
            Course::Listed(values) => values
                .iter()
                .find(|(_, tag)| valuation.holds(*tag))
                .map(|(id, _)| self.pool.value(*id))
                .into(),
        }
    }

    /// As it is written, from its function on.
    fn text_of(&self, total: &Total) -> String {
        let text =
            &self.sources.get(total.span.source).text[total.span.start as usize..total.span.end as usize];
        text.split_once('=').map_or(text, |(_, own)| own).split_whitespace().collect::<Vec<_>>().join(" ")
    }

    fn group_of(&self, total: &Total) -> Vec<Value> {
        total.group.iter().map(|&id| self.pool.value(id)).collect()
    }

    fn total_sentence(
        &self,
        pieces: &Pieces,
        lineage: &Lineage,
        total: &Total,
        values: [Option<Value>; 2],
    ) -> Result<String> {
        let group: Vec<String> = self.group_of(total).iter().map(Value::to_string).collect();
        let subject = format!(
            "`{}`{}{}",
            self.text_of(total),
            if group.is_empty() { "" } else { " for " },
            group.join(", ")
        );
        let is =
            |value: &Value| if *value == Value::Null { "has no value".into() } else { format!("is {value}") };
        let bounds = match (&total.course, &values) {
            (Course::Quantity(quantity), [None, _] | [_, None]) => {
                pieces.bounds(&lineage.circuit, quantity)?
            }
            _ => None,
        };
        Ok(match (&total.course, values, bounds) {
            (Course::Constant(id), ..) => {
                format!("{subject} {} in every preferred repair", is(&self.pool.value(*id)))
            }
            (_, [Some(holds), Some(fails)], _) => format!(
                "{subject} {} in a preferred repair where the query holds, but {} in one where it fails",
                is(&holds),
                is(&fails)
            ),
            (.., Some([low, high])) if low == high => {
                format!("no preferred repair gives {subject} another value than {low}")
            }
            (.., Some([low, high])) => {
                format!("{subject} is at least {low} and at most {high} in the preferred repairs")
            }
            (_, [holds, fails], None) => {
                format!("{subject} {} in one preferred repair", is(&holds.or(fails).unwrap_or(Value::Null)))
            }
        })
    }
}
