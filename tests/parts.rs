//! Parts and tables that are given again, and repairs in terms of the caller's rows.

use std::time::Duration;

use repairlog::{Engine, Error, Event, MemoryFiles, Value};

fn part(engine: &mut Engine, name: &str, text: &str) -> Result<Vec<String>, Error> {
    let mut answers = vec![];
    engine.run_part(name, text, |event| {
        answers.extend(if let Event::Answer(answer) = event {
            Some(format!("{:?}", answer.rows()))
        } else {
            None
        })
    })?;
    Ok(answers)
}

fn numbers(engine: &mut Engine, question: &str) -> Vec<i64> {
    engine.run(question).unwrap()[0]
        .rows()
        .iter()
        .map(|row| row[0].as_number().unwrap().as_i64().unwrap())
        .collect()
}

const STATEMENTS: &[&str] = &[
    "r(1, 1, 2).",
    "r(1, 2, 1).",
    "r(1, 3, 2). r(2, 1, 1).",
    "retract r(1, 2, _).",
    "retract r(2, _, _).",
    "key r(k).",
    "fd r: a -> b.",
    "deny r(_, 3, _), r(2, _, _).",
    "otherwise apply higher(r, a).",
    "otherwise apply lower(r, a).",
    "otherwise apply lower(r, b).",
    "otherwise priority r(k: 2) > r(k: 1).",
    "load r from \"r.csv\".",
    "store r(3, 3, 3) :- 1 = 1.",
    "deny r from \"denials.txt\".",
    "template t(x) { x(4, 1, 1). } apply t(r).",
    "template t(x) { x(4, 2, 2). } apply t(r).",
];
const QUESTIONS: &str = "raw r. ?- r. priorities. count repairs.";

fn engine_with_files() -> Engine {
    let files = MemoryFiles::new();
    files.insert("r.csv", "k,a,b\n2,2,2\n2,3,1\n");
    files.insert("denials.txt", "t1&t2&EQ(t1.b,t2.b)&IQ(t1.k,t2.k)\n");
    let mut engine = Engine::new();
    engine.set_files(files);
    engine.run("relation r(k: number, a: number, b: number).").unwrap();
    engine
}

#[test]
fn the_program_is_the_latest_text_of_each_part_in_the_order_of_their_first_runs() {
    for seed in 0..150 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut engine = engine_with_files();
        // Part 0 is a table.
        let mut latest: Vec<(usize, String, [i64; 3])> = vec![];
        for _ in 0..10 {
            let name = random.usize(..5);
            let row = [0; 3].map(|_| random.i64(1..4));
            let text: String = (0..random.usize(1..4))
                .map(|_| STATEMENTS[random.usize(..STATEMENTS.len())])
                .collect::<Vec<_>>()
                .join(" ");
            // A part that changes nothing has no place.
            let text = format!("{text} mark{name}(1).");
            let answers = match name {
                0 => engine
                    .replace_facts("r", &[], [row])
                    .and_then(|()| part(&mut engine, "asking", QUESTIONS)),
                _ => part(&mut engine, &name.to_string(), &format!("{text} {QUESTIONS}")),
            };
            match latest.iter_mut().find(|(known, ..)| *known == name) {
                Some(old) => *old = (name, text, row),
                None => latest.push((name, text, row)),
            }
            let spelt = |(name, text, [k, a, b]): &(usize, String, [i64; 3])| {
                if *name == 0 { format!("r({k}, {a}, {b}).") } else { text.clone() }
            };
            let script: String = latest.iter().map(spelt).collect::<Vec<_>>().join("\n");
            let expected = part(&mut engine_with_files(), "all", &format!("{script} {QUESTIONS}"));
            assert_eq!(answers.ok(), expected.ok(), "seed {seed}:\n{script}");
        }
    }
}

#[test]
fn a_notebook_that_drops_and_redefines_can_be_run_twice() {
    let mut engine = Engine::new();
    let cells = [
        "relation r(k, v). r(a, 1). r(a, 2). r(a, 3). key r(k). apply higher(r, v). deny odd: r(_, 3).",
        "drop higher. drop odd. apply lower(r, v).",
        "deny odd: r(_, 1).",
    ];
    for round in 0..3 {
        for (number, text) in cells.iter().enumerate() {
            part(&mut engine, &number.to_string(), text).unwrap();
            assert!(round == 0 || numbers(&mut engine, "certain r(_, V).") == [2]);
        }
    }
    part(&mut engine, "2", "").unwrap();
    assert_eq!(numbers(&mut engine, "certain r(_, V)."), [1]);
}

