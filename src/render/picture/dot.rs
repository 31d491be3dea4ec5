//! A diagram in Graphviz's language, which leaves the layout to whoever reads it.

use std::fmt::{self, Formatter};

use super::diagram::{Diagram, INK, LINE_INK, Line, Sample, Shape, colors};
use super::layers::downwards;
use crate::record::{Graph, KeptBy};
use crate::render::escape::visible;

/// How many facts of a cluster stand side by side.
const ROW_LENGTH: usize = 5;

pub fn dot(graph: &Graph) -> String {
    let diagram = Diagram::new(graph);
    fmt::from_fn(|out| write(&diagram, out)).to_string()
}

fn write(diagram: &Diagram, out: &mut Formatter) -> fmt::Result {
    writeln!(out, "digraph conflicts {{")?;
    writeln!(out, r#"  graph [fontname="monospace", fontsize=10, pad=0.2, nodesep=0.35];"#)?;
    writeln!(
        out,
        r##"  node [fontname="monospace", fontsize=11, height=0.35, margin="0.14,0.08", color="#{INK}"];"##
    )?;
    writeln!(out, r##"  edge [color="#{INK}", arrowsize=0.8];"##)?;
    for (number, node) in diagram.nodes.iter().enumerate() {
        let label = node.lines.iter().map(|line| escaped(line)).collect::<Vec<_>>().join("\\n");
        let focus = if node.focus { ", peripheries=2" } else { "" };
        writeln!(
            out,
            r#"  n{number} [label="{label}", tooltip="{}", {}{focus}];"#,
            escaped(&node.tooltip),
            shape(node.shape)
        )?;
    }
    for (number, frame) in diagram.frames.iter().enumerate() {
        let title = frame.title.iter().map(|line| escaped(line) + "\\l").collect::<String>();
        writeln!(
            out,
            r##"  subgraph cluster_{number} {{ label="{title}"; labelloc=t; style="filled,rounded"; fillcolor="#f2f4f7"; color="#{LINE_INK}";"##
        )?;
        // Unseen edges fold the facts into rows, as a cluster has no others to hold it together.
        let is_loose = diagram
            .edges
            .iter()
            .all(|edge| !frame.nodes.contains(&edge.from) || !frame.nodes.contains(&edge.to));
        for (position, node) in frame.nodes.iter().enumerate() {
            match frame.nodes.get(position + ROW_LENGTH).filter(|_| is_loose) {
                Some(below) => writeln!(out, "    n{node} -> n{below} [style=invis];")?,
                None => writeln!(out, "    n{node};")?,
            }
        }
        writeln!(out, "  }}")?;
    }
    for (edge, (top, bottom)) in diagram.edges.iter().zip(downwards(diagram.nodes.len(), &diagram.links())) {
        writeln!(out, r#"  n{top} -> n{bottom} [tooltip="{}"{}];"#, escaped(&edge.tooltip), line(edge.line))?;
    }
    legend(diagram, out)?;
    writeln!(out, "}}")
}

/// The legend is the graph's label, so that it adds no node or edge for other tools to find.
fn legend(diagram: &Diagram, out: &mut Formatter) -> fmt::Result {
    writeln!(out, r#"  label=<<table border="0" cellspacing="4"><tr><td colspan="2"> </td></tr>"#)?;
    for (sample, text) in &diagram.legend {
        let symbol = match *sample {
            Sample::Node(Shape::Fact(kept_by)) => {
                let (ink, fill) = colors(kept_by);
                let pen = match kept_by {
                    Some(KeptBy::Every) => r#"border="2""#,
                    Some(KeptBy::Some) | None => r#"border="1" style="rounded""#,
                    Some(KeptBy::None) => r#"border="1" style="dashed""#,
                };
                format!(
                    r##"<table {pen} color="#{ink}" bgcolor="#{fill}" cellborder="0" cellpadding="0"><tr><td width="24"> </td></tr></table>"##
                )
            }
            Sample::Node(Shape::Junction) => "◆".into(),
            Sample::Node(Shape::Cross) => "⊗".into(),
            Sample::Edge(Line::Conflict) => "────".into(),
            Sample::Edge(Line::Spoke) => "····".into(),
            Sample::Edge(Line::Priority) => "───▶".into(),
            Sample::Edge(Line::IndirectPriority) => "╌╌╌▶".into(),
        };
        writeln!(out, r#"    <tr><td>{symbol}</td><td align="left">{text}</td></tr>"#)?;
    }
    if let Some(remark) = &diagram.remark {
        writeln!(out, r#"    <tr><td colspan="2" align="left">{remark}</td></tr>"#)?;
    }
    writeln!(out, "  </table>>;")
}

fn shape(shape: Shape) -> String {
    match shape {
        Shape::Fact(kept_by) => {
            let (ink, fill) = colors(kept_by);
            let pen = match kept_by {
                Some(KeptBy::Every) => r#"style="filled", penwidth=2.2"#,
                Some(KeptBy::Some) | None => r#"style="filled,rounded""#,
                Some(KeptBy::None) => r#"style="filled,dashed""#,
            };
            format!(r##"shape=box, {pen}, color="#{ink}", fillcolor="#{fill}""##)
        }
        Shape::Junction => "shape=diamond, style=filled, width=0.18, height=0.18, fixedsize=true".into(),
        Shape::Cross => r#"shape=circle, label="×", width=0.18, height=0.18, fixedsize=shape"#.into(),
    }
}

fn line(line: Line) -> String {
    match line {
        Line::Conflict => format!(r##", dir=none, color="#{LINE_INK}""##),
        Line::Spoke => ", dir=none, style=dotted, penwidth=2".into(),
        Line::Priority => ", weight=3".into(),
        Line::IndirectPriority => ", style=dashed".into(),
    }
}

/// Graphviz reads entities in a quoted string, and backslash sequences such as `\N`.
fn escaped(text: &str) -> String {
    visible(text).replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}
