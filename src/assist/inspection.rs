//! All that an editor wants to know of a script that is being typed.

use super::symbols::{Symbol, add_symbol};
use crate::diagnostic::Diagnostic;
use crate::engine::{Core, Event, Vocabulary};
use crate::source::{SourceId, Span};
use crate::syntax::Reader;
use crate::syntax::ast::StatementKind;

pub struct Inspection {
    pub messages: Vec<Diagnostic>,
    pub words: Vocabulary,
    /// Those of the script and of the files that it includes.
    pub symbols: Vec<Symbol>,
    /// Each statement of the script that read other scripts, with the first of them. They are numbered in this order.
    pub readers: Vec<(Span, SourceId)>,
}

impl Inspection {
    /// `core` must hold no program, and holds none afterwards. `earlier` are the words of the text as it last was.
    pub fn of(core: &mut Core, source: SourceId, earlier: &Vocabulary) -> Inspection {
        core.library();
        let text = core.sources.get(source).text.clone();
        let mut readers = vec![];

        let messages = core.review_watching(source, &mut |event, sources| {
            if let Event::Started(statement) = event
                && statement.span.source == source
                && matches!(statement.kind, StatementKind::Include(_) | StatementKind::DenyFrom { .. })
            {
                readers.push((statement.span, sources.next_id()));
            }
        });
        let mut symbols = vec![];
        let mut is_whole = true;
        core.settings.answers = false;
        for statement in Reader::new(source, &text).tolerant() {
            let Some(statement) = statement else {
                is_whole = false;
                continue;
            };
            add_symbol(&mut symbols, &statement);
            if !matches!(statement.kind, StatementKind::Question { .. }) && core.control.check().is_ok() {
                let mut inside = Span::default();
                _ = core.execute(&statement, &mut |event, _| match event {
                    // An exercise holds the symbols of its statements.
                    Event::Started(included)
                        if included.span.source != source && !inside.contains(included.span) =>
                    {
                        inside = included.span;
                        add_symbol(&mut symbols, included);
                    }
                    _ => {}
                });
            }
        }
        core.settings.answers = true;
        let mut words = core.vocabulary();
        // A half-typed statement swallows the next one, whose relation is still there.
        for known in earlier.relations.iter().filter(|_| !is_whole) {
            if words.relations.iter().all(|(name, _)| *name != known.0) {
                words.relations.push(known.clone());
            }
        }
        core.reset();
        Inspection { messages, words, symbols, readers }
    }
}
