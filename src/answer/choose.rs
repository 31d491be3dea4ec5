//! The tractable case: lineage over lone clusters, decided by choosing their parts, with no solver.

use crate::conflict::Node;
use crate::control::Control;
use crate::eval::{Circuit, Gate, Tag};
use crate::repair::Space;
use crate::store::Map;

/// Deeper case distinctions than this are left to the solver.
const MAX_DEPTH: usize = 1_000;

/// The lineage reaches beyond lone clusters, or has more cases than its steps or the turn allow.
pub struct Beyond;

#[derive(Default)]
struct Cluster {
    chosen: Option<Node>,
    excluded: usize,
}

pub struct Chooser<'a> {
    space: &'a Space,
    circuit: &'a Circuit,
    /// The tags assumed true, and the order in which they were.
    assumed: crate::store::Set<Tag>,
    trail: Vec<Tag>,
    clusters: Map<u32, Cluster>,
    steps_left: usize,
    control: &'a Control,
}

impl<'a> Chooser<'a> {
    pub fn new(space: &'a Space, circuit: &'a Circuit, control: &'a Control) -> Self {
        Chooser {
            space,
            circuit,
            assumed: Default::default(),
            trail: vec![],
            clusters: Map::default(),
            steps_left: 0,
            control,
        }
    }

    /// Whether some preferred repair makes the tag true. `steps` bounds the work spent on cases.
    pub fn is_possible(&mut self, tag: Tag, steps: usize) -> Result<bool, Beyond> {
        if let Gate::Leaf(node) = self.circuit.gate(tag) {
            // A part that is not a constant has another to stand in for it.
            return self.space.choice(node).map(|_| true).ok_or(Beyond);
        }
        self.steps_left = steps;
        let possible = self.satisfy(tag, vec![], 0);
        self.undo_to(0);
        self.clusters.clear();
        possible
    }

    /// Assumes the tag, then picks a side of each disjunction: the one with the fewest left first.
    fn satisfy(&mut self, tag: Tag, mut disjunctions: Vec<Tag>, depth: usize) -> Result<bool, Beyond> {
        if !self.assume(tag, &mut disjunctions)? {
            return Ok(false);
        }
        let circuit = self.circuit;
        let sides = |disjunction: Tag| circuit.inputs(disjunction).iter().map(|&input| !input);
        let cost: usize = disjunctions.iter().map(|&disjunction| sides(disjunction).len()).sum();
        disjunctions.retain(|&disjunction| !sides(disjunction).any(|side| self.assumed.contains(&side)));
        let open = |disjunction: Tag| sides(disjunction).filter(|&side| !self.contradicts(side));
        let Some(at) = (0..disjunctions.len()).min_by_key(|&at| open(disjunctions[at]).count()) else {
            return Ok(true);
        };
        let open: Vec<Tag> = open(disjunctions.swap_remove(at)).collect();
        if depth > 0 || !disjunctions.is_empty() {
            self.steps_left =
                self.steps_left.checked_sub(cost).filter(|_| depth < MAX_DEPTH).ok_or(Beyond)?;
            self.control.spend(cost.div_ceil(4)).map_err(|_| Beyond)?;
        }
        for side in open {
            let mark = self.trail.len();
            if self.satisfy(side, disjunctions.clone(), depth + 1)? {
                return Ok(true);
            }
            self.steps_left = self.steps_left.checked_sub(self.trail.len() - mark).ok_or(Beyond)?;
            self.undo_to(mark);
        }
        Ok(false)
    }

    fn contradicts(&self, tag: Tag) -> bool {
        let cluster = |node: Node| {
            self.space.choice(node).and_then(|choice| Some((choice, self.clusters.get(&choice)?)))
        };
        self.assumed.contains(&(!tag))
            || matches!(self.circuit.gate(tag), Gate::Leaf(node) if cluster(node).is_some_and(|(choice, cluster)| match tag.is_negated() { false => cluster.chosen.is_some_and(|chosen| chosen != node),
                true => cluster.excluded + 1 == self.space.choices[choice].len(),
            }))
    }

    /// Whether the tag and all that it plainly implies fit the assumptions so far.
    fn assume(&mut self, tag: Tag, disjunctions: &mut Vec<Tag>) -> Result<bool, Beyond> {
        let mut pending = vec![tag];
        while let Some(tag) = pending.pop() {
            if self.assumed.contains(&tag) {
                continue;
            } else if self.contradicts(tag) {
                return Ok(false);
            }
            match self.circuit.gate(tag) {
                Gate::True if tag.is_negated() => return Ok(false),
                Gate::True => {}
                Gate::Loop | Gate::Threshold(_) => return Err(Beyond),
                Gate::And(inputs) if !tag.is_negated() => pending.extend(inputs),
                Gate::And(_) => disjunctions.push(tag),
                Gate::Leaf(node) => {
                    let cluster = self.clusters.entry(self.space.choice(node).ok_or(Beyond)?).or_default();
                    if !tag.is_negated() { cluster.chosen = Some(node) } else { cluster.excluded += 1 }
                }
            }
            self.assumed.insert(tag);
            self.trail.push(tag);
        }
        Ok(true)
    }

    fn undo_to(&mut self, mark: usize) {
        for tag in self.trail.drain(mark..) {
            self.assumed.remove(&tag);
            if let Gate::Leaf(node) = self.circuit.gate(tag)
                && let Some(cluster) =
                    self.space.choice(node).and_then(|choice| self.clusters.get_mut(&choice))
            {
                if !tag.is_negated() { cluster.chosen = None } else { cluster.excluded -= 1 }
            }
        }
    }
}
