//! What questions return: plain values that know nothing of the engine. `render` prints them.

use std::fmt;
use std::sync::Arc;

use num_bigint::BigUint;

use crate::store::{Type, Value};
use crate::syntax::ast::{Family, Mode, Truth};

/// Lists of facts are sorted, unless their order is the point.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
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
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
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

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Conflict {
    pub facts: Vec<Fact>,
    pub constraints: Vec<Citation>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub better: Fact,
    pub worse: Fact,
    pub rule: Citation,
}

#[derive(Clone, Debug)]
pub struct Repair {
    pub removed: Vec<Fact>,
    /// The removable facts that it keeps, given only where the repair is small.
    pub kept: Option<Vec<Fact>>,
    pub kept_count: usize,
}

#[derive(Clone, Debug)]
pub enum Outcome {
    /// A closed query.
    Answer {
        prefer: Family,
        mode: Mode,
        answer: Truth,
    },
    Rows {
        prefer: Family,
        mode: Mode,
        rows: Rows,
    },
    Conflicts(Vec<Conflict>),
    Priorities(Vec<Pair>),
    Winnow {
        facts: Vec<Fact>,
        columns: Vec<(String, Vec<String>)>,
    },
    Repair {
        prefer: Family,
        repair: Repair,
        /// The column names of each relation, given where the repair is to be written out.
        columns: Vec<(String, Vec<String>)>,
    },
    Trace {
        prefer: Family,
        steps: Vec<Step>,
        repair: Repair,
    },
    Repairs {
        prefer: Family,
        repairs: Vec<Repair>,
        complete: bool,
    },
    Count {
        prefer: Family,
        count: BigUint,
        exact: bool,
    },
    /// `graph` is there only when the result is bound for an HTML page.
    Compare {
        repairs: Vec<(Repair, Check)>,
        complete: bool,
        graph: Option<Graph>,
    },
    Check(Check),
    Why(Why),
    Graph(Graph),
    Expect(Expect),
    Show(String),
    Relations(Vec<RelationSummary>),
}

/// The sorted rows of an open query.
#[derive(Clone, Debug)]
pub struct Rows {
    /// Never empty, and without `status`.
    pub columns: Vec<String>,
    pub types: Vec<Option<Type>>,
    /// Row after row.
    pub cells: Vec<Value>,
    /// For `?-`: whether each row is certain, or merely possible.
    pub certain: Option<Vec<bool>>,
}

#[derive(Clone, Debug)]
pub enum Step {
    Take {
        /// The first few facts of the winnow set and its size, where the algorithm chooses from it.
        winnow: Option<(Vec<Fact>, usize)>,
        fact: Fact,
        /// The conflict that it would have completed. `None` if it was kept.
        dropped_by: Option<Conflict>,
    },
    /// Global: the repair so far was improved. The steps that follow make it maximal again.
    Swap(Swap),
    /// Pareto, or global after very many swaps: this swap improves the repair so far, so the algorithm starts over, by winnow.
    Restart(Swap),
}

#[derive(Clone, Debug)]
pub struct Swap {
    pub remove: Vec<Fact>,
    pub add: Vec<Fact>,
    /// For each fact removed, an added fact that outranks it.
    pub because: Vec<Pair>,
}

/// The strongest thing true of a set of facts, with the evidence against the next stronger.
#[derive(Clone, Debug)]
pub enum Check {
    Inconsistent(Conflict),
    /// Consistent, but this fact could be added.
    NotMaximal(Fact),
    /// A repair, with a Pareto improvement.
    Repair(Swap),
    /// Pareto-optimal, with a global improvement.
    Pareto(Swap),
    /// Globally optimal, but the winnow gets stuck: after the facts `taken`, it holds only the
    /// facts `stuck`, which the repair removes and nothing taken blocks.
    Global {
        taken: Vec<Choice>,
        stuck: Vec<Fact>,
    },
    /// Completion-optimal, by this order of choices. Facts in no conflict are left out.
    Completion(Vec<Choice>),
}

#[derive(Clone, Debug)]
pub struct Choice {
    pub fact: Fact,
    pub kept: bool,
}

#[derive(Clone, Debug)]
pub struct Why {
    pub prefer: Family,
    pub query: String,
    pub answer: Truth,
    pub holds_in: Option<Witness>,
    pub fails_in: Option<Witness>,
    /// The argument, as an outline of sentences.
    pub reasons: Vec<Reason>,
}

/// A preferred repair, and the few facts of it that decide the query.
#[derive(Clone, Debug)]
pub struct Witness {
    pub repair: Repair,
    pub keeps: Vec<Fact>,
    pub removes: Vec<Fact>,
}

#[derive(Clone, Debug)]
pub struct Reason {
    pub depth: usize,
    pub text: String,
}

#[derive(Clone, Debug)]
pub struct Expect {
    pub ok: bool,
    pub prefer: Family,
    /// The statement, and its `file:line`.
    pub statement: Citation,
    /// `true`, `3 repairs`.
    pub expected: String,
    pub found: String,
    /// On failure: a preferred repair that speaks against the expectation, and whether the query
    /// holds in it (`None` for a count).
    pub counter_example: Option<(Witness, Option<bool>)>,
}

/// Which preferred repairs keep a fact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeptBy {
    Every,
    Some,
    None,
}

/// The prioritized conflict hypergraph, or the part around `focus`. Numbers index `facts`.
#[derive(Clone, Debug)]
pub struct Graph {
    pub prefer: Family,
    pub facts: Vec<(Fact, KeptBy)>,
    pub conflicts: Vec<(Vec<usize>, Vec<Citation>)>,
    /// Better, worse and the rule.
    pub priorities: Vec<(usize, usize, Citation)>,
    pub focus: Option<usize>,
    /// Removable facts in no conflict, which are not drawn.
    pub untouched: usize,
    /// Set, with the lists above empty, where there is too much to draw.
    pub too_large: Option<TooLarge>,
}

#[derive(Clone, Debug)]
pub struct TooLarge {
    pub facts: usize,
    /// A fact with a small neighbourhood, to suggest `graph FACT`.
    pub example: Option<Fact>,
}

#[derive(Clone, Debug)]
pub struct RelationSummary {
    pub name: String,
    /// Unnamed columns have an empty name.
    pub columns: Vec<(String, Option<Type>)>,
    pub stored: usize,
    pub rules: usize,
    pub fixed: bool,
    /// `None` where the program has an error, and so no conflicts yet.
    pub in_conflict: Option<usize>,
}
