//! What a picture shows, before anything has a place.

use super::layers::Link;
use crate::record::{Cluster, Graph, KeptBy};
use crate::render::escape::{shorten, visible, width, wrap};
use crate::render::words;

/// A fact is wrapped at about this many characters, and a long one at more.
const LABEL_WIDTH: usize = 30;
const MAX_LABEL: usize = 600;
const TITLE_WIDTH: usize = 48;

pub const INK: &str = "1f2328";
pub const LINE_INK: &str = "6e7781";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Fact(Option<KeptBy>),
    /// A conflict of three or more facts.
    Junction,
    /// A conflict of one fact.
    Cross,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    Conflict,
    /// From a fact to a conflict that is no pair.
    Spoke,
    Priority,
    /// A priority between facts that conflict only together with others.
    IndirectPriority,
}

impl Line {
    pub fn is_arrow(self) -> bool {
        matches!(self, Line::Priority | Line::IndirectPriority)
    }
}

/// A cluster: its nodes, the best first, and what is written above them.
pub struct Frame {
    pub nodes: Vec<usize>,
    pub title: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub shape: Shape,
    pub lines: Vec<String>,
    pub tooltip: String,
    pub focus: bool,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub line: Line,
    pub tooltip: String,
}

#[derive(Clone, Copy, Debug)]
pub enum Sample {
    Node(Shape),
    Edge(Line),
}

/// The graph's facts are the first nodes, in the same order.
pub struct Diagram {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    pub frames: Vec<Frame>,
    pub legend: Vec<(Sample, String)>,
    pub remark: Option<String>,
}

/// The stroke and the fill, as hexadecimal RGB.
pub fn colors(kept_by: Option<KeptBy>) -> (&'static str, &'static str) {
    let Some(kept_by) = kept_by else { return (INK, "ffffff") };
    match kept_by {
        KeptBy::Every => ("1a7f37", "dafbe1"),
        KeptBy::Some => ("9a6700", "fff8c5"),
        KeptBy::None => ("cf222e", "ffffff"),
    }
}

impl Diagram {
    pub fn new(graph: &Graph) -> Diagram {
        let mut nodes: Vec<Node> = vec![];
        for (node, (fact, kept_by)) in graph.facts.iter().enumerate() {
            let tooltip = kept_by
                .map_or(fact.to_string(), |kept_by| format!("{fact}: {}", words::standing(graph, kept_by)));
            let lines = label(&words::with_tier(graph, node));
            let focus = graph.focus == Some(node);
            nodes.push(Node { shape: Shape::Fact(*kept_by), lines, tooltip, focus });
        }
        let mut edges: Vec<Edge> = vec![];
        for &(from, to, ref rule) in graph.drawn_priorities() {
            let line = if graph.cluster_around(&[from, to]).is_some() {
                Line::Priority
            } else {
                Line::IndirectPriority
            };
            edges.push(Edge { from, to, line, tooltip: format!("outranks by {rule}") });
        }
        for (members, constraints) in graph.drawn_conflicts() {
            let tooltip = format!("conflict under {}", words::listed(constraints));
            if let [from, to] = members[..] {
                match edges.iter_mut().find(|edge| [(from, to), (to, from)].contains(&(edge.from, edge.to))) {
                    Some(edge) => {
                        (edge.line, edge.tooltip) = (Line::Priority, format!("{tooltip}; {}", edge.tooltip))
                    }
                    None => edges.push(Edge { from, to, line: Line::Conflict, tooltip }),
                }
                continue;
            }
            let to = nodes.len();
            edges.extend(members.iter().map(|&from| Edge {
                from,
                to,
                line: Line::Spoke,
                tooltip: tooltip.clone(),
            }));
            let shape = if members.len() == 1 { Shape::Cross } else { Shape::Junction };
            nodes.push(Node { shape, lines: vec![], tooltip, focus: false });
        }
        let (legend, remark) = match graph.facts.is_empty() {
            true => (vec![], Some("no conflicts: the database is consistent".into())),
            false => (legend(graph, &nodes, &edges), words::not_drawn(graph)),
        };
        let frame = |cluster: &Cluster| {
            let mut nodes = cluster.facts.clone();
            nodes.sort_by_key(|&node| cluster.tier_of(node).unwrap_or(usize::MAX));
            let lines = words::cluster(cluster);
            let title = lines.iter().flat_map(|line| {
                wrap(&visible(line), TITLE_WIDTH).into_iter().map(String::from).collect::<Vec<_>>()
            });
            Frame { nodes, title: title.collect() }
        };
        Diagram { nodes, edges, frames: graph.clusters.iter().map(frame).collect(), legend, remark }
    }

    pub fn links(&self) -> Vec<Link> {
        let link = |edge: &Edge| Link {
            from: edge.from,
            to: edge.to,
            is_arrow: edge.line.is_arrow(),
            ports: [None; 2],
        };
        self.edges.iter().map(link).collect()
    }
}

fn label(fact: &str) -> Vec<String> {
    let mut text = visible(fact).into_owned();
    shorten(&mut text, MAX_LABEL);
    let room = LABEL_WIDTH.max((width(&text) * 12).isqrt());
    wrap(&text, room).into_iter().map(str::to_string).collect()
}

/// Edges and the marks of conflicts are explained only where they occur.
fn legend(graph: &Graph, nodes: &[Node], edges: &[Edge]) -> Vec<(Sample, String)> {
    let is_used =
        |kept_by: &KeptBy| graph.facts[0].1.is_some() && !(graph.is_of_one_set && *kept_by == KeptBy::Some);
    let facts = [KeptBy::Every, KeptBy::Some, KeptBy::None]
        .into_iter()
        .filter(is_used)
        .map(|kept_by| (Sample::Node(Shape::Fact(Some(kept_by))), words::standing(graph, kept_by)));
    let others = [
        (Sample::Edge(Line::Priority), "conflicts with and outranks"),
        (Sample::Edge(Line::Conflict), "conflict, unranked"),
        (Sample::Edge(Line::IndirectPriority), "outranks, in a larger conflict"),
        (Sample::Node(Shape::Junction), "conflict of three or more facts"),
        (Sample::Node(Shape::Cross), "a conflict on its own"),
        (Sample::Edge(Line::Spoke), "is a fact of that conflict"),
    ];
    let occurs = |sample: &Sample| match *sample {
        Sample::Edge(line) => edges.iter().any(|edge| edge.line == line),
        Sample::Node(shape) => nodes.iter().any(|node| node.shape == shape),
    };
    let others = others.into_iter().filter(|(sample, _)| occurs(sample));
    facts.chain(others.map(|(sample, text)| (sample, text.to_string()))).collect()
}
