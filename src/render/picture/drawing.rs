//! A diagram with everything in its place, legend included. SVG and TikZ both write this.

use petgraph::unionfind::UnionFind;

use super::diagram::{Diagram, Line, Node, Sample, Shape};
use super::geometry::{Bend, Point, Rect, bends, towards};
use super::layers::Link;
use super::route::Part;
use crate::record::Graph;
use crate::render::escape::width;

pub const FONT_SIZE: f64 = 13.0;
pub const CAPTION_SIZE: f64 = 12.0;
pub const LINE_HEIGHT: f64 = 17.0;
/// The width of a character, over the font's size. No common monospace font is wider.
pub const ADVANCE: f64 = 0.61;
pub const ROUNDING: f64 = 11.0;
/// How far the second outline of the fact in focus stands inside the first.
pub const HALO: f64 = 3.5;
const MARK_SIZE: f64 = 14.0;
const MARGIN: f64 = 20.0;
const PART_GAP: f64 = 40.0;
const ARROWHEAD: (f64, f64) = (10.0, 4.0);

pub struct Drawing {
    /// The diagram's nodes, in order, and then the legend's.
    pub nodes: Vec<(Node, Rect)>,
    pub legend_start: usize,
    pub strokes: Vec<Stroke>,
    /// Small text, by the middle of its left edge.
    pub captions: Vec<(Point, String)>,
    pub size: Point,
}

pub struct Stroke {
    pub line: Line,
    /// The nodes that it joins. `None` in the legend.
    pub ends: Option<(usize, usize)>,
    pub tooltip: String,
    pub start: Point,
    pub bends: Vec<Bend>,
    pub end: Point,
    pub arrowhead: Option<[Point; 3]>,
}

impl Drawing {
    pub fn new(graph: &Graph) -> Drawing {
        let diagram = Diagram::new(graph);
        let links = diagram.links();
        let Diagram { nodes, edges, legend, remark } = diagram;
        let sizes: Vec<Point> = nodes.iter().map(size).collect();
        let Part { boxes, paths, size } = arranged(&sizes, &links);
        let strokes = edges.into_iter().zip(paths).map(|(edge, path)| Stroke {
            ends: Some((edge.from, edge.to)),
            tooltip: edge.tooltip,
            ..Stroke::new(edge.line, path, &boxes)
        });
        let strokes = strokes.collect();
        let mut drawing = Drawing {
            legend_start: nodes.len(),
            nodes: nodes.into_iter().zip(boxes).collect(),
            strokes,
            captions: vec![],
            size,
        };
        let mut bottom = drawing.add_legend(legend);
        if let Some(remark) = remark {
            drawing.caption(Point::new(MARGIN, bottom + 12.0), remark);
            bottom += 20.0;
        }
        drawing.size = Point::new(drawing.size.x + MARGIN, bottom + MARGIN);
        drawing
    }

    /// Below the graph, with the three kinds of fact in a column of their own. Returns where it ends.
    fn add_legend(&mut self, legend: Vec<(Sample, String)>) -> f64 {
        const ROW: f64 = 24.0;
        const SAMPLE: Point = Point { x: 32.0, y: 16.0 };
        let top = self.size.y + if legend.is_empty() { 0.0 } else { 26.0 };
        let mut left = MARGIN;
        let mut right = MARGIN;
        let mut row = 0;
        let mut bottom = top;
        for (position, (sample, text)) in legend.into_iter().enumerate() {
            if position == 3 {
                (left, row) = (right + 28.0, 0);
            }
            let center = Point::new(left + SAMPLE.x / 2.0, top + ROW * (row as f64 + 0.5));
            match sample {
                Sample::Node(shape) => {
                    let size = if matches!(shape, Shape::Fact(_)) { SAMPLE } else { Point::splat(MARK_SIZE) };
                    let node = Node { shape, lines: vec![], tooltip: text.clone(), focus: false };
                    self.nodes.push((node, Rect { center, size }));
                }
                Sample::Edge(line) => {
                    let path = vec![Point::new(left, center.y), Point::new(left + SAMPLE.x, center.y)];
                    self.strokes.push(Stroke::new(line, path, &[]));
                }
            }
            right = right.max(self.caption(Point::new(left + SAMPLE.x + 10.0, center.y), text));
            (row, bottom) = (row + 1, bottom.max(center.y + ROW / 2.0));
        }
        bottom
    }

