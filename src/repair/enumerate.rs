//! Lists repairs. They are the product of the choices in independent pieces.

use super::claims::Claim;
use super::construct::extend;
use super::search::Search;
use super::solver::{Answer, Lit};
use super::space::Space;
use crate::conflict::{DisjointSets, Fate, Node};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::Circuit;

use crate::shortcuts::Shortcut;
use crate::store::Lists;

/// How many repairs are blocked by clauses at one time.
const MOST_BLOCKED: usize = 128;

/// Sets of facts whose choices bear on each other and on nothing else. Lone clusters are not among them.
pub fn pieces(space: &Space) -> Vec<Vec<Node>> {
    let graph = &space.graph;
    let mut sets = DisjointSets::new(space.graph.len());
    let undone = |node: &Node| !space.done[*node];
    for group in graph.groups().filter(|&group| space.is_live(group)) {
        sets.join(graph.members[group].iter().copied().filter(undone));
    }
    if space.criterion().takes_turns {
        // The facts of a ladder are joined by their cluster.
        for node in graph.nodes().filter(undone) {
            sets.join(space.priority.listed_above(node).iter().copied().filter(undone).chain([node]));
        }
    }
    space.tangles.iter().for_each(|tangle| sets.join(tangle.iter().copied()));
    let pieces = sets.into_lists(|node| undone(&node) && space.choice(node).is_none());
    pieces
        .iter()
        .filter(|nodes| nodes.iter().any(|&node| space.fate(node) == Fate::Open))
        .map(<[Node]>::to_vec)
        .collect()
}

/// The preferred repairs of one piece, as far as they have been found. Each is found once, and the work can be resumed.
///
/// This is all-solutions SAT with blocking clauses. Many such clauses slow the solver down, so a case that has
/// collected enough of them is split on a fact that divides its repairs evenly.
pub struct Enumeration {
    /// The facts of the piece that each repair keeps, sorted.
    pub repairs: Lists<Node>,
    /// The cases that may hold more. No repair lies in two of them.
    cases: Vec<Case>,
    steps: u64,
}

#[derive(Default)]
struct Case {
    /// Some facts, and whether each is kept.
    given: Vec<(Node, bool)>,
    found: Vec<u32>,
}

impl Default for Enumeration {
    fn default() -> Self {
        Enumeration { repairs: Lists::default(), cases: vec![Case::default()], steps: 0 }
    }
}

impl Enumeration {
    pub fn is_complete(&self) -> bool {
        self.cases.is_empty()
    }

    /// Goes on until it is complete, has `most` repairs and knows of another, or has taken `patience` steps since it began.
    ///
    /// Every call must be about the same piece. After a failure, all that was found is still there.
    pub fn resume(
        &mut self,
        space: &Space,
        piece: &[Node],
        most: usize,
        patience: u64,
        control: &Control,
    ) -> Result<()> {
        while !self.is_complete() && self.steps < patience {
            match self.explore(space, piece, most, patience - self.steps, control)? {
                Answer::Satisfiable => self.split(piece),
                Answer::Unsatisfiable => drop(self.cases.pop()),
                Answer::OutOfPatience => break,
            }
        }
        Ok(())
    }

    /// Finds more repairs of the last case. `Satisfiable` says that the case had better be split.
    fn explore(
        &mut self,
        space: &Space,
        piece: &[Node],
        most: usize,
        patience: u64,
        control: &Control,
    ) -> Result<Answer> {
        let case = self.cases.last_mut().expect("it is not complete");
        let circuit = Circuit::default();
        let mut search = Search::new(space, &circuit, control);
        search.claims.solver.limit(patience);

        for &node in piece {
            let either = search.claims.decided(node);
            search.claims.solver.add(either);
        }
        for &(node, kept) in &case.given {
            let literal = search.claims.literal(Claim::Kept(node)) ^ !kept;
            search.claims.solver.add([literal]);
        }
        search.encode(2 * piece.len())?;
        case.found.iter().for_each(|&repair| block(&mut search, &self.repairs[repair]));

        let most_blocked = if space.shortcuts.has(Shortcut::ShortRuns) { MOST_BLOCKED } else { 2 };
        let mut answer = Answer::Satisfiable;
        while case.found.len() < most_blocked {
            answer = search.solve(&[])?;
            if answer == Answer::Satisfiable && self.repairs.len() >= most {
                answer = Answer::OutOfPatience;
            }
            if answer != Answer::Satisfiable {
                break;
            }
            let kept = piece.iter().copied().filter(|&node| search.claims.holds(Claim::Kept(node)));
            let repair = self.repairs.push(kept);
            block(&mut search, &self.repairs[repair]);
            case.found.push(repair);
        }
        self.steps += patience - search.claims.solver.patience();
        Ok(answer)
    }

    fn split(&mut self, piece: &[Node]) {
        let Case { given, found } = self.cases.pop().expect("it is not complete");
        let keeps = |repair: &u32, node: &Node| self.repairs[*repair].binary_search(node).is_ok();
        let imbalance = |node: &&Node| {
            (2 * found.iter().filter(|repair| keeps(repair, node)).count()).abs_diff(found.len())
        };
        let pivot = *piece.iter().min_by_key(imbalance).expect("a piece has facts");

        let (with, without) = found.into_iter().partition(|repair| keeps(repair, &pivot));
        for (kept, found) in [(false, without), (true, with)] {
            self.cases.push(Case { given: [&given[..], &[(pivot, kept)]].concat(), found });
        }
    }
}

/// No repair holds another, so every other one lacks one of these facts.
fn block(search: &mut Search, kept: &[Node]) {
    let clause: Vec<Lit> = kept.iter().map(|&node| !search.claims.literal(Claim::Kept(node))).collect();
    search.claims.solver.add(clause);
}

/// Visits up to `most` preferred repairs, and says whether that was all. Only as many pieces vary as that takes.
pub fn list(
    space: &Space,
    most: usize,
    control: &Control,
    mut visit: impl FnMut(&[bool]) -> Result<()>,
) -> Result<bool> {
    let mut factors: Vec<(Vec<Node>, Lists<Node>)> = vec![];
    let mut total: usize = 1;
    let members = space.graph.nodes().filter_map(|node| Some((space.choice(node)?, node)));
    for (members, leaders) in Lists::group(space.choices.len(), members).iter().zip(space.choices.iter()) {
        if total <= most && leaders.len() > 1 {
            let mut options = Lists::default();
            for &leader in leaders.iter().take(most.saturating_add(1)) {
                options
                    .push(members.iter().copied().filter(|&node| space.tags[node] == Circuit::leaf(leader)));
            }
            total = total.saturating_mul(options.len());
            factors.push((members.to_vec(), options));
        }
    }
    for piece in pieces(space) {
        if total <= most {
            let mut found = Enumeration::default();
            found.resume(space, &piece, (most / total).saturating_add(1), u64::MAX, control)?;
            total = total.saturating_mul(found.repairs.len());
            factors.push((piece, found.repairs));
        }
    }
    let mut kept = extend(space, &[]);
    for mut number in 0..total.min(most) {
        control.check()?;
        for (nodes, options) in &factors {
            nodes.iter().for_each(|&node| kept[node] = false);
            options[(number % options.len()) as u32].iter().for_each(|&node| kept[node] = true);
            number /= options.len();
        }
        space.stand_ins.iter().for_each(|(&twin, &stand_in)| kept[twin] = kept[stand_in]);
        visit(&kept)?;
    }
    Ok(total <= most)
}
