//! `help`. In help.txt, `#` starts a group, `==` a topic and its other names, and an indent its example.

use std::fmt::Write;

use super::editor::highlight;
use super::output::{Output, QUIET, STRONG, paint};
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

pub fn show(output: &Output, asked: &str, templates: &[TemplateHelp]) -> Result<()> {
    let word = asked.split_whitespace().next().unwrap_or_default();
    let topic = topics().find(|topic| topic.names.contains(&word.to_lowercase().as_str()));
    let template = templates.iter().rfind(|template| template.name == word);
    let page: &dyn Fn(bool) -> String = match (word, &topic, template) {
        ("", ..) => &index,
        ("templates" | "stdlib", ..) => &|color| catalogue(templates, color),
        (_, Some(topic), _) => &|color| explain(topic, color),
        _ if template.is_none()
            && let Some(function) = Function::named(word) =>
        {
            &move |color| format!("{}\n{}\n", paint(color, STRONG, function.usage), function.meaning)
        }
        (_, _, Some(template)) => {
            &move |color| format!("{}\n{}\n", paint(color, STRONG, &template.signature), template.comment)
        }
        _ => {
            let known = topics().flat_map(|topic| topic.names).map(|name| name as &str);
            let known = known.chain(templates.iter().map(|template| template.name.as_str()));
            let help = nearest(word, known).map(|meant| format!("did you mean `help {meant}`?"));
            let error = Diagnostic::error(format!("there is no help on `{word}`"));
            return Err(error.help(help.unwrap_or("`help` lists the topics".into())).into());
        }
    };
    output.talk(|look, out| out.write_all(page(look.color).as_bytes()));
    Ok(())
}

fn example(text: &str, color: bool) -> String {
    let text = SAMPLES.iter().fold(text.to_owned(), |text, (name, sample)| text.replace(name, sample));
    if color { highlight(&text, 0) } else { text }
}

fn explain(topic: &Topic, color: bool) -> String {
    let (prose, code) = topic.body.split_at(topic.body.find(INDENT).unwrap_or(topic.body.len()));
    let names: Vec<&str> = FUNCTIONS.iter().map(Function::name).collect();
    let prose = prose.replace("@functions", &wrap(&names.join(" "), 78).join("\n"));
    format!("{prose}\n{}\n", example(code.trim_end(), color))
}

fn index(color: bool) -> String {
    let mut page =
        String::from("State facts and constraints, then ask what holds however the conflicts end:\n\n");
    page += &example("    @sample\n    ?- lives(Who, City, _).\n", color);
    let (mut group, mut width) = ("", 0);
    for topic in topics() {
        let name = topic.names[0];
        if topic.group != group || width + name.len() > 68 {
            let heading = if topic.group == group { "" } else { topic.group };
            write!(page, "\n{}", paint(color, STRONG, format!("{heading:<7}"))).ok();
            (group, width) = (topic.group, 0);
        }
        write!(page, " {name}").ok();
        width += name.len() + 1;
    }
    let footer = "`help TOPIC` explains one. `help templates` lists ready-made definitions.";
    format!("{page}\n\n{}\n", paint(color, QUIET, footer))
}

fn catalogue(templates: &[TemplateHelp], color: bool) -> String {
    let mut page = String::new();
    for template in templates {
        let comment = template.comment.replace('\n', " ");
        let summary = comment.split_inclusive(". ").next().unwrap_or_default().trim_end();
        let summary = match summary.char_indices().nth(74) {
            Some((cut, _)) => format!("{}…", summary[..cut].rsplit_once(' ').map_or("", |(start, _)| start)),
            None => summary.into(),
        };
        writeln!(page, "{}\n    {summary}", paint(color, STRONG, &template.signature)).ok();
    }
    let footer = "`help NAME` explains one, and `apply NAME(…).` uses it.";
    format!("{page}{}\n", paint(color, QUIET, footer))
}
