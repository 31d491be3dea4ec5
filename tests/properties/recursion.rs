//! The ways to decide recursive rows. On small instances a probe or a sample nearly always comes first, so they are off here.

use fastrand::Rng;

use crate::answers::Evaluated;
use crate::generate::{closed, scan, tables};
use crate::harness::*;
use crate::oracle::families::FAMILIES;
use crate::oracle::program::{Atom, Constraint, Formula, Program, Term, Value};
use crate::session::{Session, Verdict};
use crate::shortcuts::{OF_RECURSION, assert_taken};

/// At most one link leaves each place, and one enters it.
fn matchings(rng: &mut Rng) -> Program {
    let program = tables::reachability(rng);
    let key = |column| Constraint::Key(program.relations[0].clone(), vec![column]);
    Program { constraints: vec![key(1), key(2)], ..program }
}

fn every_derived_row(case: &Case, session: &mut Session, rng: &mut Rng) -> Verdict {
    let queries = Vec::from_iter(case.oracle.program.relations[1..].iter().map(scan));
    let evaluated = Vec::from_iter(queries.iter().filter_map(|query| {
        let (text, columns) = query.print(rng);
        Evaluated::new(case, query, &text, &columns)
    }));
    FAMILIES.into_iter().try_for_each(|family| {
        session.prefer(family)?;
        evaluated.iter().try_for_each(|query| query.check(session, "?-", family))
    })
}

#[test]
fn narrowing_and_shared_witnesses_agree_with_the_oracle() {
    let modes: Modes = |seed| {
        let off = vec!["probes", "samples", "lone_clusters"];
        let more = ["settling", "bounds", "narrowing"][seed as usize % 3];
        [[&off[..], &[more]].concat(), off]
    };
    let generators: &Generators = &[("reachability", tables::reachability), ("matchings", matchings)];
    check_in(modes, generators, 40, every_derived_row, |_| {});
    assert_taken(OF_RECURSION);
}

fn why_of_every_path(case: &Case, session: &mut Session, rng: &mut Rng) -> Verdict {
    let path = &case.oracle.program.relations[1];
    let ends = (0..25).map(|pair| [pair / 5, pair % 5].map(|end: usize| Term::Constant(Value::int(end))));
    let queries = ends.map(|ends| closed(Formula::Atom(Atom::new(path, &ends))));
    let queries =
        Vec::from_iter(queries.filter_map(|query| Evaluated::new(case, &query, &query.print(rng).0, &[])));
    FAMILIES.into_iter().try_for_each(|family| {
        session.prefer(family)?;
        let mut decided = queries.iter().filter(|query| query.truth(family) != "undetermined");
        decided.try_for_each(|query| query.check_why(session, family))
    })
}

#[test]
fn the_reasons_for_narrowed_rows_are_true_and_suffice() {
    check(&[("reachability", tables::reachability), ("matchings", matchings)], 12, why_of_every_path);
}
