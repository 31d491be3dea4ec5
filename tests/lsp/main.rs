//! `--lsp`, spoken to as an editor does.

mod client;
#[path = "../common/mod.rs"]
mod common;
mod headers;

use client::{Client, HALF_A_PAIR, place_of};
use serde_json::{Value, json};

fn labels(completion: &Value) -> Vec<&str> {
    completion["items"].as_array().unwrap().iter().map(|item| item["label"].as_str().unwrap()).collect()
}

#[test]
fn an_error_comes_and_goes_at_its_place_in_utf16_units() {
    let mut client = Client::start();
    let text = "relation emp(name).\r\n?- X = \"😀e\u{301}\", epm(X).\r\n";
    let found = client.open("main.rules", text);
    assert_eq!(found.len(), 1);
    let range = json!({ "start": { "line": 1, "character": 15 }, "end": { "line": 1, "character": 18 } });
    assert_eq!(found[0]["range"], range);
    assert_eq!(found[0]["severity"], 1);
    assert!(found[0]["message"].as_str().unwrap().contains("did you mean `emp`?"));
    assert_eq!(client.change("main.rules", json!({ "range": range, "text": "emp" })), [] as [Value; 0]);
    assert_eq!(client.stop(), 0);
}

#[test]
fn it_answers_no_question_and_writes_no_file() {
    let mut client = Client::start();
    let text = "p(1). retract p(2). raw N = count { A in 1..1000000, B in 1..1000000, A * B = 7 }.
        repair to \"out/\". show to \"out.rules\". expect false: p(1).";
    let found = client.open("main.rules", text);
    assert_eq!(
        found.iter().map(|found| (found["severity"].clone(), found["message"].clone())).collect::<Vec<_>>(),
        [(json!(2), json!("this retracts nothing"))]
    );
    assert_eq!(std::fs::read_dir(client.folder.path()).unwrap().count(), 0);
}

#[test]
fn endless_work_in_a_definition_is_cut_short() {
    let mut client = Client::start();
    let found = client.open("main.rules", "store p(A, B) :- A in 1..1000000, B in 1..1000000, A * B = 7.");
    assert!(found[0]["message"].as_str().unwrap().contains("a run checks the rest"), "{found:?}");
    assert_eq!(found[0]["severity"], 3);
}

#[test]
fn a_check_that_needs_much_memory_is_cut_short_and_the_next_is_whole() {
    let mut client = Client::start_with(&["--max-memory", "20M"]);
    let long = "x".repeat(1 << 20);

    let found = client.open("main.rules", &format!("store p(concat({long:?}, I)) :- I in 1..40."));
    assert!(found[0]["message"].as_str().unwrap().contains("a run checks the rest"), "{found:?}");

    let found = client.change("main.rules", json!({ "text": "emp(1). ?- epm(X)." }));
    assert!(found[0]["message"].as_str().unwrap().contains("did you mean `emp`?"), "{found:?}");
    assert_eq!(client.stop(), 0);
}

#[test]
fn half_a_surrogate_pair_counts_as_one_unit() {
    let mut client = Client::start();
    let at = |character: usize| json!({ "line": 0, "character": character });

    let found = client.open("main.rules", &format!("p(\"{HALF_A_PAIR}😀\"). ?- q(X)."));
    assert_eq!(found[0]["range"]["start"], at(13));

    let edit = json!({ "range": { "start": at(4), "end": at(5) }, "text": HALF_A_PAIR });
    assert_eq!(client.change("main.rules", edit)[0]["range"]["start"], at(13));
    assert_eq!(client.stop(), 0);
}

#[test]
fn every_form_of_a_file_uri_finds_the_scripts_folder() {
    for scheme in ["file:/", "file://localhost/"] {
        let mut client = Client::start();
        client.scheme = scheme;
        client.folder.write("below/other.rules", "p(1).");
        assert_eq!(client.open("below/main.rules", "include \"other.rules\". ?- p(X)."), [] as [Value; 0]);
    }
}

#[test]
fn completion_knows_what_stands_below_a_broken_statement() {
    let mut client = Client::start();
    for (typed, offered) in [
        ("?- em", "emp"),
        ("?- emp(sa", "salary"),
        ("key emp(n", "name"),
        ("apply newe", "newest"),
        ("apply min", "mine"),
    ] {
        let text = format!("{typed} .\nrelation emp(name, salary).\ntemplate mine(r) {{ }}");
        client.open("main.rules", &text);
        let found = client.ask("completion", "main.rules", json!({ "line": 0, "character": typed.len() }));
        assert!(labels(&found).contains(&offered), "{typed}: {found}");
    }
    client.folder.write("data/emp.csv", "a\n");
    client.open("data/other.rules", "load emp from \"e");
    let found = client.ask("completion", "data/other.rules", json!({ "line": 0, "character": 16 }));
    assert_eq!(found["items"][0]["textEdit"]["newText"], "emp.csv\"");
    assert_eq!(found["items"][0]["textEdit"]["range"]["start"]["character"], 15);
}

