//! Asks layout-rs for the layers of one connected diagram, and for the places within each layer.

use layout::adt::dag::NodeHandle;
use layout::core::base::Orientation;
use layout::core::geometry::Position;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use layout::topo::optimizer::EdgeCrossOptimizer;
use layout::topo::placer::Placer;

use super::geometry::Point;

/// The space between two nodes of a layer.
const NODE_GAP: f64 = 30.0;
/// The space between two edges that pass through a layer.
const LANE: f64 = 12.0;
/// layout-rs takes time cubic in a layer's length to reduce crossings, and cannot be interrupted.
/// Past this sum of cubes, it is asked only for its quick placement.
const BUDGET: usize = 1_500_000;
const MAX_RETRIES: usize = 12;
/// How often each layer is nudged towards its neighbours, down and up.
const NUDGES: usize = 12;

/// An edge between two nodes. An arrow must point down the layers; a line may go either way.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub is_arrow: bool,
    /// For an end that must meet its node at some height: how far below the middle.
    pub ports: [Option<f64>; 2],
}

/// Slots are the nodes, followed by the points where edges pass through layers.
pub struct Layers {
    graph: VisualGraph,
    nodes: usize,
    is_costly: bool,
    /// For each slot, those that it is joined to and how hard each pulls.
    springs: Vec<Vec<(usize, f64)>>,
    /// For each link, its slots from the top down.
    pub chains: Vec<Vec<usize>>,
}

impl Layers {
    pub fn new(nodes: usize, links: &[Link]) -> Layers {
        let ends = downwards(nodes, links);
        let mut graph = layered(nodes, &ends, false);
        let cost: usize = graph.dag.ranks().iter().map(|row| row.len().pow(3)).sum();
        let is_costly = cost > BUDGET;
        if !is_costly {
            graph = layered(nodes, &ends, true);
            retry_crossings(&mut graph, (BUDGET / cost / 4).min(MAX_RETRIES));
        }
        let chain = |&(top, bottom): &(usize, usize)| {
            let follow = |&first: &NodeHandle| {
                let onwards = |&slot: &NodeHandle| (slot.get_index() >= nodes).then(|| graph.succ(slot)[0]);
                let rest = std::iter::successors(Some(first), onwards).map(|slot| slot.get_index());
                [top].into_iter().chain(rest).collect::<Vec<_>>()
            };
            let mut chains = graph.succ(NodeHandle::new(top)).iter().map(follow);
            chains.find(|chain| chain.last() == Some(&bottom)).expect("layout-rs keeps every edge")
        };
        let chains: Vec<Vec<usize>> = ends.iter().map(chain).collect();
        let mut springs = vec![vec![]; graph.num_nodes()];
        for (chain, link) in chains.iter().zip(links) {
            // Arrows and long edges are the ones to keep straight.
            let weight = if link.is_arrow { 3.0 } else { 1.0 } * if chain.len() > 2 { 2.0 } else { 1.0 };
            for step in chain.windows(2) {
                springs[step[0]].push((step[1], weight));
                springs[step[1]].push((step[0], weight));
            }
        }
        Layers { graph, nodes, is_costly, springs, chains }
    }

    pub fn layer(&self, slot: usize) -> usize {
        self.graph.dag.level(NodeHandle::new(slot))
    }

    pub fn count(&self) -> usize {
        self.graph.dag.num_levels()
    }

    /// The centre of each slot along its layer, for nodes of these widths.
    pub fn place(&mut self, widths: &[f64]) -> Vec<f64> {
        let nodes = self.nodes;
        let extent = |slot: usize| if slot < nodes { (widths[slot], NODE_GAP) } else { (1.0, LANE) };
        for slot in self.graph.iter_nodes() {
            let (width, gap) = extent(slot.get_index());
            *self.graph.pos_mut(slot) =
                Position::new(Point::zero(), Point::new(width, 30.0), Point::zero(), Point::new(gap, 60.0));
        }
        Placer::new(&mut self.graph).layout(self.is_costly);
        let mut centres: Vec<f64> =
            self.graph.iter_nodes().map(|slot| self.graph.pos(slot).center().x).collect();
        // It leaves layers skewed against each other, and its last pass may close the gaps.
        let rows = self.graph.dag.ranks();
        let sweep = || rows.iter().chain(rows.iter().rev());
        for row in (0..NUDGES).flat_map(|_| sweep()) {
            let row: Vec<usize> = row.iter().map(NodeHandle::get_index).collect();
            let wishes: Vec<_> = row
                .iter()
                .map(|&slot| (self.pull(slot, &centres), extent(slot).0 + extent(slot).1))
                .collect();
            row.into_iter().zip(spaced(&wishes)).for_each(|(slot, centre)| centres[slot] = centre);
        }
        centres
    }

    /// The weighted mean of the slot's neighbours, and its weight.
    fn pull(&self, slot: usize, centres: &[f64]) -> (f64, f64) {
        let (sum, total) =
            self.springs[slot].iter().fold((centres[slot] * 0.01, 0.01), |(sum, total), &(other, weight)| {
                (sum + centres[other] * weight, total + weight)
            });
        (sum / total, total)
    }
}

