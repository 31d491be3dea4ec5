//! What a picture shows, before anything has a place.

use super::layers::Link;
use crate::record::{Graph, KeptBy};
use crate::render::escape::{shorten, visible, width, wrap};
use crate::render::words;

/// A fact is wrapped at about this many characters, and a long one at more.
const LABEL_WIDTH: usize = 30;
const MAX_LABEL: usize = 600;

pub const INK: &str = "1f2328";
pub const LINE_INK: &str = "6e7781";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Fact(KeptBy),
    /// A conflict of three or more facts.
    Junction,
    /// A conflict of one fact.
    Cross,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    Conflict,
    Priority,
    /// A priority between facts that conflict only together with others.
    IndirectPriority,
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
    pub legend: Vec<(Sample, String)>,
    pub remark: Option<String>,
}

/// The stroke and the fill, as hexadecimal RGB.
pub fn colors(kept_by: KeptBy) -> (&'static str, &'static str) {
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
            let tooltip = format!("{fact}: {}", words::kept_by_phrase(*kept_by, graph.prefer));
            let lines = label(&fact.to_string());
            let focus = graph.focus == Some(node);
            nodes.push(Node { shape: Shape::Fact(*kept_by), lines, tooltip, focus });
        }
        let mut edges: Vec<Edge> = vec![];
        for &(from, to, ref rule) in &graph.priorities {
            let tooltip = format!("outranks by {rule}");
            edges.push(Edge { from, to, line: Line::IndirectPriority, tooltip });
        }
        for (members, constraints) in &graph.conflicts {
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
                line: Line::Conflict,
                tooltip: tooltip.clone(),
            }));
            let shape = if members.len() == 1 { Shape::Cross } else { Shape::Junction };
            nodes.push(Node { shape, lines: vec![], tooltip, focus: false });
        }
        let (legend, remark) = match graph.facts.is_empty() {
            true => (vec![], Some("no conflicts: the database is consistent".into())),
            false => (legend(graph, &nodes, &edges), words::not_drawn(graph)),
        };
        Diagram { nodes, edges, legend, remark }
    }

    pub fn links(&self) -> Vec<Link> {
        let link = |edge: &Edge| Link { from: edge.from, to: edge.to, is_arrow: edge.line != Line::Conflict };
        self.edges.iter().map(link).collect()
    }
}

fn label(fact: &str) -> Vec<String> {
    let mut text = visible(fact).into_owned();
    shorten(&mut text, MAX_LABEL);
    let room = LABEL_WIDTH.max((width(&text) * 12).isqrt());
    wrap(&text, room).into_iter().map(str::to_string).collect()
}

/// The rarer symbols are explained only where they occur.
fn legend(graph: &Graph, nodes: &[Node], edges: &[Edge]) -> Vec<(Sample, String)> {
    let facts = [KeptBy::Every, KeptBy::Some, KeptBy::None]
        .map(|kept_by| (Sample::Node(Shape::Fact(kept_by)), words::kept_by_phrase(kept_by, graph.prefer)));
    let others = [
        (Sample::Edge(Line::Priority), "conflicts with and outranks"),
        (Sample::Edge(Line::Conflict), "conflict, unranked"),
        (Sample::Edge(Line::IndirectPriority), "outranks, in a larger conflict"),
        (Sample::Node(Shape::Junction), "conflict of three or more facts"),
        (Sample::Node(Shape::Cross), "a conflict on its own"),
    ];
    let occurs = |sample: &Sample| match *sample {
        Sample::Edge(line) => line != Line::IndirectPriority || edges.iter().any(|edge| edge.line == line),
        Sample::Node(shape) => nodes.iter().any(|node| node.shape == shape),
    };
    let others = others.into_iter().filter(|(sample, _)| occurs(sample));
    facts.into_iter().chain(others.map(|(sample, text)| (sample, text.to_string()))).collect()
}