#[test]
fn a_part_may_come_to_drop_what_a_later_one_defines() {
    let mut engine = Engine::new();
    part(&mut engine, "a", "p(1).").unwrap();
    part(&mut engine, "b", "p(2). deny none: p(_).").unwrap();
    part(&mut engine, "a", "p(1). drop none.").unwrap();
    assert_eq!(numbers(&mut engine, "certain p(X)."), [1, 2]);
}

#[test]
fn a_part_at_fault_changes_nothing_and_a_failed_question_costs_no_definition() {
    let mut engine = Engine::new();
    engine.set_timeout(Some(Duration::from_millis(500)));
    part(&mut engine, "a", "p(1).").unwrap();
    for broken in
        ["p(2). p(", "p(2). q(X) :- nothing(X).", "p(2). load q from \"absent.csv\".", "p(2). drop what."]
    {
        assert_eq!(part(&mut engine, "a", broken).unwrap_err().messages()[0].labels[0].source, "a");
        assert_eq!(numbers(&mut engine, "raw p(X)."), [1]);
    }
    for question in ["?- nothing(X).", "raw N = count { A in 1..1000000, B in 1..1000000, A * B = 7 }."] {
        part(&mut engine, "a", &format!("p(3). {question} p(4).")).unwrap_err();
        assert_eq!(numbers(&mut engine, "raw p(X)."), [3, 4]);
    }
}

#[test]
fn two_parts_can_be_changed_together_and_nothing_is_answered_in_between() {
    let mut engine = Engine::new();
    engine.add_facts("p", &["old"], [[1], [2]]).unwrap();
    part(&mut engine, "a", "q(X) :- p(old: X).").unwrap();
    part(&mut engine, "b", "deny q(1).").unwrap();
    assert_eq!(
        engine.replace_facts("p", &["new"], [[1], [3]]).unwrap_err().messages()[0].labels[0].source,
        "a"
    );
    engine.run("certain p(X).").unwrap_err();
    assert_eq!(part(&mut engine, "a", "s(X) :- p(new: X).").unwrap_err().messages()[0].labels[0].source, "b");
    part(&mut engine, "b", "deny s(1).").unwrap();
    assert_eq!(numbers(&mut engine, "certain p(X)."), [3]);
    engine.replace_facts("p", &["new"], [[Value::from(1)], ["one".into()]]).unwrap_err();
    assert_eq!(numbers(&mut engine, "certain p(X)."), [3]);
}

#[test]
fn a_repair_and_a_mending_number_the_rows_that_were_added() {
    let mut engine = Engine::new();
    engine.run("relation r(id, zip, city). r(9, 1, 5).").unwrap();
    engine
        .add_facts(
            "r",
            &["city", "id", "zip"],
            [[6, 1, 1], [5, 2, 1], [6, 1, 1], [7, 3, 2], [7, 3, 2], [8, 4, 3]],
        )
        .unwrap();
    assert_eq!(engine.take_messages()[0].text, "`r`: merged 2 duplicate rows");
    engine.run("retract r(4, _, _). fd r: zip -> city. apply lower(r, city).").unwrap();
    let repaired = engine.repair("r").unwrap();
    assert_eq!(repaired.others, [[9, 1, 5].map(Value::from)]);
    assert_eq!(repaired.kept, [1, 3, 6]);
    let mended = engine.mend("r").unwrap();
    assert_eq!(mended.kept, [0, 1, 2, 3, 4, 6]);
    assert_eq!(
        mended.copies.iter().map(|copy| [copy.row, copy.column, copy.from]).collect::<Vec<_>>(),
        [[0, 2, 6], [2, 2, 6]]
    );
    engine.run("q(X) :- r(X, _, _).").unwrap();
    assert!(engine.repair("q").unwrap_err().to_string().contains("derived"));
    assert!(engine.repair("s").unwrap_err().to_string().contains("`s`"));
}
