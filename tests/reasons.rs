//! What `why` and a failed `expect` say. That their steps are true and suffice is a property.

mod common;

use common::{Folder, MANAGERS, json, public_data};

/// What the last question prints, with no places.
fn said(script: &str) -> String {
    let text = Folder::new().script(script, &[]).stdout;
    (1..30).fold(text, |text, line| text.replace(&format!(" (main.rules:{line})"), ""))
}

/// How many cases the proof has. It must be complete.
fn cases(script: &str) -> usize {
    let proof = &json(script)[0]["proof"];
    assert_eq!(proof["complete"], true);
    proof["steps"].as_array().unwrap().iter().filter(|step| step["step"] == "case").count()
}

#[track_caller]
fn in_order(text: &str, pieces: &[&str]) {
    pieces.iter().fold(text, |rest, piece| {
        rest.split_once(piece).unwrap_or_else(|| panic!("{piece:?} is not next in:\n{text}")).1
    });
}

#[test]
fn each_fact_stands_with_its_own_rule() {
    let text = said(
        "f(a). f(b). f(c). deny f(a), f(b). deny f(a), f(c). priority first: f(a) > f(c). priority second: f(a) > f(b). why f(a).",
    );
    in_order(&text, &["f(c) by first", "f(b) by second"]);
}

#[test]
fn the_winnow_holds_only_the_facts_that_nothing_outranks() {
    let text = said(
        "relation r(a, b, c, d). fd r: a -> b. fd r: c -> d. r(1, 1, 1, 1). r(1, 2, 1, 2). r(1, 3, 0, 0). r(0, 0, 1, 3).
         priority r(1, 1, 1, 1) > r(1, 3, 0, 0). priority r(1, 2, 1, 2) > r(0, 0, 1, 3). prefer completion. why r(1, 3, 0, 0).",
    );
    in_order(
        &text,
        &["must take r(1, 1, 1, 1) or r(1, 2, 1, 2) before any of r(0, 0, 1, 3) and r(1, 3, 0, 0)"],
    );
}

#[test]
fn a_reason_by_cases_names_the_facts_of_each() {
    let text = said(
        "relation lives(person, city). key lives(person). lives(ada, oslo). lives(ada, bergen).
         fixed lies_in. lies_in(oslo, norway). lies_in(bergen, norway). why exists C (lives(ada, C), lies_in(C, norway)).",
    );
    for city in ["oslo", "bergen"] {
        in_order(
            &text,
            &[
                &format!("lives(ada, {city}) is kept, and lies_in({city}, norway) is fixed"),
                "every repair keeps lives(ada, ",
            ],
        );
    }
}

#[test]
fn the_cases_of_separate_keys_do_not_multiply() {
    let facts: String = (0..12).map(|key| format!("r({key}, a). r({key}, b). p({key}). ")).collect();
    assert_eq!(cases(&format!("relation r(k, v). key r(k). {facts} why forall K (p(K) -> r(K, _)).")), 24);
}

#[test]
fn a_path_whose_ends_conflict_is_not_cut_everywhere_between() {
    let script = "relation link(source, target, way). fd link: source, target -> way.
        store link(A, B, W) :- A in 1..16, B in 1..20, W in 1..2, floor((B - 1) / 4) = floor((A - 1) / 4) + 1.
        link(0, 1, 1). link(20, 99, 1). deny link(0, _, _), link(_, 99, _).
        path(X, Y) :- link(X, Y, _). path(X, Z) :- path(X, Y), link(Y, Z, _). why path(0, 99).";
    assert_eq!(cases(script), 2);
}

#[test]
fn a_rule_above_a_recursion_has_its_whole_reason() {
    let script = "relation link(source, target, way). key link(source).
        link(0, 1, a). link(0, 1, b). link(1, 0, a). link(1, 0, b). fixed place. place(0).
        path(X, Y) :- link(X, Y, _). path(X, Z) :- path(X, Y), link(Y, Z, _).
        lost(X) :- place(X), not path(0, X). why lost(0).";
    assert_eq!(cases(script), 4);
}

#[test]
fn a_reason_with_too_many_cases_says_so() {
    let script = "relation r(k, v). key r(k). store r(K, V) :- K in 1..9, V in 0..1.
        sum_to(0, 0). sum_to(K, S) :- sum_to(J, T), K = J + 1, r(K, V), S = 2 * T + V. why sum_to(9, _).";
    in_order(&said(script), &["true", "too many cases to give"]);
}

