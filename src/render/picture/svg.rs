//! A drawing as SVG. It has a white ground of its own, so that it reads on a dark page too.

use std::fmt::{self, Display, Formatter};

use super::diagram::{INK, LINE_INK, Line, Node, Shape, colors};
use super::drawing::{CAPTION_SIZE, Drawing, FONT_SIZE, HALO, ROUNDING, Stroke, label_lines};
use super::geometry::{Point, Rect};
use crate::record::KeptBy;
use crate::render::escape::visible;

const FONTS: &str = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
/// From the middle of a line of text down to its baseline, over the font's size.
const BASELINE: f64 = 0.35;

pub fn svg(drawing: &Drawing) -> String {
    fmt::from_fn(|out| write(drawing, out)).to_string()
}

/// Text for an XML or HTML element or attribute.
pub fn escaped(text: impl Display) -> String {
    let text = text.to_string();
    visible(&text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn write(drawing: &Drawing, out: &mut Formatter) -> fmt::Result {
    let width = drawing.size.x.ceil();
    let height = drawing.size.y.ceil();
    writeln!(
        out,
        r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="Prioritized conflict graph" font-family="{FONTS}" font-size="{FONT_SIZE}" fill="#{INK}">"##
    )?;
    writeln!(out, r##"<rect width="{width}" height="{height}" rx="8" fill="#ffffff"/>"##)?;
    for (rect, title) in &drawing.frames {
        let Point { x, y } = rect.low();
        let Point { x: width, y: height } = rect.size;
        write!(
            out,
            r##"<g class="frame"><rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="8" fill="#f2f4f7" stroke="#{LINE_INK}" stroke-width="1.4"/>"##
        )?;
        captions(title, out)?;
        writeln!(out, "</g>")?;
    }
    drawing.strokes.iter().try_for_each(|one| stroke(one, out))?;
    for (number, (one, rect)) in drawing.nodes.iter().enumerate() {
        match number < drawing.legend_start {
            true => write!(
                out,
                r#"<g class="node" data-node="{number}"><title>{}</title>"#,
                escaped(&one.tooltip)
            )?,
            false => write!(out, r#"<g class="legend">"#)?,
        }
        node(one, rect, out)?;
        writeln!(out, "</g>")?;
    }
    captions(&drawing.captions, out)?;
    writeln!(out, "</svg>")
}

fn captions(captions: &[(Point, String)], out: &mut Formatter) -> fmt::Result {
    captions.iter().try_for_each(|(at, text)| {
        let x = at.x;
        let y = at.y + BASELINE * CAPTION_SIZE;
        writeln!(out, r#"<text x="{x:.1}" y="{y:.1}" font-size="{CAPTION_SIZE}">{}</text>"#, escaped(text))
    })
}

fn xy(point: Point) -> String {
    format!("{:.1},{:.1}", point.x, point.y)
}

fn stroke(stroke: &Stroke, out: &mut Formatter) -> fmt::Result {
    match stroke.ends {
        Some((from, to)) => write!(
            out,
            r#"<g class="edge" data-ends="{from} {to}"><title>{}</title>"#,
            escaped(&stroke.tooltip)
        )?,
        None => write!(out, r#"<g class="legend">"#)?,
    }
    write!(out, r#"<path d="M{}"#, xy(stroke.start))?;
    for bend in &stroke.bends {
        write!(
            out,
            " L{} C{} {} {}",
            xy(bend.start),
            xy(bend.controls[0]),
            xy(bend.controls[1]),
            xy(bend.end)
        )?;
    }
    let ink = if stroke.line == Line::Conflict { LINE_INK } else { INK };
    let pen = match stroke.line {
        Line::Spoke => r#"stroke-width="2.6" stroke-linecap="round" stroke-dasharray="0.1 5.5""#,
        Line::IndirectPriority => r#"stroke-width="1.4" stroke-dasharray="5 3""#,
        Line::Conflict | Line::Priority => r#"stroke-width="1.4""#,
    };
    write!(out, r##" L{}" fill="none" stroke="#{ink}" {pen}/>"##, xy(stroke.end))?;
    if let Some(corners) = stroke.arrowhead {
        write!(out, r#"<polygon points="{}"/>"#, corners.map(xy).join(" "))?;
    }
    writeln!(out, "</g>")
}

fn node(node: &Node, rect: &Rect, out: &mut Formatter) -> fmt::Result {
    let kept_by = match node.shape {
        Shape::Fact(kept_by) => kept_by,
        Shape::Junction => return write!(out, r#"<polygon points="{}"/>"#, rect.diamond().map(xy).join(" ")),
        Shape::Cross => {
            let [a, b, c, d] = rect.cross().map(xy);
            let Point { x, y } = rect.center;
            let radius = rect.size.x / 2.0;
            write!(
                out,
                r##"<circle cx="{x:.1}" cy="{y:.1}" r="{radius}" fill="#ffffff" stroke="#{INK}" stroke-width="1.4"/>"##
            )?;
            return write!(out, r##"<path d="M{a} L{b} M{c} L{d}" stroke="#{INK}" stroke-width="1.4"/>"##);
        }
    };
    let (ink, fill) = colors(kept_by);
    let (rounding, pen) = match kept_by {
        None => (4.0, r#"stroke-width="1.4""#),
        Some(KeptBy::Every) => (0.0, r#"stroke-width="2.4""#),
        Some(KeptBy::Some) => (ROUNDING.min(rect.size.y / 2.0), r#"stroke-width="1.4""#),
        Some(KeptBy::None) => (0.0, r#"stroke-width="1.4" stroke-dasharray="4 3""#),
    };
    let mut outline = |rect: Rect, fill: &str| {
        let Point { x, y } = rect.low();
        let Point { x: width, y: height } = rect.size;
        write!(
            out,
            r##"<rect x="{x:.1}" y="{y:.1}" width="{width:.1}" height="{height:.1}" rx="{rounding}" fill="{fill}" stroke="#{ink}" {pen}/>"##
        )
    };
    outline(*rect, &format!("#{fill}"))?;
    if node.focus {
        outline(rect.grown(-HALO), "none")?;
    }
    let weight = if node.focus { r#" font-weight="bold""# } else { "" };
    label_lines(node, rect).try_for_each(|(at, text)| {
        let x = at.x;
        let y = at.y + BASELINE * FONT_SIZE;
        write!(
            out,
            r#"<text x="{x:.1}" y="{y:.1}" text-anchor="middle" xml:space="preserve"{weight}>{}</text>"#,
            escaped(text)
        )
    })
}
