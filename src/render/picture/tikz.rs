//! A drawing as TikZ, in a file that compiles alone and can also be `\input`.

use std::fmt::{self, Formatter, Write};

use super::diagram::{INK, LINE_INK, Line, Node, Shape, colors};
use super::drawing::{Drawing, HALO, Stroke, label_lines};
use super::geometry::{Point, Rect};
use crate::record::KeptBy;
use crate::render::tex;

/// At this scale, a 10-point typewriter font fills the boxes as the SVG's font does.
const POINTS_PER_PIXEL: f64 = 0.7;
/// TeX cannot hold a length much longer, in points.
const MAX_LENGTH: f64 = 14_000.0;

const STYLES: &str = r"  every fact/.style={draw=rlevery, fill=rleveryfill, line width=1.6pt},
  some fact/.style={draw=rlsome, fill=rlsomefill, line width=0.9pt, rounded corners=5pt},
  none fact/.style={draw=rlnone, fill=rlnonefill, line width=0.9pt, dashed},
  plain fact/.style={draw=rlink, fill=white, line width=0.9pt, rounded corners=2pt},
  cluster/.style={draw=rlline, fill=black!5, line width=0.9pt, rounded corners=5pt},
  spoke/.style={draw=rlink, line width=1.7pt, line cap=round, dash pattern=on 0pt off 4pt},
  conflict/.style={draw=rlline, line width=0.9pt},
  priority/.style={draw=rlink, line width=0.9pt},
  indirect/.style={priority, dashed},
";

pub fn tikz(drawing: &Drawing) -> String {
    let scale = POINTS_PER_PIXEL.min(MAX_LENGTH / drawing.size.x.max(drawing.size.y));
    fmt::from_fn(|out| Pen { out, scale }.drawing(drawing)).to_string()
}

struct Pen<'a, 'b> {
    out: &'a mut Formatter<'b>,
    scale: f64,
}

impl Pen<'_, '_> {
    fn at(&self, point: Point) -> String {
        format!("({:.1},{:.1})", point.x * self.scale, point.y * self.scale)
    }

    fn drawing(&mut self, drawing: &Drawing) -> fmt::Result {
        let paper = drawing.size.scale(self.scale).add(Point::splat(12.0));
        let geometry = format!("paperwidth={:.0}pt,paperheight={:.0}pt,margin=5pt", paper.x, paper.y);
        self.out.write_str(&tex::opening("A prioritized conflict graph, drawn", "tikz", &geometry))?;
        let mut color = |name: &str, rgb: &str| {
            writeln!(self.out, r"\definecolor{{rl{name}}}{{HTML}}{{{}}}%", rgb.to_uppercase())
        };
        color("ink", INK)?;
        color("line", LINE_INK)?;
        for kept_by in [KeptBy::Every, KeptBy::Some, KeptBy::None].map(Some) {
            color(style_name(kept_by), colors(kept_by).0)?;
            color(&format!("{}fill", style_name(kept_by)), colors(kept_by).1)?;
        }
        write!(self.out, "\\begin{{tikzpicture}}[x=1pt, y=-1pt,\n{STYLES}")?;
        for (style, size, anchor) in [("fact text", 10.0, "center"), ("caption", 9.0, "west")] {
            let scale = self.scale / POINTS_PER_PIXEL;
            writeln!(
                self.out,
                r"  {style}/.style={{anchor={anchor}, inner sep=0pt, text=rlink, scale={scale:.2}, text height=1.6ex, text depth=0.4ex, font=\fontsize{{{size}}}{{12}}\ttfamily}},"
            )?;
        }
        writeln!(self.out, "]\n\\useasboundingbox (0,0) rectangle {};", self.at(drawing.size))?;
        for (rect, _) in &drawing.frames {
            writeln!(
                self.out,
                r"\draw[cluster] {} rectangle {};",
                self.at(rect.low()),
                self.at(rect.high())
            )?;
        }
        drawing.strokes.iter().try_for_each(|stroke| self.stroke(stroke))?;
        drawing.nodes.iter().try_for_each(|(node, rect)| self.node(node, rect))?;
        for (at, text) in drawing.frames.iter().flat_map(|(_, title)| title).chain(&drawing.captions) {
            writeln!(self.out, r"\node[caption] at {} {{{}}};", self.at(*at), escaped(text))?;
        }
        write!(self.out, "\\end{{tikzpicture}}%\n{}", tex::CLOSING)
    }

    fn stroke(&mut self, stroke: &Stroke) -> fmt::Result {
        let style = match stroke.line {
            Line::Conflict => "conflict",
            Line::Spoke => "spoke",
            Line::Priority => "priority",
            Line::IndirectPriority => "indirect",
        };
        write!(self.out, r"\draw[{style}] {}", self.at(stroke.start))?;
        for bend in &stroke.bends {
            let [start, first, second, end] =
                [bend.start, bend.controls[0], bend.controls[1], bend.end].map(|point| self.at(point));
            write!(self.out, " -- {start} .. controls {first} and {second} .. {end}")?;
        }
        writeln!(self.out, " -- {};", self.at(stroke.end))?;
        stroke.arrowhead.map_or(Ok(()), |corners| self.polygon(&corners))
    }

    fn polygon(&mut self, corners: &[Point]) -> fmt::Result {
        let corners: Vec<String> = corners.iter().map(|&corner| self.at(corner)).collect();
        writeln!(self.out, r"\fill[rlink] {} -- cycle;", corners.join(" -- "))
    }

    fn node(&mut self, node: &Node, rect: &Rect) -> fmt::Result {
        let style = match node.shape {
            Shape::Fact(kept_by) => style_name(kept_by),
            Shape::Junction => return self.polygon(&rect.diamond()),
            Shape::Cross => {
                let [a, b, c, d] = rect.cross().map(|end| self.at(end));
                let center = self.at(rect.center);
                let radius = rect.size.x / 2.0 * self.scale;
                return writeln!(
                    self.out,
                    r"\draw[priority] {center} circle ({radius:.1}pt) {a} -- {b} {c} -- {d};"
                );
            }
        };
        for outline in [*rect].into_iter().chain(node.focus.then(|| rect.grown(-HALO))) {
            writeln!(
                self.out,
                r"\draw[{style} fact] {} rectangle {};",
                self.at(outline.low()),
                self.at(outline.high())
            )?;
        }
        label_lines(node, rect).try_for_each(|(at, text)| {
            writeln!(self.out, r"\node[fact text] at {} {{{}}};", self.at(at), escaped(text))
        })
    }
}

fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars() {
        let _ = match c {
            ' ' => out.write_str("\\ "),
            // Special to TeX, or to one of babel's languages.
            '\\' | '{' | '}' | '$' | '&' | '#' | '^' | '_' | '%' | '~' | '"' | '|' | ';' | ':' | '!'
            | '?' => {
                write!(out, "\\symbol{{{}}}", c as u32)
            }
            // These would join with a neighbour in a ligature.
            '-' | '<' | '>' | '`' | '\'' => write!(out, "\\mbox{{\\symbol{{{}}}}}", c as u32),
            ',' if out.ends_with(',') => out.write_str("\\mbox{,}"),
            _ if c.is_ascii() => out.write_char(c),
            _ => out.write_str(&tex::foreign(c)),
        };
    }
    out
}

fn style_name(kept_by: Option<KeptBy>) -> &'static str {
    let Some(kept_by) = kept_by else { return "plain" };
    match kept_by {
        KeptBy::Every => "every",
        KeptBy::Some => "some",
        KeptBy::None => "none",
    }
}
