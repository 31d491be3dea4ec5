//! Proves that no repair breaks a constraint by removing what it negates. Its conflicts then describe it exactly.

use std::sync::Arc;

use super::cache::Prepared;
use super::core::Core;
use crate::answer::{AsWritten, Goals, Violation, decide, negating, stored_tags};
use crate::conflict::{FactId, Hypergraph, Priority};
use crate::diagnostic::{Diagnostic, Failure, Result};
use crate::eval::{Algebra, Evaluator, Tag, Tagging};
use crate::measure::Pieces;
use crate::render::words::listed;
use crate::repair::{Space, extend};

use crate::syntax::ast::Family;

const FACTS_SHOWN: usize = 4;

impl Core {
    pub fn prove_negations(&mut self, prepared: &Prepared, graph: &Arc<Hypergraph>) -> Result<()> {
        if negating(&prepared.program).next().is_none() {
            return Ok(());
        }
        let unranked = Arc::new(Priority::new(graph.len(), &[]));
        let space =
            Space::new(graph.clone(), unranked, Family::None, self.settings.shortcuts, &self.control)?;
        let mut db = self.database(prepared);
        let control = db.control;
        let mut evaluator = Evaluator::new(
            &mut db,
            Algebra::new(Tagging::Lineage, graph.len()),
            stored_tags(&space, &prepared.stored),
        );
        let mut bodies = vec![];
        for (_, clause) in negating(&prepared.program) {
            let rows = evaluator.rows(clause)?;
            bodies.extend((rows.table.len > 0).then(|| rows.tag(0)));
        }
        let circuit = evaluator.algebra.circuit;
        // The sides of a disjunction are searched one by one, so that each search stays near one match.
        let matches: Vec<Tag> = bodies
            .into_iter()
            .flat_map(|body| circuit.conjuncts(!body, |_| false))
            .map(|absent| !absent)
            .collect();
        let pieces = Pieces::new(&space, control);
        let statuses = decide(&pieces, &circuit, &matches, Goals { possible: true, certain: false })?;
        let Some((&tag, _)) = matches.iter().zip(statuses).find(|(_, status)| status.possible) else {
            return Ok(());
        };
        let kept = extend(&space, &pieces.witness(&circuit, tag)?.expect("it is possible"));
        let violation = AsWritten::new(&mut db)?
            .violation(|fact| graph.node(fact).is_none_or(|node| kept[node]), control)?;
        Err(self.broken_by_removal(prepared, &space, &kept, &violation.expect("the search found one")))
    }

    fn broken_by_removal(
        &self,
        prepared: &Prepared,
        space: &Space,
        kept: &[bool],
        violation: &Violation,
    ) -> Failure {
        let reporter = self.reporter(prepared, &space.graph, &space.priority);
        let item = &prepared.program.constraints[violation.constraint].item;
        let some =
            |facts: &[FactId]| {
                let shown = reporter
                    .sorted(facts.iter().copied())
                    .into_iter()
                    .take(FACTS_SHOWN)
                    .map(|fact| fact.to_string());
                listed(shown.chain(
                    (facts.len() > FACTS_SHOWN).then(|| format!("{} more", facts.len() - FACTS_SHOWN)),
                ))
            };
        let label = match &violation.kept[..] {
            [] => format!("violated once a repair removes {}", some(&violation.lacking)),
            kept => format!("violated by {} once a repair removes {}", some(kept), some(&violation.lacking)),
        };
        let mut error = Diagnostic::error("a repair can remove a fact that this constraint needs")
            .at(item.statement.span, label);
        let reasons =
            reporter.removal_reasons(kept).into_iter().filter(|(fact, _)| violation.lacking.contains(fact));
        for (fact, reason) in reasons.take(FACTS_SHOWN) {
            error = error.note(format!("{} {reason}", reporter.stored_fact(fact)));
        }
        let help = "a `not` may only need what every repair keeps in some form, whatever the priority: \
                    `retract` the wrong fact, or negate a `fixed` copy that a `store` rule makes";
        item.blame(error.help(help))
    }
}
