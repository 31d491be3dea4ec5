use crate::keywords::Keyword;
use fastrand::Rng;

use super::lexer::lex;
use super::parse;
use crate::control::MAX_NESTING;
use crate::diagnostic::Severity;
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

#[test]
fn nesting_is_bounded() {
    let shapes: [fn(usize) -> String; 6] = [
        |n| format!("?- {}p(){}.", "(".repeat(n), ")".repeat(n)),
        |n| format!("?- {}p().", "not ".repeat(n)),
        |n| format!("?- {}p().", "p() -> ".repeat(n)),
        |n| format!("?- X = {}1.", "1 + ".repeat(n)),
        |n| format!("?- X = {}Y.", "- ".repeat(n)),
        |n| format!("?- {}p(){}.", "exists X (".repeat(n), ")".repeat(n)),
    ];
    for shape in shapes {
        let once = printed(&shape(MAX_NESTING - 2));
        assert_eq!(printed(&once), once);
        assert_eq!(parse(SourceId(0), &shape(100_000)).unwrap_err().0[0].severity, Severity::Limit);
    }
}

/// Writes random scripts with every group in parentheses, so that the printer has to find the needed ones.
struct Writer(Rng);

impl Writer {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.0.usize(..choices.len())].into()
    }

    fn keyword(&mut self, reserved: bool) -> String {
        let keywords = Keyword::ALL.iter().filter(|keyword| keyword.is_reserved() == reserved);
        self.pick(&keywords.map(|keyword| keyword.text()).collect::<Vec<_>>())
    }

    #[rustfmt::skip]
    fn part(&mut self, kind: char, depth: usize) -> String {
        let shape = match kind {
            'W' if self.0.bool() => return self.keyword(false),
            'W' => self.pick(&["emp", "größe", "東京", "a_1", "e5"]),
            'L' if self.0.u8(..4) == 0 => return self.keyword(true),
            'L' => self.pick(&["$W", "$V", "$Q"]),
            'V' => self.pick(&["X", "Ärger", "_y"]),
            'Q' => self.pick(&["''", "'a\"b'", r#""\\\n\u{7}""#, "'% /*'", "'null'", "'_'", "'é x'"]),
            'T' if depth == 0 => self.pick(&["$W", "$V", "$Q", "_", "null", "0", "1_000.50", "-3", "2e30"]),
            'T' => self.pick(&["$T", "($T+$T)", "($T - $T)", "($T*$T)", "($T / $T)", "($T mod $T)", "-($T)",
                "abs($T)", "(concat($T, $T))"]),
            'A' => self.pick(&["$W()", "$W($T)", "$W($T, $T)", "$W($L: $T, $L:-$T)"]),
            'C' => self.pick(&["=", "!=", "<", "<=", ">", ">="]),
            'F' if depth == 0 => self.pick(&["$A", "$T $C $T"]),
            'F' => self.pick(&[
                "$A", "$T $C $T", "not $F", "($F, $F and $F)", "($F or $F)", "($F; $F)", "($F -> $F)",
                "exists $V, $V ($F)", "forall $V ($F)", "$T = count { $F }", "$T = sum ($T) { $F }",
                "$V = min $V { $F }", "$V = max 2 * $T { $F }", "$V = mean round($T) { $F }", "$T in $T..$T",
            ]),
            'D' if depth > 1 && self.0.u8(..12) == 0 => "template $W($W, $W) { $D $D }".into(),
            'D' => self.pick(&[
                "relation $W($L: date, $L).", "$A.", "fixed $W, $W.", "$A :- $F.", "key $W($L, $L).",
                "fd $W: $L -> $L, $L.", "deny $L: $F.", ":- $F.", "deny $W from $Q.", "priority $A > $A.",
                "otherwise priority $L: $A > $A :- $F.", "retract $A.", "drop $L.", "include $Q.",
                "load $W from $Q.", "load $W from $Q ($L: $Q, $L: 2) with $L = -2, $L = $W.",
                "apply $W().", "otherwise apply $W($T, raw).",
            ]),
            'R' => self.pick(&[
                "?- $F", "certain $F", "possible $F", "raw $F", "why $F", "conflicts", "priorities", "winnow",
                "repair", "trace repair trying { $A, $A }", "repairs", "repairs 1_0", "count repairs", "compare",
                "compare 3", "check { }", "check without { $A }", "graph", "graph $A", "expect false: $F",
                "expect 1 repair", "expect 99999999999999999999999 repairs", "show", "relations",
            ]),
            _ => self.pick(&["$D", "$D", "$D", "$R.", "$R to $Q.", "$R to $Q ($L: no).", "prefer global."]),
        };
        let mut pieces = shape.split('$');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            text += &self.part(piece.chars().next().unwrap(), depth.saturating_sub(1));
            text += &piece[1..];
        }
        text
    }
}

/// The tree of a text, less its spans.
fn tree(text: &str) -> String {
    let debug = format!("{:?}", parse(SourceId(0), text).unwrap_or_else(|error| panic!("{text}\n{error:?}")));
    debug.split("Span {").map(|piece| piece.split_once('}').map_or(piece, |(_, after)| after)).collect()
}

#[test]
fn printing_and_parsing_again_changes_nothing() {
    for seed in 0..4_000 {
        let text = Writer(Rng::with_seed(seed)).part('S', 3 + seed as usize % 5);
        assert_eq!(tree(&printed(&text)), tree(&text), "seed {seed}: {text}");
    }
}

#[test]
fn damaged_scripts_get_errors_with_sound_spans_and_no_jargon() {
    let mut refused = 0;
    for seed in 0..4_000 {
        let mut writer = Writer(Rng::with_seed(seed));
        let whole = writer.part('S', 4) + "\n" + &writer.part('S', 3);
        let mut words: Vec<_> = lex(&whole, 0).map(|(start, _, end)| whole[start..end].to_owned()).collect();
        for _ in 0..writer.0.usize(1..3) {
            let at = writer.0.usize(..words.len());
            match writer.0.u8(..4) {
                0 => words.truncate(at + 1),
                1 => words[at] = words[writer.0.usize(..words.len())].clone(),
                _ => {
                    words[at] =
                        writer.pick(&["", "", "(", "}", ".", "\"", "é→", "/*", "1x", "\0", "not", "\n"])
                }
            }
        }
        let text = words.join(" ");
        let Err(failure) = parse(SourceId(0), &text) else { continue };
        refused += 1;
        for error in failure.0 {
            assert!(!error.labels.is_empty() && !error.message.contains("Token"), "{text}\n{error:?}");
            for (span, _) in &error.labels {
                assert!(text.get(span.start as usize..span.end as usize).is_some(), "{text}\n{error:?}");
            }
        }
    }
    assert!(refused > 3_000, "only {refused} were refused");
}
