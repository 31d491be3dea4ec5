//! `--invent`.

use std::collections::BTreeSet;

use repairlog::Engine;

use crate::common::{Folder, run};

fn invent(wishes: &str) -> String {
    run(&wishes.split(' ').collect::<Vec<_>>()).ok().stdout
}

/// The counts of the four families, once the sheet's own solution has been held against the questions of the language.
fn counts(sheet: &str, facts: usize) -> [usize; 4] {
    let mut engine = Engine::new();
    engine.run(sheet).unwrap();
    assert_eq!(engine.take_warnings(), Vec::<String>::new());
    let declaration = sheet.split_once("relation ").unwrap().1;
    let table = declaration.split_once('(').unwrap().0;
    let mut rows = |question: &str| engine.run(question).unwrap()[0].rows();
    assert_eq!(rows(&format!("raw {table}.")).len(), facts);
    assert_eq!(rows("conflicts.").len(), 2 * rows("raw conflict.").len());
    assert_eq!(
        rows("winnow.").iter().filter(|row| row[0].to_string().contains(table)).count(),
        rows("raw in_winnow.").len()
    );
    let family = ["completion", "global"]
        .into_iter()
        .find(|family| sheet.contains(&format!("none of the {family}")))
        .unwrap_or("pareto");
    assert_eq!(rows(&format!("prefer {family}. certain {table}(id: I).")), rows("raw kept_by(I, every)."));
    assert_eq!(rows(&format!("possible {table}(id: I).")), rows("raw kept_by(I, _H), _H != none."));
    ["none", "pareto", "global", "completion"].map(|family| {
        let count = rows(&format!("prefer {family}. repairs 100."))
            .iter()
            .map(|row| row[0].clone())
            .collect::<BTreeSet<_>>()
            .len();
        assert_eq!(rows(&format!("raw repair_count({family}, N).")), [[count.into()]]);
        count
    })
}

#[test]
fn an_instance_has_the_properties_that_were_asked_for() {
    let mut sheets = BTreeSet::new();
    for seed in 1..=4 {
        let key = invent(&format!("--invent key --facts 7 --repairs 12 --seed {seed}"));
        assert!(matches!(counts(&key, 7), [12, pareto, ..] if pareto < 12) && key.contains("\nkey "));
        let one = invent(&format!("--invent fd --facts 5 --differ completion --seed {seed}"));
        assert!(matches!(counts(&one, 5), [.., global, completion] if completion < global));
        let two = invent(&format!(
            "--invent two-fds --facts 8 --repairs 6 --differ pareto,global,completion --seed {seed}"
        ));
        let all = counts(&two, 8);
        assert!(all[0] == 6 && all.is_sorted_by(|a, b| a > b) && two.matches("\nfd ").count() == 2, "{two}");
        sheets.extend([key, one, two].map(|sheet| {
            sheet.split_once('\n').unwrap().1.split("relation conflict").next().unwrap().to_string()
        }));
    }
    assert_eq!(sheets.len(), 12);
}

#[test]
fn a_sheet_can_be_handed_out_and_marked_and_made_again() {
    let sheet = invent("--invent two-fds --seed 9");
    assert_eq!(invent(sheet.split_once("% from repairlog ").unwrap().1.lines().next().unwrap()), sheet);
    let folder = Folder::new();
    let handout = folder.write("sheet.rules", &sheet).run(&["--handout", "sheet.rules"]).ok().stdout;
    assert!(!handout.contains("optimal only") && !handout.contains("repair_count(none"), "{handout}");
    folder.write("handout.rules", handout).run(&["handout.rules"]).ok();
    let marks = folder
        .run(&["--mark", "sheet.rules", "sheet.rules", "handout.rules", "--format", "csv"])
        .exits(1)
        .stdout;
    assert!(marks.ends_with("sheet.rules,1,1,1,1,4\nhandout.rules,0,0,0,0,0\n"), "{marks}");
}

#[test]
fn what_cannot_be_met_is_refused() {
    run(&["--invent", "key", "--differ", "global"]).exits(2).says(&["always the same"]);
    run(&["--invent", "fd", "--facts", "400"]).exits(2).says(&["3 to 12 facts"]);
    run(&["--invent", "fd", "--repairs", "2", "--differ", "pareto,global"])
        .exits(2)
        .says(&["at least 3 repairs"]);
    run(&["--invent", "key", "--facts", "4", "--repairs", "7"]).exits(3).says(&["none of the 4000 tables"]);
}
