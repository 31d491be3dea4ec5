//! Looks for improvements of one model after another, with one solver that keeps its clauses. For small clusters.

use super::improve::smallest_swap;
use crate::conflict::Node;
use crate::control::Control;
use crate::diagnostic::Result;
use crate::repair::criterion::Swap;
use crate::repair::rivals::Rivals;
use crate::repair::solver::{Answer, Lit, Solver};
use crate::repair::space::Space;
use crate::store::Map;

/// One fact's variables: whether the model keeps it, whether the result of the swap has it, and whether the swap adds it.
#[derive(Clone, Copy)]
struct Roles {
    kept: Lit,
    stays: Lit,
    added: Lit,
}

pub struct Improver<'a> {
    solver: Solver<'a>,
    facts: Vec<(Node, Roles)>,
    places: Map<Node, usize>,
}

impl<'a> Improver<'a> {
    /// For the open facts that hang together with these. `None` if they are more than `most`, or not all simple.
    pub fn new(rivals: &Rivals, seeds: &[Node], most: usize, control: &'a Control) -> Option<Self> {
        let mut this = Improver { solver: Solver::new(control), facts: vec![], places: Map::default() };
        seeds.iter().for_each(|&node| _ = this.roles(node));
        let mut next = 0;
        while let Some(&(node, own)) = this.facts.get(next) {
            next += 1;
            let mut makes_way = vec![!own.kept, own.stays];
            for rival in rivals.of(node).filter(|_| next <= most)? {
                let theirs = this.roles(rival.node);
                makes_way.extend(rival.is_better.then_some(theirs.added));
                if node < rival.node {
                    this.solver.add([!own.stays, !theirs.stays]);
                }
            }
            this.solver.add(makes_way);
            this.solver.add([!own.added, own.stays]);
            this.solver.add([!own.added, !own.kept]);
            this.solver.add([!own.stays, own.kept, own.added]);
        }
        Some(this)
    }

    fn roles(&mut self, node: Node) -> Roles {
        let at = *self.places.entry(node).or_insert(self.facts.len());
        if at == self.facts.len() {
            let [kept, stays, added] = [(); 3].map(|()| self.solver.fresh());
            self.facts.push((node, Roles { kept, stays, added }));
        }
        self.facts[at].1
    }

    pub fn covers(&self, nodes: &[Node]) -> bool {
        nodes.iter().all(|node| self.places.contains_key(node))
    }

    pub fn improvement(
        &mut self,
        space: &Space,
        kept: &[Node],
        is_kept: impl Fn(Node) -> bool,
    ) -> Result<Option<Swap>> {
        let mut is_listed = vec![false; self.facts.len()];
        kept.iter().for_each(|node| is_listed[self.places[node]] = true);
        let mut candidates = space.live_priority().above_any(kept);
        candidates.retain(|node| self.places.get(node).is_some_and(|&at| !is_listed[at]));
        let mut may_be_added = vec![false; self.facts.len()];
        candidates.iter().for_each(|node| may_be_added[self.places[node]] = true);
        // One switch stands for this model, as assumptions are made anew after each restart.
        let switch = self.solver.fresh();
        for (at, (_, roles)) in self.facts.iter().enumerate() {
            self.solver.add([!switch, roles.kept ^ !is_listed[at]]);
            if !may_be_added[at] {
                self.solver.add([!switch, !roles.added]);
            }
        }
        self.solver.add(candidates.iter().map(|node| self.facts[self.places[node]].1.added).chain([!switch]));
        let answer = self.solver.solve(&[switch])?;
        let stays =
            |node: Node| self.places.get(&node).is_some_and(|&at| self.solver.holds(self.facts[at].1.stays));
        let swap = (answer == Answer::Satisfiable)
            .then(|| smallest_swap(&space.graph, space.live_priority(), candidates, is_kept, stays));
        self.solver.add([!switch]);
        Ok(swap.flatten())
    }
}
