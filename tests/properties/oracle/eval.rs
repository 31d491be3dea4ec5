//! Formulas by nested loops, and rules by naive iteration.

use std::collections::{BTreeMap, BTreeSet};

use super::hypergraph::Set;
use super::program::*;

/// Past these, nested loops take too long, or a number no longer passes exactly through a float.
const MAX_ROWS: usize = 60;
const MAX_MAGNITUDE: i128 = 2_000;

/// Each row stands once for each set of removable facts that derives it.
#[derive(Default)]
pub struct Database {
    rows: BTreeMap<String, BTreeSet<(Row, Set)>>,
    /// What `not` reads, if not these rows.
    negated: Option<Box<Database>>,
}

/// The program is too large for the oracle, and another must be drawn.
#[derive(Debug)]
pub struct TooLarge;

/// One match: its variables, and the removable facts behind it.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Match {
    values: Vec<(Variable, Value)>,
    pub support: Set,
}

impl Match {
    fn get(&self, variable: Variable) -> Option<Value> {
        self.values.iter().find(|(other, _)| *other == variable).map(|(_, value)| *value)
    }

    pub fn bind(&self, variable: Variable, value: Value) -> Match {
        Match { values: [&self.values[..], &[(variable, value)]].concat(), support: self.support }
    }

    /// `None` if an operand is null or a divisor is zero.
    fn value(&self, term: &Term) -> Option<Value> {
        let number = |term| match self.value(term)? {
            Value::Number(number) => Some(number),
            _ => None,
        };
        Some(match term {
            Term::Any => unreachable!("`_` has no value"),
            Term::Variable(variable) => self.get(*variable).expect("the generator binds before it uses"),
            Term::Constant(value) => *value,
            Term::Call(function, arguments) => {
                call(function, &arguments.iter().map(|it| self.value(it)).collect::<Option<Vec<_>>>()?)?
            }
            Term::Minus(operand) => Value::Number(-number(operand)?),
            Term::Binary(left, operator, right) => {
                let left = number(left)?;
                let right = number(right)?;
                Value::Number(match *operator {
                    "+" => left + right,
                    "-" => left - right,
                    "*" => left * right,
                    _ if *right.numer() == 0 => return None,
                    "/" => left / right,
                    _ => left - (left / right).floor() * right,
                })
            }
        })
    }

    fn compare(&self, left: &Term, operator: &str, right: &Term) -> bool {
        if *right == NULL {
            return (self.value(left) == Some(Value::Null)) == (operator == "=");
        }
        let known = |term| self.value(term).filter(|value| *value != Value::Null);
        let (Some(left), Some(right)) = (known(left), known(right)) else { return false };
        match operator {
            "=" => left == right,
            "!=" => left != right,
            "<" => left < right,
            "<=" => left <= right,
            ">" => left > right,
            _ => left >= right,
        }
    }

    pub fn extend(&self, terms: &[Term], row: &[Value]) -> Option<Match> {
        let mut extended = self.clone();
        for (term, &cell) in terms.iter().zip(row) {
            match term {
                Term::Any => {}
                Term::Variable(new) if extended.get(*new).is_none() => extended.values.push((*new, cell)),
                Term::Constant(value) if *value == cell => {}
                _ if cell != Value::Null && extended.value(term) == Some(cell) => {}
                _ => return None,
            }
        }
        Some(extended)
    }
}

/// `None` for a zero divisor.
fn call(function: &str, arguments: &[Value]) -> Option<Value> {
    use Value::{Null, Number, Text};
    Some(match (function, arguments) {
        ("coalesce", _) => arguments.iter().copied().find(|value| *value != Null).unwrap_or(Null),
        _ if arguments.contains(&Null) => Null,
        ("least", _) => *arguments.iter().min()?,
        ("greatest", _) => *arguments.iter().max()?,
        ("uppercase", [Text(letter)]) => Text(letter.to_ascii_uppercase()),
        ("lowercase", [Text(letter)]) => Text(letter.to_ascii_lowercase()),
        ("replace", [text, old, new]) => *if text == old { new } else { text },
        ("extract", [text, pattern]) => {
            if text == pattern {
                *text
            } else {
                Null
            }
        }
        ("distance", [a, b]) => Value::int(usize::from(a != b)),
        ("abs", [Number(x)]) => Number(*x.max(&-x)),
        ("floor", [Number(x)]) => Number(x.floor()),
        ("ceil", [Number(x)]) => Number(x.ceil()),
        ("round", [Number(x)]) => Number(x.round()),
        ("div", [Number(a), Number(b)]) => Number((*b.numer() != 0).then(|| a / b)?.floor()),
        _ => unreachable!("{function} of {arguments:?}"),
    })
}

