//! Flags, streams and exit codes.

mod common;

use std::io::Read;
use std::process::Stdio;

use common::{Folder, command, finish, run, script};
use serde_json::json;

const RIVALS: &str = "r(1, a). r(1, b). deny r(1, a), r(1, b). priority r(1, a) > r(1, b).";

#[test]
fn help_has_examples_and_fits_a_terminal() {
    let help = finish(command().arg("--help").env("COLUMNS", "80"), None).ok().stdout;
    assert!(help.contains("Examples:") && help.contains("--max-memory"), "{help}");
    assert!(help.lines().all(|line| line.chars().count() <= 80), "{help}");
    assert_eq!(run(&["--version"]).ok().stdout, format!("repairlog {}\n", env!("CARGO_PKG_VERSION")));
}

#[test]
fn a_faulty_call_is_status_2() {
    for arguments in [
        ["--prefer", "best"],
        ["--format", "xml"],
        ["--timeout", "0"],
        ["--timeout", "nan"],
        ["--timeout", "1e99"],
        ["--max-memory", "12"],
        ["--max-rows", "0"],
        ["--threads", "many"],
    ] {
        run(&arguments).exits(2).says(&arguments);
    }
    run(&["no-such.rules"]).exits(2).says(&["no-such.rules"]);
}

#[test]
fn files_run_in_order_and_then_the_statements() {
    let folder = Folder::new();
    folder.write("a.rules", "p(1). raw p(X).").write("b.rules", "include \"a.rules\". p(2).");
    let run = folder.run(&["-e", "p(3).", "a.rules", "b.rules", "-e", "raw p(X)", "--format", "json"]).ok();
    let rows: Vec<_> = run.records().iter().map(|record| record["rows"].clone()).collect();
    assert_eq!(rows, [json!([[1]]), json!([[1], [2], [3]])]);
}

#[test]
fn piped_input_is_a_script() {
    assert_eq!(script("", &[]).ok().stdout, "");
    assert_eq!(script("p(1). ?- p(1).", &["-", "--format", "json"]).ok().records()[0]["answer"], "true");
    #[cfg(unix)]
    assert_eq!(script("p(1). ?- p(1).", &["/dev/stdin", "--format", "json"]).ok().records().len(), 1);
    script("prefer global\nrepairs\n", &[]).exits(2).says(&["period"]);
}

#[test]
fn a_script_with_a_syntax_error_does_nothing() {
    let folder = Folder::new();
    let run = folder.script("p(1). raw p(X) to \"p.csv\". raw p(X).\np(2 3).\np(", &[]);
    assert_eq!(run.exits(2).says(&["main.rules:2", "main.rules:3"]).stdout, "");
    assert!(!folder.path().join("p.csv").exists());
}

#[test]
fn a_failed_expect_is_status_1_and_the_script_goes_on() {
    let run = script("p(1). expect false: p(1). expect true: p(1).", &["--format", "json"]).exits(1);
    assert_eq!(run.records().iter().map(|record| &record["ok"]).collect::<Vec<_>>(), [false, true]);
    script("p(1). expect false: p(1). ?- q(1).", &[]).exits(2);
}

#[test]
fn prefer_sets_the_first_family() {
    let answer = |family| {
        let text = format!("{RIVALS} ?- r(1, a).");
        script(&text, &["--format", "json", "--prefer", family]).ok().records()[0]["answer"].clone()
    };
    assert_eq!([answer("none"), answer("global")], ["undetermined", "true"]);
}

#[test]
fn the_seed_varies_the_repair_and_repeats() {
    let facts: String = (0..30).map(|value| format!("r({value}). ")).collect();
    let text = format!("{facts} deny r(A), r(B), A < B. repair.");
    let repair = |seed: u32| script(&text, &["--seed", &seed.to_string()]).ok().stdout;
    assert_eq!(repair(1), repair(1));
    assert!((2..8).any(|seed| repair(seed) != repair(1)));
}

#[test]
fn csv_is_guarded_unless_told_otherwise() {
    let text = "p(\"=1+1\", \"a,b\"). raw p(X, Y).";
    assert!(!script(text, &["--format", "csv"]).ok().says(&["--no-guard"]).stdout.contains("\n=1"));
    assert_eq!(script(text, &["--format", "csv", "--no-guard"]).ok().stdout, "X,Y\n=1+1,\"a,b\"\n");
}

#[test]
fn stats_go_to_standard_error_and_into_json() {
    let text = format!("{RIVALS} ?- r(1, a).");
    let run = script(&text, &["--stats", "--format", "json"]).ok().says(&["solver calls", " ms"]);
    assert_eq!(run.records()[0]["solver_calls"], 0);
    assert_eq!(script(&text, &[]).ok().stderr, "");
}

#[test]
fn colour_follows_the_flag() {
    for (when, coloured) in [("auto", false), ("never", false), ("always", true)] {
        let run = script("p(1). ?- p(1). ?- q(1).", &["--color", when]).exits(2);
        assert_eq!([run.stdout.contains('\x1b'), run.stderr.contains('\x1b')], [coloured; 2], "{when}");
    }
}

#[test]
fn output_does_not_depend_on_the_threads() {
    let text = "relation r(k, v). n(0). n(X + 1) :- n(X), X < 300. r(1, a). r(1, b). r(2, a). r(2, c).
        fixed n. key r(k). ?- r(K, V), n(N), N mod 50 = K. count repairs.";
    let output = |threads| script(text, &["--threads", threads]).ok().stdout;
    for threads in ["0", "3", "100000"] {
        assert_eq!(output(threads), output("1"));
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let text = "n(0). n(X + 1) :- n(X), X < 300. raw n(A), n(B).";
    let mut child =
        command().args(["-e", text]).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 8]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_under_standard_output_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = command().args(["-e", "p(1). ?- p(X)."]).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"));
}

#[test]
fn the_sandbox_is_the_folder_of_the_script() {
    let folder = Folder::new();
    folder.write("outside.csv", "a\n1\n").write("given/inside.csv", "a\n1\n");
    let sandboxed = |text| folder.write("given/s.rules", text).run(&["given/s.rules", "--sandbox"]);
    sandboxed("load r from \"inside.csv\". expect true: r(1).").ok();
    sandboxed("load r from \"../outside.csv\".").exits(2).says(&["sandbox"]);
    sandboxed("p(1). show to \"out.rules\".").exits(2).says(&["sandbox"]);
    assert!(!folder.path().join("given/out.rules").exists());
}

/// There the shell leaves this to the program.
#[cfg(windows)]
#[test]
fn wildcards_in_the_names_of_scripts_are_expanded() {
    let folder = common::Folder::new();
    folder.write("in/b.rules", "raw p(X).").write("in/a.rules", "p(1).").write("in/c.txt", "no script");

    let records = folder.run(&[r"in\*.rules", "--format", "json", "-e", "?- p(1)"]).ok().records();
    assert_eq!((records.len(), &records[0]["rows"][0][0]), (2, &1.into()));
    folder.run(&["in/*.none"]).exits(2).says(&["no file matches"]);
}
