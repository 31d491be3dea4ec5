//! The prioritized conflict hypergraph as a picture: a diagram, placed, then written in a format.

mod arrange;
mod diagram;
mod dot;
mod drawing;
mod frames;
mod geometry;
mod html;
mod layers;
mod route;
mod svg;
mod tikz;

use crate::diagnostic::{Diagnostic, Result};
use crate::record::Graph;
use crate::render::words;
use drawing::Drawing;

pub use html::report as comparison_page;
pub use svg::escaped as markup_text;

/// `None` if the extension names no kind of picture.
pub fn draw(graph: &Graph, extension: &str) -> Option<Result<String>> {
    let write: fn(&Graph) -> String = match extension {
        "svg" => |graph| svg::svg(&Drawing::new(graph)),
        "tex" => |graph| tikz::tikz(&Drawing::new(graph)),
        "dot" => dot::dot,
        "html" => html::graph_page,
        _ => return None,
    };
    Some(match words::too_large(graph) {
        Some((problem, advice)) => Err(Diagnostic::limit(problem).help(advice).into()),
        None => Ok(write(graph)),
    })
}
