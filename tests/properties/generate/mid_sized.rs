//! Scripts on 20 to 90 facts, and queries for them. The oracle cannot search these, so they are plain text.
//!
//! All have one table, `r(id, k, j, v, w, s)`. Their clusters, runs, pieces and joins lie on both sides of the sizes
//! at which the engine changes its method, and most have few repairs all the same.

use fastrand::Rng;

use super::{chance, permutation, pick};

const RULES: &str = "
    step(A, B) :- r(v: A, w: B).
    path(A, B) :- step(A, B).        path(A, C) :- path(A, B), step(B, C).
    closed(A, B) :- step(A, B).      closed(A, C) :- closed(A, B), (closed(B, C) or closed(C, B), step(C, _)).
    level(0, 0).                     level(B, N) :- level(A, M), level(_, L), step(A, B), M = L - 1, N = L + 1, N < 4.
    level(B, 1) :- step(0, B).
    usual(M) :- M = mean S { r(s: S) }.
";

pub fn script(rng: &mut Rng) -> String {
    let size = rng.usize(20..=90);
    let shapes = [crossed, one_large_cluster, two_keys, wide];
    let (spreads, constraints) = pick(rng, &shapes)(rng, size);

    let mut lines =
        vec!["relation r(id: number, k: number, j: number, v: number, w: number, s: number).".into()];
    for id in 0..size {
        let [k, j, v, w] = spreads.map(|(values, percent_null)| match chance(rng, percent_null) {
            true => "null".into(),
            false => rng.usize(..values).to_string(),
        });
        lines.push(format!("r({id}, {k}, {j}, {v}, {w}, {}).", rng.usize(..7)));
    }
    lines.extend([constraints, priority(rng, size), RULES.into()]);
    lines.join("\n")
}

/// For each of `k`, `j`, `v` and `w`: how many values it takes, and how often it is null.
type Spreads = [(usize, u8); 4];

/// Large clusters of a few parts, which cross.
fn crossed(rng: &mut Rng, _: usize) -> (Spreads, String) {
    let spreads = [(rng.usize(1..=3), 0), (4, 85), (rng.usize(2..=3), 0), (rng.usize(2..=4), 30)];
    (
        spreads,
        pick(rng, &["fd r: k -> v. fd r: w -> v. key r(j).", "fd r: k -> v. key r(j).", "fd r: k -> v, w."])
            .into(),
    )
}

fn one_large_cluster(rng: &mut Rng, _: usize) -> (Spreads, String) {
    let spreads = [(1, pick(rng, &[0, 20])), (3, pick(rng, &[0, 80])), (4, 0), (4, 0)];
    (spreads, pick(rng, &["key r(k).", "key r(k). key r(j).", "fd r: k -> v. key r(j)."]).into())
}

/// Many small clusters in long chains.
fn two_keys(rng: &mut Rng, size: usize) -> (Spreads, String) {
    let percent_null = pick(rng, &[0, 40, 70]);
    ([(size / 2, percent_null), (size / 2, percent_null), (5, 0), (5, 0)], "key r(k). key r(j).".into())
}

/// A band of conflicts of two to four facts.
fn wide(rng: &mut Rng, size: usize) -> (Spreads, String) {
    let conflict = |rng: &mut Rng| {
        let first = rng.usize(..size - 5);
        let facts = permutation(rng, 5).into_iter().take(pick(rng, &[2, 2, 2, 3, 3, 4]));
        format!("deny {}.", Vec::from_iter(facts.map(|at| format!("r(id: {})", first + at))).join(", "))
    };
    let count = size / rng.usize(1..=4);
    ([(3, 0), (3, 0), (5, 10), (5, 0)], Vec::from_iter((0..count).map(|_| conflict(rng))).join(" "))
}

fn priority(rng: &mut Rng, size: usize) -> String {
    let by_score = "priority r(s: A) > r(s: B) :- A > B.";
    match rng.u8(..8) {
        0 => String::new(),
        1 => by_score.into(),
        2 => format!("{by_score} otherwise priority r(w: A) > r(w: B) :- A < B."),
        3 => "priority r(s: A) > r(s: B) :- A > B + 1.".into(),
        // Some pairs of a random order, by a hash of the two rows.
        _ => {
            let places = permutation(rng, size)
                .into_iter()
                .enumerate()
                .map(|(id, place)| format!("place({id}, {place})."));
            format!(
                "{} fixed place. priority r(id: A) > r(id: B) :- place(A, P), place(B, Q), P > Q, (P * Q + A) mod 10 < {}.",
                Vec::from_iter(places).join(" "),
                pick(rng, &[2, 5, 7, 9])
            )
        }
    }
}

/// A query whose columns are `X` and `Y`, if it has any.
pub fn query(rng: &mut Rng) -> String {
    let [few, other] = [rng.usize(..4), rng.usize(..4)];
    let many = rng.usize(..120);
    let order = pick(rng, &["<", "<=", ">", ">=", "=", "!="]);
    match rng.u8(..20) {
        0 => "r(id: X)".into(),
        1 => "r(v: X, w: Y), not r(v: Y, w: X)".into(),
        2 => format!("r(id: X, s: _S), r(v: {few}, s: _T), _S {order} _T + {other}"),
        3 => "r(id: X, v: _A, w: _B), r(v: _B, w: _C), r(v: _C, w: _A)".into(),
        4 => "path(X, Y)".into(),
        5 => format!("path({few}, X), not path(X, {other})"),
        6 => format!("closed(X, _), not closed({few}, X)"),
        7 => "level(X, Y)".into(),
        8 => "X = sum S { r(s: S) }".into(),
        9 => format!("_T = sum S {{ r(s: S) }}, _T {order} {many}"),
        10 => format!("X in 0..3, _T = sum S {{ r(v: X, s: S) }}, _T {order} {}", many / 4),
        11 => "r(v: X), Y = count { r(v: X) }".into(),
        12 => format!("r(w: X), Y = {} S {{ r(w: X, s: S) }}", pick(rng, &["min", "max", "mean"])),
        13 => format!("X = count {{ r(s: S), usual(M), S {order} M }}"),
        14 => format!("_A = count {{ r(v: {few}) }}, _B = sum S {{ r(w: {other}, s: S) }}, X = _A * _B"),
        15 => "X = max T { r(v: G), T = sum S { r(v: G, s: S) } }".into(),
        16 => format!("X = sum S - W {{ r(w: W, s: S) }}, X {order} {}", many / 3),
        17 => format!("X = count {{ path({few}, _) }}"),
        18 => {
            format!("_A = sum S {{ r(v: {few}, s: S) }}, _B = count {{ r(w: {other}) }}, _A {order} 2 * _B")
        }
        _ => "forall I, S (r(id: I, s: S) -> S > 0 or not r(id: I + 1))".into(),
    }
}
