//! The standard library's templates, built into the binary.

use std::path::PathBuf;

use crate::source::Sources;
use crate::syntax::ast::{Statement, StatementKind, Template};
use crate::syntax::parse;

const FILES: [(&str, &str); 3] = [
    ("stdlib/priorities.rules", include_str!("../../stdlib/priorities.rules")),
    ("stdlib/constraints.rules", include_str!("../../stdlib/constraints.rules")),
    ("stdlib/rules.rules", include_str!("../../stdlib/rules.rules")),
];

#[derive(Debug, Default)]
pub struct Library {
    pub statements: Vec<Statement>,
}

#[derive(Clone, Debug)]
pub struct TemplateHelp {
    pub name: String,
    pub signature: String,
    /// The comment lines just above the template.
    pub comment: String,
}

impl Library {
    pub fn load(sources: &mut Sources) -> Library {
        let mut statements = vec![];
        for (name, text) in FILES {
            let source = sources.add(name, text, PathBuf::new());
            statements.extend(parse(source, text).expect("the standard library parses"));
        }
        Library { statements }
    }
}

impl Template {
    pub fn signature(&self) -> String {
        let parameters: Vec<&str> = self.parameters.iter().map(|name| name.text.as_str()).collect();
        format!("{}({})", self.name.text, parameters.join(", "))
    }
}

impl TemplateHelp {
    pub fn of(statement: &Statement, sources: &Sources) -> Option<TemplateHelp> {
        let StatementKind::Template(template) = &statement.kind else { return None };
        let before = &sources.get(statement.span.source).text[..statement.span.start as usize];
        let mut lines: Vec<&str> = (before.trim_end_matches([' ', '\t']).lines().rev())
            .map_while(|line| line.trim().strip_prefix('%').or(line.trim().strip_prefix("//")))
            .map(|line| line.strip_prefix(' ').unwrap_or(line))
            .collect();
        lines.reverse();
        let name = template.name.text.clone();
        let signature = template.signature();
        Some(TemplateHelp { name, signature, comment: lines.join("\n") })
    }
}
