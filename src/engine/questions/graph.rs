//! `graph`.

use std::fmt::Display;
use std::io;

use serde::Serialize;

use crate::diagnostic::Result;
use crate::engine::core::Core;
use crate::record::{Citation, Fact, Graph, KeptBy};
use crate::render::sheet::Cell::{Count, Empty, Text};
use crate::render::sheet::{Emit, names};
use crate::render::text::outline::write_graph;
use crate::render::text::page::Page;
use crate::render::{Outcome, picture, words};
use crate::syntax::ast::{Atom, Family};

/// Conflicts and priorities name facts by their position in `facts`.
impl Serialize for Graph {
    fn serialize<S: serde::Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Node<'a> {
            #[serde(flatten)]
            fact: &'a Fact,
            kept_by: KeptBy,
        }
        #[derive(Serialize)]
        struct Edge<'a> {
            facts: &'a [usize],
            constraints: &'a [Citation],
        }
        #[derive(Serialize)]
        struct Arrow<'a> {
            better: usize,
            worse: usize,
            rule: &'a Citation,
        }
        #[derive(Serialize)]
        struct Fields<'a> {
            prefer: Family,
            facts: Vec<Node<'a>>,
            conflicts: Vec<Edge<'a>>,
            priorities: Vec<Arrow<'a>>,
            #[serde(skip_serializing_if = "Option::is_none")]
            focus: Option<usize>,
            untouched: usize,
            too_large: bool,
            fact_count: usize,
        }
        Fields {
            prefer: self.prefer,
            facts: self.facts.iter().map(|&(ref fact, kept_by)| Node { fact, kept_by }).collect(),
            conflicts: self
                .conflicts
                .iter()
                .map(|(facts, constraints)| Edge { facts, constraints })
                .collect(),
            priorities: self
                .priorities
                .iter()
                .map(|&(better, worse, ref rule)| Arrow { better, worse, rule })
                .collect(),
            focus: self.focus,
            untouched: self.untouched,
            too_large: self.too_large.is_some(),
            fact_count: self.too_large.as_ref().map_or(self.facts.len(), |too_large| too_large.facts),
        }
        .serialize(out)
    }
}

impl Core {
    pub fn picture(&mut self, focus: Option<&Atom>) -> Result<Graph> {
        let prepared = self.checked(&[])?;
        let facts = focus.map(|atom| self.named_facts(&prepared, std::slice::from_ref(atom))).transpose()?;
        let preferred = self.preferred(&prepared, self.state.prefer)?;
        let reporter = self.reporter(&prepared, &preferred.ranked.graph, &preferred.ranked.priority);
        reporter.picture(&preferred.space, facts.as_deref())
    }
}

impl Outcome for Graph {
    fn kind(&self) -> &'static str {
        "graph"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        write_graph(page, self)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["part", "number", "fact", "detail"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        if let Some((problem, _)) = words::too_large(self) {
            return emit(&[Text(&"too_large"), Empty, Empty, Text(&problem)]);
        }
        let mut part = |part: &str, number: usize, node: usize, detail: &dyn Display| {
            emit(&[Text(&part), Count(number), Text(&self.facts[node].0), Text(detail)])
        };
        for (node, (_, kept_by)) in self.facts.iter().enumerate() {
            part("fact", node + 1, node, &words::kept_by_phrase(*kept_by, self.prefer))?;
        }
        for (number, (members, constraints)) in (1..).zip(&self.conflicts) {
            members.iter().try_for_each(|&node| part("conflict", number, node, &names(constraints)))?;
        }
        (1..).zip(&self.priorities).try_for_each(|(number, (better, worse, rule))| {
            part("better", number, *better, &rule.name)?;
            part("worse", number, *worse, &rule.name)
        })
    }

    fn own_file(&self, extension: &str) -> Option<Result<String>> {
        picture::draw(self, extension)
    }

    fn own_extensions(&self) -> &'static str {
        ", or for a picture in .svg, .dot, .tex or .html"
    }
}
