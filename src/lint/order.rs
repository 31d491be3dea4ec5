//! Values that are put in order, where their order is not the one that a reader would give them.

use super::columns::Data;
use crate::diagnostic::Diagnostic;
use crate::function::misordered_pair;
use crate::program::usage::{Role, Usage};
use crate::program::{Item, Ordering};
use crate::store::{Map, Set, Type, Value};
use crate::syntax::ast::StatementKind;

pub fn on_order(data: &Data, usages: &[Usage]) -> Vec<Diagnostic> {
    let mut warnings = vec![];
    let mut reported = Set::default();
    let mut judged = Map::default();
    let ranked: Set<&str> =
        data.program.ranked().into_iter().map(|id| data.program.relations[id].name()).collect();
    for usage in usages {
        let decides = usage.item.as_deref().is_some_and(|item| decides_by_order(item, &ranked));
        for ordering in &usage.ordered {
            let root = data.types.root(ordering.class);
            if ordering.of_variables && !decides && data.columns(root).len() <= 1 {
                continue;
            }
            let thresholds = usage.constants.iter().filter(|constant| {
                constant.role == Role::Threshold && data.types.root(constant.class) == root
            });
            let thresholds: Vec<&str> =
                thresholds.filter_map(|constant| data.pool.text(constant.value)).collect();
            let found = judged
                .entry((root, thresholds))
                .or_insert_with_key(|(_, thresholds)| judge(data, ordering, thresholds));
            let place = usage.item.as_ref().map(|item| item.span());
            if let Some(warning) = found.clone().filter(|_| reported.insert((root, place))) {
                warnings.extend(usage.blame(warning.at(ordering.span, "ordered here")));
            }
        }
    }
    warnings
}

/// Elsewhere, `A < B` on one column often serves only to take each pair once, and any order does.
fn decides_by_order(item: &Item, ranked: &Set<&str>) -> bool {
    match &item.statement.kind {
        StatementKind::Priority { .. } => true,
        StatementKind::Rule { head, .. } | StatementKind::Store { head, .. }
            if ranked.contains(head.relation.text.as_str()) =>
        {
            true
        }
        _ => item.application.is_some(),
    }
}

fn judge(data: &Data, ordering: &Ordering, thresholds: &[&str]) -> Option<Diagnostic> {
    const NATURALLY: &str = "`apply higher_natural(…)` and `lower_natural` rank as people read labels, and `natural(A) > natural(B)` compares so";
    match data.types.kind(ordering.class)? {
        Type::Number => {
            let reason = data.schemas(ordering.class).find_map(|column| column.versions.as_ref())?;
            let warning = Diagnostic::warning("this orders numbers that may be versions").note(reason);
            Some(warning.help(format!("declare the column as `number`, or else as `text`: then {NATURALLY}")))
        }
        Type::Text if !data.types.is_judged(ordering.class) => {
            let texts = [&data.texts(ordering.class), thresholds].concat();
            let dates = texts.iter().filter(|text| has_year_last(text));
            if let Some((one, other)) =
                dates.clone().min().zip(dates.max()).filter(|(one, other)| one != other)
            {
                let warning =
                    Diagnostic::warning("this orders dates as text, which is not their order in time");
                let warning = warning.note(format!("{one:?} and {other:?} do not start with the year"));
                return Some(warning.help("write them as \"2026-03-01\"; for a file, declare the column as `date` and add `(dates: dmy)` or `mdy`"));
            }
            let (earlier, later) = misordered_pair(&texts)?;
            let [earlier, later] = [earlier, later].map(Value::text);
            let warning = Diagnostic::warning(format!(
                "this orders text by its characters, which puts {earlier} after {later}"
            ));
            Some(warning.help(format!("{NATURALLY}; `to_text(A) > to_text(B)` keeps the order of text")))
        }
        Type::Text | Type::Date => None,
    }
}

/// `01/02/2026` or `1.2.2026 9:30`.
fn has_year_last(text: &str) -> bool {
    let mut parts = text.split(' ').next().unwrap_or_default().split(['/', '.', '-']).map(str::parse::<u16>);
    matches!(
        [(); 4].map(|()| parts.next()),
        [Some(Ok(1..=31)), Some(Ok(1..=31)), Some(Ok(1900..=2099)), None]
    )
}
