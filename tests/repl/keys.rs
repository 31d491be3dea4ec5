//! What a user sees at the keyboard.

use crate::common::Folder;
use crate::terminal::Terminal;

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const CTRL_R: &str = "\x12";
const CTRL_U: &str = "\x15";
const UP: &str = "\x1b[A";

const STAFF: &str =
    "relation employee(name, salary). employee(ann, 1). employee(ann, 2). key employee(name).";

fn open(folder: &Folder) -> Terminal {
    Terminal::open(folder, &[], &[])
}

fn with_staff(folder: &Folder) -> Terminal {
    Terminal::open(folder, &["-e", STAFF, "-i"], &[])
}

#[test]
fn greets_in_two_lines_and_leaves_on_ctrl_d_or_quit() {
    for keys in [CTRL_D, "quit\r", "exit.\r"] {
        let folder = Folder::new();
        let mut terminal = open(&folder);
        let screen = terminal.screen();
        assert!(screen.lines().count() == 3 && screen.contains("`help`") && screen.contains("`tutorial`"));
        assert_eq!(terminal.press(keys).exit_code(), 0);
    }
}

#[test]
fn statements_span_lines_and_commands_need_no_period() {
    let folder = Folder::new();
    let mut terminal = with_staff(&folder);
    terminal.press("prefer global\r").wait_for_line("repairlog global>");
    terminal.press("?- employee(ann, S),\r").wait_for_line("...>").press("S > 1.\r").answers("possible");
    terminal.press("undo\r").wait_for_line("repairlog pareto>");
}

#[test]
fn a_change_is_summed_up_and_a_failure_changes_nothing() {
    let folder = Folder::new();
    let mut terminal = with_staff(&folder);
    terminal.press("employee(bob, 1). employee(bob, 2).\r").answers("2 facts, 1 new conflict");
    terminal.press("employee(cy).\r").answers("rror");
    terminal.press("undo\r").answers("undid `employee(bob, 2).`");
}

#[test]
fn pasted_and_typed_ahead_lines_all_run() {
    let block = "p(10).\n\n% note\nq(X + 1) :-\n  p(X).\nprefer none\nraw q(X), Y = X * 101.\n";
    for keys in [format!("\x1b[200~{block}\x1b[201~\r"), block.replace('\n', "\r")] {
        open(&Folder::new()).press(&keys).answers("1111").wait_for_line("repairlog none>");
    }
}

#[test]
fn tab_completes_by_context() {
    let folder = Folder::new();
    folder.write("data/people list.csv", "a\n1\n");
    let mut terminal = with_staff(&folder);
    terminal.press("deny negative: employee(_, S), S < 0. employee(bob, 3).\r").answers("1 fact");
    for (keys, line) in [
        ("confl\t", "conflicts"),
        ("?- emp\tsal\t", "?- employee(salary:"),
        ("drop neg\t", "drop negative"),
        ("prefer gl\t", "prefer global"),
        ("apply maj\temp\t, na\t", "apply majority(employee, name"),
        ("load r from \"da\tpe\t", "load r from \"data/people list.csv\""),
        ("help winn\t", "help winnow"),
    ] {
        terminal.press(keys).wait_for_line(line).press(CTRL_U);
    }
}

#[test]
fn history_outlives_the_process() {
    let folder = Folder::new();
    let mut terminal = open(&folder);
    terminal.press("remembered(1,\r2).\rother(2).\rquit\r").exit_code();
    let mut terminal = open(&folder);
    terminal.press(UP).press(UP).wait_for_line("other(2).").press(CTRL_U);
    terminal.press(CTRL_R).press("remem").wait_for("remembered(1,\n2).");
}

#[test]
fn ctrl_c_drops_an_unfinished_statement() {
    let folder = Folder::new();
    let mut terminal = open(&folder);
    terminal.press("p(1,\r").wait_for_line("...>").press(CTRL_C).wait_for_line("repairlog pareto>");
    terminal.press("p(7). ?- p(7).\r").answers("true");
}

