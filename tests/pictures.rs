//! Pictures, read back from the files that the binary writes.

mod common;

use std::collections::BTreeSet;
use std::fmt::Write;
use std::fs;

use common::{Folder, MANAGERS, root};
use roxmltree::{Document, Node};
use unicode_width::UnicodeWidthStr;

/// Text that means something in XML, HTML, DOT or TeX.
const MARKUP: &str = r##"relation t(k, v). key t(k).
t(1, "</text><b>&amp;"). t(1, "\\N\"]; a -> b"). t(1, "\\input{x}$_%#^~"). t(1, "</script>東\u{1b}").
"##;

type Point = (f64, f64);

#[derive(Clone, Copy, Debug)]
struct Area(Point, Point);

impl Area {
    fn around(points: &[Point]) -> Area {
        let bound = |pick: fn(f64, f64) -> f64| {
            points.iter().fold(points[0], |a, b| (pick(a.0, b.0), pick(a.1, b.1)))
        };
        Area(bound(f64::min), bound(f64::max))
    }

    /// Whether the point is inside by more than `margin`.
    fn holds(&self, (x, y): Point, margin: f64) -> bool {
        x > self.0.0 + margin && x < self.1.0 - margin && y > self.0.1 + margin && y < self.1.1 - margin
    }

    fn contains(&self, other: &Area) -> bool {
        self.holds(other.0, 0.0) && self.holds(other.1, 0.0)
    }

    fn overlaps(&self, other: &Area) -> bool {
        self.0.0 < other.1.0 && other.0.0 < self.1.0 && self.0.1 < other.1.1 && other.0.1 < self.1.1
    }
}

fn number(element: Node, name: &str) -> f64 {
    element.ancestors().find_map(|element| element.attribute(name)).unwrap().parse().unwrap()
}

fn points(text: &str) -> Vec<Point> {
    let pairs = text.split(' ').map(|pair| pair.trim_start_matches(['M', 'L', 'C']).split_once(',').unwrap());
    pairs.map(|(x, y)| (x.parse().unwrap(), y.parse().unwrap())).collect()
}

fn area(element: Node) -> Area {
    let get = |name| number(element, name);
    match element.tag_name().name() {
        "rect" => Area((get("x"), get("y")), (get("x") + get("width"), get("y") + get("height"))),
        "circle" => {
            Area((get("cx") - get("r"), get("cy") - get("r")), (get("cx") + get("r"), get("cy") + get("r")))
        }
        "polygon" => Area::around(&points(element.attribute("points").unwrap())),
        "path" => Area::around(&points(element.attribute("d").unwrap())),
        _ => {
            let width = element.text().unwrap().width() as f64 * get("font-size") * 0.6;
            let left = get("x") - if element.has_attribute("text-anchor") { width / 2.0 } else { 0.0 };
            Area((left, get("y") - get("font-size")), (left + width, get("y") + get("font-size") / 4.0))
        }
    }
}

/// Points along a path, less than three pixels apart.
fn trace(path: &str) -> Vec<Point> {
    let corners = points(path);
    let commands: Vec<_> = path.split(' ').collect();
    let mut along = vec![];
    let mut at = 0;
    while at + 1 < corners.len() {
        let controls = &corners[at..at + if commands[at + 1].starts_with('C') { 4 } else { 2 }];
        let length: f64 =
            controls.windows(2).map(|pair| (pair[0].0 - pair[1].0).hypot(pair[0].1 - pair[1].1)).sum();
        let steps = length.ceil().max(1.0);
        for t in (0..=steps as usize).map(|step| step as f64 / steps) {
            let mut level = controls.to_vec();
            while level.len() > 1 {
                level = level
                    .windows(2)
                    .map(|p| (p[0].0 + (p[1].0 - p[0].0) * t, p[0].1 + (p[1].1 - p[0].1) * t))
                    .collect();
            }
            along.push(level[0]);
        }
        at += controls.len() - 1;
    }
    along
}

fn groups<'a>(document: &'a Document, class: &'a str) -> impl Iterator<Item = Node<'a, 'a>> {
    document.descendants().filter(move |element| element.attribute("class") == Some(class))
}

