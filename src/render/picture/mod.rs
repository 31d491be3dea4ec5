//! The prioritized conflict hypergraph as a picture: a diagram, placed, then written in a format.

mod diagram;
mod dot;
mod drawing;
mod geometry;
mod html;
mod layers;
mod route;
mod svg;
mod tikz;

use super::words;
use crate::diagnostic::{Diagnostic, Result};
use crate::outcome::{Graph, Outcome};
use drawing::Drawing;

/// `None` if the outcome has no picture in the format that the extension names.
pub fn picture(outcome: &Outcome, extension: &str) -> Option<Result<String>> {
    match (outcome, extension) {
        (Outcome::Graph(graph), _) => {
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
        (Outcome::Compare { repairs, complete, graph }, "html") => {
            Some(Ok(html::report(repairs, *complete, graph.as_ref())))
        }
        _ => None,
    }
}
