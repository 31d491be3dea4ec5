//! Which lineages no preferred repair makes true: by the cheapest means that decides each.

use super::choose::Chooser;
use super::narrow::Narrower;
use crate::control::{Control, Meter};
use crate::diagnostic::Result;
use crate::eval::{Circuit, Node, Tag, Valuation};
use crate::measure::{Items, Pieces, TruthTable};
use crate::parallel;
use crate::repair::{Probe, Search, Space, can_start_with, sample};
use crate::shortcuts::Shortcut;
use crate::syntax::ast::Family;

/// The steps that a question's rows share when they try the cases of lone clusters, and the least for one.
const CHOOSER_STEPS: (usize, usize) = (20_000_000, 2_000);
/// One search costs about as much as sampling this many facts.
const FACTS_PER_SEARCH: usize = 200;
/// A sample adds up every threshold anew.
const MOST_SAMPLED_TERMS: usize = 100_000;
const ROWS_PER_TASK: usize = 64;
/// Recursive rows are decided in about this many rounds.
const ROUNDS: usize = 40;

/// `open` is sorted, and so is the result.
pub fn impossible(pieces: &Pieces, circuit: &Circuit, mut open: Vec<Tag>) -> Result<Vec<Tag>> {
    let Pieces { space, control, .. } = *pieces;
    let mut decider = Decider { pieces, space, circuit, control, impossible: vec![], rounds: None };
    open.retain(|tag| !circuit.possible.contains(tag));

    if space.choices.len() > 0 {
        decider.in_turns(&mut open, Decider::choose)?;
    }
    if circuit.recursions.is_empty() && space.criterion().is_pareto_test_enough() {
        decider.probe(&mut open, None, None)?;
    }
    decider.sample(&mut open)?;
    control.record_size("searches", open.len());

    let needs_completion =
        !space.criterion().is_pareto_test_enough() && open.len() * FACTS_PER_SEARCH > space.graph.len();
    let own = (needs_completion && !space.criterion().takes_turns)
        .then(|| space.in_family(Family::Completion, control))
        .transpose()?;
    let completion = needs_completion.then(|| own.as_ref().unwrap_or(space));
    if circuit.recursions.is_empty() && completion.is_some() {
        decider.probe(&mut open, None, completion)?;
    }

    let bounds = Bounds::new(space, open.len(), control)?;
    let in_rounds = !circuit.recursions.is_empty() && space.shortcuts.has(Shortcut::DirectDerivations);
    decider.in_turns(&mut open, |decider, open| match in_rounds && !open.is_empty() {
        true => decider.search_in_rounds(open, bounds.as_ref(), completion),
        false => decider.search(open, bounds.as_ref(), None),
    })?;
    debug_assert!(open.is_empty(), "a search decides every row");

    decider.impossible.sort_unstable();
    Ok(decider.impossible)
}

/// Each method takes out of `open` what it decides, also if it fails half-way.
struct Decider<'a> {
    pieces: &'a Pieces<'a>,
    space: &'a Space,
    circuit: &'a Circuit,
    control: &'a Control,
    impossible: Vec<Tag>,
    /// The usual size of a round of recursive rows, and that of the next. They outlast a turn.
    rounds: Option<[usize; 2]>,
}

/// The open rows, and the method that takes turns with listing on them.
struct Rows<'d, 'a, M> {
    decider: &'d mut Decider<'a>,
    open: &'d mut Vec<Tag>,
    method: M,
}

impl<'a, M: FnMut(&mut Decider<'a>, &mut Vec<Tag>) -> Result<()>> Items for Rows<'_, 'a, M> {
    type Item = Tag;

    fn open(&mut self) -> &mut Vec<Tag> {
        self.open
    }

    fn lineages(&self, tag: Tag) -> impl Iterator<Item = Tag> {
        std::iter::once(tag)
    }

    fn answer_cleverly(&mut self) -> Result<()> {
        (self.method)(self.decider, self.open)
    }

    fn answer_from(&mut self, tag: Tag, table: &TruthTable) -> Result<()> {
        self.decider.impossible.extend(table.models(tag).next().is_none().then_some(tag));
        Ok(())
    }
}

