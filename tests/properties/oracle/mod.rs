//! The definitions, applied by exhaustive search. Nothing here is shared with the engine, and nothing
//! relies on a characterisation: sets of facts are bit masks, and every candidate is tried.

pub mod eval;
pub mod families;
pub mod hypergraph;
pub mod print;
pub mod program;

use families::Family;
use hypergraph::{Hypergraph, Refusal, Set};
use program::{Fact, Program};

pub struct Oracle {
    /// As it is written, and with the rows of its `store` rules as facts.
    pub source: Program,
    pub program: Program,
    /// The removable facts. Bit `i` of a `Set` stands for `facts[i]`.
    pub facts: Vec<Fact>,
    pub graph: Hypergraph,
    families: [Vec<Set>; 4],
}

impl Oracle {
    pub fn new(source: &Program) -> Result<Oracle, Refusal> {
        let program = source.with_stored_rows()?;
        let graph = Hypergraph::of(&program)?;
        let families = graph.families();
        for &repair in families[0].iter().filter(|_| {
            format!("{:?}", (&program.constraints, &program.strata[..program.views])).contains("Not(")
        }) {
            if hypergraph::violates(&program, repair)? {
                return Err(Refusal::BrokenByRemoval);
            }
        }
        Ok(Oracle { source: source.clone(), facts: program.removable(), program, families, graph })
    }

    /// In ascending order.
    pub fn repairs(&self, family: Family) -> &[Set] {
        &self.families[family as usize]
    }

    /// Whether the family is a strict part of the next wider one.
    pub fn narrows(&self, family: Family) -> bool {
        self.repairs(family).len() < self.families[family as usize - 1].len()
    }
}