fn drawn<'a>(group: Node<'a, 'a>) -> impl Iterator<Item = Node<'a, 'a>> {
    group.children().filter(|child| child.is_element() && !child.has_tag_name("title"))
}

/// Nothing overlaps, labels are inside their nodes, and edges join their ends and meet nothing else.
fn assert_legible(svg: &str, name: &str) {
    let document = Document::parse(svg).unwrap();
    let top = document.root_element();
    let page = Area((0.0, 0.0), (number(top, "width"), number(top, "height")));
    let mut areas = vec![];
    for group in groups(&document, "node").chain(groups(&document, "legend")) {
        let outline = area(drawn(group).next().unwrap());
        let labels: Vec<Area> = drawn(group).filter(|part| part.has_tag_name("text")).map(area).collect();
        assert!(labels.iter().all(|label| outline.contains(label)), "{name}: a label leaves {outline:?}");
        assert!(
            labels.windows(2).all(|pair| !pair[0].overlaps(&pair[1])),
            "{name}: lines of a label overlap"
        );
        areas.push(outline);
    }
    areas.extend(top.children().filter(|child| child.has_tag_name("text")).map(area));
    for (position, one) in areas.iter().enumerate() {
        assert!(page.contains(one), "{name}: {one:?} is off the page");
        assert!(areas[..position].iter().all(|other| !one.overlaps(other)), "{name}: {one:?} overlaps");
    }
    for edge in groups(&document, "edge") {
        let ends: Vec<usize> =
            edge.attribute("data-ends").unwrap().split(' ').map(|end| end.parse().unwrap()).collect();
        let mut parts = drawn(edge);
        let mut along = trace(parts.next().unwrap().attribute("d").unwrap());
        along.extend(parts.next().map(|arrowhead| points(arrowhead.attribute("points").unwrap())[0]));
        assert!(areas[ends[0]].holds(along[0], -0.5), "{name}: edge {ends:?} starts in the air");
        assert!(areas[ends[1]].holds(along[along.len() - 1], -0.5), "{name}: edge {ends:?} ends in the air");
        assert!(page.contains(&Area::around(&along)), "{name}: edge {ends:?} is off the page");
        for (node, area) in areas.iter().enumerate() {
            let margin = if ends.contains(&node) { 0.5 } else { -2.0 };
            assert!(
                !along.iter().any(|&point| area.holds(point, margin)),
                "{name}: edge {ends:?} meets node {node}"
            );
        }
    }
}

fn picture(program: &str, question: &str, file: &str) -> String {
    let folder = Folder::new();
    folder.script(&format!("{program}\n{question} to \"{file}\".\n"), &[]).ok();
    folder.read(file)
}

#[test]
fn the_papers_figures_are_legible() {
    let mut seen = 0;
    for entry in fs::read_dir(root().join("examples/paper")).unwrap() {
        let path = entry.unwrap().path();
        let folder = Folder::new();
        // The counter for any n has too many facts to draw. Its figure is counter-chain.rules.
        if path.extension().is_some_and(|extension| extension == "rules") && !path.ends_with("counter.rules")
        {
            folder.run(&[path.to_str().unwrap(), "-e", "graph to \"g.svg\"."]).ok();
            assert_legible(&folder.read("g.svg"), &path.to_string_lossy());
            seen += 1;
        }
    }
    assert!(seen >= 6, "only {seen} figures");
}

