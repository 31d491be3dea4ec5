//! A drawing as TikZ, in a file that compiles alone and can also be `\input`.

use std::fmt::{self, Formatter, Write};

use super::diagram::{INK, LINE_INK, Line, Node, Shape, colors};
use super::drawing::{Drawing, HALO, Stroke, label_lines};
use super::geometry::{Point, Rect};
use crate::record::KeptBy;
use crate::render::escape::width;

/// At this scale, a 10-point typewriter font fills the boxes as the SVG's font does.
const POINTS_PER_PIXEL: f64 = 0.7;
/// TeX cannot hold a length much longer, in points.
const MAX_LENGTH: f64 = 14_000.0;

const OPENING: &str = r"% A prioritized conflict graph, drawn by repairlog. Compile this file alone,
% or \input it into a document that loads tikz.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\repairlogbegin{}\def\repairlogend{}%
\else
  \def\repairlogbegin{\documentclass{article}\usepackage{tikz}%
    \usepackage[PAPER,margin=5pt]{geometry}%
    \pagestyle{empty}\begin{document}\noindent}%
  \def\repairlogend{\end{document}}%
\fi
\repairlogbegin
\begingroup
% A character that pdfLaTeX does not know is shown by its code point.
\ifdefined\Umathcode
  \def\rlchar#1#2#3#4{#1}%
\else
  \fontencoding{T1}%
  \def\rlchar#1#2#3#4{\ifcsname u8:\detokenize{#1}\endcsname#1\else
    \raisebox{-0.3ex}{\resizebox{#4em}{2ex}{\shortstack{\,#2\,\\#3}}}\fi}%
\fi
";

const STYLES: &str = r"  every fact/.style={draw=rlevery, fill=rleveryfill, line width=1.6pt},
  some fact/.style={draw=rlsome, fill=rlsomefill, line width=0.9pt, rounded corners=5pt},
  none fact/.style={draw=rlnone, fill=rlnonefill, line width=0.9pt, dashed},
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
        self.out.write_str(
            &OPENING.replace("PAPER", &format!("paperwidth={:.0}pt,paperheight={:.0}pt", paper.x, paper.y)),
        )?;
        let mut color = |name: &str, rgb: &str| {
            writeln!(self.out, r"\definecolor{{rl{name}}}{{HTML}}{{{}}}%", rgb.to_uppercase())
        };
        color("ink", INK)?;
        color("line", LINE_INK)?;
        for kept_by in [KeptBy::Every, KeptBy::Some, KeptBy::None] {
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
        drawing.strokes.iter().try_for_each(|stroke| self.stroke(stroke))?;
        drawing.nodes.iter().try_for_each(|(node, rect)| self.node(node, rect))?;
        for (at, text) in &drawing.captions {
            writeln!(self.out, r"\node[caption] at {} {{{}}};", self.at(*at), escaped(text))?;
        }
        self.out.write_str("\\end{tikzpicture}%\n\\endgroup\n\\repairlogend\n")
    }

    fn stroke(&mut self, stroke: &Stroke) -> fmt::Result {
        let style = match stroke.line {
            Line::Conflict => "conflict",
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
            _ => {
                let ems = width(c.encode_utf8(&mut [0; 4])).max(1) as f64 * 0.525;
                write!(out, "\\rlchar{{{c}}}{{{:02X}}}{{{:02X}}}{{{ems}}}", c as u32 >> 8, c as u32 & 0xff)
            }
        };
    }
    out
}

fn style_name(kept_by: KeptBy) -> &'static str {
    match kept_by {
        KeptBy::Every => "every",
        KeptBy::Some => "some",
        KeptBy::None => "none",
    }
}
