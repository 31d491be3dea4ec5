//! A template's comment is its help text and its entry in docs/stdlib.md, and holds an example.

use std::fs;

use crate::common::{self, root};

struct Entry {
    signature: String,
    prose: String,
    example: String,
}

fn read(path: &str) -> String {
    fs::read_to_string(root().join(path)).unwrap().replace("\r\n", "\n")
}

fn entries() -> Vec<Entry> {
    let text =
        ["priorities", "constraints", "rules"].map(|file| read(&format!("stdlib/{file}.rules"))).join("\n");
    let entry = |block: &str| {
        let (comment, template) = block.split_once("\ntemplate ")?;
        let (prose, example) = comment.split_once("\n%\n").expect("a comment ends in an example");
        Some(Entry {
            signature: template.split_once(" {")?.0.to_string(),
            prose: prose.replace("% ", ""),
            example: example.replace("%     ", ""),
        })
    };
    let entries: Vec<Entry> = text.split("\n\n").filter_map(entry).collect();
    assert_eq!(entries.len(), text.matches("\ntemplate ").count(), "a template has no comment");
    entries
}

#[test]
fn each_comments_example_passes_and_needs_its_template() {
    for Entry { signature, example, .. } in entries() {
        let run = common::script(&example, &[]).ok();
        assert_eq!(run.stderr, "", "{signature}");
        let without: Vec<&str> = example.lines().filter(|line| !line.starts_with("apply ")).collect();
        assert_ne!(common::script(&without.join("\n"), &[]).code, 0, "{signature}");
    }
}

#[test]
fn the_manual_has_each_comment_and_no_other_entry() {
    let manual = read("docs/stdlib.md");
    let entries = entries();
    for Entry { signature, prose, example } in &entries {
        let section = format!("### `{signature}`\n\n{prose}\n\n```prolog\n{example}\n```\n");
        assert!(manual.contains(&section), "docs/stdlib.md needs this section:\n\n{section}");
    }
    assert_eq!(manual.matches("\n### ").count(), entries.len());
}
