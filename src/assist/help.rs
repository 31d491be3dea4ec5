//! `help`. In help.txt, `#` starts a group, `==` a topic and its other names, and an indent its example.

use super::piece::Piece;
use crate::diagnostic::{Diagnostic, Result, nearest};
use crate::function::{FUNCTIONS, Function};
use crate::program::TemplateHelp;
use crate::render::wrap;

const TEXT: &str = include_str!("help.txt");
const INDENT: &str = "    ";

/// The data that many examples start with.
const SAMPLES: [(&str, &str); 2] = [
    (
        "@sample",
        "relation lives(who, city, year).
    lives(ann, oslo, 2020). lives(ann, rome, 2024). lives(bob, oslo, 2021).
    key lives(who).",
    ),
    (
        "@rivals",
        "plan(old, 1). plan(old, 2). plan(new, 1). plan(new, 2).
    deny plan(old, _), plan(new, _).
    priority plan(new, N) > plan(old, N).",
    ),
];

struct Topic {
    group: &'static str,
    names: Vec<&'static str>,
    body: &'static str,
}

fn topics() -> impl Iterator<Item = Topic> {
    TEXT.trim_start_matches("# ").split("\n# ").flat_map(|section| {
        let mut parts = section.split("\n== ");
        let group = parts.next().unwrap_or_default().trim_end();
        let parts = parts.filter_map(|part| part.split_once('\n'));
        parts.map(move |(names, body)| Topic { group, names: names.split_whitespace().collect(), body })
    })
}

pub fn topic_names() -> impl Iterator<Item = &'static str> {
    topics().map(|topic| topic.names[0]).chain(["templates"])
}

pub fn page(asked: &str, templates: &[TemplateHelp]) -> Result<Vec<Piece>> {
    let word = asked.split_whitespace().next().unwrap_or_default();
    let topic = topics().find(|topic| topic.names.contains(&word.to_lowercase().as_str()));
    let entry =
        |title: &str, body: &str| vec![Piece::Strong(title.into()), Piece::Plain(format!("\n{body}\n"))];
    Ok(match word {
        "" => index(),
        "templates" | "stdlib" => catalogue(templates),
        _ if let Some(topic) = topic => explain(&topic),
        _ if let Some(template) = templates.iter().rfind(|template| template.name == word) => {
            entry(&template.signature, &template.comment)
        }
        _ if let Some(function) = Function::named(word) => entry(function.usage, function.meaning),
        _ => {
            let known = topics().flat_map(|topic| topic.names).map(|name| name as &str);
            let known = known.chain(templates.iter().map(|template| template.name.as_str()));
            let help = nearest(word, known).map(|meant| format!("did you mean `help {meant}`?"));
            let error = Diagnostic::error(format!("there is no help on `{word}`"));
            return Err(error.help(help.unwrap_or("`help` lists the topics".into())).into());
        }
    })
}

fn example(text: &str) -> Piece {
    Piece::Code(SAMPLES.iter().fold(text.to_owned(), |text, (name, sample)| text.replace(name, sample)))
}

fn explain(topic: &Topic) -> Vec<Piece> {
    let (prose, code) = topic.body.split_at(topic.body.find(INDENT).unwrap_or(topic.body.len()));
    let names: Vec<&str> = FUNCTIONS.iter().map(Function::name).collect();
    let prose = prose.replace("@functions", &wrap(&names.join(" "), 78).join("\n"));
    vec![Piece::Plain(prose + "\n"), example(code.trim_end()), Piece::line_end()]
}

fn index() -> Vec<Piece> {
    let mut page = vec![
        Piece::Plain(
            "State facts and constraints, then ask what holds however the conflicts end:\n\n".into(),
        ),
        example("    @sample\n    ?- lives(Who, City, _).\n"),
    ];
    let mut group = "";
    let mut width = 0;
    for topic in topics() {
        let name = topic.names[0];
        if topic.group != group || width + name.len() > 68 {
            let heading = if topic.group == group { "" } else { topic.group };
            page.extend([Piece::line_end(), Piece::Strong(format!("{heading:<7}"))]);
            group = topic.group;
            width = 0;
        }
        page.push(Piece::Plain(format!(" {name}")));
        width += name.len() + 1;
    }
    let footer = "`help TOPIC` explains one. `help templates` lists ready-made definitions.";
    page.extend([Piece::Plain("\n\n".into()), Piece::Quiet(footer.into()), Piece::line_end()]);
    page
}

fn catalogue(templates: &[TemplateHelp]) -> Vec<Piece> {
    let mut page = vec![];
    for template in templates {
        let comment = template.comment.replace('\n', " ");
        let summary = comment.split_inclusive(". ").next().unwrap_or_default().trim_end();
        let summary = match summary.char_indices().nth(74) {
            Some((cut, _)) => format!("{}…", summary[..cut].rsplit_once(' ').map_or("", |(start, _)| start)),
            None => summary.into(),
        };
        page.extend([Piece::Strong(template.signature.clone()), Piece::Plain(format!("\n    {summary}\n"))]);
    }
    let footer = "`help NAME` explains one, and `apply NAME(…).` uses it.";
    page.extend([Piece::Quiet(footer.into()), Piece::line_end()]);
    page
}
