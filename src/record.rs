//! The records that results are made of: plain values that know nothing of the engine.

use std::fmt;
use std::sync::Arc;

use serde::Serialize;

use crate::store::Value;
use crate::syntax::ast::Family;

/// Lists of facts are sorted, unless their order is the point.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub struct Fact {
    pub relation: Arc<str>,
    pub values: Vec<Value>,
}

impl fmt::Display for Fact {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}(", self.relation)?;
        for (position, value) in self.values.iter().enumerate() {
            write!(out, "{}{value}", if position == 0 { "" } else { ", " })?;
        }
        out.write_str(")")
    }
}

/// A rule, constraint or priority rule, as results cite it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
pub struct Citation {
    /// Its name; failing that, the template application that made it, or its own text.
    pub name: Arc<str>,
    /// `file:line`.
    pub place: Arc<str>,
}

impl fmt::Display for Citation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.name.contains(' ') {
            true => write!(out, "`{}` ({})", self.name, self.place),
            false => write!(out, "{} ({})", self.name, self.place),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Conflict {
    pub facts: Vec<Fact>,
    pub constraints: Vec<Citation>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Pair {
    pub better: Fact,
    pub worse: Fact,
    pub rule: Citation,
}

#[derive(Clone, Debug, Serialize)]
pub struct Repair {
    pub removed: Vec<Fact>,
    /// The removable facts that it keeps, given only where the repair is small.
    #[serde(skip)]
    pub kept: Option<Vec<Fact>>,
    pub kept_count: usize,
}

#[derive(Clone, Debug, Serialize)]
#[serde(tag = "action", rename_all = "lowercase")]
pub enum Step {
    Keep(Take),
    Drop(Take),
    /// Global: the repair so far was improved. The steps that follow make it maximal again.
    Swap(Swap),
    /// Pareto, or global after very many swaps: this swap improves the repair so far, so the algorithm starts over, by winnow.
    Restart(Swap),
}

#[derive(Clone, Debug, Serialize)]
pub struct Take {
    /// Given where the algorithm chooses from the winnow.
    #[serde(flatten)]
    pub winnow: Option<WinnowSample>,
    #[serde(flatten)]
    pub choice: Choice,
    /// The conflict that a dropped fact would have completed.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub conflict: Option<Conflict>,
}

/// The first few facts of the winnow set, and its size.
#[derive(Clone, Debug, Serialize)]
pub struct WinnowSample {
    #[serde(rename = "winnow")]
    pub facts: Vec<Fact>,
    #[serde(rename = "winnow_size")]
    pub size: usize,
}

impl Step {
    /// The fact is dropped if there is a conflict, and else kept.
    pub fn take(fact: Fact, conflict: Option<Conflict>, winnow: Option<WinnowSample>) -> Step {
        let take = Take { winnow, choice: Choice { fact, kept: conflict.is_none() }, conflict };
        if take.choice.kept { Step::Keep(take) } else { Step::Drop(take) }
    }

    pub fn winnow(&self) -> Option<&WinnowSample> {
        match self {
            Step::Keep(take) | Step::Drop(take) => take.winnow.as_ref(),
            Step::Swap(_) | Step::Restart(_) => None,
        }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Swap {
    pub remove: Vec<Fact>,
    pub add: Vec<Fact>,
    /// For each fact removed, an added fact that outranks it.
    pub because: Vec<Pair>,
}

/// The strongest thing true of a set of facts, with the evidence against the next stronger.
#[derive(Clone, Debug, Serialize)]
pub enum Check {
    #[serde(rename = "conflict")]
    Inconsistent(Conflict),
    /// Consistent, but this fact could be added.
    #[serde(rename = "could_add")]
    NotMaximal(Fact),
    /// A repair, with a Pareto improvement.
    #[serde(rename = "improvement")]
    Repair(Swap),
    /// Pareto-optimal, with a global improvement.
    #[serde(rename = "improvement")]
    Pareto(Swap),
    /// Completion-optimal, by this order of choices. Facts in no conflict are left out.
    #[serde(rename = "order")]
    Completion(Vec<Choice>),
    /// Globally optimal, but the winnow gets stuck: after the facts `taken`, it holds only the
    /// facts `stuck`, which the repair removes and nothing taken blocks.
    #[serde(untagged)]
    Global { taken: Vec<Choice>, stuck: Vec<Fact> },
    /// These facts violate a constraint with a negation, as those are left out.
    #[serde(untagged)]
    Lacking { conflict: Conflict, lacks: Vec<Fact> },
    /// Consistent, but this fact could be added together with those that it needs.
    #[serde(untagged)]
    Extensible { could_add: Fact, along_with: Vec<Fact> },
}

/// A repair, and the families that it belongs to.
#[derive(Clone, Debug, Serialize)]
pub struct Judged {
    #[serde(flatten)]
    pub repair: Repair,
    #[serde(flatten)]
    pub families: Families,
    #[serde(flatten)]
    pub check: Check,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Families {
    pub pareto: bool,
    pub global: bool,
    pub completion: bool,
}

impl Check {
    /// How many of these hold, each implying those before it: consistent, a repair, Pareto, global, completion.
    pub fn passed(&self) -> usize {
        match self {
            Check::Inconsistent(_) | Check::Lacking { .. } => 0,
            Check::NotMaximal(_) | Check::Extensible { .. } => 1,
            Check::Repair(_) => 2,
            Check::Pareto(_) => 3,
            Check::Global { .. } => 4,
            Check::Completion(_) => 5,
        }
    }

    /// The facts that its swap takes out and brings in, and those at which the winnow is stuck.
    pub fn leaving_entering_stuck(&self) -> [&[Fact]; 3] {
        match self {
            Check::Repair(swap) | Check::Pareto(swap) => [&swap.remove, &swap.add, &[]],
            Check::Global { stuck, .. } => [&[], &[], stuck],
            _ => [&[]; 3],
        }
    }

    pub fn families(&self) -> Families {
        Families { pareto: self.passed() > 2, global: self.passed() > 3, completion: self.passed() > 4 }
    }
}

#[derive(Clone, Debug, Serialize)]
pub struct Choice {
    pub fact: Fact,
    pub kept: bool,
}

/// Which preferred repairs keep a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum KeptBy {
    Every,
    Some,
    None,
}

/// The prioritized conflict hypergraph, or the part around `focus`. Numbers index `facts`.
#[derive(Clone, Debug)]
pub struct Graph {
    pub prefer: Family,
    /// A plain graph does not say which repairs keep them.
    pub facts: Vec<(Fact, Option<KeptBy>)>,
    /// `Every` and `None` then speak of one given set of facts.
    pub is_of_one_set: bool,
    pub clusters: Vec<Cluster>,
    pub conflicts: Vec<(Vec<usize>, Vec<Citation>)>,
    /// Better, worse and the rule.
    pub priorities: Vec<(usize, usize, Citation)>,
    pub focus: Option<usize>,
    /// Removable facts in no conflict, which are not drawn.
    pub untouched: usize,
    /// Set, with the lists above empty, where there is too much to draw.
    pub too_large: Option<TooLarge>,
}

/// Facts of which any two conflict, and which are drawn as one group.
#[derive(Clone, Debug, Serialize)]
pub struct Cluster {
    pub facts: Vec<usize>,
    pub constraint: Citation,
    /// Each fact of a tier outranks all of the later ones, and the facts in no tier are unranked.
    /// `None` if the priority among them has no such form.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tiers: Option<Vec<Vec<usize>>>,
}

impl Cluster {
    /// Counted from 1.
    pub fn tier_of(&self, fact: usize) -> Option<usize> {
        Some(self.tiers.as_ref()?.iter().position(|tier| tier.contains(&fact))? + 1)
    }
}

impl Graph {
    pub fn cluster_of(&self, fact: usize) -> Option<&Cluster> {
        self.clusters.iter().find(|cluster| cluster.facts.contains(&fact))
    }

    /// The cluster that stands for this conflict.
    pub fn cluster_around(&self, conflict: &[usize]) -> Option<&Cluster> {
        let &[one, other] = conflict else { return None };
        self.cluster_of(one).filter(|cluster| cluster.facts.contains(&other))
    }

    /// The conflicts that need a line of their own.
    pub fn drawn_conflicts(&self) -> impl Iterator<Item = &(Vec<usize>, Vec<Citation>)> {
        self.conflicts.iter().filter(|(members, _)| self.cluster_around(members).is_none())
    }

    /// The pairs that need an arrow of their own.
    pub fn drawn_priorities(&self) -> impl Iterator<Item = &(usize, usize, Citation)> {
        self.priorities.iter().filter(|&&(better, worse, _)| {
            self.cluster_around(&[better, worse]).is_none_or(|cluster| cluster.tiers.is_none())
        })
    }
}

#[derive(Clone, Debug)]
pub struct TooLarge {
    pub facts: usize,
    /// A fact with a small neighbourhood, to suggest `graph FACT`.
    pub example: Option<Fact>,
}
