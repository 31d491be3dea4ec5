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

/// Finds the preferred repairs of one piece, each once.
struct Walk<'a, V> {
    space: &'a Space,
    piece: &'a [Node],
    control: &'a Control,
    /// How many more repairs are wanted, and how many more decisions they may take.
    wanted: usize,
    patience: u64,
    visit: V,
}

/// Visits the kept facts of up to `most` preferred repairs of a piece. Says whether that was all.
pub fn each_repair(
    space: &Space,
    piece: &[Node],
    most: usize,
    patience: u64,
    control: &Control,
    visit: impl FnMut(&[Node]),
) -> Result<bool> {
    let mut walk = Walk { space, piece, control, wanted: most, patience, visit };
    // Each case fixes some facts as kept or not, and holds the repairs found in it so far.
    let mut cases = vec![(vec![], vec![])];
    while let Some((given, mut found)) = cases.pop() {
        match walk.explore(&given, &mut found)? {
            Answer::Unsatisfiable => continue,
            Answer::OutOfPatience => return Ok(false),
            Answer::Satisfiable => {}
        }
        let keeps = |kept: &Vec<Node>, node: &Node| kept.binary_search(node).is_ok();
        let imbalance =
            |node: &&Node| (2 * found.iter().filter(|kept| keeps(kept, node)).count()).abs_diff(found.len());
        let pivot = *piece.iter().min_by_key(imbalance).expect("a piece has facts");
        let (with, without) = found.into_iter().partition(|kept| keeps(kept, &pivot));
        cases.push(([&given[..], &[(pivot, false)]].concat(), without));
        cases.push(([&given[..], &[(pivot, true)]].concat(), with));
    }
    Ok(true)
}

impl<V: FnMut(&[Node])> Walk<'_, V> {
    /// Finds more repairs of one case. Each is blocked by a clause, and since many such clauses slow
    /// the solver down, it stops with `Satisfiable` when the case had better be split.
    fn explore(&mut self, given: &[(Node, bool)], found: &mut Vec<Vec<Node>>) -> Result<Answer> {
        let circuit = Circuit::default();
        let mut search = Search::new(self.space, &circuit, self.control);
        search.claims.solver.limit(self.patience);
        for &node in self.piece {
            let either = search.claims.decided(node);
            search.claims.solver.add(either);
        }
        for &(node, kept) in given {
            let literal = search.claims.literal(Claim::Kept(node)) ^ !kept;
            search.claims.solver.add([literal]);
        }
        search.encode(2 * self.piece.len())?;
        found.iter().for_each(|kept| block(&mut search, kept));
        let most = if self.space.shortcuts.has(Shortcut::ShortRuns) { MOST_BLOCKED } else { 2 };
        let mut answer = Answer::Satisfiable;
        while found.len() < most {
            answer = search.solve(&[])?;
            if answer != Answer::Satisfiable {
                break;
            } else if self.wanted == 0 {
                return Ok(Answer::OutOfPatience);
            }
            let kept: Vec<Node> =
                self.piece.iter().copied().filter(|&node| search.claims.holds(Claim::Kept(node))).collect();
            (self.visit)(&kept);
            self.wanted -= 1;
            block(&mut search, &kept);
            found.push(kept);
        }
        self.patience = search.claims.solver.patience();
        Ok(answer)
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
            let mut options = Lists::default();
            each_repair(space, &piece, (most / total).saturating_add(1), u64::MAX, control, |kept| {
                options.push(kept.iter().copied());
            })?;
            total = total.saturating_mul(options.len());
            factors.push((piece, options));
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
