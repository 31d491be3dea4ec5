//! The completion algorithm, with someone else making its choices.

use std::sync::Arc;

use super::core::{Core, with_stack};
use crate::conflict::{Group, Node};
use crate::diagnostic::{Diagnostic, Result};
use crate::record::{Citation, Conflict, Fact, Repair, Step};
use crate::repair::{Space, WinnowRun};

const MOST_FACTS: usize = 500;

pub struct Stepper {
    space: Arc<Space>,
    facts: Vec<Fact>,
    /// By group.
    constraints: Vec<Citation>,
    /// The facts in no conflict, which need no choice. `None` if they are too many to show.
    untouched: Option<Vec<Fact>>,
    removable: usize,
    taken: Vec<Node>,
}

impl Core {
    pub fn stepper(&mut self) -> Result<Stepper> {
        with_stack(|| {
            let prepared = self.checked(&[])?;
            let space = self.preferred(&prepared, self.state.prefer)?.space;
            if space.graph.len() > MOST_FACTS {
                let error = Diagnostic::error(format!(
                    "{} facts are in conflict, and `step` takes at most {MOST_FACTS}",
                    space.graph.len()
                ));
                return Err(error.help("`trace repair.` shows the steps of any run").into());
            }
            let reporter = self.reporter(&prepared, &space.graph, &space.priority);
            let facts = space.graph.nodes().map(|node| reporter.fact(node)).collect();
            let removable = reporter.removable_count();
            let constraints = space.graph.groups().map(|group| reporter.constraint(group)).collect();
            let untouched = (removable <= MOST_FACTS).then(|| reporter.sorted(reporter.untouched()));
            Ok(Stepper { space: space.clone(), facts, constraints, untouched, removable, taken: vec![] })
        })
    }
}

impl Stepper {
    fn run(&self) -> WinnowRun<'_> {
        let mut run = WinnowRun::new(&self.space.graph, &self.space.priority);
        for &node in &self.taken {
            run.take(node);
        }
        run
    }

    fn sorted(&self, nodes: impl IntoIterator<Item = Node>) -> Vec<Node> {
        let mut nodes: Vec<Node> = nodes.into_iter().collect();
        nodes.sort_by_key(|&node| &self.facts[node]);
        nodes
    }

    fn facts(&self, nodes: impl IntoIterator<Item = Node>) -> Vec<Fact> {
        self.sorted(nodes).into_iter().map(|node| self.facts[node].clone()).collect()
    }

    fn winnow_nodes(&self) -> Vec<Node> {
        let run = self.run();
        self.sorted(self.space.graph.nodes().filter(|&node| run.in_winnow(node)))
    }

    pub fn winnow(&self) -> Vec<Fact> {
        self.facts(self.winnow_nodes())
    }

    /// Takes the fact at this position of the winnow.
    pub fn take(&mut self, position: usize) -> Step {
        let node = self.winnow_nodes()[position];
        self.taken.push(node);
        let dropped_by = self.run().greedy.obstacle(node).map(|(group, nodes): (Group, Vec<Node>)| {
            Conflict { facts: self.facts(nodes), constraints: vec![self.constraints[group].clone()] }
        });
        Step::take(self.facts[node].clone(), dropped_by, None)
    }

    pub fn repair(&self) -> Repair {
        let is_kept = self.run().greedy.kept;
        let (kept, removed): (Vec<Node>, Vec<Node>) =
            self.space.graph.nodes().partition(|&node| is_kept[node]);
        let mut kept =
            self.untouched.as_ref().map(|untouched| [self.facts(kept), untouched.clone()].concat());
        kept.iter_mut().for_each(|kept| kept.sort());
        Repair { kept, kept_count: self.removable - removed.len(), removed: self.facts(removed) }
    }
}