    /// Returns where the text ends.
    fn caption(&mut self, at: Point, text: String) -> f64 {
        let right = at.x + width(&text) as f64 * CAPTION_SIZE * ADVANCE;
        self.size.x = self.size.x.max(right);
        self.captions.push((at, text));
        right
    }
}

impl Stroke {
    fn new(line: Line, mut path: Vec<Point>, boxes: &[Rect]) -> Stroke {
        let last = path.len() - 1;
        let arrowhead = (line != Line::Conflict).then(|| {
            let tip = path[last];
            let before = path[last - 1];
            let base = towards(tip, before, ARROWHEAD.0);
            let side = base.sub(tip).scale(ARROWHEAD.1 / ARROWHEAD.0);
            let side = Point::new(-side.y, side.x);
            path[last] = towards(tip, before, ARROWHEAD.0 - 1.0);
            [tip, base.add(side), base.sub(side)]
        });
        let bends =
            bends(&path, |from, to| !boxes.iter().any(|rect| rect.grown(5.0).is_crossed_by(from, to)));
        Stroke { line, ends: None, tooltip: String::new(), start: path[0], bends, end: path[last], arrowhead }
    }
}

/// The middle of each line of a node's label.
pub fn label_lines<'a>(node: &'a Node, rect: &Rect) -> impl Iterator<Item = (Point, &'a str)> {
    let first = rect.center.sub(Point::new(0.0, (node.lines.len() as f64 - 1.0) * LINE_HEIGHT / 2.0));
    (0..)
        .zip(&node.lines)
        .map(move |(line, text)| (first.add(Point::new(0.0, f64::from(line) * LINE_HEIGHT)), text.as_str()))
}

fn size(node: &Node) -> Point {
    match node.lines.iter().map(|line| width(line)).max() {
        Some(cells) => Point::new(
            cells as f64 * FONT_SIZE * ADVANCE + 22.0,
            node.lines.len() as f64 * LINE_HEIGHT + 15.0,
        ),
        None => Point::splat(MARK_SIZE),
    }
}

/// Lays out each connected part alone, and sets the parts in rows, the tallest first.
fn arranged(sizes: &[Point], links: &[Link]) -> Part {
    let mut components = UnionFind::new(sizes.len());
    for link in links {
        components.union(link.from, link.to);
    }
    let roots = components.into_labeling();
    let mut parts = vec![];
    for first in (0..sizes.len()).filter(|&node| !roots[..node].contains(&roots[node])) {
        let nodes: Vec<usize> = (first..sizes.len()).filter(|&node| roots[node] == roots[first]).collect();
        let own: Vec<usize> =
            (0..links.len()).filter(|&link| roots[links[link].from] == roots[first]).collect();
        let local = |node: usize| nodes.partition_point(|&other| other < node);
        let local_links: Vec<Link> = own
            .iter()
            .map(|&link| Link { from: local(links[link].from), to: local(links[link].to), ..links[link] })
            .collect();
        parts.push((
            Part::new(&nodes.iter().map(|&node| sizes[node]).collect::<Vec<_>>(), &local_links),
            nodes,
            own,
        ));
    }
    parts.sort_by_key(|(part, ..)| std::cmp::Reverse((part.size.y / 90.0) as usize));
    let area: f64 = parts.iter().map(|(part, ..)| (part.size.x + PART_GAP) * (part.size.y + PART_GAP)).sum();
    let row_width = (area * 1.8).sqrt().max(860.0);
    let nowhere = Rect { center: Point::zero(), size: Point::zero() };
    let mut whole = Part {
        boxes: vec![nowhere; sizes.len()],
        paths: vec![vec![]; links.len()],
        size: Point::splat(MARGIN),
    };
    let mut at = Point::splat(MARGIN);
    for (mut part, nodes, own) in parts {
        if at.x > MARGIN && at.x + part.size.x > row_width.max(whole.size.x) {
            at = Point::new(MARGIN, whole.size.y + PART_GAP);
        }
        part.shift(at);
        whole.size = Point::new(whole.size.x.max(at.x + part.size.x), whole.size.y.max(at.y + part.size.y));
        at.x += part.size.x + PART_GAP;
        nodes.into_iter().zip(part.boxes).for_each(|(node, rect)| whole.boxes[node] = rect);
        own.into_iter().zip(part.paths).for_each(|(link, path)| whole.paths[link] = path);
    }
    whole
}
