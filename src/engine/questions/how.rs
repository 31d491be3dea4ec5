//! `how to get`.

use std::io::{self, Write};

use serde::Serialize;

use crate::answer::Wanted;
use crate::answer::pairs_to_add;
use crate::diagnostic::{Diagnostic, Result, counted};
use crate::engine::core::Core;
use crate::record::Fact;
use crate::render::escape::visible;
use crate::render::sheet::Cell::{Empty, Flag, Text};
use crate::render::sheet::Emit;
use crate::render::text::page::Page;
use crate::render::{Outcome, words};
use crate::syntax::ast::{Family, Formula};

#[derive(Debug, Serialize)]
pub struct How {
    prefer: Family,
    reachable: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pairs: Option<Vec<NewPair>>,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
struct NewPair {
    better: Fact,
    worse: Fact,
}

impl Core {
    pub fn how_to_get(&mut self, formula: &Formula) -> Result<How> {
        let (prepared, query) = self.check_closed(formula, "how to get")?;
        let prefer = self.state.prefer;
        if !prefer.criterion().heeds_priority {
            let error =
                Diagnostic::error("under `prefer none` the priority is ignored, so no pairs could help");
            return Err(error.help("first choose `prefer pareto.`, `global` or `completion`").into());
        }
        let found = self.lineage(&prepared, &query.clause, Wanted::Rows)?;
        let pairs = self
            .control
            .phase("solving", || pairs_to_add(&found.space, &found.circuit, found.truth(), &self.control))?;
        let pair = |facts: [crate::conflict::FactId; 2]| {
            let [better, worse] =
                facts.map(|fact| fact.resolve(&prepared.program, &prepared.stored, &self.pool));
            NewPair { better, worse }
        };
        let mut pairs: Option<Vec<NewPair>> = pairs.map(|pairs| pairs.into_iter().map(pair).collect());
        pairs.iter_mut().for_each(|pairs| pairs.sort());
        Ok(How { prefer, reachable: pairs.is_some(), pairs })
    }
}

impl How {
    /// All of it can be pasted.
    fn script(&self) -> impl Iterator<Item = String> {
        let repair = words::repair(self.prefer);
        let heading = match self.pairs.as_deref() {
            None => "% No further priority makes it true: it holds in no completion-optimal repair.".into(),
            Some([]) => format!("% It holds in every {repair} already."),
            Some(pairs) => {
                format!("% With {} more, it holds in every {repair}:", counted(pairs.len(), "pair"))
            }
        };
        let statement = |(at, NewPair { better, worse }): (usize, &NewPair)| {
            format!("{}priority {better} > {worse}.", if at == 0 { "otherwise " } else { "" })
        };
        [heading].into_iter().chain(self.pairs.iter().flatten().enumerate().map(statement))
    }
}

impl Outcome for How {
    fn kind(&self) -> &'static str {
        "how"
    }

    fn text(&self, page: &mut Page) -> io::Result<()> {
        self.script().try_for_each(|line| writeln!(page.out, "{}", visible(&line)))
    }

    fn columns(&self) -> Vec<&str> {
        vec!["reachable", "better", "worse"]
    }

    fn rows(&self, emit: Emit) -> io::Result<()> {
        match self.pairs.as_deref() {
            None | Some([]) => emit(&[Flag(self.reachable), Empty, Empty]),
            Some(pairs) => {
                pairs.iter().try_for_each(|pair| emit(&[Flag(true), Text(&pair.better), Text(&pair.worse)]))
            }
        }
    }

    fn own_file(&self, extension: &str) -> Option<Result<String>> {
        (extension == "rules").then(|| Ok(self.script().map(|line| line + "\n").collect()))
    }
}
