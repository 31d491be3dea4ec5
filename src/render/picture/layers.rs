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
const CROSSING_BUDGET: usize = 150_000;

/// An edge between two nodes. An arrow must point down the layers; a line may go either way.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub is_arrow: bool,
}

/// Slots are the nodes, followed by the points where edges pass through layers.
pub struct Layers {
    graph: VisualGraph,
    nodes: usize,
    /// For each link, its slots from the top down.
    pub chains: Vec<Vec<usize>>,
}

impl Layers {
    pub fn new(nodes: usize, links: &[Link]) -> Layers {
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
        let depths = depths(nodes, links);
        let downwards = |link: &Link| {
            if depths[link.from] < depths[link.to] { (link.from, link.to) } else { (link.to, link.from) }
        };
        let ends: Vec<_> = links.iter().map(downwards).collect();
        for &(top, bottom) in &ends {
            graph.add_edge(Arrow::simple(""), NodeHandle::new(top), NodeHandle::new(bottom));
        }
        graph.to_valid_dag();
        graph.split_long_edges(true);
        if graph.dag.ranks().iter().map(|row| row.len().pow(3)).sum::<usize>() <= CROSSING_BUDGET {
            EdgeCrossOptimizer::new(&mut graph.dag).optimize();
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
        Layers { chains: ends.iter().map(chain).collect(), nodes, graph }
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
        Placer::new(&mut self.graph).layout(false);
        let mut centres: Vec<f64> =
            self.graph.iter_nodes().map(|slot| self.graph.pos(slot).center().x).collect();
        // Its last pass straightens edges with no regard for their neighbours, so restore the gaps.
        for row in self.graph.dag.ranks() {
            let mut free = f64::NEG_INFINITY;
            for slot in row.iter().map(NodeHandle::get_index) {
                let half = (extent(slot).0 + extent(slot).1) / 2.0;
                centres[slot] = centres[slot].max(free + half);
                free = centres[slot] + half;
            }
        }
        centres
    }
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