#[test]
fn random_graphs_are_legible_and_whole() {
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let facts = random.usize(2..=[8, 20, 60][seed as usize % 3]);
        let fact: Vec<String> = (0..facts)
            .map(|number| {
                format!(
                    "f({number}, \"{}\")",
                    random.choice(["", "東京 ", "word "]).unwrap().repeat(random.usize(..4).pow(2))
                )
            })
            .collect();
        let mut program = fact.join(". ") + ".\n";
        let mut conflicts = BTreeSet::new();
        let mut ranked = BTreeSet::new();
        for _ in 0..random.usize(1..=facts * 2) {
            let size = random.choice([1, 2, 2, 2, 2, 2, 2, 3, 4]).unwrap();
            let members: Vec<usize> =
                BTreeSet::from_iter((0..size).map(|_| random.usize(..facts))).into_iter().collect();
            writeln!(
                program,
                "deny {}.",
                members.iter().map(|&member| &*fact[member]).collect::<Vec<_>>().join(", ")
            )
            .unwrap();
            if let ([worse, better, ..], true) = (&members[..], random.bool()) {
                writeln!(program, "priority {} > {}.", fact[*better], fact[*worse]).unwrap();
                ranked.insert(vec![*worse, *better]);
            }
            conflicts.insert(members);
        }
        let svg = picture(&program, "graph", "g.svg");
        assert_legible(&svg, &format!("seed {seed}"));

        let document = Document::parse(&svg).unwrap();
        let (pairs, others): (Vec<_>, Vec<_>) = conflicts.iter().partition(|members| members.len() == 2);
        let in_conflict = BTreeSet::from_iter(conflicts.iter().flatten()).len();
        assert_eq!(groups(&document, "node").count(), in_conflict + others.len(), "seed {seed}");
        let lines = pairs.iter().filter(|pair| !ranked.contains(**pair)).count()
            + others.iter().map(|members| members.len()).sum::<usize>();
        let with_parts =
            |parts| groups(&document, "edge").filter(|&edge| drawn(edge).count() == parts).count();
        assert_eq!((with_parts(1), with_parts(2)), (lines, ranked.len()), "seed {seed}");
    }
}

#[test]
fn the_densest_graph_that_is_drawn_is_legible() {
    let facts: String = (0..22).map(|number| format!("r({number}). ")).collect();
    assert_legible(&picture(&format!("deny r(A), r(B), A < B. {facts}"), "graph", "g.svg"), "clique");
}

/// The labels of the facts in each frame, in the order in which they are read.
fn framed(svg: &str) -> Vec<Vec<String>> {
    let document = Document::parse(svg).unwrap();
    let outline = |group: Node| area(drawn(group).next().unwrap());
    let members = |frame: Node| {
        let mut nodes: Vec<Node> =
            groups(&document, "node").filter(|&node| outline(frame).overlaps(&outline(node))).collect();
        assert!(nodes.iter().all(|&node| outline(frame).contains(&outline(node))));
        assert!(drawn(frame).skip(1).all(|title| outline(frame).contains(&area(title))
            && nodes.iter().all(|&node| !outline(node).overlaps(&area(title)))));
        nodes.sort_by_key(|&node| (outline(node).0.1 as i64, outline(node).0.0 as i64));
        nodes.into_iter().map(|node| drawn(node).last().unwrap().text().unwrap().to_string()).collect()
    };
    groups(&document, "frame").map(members).collect()
}

