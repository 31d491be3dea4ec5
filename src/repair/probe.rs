//! A short backtracking search for a Pareto witness, which decides most rows before a solver could be built.
//!
//! It makes the same claims as `Search`: a kept fact blocks its rivals, and each that outranks it needs a kept attacker.

use super::rivals::Rivals;
use crate::conflict::Node;
use crate::eval::{Circuit, Gate, Tag, Valuation};

/// How many duties and options one probe may look at, and how many choices it may stack.
const STEPS: usize = 10_000;
const MAX_DEPTH: usize = 400;
const RETRIES: u64 = 100;
/// For a try that is one of many.
const FEW_STEPS: usize = 600;

#[derive(Clone, Copy)]
enum Duty {
    Attack(Node),
    /// A disjunction.
    Side(Tag),
}

struct GiveUp;

pub struct Probe<'a> {
    rivals: &'a Rivals,
    circuit: &'a Circuit,
    /// What can hold at all, and for recursive rows in which order.
    best: Option<&'a Valuation>,
    /// By node: how many kept rivals it has, and how many of those attack it.
    blockers: Vec<[u32; 2]>,
    /// By tag.
    is_assumed: Vec<bool>,
    /// What `assume` has still to look at.
    pending: Vec<Tag>,
    trail: Vec<Tag>,
    duties: Vec<Duty>,
    steps: usize,
    /// All that it has looked at since the last `take_steps`.
    looked_at: usize,
    /// Whether it has passed over a way that might have worked.
    is_partial: bool,
    /// Whether every choice so far has stood.
    is_straight: bool,
    random: Option<fastrand::Rng>,
}

impl<'a> Probe<'a> {
    pub fn new(rivals: &'a Rivals, nodes: usize, circuit: &'a Circuit, best: Option<&'a Valuation>) -> Self {
        Probe {
            rivals,
            circuit,
            best,
            blockers: vec![[0; 2]; nodes],
            is_assumed: vec![false; 2 * circuit.len() as usize],
            pending: vec![],
            trail: vec![],
            duties: vec![],
            steps: 0,
            looked_at: 0,
            is_partial: false,
            is_straight: true,
            random: None,
        }
    }

    /// A witness counts if it `serves`. One early choice can doom a long derivation, so a recursive row gets more,
    /// shorter, random tries. They are spared where the derivation is merely long, and no choice was taken back.
    pub fn is_possible(&mut self, tag: Tag, serves: impl Fn(&[Node]) -> bool) -> Option<bool> {
        self.steps = STEPS;
        self.random = None;
        self.is_straight = true;
        let verdict = self.attempt(tag, &serves);
        if verdict.is_some() || self.best.is_none() || self.is_straight {
            return verdict;
        }
        (1..=RETRIES).find_map(|seed| {
            self.steps = FEW_STEPS;
            self.random = Some(fastrand::Rng::with_seed(seed));
            self.attempt(tag, &serves)
        })
    }

    /// Whether it finds that no repair agrees with all of these leaves.
    pub fn excludes(&mut self, given: &[Tag], leaf: Tag) -> bool {
        self.steps = FEW_STEPS + 2 * given.len();
        self.random = None;
        let fits = given.iter().try_fold(true, |fits, &tag| Ok(fits && self.assume(tag)?));
        let verdict = match fits {
            Ok(true) => self.attempt(leaf, |_| true),
            Ok(false) => Some(false),
            Err(GiveUp) => None,
        };
        self.forget();
        verdict == Some(false)
    }

    /// The work since the last call, in the steps of `Control::spend`.
    pub fn take_steps(&mut self) -> usize {
        std::mem::take(&mut self.looked_at) / 4
    }

    fn attempt(&mut self, tag: Tag, serves: impl Fn(&[Node]) -> bool) -> Option<bool> {
        self.is_partial = false;
        let verdict = match self.satisfy(tag, 0, 0) {
            Ok(true) => {
                // If this witness does not serve, another may.
                self.is_straight = false;
                serves(&Vec::from_iter(self.trail.iter().filter_map(|&tag| self.kept_fact(tag))))
                    .then_some(true)
            }
            Ok(false) if !self.is_partial => Some(false),
            _ => None,
        };
        self.forget();
        verdict
    }

    fn forget(&mut self) {
        self.undo_to(0);
        self.duties.clear();
    }

    fn kept_fact(&self, tag: Tag) -> Option<Node> {
        self.circuit.fact(tag).filter(|_| !tag.is_negated())
    }

    fn has(&self, tag: Tag) -> bool {
        self.is_assumed[tag]
    }

    fn may_hold(&self, tag: Tag) -> bool {
        !self.has(!tag)
            && self.best.is_none_or(|best| best.holds(tag))
            && self.kept_fact(tag).is_none_or(|node| self.blockers[node][0] == 0)
    }

