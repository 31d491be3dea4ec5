//! `help` and `tutorial`.

use std::fs;

use crate::common::{Folder, Run, command, finish, root};

fn typed(text: &str) -> Run {
    let folder = Folder::new();
    folder.write("lives.csv", "who,city\nann,oslo\nann,?\n").write("lives.rules", "lives(ann, oslo).");
    finish(command().arg("-i").current_dir(folder.path()), Some(format!("{text}\n").as_bytes())).ok()
}

fn example(page: &str) -> String {
    page.lines().filter_map(|line| line.strip_prefix("    ")).collect::<Vec<_>>().join("\n")
}

#[test]
fn every_help_topic_has_an_example_that_runs() {
    let index = typed("help").stdout;
    let table = index.split("\n\n").find(|block| block.starts_with("Define")).unwrap();
    let topics: Vec<_> = table.lines().flat_map(|line| line[7..].split_whitespace()).collect();
    assert!(topics.len() > 40, "{index}");
    for topic in topics {
        let page = typed(&format!("help {topic}")).stdout;
        assert!(page.lines().all(|line| line.chars().count() <= 80), "{page}");
        assert!(!example(&page).is_empty(), "no example for {topic}");
        let run = typed(&example(&page));
        let stderr = run.stderr.to_lowercase();
        assert!(!stderr.contains("error") && !stderr.contains("warning"), "{topic}:\n{}", run.stderr);
        if example(&page).contains("expect") {
            crate::common::script(&example(&page), &[]).ok();
        }
    }
}

#[test]
fn every_keyword_and_template_has_help() {
    let grammar = fs::read_to_string(root().join("grammar/repairlog.lalrpop")).unwrap();
    let keywords =
        grammar.lines().filter(|line| line.contains("Keyword::")).filter_map(|line| line.split('"').nth(1));
    let catalogue = typed("help templates").stdout;
    let templates =
        catalogue.lines().filter_map(|line| Some(line.split_once('(')?.0)).filter(|name| !name.contains(' '));
    let questions: Vec<_> = keywords.chain(templates).map(|word| format!("help {word}")).collect();
    assert!(questions.len() > 55);
    assert_eq!(typed(&questions.join("\n")).stderr, "");
    assert!(typed("help majority").stdout.lines().count() > 1);
    typed("tutorail").says(&["did you mean `tutorial`?"]);
    typed("help paretto").says(&["did you mean `help pareto`?"]);
}

/// Turns every page, and once more, which checks an empty answer.
fn to_exercise(lesson: usize) -> String {
    let all = typed(&format!("tutorial {lesson}{}", "\n".repeat(14))).stdout;
    format!("tutorial {lesson}{}", "\n".repeat(15 - all.matches("Not yet").count()))
}

#[test]
fn each_attempt_replaces_the_last() {
    let wrong = "commuter(P) :- works(P, _).\n\n?- commuter(ada).";
    let right = "away(P, C) :- works(P, C), lives(P, H), C != H.\ncommuter(P) :- away(P, _).\n";
    let shown = typed(&format!("{}\n{wrong}\n{right}", to_exercise(1))).stdout;
    let (first, second) = shown.rsplit_once("Not yet").unwrap();
    assert!(
        first.contains("expected  no rows") && second.contains("true") && second.contains("Solved"),
        "{shown}"
    );
    let listed = typed(&format!("{}\ncommuter(bo). commuter(cy).\n", to_exercise(1))).stdout;
    assert!(listed.contains("may hold rules, and no facts") && !listed.contains("Solved"), "{listed}");
}

#[test]
fn every_lesson_can_be_finished_with_its_own_solution() {
    let lessons = typed("tutorial list").stdout.lines().count();
    assert!(lessons >= 6);
    for lesson in 1..=lessons {
        let read = to_exercise(lesson);
        let unsolved = typed(&read);
        assert!(unsolved.stdout.contains("Not yet") && !unsolved.stdout.contains("Solved"), "{unsolved:?}");
        assert!(!unsolved.stderr.to_lowercase().contains("error"), "{}", unsolved.stderr);
        let shown = typed(&format!("{read}\nsolution")).stdout;
        let solution = shown[unsolved.stdout.len()..].lines().filter(|line| line.starts_with("  "));
        let solved = typed(&format!("{read}\n{}\n", solution.collect::<Vec<_>>().join("\n")));
        assert!(solved.stdout.contains("Solved"), "lesson {lesson}: {}", solved.stderr);
    }
}

#[test]
fn the_tutorial_gives_the_program_back() {
    let shown = typed("mine(1).\ntutorial\nnext\ntutorial stop\nshow").stdout;
    assert_eq!(
        shown.rsplit_once("before the tutorial.\n").unwrap().1,
        typed("mine(1).\nshow").stdout.split_once('\n').unwrap().1
    );
}
