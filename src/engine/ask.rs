//! Answers a question, and sends the result where it asks to go.

use std::path::Path;

use super::export::{wants_tables, write_outcome};
use super::{Core, Event, Sink};
use crate::diagnostic::{Diagnostic, Result};
use crate::outcome::{Expect, Outcome};
use crate::syntax::ast::{Destination, Question, Statement};

impl Core {
    pub(super) fn ask(
        &mut self,
        statement: &Statement,
        question: &Question,
        to: Option<&Destination>,
        sink: &mut Sink,
    ) -> Result<()> {
        let folder = self.folder(statement.span);
        if let (Question::Repair { trace: false, trying }, Some(to)) =
            (question, to.filter(|to| wants_tables(to)))
        {
            let notes = self.write_repair(trying, to, &folder)?;
            self.announce(notes, sink);
            return Ok(());
        }
        let outcome = self.answer(statement, question, to.map(|to| folder.join(&to.path.text)).as_deref());
        let outcome = outcome.map_err(|failure| failure.located(statement.span, "while answering this"))?;
        self.control.check()?;
        let notes = to.map(|to| write_outcome(&outcome, to, &folder, &mut self.files)).transpose()?;
        self.send_remarks(sink);
        if notes.is_none() || matches!(outcome, Outcome::Expect(Expect { ok: false, .. })) {
            sink(Event::Outcome(&outcome, &self.control.stats()), &self.sources);
        }
        self.announce(notes.unwrap_or_default(), sink);
        Ok(())
    }

    /// Unlike remarks on the program, these are news each time.
    fn announce(&mut self, notes: Vec<Diagnostic>, sink: &mut Sink) {
        self.send_remarks(sink);
        notes.iter().for_each(|note| sink(Event::Diagnostic(note), &self.sources));
    }

    fn answer(&mut self, statement: &Statement, question: &Question, to: Option<&Path>) -> Result<Outcome> {
        let goes_to = |wanted: &[&str]| {
            to.and_then(Path::extension)
                .is_some_and(|found| wanted.iter().any(|wanted| found.eq_ignore_ascii_case(wanted)))
        };
        match question {
            Question::Show => Ok(Outcome::Show(self.show(to.and_then(Path::parent))?)),
            Question::Relations => self.relations(),
            Question::Query(mode, formula) => self.query(*mode, formula),
            Question::Why(formula) => self.why(formula).map(Outcome::Why),
            Question::ExpectTruth(truth, formula) => self.expect_truth(statement, *truth, formula),
            Question::ExpectRepairs(count) => self.expect_repairs(statement, count),
            Question::Repair { trace, trying } => self.repair(trying, *trace, goes_to(&["rules"])),
            Question::Repairs(most) => self.repairs(*most),
            Question::CountRepairs => self.count_repairs(),
            Question::Compare(most) => self.compare(*most, goes_to(&["html", "htm"])),
            Question::Check { without, facts } => self.check_facts(facts, *without),
            Question::Graph(focus) => self.picture(focus.as_ref()),
            Question::Conflicts | Question::Priorities | Question::Winnow => {
                let prepared = self.checked(&[])?;
                let ranked = self.ranked(&prepared)?;
                let reporter = self.reporter(&prepared, &ranked.graph, &ranked.priority);
                Ok(match question {
                    Question::Conflicts => Outcome::Conflicts(reporter.conflicts()?),
                    Question::Priorities => Outcome::Priorities(reporter.priorities()?),
                    _ => {
                        Outcome::Winnow { facts: reporter.winnow(), columns: prepared.program.column_names() }
                    }
                })
            }
        }
    }
}