#[test]
fn long_work_shows_progress_and_ctrl_c_stops_it() {
    let folder = Folder::new();
    let mut terminal = with_staff(&folder);
    terminal.press("d(0). d(X + 1) :- d(X), X < 999. raw d(A), d(B), d(C), d(D), A * B + C * D < 0.\r");
    terminal.wait_for("Ctrl-C stops it").press(CTRL_C).answers("interrupted");
    assert!(!terminal.screen().contains("Ctrl-C stops it"), "{}", terminal.screen());
    terminal.press("?- employee(ann, 1).\r").answers("undetermined");
}

#[test]
fn a_long_table_is_elided_to_fit() {
    let folder = Folder::new();
    let mut terminal = open(&folder);
    terminal.press("n(1). n(X + 1) :- n(X), X < 500. raw n(X).\r").answers("500 rows");
    assert!(terminal.screen().contains("raw n(X)") && !terminal.screen().contains("250"));
}

#[test]
fn typing_is_coloured_unless_refused() {
    let none: &[_] = &[];
    for (arguments, variables, coloured) in [
        (&[][..], none, true),
        (&[], &[("NO_COLOR", "1")], false),
        (&["--color", "never"], none, false),
        (&["--color", "always"], &[("NO_COLOR", "1")], true),
    ] {
        let folder = Folder::new();
        let mut terminal = Terminal::open(&folder, arguments, variables);
        let screen = terminal.press("certain p(X").wait_for_line("p(X").parser.screen();
        let (row, column) = screen.cursor_position();
        assert_eq!(screen.cell(row, column - 1).unwrap().fgcolor() != vt100::Color::Default, coloured);
    }
}

#[test]
fn a_cyclic_priority_says_how_to_get_out() {
    let folder = Folder::new();
    let mut terminal = with_staff(&folder);
    terminal.press("priority loop: employee() > employee().\rwinnow\r").answers("drop loop");
    terminal.press("drop loop\r?- employee(ann, 1).\r").answers("undetermined");
}

#[test]
fn step_takes_the_students_choices() {
    let folder = Folder::new();
    let mut terminal = with_staff(&folder);
    terminal.press("step\r").wait_for("2  employee(ann, 2)").wait_for_line("step>");
    terminal.press("9\r").wait_for("from 1 to 2").press("2\r").wait_for("keep    employee(ann, 2)");
    terminal.press("\r").wait_for("drop    employee(ann, 1)").answers("You built this");
}

#[test]
fn a_long_summary_wraps_between_words() {
    let folder = Folder::new();
    let mut terminal = open(&folder);
    terminal
        .press("relation r(k, v). r(1, 1). r(1, 2). key r(k). fd r: v -> k. fixed s. s(1). ")
        .press("t(K) :- r(K, _). priority r(v: 1) > r(v: 2). deny r(9, 9).\r")
        .answers("conflict");
    let summary = terminal.screen().split_once("3 facts").unwrap().1.to_owned();
    assert!(summary.split_once("conflict").unwrap().0.contains('\n'), "{summary}");
}

#[test]
fn each_page_of_the_tutorial_fits_24_rows() {
    let folder = Folder::new();
    let mut terminal = Terminal::open(&folder, &[], &[]);
    let mut too_long = vec![];
    let mut entry = "tutorial".to_string();
    for page in 0.. {
        // Ctrl-L clears the screen, and the `help` of an unknown word shows that the page has ended.
        terminal
            .press(&format!("\x0c{entry}\rhelp end{page}x\r"))
            .answers(&format!("no help on `end{page}x`"));
        let screen = terminal.screen();
        let rows = screen.lines().take_while(|line| !line.contains(&format!("help end{page}x"))).count();
        too_long.extend((rows > 24).then(|| screen.clone()));
        if screen.contains("That was the last lesson") {
            return assert!(page > 60 && too_long.is_empty(), "{}", too_long.join("\n\n"));
        }
        entry = if screen.contains("Type your answer") { "next" } else { "" }.into();
    }
}