#[test]
fn a_keys_cluster_is_one_group() {
    let facts: String = (0..30).map(|number| format!("r(1, {number}). ")).collect();
    let program = format!("relation r(k, v). key r(k). {facts}");
    let edges = |svg: &str| svg.matches(r#"class="edge""#).count();
    for (more, first, arrows) in [
        ("", "r(1, 0)", 0),
        ("apply higher(r, v).", "[1] r(1, 29)", 0),
        ("priority r(1, 1) > r(1, 2). priority r(1, 2) > r(1, 3).", "r(1, 1)", 2),
        (
            "apply lower(r, v). s(3). s(20). deny r(_, V), s(V). priority s(3) > r(). deny r(1, 5), r(1, 6), s(3).",
            "[1] r(1, 0)",
            7,
        ),
    ] {
        let svg = picture(&format!("{program} {more}"), "graph", "g.svg");
        assert_legible(&svg, more);
        let frames = framed(&svg);
        assert_eq!(
            (frames.len(), frames[0].len(), frames[0][0].as_str(), edges(&svg)),
            (1, 30, first, arrows),
            "{more}"
        );
    }
}

#[test]
fn random_clusters_with_edges_between_them_are_legible() {
    for seed in 0..25 {
        let mut random = fastrand::Rng::with_seed(seed);
        let facts: Vec<String> =
            (0..random.usize(8..30)).map(|number| format!("r({}, {number})", random.usize(..4))).collect();
        let mut program = format!(
            "relation r(k, v). key r(k). {}. {}",
            facts.join(". "),
            ["", "apply higher(r, v)."][seed as usize % 2]
        );
        for _ in 0..random.usize(..6) {
            let size = random.usize(1..4);
            write!(
                program,
                " deny {}.",
                random.choose_multiple(facts.iter().map(String::as_str), size).join(", ")
            )
            .unwrap();
        }
        let svg = picture(&program, "graph", "g.svg");
        assert_legible(&svg, &format!("seed {seed}"));
        assert!(framed(&svg).iter().all(|members| members.len() >= 5));
    }
}

#[test]
fn a_plain_graph_gives_nothing_away_and_a_repair_is_drawn_as_given() {
    for file in ["g.svg", "g.dot", "g.tex", "g.html", "g.json", "g.csv", "g.txt"] {
        let plain = |family: &str| {
            picture(&format!("{MANAGERS} prefer {family}."), "graph plain", file)
                .replace(&format!(":\"{family}\""), "")
        };
        assert_eq!(plain("none"), plain("completion"), "{file}");
        assert!(file == "g.html" || !plain("none").to_lowercase().contains("kept"), "{file}");
    }
    let graph = &common::json(&format!(
        "{MANAGERS} graph in {{ mgr(bob, 60, _), mgr(ken, 50, _), mgr(mary, 40, _) }}."
    ))[0];
    let kept: Vec<bool> =
        graph["facts"].as_array().unwrap().iter().map(|fact| fact["kept"] == true).collect();
    assert_eq!(kept, [true, false, true, false, true, false]);
    common::script(&format!("{MANAGERS} graph in {{ mgr(bob, _, _) }}."), &[]).ok().says(&["no repair"]);
    assert_legible(&picture(MANAGERS, "graph in repair", "g.svg"), "one repair");
}

#[test]
fn spokes_do_not_look_like_pairs() {
    let svg = picture("p(1). p(2). p(3). deny p(1), p(2). deny p(1), p(2), p(3).", "graph plain", "g.svg");
    let document = Document::parse(&svg).unwrap();
    let dotted =
        groups(&document, "edge").map(|edge| drawn(edge).next().unwrap().has_attribute("stroke-dasharray"));
    assert_eq!(dotted.collect::<Vec<_>>(), [false, true, true, true]);
}

#[test]
fn arrows_point_at_the_outranked_fact_and_outlines_tell_the_kinds_apart() {
    let svg = picture(MANAGERS, "graph", "g.svg");
    let document = Document::parse(&svg).unwrap();
    let nodes: Vec<Node> = groups(&document, "node").collect();
    let label = |end: &str| drawn(nodes[end.parse::<usize>().unwrap()]).last().unwrap().text().unwrap();
    let arrows = groups(&document, "edge").filter(|&edge| drawn(edge).count() == 2);
    let arrows = arrows.map(|edge| {
        edge.attribute("data-ends").unwrap().split(' ').map(label).collect::<Vec<_>>().join(" > ")
    });
    let expected = [
        "mgr(bob, 70, rd) > mgr(bob, 60, ad)",
        "mgr(ken, 60, it) > mgr(ken, 50, pr)",
        "mgr(mary, 50, pr) > mgr(mary, 40, it)",
    ];
    assert_eq!(BTreeSet::from_iter(arrows), expected.map(String::from).into());
    let outline = |node: &Node| {
        ["rx", "stroke-width", "stroke-dasharray"]
            .map(|name| drawn(*node).next().unwrap().attribute(name).map(String::from))
    };
    assert_eq!(BTreeSet::from_iter(nodes.iter().map(outline)).len(), 3);
}

#[test]
fn the_picture_in_the_docs_is_the_one_that_is_drawn() {
    let kept = fs::read_to_string(root().join("docs/managers.svg")).unwrap();
    let folder = Folder::new();
    folder.write("managers.rules", MANAGERS).run(&["managers.rules", "-e", "graph to \"g.svg\"."]).ok();
    assert_eq!(folder.read("g.svg"), kept.replace("\r\n", "\n"));
}

#[test]
fn text_stays_text_in_svg_and_html() {
    let svg = picture(MARKUP, "graph", "g.svg");
    let document = Document::parse(&svg).unwrap();
    let labels: Vec<&str> =
        groups(&document, "node").map(|node| drawn(node).last().unwrap().text().unwrap()).collect();
    assert_eq!(
        labels,
        [
            r#"t(1, "</script>東\u{1b}")"#,
            r#"t(1, "</text><b>&amp;")"#,
            r#"t(1, "\\N\"]; a -> b")"#,
            r#"t(1, "\\input{x}$_%#^~")"#
        ]
    );
    let page = picture(MARKUP, "compare", "r.html");
    assert!(page.contains("<li>t(1, &quot;&lt;/text&gt;&lt;b&gt;&amp;amp;&quot;)</li>"));
    assert_eq!((page.matches("</script>").count(), page.matches("<b>").count()), (1, 0));
}

#[test]
fn text_stays_text_in_dot() {
    let dot = picture(MARKUP, "graph", "g.dot");
    let folder = Folder::new();
    assert!(dot.contains(r#"[label="t(1, \"\\\\N\\\"]; a -> b\")""#), "{dot}");
    let Some(svg) = folder.write("g.dot", dot).tool("dot", &["-Tsvg", "g.dot"]) else { return };
    let document = Document::parse(&svg[svg.find("<svg").unwrap()..]).unwrap();
    let texts: Vec<_> = document
        .descendants()
        .filter(|node| node.has_tag_name("text"))
        .filter_map(|node| node.text())
        .collect();
    assert!(
        texts.contains(&r#"t(1, "</text><b>&amp;")"#) && texts.contains(&r#"t(1, "\\N\"]; a -> b")"#),
        "{texts:?}"
    );
    assert_eq!((groups(&document, "node").count(), groups(&document, "edge").count()), (4, 6));
}

#[test]
fn tikz_compiles_alone_and_inside_a_document() {
    let tikz = picture(MARKUP, "graph", "g.tex");
    let folder = Folder::new();
    assert!(
        tikz.contains(r"\symbol{92}input\symbol{123}x\symbol{125}\symbol{36}\symbol{95}\symbol{37}"),
        "{tikz}"
    );
    folder.write("g.tex", tikz);
    folder.write(
        "talk.tex",
        r"\documentclass{article}\usepackage{tikz}\begin{document}\input{g}\newpage\input{g}\end{document}",
    );
    if folder.tool("kpsewhich", &["tikz.sty"]).is_some() {
        for (file, pages) in [("g.tex", "(1 page"), ("talk.tex", "(2 pages")] {
            let log = folder.tool("pdflatex", &["-interaction=nonstopmode", "-halt-on-error", file]);
            assert!(log.is_none_or(|log| log.replace('\n', "").contains(pages)), "{file}");
        }
    }
}

#[test]
fn the_report_stands_alone_and_explains_each_repair() {
    let page = picture(MANAGERS, "compare", "r.html");
    assert_eq!([r#"type="radio""#, "<section", "<svg"].map(|tag| page.matches(tag).count()), [4, 4, 1]);
    assert_eq!(
        ["Not Pareto-optimal", "Not globally optimal", "Optimal in every"]
            .map(|text| page.matches(text).count()),
        [2, 1, 1]
    );
    let without_names =
        page.replace(r#"xmlns="http://www.w3.org/2000/svg""#, "").replace(r#"href="data:,""#, "");
    assert!(["http", "src=", "href=", "url(", "@import"].iter().all(|link| !without_names.contains(link)));
}

#[test]
fn a_graph_too_large_is_refused_with_a_way_to_narrow_it() {
    let facts: String = (0..100).map(|number| format!("r({number}, a). r({number}, b). ")).collect();
    let program = format!("relation r(k, v). key r(k). {facts}");
    let folder = Folder::new();
    folder.script(&format!("{program} graph to \"g.svg\"."), &[]).exits(3).says(&[
        "too large",
        "200 facts",
        "`graph r(",
    ]);
    assert!(!folder.path().join("g.svg").exists());
    let near = picture(&program, "graph r(7, a)", "g.svg");
    assert_eq!(groups(&Document::parse(&near).unwrap(), "node").count(), 2);
    assert!(picture(&program, "compare", "r.html").contains("too large to read"));
}

#[test]
fn a_consistent_database_has_a_picture_that_says_so() {
    let svg = picture("r(1).", "graph", "g.svg");
    assert!(svg.contains("no conflicts"));
    assert_legible(&svg, "empty");
}
