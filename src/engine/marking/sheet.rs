//! A teacher's sheet, and the answer that a student's file gives to one of its exercises.

use super::mark::Mark;
use crate::diagnostic::{Diagnostic, Failure, Result, nearest};
use crate::source::{SourceId, Sources};
use crate::store::Set;
use crate::syntax::ast::{Exercise, Statement, StatementKind};
use crate::syntax::exercises::blocks;
use crate::syntax::lexer::{Token, lex};
use crate::syntax::{parse, parse_within};

/// Its definitions, without its questions.
pub struct Sheet {
    pub(super) statements: Vec<Statement>,
}

fn exercise_of(statement: &Statement) -> Option<&Exercise> {
    if let StatementKind::Exercise(exercise) = &statement.kind { Some(exercise) } else { None }
}

/// The relation that a statement declares, or gives facts or rules.
pub fn defined_by(statement: &Statement) -> Option<&str> {
    match &statement.kind {
        StatementKind::Relation { name, .. } => Some(&name.text),
        StatementKind::Load(load) => Some(&load.relation.text),
        StatementKind::Fact(head) | StatementKind::Rule { head, .. } | StatementKind::Store { head, .. } => {
            Some(&head.relation.text)
        }
        _ => None,
    }
}

/// The first error in one line, with its place if that lies in the student's file.
pub fn in_brief(failure: &Failure, sources: &Sources, answer: SourceId) -> String {
    let error = &failure.0[0];
    let own = error.labels.iter().find(|(span, _)| span.source == answer);
    format!(
        "{}{}",
        own.map(|&(span, _)| format!("line {}: ", sources.line(span))).unwrap_or_default(),
        error.message
    )
}

impl Sheet {
    pub fn new(source: SourceId, sources: &Sources) -> Result<Sheet> {
        let mut statements = parse(source, &sources.get(source).text)?;
        statements.retain(|statement| !matches!(statement.kind, StatementKind::Question { .. }));
        let sheet = Sheet { statements };
        let exercises: Vec<&Exercise> = sheet.exercises().collect();
        for (position, Exercise { name, .. }) in exercises.iter().enumerate() {
            if let Some(earlier) = exercises[..position].iter().find(|earlier| earlier.name.text == name.text)
            {
                let error = Diagnostic::error(format!("two exercises are named `{}`", name.text));
                return Err(error
                    .at(name.span, "named again here")
                    .at(earlier.name.span, "first named here")
                    .into());
            }
        }
        if exercises.iter().all(|exercise| exercise.body.is_empty()) {
            let error = Diagnostic::error(format!(
                "{} holds no exercise with a model answer",
                sources.get(source).name
            ));
            return Err(error.help("the sheet comes first, and is the teacher's copy, with `exercise NAME { DEFINITIONS }` filled in").into());
        }
        Ok(sheet)
    }

    pub fn exercises(&self) -> impl Iterator<Item = &Exercise> {
        self.statements.iter().filter_map(exercise_of)
    }

    pub(super) fn find(&self, name: &str) -> Result<(usize, &Exercise)> {
        let mut found = self
            .statements
            .iter()
            .enumerate()
            .filter_map(|(at, statement)| Some((at, exercise_of(statement)?)));
        found
            .find(|(_, exercise)| exercise.name.text == name)
            .ok_or_else(|| Diagnostic::error(format!("the sheet has no exercise `{name}`")).into())
    }

    /// The file's block of that name, or the mark that it gets without being run.
    pub(super) fn answer(
        &self,
        name: &str,
        file: SourceId,
        sources: &mut Sources,
    ) -> std::result::Result<Statement, Box<Mark>> {
        let mut answer = block_named(name, file, sources)?;
        let StatementKind::Exercise(exercise) = &answer.kind else { unreachable!("a block is an exercise") };
        let others =
            || self.exercises().filter(|other| other.name.text != name).flat_map(|other| &other.body);
        // A student cannot know what the other model answers call their helpers and their constraints.
        let mut hidden: Set<&str> = others().filter_map(defined_by).collect();
        let own_model = self.exercises().filter(|own| own.name.text == name).flat_map(|own| &own.body);
        let known = self.statements.iter().chain(own_model).filter_map(defined_by);
        known
            .chain(self.exercises().map(|exercise| exercise.name.text.as_str()))
            .for_each(|known| _ = hidden.remove(known));
        hidden.retain(|hidden| exercise.body.iter().any(|statement| defined_by(statement) == Some(hidden)));
        if !hidden.is_empty() {
            let source = sources.get(file).clone();
            let renamed = sources.add(source.name, renamed(&source.text, &hidden), source.folder);
            answer = block_named(name, renamed, sources)?;
        }
        let StatementKind::Exercise(exercise) = &mut answer.kind else {
            unreachable!("a block is an exercise")
        };
        for statement in &mut exercise.body {
            if let StatementKind::Deny { name: label, .. } | StatementKind::Priority { name: label, .. } =
                &mut statement.kind
            {
                label.take_if(|label| {
                    others().filter_map(Statement::label).any(|taken| taken.text == label.text)
                });
            }
        }
        Ok(answer)
    }
}

fn block_named(name: &str, file: SourceId, sources: &Sources) -> std::result::Result<Statement, Box<Mark>> {
    let text = &sources.get(file).text;
    let all = blocks(text);
    let mut own: Vec<_> = all.iter().filter(|block| block.name == name).collect();
    // An answer may have been added below the handout's empty block.
    own.sort_by_key(|block| lex(&text[block.inside.clone()], 0).all(|lexeme| lexeme.1 == Token::Comment));

    let Some(first) = own.first() else {
        let near = nearest(name, all.iter().map(|block| block.name))
            .map(|near| format!("; it has `exercise {near}`"));
        return Err(Mark::wrong(format!(
            "the file has no block `exercise {name} {{ … }}`{}",
            near.unwrap_or_default()
        ))
        .into());
    };
    if own
        .get(1)
        .is_some_and(|second| lex(&text[second.inside.clone()], 0).any(|lexeme| lexeme.1 != Token::Comment))
    {
        return Err(Mark::wrong("the file answers it twice").into());
    }
    match parse_within(file, text, first.whole.clone()) {
        Ok(mut statements) => Ok(statements.remove(0)),
        Err(failure) => Err(Mark::wrong(in_brief(&failure, sources, file)).into()),
    }
}

fn renamed(text: &str, names: &Set<&str>) -> String {
    let mut renamed = String::new();
    let mut done = 0;
    for (start, _, end) in lex(text, 0) {
        if names.contains(&text[start..end]) && text[end..].trim_start().starts_with('(') {
            renamed = renamed + &text[done..end] + "_own";
            done = end;
        }
    }
    renamed + &text[done..]
}
