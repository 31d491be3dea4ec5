//! The public API, from outside.

mod common;

use std::io;
use std::path::Path;
use std::time::Duration;

use common::Folder;
use repairlog::{
    Answer, Date, Engine, Error, Event, Family, FileStore, MemoryFiles, Number, Severity, Truth, Value,
};

const RIVALS: &str = "relation r(k, v). r(a, 1). r(a, 2). key r(k). priority r(v: 2) > r(v: 1).";
const ENDLESS: &str = "raw N = count { A in 1..1000000, B in 1..1000000, A * B = 7 }.";

fn rows(engine: &mut Engine, question: &str) -> Vec<Vec<Value>> {
    engine.run(question).unwrap().pop().unwrap().rows()
}

fn numbers(engine: &mut Engine, question: &str) -> Vec<i64> {
    rows(engine, question).iter().map(|row| row[0].as_number().unwrap().as_i64().unwrap()).collect()
}

#[test]
fn the_types_can_cross_threads() {
    fn shared<T: Send + Sync + Clone + std::panic::UnwindSafe>() {}
    shared::<Answer>();
    shared::<Error>();
    let mut engine = Engine::default();
    assert_eq!(std::thread::spawn(move || numbers(&mut engine, "raw X = 1.")).join().unwrap(), [1]);
}