    /// A recursive row is never taken as met, as it might then rest on itself.
    fn is_met(&self, duty: Duty) -> bool {
        match duty {
            Duty::Attack(node) => self.blockers[node][1] > 0,
            Duty::Side(tag) => self
                .circuit
                .inputs(tag)
                .iter()
                .any(|&input| self.has(!input) && !self.circuit.is_recursive(input)),
        }
    }

    fn options(&self, duty: Duty) -> impl Iterator<Item = Tag> {
        let (rivals, inputs) = match duty {
            Duty::Attack(node) => (self.rivals.of(node).unwrap_or_default(), &[][..]),
            Duty::Side(tag) => (&[][..], self.circuit.inputs(tag)),
        };
        let attackers = rivals.iter().filter(|rival| rival.attacks).map(|rival| Circuit::leaf(rival.node));
        attackers.chain(inputs.iter().map(|&input| !input)).filter(|&option| self.may_hold(option))
    }

    fn spend(&mut self, steps: usize) -> Result<(), GiveUp> {
        self.steps = self.steps.checked_sub(steps).ok_or(GiveUp)?;
        self.looked_at += steps;
        Ok(())
    }

    /// The duties before `met` are met. Of the others, it takes the one with the fewest options first.
    fn satisfy(&mut self, tag: Tag, mut met: usize, depth: usize) -> Result<bool, GiveUp> {
        if !self.assume(tag)? {
            return Ok(false);
        }
        met += self.duties[met..].iter().take_while(|&&duty| self.is_met(duty)).count();
        let size = |duty: &Duty| if let Duty::Side(tag) = duty { self.circuit.inputs(*tag).len() } else { 1 };
        self.spend(if depth < MAX_DEPTH { self.duties[met..].iter().map(size).sum() } else { usize::MAX })?;
        let open = (met..self.duties.len()).filter(|&at| !self.is_met(self.duties[at]));
        let Some(at) = open.min_by_key(|&at| self.options(self.duties[at]).count()) else { return Ok(true) };
        self.duties.swap(met, at);
        let mut options: Vec<Tag> = self.options(self.duties[met]).collect();
        if let (Duty::Side(_), Some(best)) = (self.duties[met], self.best) {
            options.sort_by_key(|&option| best.since(option));
        }
        if let Some(random) = &mut self.random
            && random.bool()
        {
            random.shuffle(&mut options);
        }
        let marks = (self.trail.len(), self.duties.len());
        for option in options {
            if self.satisfy(option, met + 1, depth + 1)? {
                return Ok(true);
            }
            self.is_straight = false;
            self.undo_to(marks.0);
            self.duties.truncate(marks.1);
        }
        self.duties.swap(met, at);
        Ok(false)
    }

    /// Whether the tag, and all that it plainly implies, fit the claims so far.
    fn assume(&mut self, tag: Tag) -> Result<bool, GiveUp> {
        self.pending.clear();
        self.pending.push(tag);
        while let Some(tag) = self.pending.pop() {
            self.spend(1)?;
            if self.has(tag) && self.circuit.is_recursive(tag) {
                self.is_partial = true;
                return Ok(false);
            } else if self.has(tag) {
                continue;
            } else if !self.may_hold(tag) {
                return Ok(false);
            }
            match self.circuit.gate(tag) {
                Gate::True if tag.is_negated() => return Ok(false),
                Gate::True => continue,
                Gate::Leaf(node) => {
                    let rivals = self.rivals.of(node).ok_or(GiveUp)?;
                    self.duties.extend(tag.is_negated().then_some(Duty::Attack(node)));
                    for rival in rivals.iter().filter(|_| !tag.is_negated()) {
                        self.blockers[rival.node][0] += 1;
                        self.blockers[rival.node][1] += u32::from(!rival.is_better);
                        self.pending.extend(rival.is_better.then_some(!Circuit::leaf(rival.node)));
                    }
                }
                Gate::And(_) | Gate::Loop if !tag.is_negated() => {
                    self.pending.extend(self.circuit.inputs(tag))
                }
                Gate::And(_) => self.duties.push(Duty::Side(tag)),
                Gate::Loop | Gate::Threshold(_) => return Err(GiveUp),
            }
            self.is_assumed[tag] = true;
            self.trail.push(tag);
        }
        Ok(true)
    }

    fn undo_to(&mut self, mark: usize) {
        while self.trail.len() > mark {
            let tag = self.trail.pop().expect("it is longer than the mark");
            self.is_assumed[tag] = false;
            for rival in self.kept_fact(tag).and_then(|node| self.rivals.of(node)).unwrap_or_default() {
                self.blockers[rival.node][0] -= 1;
                self.blockers[rival.node][1] -= u32::from(!rival.is_better);
            }
        }
    }
}
