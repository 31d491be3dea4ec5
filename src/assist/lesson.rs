//! The lessons of examples/course, a page at a time.

use super::piece::Piece;
use crate::diagnostic::Result;
use crate::engine::{Core, Mark, Sheet, Snapshot};
use crate::syntax::ast::{Statement, StatementKind};
use crate::syntax::exercises::blocks;
use crate::syntax::parse;

/// The file name, text and solution of each lesson, listed by build.rs.
const COURSE: &[(&str, &str, &str)] = include!(concat!(env!("OUT_DIR"), "/course.rs"));

/// A paragraph of this many lines is a page by itself.
const LONGEST_PROSE: usize = 5;

pub struct Lesson {
    index: usize,
    statements: Vec<Statement>,
    /// How much of the text has been shown.
    shown: usize,
    stage: Stage,
    /// The program at the end of the last page: the student's experiments do not reach the next.
    program: Snapshot,
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Reading,
    Answering,
    /// The attempt stays in force, to be looked into, until the next one starts.
    Rejected,
    Solved,
}

/// What Enter leads to.
pub enum Turn {
    /// The caller shows and runs these in order, and then calls `end_page`.
    Page(Vec<Part>),
    /// The caller calls `check`.
    Mark,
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
        Ok(Lesson { index, statements, shown, stage: Stage::Reading, program: core.snapshot() })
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
        match self.stage {
            Stage::Reading => {}
            Stage::Answering | Stage::Rejected => return Turn::Mark,
            Stage::Solved => return Turn::NextLesson,
        }
        self.shown = page.end;
        if page.end == self.exercise_start() {
            self.stage = Stage::Answering;
        }
        core.restore(self.program.clone());
        let on_page =
            self.statements.iter().filter(|statement| page.contains(&(statement.span.start as usize)));
        let statements = on_page.cloned();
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
        if self.stage == Stage::Answering {
            parts.push(Part::Show(vec![Piece::Plain(
                "\nType your answer, and then an empty line to check it.\n".into(),
            )]));
        }
        Turn::Page(parts)
    }

    pub fn end_page(&mut self, core: &Core) {
        self.program = core.snapshot();
    }

    /// To be called before each change that the student makes. Says whether a rejected attempt was taken back for it.
    pub fn start_attempt(&mut self, core: &mut Core) -> bool {
        let starts_anew = self.stage == Stage::Rejected;
        if starts_anew {
            core.restore(self.program.clone());
            self.stage = Stage::Answering;
        }
        starts_anew
    }

    /// Marks what has been defined since the exercise was shown, and gives a line to end with.
    pub fn check(&mut self, core: &mut Core) -> Result<(Mark, &'static str)> {
        let stated: String =
            core.stated_since(&self.program).iter().map(|statement| format!("{statement}\n")).collect();
        let name = blocks(self.text())[0].name;
        let mark = mark(self.index, &format!("exercise {name} {{ {stated} }}"), core)?;
        self.stage = if mark.ok { Stage::Solved } else { Stage::Rejected };
        let verdict = if mark.ok {
            "Solved."
        } else {
            "Not yet. Your next attempt replaces this one; `solution` shows one way."
        };
        Ok((mark, verdict))
    }

    pub fn solution(&self) -> Vec<Piece> {
        pieces(&model_answer(self.index))
    }

    pub fn hint(&self) -> &'static str {
        match self.stage {
            Stage::Solved => "(Enter starts the next lesson)",
            Stage::Reading => "(Enter goes on; or try a statement of your own)",
            Stage::Answering | Stage::Rejected => "(your answer; Enter checks it; `solution`; `next`)",
        }
    }

    /// Where the block for the answer starts. The prompt shows nothing from there on.
    fn exercise_start(&self) -> usize {
        let is_exercise = |statement: &&Statement| matches!(statement.kind, StatementKind::Exercise(_));
        self.statements.iter().find(is_exercise).expect("a lesson ends in an exercise").span.start as usize
    }

    fn text(&self) -> &'static str {
        COURSE[self.index].1
    }

    /// A page is some prose and the statements after it. The exercise is one page.
    fn page_end(&self) -> usize {
        let mut end = self.shown;
        let mut has_code = false;
        let mut lines = 0;
        let mut after_gap = false;
        for line in self.text()[self.shown..].split_inclusive('\n') {
            let inside =
                |statement: &Statement| (statement.span.start..statement.span.end).contains(&(end as u32));
            let is_exercise = is_exercise(line);
            lines += 1;
            if (has_code || lines > LONGEST_PROSE)
                && line.starts_with('%')
                && (after_gap || is_exercise)
                && !self.statements.iter().any(inside)
            {
                break;
            }
            if is_exercise {
                return self.exercise_start();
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

pub fn model_answer(index: usize) -> String {
    let sheet = COURSE[index].2;
    sheet[blocks(sheet)[0].inside.clone()].trim().lines().map(str::trim).collect::<Vec<_>>().join("\n")
}

/// The file name, the title and the text of each lesson.
pub fn lessons() -> impl Iterator<Item = [&'static str; 3]> {
    COURSE.iter().enumerate().map(|(index, (name, text, _))| [name, title(index), text])
}

/// Marks the lesson's exercise in this text. The program is left as it is.
pub fn mark(index: usize, text: &str, core: &mut Core) -> Result<Mark> {
    let (name, _, sheet) = COURSE[index];
    let source = core.sources.add(name, sheet, Default::default());
    let file = core.sources.add("", text, Default::default());
    let program = core.snapshot();
    let mark =
        Sheet::new(source, &core.sources).and_then(|parsed| core.mark(&parsed, blocks(sheet)[0].name, file));
    core.restore(program);
    mark
}