impl Decider<'_> {
    fn in_turns(
        &mut self,
        open: &mut Vec<Tag>,
        method: impl FnMut(&mut Self, &mut Vec<Tag>) -> Result<()>,
    ) -> Result<()> {
        let Decider { pieces, circuit, .. } = *self;
        pieces.in_turns(circuit, &mut Rows { decider: self, open, method })
    }

    fn choose(&mut self, open: &mut Vec<Tag>) -> Result<()> {
        let mut chooser = Chooser::new(self.space, self.circuit, self.control);
        let steps = (CHOOSER_STEPS.0 / open.len().max(1)).max(CHOOSER_STEPS.1);
        let mut status = Ok(());
        open.retain(|&tag| {
            if status.is_err() {
                return true;
            }
            let possible = chooser.is_possible(tag, steps);
            status = self.control.check_turn();
            possible.map(|possible| self.impossible.extend((!possible).then_some(tag))).is_err()
        });
        status
    }

    /// What Pareto rules out is ruled out. Its witnesses serve the narrower families if the loop of `completion` can start with them.
    fn probe(
        &mut self,
        open: &mut Vec<Tag>,
        best: Option<&Valuation>,
        completion: Option<&Space>,
    ) -> Result<()> {
        let Decider { space, circuit, control, .. } = *self;
        let pays = open.len() * FACTS_PER_SEARCH > space.graph.len() || best.is_some();
        if open.is_empty() || !pays || !space.shortcuts.has(Shortcut::Probes) {
            return Ok(());
        }
        let rivals = space.rivals();
        let is_enough = space.criterion().is_pareto_test_enough() || space.priority.is_empty();
        let serves = |kept: &[Node]| {
            is_enough || completion.is_some_and(|completion| can_start_with(completion, kept))
        };
        let found = parallel::map(open.chunks(open.len().div_ceil(16)).collect(), |tags| {
            let mut probe = Probe::new(rivals, space.graph.len(), circuit, best);
            let mut meter = Meter::new(control);
            let verdict = |&tag: &Tag| {
                let verdict = probe.is_possible(tag, serves);
                meter.spend(1 + probe.take_steps()).map(|()| verdict)
            };
            tags.iter().map(verdict).collect::<Result<Vec<Option<bool>>>>()
        });
        let mut verdicts = found.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten();
        open.retain(|&tag| {
            let verdict = verdicts.next().flatten();
            self.impossible.extend((verdict == Some(false)).then_some(tag));
            !Shortcut::Probes.report_if(verdict.is_some(), control)
        });
        Ok(())
    }

    fn narrow(&mut self, open: &mut Vec<Tag>, best: &Valuation) -> Result<()> {
        let Decider { space, circuit, control, .. } = *self;
        let found = parallel::map(open.chunks(open.len().div_ceil(16).max(1)).collect(), |tags| {
            let Some(mut narrower) = Narrower::new(space, circuit, control) else {
                return Ok(vec![false; tags.len()]);
            };
            tags.iter().map(|&tag| narrower.refutes(tag, Some(best))).collect::<Result<Vec<bool>>>()
        });
        let mut refuted = found.into_iter().collect::<Result<Vec<_>>>()?.into_iter().flatten();
        self.impossible.extend(open.extract_if(.., |_| refuted.next() == Some(true)));
        Ok(())
    }

    /// It goes on, in doubling rounds, while it strikes out enough rows to pay for itself.
    fn sample(&self, open: &mut Vec<Tag>) -> Result<()> {
        let Decider { space, circuit, control, .. } = *self;
        let mut seeds = 0..4;
        let terms = circuit.terms_of_thresholds();
        let mut expected = if space.shortcuts.has(Shortcut::Samples) && terms <= MOST_SAMPLED_TERMS {
            open.len()
        } else {
            0
        };
        while seeds.end <= 64
            && !open.is_empty()
            && expected.saturating_mul(FACTS_PER_SEARCH) > seeds.len().saturating_mul(circuit.len() as usize)
        {
            let words = sample(space, seeds.clone(), control)?;
            let before = open.len();
            let used = seeds.clone().fold(0, |used, seed| used | 1 << seed);
            let valuation = Valuation::new(circuit, |node| [words[node], !words[node]], control)?;
            open.retain(|&tag| valuation.worlds(tag) & used == 0);
            Shortcut::Samples.report_if(open.len() < before, control);
            expected = (before - open.len()).min(open.len());
            seeds = seeds.end..2 * seeds.end;
        }
        Ok(())
    }

    /// Rows with short derivations go first, as one that is impossible takes with it all that need it.
    fn search_in_rounds(
        &mut self,
        open: &mut Vec<Tag>,
        bounds: Option<&Bounds>,
        completion: Option<&Space>,
    ) -> Result<()> {
        let Decider { circuit, control, .. } = *self;
        let is_first_turn = self.rounds.is_none();
        let [usual_size, mut size] = self.rounds.unwrap_or([open.len().div_ceil(ROUNDS); 2]);
        let mut facts = if size > 1 && is_first_turn { circuit.cone(open.iter().copied()) } else { vec![] };
        facts.retain(|&tag| circuit.fact(tag).is_some());
        if facts.len() <= open.len() {
            self.probe(&mut facts, None, completion)?;
        }
        let mut known = None;
        let mut best = circuit.best_case_without(&[], control)?;
        while !open.is_empty() {
            if known != Some(self.impossible.len()) {
                best = circuit.best_case_without(&self.impossible, control)?;
                self.impossible.extend(open.extract_if(.., |tag| !best.holds(*tag)));
                known = Some(self.impossible.len());
                open.sort_by_key(|&tag| std::cmp::Reverse(best.since(tag)));
            }

            let mut round = open.split_off(open.len().saturating_sub(size));
            let served = self.search_round(&mut round, open, &best, bounds, completion);
            open.append(&mut round);
            // Where one witness serves most of a round, the rows lie along one path, and a longer one will too.
            size = if 2 * served? > size { 2 * size } else { usual_size };
            self.rounds = Some([usual_size, size]);
        }
        Ok(())
    }

    /// Decides the rows of a round, and those `later` ones that its first witness makes true.
    /// Gives how many rows of the round were left to that witness if it served them all, and else 0.
    fn search_round(
        &mut self,
        round: &mut Vec<Tag>,
        later: &mut Vec<Tag>,
        best: &Valuation,
        bounds: Option<&Bounds>,
        completion: Option<&Space>,
    ) -> Result<usize> {
        self.probe(round, Some(best), completion)?;
        let unprobed = round.len();

        // A valuation adds up every threshold anew.
        if !round.is_empty() && self.circuit.thresholds.is_empty() {
            let in_witness = self.lead_with(round[0], bounds, best)?;
            round.remove(0);
            if let Some(in_witness) = in_witness {
                round.retain(|&tag| !in_witness.holds(tag));
                later.retain(|&tag| !in_witness.holds(tag));
            }
        }
        let served = if round.is_empty() { unprobed } else { 0 };

        self.narrow(round, best)?;
        self.search(round, bounds, Some(best))?;
        Ok(served)
    }

    /// Decides one row, and gives all that its witness makes true. That of a long derivation serves the rows along it.
    fn lead_with(
        &mut self,
        tag: Tag,
        bounds: Option<&Bounds>,
        best: &Valuation,
    ) -> Result<Option<Valuation>> {
        let Decider { space, circuit, control, .. } = *self;
        let mut open = vec![tag];
        self.narrow(&mut open, best)?;
        if open.is_empty() {
            return Ok(None);
        }
        let Some(kept) = self.witness(tag, bounds, Some(best))? else {
            self.impossible.push(tag);
            return Ok(None);
        };
        let mut is_kept = vec![false; space.graph.len()];
        kept.into_iter().for_each(|node| is_kept[node] = true);
        Valuation::new(circuit, |node| [is_kept[node].into(), 0], control).map(Some)
    }

    /// Facts that a preferred repair can keep, and that make the lineage true in it. It may have no threshold.
    fn witness(
        &self,
        tag: Tag,
        bounds: Option<&Bounds>,
        best: Option<&Valuation>,
    ) -> Result<Option<Vec<Node>>> {
        let Decider { space, circuit, control, .. } = *self;
        let witness = |space: &Space| Search::witness_within(space, circuit, best, tag, control);
        if let Some(Bounds { pareto, completion }) = bounds {
            Shortcut::Bounds.report_if(true, control);
            let Some(kept) = witness(pareto)? else { return Ok(None) };
            if can_start_with(completion.as_ref().unwrap_or(space), &kept) {
                return Ok(Some(kept));
            } else if let Some(kept) = completion.as_ref().map(witness).transpose()?.flatten() {
                return Ok(Some(kept));
            }
        }
        witness(space)
    }

    fn search(
        &mut self,
        open: &mut Vec<Tag>,
        bounds: Option<&Bounds>,
        best: Option<&Valuation>,
    ) -> Result<()> {
        let Decider { pieces, circuit, .. } = *self;
        let is_possible = |tag: Tag| match circuit.thresholds_of(tag).is_empty() {
            true => self.witness(tag, bounds, best).map(|kept| kept.is_some()),
            false => pieces.is_possible(circuit, tag),
        };
        let tasks: Vec<&[Tag]> = open.chunks(ROWS_PER_TASK.min(open.len() / 8 + 1)).collect();
        let searched = parallel::map(tasks, |tags| {
            let mut verdicts = vec![];
            let status = tags.iter().try_for_each(|&tag| {
                pieces.control.check_turn()?;
                is_possible(tag).map(|possible| verdicts.push(possible))
            });
            (tags, verdicts, status)
        });

        let mut left = vec![];
        let mut first_failure = Ok(());
        for (tags, verdicts, status) in searched {
            left.extend(&tags[verdicts.len()..]);
            self.impossible
                .extend(tags.iter().zip(verdicts).filter(|(_, possible)| !possible).map(|(tag, _)| tag));
            first_failure = first_failure.and(status);
        }
        *open = left;
        first_failure
    }
}

/// A search under completion reaches all that outranks its facts, and one under global takes a tangle
/// whole. One under Pareto stays small: what it refutes is refuted, and its witness often serves.
struct Bounds {
    pareto: Space,
    /// `None` if that is the family in force.
    completion: Option<Space>,
}

impl Bounds {
    fn new(space: &Space, searches: usize, control: &Control) -> Result<Option<Bounds>> {
        let is_tangled = space.tangles.len() > 0;
        let pays = space.criterion().takes_turns && searches * FACTS_PER_SEARCH > space.graph.len();
        if !(is_tangled || pays)
            || searches == 0
            || space.priority.is_empty()
            || !space.shortcuts.has(Shortcut::Bounds)
        {
            return Ok(None);
        }
        let family = |family| space.in_family(family, control);
        Ok(Some(Bounds {
            pareto: family(Family::Pareto)?,
            completion: is_tangled.then(|| family(Family::Completion)).transpose()?,
        }))
    }
}