#[test]
fn a_conflict_names_the_fixed_facts_and_the_negations_behind_it() {
    in_order(
        &said("fixed banned. banned(eve). member(eve). deny nb: member(N), banned(N). why member(eve)."),
        &["violates nb, given that banned(eve) is fixed"],
    );
    let pair = said(
        "fixed foes. foes(a, b). foes(c, d). n(a). n(b). deny apart: n(X), n(Y), foes(X, Y). why n(a), n(b).",
    );
    in_order(&pair, &["keeps both n(a) and n(b)", "under apart, given that foes(a, b) is fixed"]);
    let orphan = said(
        "customer(2, null). sale(11, 2). deny customer(_, null). deny sale(_, B), not customer(B, _). why sale(11, 2).",
    );
    in_order(&orphan, &["`not customer(B, _)` holds for B = 2", "no repair keeps customer(2, null)"]);
}

#[test]
fn a_reason_goes_through_the_rule_and_its_negation() {
    let program =
        "fixed person. person(ada). person(bo). busy(ada, 1). free(P) :- person(P), not busy(P, _).";
    in_order(
        &said(&format!("{program} why free(ada).")),
        &["free(ada) does not follow by", "`not busy(P, _)` fails for P = ada", "busy(ada, 1)"],
    );
    in_order(
        &said(&format!("{program} why free(bo).")),
        &["free(bo) follows by", "holds for P = bo, whichever"],
    );
    in_order(
        &said(&format!("{program} why free(bo), free(cy).")),
        &["`free(cy)` does not follow by `free(P) :-"],
    );
}

#[test]
fn a_failed_expect_says_what_failed() {
    let program = "age(ada, 34). age(bo, 17). adult(ada). adult(bo).";
    in_order(
        &said(&format!("{program} expect true: forall P (adult(P) -> exists Y (age(P, Y), Y >= 18)).")),
        &["\n    • adult(bo)", "fails for P = bo"],
    );
    in_order(
        &said(&format!("{program} expect true: adult(ada), adult(cy).")),
        &["nothing matches `adult(cy)`"],
    );
    in_order(
        &said(&format!("{program} expect true: 3 = count {{ adult(_) }}.")),
        &["`count { adult(_) }` is 2"],
    );
    in_order(&said(&format!("{program} expect false: age(_, _Y), _Y < 18.")), &["• age(bo, 17)"]);
}

#[test]
fn under_global_it_gives_the_whole_swap() {
    let text = said(&format!("{MANAGERS} prefer global. why mgr(ken, 50, pr)."));
    in_order(
        &text,
        &[
            "lacks one of mgr(ken, 60, it) and mgr(mary, 50, pr)",
            "for what it keeps of mgr(ken, 50, pr) and mgr(mary, 40, it)",
        ],
    );
    assert_eq!(text.matches(" outranks ").count(), 2);
}

#[test]
fn wide_facts_go_by_their_place_and_fall_together() {
    let folder = Folder::new();
    folder.write(
        "t.csv",
        "id,src,item,note,price\n1,web,tea,\"two\nlines\",3\n2,shop,tea,x,4\n3,web,tea,y,3\n4,web,jam,z,9\n",
    );
    let script = "load t from \"t.csv\". fd t: item -> price. priority own: t(src: shop) > t(src: web). why t(item: tea, price: 3).";
    let text = folder.script(script, &[]).ok().stdout;
    in_order(
        &text,
        &[
            "t(src: web, item: tea, price: 3) at t.csv:2 and 5 are always removed",
            "disagrees in price with t(src: shop, item: tea, price: 4) at t.csv:4",
        ],
    );
}

#[test]
#[cfg_attr(not(public_data = "flights"), ignore = "needs the flights data set")]
fn the_reason_against_each_arrival_time_of_flights_is_short() {
    let mut engine = repairlog::Engine::new();
    let table = public_data("flights/dirty.csv").display().to_string();
    engine.run(&format!("load report from {table:?}.")).unwrap();
    engine.run(include_str!("cases/public/airline.rules")).unwrap();
    let all = engine.run("raw report(flight: F, act_arr_time: T), T != null.").unwrap()[0].rows();
    let mut refuted = 0;
    for row in all.iter().step_by(5) {
        let why =
            &engine.run(&format!("why report(flight: {}, act_arr_time: {}).", row[0], row[1])).unwrap()[0];
        let text = why.to_string().replace(&table, "dirty.csv");
        let is_refuted = why.truth() == Some(repairlog::Truth::False);
        refuted += usize::from(is_refuted);
        assert!(text.len() < if is_refuted { 900 } else { 1_500 }, "{text}");
    }
    assert!(refuted > 30);
}
