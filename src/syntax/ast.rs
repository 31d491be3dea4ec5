//! The syntax tree. Every node keeps its span.

use std::fmt::{self, Display, Formatter};

use crate::function::Function;
use crate::source::Span;
use crate::store::{Type, Value};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Relation {
        name: Name,
        columns: Vec<(Name, Option<Type>)>,
    },
    Fact(Atom),
    Fixed(Vec<Name>),
    Rule {
        head: Atom,
        body: Formula,
    },
    /// A rule whose rows, on the database as stored, are stored facts.
    Store {
        head: Atom,
        body: Formula,
    },
    Key {
        relation: Name,
        columns: Vec<Name>,
    },
    Fd {
        relation: Name,
        left: Vec<Name>,
        right: Vec<Name>,
    },
    Deny {
        name: Option<Name>,
        body: Formula,
    },
    /// `deny hospital from "constraints.txt".`
    DenyFrom {
        relation: Name,
        path: Name,
    },
    Priority {
        otherwise: bool,
        name: Option<Name>,
        better: Atom,
        worse: Atom,
        body: Option<Formula>,
    },
    Retract(Atom),
    Drop(Name),
    Include(Name),
    Load(Load),
    Template(Template),
    Exercise(Exercise),
    Apply {
        otherwise: bool,
        template: Name,
        arguments: Vec<Term>,
    },
    Prefer(Family),
    Question {
        question: Question,
        to: Option<Destination>,
    },
}

#[derive(Clone, Debug)]
pub struct Load {
    pub relation: Name,
    pub path: Name,
    /// `(delimiter: ";", header: no)`.
    pub options: Vec<(Name, Term)>,
    /// `with source = hr, year = 2026`.
    pub with: Vec<(Name, Term)>,
}

/// `to "out.csv" (guard: no)`.
#[derive(Clone, Debug)]
pub struct Destination {
    pub path: Name,
    pub options: Vec<(Name, Term)>,
}

#[derive(Clone, Debug)]
pub struct Template {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub body: Vec<Statement>,
}

/// It runs as its definitions. In a teacher's sheet, they are the model answer.
#[derive(Clone, Debug)]
pub struct Exercise {
    pub name: Name,
    pub question: Option<Name>,
    pub body: Vec<Statement>,
}

/// What `graph` says of each fact.
#[derive(Clone, Debug)]
pub enum View {
    /// Which preferred repairs keep it.
    Family,
    Plain,
    In(World),
}

/// Which repairs count.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Family {
    /// Every repair: the priority is ignored.
    None,
    /// The Pareto-optimal repairs.
    #[default]
    Pareto,
    /// The globally optimal repairs.
    Global,
    /// The completion-optimal repairs.
    Completion,
}

impl Family {
    pub(crate) const ALL: [Family; 4] = [Family::None, Family::Pareto, Family::Global, Family::Completion];

    /// The word that follows `prefer`.
    pub fn name(self) -> &'static str {
        ["none", "pareto", "global", "completion"][self as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// `?-`
    Ask,
    Certain,
    Possible,
    Raw,
}

/// The answer to a closed query.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Truth {
    /// It holds in every preferred repair.
    True,
    /// It holds in none.
    False,
    /// It holds in some and fails in others.
    Undetermined,
}

impl Truth {
    /// The word that the language uses for it.
    pub fn name(self) -> &'static str {
        ["true", "false", "undetermined"][self as usize]
    }
}

/// The facts that `in` asks about.
#[derive(Clone, Debug)]
pub enum World {
    Core,
    Grounded,
    Repair,
    Listed { without: bool, facts: Vec<Atom> },
}

#[derive(Clone, Debug)]
pub enum Question {
    Query(Mode, Formula),
    In(World, Formula),
    /// The column to bound, and the query.
    Range(Name, Formula),
    Frequency(Formula),
    How(Formula),
    Conflicts,
    Summary,
    Mend(Name),
    Priorities,
    Winnow,
    Repair {
        trace: bool,
        trying: Vec<Atom>,
    },
    Repairs(Option<usize>),
    CountRepairs,
    Compare(Option<usize>),
    Check {
        without: bool,
        facts: Vec<Atom>,
    },
    Why(Formula),
    Graph(Option<Atom>, View),
    ExpectTruth(Truth, Formula),
    ExpectRepairs(num_bigint::BigUint),
    Show,
    Relations,
}

