//! The properties P1 to P5 and the chain of families, on graphs too large for the oracle.

use std::collections::BTreeSet;

use fastrand::Rng;

use crate::generate::hypergraphs::Drawing;
use crate::generate::{permutation, pick};
use crate::harness::{assert_enough, check_script, modes, seeds};
use crate::oracle::families::FAMILIES;
use crate::repairs::ALL;
use crate::session::{Session, Verdict, items, require, same};

/// Each repair, by the facts that it removes.
type Repairs = BTreeSet<Vec<usize>>;

fn families(session: &mut Session) -> Verdict<Vec<Repairs>> {
    let list = |family| {
        session.prefer(family)?;
        let reply = session.ask(&format!("repairs {ALL}."))?;
        same("complete", Some(true), reply["complete"].as_bool())?;
        let number = |fact: &serde_json::Value| fact["values"][0].as_u64().unwrap() as usize;
        Ok(items(&reply["repairs"])
            .iter()
            .map(|it| items(&it["removed"]).iter().map(number).collect())
            .collect())
    };
    FAMILIES.into_iter().map(list).collect()
}

fn is_repair(drawing: &Drawing, removed: &[usize]) -> bool {
    let broken_only_by = |conflict: &Vec<usize>, fact: Option<&usize>| {
        conflict.iter().all(|member| Some(member) == fact || !removed.contains(member))
    };
    !drawing.conflicts.iter().any(|conflict| broken_only_by(conflict, None))
        && removed
            .iter()
            .all(|fact| drawing.conflicts.iter().any(|conflict| broken_only_by(conflict, Some(fact))))
}

/// Extends the priority in steps, from empty to total.
fn postulates(session: &mut Session, rng: &mut Rng, strict: &mut [usize; 3]) -> Verdict {
    let size = rng.usize(14..=18);
    let widths = pick(rng, &[&[2][..], &[2, 2, 2, 2, 2, 3]]);
    let drawing = Drawing { ranked: Vec::new(), ..Drawing::random(rng, size, 1, widths) };
    let program = drawing.program(true);
    session.define(&program.print(rng))?;
    let mut before = families(session)?;
    require(before.iter().all(|family| *family == before[0]), || {
        "P3: no priority, yet a repair is left out".into()
    })?;
    require(before[0].iter().all(|removed| is_repair(&drawing, removed)), || "P5: not a repair".into())?;

    let order = permutation(rng, size);
    let mut pairs: Vec<_> = (0..size).flat_map(|a| (0..a).map(move |b| (a, b))).collect();
    rng.shuffle(&mut pairs);
    let better = &program.relations[2].name;
    for step in pairs.chunks(pairs.len().div_ceil(3)) {
        session.define(
            &step
                .iter()
                .map(|&(a, b)| format!("{better}({}, {}).", order[a], order[b]))
                .collect::<Vec<_>>()
                .join(" "),
        )?;
        let now = families(session)?;
        same("all repairs, which no priority changes", &before[0], &now[0])?;
        for (position, family) in FAMILIES.iter().enumerate().skip(1) {
            require(!now[position].is_empty(), || format!("P1: {family} is empty"))?;
            require(now[position].is_subset(&before[position]), || format!("P2: {family} has grown"))?;
            require(now[position].is_subset(&now[position - 1]), || format!("the chain breaks at {family}"))?;
            strict[position - 1] += usize::from(now[position] != now[position - 1]);
        }
        before = now;
    }
    same("P4: repairs under a total priority", vec![1; 3], before[1..].iter().map(Repairs::len).collect())
}

#[test]
fn p1_to_p5_and_the_chain_hold() {
    let mut strict = [0; 3];
    for seed in seeds(24) {
        let mode = &modes(seed)[0];
        check_script(seed, mode, |session| postulates(session, &mut Rng::with_seed(seed), &mut strict));
    }
    for (family, strict) in FAMILIES[1..].iter().zip(strict) {
        assert_enough(&format!("{family} is a strict part"), strict, seeds(24).count(), 2);
    }
}
