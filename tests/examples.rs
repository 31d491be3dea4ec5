//! Runs every script under examples/.

mod common;

use std::fs;
use std::path::{Path, PathBuf};

use common::{Run, root};

fn scripts_in(folder: &Path) -> Vec<PathBuf> {
    let mut scripts = vec![];
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            scripts.extend(scripts_in(&path));
        } else if path.extension().is_some_and(|extension| extension == "rules") {
            scripts.push(path);
        }
    }
    scripts.sort();
    scripts
}

/// The lessons, and all other scripts.
fn lessons_and_others() -> (Vec<PathBuf>, Vec<PathBuf>) {
    let is_lesson = |path: &PathBuf| path.parent().unwrap().ends_with("course");
    let (lessons, others): (Vec<_>, Vec<_>) =
        scripts_in(&root().join("examples")).into_iter().partition(is_lesson);
    assert!(lessons.len() >= 8 && others.len() > lessons.len(), "examples are missing");
    (lessons, others)
}

fn read(path: &Path) -> String {
    fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// In the sandbox, so that an example that writes a file fails.
fn run(path: &Path, format: &str) -> Run {
    common::run(&[path.to_str().unwrap(), "--sandbox", "--format", format])
}

fn verdicts(run: &Run) -> Vec<bool> {
    run.records()
        .iter()
        .filter(|record| record["kind"] == "expect")
        .map(|record| record["ok"] == true)
        .collect()
}

#[test]
fn examples_and_solutions_pass_without_warnings() {
    for path in lessons_and_others().1 {
        let text = run(&path, "text");
        assert_eq!(text.code, 0, "{}\n{}{}", path.display(), text.stdout, text.stderr);
        assert!(!text.stderr.to_lowercase().contains("warning"), "{}\n{}", path.display(), text.stderr);
        assert!(!verdicts(&run(&path, "json").ok()).is_empty(), "{} expects nothing", path.display());
    }
}

#[test]
fn lessons_fail_in_their_exercise_and_nowhere_else() {
    for path in lessons_and_others().0 {
        let unsolved = run(&path, "json");
        assert_eq!(unsolved.code, 1, "{}\n{}", path.display(), unsolved.stderr);
        let text = read(&path);
        let (lesson, _) = text.split_once("% Exercise").expect("a lesson ends in an exercise");
        common::script(lesson, &[]).ok();
    }
}

#[test]
fn a_lesson_is_the_handout_of_its_solution_which_marks_it() {
    for path in lessons_and_others().0 {
        let solution = path.with_file_name("solutions").join(path.file_name().unwrap());
        let [lesson, solution] = [&path, &solution].map(|path| path.to_str().unwrap());
        assert_eq!(common::run(&["--handout", solution]).ok().stdout, read(&path).replace("\r\n", "\n"));
        assert_eq!(
            common::run(&["--mark", solution, lesson, "--format", "json"]).exits(1).records()[0]["reason"],
            "it is not answered"
        );
    }
}

#[test]
fn lessons_fit_a_terminal() {
    for path in lessons_and_others().0 {
        for line in read(&path).lines() {
            assert!(line.chars().count() < 78, "{}: {line}", path.display());
        }
    }
}

#[test]
fn the_index_lists_every_example() {
    let folder = root().join("examples");
    let index = read(&folder.join("README.md"));
    for path in scripts_in(&folder).iter().filter(|path| !path.parent().unwrap().ends_with("solutions")) {
        let link = path.strip_prefix(&folder).unwrap().to_str().unwrap().replace('\\', "/");
        assert!(index.contains(&format!("]({link})")), "examples/README.md lacks {link}");
    }
}

#[test]
fn the_counter_works_at_every_width_that_it_offers() {
    let counter = read(&root().join("examples/paper/counter.rules"));
    assert!(counter.contains("width(3)."));
    let at = |width: u32| common::script(&counter.replace("width(3).", &format!("width({width}).")), &[]);
    for width in [1, 2, 5, 12, 32] {
        at(width).ok();
    }
    at(33).exits(2).says(&["too_wide"]);
}

#[test]
fn the_tasks_write_the_files_that_their_comments_offer() {
    let offers = [
        ("customers/merge.rules", "% certain customer", "merged.csv", "Hamburg", "Bremen"),
        ("rooms/bookings.rules", "% repair to", "plan/booking.csv", "Guest talk", "Choir"),
    ];
    for (script, offer, output, kept, removed) in offers {
        let path = root().join("examples").join(script);
        let folder = common::Folder::new();
        for entry in fs::read_dir(path.parent().unwrap()).unwrap().map(Result::unwrap) {
            if entry.path().is_file() {
                fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
            }
        }
        folder.script(&read(&path).replace(offer, &offer[2..]), &[]).ok();
        let written = folder.read(output);
        assert!(written.contains(kept) && !written.contains(removed), "{written}");
    }
}

#[test]
fn the_programs_in_the_language_manual_run() {
    let manual = ["language", "numbers", "stdlib", "semantics", "teaching"]
        .map(|page| read(&root().join(format!("docs/{page}.md"))))
        .concat();
    let programs: Vec<&str> =
        manual.split("```prolog").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(programs.len() > 5);
    for program in programs {
        assert_eq!(common::script(program, &[]).ok().stderr, "", "{program}");
    }
}

/// The page shows each script as it is, and what it prints.
#[test]
fn the_cleaning_page_is_true() {
    let page = read(&root().join("docs/cleaning.md"));
    let blocks = |language: &str| -> Vec<String> {
        page.split(&format!("```{language}\n"))
            .skip(1)
            .map(|rest| rest.split("```").next().unwrap().into())
            .collect()
    };
    let paths = ["customers", "clinics"].map(|name| root().join(format!("examples/cleaning/{name}.rules")));
    let scripts = paths.iter().map(|path| read(path)).collect::<String>();
    let printed = paths.iter().map(|path| run(path, "text").ok().stdout).collect::<String>();
    assert!(blocks("prolog").len() > 2 && blocks("text").len() > 2);
    for (shown, whole) in [(blocks("prolog"), scripts), (blocks("text"), printed)] {
        shown.iter().for_each(|block| assert!(whole.contains(block), "{block}\nis not in\n{whole}"));
    }
    let merge = read(&paths[0]);
    let code = merge.lines().filter(|line| !line.starts_with('%') && !line.starts_with("expect"));
    assert!(code.map(|line| format!("{line} ").matches(". ").count()).sum::<usize>() <= 15);
}

#[test]
fn each_statement_in_the_table_from_sql_runs() {
    let page = read(&root().join("docs/sql.md"));
    let cells = page.lines().filter_map(|line| line.strip_prefix("| `")?.split(" | ").nth(1));
    let statements: Vec<&str> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    assert!(statements.len() > 20);
    let folder = common::Folder::new();
    folder.write("emp.csv", "name,salary,dept\nbo,,pr\n");
    let program = format!("relation office(dept, city). office(it, oslo).\n{}", statements.join("\n"));
    assert!(!folder.script(&program, &[]).ok().stderr.contains("warning"));
}
