//! A clever method and listing take turns on a growing budget (dovetailing), until one of them is done.
//!
//! A clever method is quick on most inputs of any size, and can be endless on a tiny one. Listing the repairs is the
//! other way round. With turns that double, a question costs a small multiple of whichever is better for it.
//! Both are exact, so the turns change no answer. They are counted in steps, and so are the same on every run.

use super::listing::TruthTable;
use super::outlook::Outlook;
use super::pieces::Pieces;
use super::region::Region;
use crate::control::Control;
use crate::diagnostic::{Failure, Result};
use crate::eval::{Circuit, Tag};
use crate::parallel;
use crate::shortcuts::{Shortcut, Shortcuts};

/// The first turn on a small input: about a hundredth of a second. Most questions need no second one, and a hard search loses it.
const FIRST_TURN: usize = 100_000;
/// The first turn is longer by so many steps for each row or gate of the input, so that linear work fits into it.
const STEPS_PER_ITEM: usize = 16;
/// The longest turn, in budgets.
const LAST_TURN: usize = 3;
/// The least share of a turn that a region gets, where there are many.
const LEAST_SHARE: usize = 20_000;
/// What it costs to find the pieces behind a lineage.
const STEPS_PER_GATE: usize = 6;

/// One job that can be done in two ways. A turn may end at any `Control::spend`, and should leave its progress behind.
pub trait Job {
    type Output;

    /// Does all that is left, by the clever method.
    fn finish(&mut self) -> Result<Self::Output>;

    /// Lists repairs for about so many steps, unless they look `Many` and `tries_many` is not set.
    fn list(&mut self, steps: usize, tries_many: bool) -> Result<Outlook>;
}

/// Does a job, whose input has this `size`. A limit that the clever method meets is reported only if listing fails as well.
///
/// `listing` is the switch for listing at all, and `head_start` that for letting the clever method go first.
pub fn take_turns<J: Job>(
    job: &mut J,
    size: usize,
    shortcuts: Shortcuts,
    [listing, head_start]: [Shortcut; 2],
    control: &Control,
) -> Result<J::Output> {
    if !shortcuts.has(listing) {
        return job.finish();
    } else if !shortcuts.take(head_start, control) {
        job.list(control.budget(), true)?;
    }

    let budget = control.budget();
    let last_turn = budget.saturating_mul(LAST_TURN);
    let mut steps = FIRST_TURN.saturating_add(size.saturating_mul(STEPS_PER_ITEM));
    let mut refusal: Option<Failure> = None;
    loop {
        if refusal.is_none() {
            match control.within(steps, || job.finish()) {
                Ok(Some(output)) => return Ok(output),
                Ok(None) => {}
                Err(failure) if failure.is_limit() && control.check_turn().is_ok() => refusal = Some(failure),
                Err(failure) => return Err(failure),
            }
        }

        // Each turn makes the clever method start some work anew. So repairs that look many get just one, and late.
        let is_last = steps >= last_turn;
        let outlook = job.list(steps, is_last)?;
        if outlook == Outlook::Progress {
            refusal = None;
        }
        steps = match outlook {
            Outlook::Progress | Outlook::Few if !is_last => steps.saturating_mul(2),
            Outlook::Many if !is_last => last_turn,
            _ => return refusal.map_or_else(|| job.finish(), Err),
        };
    }
}

/// The steps that listing may take of a turn, on repairs with this outlook. Where they are few, it gets `lead` times the turn.
pub fn share_of_turn(steps: usize, lead: usize, outlook: Outlook, tries_many: bool) -> Option<usize> {
    match outlook {
        Outlook::Progress | Outlook::Few => Some(steps.saturating_mul(lead)),
        Outlook::Many => tries_many.then_some(steps / LAST_TURN),
        Outlook::TooMany => None,
    }
}

/// A number of items, such as rows, each of which needs an answer that follows from some lineages.
pub trait Items {
    type Item: Copy;

    /// Those that have no answer yet.
    fn open(&mut self) -> &mut Vec<Self::Item>;

    fn lineages(&self, item: Self::Item) -> impl Iterator<Item = Tag>;

    /// Answers open items by the clever method, and takes them out. Those that it leaves are not its to answer.
    fn answer_cleverly(&mut self) -> Result<()>;

    /// Answers an item from the values of its lineages in every repair.
    fn answer_from(&mut self, item: Self::Item, table: &TruthTable) -> Result<()>;
}

/// Items as a job. Those that share no piece are listed apart.
struct ByRegion<'a, I> {
    pieces: &'a Pieces<'a>,
    circuit: &'a Circuit,
    items: &'a mut I,
}

