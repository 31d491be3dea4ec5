//! A switch for each special path of the engine.
//!
//! No switch may change an answer. The properties run with any of them off, so that the oracle checks every way to
//! an answer, and they fail if some shortcut is never taken. So a shortcut reports itself where it takes effect.

use crate::control::Control;

/// Declares each shortcut once, with the name by which tests switch it off.
macro_rules! shortcuts {
    ($($(#[$doc:meta])* $variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug)]
        pub enum Shortcut {
            $($(#[$doc])* $variant,)*
        }

        /// The names that `Engine::without_shortcuts` takes.
        pub const SHORTCUTS: &[&str] = &[$($name,)*];
    };
}

shortcuts! {
    // Evaluation.
    /// Rules derive only the rows that a query's constants ask for (magic sets).
    Demands = "demands",
    /// A scan gives each combination of the columns that matter once, and a condition that stands apart runs once.
    Projections = "projections",
    /// An inequality over few rows is a filter. Off, small tables are treated as large ones are.
    SmallJoins = "small_joins",
    /// A comparison with the rows of a table is looked up in a sorted index.
    SortedIndexes = "sorted_indexes",
    /// A few bindings that match much of a table are joined with it in one pass, and with no index.
    Sweeps = "sweeps",
    /// A join on one column, or on none, has a lookup and a test of its own.
    SingleKeys = "single_keys",
    /// A condition that only needs some match stops at the first one that always holds.
    FirstMatches = "first_matches",
    /// A recursive rule solves its equalities, so that it can look up the rows of earlier rounds.
    Inverses = "inverses",
    /// The lineage of a recursion keeps a loop only where it has a cycle.
    Unrolling = "unrolling",
    /// Small integers are added up as machine words.
    SmallSums = "small_sums",
    /// A total that is only compared, or ranged, is never listed.
    Forms = "forms",
    /// A `min` or `max` leaves out the values beyond one that every repair reaches.
    SureExtremes = "sure_extremes",

    // Conflicts and the priority.
    /// A few members of a cluster are named one by one. Off, small clusters are treated as large ones are.
    ShortRuns = "short_runs",
    /// Many members of a cluster are named to the solver as a range.
    LongRuns = "long_runs",
    /// In large clusters, a rule that compares one score of each fact is kept as that score.
    Scores = "scores",
    /// Under a priority that is one weak order, global and completion are taken for Pareto.
    WeakOrders = "weak_orders",
    /// Where each relation has one key, the three preferred families share what was found for one of them.
    SharedFamilies = "shared_families",
    /// Facts that every preferred repair keeps, or none does, are constants.
    Settling = "settling",
    /// A fact that a tie above it leaves no room for counts as rejected.
    Dominance = "dominance",
    /// A component that is one cluster is decided by the paper's tractable case.
    LoneClusters = "lone_clusters",
    /// Of facts that lie in the same parts of the same clusters, one stands in for the others.
    Twins = "twins",

    // Deciding rows.
    /// A short backtracking search tries each row before the solver does.
    Probes = "probes",
    /// Greedy repairs strike out rows before the solver sees them.
    Samples = "samples",
    /// A row is tried in the wider and the narrower family before its own.
    Bounds = "bounds",
    /// A recursive row tries its shortest derivations first.
    DirectDerivations = "direct_derivations",
    /// A recursive row is held against the facts that it cannot do without.
    Narrowing = "narrowing",
    /// A model in which recursive rows rest on each other also teaches the solver what it would take to derive them.
    UnfoundedSets = "unfounded_sets",
    /// The first few improvements that a search meets are learnt as they are found. Off, every search counts as hard.
    PlainLemmas = "plain_lemmas",
    /// A search that has met many improvements shortens each lemma, and steers away from further ones.
    HardSearches = "hard_searches",
    /// The two commonest reasons in a large ranked cluster are found with no solver.
    RankedReasons = "ranked_reasons",

    // Numbers over repairs.
    /// Repairs are counted and optimised piece by piece, with no solver where the conflicts are narrow.
    Decomposition = "decomposition",
    /// A piece with no ranked pair on a cycle of conflicts is compiled as under Pareto.
    CoincidingFamilies = "coinciding_families",
    /// The rows of a question share the diagram of a piece.
    SharedDiagrams = "shared_diagrams",
    /// A comparison with a total is decided from the total's lowest and highest value.
    TotalBounds = "total_bounds",
    /// The frequency of a comparison with a total is read off the total's distribution.
    Distributions = "distributions",

    // Listing, which takes turns with all of the above.
    /// A lineage that holds up the other methods is worked out in each repair behind it.
    Listing = "listing",
    /// A small piece whose conflicts have two facts is listed by backtracking, with no solver.
    Backtracking = "backtracking",
    /// The other methods have the first turn. Off, listing has it, however long it takes.
    HeadStart = "head_start",
    /// A query whose lineage grows too large is evaluated in each repair behind it.
    EachRepair = "each_repair",
    /// The lineage has the first turn. Off, evaluating in each repair has it, however long it takes.
    LineageFirst = "lineage_first",
}

/// A set of shortcuts that are switched off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Shortcuts {
    off: u64,
}

impl Shortcuts {
    /// Panics on a name that is no shortcut's, so that a test cannot switch off nothing unawares.
    pub fn without(names: &[&str]) -> Shortcuts {
        let bit = |name: &&str| SHORTCUTS.iter().position(|known| known == name).expect("a shortcut's name");
        Shortcuts { off: names.iter().map(bit).fold(0, |off, bit| off | 1 << bit) }
    }

    pub fn less(self, shortcut: Shortcut) -> Shortcuts {
        Shortcuts { off: self.off | shortcut.bit() }
    }

    pub fn has(self, shortcut: Shortcut) -> bool {
        self.off & shortcut.bit() == 0
    }

    /// Whether the shortcut is on. If so it is reported as taken, so this is the last test before taking it.
    pub fn take(self, shortcut: Shortcut, control: &Control) -> bool {
        shortcut.report_if(self.has(shortcut), control)
    }
}

impl Shortcut {
    fn bit(self) -> u64 {
        1 << self as u8
    }

    /// Reports the shortcut as taken, if it had an effect. Gives that condition back.
    pub fn report_if(self, had_effect: bool, control: &Control) -> bool {
        if had_effect {
            control.record_shortcuts(self.bit());
        }
        had_effect
    }
}

/// The names of the shortcuts that were reported since the last call.
pub fn taken(control: &Control) -> Vec<&'static str> {
    let bits = control.take_shortcuts();
    (0..).zip(SHORTCUTS).filter(|(bit, _)| bits >> bit & 1 == 1).map(|(_, name)| *name).collect()
}
