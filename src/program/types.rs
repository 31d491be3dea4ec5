//! Type inference: columns, variables and constants that meet are merged into one class.

use super::schema::{ColumnType, RelationId};
use crate::diagnostic::{Diagnostic, Result};
use crate::source::Span;
use crate::store::Type;

pub type TypeVar = usize;

#[derive(Clone, Debug, Default)]
pub struct Types {
    parents: Vec<TypeVar>,
    classes: Vec<Class>,
    /// The class of each relation's first column. The others follow it.
    pub first_column: Vec<TypeVar>,
    /// Stored text columns that turned out to be dates.
    pub promoted: Vec<(RelationId, usize)>,
    /// Text that functions make, and that no stored fact need hold.
    pub computed: Vec<TypeVar>,
}

#[derive(Clone, Debug, Default)]
struct Class {
    known: Option<ColumnType>,
    promotable: Vec<(RelationId, usize)>,
    size: usize,
}

impl ColumnType {
    pub fn plain(kind: Type, span: Span, origin: impl Into<String>) -> ColumnType {
        ColumnType {
            kind,
            origin: (span, origin.into()),
            could_be_date: false,
            spellings: vec![],
            doubt: None,
        }
    }

    /// The error for two types that meet at `at`. It shows where each comes from.
    pub fn mismatch(&self, other: &ColumnType, at: Span) -> Diagnostic {
        let inside = |span: Span| span.source == at.source && at.start <= span.start && span.end <= at.end;
        let (first, second) = if inside(other.origin.0) { (other, self) } else { (self, other) };
        let mut error = Diagnostic::error(match (first.kind, second.kind) {
            (Type::Text, Type::Date) if first.origin.1 == "this is text" => {
                "this is no valid date, and a date is needed here".into()
            }
            (a, b) => format!("this mixes {} with {}", a.phrase(), b.phrase()),
        });
        if !inside(first.origin.0) {
            error = error.at(at, "these must have one type");
        }
        error = error.at(first.origin.0, &first.origin.1).at(second.origin.0, &second.origin.1);
        match (self.doubt.as_ref().or(other.doubt.as_ref()), self.kind, other.kind) {
            (Some((note, help)), ..) => error.note(note).help(help),
            (_, Type::Date, Type::Text) | (_, Type::Text, Type::Date) => {
                error.help("write a date as \"2026-03-01\", and declare a column of them as `date`")
            }
            _ if first.origin.1 == "this is a number" && second.kind == Type::Text => {
                error.help("a column has one type: put the number in quotes to make it text")
            }
            _ => error.help("a column has one type, and only values of one type can be compared"),
        }
    }
}

impl Type {
    /// `text`, `a number`, `a date`.
    pub fn phrase(self) -> &'static str {
        ["text", "a number", "a date"][self as usize]
    }
}

impl Types {
    pub fn fresh(&mut self, known: Option<ColumnType>) -> TypeVar {
        self.parents.push(self.parents.len());
        self.classes.push(Class { known, promotable: vec![], size: 1 });
        self.parents.len() - 1
    }

    pub fn add_relation(&mut self, columns: impl Iterator<Item = Option<ColumnType>>) {
        let relation = self.first_column.len();
        self.first_column.push(self.parents.len());
        for (column, known) in columns.enumerate() {
            let promotable = known.as_ref().is_some_and(|known| known.could_be_date);
            let class = self.fresh(known);
            self.classes[class].promotable.extend(promotable.then_some((relation, column)));
        }
    }

    pub fn root(&self, mut var: TypeVar) -> TypeVar {
        while self.parents[var] != var {
            var = self.parents[var];
        }
        var
    }

    pub fn kind(&self, var: TypeVar) -> Option<Type> {
        self.classes[self.root(var)].known.as_ref().map(|known| known.kind)
    }

    /// Whether ordering it is judged already: as dates, or as text that should have been something else.
    pub fn is_judged(&self, var: TypeVar) -> bool {
        self.classes[self.root(var)]
            .known
            .as_ref()
            .is_some_and(|known| known.could_be_date || known.doubt.is_some())
    }

    /// Ends the choice between text and date for constants in rules, which a query cannot reopen.
    pub fn freeze(&mut self) {
        for class in self.classes.iter_mut().filter(|class| class.promotable.is_empty()) {
            class.known.iter_mut().for_each(|known| known.could_be_date = false);
        }
    }

    /// Merges two classes that meet at `at`.
    pub fn unify(&mut self, a: TypeVar, b: TypeVar, at: Span) -> Result<()> {
        let a = self.root(a);
        let b = self.root(b);
        if a == b {
            return Ok(());
        }
        let known = match (&self.classes[a].known, &self.classes[b].known) {
            (known, None) | (None, known) => known.clone(),
            (Some(x), Some(y)) if x.kind == y.kind => {
                let stricter = x.could_be_date && !y.could_be_date && x.doubt.is_none()
                    || y.doubt.is_some()
                    || x.could_be_date && y.spellings.len() > 1;
                Some(if stricter { y } else { x }.clone())
            }
            (Some(date), Some(text)) | (Some(text), Some(date))
                if date.kind == Type::Date && text.could_be_date =>
            {
                Some(date.clone())
            }
            (Some(x), Some(y)) => return Err(x.mismatch(y, at).into()),
        };
        let (root, child) = if self.classes[a].size < self.classes[b].size { (b, a) } else { (a, b) };
        let Class { mut promotable, size, .. } = std::mem::take(&mut self.classes[child]);
        promotable.append(&mut self.classes[root].promotable);
        if known.as_ref().is_some_and(|known| known.kind == Type::Date) {
            self.promoted.append(&mut promotable);
        }
        self.parents[child] = root;
        self.classes[root] = Class { known, promotable, size: size + self.classes[root].size };
        Ok(())
    }

    /// A warning for dates that are ordered as text, and not all spelt the same way.
    pub fn order_warning(&self, var: TypeVar, at: Span) -> Option<Diagnostic> {
        let known = self.classes[self.root(var)].known.as_ref().filter(|known| known.could_be_date)?;
        let [first, other] = &known.spellings[..] else { return None };
        let warning = Diagnostic::warning("this orders dates as text, which may not be their order in time");
        let warning =
            warning.at(at, "ordered here").note(format!("{first} and {other} are spelt differently"));
        Some(warning.help("declare the column as `date`"))
    }

    /// Refuses to order text that was meant as numbers or dates.
    pub fn check_ordered(&self, var: TypeVar, at: Span) -> Result<()> {
        let Some(ColumnType { doubt: Some((note, help)), origin, .. }) = &self.classes[self.root(var)].known
        else {
            return Ok(());
        };
        let error =
            Diagnostic::error("this would order a column as text, though it looks like numbers or dates");
        Err(error.at(at, "ordered here").at(origin.0, &origin.1).note(note).help(help).into())
    }
}
