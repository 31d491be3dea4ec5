//! Draws cases, runs a property on each with the shortcuts on and off, and shrinks a failure.

use std::ops::Range;

use fastrand::Rng;
use repairlog::SHORTCUTS;

use crate::generate::{self, Generator, cleaning, hypergraphs, tables};
use crate::oracle::Oracle;
use crate::oracle::eval::Database;
use crate::oracle::families::{FAMILIES, Family};
use crate::oracle::hypergraph::Set;
use crate::oracle::program::{Program, Query};
use crate::session::{Session, Verdict};

pub type Generators = [(&'static str, Generator)];

pub const HYPERGRAPHS: &Generators = &[
    ("pairs", hypergraphs::pairs),
    ("wide", hypergraphs::wide),
    ("components", hypergraphs::components),
    ("paths", hypergraphs::paths),
    ("partly_settled", hypergraphs::partly_settled),
];
pub const TABLES: &Generators = &[
    ("dependencies", tables::dependencies),
    ("large_cluster", tables::large_cluster),
    ("single_dependency", tables::single_dependency),
    ("inequalities", tables::inequalities),
    ("denials", tables::denials),
    ("foreign_keys", cleaning::foreign_keys),
    ("cycles", cleaning::cycles),
    ("consensus", cleaning::consensus),
    ("stores", cleaning::stores),
];
pub const PROGRAMS: &Generators = &[
    ("under_rules", tables::under_rules),
    ("reachability", tables::reachability),
    ("under_totals", tables::under_totals),
];

/// How many instances to draw in search of one on which two given families differ.
const PATIENCE: usize = 60;

fn setting(name: &str) -> Option<u64> {
    std::env::var(name)
        .ok()
        .map(|text| text.parse().unwrap_or_else(|_| panic!("{name} must be a whole number")))
}

pub fn seeds(cases: u64) -> Range<u64> {
    match (setting("REPAIRLOG_SEED"), setting("REPAIRLOG_CASES")) {
        (Some(seed), None) => seed..seed + 1,
        (first, factor) => first.unwrap_or(0)..first.unwrap_or(0) + cases * factor.unwrap_or(1),
    }
}

/// Whether one seed is run alone, so that nothing can be asked of the cases as a whole.
pub fn is_replaying() -> bool {
    seeds(2).count() == 1
}

/// Guards against generators that have stopped meeting a kind of case.
#[track_caller]
pub fn assert_enough(kind: &str, met: usize, of: usize, percent: usize) {
    println!("{kind}: {met} of {of}");
    assert!(is_replaying() || met * 100 >= of * percent && met > 0, "{kind}: only {met} of {of}");
}

/// The paths for large inputs. With the other shortcuts off, small inputs take them too.
const FOR_LARGE_INPUTS: &[&str] = &["sorted_indexes", "long_runs", "hard_searches"];
/// The other methods have the first turn, and listing ends the few cases on which some mix of them takes minutes.
/// It goes first in properties of its own.
const FOR_TAKING_TURNS: &[&str] = &["head_start", "lineage_first", "listing", "each_repair"];

/// Two sets of shortcuts to switch off. As the seeds go by, the first is none and all by turns, and
/// the second is one shortcut alone, or a random half.
pub fn modes(seed: u64) -> [Vec<&'static str>; 2] {
    let mut rng = Rng::with_seed(seed);
    let all_but = |spared: &'static [&str]| SHORTCUTS.iter().copied().filter(|name| !spared.contains(name));
    let none_or_all = match seed % 8 {
        1 | 3 | 5 => all_but(FOR_LARGE_INPUTS).collect(),
        7 => SHORTCUTS.to_vec(),
        _ => vec![],
    };
    let some = match seed % 3 {
        0 => vec![SHORTCUTS[rng.usize(..SHORTCUTS.len())]],
        _ => all_but(FOR_TAKING_TURNS).filter(|_| rng.bool()).collect(),
    };
    [none_or_all, some]
}

pub struct Case {
    pub oracle: Oracle,
    pub queries: Vec<Query>,
    /// What the rules derive in each repair, and then in the database as stored.
    pub worlds: Vec<(Set, Database)>,
}

impl Case {
    /// `None` if the program has no repairs to speak of, or is beyond the oracle.
    pub fn new(program: &Program, queries: &[Query]) -> Option<Case> {
        Case::around(Oracle::new(program).ok()?, queries)
    }

    fn around(oracle: Oracle, queries: &[Query]) -> Option<Case> {
        let world =
            |kept| Some((kept, Database::keeping(&oracle.program, kept, oracle.program.strata.len()).ok()?));
        let kept = oracle.repairs(Family::None).iter().copied().chain([oracle.graph.all()]);
        let worlds = kept.map(world).collect::<Option<_>>()?;
        Some(Case { worlds, queries: queries.to_vec(), oracle })
    }

    /// Left to chance, the families seldom differ, so most seeds look for an instance where they do.
    pub fn draw(generator: Generator, seed: u64) -> Case {
        let mut rng = Rng::with_seed(seed);
        let sought = rng.usize(..FAMILIES.len());
        // Failing that, the instance that comes nearest.
        let nearness = |oracle: &Oracle| (1..=sought).rev().find(|&family| oracle.narrows(FAMILIES[family]));
        let merit = |oracle: &Oracle| (nearness(oracle), oracle.graph.is_partly_settled());
        loop {
            let mut best: Option<Oracle> = None;
            for _ in 0..PATIENCE {
                best = best.into_iter().chain(Oracle::new(&generator(&mut rng)).ok()).max_by_key(merit);
                if best.as_ref().is_some_and(|it| {
                    nearness(it).unwrap_or(0) == sought || it.program.constraints.is_empty()
                }) {
                    break;
                }
            }
            if let Some(case) = best.and_then(|oracle| Case::around(oracle, &[])) {
                return Case { queries: generate::queries(&mut rng, &case.oracle.program), ..case };
            }
        }
    }

    /// Each program that is one deletion away.
    fn smaller(&self) -> impl Iterator<Item = Case> {
        fn each_without<T>(program: &Program, list: impl Fn(&mut Program) -> &mut Vec<T>) -> Vec<Program> {
            let without = |position| {
                let mut smaller = program.clone();
                list(&mut smaller).remove(position);
                smaller
            };
            (0..list(&mut program.clone()).len()).map(without).collect()
        }
        let program = &self.oracle.source;
        let mut programs = each_without(program, |it| &mut it.tiers);
        programs.extend(each_without(program, |it| &mut it.constraints));
        programs
            .extend((0..program.tiers.len()).flat_map(|at| each_without(program, |it| &mut it.tiers[at])));
        programs.extend(each_without(program, |it| &mut it.facts));
        for (at, rules) in program.strata.iter().enumerate() {
            // A relation must keep a rule, or it would be unknown.
            let defines_all = |smaller: &Program| {
                rules
                    .iter()
                    .all(|rule| smaller.strata[at].iter().any(|it| it.head.relation == rule.head.relation))
            };
            programs.extend(each_without(program, |it| &mut it.strata[at]).into_iter().filter(defines_all));
        }
        let alone = self.queries.chunks(1).filter(|_| self.queries.len() > 1);
        let alone = alone.filter_map(|query| Case::new(program, query));
        alone.chain(programs.into_iter().filter_map(|program| Case::new(&program, &self.queries)))
    }
}

pub type Modes = fn(seed: u64) -> [Vec<&'static str>; 2];

/// Gets an engine that already holds the case's program.
pub type Property = fn(&Case, &mut Session, &mut Rng) -> Verdict;

fn fault(property: Property, case: &Case, seed: u64, mode: &[&'static str]) -> Option<String> {
    let mut session = Session::new(mode);
    let mut rng = Rng::with_seed(seed);
    let defined = session.define(&case.oracle.source.print(&mut rng));
    let fault = defined.and_then(|()| property(case, &mut session, &mut rng)).err()?;
    Some(session.report(&fault))
}

fn shrunk_fault(property: Property, mut case: Case, seed: u64, modes: Modes) -> Option<String> {
    let failing = |mode: Vec<_>| Some((fault(property, &case, seed, &mode)?, mode));
    let (mut report, mode) = modes(seed).into_iter().find_map(failing)?;
    loop {
        let smaller = case.smaller().find_map(|case| Some((fault(property, &case, seed, &mode)?, case)));
        let Some(smaller) = smaller else { return Some(report) };
        (report, case) = smaller;
    }
}

/// Runs `cases` cases of each generator, and asserts that enough of them told the families apart.
pub fn check(generators: &Generators, cases: u64, property: Property) {
    let mut drawn = 0;
    let mut narrowed = [0; 3];
    let mut partly_settled = 0;
    check_watching(generators, cases, property, |case| {
        drawn += 1;
        partly_settled += usize::from(case.oracle.graph.is_partly_settled());
        for (count, family) in narrowed.iter_mut().zip(&FAMILIES[1..]) {
            *count += usize::from(case.oracle.narrows(*family));
        }
    });
    assert_enough("Pareto differs from all repairs", narrowed[0], drawn, 30);
    assert_enough("global differs from Pareto", narrowed[1], drawn, 4);
    assert_enough("completion differs from global", narrowed[2], drawn, 4);
    assert_enough("settling decides some facts and not all", partly_settled, drawn, 10);
}

pub fn check_watching(generators: &Generators, cases: u64, property: Property, watch: impl FnMut(&Case)) {
    check_in(modes, generators, cases, property, watch);
}

pub fn check_in(
    modes: Modes,
    generators: &Generators,
    cases: u64,
    property: Property,
    mut watch: impl FnMut(&Case),
) {
    let first_fault = |(name, generator): &(&str, Generator)| {
        seeds(cases).find_map(|seed| {
            let case = Case::draw(*generator, seed);
            watch(&case);
            Some(format!("{name}, REPAIRLOG_SEED={seed}: {}", shrunk_fault(property, case, seed, modes)?))
        })
    };
    let faults: Vec<_> = generators.iter().filter_map(first_fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}

/// For a property that builds its own script.
pub fn check_script(seed: u64, mode: &[&'static str], property: impl FnOnce(&mut Session) -> Verdict) {
    let mut session = Session::new(mode);
    if let Err(fault) = property(&mut session) {
        panic!("REPAIRLOG_SEED={seed}: {}", session.report(&fault));
    }
}
