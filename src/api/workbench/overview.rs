//! The graph of the program as it stands, its repairs, and the winnow loop on it.

use serde::Serialize;

use super::shown::{Line, Picture, lines, segments};
use crate::diagnostic::Result;
use crate::engine::{Comparison, Core, with_stack};
use crate::record::{Fact, Judged, Step};
use crate::render::escape::visible;
use crate::render::text::repairs::decision;
use crate::render::text::verdicts::evidence;
use crate::render::words;
use crate::syntax::ast::{Family, View};

#[derive(Serialize)]
pub struct Overview {
    picture: Option<Picture>,
    /// How many repairs there are, or why there is no picture.
    summary: String,
    repairs: Vec<Repair>,
}

/// Facts go by their positions in the picture.
#[derive(Serialize)]
struct Repair {
    verdict: &'static str,
    /// Whether it is in the family in force.
    preferred: bool,
    removed: Vec<usize>,
    leaving: Vec<usize>,
    entering: Vec<usize>,
    stuck: Vec<usize>,
    evidence: Vec<Line>,
}

pub fn overview(core: &mut Core) -> Result<Overview> {
    let graph = with_stack(|| core.picture(None, &View::Family))?;
    let Some(picture) = Picture::of(&graph) else {
        let sentences = |(problem, advice): (String, String)| {
            format!("{}. {}", words::capitalised(&problem), words::capitalised(&advice))
        };
        let summary =
            words::too_large(&graph).map_or("No conflicts: the database is consistent.".into(), sentences);
        return Ok(Overview { picture: None, summary, repairs: vec![] });
    };
    let Comparison { repairs, complete, .. } = with_stack(|| core.compare(None, false))?;
    let positions = |facts: &[Fact]| {
        (0..graph.facts.len()).filter(|&node| facts.contains(&graph.facts[node].0)).collect()
    };
    let family = core.prefer();
    let shown = |Judged { repair, check, .. }: &Judged| {
        let [leaving, entering, stuck] = check.leaving_entering_stuck().map(positions);
        let spell = |(claim, items): (String, Vec<String>)| {
            [claim].into_iter().chain(items.into_iter().map(|item| format!("  {item}")))
        };
        Repair {
            verdict: words::rank(check),
            preferred: family == Family::None || words::belongs(check, family as usize - 1),
            removed: positions(&repair.removed),
            leaving,
            entering,
            stuck,
            evidence: evidence(check)
                .into_iter()
                .flat_map(spell)
                .map(|line| segments(&visible(&line), ""))
                .collect(),
        }
    };
    Ok(Overview {
        picture: Some(picture),
        summary: words::comparison(&repairs, complete),
        repairs: repairs.iter().map(shown).collect(),
    })
}

#[derive(Serialize)]
pub struct Walked {
    winnow: Vec<String>,
    kept: Vec<String>,
    dropped: Vec<String>,
    steps: Vec<Line>,
}

/// The loop after these choices, each a position in the winnow of its time.
pub fn walk(core: &mut Core, choices: &[usize]) -> Result<Walked> {
    let mut stepper = core.stepper()?;
    let mut steps = vec![];
    for &choice in choices {
        steps.extend((choice < stepper.winnow().len()).then(|| stepper.take(choice)));
    }
    let taken = |kept: bool| {
        let choices = steps.iter().filter_map(|step| {
            if let Step::Keep(take) | Step::Drop(take) = step { Some(&take.choice) } else { None }
        });
        choices.filter(|choice| choice.kept == kept).map(|choice| choice.fact.to_string()).collect()
    };
    Ok(Walked {
        winnow: stepper.winnow().iter().map(Fact::to_string).collect(),
        kept: taken(true),
        dropped: taken(false),
        steps: lines(|page| steps.iter().try_for_each(|step| decision(page, "", step))),
    })
}
