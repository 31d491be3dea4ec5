//! The minimal sets of facts that make a lineage true, where it negates none.
//!
//! Sets spread from the leaves, the smallest first. So a set that holds no earlier one of its gate is minimal for good.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::rc::Rc;

use super::circuit::{Circuit, Gate};
use super::tag::{FALSE, Tag};
use crate::control::Control;
use crate::diagnostic::{Diagnostic, Result};
use crate::store::{Key, Lists, Map, Set};

/// For each row that the limit allows: the steps that the search may take, and the facts that its sets may hold.
const STEPS_PER_ROW: usize = 10;
const FACTS_PER_ROW: usize = 2;
/// What a set costs apart from its facts: in facts held, and in steps unless it is the first of its gate.
const OVERHEAD: usize = 16;
const STEPS_PER_SET: usize = 200;

/// Sorted.
type Facts = Rc<[u32]>;

fn union(one: &[u32], other: &[u32]) -> Facts {
    let (long, short) = if one.len() < other.len() { (other, one) } else { (one, other) };
    let mut all = Vec::with_capacity(long.len() + short.len());
    let mut rest = long;
    for &fact in short {
        let (below, others) = rest.split_at(rest.partition_point(|&known| known < fact));
        all.extend_from_slice(below);
        all.push(fact);
        rest = others.strip_prefix(&[fact]).unwrap_or(others);
    }
    all.extend_from_slice(rest);
    all.into()
}

/// The sets of each gate, by their facts in order. A gate's place is its root.
struct Tries {
    children: Map<(u32, u32), u32>,
    ends_set: Vec<bool>,
}

impl Tries {
    fn insert(&mut self, place: u32, set: &[u32]) {
        let mut node = place;
        for &fact in set {
            node = *self.children.entry((node, fact)).or_insert_with(|| {
                self.ends_set.push(false);
                self.ends_set.len() as u32 - 1
            });
        }
        self.ends_set[node as usize] = true;
    }

    fn has_subset(&self, place: u32, set: &[u32], steps: &mut usize) -> bool {
        let mut pending = vec![(place, set)];
        while let Some((node, rest)) = pending.pop() {
            if self.ends_set[node as usize] {
                return true;
            }
            *steps += 4 * rest.len();
            pending.extend(
                (0..rest.len())
                    .filter_map(|at| Some((*self.children.get(&(node, rest[at]))?, &rest[at + 1..]))),
            );
        }
        false
    }
}

struct Search<'a> {
    circuit: &'a Circuit,
    control: &'a Control,
    steps: usize,
    held: usize,
    /// By size: sets, each with the place of its tag in the cone.
    offers: BTreeMap<usize, Vec<(u32, Facts)>>,
}

/// For each root, what `name` makes of each of its sets.
pub fn minimal_sets<T>(
    circuit: &Circuit,
    mut roots: Vec<Tag>,
    control: &Control,
    mut name: impl FnMut(&[u32]) -> T,
) -> Result<Map<Tag, Vec<T>>> {
    // The latest gate has the widest cone, which may hold other roots.
    roots.sort_unstable_by_key(|&root| Reverse(root));
    let wanted: Set<Tag> = roots.iter().copied().collect();
    let mut solved: Map<Tag, Vec<T>> = Map::default();
    let mut search = Search { circuit, control, steps: 0, held: 0, offers: BTreeMap::new() };
    for root in roots {
        if !solved.contains_key(&root) {
            for (tag, sets) in search.solve_cone(root)?.filter(|(tag, _)| wanted.contains(tag)) {
                solved.entry(tag).or_insert_with(|| sets.iter().map(|set| name(set)).collect());
            }
        }
    }
    Ok(solved)
}

impl Search<'_> {
    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps = self.steps.saturating_add(steps);
        let rows = self.control.max_rows;
        if self.steps > rows.saturating_mul(STEPS_PER_ROW) || self.held > rows.saturating_mul(FACTS_PER_ROW) {
            let error = Diagnostic::limit("this constraint has too many cycles or paths to list")
                .note("each minimal set of facts that its recursion derives a match from is a conflict of its own")
                .help("deny short cycles directly, as in `deny e(X, Y), e(Y, X).`, or raise the limit with --max-rows");
            return Err(error.into());
        }
        self.control.check()
    }

    fn offer(&mut self, place: u32, set: Facts) {
        self.held += OVERHEAD + if Rc::strong_count(&set) == 1 { set.len() } else { 0 };
        self.offers.entry(set.len()).or_default().push((place, set));
    }

    fn smallest_offer(&mut self) -> Option<(u32, Facts)> {
        let mut smallest = self.offers.first_entry()?;
        let offer = smallest.get_mut().pop();
        if smallest.get().is_empty() {
            smallest.remove();
        }
        offer
    }

    /// The tags that the root rests on, itself first, and the places of each one's inputs.
    fn cone(&mut self, root: Tag) -> Result<(Vec<Tag>, Lists)> {
        let mut tags = vec![root];
        let mut places: Map<Tag, u32> = Map::from_iter([(root, 0)]);
        let mut inputs = Lists::default();
        while let Some(&tag) = tags.get(inputs.len()) {
            inputs.push(self.circuit.inputs(tag).iter().map(|input| {
                *places.entry(input.signed_like(tag)).or_insert_with_key(|&input| {
                    tags.push(input);
                    tags.len() as u32 - 1
                })
            }));
            self.spend(self.circuit.inputs(tag).len())?;
        }
        Ok((tags, inputs))
    }

    fn solve_cone(&mut self, root: Tag) -> Result<impl Iterator<Item = (Tag, Vec<Facts>)> + use<>> {
        let (tags, inputs) = self.cone(root)?;
        let readers: Lists = Lists::group(tags.len(), inputs.pairs().map(|(reader, &input)| (input, reader)));
        self.held = 0;
        for (place, &tag) in (0..).zip(&tags) {
            match self.circuit.gate(tag) {
                Gate::True if tag != FALSE => self.offer(place, Rc::new([])),
                Gate::Leaf(leaf) => self.offer(place, Rc::new([leaf.index() as u32])),
                _ => {}
            }
        }
        let mut found: Vec<Vec<Facts>> = vec![vec![]; tags.len()];
        // A gate's first set is not in here, so that a long chain costs no more than its sets.
        let mut later = Tries { children: Map::default(), ends_set: vec![false; tags.len()] };
        while let Some((place, set)) = self.smallest_offer() {
            if let Some(first) = found[place as usize].first() {
                self.spend(set.len())?;
                if first.iter().all(|fact| set.binary_search(fact).is_ok())
                    || later.has_subset(place, &set, &mut self.steps)
                {
                    continue;
                }
                later.insert(place, &set);
                self.held += 4 * set.len();
            }
            found[place as usize].push(set.clone());
            for &reader in &readers[place] {
                let mut unions = vec![set.clone()];
                let is_conjunction = !tags[reader as usize].is_negated();
                for &other in
                    inputs[reader].iter().take_while(|_| is_conjunction).filter(|&&other| other != place)
                {
                    let others = &found[other as usize];
                    let pairs = unions.len().saturating_mul(others.len());
                    self.spend(pairs.saturating_sub(1).saturating_mul(STEPS_PER_SET))?;
                    unions =
                        unions.iter().flat_map(|set| others.iter().map(|other| union(set, other))).collect();
                }
                unions.into_iter().for_each(|union| self.offer(reader, union));
                self.spend(if found[place as usize].len() > 1 { STEPS_PER_SET } else { 1 })?;
            }
        }
        Ok(tags.into_iter().zip(found))
    }
}
