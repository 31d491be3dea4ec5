//! The lessons of examples/course, a page at a time.

use super::piece::Piece;
use crate::diagnostic::Result;
use crate::engine::{Core, Snapshot};
use crate::syntax::ast::{Statement, StatementKind};
use crate::syntax::parse;

/// The file name, text and solution of each lesson, listed by build.rs.
const COURSE: &[(&str, &str, &str)] = include!(concat!(env!("OUT_DIR"), "/course.rs"));

pub struct Lesson {
    index: usize,
    statements: Vec<Statement>,
    /// How much of the text has been shown.
    shown: usize,
    /// The `expect` statements that mark the exercise, once it is reached.
    exercise: Vec<Statement>,
    solved: bool,
    /// The program at the end of the last page: the student's experiments do not reach the next.
    program: Snapshot,
}

/// What Enter leads to.
pub enum Turn {
    /// The caller shows and runs these in order, and then calls `end_page`.
    Page(Vec<Part>),
    /// The caller runs these assertions until one fails, and then calls `marked`.
    Mark(Vec<Statement>),
    NextLesson,
}

pub enum Part {
    Show(Vec<Piece>),
    Run(Box<Statement>),
}

pub const COURSE_END: &str = "That was the last lesson. `help load` shows how to bring your own data.";

pub fn lesson_count() -> usize {
    COURSE.len()
}

pub fn contents() -> Vec<Piece> {
    (0..COURSE.len()).map(|index| Piece::Plain(format!("{:>2}  {}\n", index + 1, title(index)))).collect()
}

impl Lesson {
    /// Empties the program. `index` is below `lesson_count`.
    pub fn start(index: usize, core: &mut Core) -> Result<Lesson> {
        let (name, text, _) = COURSE[index];
        core.reset();
        let statements = parse(core.sources.add(name, text, Default::default()), text)?;
        let shown = text.find('\n').map_or(0, |end| end + 1);
        Ok(Lesson { index, statements, shown, exercise: vec![], solved: false, program: core.snapshot() })
    }

    pub fn heading(&self) -> String {
        format!("[{}/{}] {}", self.index + 1, COURSE.len(), title(self.index))
    }

    pub fn next_index(&self) -> usize {
        self.index + 1
    }

    /// A new page starts from the program as the last one left it.
    pub fn turn(&mut self, core: &mut Core) -> Turn {
        let text = self.text();
        let page = self.shown..self.page_end();
        if self.solved || page.is_empty() && self.exercise.is_empty() {
            return Turn::NextLesson;
        } else if page.is_empty() {
            return Turn::Mark(self.exercise.clone());
        }
        self.shown = page.end;
        core.restore(self.program.clone());
        let on_page =
            self.statements.iter().filter(|statement| page.contains(&(statement.span.start as usize)));
        let has_exercise = text[page.clone()].lines().any(is_exercise);
        let (exercise, statements): (Vec<_>, Vec<_>) =
            on_page.cloned().partition(|statement| has_exercise && is_expect(statement));
        self.exercise = exercise;
        let mut parts =
            Vec::from_iter((!text[page.start..].starts_with('\n')).then(|| Part::Show(pieces("\n"))));
        let mut shown = page.start;
        for statement in statements {
            let after = statement.span.end as usize;
            let line_end = text[after..].find('\n').map_or(text.len(), |length| after + length + 1);
            parts.extend([
                Part::Show(pieces(&text[shown.min(line_end)..line_end])),
                Part::Run(statement.into()),
            ]);
            shown = line_end;
        }
        parts.push(Part::Show(pieces(text[shown..page.end].trim_end())));
        Turn::Page(parts)
    }

    pub fn end_page(&mut self, core: &Core) {
        self.program = core.snapshot();
    }

    /// What to tell the student.
    pub fn marked(&mut self, is_right: bool) -> &'static str {
        self.solved = is_right;
        if is_right {
            "Solved."
        } else {
            "Not yet. `undo` takes a statement back, and `solution` shows one way."
        }
    }

    /// The lines that the solution adds to the lesson.
    pub fn solution(&self) -> Vec<Piece> {
        let (_, text, solution) = COURSE[self.index];
        let mut given = text.lines().peekable();
        let added = solution.lines().filter(|line| given.next_if_eq(line).is_none());
        pieces(added.collect::<Vec<_>>().join("\n").trim())
    }

    pub fn hint(&self) -> &'static str {
        match (self.solved, self.exercise.is_empty()) {
            (true, _) => "(Enter starts the next lesson)",
            (_, true) => "(Enter goes on; or try a statement of your own)",
            _ => "(your answer; Enter checks it; `solution`; `next`)",
        }
    }

    fn text(&self) -> &'static str {
        COURSE[self.index].1
    }

    /// A page is some prose and the statements after it. The exercise is one page.
    fn page_end(&self) -> usize {
        let mut end = self.shown;
        let mut has_code = false;
        let mut after_gap = false;
        for line in self.text()[self.shown..].split_inclusive('\n') {
            let inside =
                |statement: &Statement| (statement.span.start..statement.span.end).contains(&(end as u32));
            let is_exercise = is_exercise(line);
            if has_code
                && line.starts_with('%')
                && (after_gap || is_exercise)
                && !self.statements.iter().any(inside)
            {
                break;
            }
            if is_exercise {
                return self.text().len();
            }
            after_gap = line.trim().is_empty();
            has_code |= !after_gap && !line.starts_with('%');
            end += line.len();
        }
        end
    }
}

fn pieces(text: &str) -> Vec<Piece> {
    let piece = |line: &str| match prose(line) {
        Some("Your answer:") => {
            Piece::Plain("Type your answer, and then an empty line to check this:\n".into())
        }
        Some(prose) => Piece::Plain(format!("{prose}\n")),
        None if line.trim().is_empty() => Piece::line_end(),
        None => Piece::Code(format!("  {line}\n")),
    };
    text.lines().map(piece).collect()
}

fn is_exercise(line: &str) -> bool {
    line.starts_with('%') && line.trim_start_matches(['%', ' ', '-']).to_lowercase().starts_with("exercise")
}

fn prose(line: &str) -> Option<&str> {
    line.strip_prefix('%').map(|line| line.strip_prefix(' ').unwrap_or(line))
}

fn title(index: usize) -> &'static str {
    COURSE[index].1.lines().next().and_then(prose).unwrap_or(COURSE[index].0)
}

fn is_expect(statement: &Statement) -> bool {
    use crate::syntax::ast::Question::{ExpectRepairs, ExpectTruth};
    matches!(statement.kind, StatementKind::Question { question: ExpectTruth(..) | ExpectRepairs(_), .. })
}