#[derive(Clone, Debug)]
pub struct Atom {
    pub relation: Name,
    /// All positional or all named: the parser refuses a mixture.
    pub arguments: Vec<Argument>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Argument {
    pub column: Option<Name>,
    pub term: Term,
}

#[derive(Clone, Debug)]
pub struct Formula {
    pub kind: FormulaKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum FormulaKind {
    Atom(Atom),
    Compare(Term, Comparison, Term),
    /// `result = sum X { body }`; `count` has no operand.
    Aggregate {
        result: Term,
        function: Aggregate,
        operand: Option<Term>,
        body: Box<Formula>,
    },
    /// `value in low..high`.
    Range {
        value: Term,
        low: Term,
        high: Term,
    },
    Not(Box<Formula>),
    /// Two or more parts, flat however long.
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Exists(Vec<Name>, Box<Formula>),
    Forall(Vec<Name>, Box<Formula>),
    /// `optional X (F)`: the matches of `F`, or else null for `X`.
    Optional(Vec<Name>, Box<Formula>),
    /// A relation's name alone, as a whole query.
    Whole(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aggregate {
    Count,
    Sum,
    Min,
    Max,
    Mean,
}

#[derive(Clone, Debug)]
pub struct Term {
    pub kind: TermKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TermKind {
    Variable(String),
    /// `_`
    Wildcard,
    /// A bare lower-case word: text, unless it is a template's parameter.
    Word(String),
    /// Null, a number (`-1` is one literal) or quoted text. The checker turns text into a date.
    Literal(Value),
    Negate(Box<Term>),
    Binary(Box<Term>, Operator, Box<Term>),
    Call(&'static Function, Vec<Term>),
    /// `(a, b)`, as an argument of a template.
    Columns(Vec<Name>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Modulo,
}

impl Statement {
    /// Whether it reads a file or asks a question. Each such statement has the time limit to itself.
    pub fn is_visible(&self) -> bool {
        use StatementKind::{DenyFrom, Exercise, Include, Load, Question};
        match &self.kind {
            Exercise(exercise) => exercise.body.iter().any(Statement::is_visible),
            kind => matches!(kind, Question { .. } | Include(_) | Load(_) | DenyFrom { .. }),
        }
    }
}

impl Question {
    /// What can be checked of it without answering it.
    pub fn parts(&self) -> (Option<&Formula>, &[Atom]) {
        match self {
            Question::In(World::Listed { facts, .. }, formula) => (Some(formula), facts),
            Question::Query(_, formula)
            | Question::Why(formula)
            | Question::In(_, formula)
            | Question::Range(_, formula)
            | Question::Frequency(formula)
            | Question::How(formula)
            | Question::ExpectTruth(_, formula) => (Some(formula), &[]),
            Question::Repair { trying: facts, .. } | Question::Check { facts, .. } => (None, facts),
            Question::Graph(None, View::In(World::Listed { facts, .. })) => (None, facts),
            Question::Graph(fact, _) => (None, fact.as_slice()),
            _ => (None, &[]),
        }
    }
}

/// The other nodes are printed in `print.rs`. This stands here so that a new question changes one file of the tree.
impl Display for Question {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let facts = |facts: &[Atom]| match facts {
            [] => "{ }".into(),
            _ => format!("{{ {} }}", facts.iter().map(Atom::to_string).collect::<Vec<_>>().join(", ")),
        };
        let when = |condition: bool, text| if condition { text } else { "" };
        let place = |world: &World| match world {
            World::Core => "core".into(),
            World::Grounded => "grounded".into(),
            World::Repair => "repair".into(),
            World::Listed { without, facts: listed } => {
                format!("{}{}", when(*without, "without "), facts(listed))
            }
        };
        match self {
            Question::Query(Mode::Ask, formula) => write!(out, "?- {formula}"),
            Question::Query(Mode::Certain, formula) => write!(out, "certain {formula}"),
            Question::Query(Mode::Possible, formula) => write!(out, "possible {formula}"),
            Question::Query(Mode::Raw, formula) => write!(out, "raw {formula}"),
            Question::In(world, formula) => write!(out, "in {}: {formula}", place(world)),
            Question::Range(column, formula) => write!(out, "range {column}: {formula}"),
            Question::Frequency(formula) => write!(out, "frequency of {formula}"),
            Question::How(formula) => write!(out, "how to get {formula}"),
            Question::Conflicts => out.write_str("conflicts"),
            Question::Summary => out.write_str("summary"),
            Question::Mend(relation) => write!(out, "mend {relation}"),
            Question::Priorities => out.write_str("priorities"),
            Question::Winnow => out.write_str("winnow"),
            Question::Repair { trace, trying } => {
                write!(out, "{}repair", when(*trace, "trace "))?;
                if trying.is_empty() { Ok(()) } else { write!(out, " trying {}", facts(trying)) }
            }
            Question::Repairs(None) => out.write_str("repairs"),
            Question::Repairs(Some(most)) => write!(out, "repairs {most}"),
            Question::CountRepairs => out.write_str("count repairs"),
            Question::Compare(None) => out.write_str("compare"),
            Question::Compare(Some(most)) => write!(out, "compare {most}"),
            Question::Check { without, facts: listed } => {
                write!(out, "check {}{}", when(*without, "without "), facts(listed))
            }
            Question::Why(formula) => write!(out, "why {formula}"),
            Question::Graph(focus, view) => {
                write!(out, "graph{}", focus.as_ref().map(|atom| format!(" {atom}")).unwrap_or_default())?;
                match view {
                    View::Family => Ok(()),
                    View::Plain => out.write_str(" plain"),
                    View::In(world) => write!(out, " in {}", place(world)),
                }
            }
            Question::ExpectTruth(truth, formula) => write!(out, "expect {}: {formula}", truth.name()),
            Question::ExpectRepairs(count) => {
                write!(out, "expect {count} repair{}", when(*count != 1u8.into(), "s"))
            }
            Question::Show => out.write_str("show"),
            Question::Relations => out.write_str("relations"),
        }
    }
}
