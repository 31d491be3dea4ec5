//! An invented instance as a sheet. All that gives the solution away stands inside its exercises, so that the handout lacks it.

use fastrand::Rng;

use super::search::{Instance, VALUES};
use super::wishes::{Constraints, Wishes};
use crate::control::Signal;
use crate::diagnostic::Result;
use crate::engine::core::{Core, Settings, with_stack};
use crate::files::{Disk, Files};
use crate::render::words;
use crate::syntax::ast::Family;
use crate::syntax::parse;

/// A relation, and three columns of which each could well determine the next.
type Theme = (&'static str, [(&'static str, [&'static str; VALUES]); 3]);

const THEMES: [Theme; 4] = [
    (
        "lecture",
        [
            ("course", ["algebra", "biology", "drama", "ethics", "latin", "physics"]),
            ("room", ["annex", "aula", "lab", "library", "studio", "tower"]),
            ("floor", ["1", "2", "3", "4", "5", "6"]),
        ],
    ),
    (
        "stock",
        [
            ("item", ["flour", "jam", "oil", "rice", "salt", "tea"]),
            ("shelf", ["back", "corner", "front", "left", "right", "top"]),
            ("aisle", ["1", "2", "3", "4", "5", "6"]),
        ],
    ),
    (
        "sailing",
        [
            ("ship", ["albatross", "gull", "heron", "petrel", "puffin", "tern"]),
            ("port", ["bergen", "cork", "genoa", "kiel", "porto", "riga"]),
            ("zone", ["1", "2", "3", "4", "5", "6"]),
        ],
    ),
    (
        "zoo",
        [
            ("animal", ["bison", "camel", "lemur", "lynx", "otter", "tapir"]),
            ("home", ["cave", "forest", "island", "meadow", "pond", "rocks"]),
            ("gate", ["1", "2", "3", "4", "5", "6"]),
        ],
    ),
];

/// The same wishes always give the same sheet.
pub fn invent(wishes: &Wishes, signal: Signal) -> Result<String> {
    wishes.check()?;
    let mut random = Rng::with_seed(wishes.seed);
    let (relation, mut columns) = THEMES[random.usize(..THEMES.len())];
    columns.iter_mut().for_each(|(_, values)| random.shuffle(values));
    let [first, second, third] = columns.map(|(name, _)| name);
    let (declared, constraints) = match wishes.constraints {
        Constraints::Key => (format!("{first}, {second}"), format!("key {relation}({first}).")),
        Constraints::Fd => {
            (format!("{first}, {second}, {third}"), format!("fd {relation}: {first} -> {second}."))
        }
        Constraints::TwoFds => (
            format!("{first}, {second}, {third}"),
            format!("fd {relation}: {first} -> {second}.\nfd {relation}: {second} -> {third}."),
        ),
    };
    let declaration = format!("relation {relation}(id, {declared}).");
    let mut core = Core::new(Settings::default(), Files::new(Box::new(Disk::sandboxed(&[]))), signal);
    let text = format!("{declaration} {constraints}");
    for statement in parse(core.sources.add("invented", text.as_str(), Default::default()), &text)? {
        core.execute(&statement, &mut |_, _| {})?;
    }
    let mut instance = with_stack(|| core.search_instance(wishes, &mut random))?;
    instance.priority.sort_unstable();
    let fact = |(position, row): (usize, &Vec<usize>)| {
        let cells: Vec<&str> = row.iter().zip(&columns).map(|(&value, (_, values))| values[value]).collect();
        format!("{relation}({}, {}).\n", id(position), cells.join(", "))
    };
    let facts: String = instance.rows.iter().enumerate().map(fact).collect();
    let ranked = |&[better, worse]: &[usize; 2]| {
        format!("priority {relation}(id: {}) > {relation}(id: {}).\n", id(better), id(worse))
    };
    let priorities: String = instance.priority.iter().map(ranked).collect();
    let family =
        wishes.narrower.iter().copied().max_by_key(|&family| family as usize).unwrap_or(Family::Pareto);
    Ok(format!(
        "% Exercise sheet {}. Work out the answers by hand, and write them as facts.\n\n{declaration}\n{facts}\n{constraints}\n\n{priorities}\n{}",
        wishes.seed,
        exercises(instance, family, wishes)
    ))
}

fn id(position: usize) -> char {
    char::from(b'a' + position as u8)
}

fn exercises(
    Instance { rows, mut conflicts, priority, mut repairs }: Instance,
    family: Family,
    wishes: &Wishes,
) -> String {
    conflicts.iter_mut().for_each(|pair| pair.sort_unstable());
    conflicts.sort_unstable();
    repairs.iter_mut().for_each(|(kept, _)| kept.sort_unstable());
    repairs.sort_by(|a, b| a.0.cmp(&b.0));
    let members =
        |family: Family| repairs.iter().filter(move |(_, narrowest)| *narrowest as usize >= family as usize);
    let facts = || 0..rows.len();
    let conflicts = conflicts.iter().map(|&[a, b]| format!("conflict({}, {}).", id(a), id(b)));
    let winnow = facts()
        .filter(|&fact| priority.iter().all(|&[_, worse]| worse != fact))
        .map(|fact| format!("in_winnow({}).", id(fact)));
    let listing = repairs.iter().map(|(kept, narrowest)| {
        let ids: Vec<String> = kept.iter().map(|&fact| id(fact).to_string()).collect();
        let verdict = [
            "in no preferred family",
            "Pareto-optimal only",
            "Pareto-optimal and globally optimal",
            "optimal in all three senses",
        ][*narrowest as usize];
        format!("% {{{}}} is {verdict}", ids.join(", "))
    });
    let counts =
        Family::ALL.map(|family| format!("repair_count({}, {}).", family.name(), members(family).count()));
    let kept_by = facts().map(|fact| {
        let keeping = members(family).filter(|(kept, _)| kept.contains(&fact)).count();
        let word = if keeping == 0 {
            "none"
        } else if keeping == members(family).count() {
            "every"
        } else {
            "some"
        };
        format!("kept_by({}, {word}).", id(fact))
    });
    let exercise = |relation: &str, columns: &str, question: &str, lines: Vec<String>| {
        let answer: String = lines.iter().map(|line| format!("  {line}\n")).collect();
        format!("relation {relation}({columns}).\nexercise {relation} \"{question}\" {{\n{answer}}}\n")
    };
    [
        exercise(
            "conflict",
            "earlier, later",
            "Which facts conflict? Give their ids in alphabetical order.",
            [format!("% from repairlog {wishes}")].into_iter().chain(conflicts).collect(),
        ),
        exercise("in_winnow", "id", "Which facts are in the winnow?", winnow.collect()),
        exercise(
            "repair_count",
            "family, count",
            "How many repairs have none, pareto, global and completion?",
            listing.chain(counts).collect(),
        ),
        exercise(
            "kept_by",
            "id, how_many",
            &format!("Do every, some or none of the {}s keep each fact?", words::repair(family)),
            kept_by.collect(),
        ),
    ]
    .join("\n")
}
