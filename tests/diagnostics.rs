//! A snapshot of every error and warning. Each `=== name` in tests/diagnostics/*.txt starts a small script,
//! and the words after a `|` on that line are its flags. `cargo insta review` shows what changed.

mod common;

use std::fmt::Write;

use common::Folder;

fn reports(cases: &str) -> String {
    let mut reports = String::new();
    for case in cases.split("=== ").skip(1) {
        let (heading, script) = case.split_once('\n').unwrap();
        let flags: Vec<_> = heading.split('|').skip(1).flat_map(str::split_whitespace).collect();
        let folder = Folder::new();
        folder.write("doubtful.csv", "a,b\n1,10\n2,1x0\n3,30\n4,40\n5,50\n").write("plain.csv", "a,b\n1,2\n");
        folder.write("constraints.txt", "t1&t2&EQ(t1.a,t2.a)&IQ(t1.b,t2.b)\n");
        let run = folder.script(script, &flags);
        assert!(!run.stderr.is_empty() && matches!(run.code, 0..=3), "{heading}: {run:?}");
        writeln!(reports, "=== {heading} (status {})\n{}", run.code, run.stderr).unwrap();
    }
    reports
}

#[test]
fn sizes() {
    let cases = [
        format!("=== nested too deep\n?- {}p(1).\n", "not ".repeat(2_000)),
        format!("=== too many conditions\np(1).\n?- {}p(1).\n", "p(1),\n".repeat(6_000)),
    ];
    let folder = Folder::new();
    for level in 0..70 {
        folder.write(&format!("{level}.rules"), format!("include \"{}.rules\".", level + 1));
    }
    let includes = folder.run(&["0.rules"]).exits(3).stderr;
    let crowd = "relation r(k, v). key r(k). ".to_owned()
        + &(0..600).map(|v| format!("r(1, {v}). ")).collect::<String>();
    let step = common::script("step\n", &["-e", &crowd, "-i", "--format", "json"]).stderr;
    insta::assert_snapshot!(reports(&cases.concat()) + &includes + &step);
}

#[test]
fn syntax() {
    insta::assert_snapshot!(reports(include_str!("diagnostics/syntax.txt")));
}

#[test]
fn checker() {
    insta::assert_snapshot!(reports(include_str!("diagnostics/checker.txt")));
}

#[test]
fn engine() {
    insta::assert_snapshot!(reports(include_str!("diagnostics/engine.txt")));
}