/// Whether the relation's rules lead back to it.
fn recurs(relation: &Relation, rules: &[Rule]) -> bool {
    let reads = |head: &Relation, read: &Relation| {
        rules.iter().any(|rule| {
            rule.head.relation == *head && format!("{:?}", rule.body).contains(&format!("{:?}", read.name))
        })
    };
    let mut reached = vec![relation];
    for _ in rules {
        let more: Vec<_> = rules
            .iter()
            .map(|rule| &rule.head.relation)
            .filter(|read| reached.iter().any(|head| reads(head, read)))
            .collect();
        if more.contains(&relation) {
            return true;
        }
        reached.extend(more);
    }
    false
}

impl Program {
    /// With what its `store` rules give among its facts.
    pub fn with_stored_rows(&self) -> Result<Program, TooLarge> {
        let mut program = self.clone();
        for rule in std::mem::take(&mut program.stores) {
            let mut database = Database::default();
            program
                .facts
                .iter()
                .for_each(|fact| database.rows_mut(&fact.relation).extend([(fact.values.clone(), 0)]));
            database.apply_once(std::slice::from_ref(&rule), false)?;
            database
                .rows_of(&rule.head.relation)
                .for_each(|(row, _)| program.insert(&rule.head.relation, row.clone()));
        }
        Ok(program)
    }
}

fn distinct(matches: impl Iterator<Item = Match>) -> Vec<Match> {
    let ordered = matches.map(|mut it| {
        it.values.sort_by_key(|(variable, _)| *variable);
        it
    });
    ordered.collect::<BTreeSet<_>>().into_iter().collect()
}

fn within_bounds(row: &Row) -> bool {
    row.iter().all(|value| match value {
        Value::Number(number) => number.numer().abs().max(*number.denom()) <= MAX_MAGNITUDE,
        _ => true,
    })
}

impl Database {
    /// The fixed facts and these of the removable ones, closed under the rules.
    pub fn keeping(program: &Program, kept: Set, strata: usize) -> Result<Database, TooLarge> {
        Database::new(program, strata, None, |bit| (kept & bit != 0).then_some(0))
    }

    /// The stored facts and the views, each row with the facts behind it. Negations see only the `negated` facts.
    pub fn with_supports(program: &Program, negated: Set) -> Result<Database, TooLarge> {
        let negated = Database::keeping(program, negated, program.views)?;
        Database::new(program, program.views, Some(Box::new(negated)), Some)
    }

    fn new(
        program: &Program,
        strata: usize,
        negated: Option<Box<Database>>,
        support: impl Fn(Set) -> Option<Set>,
    ) -> Result<Database, TooLarge> {
        let mut database = Database { negated, ..Database::default() };
        let mut bits = (0..).map(|position| 1 << position);
        for fact in &program.facts {
            let support = if fact.relation.fixed { Some(0) } else { support(bits.next().unwrap()) };
            database.rows_mut(&fact.relation).extend(support.map(|support| (fact.values.clone(), support)));
        }
        for rules in &program.strata[..strata] {
            while database.apply_once(rules, database.negated.is_some())? {}
        }
        Ok(database)
    }

