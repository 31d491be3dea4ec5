use super::parse;
use crate::source::SourceId;

fn printed(text: &str) -> String {
    let statements = parse(SourceId(0), text).unwrap_or_else(|failure| panic!("{text}\n{failure:?}"));
    statements.iter().map(ToString::to_string).collect::<Vec<_>>().join("\n")
}

#[test]
fn every_case_parses_and_prints_stably() {
    for folder in ["answers", "repairs"] {
        for entry in
            std::fs::read_dir(format!("{}/tests/cases/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap()
        {
            let path = entry.unwrap().path();
            if path.extension().is_some_and(|extension| extension == "rules") {
                let once = printed(&std::fs::read_to_string(path).unwrap());
                assert_eq!(printed(&once), once);
            }
        }
    }
}

#[test]
fn keywords_are_contextual() {
    for text in [
        "key(count, to, load).",
        "key key(key, not, Null).",
        "priority priority: priority(null: to) > repair(mod: sum).",
        "priority(1) :- count(N), N = count, M = count { to(_) }, S = sum X * 2 { min(X) }, T = sum - 1.",
        "graph to(1) to \"g.svg\".",
        "graph to \"g.svg\" (guard: no).",
        "?- X = to to \"to\".",
        "deny not: not from(from).",
        "deny from from \"from\".",
        "template(1).",
        "template apply(template) {\n  otherwise apply template(raw, null, -1).\n}",
        "expect 1 repair.",
        "größe(東京, Ärger, हिन्दी).",
    ] {
        assert_eq!(printed(text), text);
    }
}

#[test]
fn other_spellings_mean_the_same() {
    for (written, canonical) in [
        ("r(a:-1+2, b:-X).", "r(a: -1 + 2, b: -X)."),
        ("?- X = 70_000.?- X = 1.50.", "?- X = 70000.\n?- X = 1.5."),
        (":- a() and b() ; /* . */ (c()). // .\n% .", "deny a(), b() or c()."),
        (r"r('it\'s \u{e9}', 1e3).", "r(\"it's é\", 1000)."),
        ("template t() { }.", "template t() {\n}"),
        ("check { a(), }.", "check { a() }."),
        (
            "load r from 'f' with s = a (encoding: utf-8).",
            "load r from \"f\" (encoding: \"utf-8\") with s = a.",
        ),
    ] {
        assert_eq!(printed(written), canonical);
    }
}
