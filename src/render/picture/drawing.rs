//! A diagram with everything in its place, legend included. SVG and TikZ both write this.

use super::arrange::MARGIN;
use super::frames::{PADDING, placed};

use super::diagram::{Diagram, Line, Node, Sample, Shape};
use super::geometry::{Bend, Point, Rect, bends, towards};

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

const ARROWHEAD: (f64, f64) = (10.0, 4.0);

pub struct Drawing {
    /// The diagram's nodes, in order, and then the legend's.
    pub nodes: Vec<(Node, Rect)>,
    pub legend_start: usize,
    /// The box of each cluster, and the lines of its title, placed as captions are.
    pub frames: Vec<(Rect, Vec<(Point, String)>)>,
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
        let Diagram { nodes, edges, frames, legend, remark } = diagram;
        let title_size = |lines: &[String]| {
            Point::new(
                lines.iter().map(|line| caption_width(line)).fold(0.0, f64::max),
                lines.len() as f64 * LINE_HEIGHT + 6.0,
            )
        };
        let titles: Vec<Point> = frames.iter().map(|frame| title_size(&frame.title)).collect();
        let sizes: Vec<Point> = nodes.iter().map(size).collect();
        let (Part { boxes, paths, size }, outlines) = placed(&frames, &titles, &sizes, &links);
        let frames = frames.into_iter().zip(outlines).map(|(frame, outline)| {
            let place = |line: i32| {
                outline.low().add(Point::new(PADDING, PADDING + 4.0 + f64::from(line) * LINE_HEIGHT))
            };
            (outline, (0..).map(place).zip(frame.title).collect())
        });
        let strokes = edges.into_iter().zip(paths).map(|(edge, path)| Stroke {
            ends: Some((edge.from, edge.to)),
            tooltip: edge.tooltip,
            ..Stroke::new(edge.line, path, &boxes)
        });
        let strokes = strokes.collect();
        let mut drawing = Drawing {
            legend_start: nodes.len(),
            frames: frames.collect(),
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

    /// Below the graph, with the kinds of fact in a column of their own. Returns where it ends.
    fn add_legend(&mut self, legend: Vec<(Sample, String)>) -> f64 {
        const ROW: f64 = 24.0;
        const SAMPLE: Point = Point { x: 32.0, y: 16.0 };
        let top = self.size.y + if legend.is_empty() { 0.0 } else { 26.0 };
        let mut left = MARGIN;
        let mut right = MARGIN;
        let mut row = 0;
        let mut bottom = top;
        let kinds =
            legend.iter().filter(|(sample, _)| matches!(sample, Sample::Node(Shape::Fact(_)))).count();
        for (position, (sample, text)) in legend.into_iter().enumerate() {
            if position == kinds && kinds > 0 {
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
        let right = at.x + caption_width(&text);
        self.size.x = self.size.x.max(right);
        self.captions.push((at, text));
        right
    }
}

impl Stroke {
    fn new(line: Line, mut path: Vec<Point>, boxes: &[Rect]) -> Stroke {
        let last = path.len() - 1;
        let arrowhead = line.is_arrow().then(|| {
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

fn caption_width(text: &str) -> f64 {
    width(text) as f64 * CAPTION_SIZE * ADVANCE
}
