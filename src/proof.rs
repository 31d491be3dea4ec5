//! The reason for an answer, as data. `answer` builds it, and `render` words it.

use serde::Serialize;

use crate::record::{Citation, Fact, Pair, Repair};
use crate::store::Value;
use crate::syntax::ast::{Family, Truth};

#[derive(Clone, Debug, Serialize)]
pub struct Why {
    pub prefer: Family,
    pub query: String,
    pub answer: Truth,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holds_in: Option<Witness>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fails_in: Option<Witness>,
    /// The argument, as an outline of sentences.
    pub reasons: Vec<Reason>,
    /// `None` where totals decide the query.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub proof: Option<Proof>,
}

/// A preferred repair, and the few facts of it that decide the query.
#[derive(Clone, Debug, Serialize)]
pub struct Witness {
    #[serde(flatten)]
    pub repair: Repair,
    #[serde(rename = "decisive_kept")]
    pub keeps: Vec<Fact>,
    #[serde(rename = "decisive_removed")]
    pub removes: Vec<Fact>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub totals: Vec<TotalValue>,
    /// Those two lists in short, where their facts are too wide to read.
    #[serde(skip)]
    pub short: Option<[Vec<String>; 2]>,
}

/// What an aggregate comes to in one repair, for the values that it takes from outside its braces.
#[derive(Clone, Debug, Serialize)]
pub struct TotalValue {
    pub aggregate: String,
    pub group: Vec<Value>,
    pub value: Value,
}

#[derive(Clone, Debug, Serialize)]
pub struct Reason {
    pub depth: usize,
    pub text: String,
}

#[derive(Clone, Debug, Serialize)]
pub struct Proof {
    /// If not, it was cut at its limit. Its steps are true, and do not suffice.
    pub complete: bool,
    pub steps: Vec<ProofStep>,
}

/// It rests on the deeper steps that follow it.
#[derive(Clone, Debug, Serialize)]
pub struct ProofStep {
    pub depth: usize,
    #[serde(flatten)]
    pub claim: Claim,
}

/// From `Kept` on, each is true of every preferred repair by its own fields and the definitions alone.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "step", rename_all = "snake_case")]
pub enum Claim {
    /// One match of the rule gives the fact, or fails to.
    Rule {
        fact: Fact,
        rule: Citation,
        follows: bool,
    },
    Condition(Condition),
    /// A part of the query that no facts could make true, with the rules that might have.
    Unmatched {
        condition: String,
        rules: Vec<Citation>,
    },
    /// One that is the same in every repair.
    Total(TotalValue),
    Fixed {
        facts: Vec<Fact>,
    },
    /// They are in no conflict.
    Untouched {
        facts: Vec<Fact>,
    },
    /// The deeper steps are about the witness in which the query holds.
    Witness,
    /// In the case or the witness at hand.
    Given {
        facts: Vec<Fact>,
        kept: bool,
    },
    /// Other steps show this: earlier ones, or else the lemmas.
    Always {
        facts: Vec<Fact>,
        kept: bool,
        by_lemmas: bool,
    },
    /// Every preferred repair is in one of the cases that follow.
    Cases,
    Case,
    /// The deeper steps show what is left to show.
    Lemmas,
    /// Each conflict of each of `facts` holds a fact that it outranks, or one of `beyond`, which are always removed.
    Kept {
        facts: Vec<Fact>,
        outranks: Vec<Outranked>,
        beyond: Vec<Fact>,
    },
    /// Each of `facts` makes a conflict with `against`, which are always kept.
    Removed {
        facts: Vec<Fact>,
        against: Vec<Fact>,
        #[serde(flatten)]
        cause: Cause,
        #[serde(skip_serializing_if = "Option::is_none")]
        outranked_by: Option<Citation>,
    },
    Conflict {
        facts: Vec<Fact>,
        #[serde(flatten)]
        cause: Cause,
    },
    /// Any two facts of different parts conflict.
    Cluster {
        parts: Vec<Vec<Fact>>,
        #[serde(flatten)]
        cause: Cause,
    },
    /// A repair that removes the fact keeps one of these sets: its conflicts, but for those with a fact that it outranks.
    Removal {
        fact: Fact,
        in_favour_of: Vec<Vec<Fact>>,
        constraints: Vec<Citation>,
        outranks: Vec<Outranked>,
    },
    /// Swapping `add` in for what it keeps of `remove` improves a repair that lacks one of them, or all of them,
    /// unless it keeps one of the sets.
    Swap {
        add: Vec<Fact>,
        remove: Vec<Fact>,
        because: Vec<Pair>,
        lacking_all: bool,
        unless: Vec<Vec<Fact>>,
    },
    /// The winnow loop takes one of `first` before the worse fact of each pair, and keeps it, unless it keeps one of the sets.
    Winnow {
        first: Vec<Fact>,
        because: Vec<Pair>,
        unless: Vec<Vec<Fact>>,
    },
}

/// A negation or a `forall`, as it is written.
#[derive(Clone, Debug, Serialize)]
pub struct Condition {
    pub condition: String,
    pub values: Vec<Binding>,
    pub holds: bool,
    /// No fact bears on it.
    pub outright: bool,
}

#[derive(Clone, Debug, Serialize)]
pub struct Binding {
    pub variable: String,
    pub value: Value,
}

#[derive(Clone, Debug, Serialize)]
pub struct Outranked {
    pub facts: Vec<Fact>,
    pub rule: Citation,
}

/// What makes some facts a conflict.
#[derive(Clone, Debug, Serialize)]
pub struct Cause {
    pub constraint: Citation,
    /// Those in which they disagree.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub columns: Vec<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fixed: Vec<Fact>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub conditions: Vec<Condition>,
    /// Facts that would excuse it, and that no repair keeps, as each is a conflict on its own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub lacking: Vec<Fact>,
}

impl Claim {
    pub fn cause_mut(&mut self) -> Option<&mut Cause> {
        match self {
            Claim::Removed { cause, .. } | Claim::Conflict { cause, .. } | Claim::Cluster { cause, .. } => {
                Some(cause)
            }
            _ => None,
        }
    }

    /// The stored facts that it names.
    pub fn facts<'a>(&'a self) -> Vec<&'a Fact> {
        let below = |outranks: &'a [Outranked]| outranks.iter().flat_map(|outranked| &outranked.facts);
        let ends = |pairs: &'a [Pair]| pairs.iter().flat_map(|pair| [&pair.better, &pair.worse]);
        let behind = |cause: &'a Cause| cause.fixed.iter().chain(&cause.lacking);
        match self {
            Claim::Fixed { facts }
            | Claim::Untouched { facts }
            | Claim::Given { facts, .. }
            | Claim::Always { facts, .. } => facts.iter().collect(),
            Claim::Kept { facts, outranks, beyond } => {
                facts.iter().chain(below(outranks)).chain(beyond).collect()
            }
            Claim::Removed { facts, against, cause, .. } => {
                facts.iter().chain(against).chain(behind(cause)).collect()
            }
            Claim::Conflict { facts, cause } => facts.iter().chain(behind(cause)).collect(),
            Claim::Cluster { parts, cause } => parts.iter().flatten().chain(behind(cause)).collect(),
            Claim::Removal { fact, in_favour_of, outranks, .. } => {
                in_favour_of.iter().flatten().chain([fact]).chain(below(outranks)).collect()
            }
            Claim::Swap { add: facts, because, unless, .. }
            | Claim::Winnow { first: facts, because, unless } => {
                facts.iter().chain(ends(because)).chain(unless.iter().flatten()).collect()
            }
            _ => vec![],
        }
    }
}