/// The centres nearest to those wished for, with their weights, that give each slot its extent.
fn spaced(wishes: &[((f64, f64), f64)]) -> Vec<f64> {
    // Runs of slots that touch: where the row would start if all did, the weight and the length.
    let mut runs: Vec<(f64, f64, usize)> = vec![];
    let mut offsets = vec![];
    let mut used = 0.0;
    for &((wish, weight), extent) in wishes {
        let offset = used + extent / 2.0;
        let mut run = (wish - offset, weight, 1);
        while let Some(left) = runs.pop_if(|left| left.0 > run.0) {
            run = ((left.0 * left.1 + run.0 * run.1) / (left.1 + run.1), left.1 + run.1, left.2 + run.2);
        }
        runs.push(run);
        offsets.push(offset);
        used += extent;
    }
    let starts = runs.into_iter().flat_map(|(start, _, length)| std::iter::repeat_n(start, length));
    starts.zip(offsets).map(|(start, offset)| start + offset).collect()
}

fn layered(nodes: usize, ends: &[(usize, usize)], optimise: bool) -> VisualGraph {
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    graph.dag.set_validate(false);
    for _ in 0..nodes {
        let shape = ShapeKind::new_box("");
        graph.add_node(Element::create(
            shape,
            StyleAttr::simple(),
            Orientation::TopToBottom,
            Point::splat(1.0),
        ));
    }
    // Its test for cycles tries every path below a new edge, so each node gets its own edges last.
    let mut waiting = ends.to_vec();
    while !waiting.is_empty() {
        let (ready, rest): (Vec<_>, Vec<_>) =
            waiting.iter().partition(|&&(top, _)| waiting.iter().all(|&(_, bottom)| bottom != top));
        for (top, bottom) in ready {
            graph.add_edge(Arrow::simple(""), NodeHandle::new(top), NodeHandle::new(bottom));
        }
        waiting = rest;
    }
    graph.to_valid_dag();
    graph.split_long_edges(!optimise);
    graph
}

/// layout-rs stops at a local minimum of crossings, so it is asked again from other orders.
fn retry_crossings(graph: &mut VisualGraph, retries: usize) {
    let mut random = fastrand::Rng::with_seed(1);
    let mut best = (crossings(graph), graph.dag.ranks().clone());
    for _ in 0..retries {
        if best.0 == 0 {
            break;
        }
        graph.dag.ranks_mut().iter_mut().for_each(|row| random.shuffle(row));
        EdgeCrossOptimizer::new(&mut graph.dag).optimize();
        if crossings(graph) < best.0 {
            best = (crossings(graph), graph.dag.ranks().clone());
        }
    }
    *graph.dag.ranks_mut() = best.1;
}

fn crossings(graph: &VisualGraph) -> usize {
    let between = |rows: &[Vec<NodeHandle>]| {
        let below = |slot: &NodeHandle| rows[1].iter().position(|other| other == slot);
        let steps: Vec<_> = rows[0]
            .iter()
            .enumerate()
            .flat_map(|(top, &slot)| graph.succ(slot).iter().map(move |next| (top, below(next))))
            .collect();
        steps.iter().map(|a| steps.iter().filter(|b| a.0 < b.0 && a.1 > b.1).count()).sum::<usize>()
    };
    graph.dag.ranks().windows(2).map(between).sum()
}

/// Each link's top and bottom node.
pub fn downwards(nodes: usize, links: &[Link]) -> Vec<(usize, usize)> {
    let depths = depths(nodes, links);
    let ends = |link: &Link| {
        if depths[link.from] < depths[link.to] { (link.from, link.to) } else { (link.to, link.from) }
    };
    links.iter().map(ends).collect()
}

/// layout-rs needs a direction for every edge. These depths give lines one that adds few layers.
fn depths(nodes: usize, links: &[Link]) -> Vec<usize> {
    let mut depths: Vec<Option<usize>> = vec![None; nodes];
    let neighbours = |node: usize| {
        links
            .iter()
            .filter(move |link| link.from == node || link.to == node)
            .map(move |link| link.from + link.to - node)
    };
    let above =
        |node: usize| links.iter().filter(move |link| link.is_arrow && link.to == node).map(|link| link.from);
    let is_ranked =
        |node: usize| links.iter().any(|link| link.is_arrow && (link.from == node || link.to == node));
    for _ in 0..nodes {
        let waiting = (0..nodes).filter(|&node| depths[node].is_none());
        let next = waiting.min_by_key(|&node| {
            let is_blocked = above(node).any(|better| depths[better].is_none());
            (is_blocked, !is_ranked(node), neighbours(node).all(|other| depths[other].is_none()))
        });
        let Some(node) = next else { break };
        let least = above(node).filter_map(|better| depths[better]).map(|depth| depth + 1).max().unwrap_or(0);
        depths[node] = (least..).find(|&depth| neighbours(node).all(|other| depths[other] != Some(depth)));
    }
    depths.into_iter().flatten().collect()
}
