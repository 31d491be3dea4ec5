//! The answer to a closed query, with repairs that show it and an argument for it.

use super::draft::{Draft, Writer};
use super::justify::{Ground, justify};
use super::lineage::Lineage;
use super::outline::prove;
use crate::answer::report::Reporter;
use crate::conflict::Node;
use crate::diagnostic::Result;
use crate::eval::Label;
use crate::program::RelationId;
use crate::proof::{Claim, Why};
use crate::repair::{Space, extend};
use crate::store::Map;
use crate::syntax::ast::Truth;

/// What is to be explained.
pub struct Subject {
    pub query: String,
    /// The columns that the query reads.
    pub asked: Map<RelationId, Vec<usize>>,
    /// What a search has found for the query to hold, and to fail.
    pub witnesses: [Option<Vec<Node>>; 2],
    /// For an `expect` that failed: only the witness in which the query has this value is to be explained.
    pub only_where: Option<bool>,
}

impl Subject {
    pub fn answer(&self) -> Truth {
        match self.witnesses {
            [Some(_), Some(_)] => Truth::Undetermined,
            [Some(_), None] => Truth::True,
            [None, _] => Truth::False,
        }
    }
}

impl Reporter<'_> {
    /// The result has neither its proof yet, nor the sentences for it.
    pub fn why(&self, space: &Space, lineage: &Lineage, subject: &Subject) -> Result<(Why, Draft)> {
        let [holds, fails] = subject.witnesses.each_ref().map(|witness| {
            witness.as_ref().map(|witness| self.world(lineage, extend(space, witness))).transpose()
        });
        let [holds, fails] = [holds?, fails?];
        let side = |truth: bool| if truth { lineage.tag } else { !lineage.tag };
        let answer = subject.answer();
        let mut writer = Writer::new(self, lineage, &subject.asked);
        match (subject.only_where, &holds, &fails) {
            (Some(truth @ true), Some((_, world)), _) | (Some(truth @ false), _, Some((_, world))) => {
                writer.given(&justify(&lineage.circuit, world, side(truth)), 0);
            }
            (_, Some((_, world)), Some(_)) => {
                let grounds = justify(&lineage.circuit, world, lineage.tag);
                if grounds
                    .iter()
                    .any(|(_, ground)| matches!(ground, Ground::Labelled(Label::Derived { .. }, _)))
                {
                    writer.push(0, Claim::Witness);
                    writer.given(&grounds, 1);
                }
            }
            _ => prove(&mut writer, space, side(answer == Truth::True))?,
        }
        let holds_in = holds.map(|world| self.witness(space, lineage, side(true), &world));
        let fails_in = fails.map(|world| self.witness(space, lineage, side(false), &world));
        let why = Why {
            prefer: space.family,
            query: subject.query.clone(),
            answer,
            holds_in,
            fails_in,
            reasons: vec![],
            proof: None,
        };
        Ok((why, writer.draft))
    }
}
