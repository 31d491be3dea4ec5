//! A relation's columns, and how an atom's arguments fall into them.

use std::sync::Arc;

use crate::diagnostic::{Diagnostic, Result, counted};
use crate::source::Span;
use crate::store::{Map, Type, Value, ValueId};
use crate::syntax::ast::{Atom, Name, Term};

/// Numbers relation names for good, so that cached work outlives unrelated changes.
#[derive(Clone, Debug, Default)]
pub struct Names(Map<String, RelationId>);

impl Names {
    pub fn id(&mut self, name: &str) -> RelationId {
        self.find(name).unwrap_or_else(|| {
            self.0.insert(name.to_string(), self.0.len());
            self.0.len() - 1
        })
    }

    pub fn find(&self, name: &str) -> Option<RelationId> {
        self.0.get(name).copied()
    }

    pub fn all(&self) -> impl Iterator<Item = (&str, RelationId)> {
        self.0.iter().map(|(name, &id)| (name.as_str(), id))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }
}

#[derive(Clone, Debug)]
pub struct Schema {
    pub name: Arc<str>,
    pub columns: Vec<Column>,
    /// The declaration, or else the first load, fact or rule.
    pub span: Span,
    /// Whether any fact or load names it.
    pub stored: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Column {
    /// Empty for an unnamed column.
    pub name: String,
    pub kind: Option<ColumnType>,
    /// Cells of its files that are text, and look like marks for a missing value.
    pub missing_marks: Vec<ValueId>,
    /// Why its numbers may be versions, which are ordered differently.
    pub versions: Option<String>,
}

#[derive(Clone, Debug)]
pub struct ColumnType {
    pub kind: Type,
    /// Where the type comes from, and in what words.
    pub origin: (Span, String),
    /// Text that is all ISO dates, and becomes dates if it meets one.
    pub could_be_date: bool,
    /// For such text: a value, and one spelt another way, so that text order may not be time order.
    pub spellings: Vec<Value>,
    /// Text that looks like numbers or dates: what spoils it, and the fix.
    pub doubt: Option<(String, String)>,
}

impl Schema {
    /// The schema that the first fact or rule of an undeclared relation gives it.
    pub fn implied_by(atom: &Atom) -> Schema {
        let name = |column: &Option<Name>| column.as_ref().map(|name| name.text.clone()).unwrap_or_default();
        let columns = atom
            .arguments
            .iter()
            .map(|argument| Column { name: name(&argument.column), ..Column::default() });
        Schema {
            name: atom.relation.text.as_str().into(),
            columns: columns.collect(),
            span: atom.span,
            stored: false,
        }
    }

    /// Whether it belongs to one application of a template. No script can spell such a name.
    pub fn is_private(&self) -> bool {
        self.name.contains('@')
    }

    /// `salary`, or `column 2 of emp`.
    pub fn describe(&self, column: usize) -> String {
        match self.columns[column].name.as_str() {
            "" => format!("column {} of `{}`", column + 1, self.name),
            name => format!("`{name}`"),
        }
    }

    fn column_names(&self) -> impl Iterator<Item = &str> {
        self.columns.iter().map(|column| column.name.as_str()).filter(|name| !name.is_empty())
    }
}

pub fn column_of(schema: &Schema, name: &Name) -> Result<usize> {
    schema.columns.iter().position(|column| column.name == name.text).ok_or_else(|| {
        let error = Diagnostic::error(format!("`{}` has no column `{}`", schema.name, name.text));
        let error = error.at(name.span, "unknown column");
        let names: Vec<&str> = schema.column_names().collect();
        if names.is_empty() {
            let numbered: Vec<String> =
                (1..=schema.columns.len()).map(|number| format!("c{number}")).collect();
            let help = format!("name them, as in `relation {}({}).`", schema.name, numbered.join(", "));
            return error.at(schema.span, "its columns have no names").help(help).premature().into();
        }
        error.note(format!("its columns are {}", names.join(", "))).suggest(&name.text, names).into()
    })
}

/// The atom's term for each column. With `whole`, as in a fact or a head, none may be left out.
pub fn place_arguments<'a>(schema: &Schema, atom: &'a Atom, whole: bool) -> Result<Vec<Option<&'a Term>>> {
    let arity = schema.columns.len();
    let named = atom.arguments.first().map_or(!whole, |argument| argument.column.is_some());
    if !named && atom.arguments.len() != arity {
        let has = counted(arity, "column");
        let given = counted(atom.arguments.len(), "value");
        let error = Diagnostic::error(format!("`{}` has {has}, but is given {given}", schema.name))
            .at(atom.span, format!("{given} here"))
            .at(schema.span, format!("defined with {has} here"));
        let help = match schema.column_names().next() {
            Some(first) if !whole && atom.arguments.len() < arity => {
                format!("fill up with `_`, or name what you need: `{}({first}: X)`", schema.name)
            }
            _ => "give one value for each column".into(),
        };
        return Err(error.help(help).into());
    }
    let mut terms: Vec<Option<&Term>> = vec![None; arity];
    for (position, argument) in atom.arguments.iter().enumerate() {
        let column = argument.column.as_ref().map_or(Ok(position), |name| column_of(schema, name))?;
        if let Some(earlier) = terms[column].replace(&argument.term) {
            let error = Diagnostic::error(format!("{} is given twice", schema.describe(column)));
            return Err(error.at(argument.term.span, "again here").at(earlier.span, "first here").into());
        }
    }
    match terms.iter().position(Option::is_none).filter(|_| whole) {
        None => Ok(terms),
        Some(missing) => {
            let error = Diagnostic::error(format!("no value is given for {}", schema.describe(missing)));
            let error = error.at(atom.span, "a fact or a rule's head gives every column");
            Err(error.help("write `null` for a missing value").into())
        }
    }
}

/// Stays the same for a name as long as the engine lives.
pub type RelationId = usize;
