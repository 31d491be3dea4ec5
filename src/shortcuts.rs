//! Switches for the optimisations that spare small inputs the general algorithms.
//! Tests turn them off, so that the oracle checks both ways to every answer.

/// The names that `Engine::without_shortcuts` takes.
pub const SHORTCUTS: &[&str] = &[
    "settling",
    "lone_clusters",
    "samples",
    "short_runs",
    "small_joins",
    "plain_lemmas",
    "bounds",
    "direct_derivations",
    "forms",
    "decomposition",
    "scores",
    "demands",
    "projections",
    "probes",
    "narrowing",
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shortcuts {
    off: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum Shortcut {
    /// Facts that every preferred repair keeps, or none does, are constants.
    Settling,
    /// A component that is one cluster is decided by the paper's tractable case.
    LoneClusters,
    /// Greedy repairs strike out rows before the solver sees them.
    Samples,
    /// A few members of a cluster are named one by one, and not as a range.
    ShortRuns,
    /// An inequality over few rows is a filter, and needs no sorted index.
    SmallJoins,
    /// The first few improvements that a search meets are learnt as they are found.
    PlainLemmas,
    /// A row is tried in the wider and the narrower family before its own.
    Bounds,
    /// A recursive row tries its shortest derivations first.
    DirectDerivations,
    /// A total that is only compared, or ranged, is never listed.
    Forms,
    /// Repairs are counted and optimised piece by piece, with no solver where the conflicts are narrow.
    Decomposition,
    /// In large clusters, a rule that compares one score of each fact is kept as that score.
    Scores,
    /// Rules derive only the rows that a query's constants ask for.
    Demands,
    /// A scan gives each combination of the columns that matter once, and a condition that stands apart runs once.
    Projections,
    /// A short backtracking search tries each row before the solver does.
    Probes,
    /// A recursive row is held against the facts that it cannot do without.
    Narrowing,
}

impl Shortcuts {
    pub fn without(names: &[&str]) -> Shortcuts {
        let bits = SHORTCUTS.iter().enumerate().filter(|(_, name)| names.contains(name));
        Shortcuts { off: bits.map(|(bit, _)| 1 << bit).sum() }
    }

    pub fn less(self, shortcut: Shortcut) -> Shortcuts {
        Shortcuts { off: self.off | 1 << shortcut as u8 }
    }

    pub fn has(self, shortcut: Shortcut) -> bool {
        self.off >> shortcut as u8 & 1 == 0
    }
}
