//! Self-contained pages: a graph alone, and the report that compares repairs.

use std::fmt::{self, Display, Formatter};

use super::drawing::Drawing;
use super::svg::{escaped, svg};
use crate::diagnostic::counted;
use crate::record::{Check, Fact, Graph, Judged, Repair};
use crate::render::text::verdicts::evidence;
use crate::render::words;

/// A longer list is cut, so that a report on a large table still opens.
const MAX_LISTED: usize = 500;
const FAMILIES: [&str; 3] = ["Pareto", "global", "completion"];

pub fn graph_page(graph: &Graph) -> String {
    page("Conflict graph", |out| figure(graph, out))
}

pub fn report(repairs: &[Judged], complete: bool, graph: Option<&Graph>) -> String {
    page("Repairs compared", |out| {
        writeln!(out, "<p>{}</p>", words::comparison(repairs, complete))?;
        if !complete {
            writeln!(out, "<p>There are more. Give <code>compare</code> a larger number to see them.</p>")?;
        }
        writeln!(out, r#"<main><div class="picture">"#)?;
        graph.map_or(Ok(()), |graph| figure(graph, out))?;
        writeln!(out, r#"</div><div class="side">"#)?;
        chooser(repairs, graph, out)?;
        (1..)
            .zip(repairs)
            .try_for_each(|(number, Judged { repair, check, .. })| verdict(number, repair, check, out))?;
        writeln!(out, "</div></main>\n<script>\n{}</script>", include_str!("report.js"))
    })
}

fn page(title: &str, body: impl Fn(&mut Formatter) -> fmt::Result) -> String {
    format!(
        r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>{title}</title>
<style>
{}</style>
</head>
<body>
<h1>{title}</h1>
{}</body>
</html>
"#,
        include_str!("report.css"),
        fmt::from_fn(body)
    )
}

fn figure(graph: &Graph, out: &mut Formatter) -> fmt::Result {
    match words::too_large(graph) {
        Some((problem, advice)) => {
            writeln!(out, "<p>{}. {}</p>", words::capitalised(&problem), escaped(words::capitalised(&advice)))
        }
        None => writeln!(
            out,
            r#"<figure>{}<figcaption id="key"></figcaption></figure>"#,
            svg(&Drawing::new(graph))
        ),
    }
}

/// One row for each repair. Its button carries the nodes that the script lights up.
fn chooser(repairs: &[Judged], graph: Option<&Graph>, out: &mut Formatter) -> fmt::Result {
    let nodes = |facts: &[Fact]| {
        let drawn = graph.iter().flat_map(|graph| graph.facts.iter().enumerate());
        drawn
            .filter(|(_, (fact, _))| facts.contains(fact))
            .map(|(node, _)| node.to_string())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let families = FAMILIES.map(|family| format!("<th>{family}</th>")).concat();
    writeln!(
        out,
        r#"<div class="chooser"><table><thead><tr><th>repair</th><th>keeps</th><th>removes</th>{families}</tr></thead><tbody>"#
    )?;
    for (number, Judged { repair, check, .. }) in (1..).zip(repairs) {
        let [leaving, entering, stuck] = check.leaving_entering_stuck();
        let [removed, leaving, entering, stuck] = [&repair.removed[..], leaving, entering, stuck].map(nodes);
        write!(
            out,
            r#"<tr><td><label><input type="radio" name="repair" value="{number}" data-removed="{removed}" data-out="{leaving}" data-in="{entering}" data-stuck="{stuck}"> {number}</label></td><td>{}</td><td>{}</td>"#,
            repair.kept_count,
            repair.removed.len()
        )?;
        for family in 0..FAMILIES.len() {
            let answer = words::yes_or_no(words::belongs(check, family));
            write!(out, r#"<td class="{answer}">{answer}</td>"#)?;
        }
        writeln!(out, "</tr>")?;
    }
    writeln!(out, "</tbody></table></div>")?;
    writeln!(out, r#"<p id="hint" hidden>Choose a repair to see why it is or is not optimal.</p>"#)?;
    writeln!(out, r#"<button id="clear" type="button" hidden>Clear the choice</button>"#)
}

fn verdict(number: usize, repair: &Repair, check: &Check, out: &mut Formatter) -> fmt::Result {
    let rank = words::rank(check);
    writeln!(out, r#"<section id="repair-{number}" aria-live="polite"><h2>Repair {number} is {rank}</h2>"#)?;
    for (claim, lines) in evidence(check) {
        writeln!(out, "<p>{}</p>", escaped(claim))?;
        list(&lines, out)?;
    }
    let (verb, facts) = repair.kept.as_ref().map_or(("removes", &repair.removed), |kept| ("keeps", kept));
    writeln!(out, "<h3>It {verb} {}</h3>", counted(facts.len(), "fact"))?;
    list(facts, out)?;
    writeln!(out, "</section>")
}

fn list(items: &[impl Display], out: &mut Formatter) -> fmt::Result {
    if items.is_empty() {
        return Ok(());
    }
    out.write_str("<ul>")?;
    items.iter().take(MAX_LISTED).try_for_each(|item| write!(out, "<li>{}</li>", escaped(item)))?;
    if items.len() > MAX_LISTED {
        write!(out, "<li>… {} more; the JSON form has them all</li>", items.len() - MAX_LISTED)?;
    }
    writeln!(out, "</ul>")
}
