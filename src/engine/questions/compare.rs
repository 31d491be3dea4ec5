//! `compare`.

use std::io;

use serde::Serialize;

use crate::answer::Marks;
use crate::diagnostic::Result;
use crate::engine::core::Core;
use crate::engine::facts::LISTED_BY_DEFAULT;
use crate::record::{Check, Families, Graph, Judged};
use crate::render::escape::visible;
use crate::render::sheet::Cell::{Count, Flag};
use crate::render::sheet::{Emit, removed};
use crate::render::text::page::Page;
use crate::render::text::repairs::{Listing, exchange, more_exist, numbered};
use crate::render::text::table::{Align, Table};
use crate::render::{Exhibit, Outcome, Tone, picture, words};
use crate::repair::list;
use crate::store::Set;
use crate::syntax::ast::Family;

#[derive(Debug, Serialize)]
pub struct Comparison {
    pub repairs: Vec<Judged>,
    pub complete: bool,
    /// Given only where the result is bound for an HTML page.
    #[serde(skip)]
    graph: Option<Graph>,
}

impl Core {
    pub fn compare(&mut self, most: Option<usize>, with_graph: bool) -> Result<Comparison> {
        let prepared = self.checked(&[])?;
        let all = self.preferred(&prepared, Family::None)?;
        let preferred = self.preferred(&prepared, self.state.prefer)?;
        let most = most.unwrap_or(LISTED_BY_DEFAULT);
        let mut found = vec![];
        let mut seen = Set::default();
        // Where not all can be shown, the best ones matter most.
        let complete = list(&all.space, most, &self.control, |_| Ok(()))?;
        for family in Family::ALL.into_iter().rev().filter(|&family| !complete || family == Family::None) {
            if found.len() < most {
                list(&self.preferred(&prepared, family)?.space, most, &self.control, |kept| {
                    found.extend((found.len() < most && seen.insert(kept.to_vec())).then(|| kept.to_vec()));
                    self.control.check_rows(found.len().saturating_mul(1 + kept.len()), "the list of repairs")
                })?;
            }
        }
        let reporter = self.reporter(&prepared, &all.ranked.graph, &all.ranked.priority);
        let judge = |kept: &Vec<bool>| {
            let check = reporter.check(kept)?;
            Ok(Judged { repair: reporter.repair(kept), families: check.families(), check })
        };
        let mut repairs = found.iter().map(judge).collect::<Result<Vec<_>>>()?;
        repairs.sort_by(|a, b| {
            (b.check.passed(), &a.repair.removed).cmp(&(a.check.passed(), &b.repair.removed))
        });
        let graph = with_graph
            .then(|| reporter.picture(self.state.prefer, Marks::Family(&preferred.space), None))
            .transpose()?;
        Ok(Comparison { repairs, complete, graph })
    }
}

impl Outcome for Comparison {
    fn kind(&self) -> &'static str {
        "compare"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        let &Comparison { ref repairs, complete, .. } = self;
        if repairs.is_empty() {
            return more_exist(page, "compare", 0);
        }
        let listing = Listing::new(page, &repairs.iter().map(|judged| &judged.repair).collect::<Vec<_>>());
        listing.write_common(page)?;
        let belongs = |row: usize, family: usize| words::belongs(&repairs[row].check, family);
        let cell = |row: usize, column: usize, out: &mut String| {
            let (text, tone) = match column {
                0 => ((row + 1).to_string(), Tone::Plain),
                1 => (visible(&listing.sets[row]).into_owned(), Tone::Plain),
                _ if belongs(row, column - 2) => ("yes".into(), Tone::Good),
                _ => ("no".into(), Tone::Quiet),
            };
            *out += &text;
            tone
        };
        let mut columns = vec![("#", Align::Number), (listing.verb, Align::Wrapped)];
        columns.extend(words::VERDICTS[words::FIRST_FAMILY..].iter().map(|&family| (family, Align::Left)));
        Table { columns, len: repairs.len(), cell: &cell }.write(page)?;
        page.say(0, words::comparison(repairs, complete))?;
        for (position, Judged { check, .. }) in repairs.iter().enumerate() {
            let shortfall = match check {
                Check::Repair(swap) => format!("Not Pareto-optimal: swap {}.", exchange(page, swap)),
                Check::Pareto(swap) => format!("Not globally optimal: swap {}.", exchange(page, swap)),
                Check::Global { stuck, .. } => {
                    let stuck = page.set(stuck, stuck.len());
                    format!(
                        "Not completion-optimal: the winnow comes down to {stuck}, and one of these must be kept."
                    )
                }
                _ => continue,
            };
            page.led(2, (Tone::Quiet, &numbered(position, repairs.len())), shortfall)?;
        }
        if complete { Ok(()) } else { more_exist(page, "compare", repairs.len()) }
    }

    fn exhibit(&self) -> io::Result<Exhibit> {
        let mut exhibit = Exhibit::of_repairs(self.repairs.iter().map(|judged| &judged.repair));
        for (family, name) in ["Pareto", "global", "completion"].into_iter().enumerate() {
            exhibit.columns.push((name.into(), false));
            for (row, judged) in exhibit.rows.iter_mut().zip(&self.repairs) {
                row.push(words::yes_or_no(words::belongs(&judged.check, family)).into());
            }
        }
        if !self.complete {
            exhibit.rows.push(["...", "there are more", "", "", ""].map(String::from).into());
        }
        Ok(exhibit)
    }

    fn columns(&self) -> Vec<&str> {
        vec!["repair", "pareto", "global", "completion", "removed"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        (1..).zip(&self.repairs).try_for_each(|(number, judged)| {
            let Families { pareto, global, completion } = judged.families;
            removed(&judged.repair).try_for_each(|fact| {
                emit(&[Count(number), Flag(pareto), Flag(global), Flag(completion), fact])
            })
        })
    }

    fn own_file(&self, extension: &str) -> Option<Result<String>> {
        (extension == "html")
            .then(|| Ok(picture::comparison_page(&self.repairs, self.complete, self.graph.as_ref())))
    }

    fn own_extensions(&self) -> &'static str {
        ", or for a page in .html"
    }
}