    pub fn rows_of(&self, relation: &Relation) -> impl Iterator<Item = &(Row, Set)> + use<'_> {
        self.rows.get(&relation.name).into_iter().flatten()
    }

    fn rows_mut(&mut self, relation: &Relation) -> &mut BTreeSet<(Row, Set)> {
        self.rows.entry(relation.name.clone()).or_default()
    }

    fn apply_once(&mut self, rules: &[Rule], has_supports: bool) -> Result<bool, TooLarge> {
        let mut changed = false;
        for Rule { head, body } in rules {
            let only_minimal = has_supports && recurs(&head.relation, rules);
            for found in self.matches(body, &Match::default()) {
                let Some(row) = head.terms.iter().map(|term| found.value(term)).collect() else { continue };
                let rows = self.rows_mut(&head.relation);
                if rows.len() > MAX_ROWS || !within_bounds(&row) {
                    return Err(TooLarge);
                }
                if only_minimal {
                    if rows.iter().any(|(known, support)| *known == row && support & !found.support == 0) {
                        continue;
                    }
                    rows.retain(|(known, support)| *known != row || found.support & !support != 0);
                }
                changed |= rows.insert((row, found.support));
            }
        }
        Ok(changed)
    }

    /// A closed query that holds has one empty row.
    pub fn rows(&self, formula: &Formula, columns: &[Variable]) -> Result<BTreeSet<Row>, TooLarge> {
        let row = |found: &Match| columns.iter().map(|column| found.get(*column).unwrap()).collect();
        let rows: BTreeSet<Row> = self.matches(formula, &Match::default()).iter().map(row).collect();
        if rows.iter().all(within_bounds) { Ok(rows) } else { Err(TooLarge) }
    }

    pub fn holds(&self, formula: &Formula, given: &Match) -> bool {
        !self.matches(formula, given).is_empty()
    }

    /// An atom gives one match for each row, so that an aggregate sees the values of `_` as well.
    pub fn matches(&self, formula: &Formula, given: &Match) -> Vec<Match> {
        let test = |holds: bool| if holds { vec![given.clone()] } else { Vec::new() };
        match formula {
            Formula::Atom(atom) => {
                let rows = self.rows_of(&atom.relation);
                let extend = |(row, support): &(Row, Set)| {
                    Some(Match { support: given.support | support, ..given.extend(&atom.terms, row)? })
                };
                rows.filter_map(extend).collect()
            }
            Formula::Compare(Term::Variable(new), "=", term) if given.get(*new).is_none() => {
                let value = given.value(term).filter(|value| *value != Value::Null);
                value.map(|value| given.bind(*new, value)).into_iter().collect()
            }
            Formula::Compare(left, operator, right) => test(given.compare(left, operator, right)),
            Formula::Not(inner) => test(!self.negated.as_deref().unwrap_or(self).holds(inner, given)),
            Formula::Optional(variables, body) => match self.matches(body, given) {
                none if none.is_empty() => vec![
                    variables
                        .iter()
                        .fold(given.clone(), |so_far, &variable| so_far.bind(variable, Value::Null)),
                ],
                some => distinct(some.into_iter()),
            },
            Formula::Range(variable, low, high) => {
                let (Some(Value::Number(low)), Some(Value::Number(high))) =
                    (given.value(low), given.value(high))
                else {
                    return Vec::new();
                };
                let whole =
                    (low.ceil().to_integer()..=high.floor().to_integer()).map(|it| Value::Number(it.into()));
                whole.filter_map(|value| given.extend(&[Term::Variable(*variable)], &[value])).collect()
            }
            Formula::NeighbourCounts(..) => test(true),
            Formula::And(parts) => parts.iter().fold(vec![given.clone()], |so_far, part| {
                so_far.iter().flat_map(|found| self.matches(part, found)).collect()
            }),
            Formula::Or(parts) => distinct(parts.iter().flat_map(|part| self.matches(part, given))),
            Formula::Implies(premise, conclusion) => {
                test(!self.holds(premise, given) || self.holds(conclusion, given))
            }
            Formula::Exists(variables, body) => {
                distinct(self.matches(body, given).into_iter().map(|mut found| {
                    found.values.retain(|(variable, _)| !variables.contains(variable));
                    found
                }))
            }
            Formula::Forall(_, premise, conclusion) => {
                test(self.matches(premise, given).iter().all(|found| self.holds(conclusion, found)))
            }
            Formula::Aggregate { result, function, over, body } => {
                let value = aggregate(function, *over, &self.matches(body, given));
                value.map(|value| given.bind(*result, value)).into_iter().collect()
            }
        }
    }
}

fn aggregate(function: &str, over: Option<Variable>, matches: &[Match]) -> Option<Value> {
    let values = matches.iter().filter_map(|found| found.get(over?)).filter(|value| *value != Value::Null);
    let number =
        |value| if let Value::Number(number) = value { number } else { unreachable!("a sum of text") };
    match function {
        "count" => Some(Value::int(matches.len())),
        "sum" => Some(Value::Number(values.map(number).sum())),
        "mean" => {
            let count = values.clone().count() as i128;
            (count > 0).then(|| Value::Number(values.map(number).sum::<Number>() / count))
        }
        "min" => values.min(),
        _ => values.max(),
    }
}
