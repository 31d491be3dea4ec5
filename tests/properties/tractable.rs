//! One key or FD for each relation: a ground query needs no solver, in any family.

use fastrand::Rng;

use crate::answers::Evaluated;
use crate::common;
use crate::generate::{closed, ground, tables};
use crate::harness::{Case, assert_enough, seeds};
use crate::oracle::families::{FAMILIES, Family};

#[test]
fn ground_queries_make_no_solver_call() {
    let mut cases = 0;
    let mut global_differs = 0;
    let mut completion_differs = 0;
    for seed in seeds(40) {
        let mut rng = Rng::with_seed(seed);
        let mut case = Case::draw(tables::single_dependency, seed);
        case.queries = (0..8).map(|depth| closed(ground(&mut rng, &case.oracle.facts, depth % 4))).collect();
        cases += 1;
        global_differs += usize::from(case.oracle.narrows(Family::Global));
        completion_differs += usize::from(case.oracle.narrows(Family::Completion));

        let queries = Evaluated::all(&case, &mut rng);
        let mut script = case.oracle.program.print(&mut rng);
        let mut expected = Vec::new();
        for family in FAMILIES {
            script += &format!("\nprefer {family}.");
            for query in &queries {
                script += &format!("\n?- {}.", query.text);
                expected.push((family, query));
            }
        }
        let run = common::script(&script, &["--format", "json", "--stats"]);
        let records = run.records();
        assert_eq!(records.len(), expected.len(), "REPAIRLOG_SEED={seed}\n{script}\n{}", run.stderr);
        for (record, (family, query)) in records.iter().zip(expected) {
            let found = (record["answer"].as_str(), record["solver_calls"].as_u64());
            let text = &query.text;
            assert_eq!(
                found,
                (Some(query.truth(family)), Some(0)),
                "REPAIRLOG_SEED={seed}, {family}: {text}\n{script}"
            );
        }
    }
    assert_enough("global differs from Pareto", global_differs, cases, 4);
    assert_enough("completion differs from global", completion_differs, cases, 4);
}
