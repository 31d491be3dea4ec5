//! The standard library, and the template mechanism that it stands on.

#[path = "../common/mod.rs"]
mod common;
mod constraints;
mod docs;
mod priorities;
mod templates;

use serde_json::Value;

/// Asks one question after a script.
fn ask(script: &str, question: &str) -> Value {
    common::json(&format!("{script}\n{question}")).pop().unwrap()
}

/// Tests name a fact by its first column.
fn name(fact: &Value) -> &str {
    fact["values"][0].as_str().unwrap()
}

fn sorted(mut items: Vec<String>, separator: &str) -> String {
    items.sort();
    items.join(separator)
}

/// The priority, as in "a>b a>c".
fn pairs(script: &str) -> String {
    let record = ask(script, "priorities.");
    let pair = |pair: &Value| format!("{}>{}", name(&pair["better"]), name(&pair["worse"]));
    sorted(record["pairs"].as_array().unwrap().iter().map(pair).collect(), " ")
}

/// The conflicts, as in "a b-c".
fn conflicts(script: &str) -> String {
    let record = ask(script, "conflicts.");
    let conflict = |conflict: &Value| {
        sorted(conflict["facts"].as_array().unwrap().iter().map(|fact| name(fact).to_string()).collect(), "-")
    };
    sorted(record["conflicts"].as_array().unwrap().iter().map(conflict).collect(), " ")
}