#[test]
fn hover_explains_keywords_relations_and_templates() {
    let mut client = Client::start();
    let text = "relation emp(name, day).\n% Has <b>a</b> [link](x).\ntemplate own(r) { }\nkey emp(name). apply newest(emp, day). apply own(emp).";
    client.open("main.rules", text);
    for (at, said) in [
        ("key", "key lives(who)"),
        ("emp(name).", "emp(name, day)"),
        ("newest", "newest("),
        ("own(emp", r"\<b\>a\</b\> \[link\]"),
    ] {
        let found = client.ask("hover", "main.rules", place_of(text, at));
        assert!(found["contents"]["value"].as_str().unwrap().contains(said), "{found}");
    }
}

#[test]
fn definitions_are_found_across_includes_and_unsaved_text_counts() {
    let mut client = Client::start();
    let library = "include \"../main.rules\".\nrelation emp(name, day).\nemp(a, 1).\ntemplate own(r) { }\ndeny late: emp(_, 9).\nrich(N) :- emp(N, _).";
    client.folder.write("lib/größe.rules", library);
    let text =
        "include \"lib/größe.rules\".\nkey emp(name). apply own(emp). drop late. ?- rich(X), emp(day: 1).";
    client.folder.write("main.rules", text);
    assert_eq!(client.open("main.rules", text), [] as [Value; 0]);
    for (at, target) in [
        ("emp(name", "emp(name"),
        ("name", "name"),
        ("own", "own"),
        ("late", "late:"),
        ("rich", "rich"),
        ("day", "day"),
        ("lib/", "include"),
    ] {
        let found = client.ask("definition", "main.rules", place_of(text, at));
        assert_eq!(found.as_array().unwrap().len(), 1, "{at}: {found}");
        assert!(found[0]["uri"].as_str().unwrap().ends_with("/lib/gr%C3%B6%C3%9Fe.rules"));
        assert_eq!(found[0]["range"]["start"], place_of(library, target), "{at}");
    }
    client.open("lib/größe.rules", &format!("{library}\np(X) :- nothing(X)."));
    let found = client.messages("main.rules");
    assert!(found[0]["message"].as_str().unwrap().starts_with("größe.rules:7: "), "{found:?}");
    assert_eq!(found[0]["range"]["start"], place_of(text, "include"));
    assert_eq!(found[0]["relatedInformation"][0]["location"]["range"]["start"]["line"], 6);
}

#[test]
fn the_outline_groups_facts_and_passes_over_what_is_broken() {
    let mut client = Client::start();
    client.open(
        "main.rules",
        "relation p(a). p(1). p(2). q(, ). key p(a). deny big: p(9). exercise one { r(X) :- p(X). } ?- p(X).",
    );
    let found = client.ask("documentSymbol", "main.rules", Value::Null);
    let names: Vec<&Value> = found.as_array().unwrap().iter().map(|symbol| &symbol["name"]).collect();
    assert_eq!(names, ["p", "p", "key p(a)", "big", "one", "?- p(X)"]);
    assert_eq!(found[1]["range"]["end"]["character"], 26);
    assert_eq!(found[4]["children"][0]["name"], "r");
}

#[test]
fn every_start_of_a_script_is_survived() {
    let mut client = Client::start();
    let text = "relation é(a: text, b).\né(\"😀\", 1). /* c */ key é(a).\ntemplate t(r) { deny r(_, 2). } apply t(é).\ninclude \"x\". ?- N = count { é(_, B), B in 1..3 } to \"a.csv\".";
    client.open("main.rules", "");
    for (end, _) in text.char_indices() {
        client.change("main.rules", json!({ "text": &text[..end] }));
        let line = text[..end].matches('\n').count();
        for method in ["completion", "hover", "definition"] {
            // The first may fall inside a surrogate pair, and the last is past the end.
            for character in [4, 999] {
                client.ask(method, "main.rules", json!({ "line": line, "character": character }));
            }
        }
    }
    assert_eq!(client.stop(), 0);
}

#[test]
fn what_it_does_not_know_is_refused_and_it_goes_on() {
    let mut client = Client::start();
    assert_eq!(client.request("textDocument/rename", json!({}))["error"]["code"], -32601);
    assert_eq!(client.request("textDocument/hover", json!({ "position": 3 }))["error"]["code"], -32602);
    assert_eq!(client.ask("hover", "closed.rules", json!({ "line": 0, "character": 0 })), Value::Null);
    assert_eq!(client.stop(), 0);
    common::run(&["--lsp"]).exits(2).says(&["for an editor"]);
}

#[test]
fn no_example_draws_an_error_or_a_warning_that_a_run_does_not() {
    let mut client = Client::start();
    let mut count = 0;
    for folder in std::fs::read_dir(common::root().join("examples")).unwrap().flatten() {
        for path in std::fs::read_dir(folder.path()).into_iter().flatten().map(|entry| entry.unwrap().path())
        {
            if path.extension().is_some_and(|extension| extension == "rules") {
                let found = client.open(path.to_str().unwrap(), &std::fs::read_to_string(&path).unwrap());
                assert!(found.iter().all(|found| found["severity"] == 3), "{}: {found:?}", path.display());
                count += 1;
            }
        }
    }
    assert!(count > 20);
}
