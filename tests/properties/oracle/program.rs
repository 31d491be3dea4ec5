//! Programs, as the generators build them.

use std::rc::Rc;

pub type Number = num_rational::Ratio<i128>;

/// The derived order is that of rows in the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Value {
    Null,
    Number(Number),
    Text(char),
}

impl Value {
    pub fn int(number: usize) -> Value {
        Value::Number(Number::from_integer(number as i128))
    }
}

pub type Row = Vec<Value>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Number,
    Text,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Schema {
    pub name: String,
    pub columns: Vec<Kind>,
    pub fixed: bool,
    /// If not, its types are left to inference and its columns have no names.
    pub declared: bool,
}

pub type Relation = Rc<Schema>;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Fact {
    pub relation: Relation,
    pub values: Row,
}

pub type Variable = usize;

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    Any,
    Variable(Variable),
    Constant(Value),
    Minus(Box<Term>),
    Binary(Box<Term>, &'static str, Box<Term>),
    Call(&'static str, Vec<Term>),
}

pub const NULL: Term = Term::Constant(Value::Null);

#[derive(Clone, Debug)]
pub struct Atom {
    pub relation: Relation,
    pub terms: Vec<Term>,
}

impl Atom {
    /// With `_` in every column not listed.
    pub fn with(relation: &Relation, columns: &[(usize, Term)]) -> Atom {
        let mut terms = vec![Term::Any; relation.columns.len()];
        for (column, term) in columns {
            terms[*column] = term.clone();
        }
        Atom { relation: relation.clone(), terms }
    }

    pub fn new(relation: &Relation, terms: &[Term]) -> Atom {
        Atom { relation: relation.clone(), terms: terms.to_vec() }
    }

    pub fn of(fact: &Fact) -> Atom {
        Atom {
            relation: fact.relation.clone(),
            terms: fact.values.iter().copied().map(Term::Constant).collect(),
        }
    }
}

/// A conjunction is held in an order that binds each variable before its use, and printed in any.
#[derive(Clone, Debug)]
pub enum Formula {
    Atom(Atom),
    Compare(Term, &'static str, Term),
    Not(Box<Formula>),
    And(Vec<Formula>),
    Or(Vec<Formula>),
    Implies(Box<Formula>, Box<Formula>),
    Exists(Vec<Variable>, Box<Formula>),
    Forall(Vec<Variable>, Box<Formula>, Box<Formula>),
    Optional(Vec<Variable>, Box<Formula>),
    Range(Variable, Term, Term),
    /// In a priority rule: the numbers of neighbours of its two facts.
    NeighbourCounts(Variable, Variable),
    Aggregate {
        result: Variable,
        function: &'static str,
        over: Option<Variable>,
        body: Box<Formula>,
    },
}

#[derive(Clone, Debug)]
pub struct Query {
    pub formula: Formula,
    pub shown: Vec<Variable>,
    /// The free variables that are printed with a leading `_`.
    pub hidden: Vec<Variable>,
}

impl Query {
    /// Whether it has any row.
    pub fn closed(&self) -> Query {
        let hidden = [&self.hidden[..], &self.shown].concat();
        Query { formula: self.formula.clone(), shown: Vec::new(), hidden }
    }
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Atom,
    pub body: Formula,
}

#[derive(Clone, Debug)]
pub enum Constraint {
    Key(Relation, Vec<usize>),
    Fd(Relation, Vec<usize>, Vec<usize>),
    Deny(Formula),
}

#[derive(Clone, Debug)]
pub struct Priority {
    pub better: Atom,
    pub worse: Atom,
    pub body: Vec<Formula>,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub relations: Vec<Relation>,
    /// No two are equal.
    pub facts: Vec<Fact>,
    /// Each stratum negates and aggregates only what those before it define.
    pub strata: Vec<Vec<Rule>>,
    /// How many of the strata the constraints and priorities may use.
    pub views: usize,
    /// Each reads only stated facts, and the heads of those before it.
    pub stores: Vec<Rule>,
    pub constraints: Vec<Constraint>,
    pub tiers: Vec<Vec<Priority>>,
}

impl Program {
    pub fn relation(&mut self, columns: Vec<Kind>, fixed: bool, declared: bool) -> Relation {
        let name = format!("{}{}", if fixed { "f" } else { "r" }, self.relations.len());
        let relation = Rc::new(Schema { name, columns, fixed, declared });
        self.relations.push(relation.clone());
        relation
    }

    pub fn insert(&mut self, relation: &Relation, values: Row) {
        let fact = Fact { relation: relation.clone(), values };
        if !self.facts.contains(&fact) {
            self.facts.push(fact);
        }
    }

    pub fn removable(&self) -> Vec<Fact> {
        self.facts.iter().filter(|fact| !fact.relation.fixed).cloned().collect()
    }
}
