//! `graph`.

use std::fmt::Display;
use std::io;

use serde::Serialize;

use crate::answer::Marks;
use crate::diagnostic::{Diagnostic, Result};
use crate::engine::core::Core;
use crate::record::{Citation, Cluster, Fact, Graph, KeptBy};
use crate::render::sheet::Cell::{Count, Empty, Text};
use crate::render::sheet::{Emit, names};
use crate::render::text::outline::write_graph;
use crate::render::text::page::Page;
use crate::render::{Outcome, picture, words};
use crate::syntax::ast::{Atom, Family, View, World};

/// Conflicts and priorities name facts by their position in `facts`.
impl Serialize for Graph {
    fn serialize<S: serde::Serializer>(&self, out: S) -> std::result::Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Node<'a> {
            #[serde(flatten)]
            fact: &'a Fact,
            #[serde(skip_serializing_if = "Option::is_none")]
            kept_by: Option<KeptBy>,
            #[serde(skip_serializing_if = "Option::is_none")]
            kept: Option<bool>,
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
            #[serde(skip_serializing_if = "<[_]>::is_empty")]
            clusters: &'a [Cluster],
            #[serde(skip_serializing_if = "Option::is_none")]
            focus: Option<usize>,
            untouched: usize,
            too_large: bool,
            fact_count: usize,
        }
        Fields {
            prefer: self.prefer,
            facts: self
                .facts
                .iter()
                .map(|&(ref fact, kept_by)| match self.is_of_one_set {
                    true => Node { fact, kept_by: None, kept: Some(kept_by == Some(KeptBy::Every)) },
                    false => Node { fact, kept_by, kept: None },
                })
                .collect(),
            clusters: &self.clusters,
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
    pub fn picture(&mut self, focus: Option<&Atom>, view: &View) -> Result<Graph> {
        let prepared = self.checked(&[])?;
        let facts = focus.map(|atom| self.named_facts(&prepared, std::slice::from_ref(atom))).transpose()?;
        let prefer = self.state.prefer;
        let ranked = self.ranked(&prepared)?;
        let space;
        let absent;
        let marks = match view {
            View::Plain => Marks::Nothing,
            View::Family => {
                space = self.preferred(&prepared, prefer)?.space;
                Marks::Family(&space)
            }
            View::In(world) => {
                absent = self.absent_from(world, &prepared, &Vec::from_iter(0..prepared.stored.len()))?;
                Marks::Without(&absent)
            }
        };
        let reporter = self.reporter(&prepared, &ranked.graph, &ranked.priority);
        let picture = reporter.picture(prefer, marks, facts.as_deref())?;
        if let (View::In(World::Listed { .. }), Marks::Without(absent), None) =
            (view, marks, &picture.too_large)
        {
            let kept: Vec<bool> =
                ranked.graph.facts.iter().map(|fact| absent.binary_search(fact).is_err()).collect();
            if reporter.check(&kept)?.passed() < 2 {
                self.remarks.repeat(
                    Diagnostic::warning("these facts are no repair")
                        .help("`check` with the same facts says why"),
                );
            }
        }
        Ok(picture)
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
            part(
                "fact",
                node + 1,
                node,
                &kept_by.map(|kept_by| words::standing(self, kept_by)).unwrap_or_default(),
            )?;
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

    fn graph(&self) -> Option<&Graph> {
        Some(self)
    }

    fn own_extensions(&self) -> &'static str {
        ", or for a picture in .svg, .dot or .html"
    }
}