#[test]
fn an_answer_has_a_kind_columns_and_typed_rows() {
    let script = r#"relation p(a, b, c: date). p(x, 1/3, "2026-03-01"). p(null, 2.5, null).
        ?- p(A, B, C). ?- p(x, _, _). expect false: p(x, _, _). count repairs."#;
    let answers = Engine::new().run(script).unwrap();
    assert_eq!(answers.iter().map(Answer::kind).collect::<Vec<_>>(), ["query", "query", "expect", "count"]);
    assert_eq!(answers[0].columns(), ["A", "B", "C", "status"]);
    let [first, second] = &answers[0].rows()[..] else { panic!("two rows") };
    assert_eq!(first[..], [Value::Null, Number::from_f64(2.5).into(), Value::Null, "certain".into()]);
    assert_eq!(second[0].as_text(), Some("x"));
    assert_eq!(second[1].as_number(), Number::from_text("1/3").as_ref());
    assert_eq!(second[1].as_number().unwrap().to_f64(), 1.0 / 3.0);
    assert_eq!(second[2].as_date(), Date::parse("2026-03-01T01:00+01:00"));
    assert_eq!(answers.iter().map(Answer::truth).collect::<Vec<_>>(), [None, Some(Truth::True), None, None]);
    assert_eq!(answers.iter().map(Answer::passed).collect::<Vec<_>>(), [None, None, Some(false), None]);
    assert_eq!(answers[3].rows(), [[Value::from(1), "true".into()]]);
    assert_eq!(answers[1].to_json(), r#"{"kind":"query","prefer":"pareto","answer":"true"}"#);
    assert!(answers[1].to_string().starts_with(Truth::True.name()));
    assert_eq!([Number::from_f64(f64::NAN), Number::from_text("1/0")], [None, None]);
}

#[test]
fn added_facts_are_like_those_of_a_script() {
    let mut engine = Engine::new();
    let awkward = String::from("e\u{301}\"). drop x. %\n");
    let day = Value::from(Date::parse("2026-03-01"));
    engine
        .add_facts(
            "p",
            &["name", "day"],
            [[Value::from(awkward), day.clone()], [None::<i64>.into(), day.clone()]],
        )
        .unwrap();
    engine.add_facts("p", &["day", "name"], [["2027-01-01", "bo"], ["2027-01-01", "gone"]]).unwrap();
    engine.add_facts("big", &[], [[u64::MAX]]).unwrap();
    engine.add_facts("empty", &["a"], Vec::<[Value; 1]>::new()).unwrap();
    engine.run("retract p(gone, _). key p(day).").unwrap();
    let questions = "?- p(N, D), D < \"2027-01-01\". raw big(B). raw empty(A). raw p(bo, D), Y = year(D).";
    let json =
        |engine: &mut Engine| engine.run(questions).unwrap().iter().map(Answer::to_json).collect::<Vec<_>>();
    let before = json(&mut engine);
    assert!(before[0].contains(r#"["é\"). drop x. %\n","2026-03-01","possible"]"#), "{before:?}");
    assert!(before[1].contains("18446744073709551615") && before[3].contains("2027]"));
    let lines: Vec<String> =
        rows(&mut engine, "show.").iter().map(|row| row[0].as_text().unwrap().into()).collect();
    let mut again = Engine::new();
    again.run(&lines.join("\n")).unwrap();
    assert_eq!(json(&mut again), before);
}

#[test]
fn faulty_facts_are_refused_whole() {
    let mut engine = Engine::new();
    engine
        .run("relation p(a: number). p(1). q(X) :- p(X), X > 0. relation u(a). v(X) :- u(X), X > 0.")
        .unwrap();
    let one = |value: Value| vec![value];
    for (relation, columns, given, piece) in [
        ("p", &[][..], vec![one(2.into()), one("x".into())], "row 2 has x"),
        ("p", &[], vec![one(2.into()), vec![]], "row 2 has 0 values"),
        ("p", &["b"], vec![one(2.into())], "no column `b`"),
        ("P", &[], vec![one(2.into())], "cannot name a relation"),
        ("u", &[], vec![one("x".into())], "mixes"),
    ] {
        let error = engine.add_facts(relation, columns, given).unwrap_err().to_string();
        assert!(error.contains(piece), "{error}");
        assert_eq!(numbers(&mut engine, "raw q(X) or v(X)."), [1]);
    }
}

#[test]
fn an_error_is_data_and_keeps_the_answers_before_it() {
    let error = Engine::new().run("größe(1). raw größe(X).\nraw größe(1), gröse(X).").unwrap_err();
    assert_eq!(error.answers()[0].rows(), [[Value::from(1)]]);
    let [message] = error.messages() else { panic!("{error}") };
    assert_eq!((message.severity, error.is_limit()), (Severity::Error, false));
    assert_eq!(message.text, "the relation `gröse` is unknown");
    assert_eq!(message.help.as_deref(), Some("did you mean `größe`?"));
    let label = &message.labels[0];
    assert_eq!(
        (label.source.as_str(), label.start.line, label.start.column, label.end.column),
        ("script", 2, 15, 20)
    );
    assert_eq!(label.end.offset - label.start.offset, "gröse".len());
    assert!(message.notes.is_empty() && label.text.contains("defines this"));
    assert_eq!(error.to_string(), message.to_string());
}

#[test]
fn warnings_come_as_data_or_as_text() {
    let mut engine = Engine::new();
    engine.run("p(1, 2). q(X) :- p(X, Y).").unwrap();
    assert_eq!(
        engine.take_messages().iter().map(|message| message.severity).collect::<Vec<_>>(),
        [Severity::Warning]
    );
    engine.run("r(X) :- p(X, Z).").unwrap();
    assert!(
        matches!(&engine.take_warnings()[..], [report] if report.starts_with("warning: the variable `Z`"))
    );
    assert!(engine.take_messages().is_empty());
}

#[test]
fn a_failed_run_leaves_a_program_that_works() {
    for (script, left) in [
        ("p(2). bad(X) :- p(Y), Y > 0.", &[1, 2][..]),
        ("p(2). bad(X) :- p(Y), Y > 0. raw p(X). p(3).", &[1, 2]),
        ("worse(X) :- bad(X). bad(X) :- nowhere(X). p(2).", &[1, 2]),
        ("p(text). p(2).", &[1, 2]),
        ("p(2). apply higher(p, nothing).", &[1, 2]),
        ("p(2). a(X) :- p(X), not b(X). b(X) :- a(X).", &[1, 2]),
        ("p(2). drop q.", &[1]),
        ("p(2). raw nowhere(X).", &[1, 2]),
    ] {
        let mut engine = Engine::new();
        engine.run("p(1). q(X) :- p(X). s(X) :- q(X).").unwrap();
        engine.run(script).unwrap_err();
        assert_eq!(numbers(&mut engine, "raw s(X)."), left, "{script}");
    }
}

#[test]
fn answers_arrive_as_they_come_and_a_run_can_be_interrupted() {
    let mut engine = Engine::new();
    let interrupt = engine.interrupter();
    let mut seen = vec![];
    let run =
        engine.run_with(&format!("p(1, 2). q(X) :- p(X, Y). raw q(X). {ENDLESS}"), |event| match event {
            Event::Answer(answer) => {
                seen.push(answer.kind());
                std::thread::scope(|scope| _ = scope.spawn(&interrupt));
            }
            Event::Message(_) => seen.push("message"),
            _ => unreachable!(),
        });
    assert_eq!(run.unwrap_err().messages()[0].severity, Severity::Interrupted);
    assert_eq!(seen, ["message", "query"]);
    assert_eq!(numbers(&mut engine, "raw q(X)."), [1]);
}

#[test]
fn the_family_and_the_limits_can_be_set() {
    let mut engine = Engine::new();
    engine.run(RIVALS).unwrap();
    assert_eq!((engine.family().name(), numbers(&mut engine, "possible r(_, V).")), ("pareto", vec![2]));
    engine.set_family(Family::None);
    assert_eq!(numbers(&mut engine, "possible r(_, V)."), [1, 2]);
    let repairs: std::collections::BTreeSet<String> = (0..20)
        .map(|seed| {
            engine.set_seed(seed);
            engine.run("repair.").unwrap()[0].to_json()
        })
        .collect();
    assert_eq!(repairs.len(), 2);
    engine.set_timeout(Some(Duration::from_millis(50)));
    assert!(
        engine.run(ENDLESS).is_err_and(|error| error.is_limit() && error.to_string().contains("time limit"))
    );
    engine.set_timeout(None);
    engine.set_max_rows(10);
    assert!(engine.run("raw X in 1..11.").unwrap_err().is_limit());
    assert_eq!(numbers(&mut engine, "raw X in 1..10.").len(), 10);
}

#[test]
fn the_thread_count_changes_no_answer() {
    let answer = |threads| {
        let mut engine = Engine::new();
        engine.set_threads(threads);
        rows(&mut engine, "raw X in 1..30000, Y = X * 7919 mod 1009, Y < 900.")
    };
    assert!(answer(0).len() > 20_000 && answer(1) == answer(0) && answer(3) == answer(0));
}

#[test]
fn a_file_runs_from_its_own_folder_and_a_sandbox_holds_it_there() {
    let folder = Folder::new();
    folder
        .write("secret.csv", "a\n9\n")
        .write("in/p.csv", "a\n1\n")
        .write("in/main.rules", r#"load p from "p.csv". raw p(A)."#);
    folder
        .write("in/out.rules", r#"load s from "../secret.csv"."#)
        .write("in/write.rules", r#"show to "x.rules"."#);
    let mut engine = Engine::new();
    engine.set_sandbox(folder.path().join("in"));
    let mut run = |name: &str| engine.run_file(folder.path().join("in").join(name));
    assert_eq!(run("main.rules").unwrap()[0].rows(), [[Value::from(1)]]);
    for (name, piece) in
        [("out.rules", "only below"), ("write.rules", "no writing"), ("none.rules", "no such file")]
    {
        assert!(run(name).unwrap_err().to_string().contains(piece), "{name}");
    }
}

#[test]
fn files_can_be_supplied() {
    let files = MemoryFiles::new();
    files.insert("data/r.csv", "k,v\na,1\na,2\n");
    files.insert("lib/main.rules", r#"load r from "../data/r.csv". key r(k). apply higher(r, v)."#);
    let mut engine = Engine::new();
    engine.set_files(files.clone());
    engine.run(r#"include "./lib/main.rules". repair to "out/"."#).unwrap();
    assert_eq!(files.get("out/r.csv").unwrap(), b"k,v\na,2\n");
    assert_eq!(
        files.paths(),
        ["data/r.csv", "lib/main.rules", "out/r.csv", "out/removed.csv"].map(Path::new)
    );
    assert!(engine.run(r#"load c from "Cargo.toml"."#).unwrap_err().to_string().contains("no such file"));
    assert!(engine.run(r#"repair to "data/"."#).unwrap_err().to_string().contains("has read"));
    #[cfg(feature = "sqlite")]
    assert_eq!(numbers(&mut engine, r#"repair to "r.db". load again from "r.db". raw again(_, V)."#), [2]);

    struct Constant;
    impl FileStore for Constant {
        fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
            Ok(b"n\n7\n".to_vec())
        }
    }
    engine.set_files(Constant);
    assert_eq!(numbers(&mut engine, r#"load n from "any". raw n(N)."#), [7]);
    assert!(engine.run(r#"show to "x.rules"."#).unwrap_err().to_string().contains("read-only"));
}

#[test]
fn a_check_finds_every_fault_answers_nothing_and_changes_nothing() {
    let files = MemoryFiles::new();
    files.insert("t.csv", "a\n1\n");
    files.insert("asks.rules", ENDLESS);
    let mut engine = Engine::new();
    engine.set_files(files.clone());
    engine.run(RIVALS).unwrap();
    let script = format!(
        "load t from \"t.csv\". r(b, 3). apply higher(r, v).\n?- t(b: X).\nwhy r(K, 1).\n{ENDLESS} include \"asks.rules\". show to \"x.rules\".\nq(X) :- r(X, Y).\nbad(X) :- t(1)."
    );
    let found: Vec<_> = engine
        .check(&script)
        .iter()
        .map(|message| (message.severity, message.labels[0].start.line))
        .collect();
    assert_eq!(found, [(Severity::Error, 2), (Severity::Error, 3), (Severity::Error, 6)]);
    assert_eq!(engine.check("q(X) :- r(X, Y).")[0].severity, Severity::Warning);
    assert_eq!(engine.check("p(1 2). q(.").len(), 2);
    assert!(engine.check("?- r(K, V).").is_empty() && engine.take_messages().is_empty());
    assert_eq!(numbers(&mut engine, r#"apply lower(r, k). raw r(_, V) to "t.csv". raw r(_, V)."#), [1, 2]);
    assert_eq!(files.paths().len(), 2);
}