impl Pieces<'_> {
    /// Answers the items, with the clever method and listing in turns. Not for use on the threads of `parallel`.
    pub fn in_turns(&self, circuit: &Circuit, items: &mut impl Items) -> Result<()> {
        if items.open().is_empty() {
            return Ok(());
        }
        let size = items.open().len() + circuit.len() as usize;
        let mut job = ByRegion { pieces: self, circuit, items };
        take_turns(
            &mut job,
            size,
            self.space.shortcuts,
            [Shortcut::Listing, Shortcut::HeadStart],
            self.control,
        )
    }

    /// Answers open items on all threads, and takes them out. It works in growing rounds, to end soon after a failure.
    pub(super) fn answer_each<T: Copy + Send, A: Send>(
        &self,
        open: &mut Vec<T>,
        answer: impl Fn(T) -> Result<A> + Sync + Send,
        mut record: impl FnMut(T, A),
    ) -> Result<()> {
        let mut done = 0;
        let mut answer_round = || {
            let round = &open[done..open.len().min(2 * done + 2)];
            let answers =
                parallel::map(round.to_vec(), |item| self.control.check_turn().and_then(|()| answer(item)));
            let answers = answers.into_iter().collect::<Result<Vec<A>>>()?;
            round.iter().zip(answers).for_each(|(&item, answer)| record(item, answer));
            done += round.len();
            Ok(done < open.len())
        };
        let mut goes_on = Ok(true);
        while goes_on == Ok(true) {
            goes_on = answer_round();
        }
        open.drain(..done);
        goes_on.map(drop)
    }
}

impl<I: Items> Job for ByRegion<'_, I> {
    type Output = ();

    fn finish(&mut self) -> Result<()> {
        self.items.answer_cleverly()
    }

    fn list(&mut self, steps: usize, tries_many: bool) -> Result<Outlook> {
        let open = self.items.open().clone();
        let regions =
            self.pieces.regions_of(self.circuit, open.iter().map(|&item| self.items.lineages(item)));
        let share = (steps / regions.len().max(1)).max(LEAST_SHARE);
        let mut turn =
            Turn { open: &open, is_answered: vec![false; open.len()], best: Outlook::TooMany, tries_many };

        let control = self.pieces.control;
        let listed = control.within(steps, || {
            regions.iter().try_for_each(|region| self.list_region(region, share, &mut turn))
        });

        let mut is_answered = turn.is_answered.into_iter();
        self.items.open().retain(|_| is_answered.next() == Some(false));
        listed.map(|_| turn.best)
    }
}

/// One turn of listing. A region's members are positions in `open`.
struct Turn<'a, T> {
    open: &'a [T],
    is_answered: Vec<bool>,
    best: Outlook,
    tries_many: bool,
}

impl<I: Items> ByRegion<'_, I> {
    fn list_region(&mut self, region: &Region, steps: usize, turn: &mut Turn<I::Item>) -> Result<()> {
        let Pieces { control, .. } = *self.pieces;
        let outlook = self.pieces.outlook(&region.pieces)?;
        turn.best = turn.best.max(outlook);
        if let Some(share) = share_of_turn(steps, 1, outlook, turn.tries_many)
            && control.within(share, || self.answer_together(region, turn))? == Some(true)
        {
            return Ok(());
        }

        // Items that have too many repairs together may each have few.
        if outlook < Outlook::Few && region.pieces.len() > 1 && region.members.len() > 1 {
            for &member in &region.members {
                let lineages: Vec<Tag> = self.items.lineages(turn.open[member]).collect();
                control.spend(STEPS_PER_GATE * self.circuit.cone(lineages.iter().copied()).len())?;
                let alone = self.pieces.regions_of(self.circuit, [lineages].into_iter()).remove(0);
                if alone.pieces.len() < region.pieces.len() && !turn.is_answered[member] {
                    self.list_region(&Region { members: vec![member], ..alone }, steps, turn)?;
                }
            }
        }
        Ok(())
    }

    /// Says whether the repairs were few enough.
    fn answer_together(&mut self, region: &Region, turn: &mut Turn<I::Item>) -> Result<bool> {
        let pieces = self.pieces;
        let Some(listing) = pieces.listing(&region.pieces, pieces.most_listed(), usize::MAX)? else {
            return Ok(false);
        };
        let lineages = region.members.iter().flat_map(|&member| self.items.lineages(turn.open[member]));
        let table = pieces.truth_table(listing, self.circuit, &lineages.collect::<Vec<_>>())?;
        Shortcut::Listing.report_if(true, pieces.control);

        for &member in &region.members {
            self.items.answer_from(turn.open[member], &table)?;
            turn.is_answered[member] = true;
            turn.best = Outlook::Progress;
        }
        Ok(true)
    }
}
