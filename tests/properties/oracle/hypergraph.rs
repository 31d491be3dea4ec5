//! From constraints to conflicts, and from priority rules to the priority.

use std::collections::BTreeSet;

use super::eval::{Database, Match, TooLarge};
use super::program::*;

/// A set of removable facts.
pub type Set = u32;
pub type Pairs = BTreeSet<(usize, usize)>;

const MAX_FACTS: usize = 15;

pub fn members(set: Set) -> impl Iterator<Item = usize> + Clone {
    (0..(Set::BITS - set.leading_zeros()) as usize).filter(move |fact| set >> fact & 1 == 1)
}

#[derive(Debug, PartialEq)]
pub enum Refusal {
    FixedFactsViolate,
    BrokenByRemoval,
    CyclicPriority,
    TooLarge,
}

impl From<TooLarge> for Refusal {
    fn from(_: TooLarge) -> Refusal {
        Refusal::TooLarge
    }
}

pub struct Hypergraph {
    pub size: usize,
    pub conflicts: BTreeSet<Set>,
    /// Better, worse.
    pub priority: Pairs,
}

impl Hypergraph {
    pub fn of(program: &Program) -> Result<Hypergraph, Refusal> {
        let facts = program.removable();
        if facts.len() > MAX_FACTS {
            return Err(Refusal::TooLarge);
        }
        let mut negated = Set::MAX;
        let conflicts = loop {
            let conflicts = conflicts(program, &Database::with_supports(program, negated)?);
            let doomed: Set = conflicts.iter().filter(|conflict| conflict.count_ones() == 1).sum();
            if std::mem::replace(&mut negated, !doomed) == !doomed {
                break conflicts;
            }
        };
        if conflicts.contains(&0) {
            return Err(Refusal::FixedFactsViolate);
        }
        let mut graph = Hypergraph { size: facts.len(), conflicts, priority: Pairs::new() };
        let stored = Database::keeping(program, Set::MAX, program.views)?;
        for (tier, rules) in program.tiers.iter().filter(|rules| !rules.is_empty()).enumerate() {
            let mut pairs = graph.neighbours();
            let neighbours = pairs.clone();
            let side = |fact: usize| (&facts[fact], neighbours.iter().filter(|pair| pair.0 == fact).count());
            pairs.retain(|&(a, b)| rules.iter().any(|rule| ranks(rule, side(a), side(b), &stored)));
            pairs.retain(|&(a, b)| !graph.priority.contains(&(b, a)));
            let together = &graph.priority | &pairs;
            let (cyclic, acyclic): (Pairs, Pairs) =
                pairs.iter().partition(|&&(a, b)| reaches(&together, b, a));
            if tier == 0 && !cyclic.is_empty() {
                return Err(Refusal::CyclicPriority);
            }
            graph.priority.extend(acyclic);
        }
        Ok(graph)
    }

    pub fn all(&self) -> Set {
        (1 << self.size) - 1
    }

    /// The accepted and the rejected facts. One is accepted once every attack on it holds a rejected fact, and
    /// rejected once some attack on it is all accepted.
    pub fn settled(&self) -> [Set; 2] {
        let attacks = |fact: usize| {
            let beats_none = move |conflict: &&Set| {
                members(**conflict).all(|other| !self.priority.contains(&(fact, other)))
            };
            let own = self.conflicts.iter().filter(move |&conflict| conflict >> fact & 1 == 1);
            own.filter(beats_none).map(move |conflict| conflict & !(1 << fact))
        };
        let set_of = |test: &dyn Fn(usize) -> bool| {
            (0..self.size).filter(|&fact| test(fact)).map(|fact| 1 << fact).sum()
        };

        let mut settled: [Set; 2] = [0, 0];
        loop {
            let [accepted, rejected] = settled;
            let further = [
                set_of(&|fact| attacks(fact).all(|attack| attack & rejected != 0)),
                set_of(&|fact| attacks(fact).any(|attack| attack & !accepted == 0)),
            ];
            if std::mem::replace(&mut settled, further) == further {
                return settled;
            }
        }
    }

    /// Whether some conflict holds both a settled fact and an open one.
    pub fn is_partly_settled(&self) -> bool {
        let [accepted, rejected] = self.settled();
        let settled = accepted | rejected;
        self.conflicts.iter().any(|conflict| conflict & settled != 0 && conflict & !settled != 0)
    }

    /// In both directions.
    pub fn neighbours(&self) -> Pairs {
        let pairs = |&conflict| members(conflict).flat_map(move |a| members(conflict).map(move |b| (a, b)));
        self.conflicts.iter().flat_map(pairs).filter(|(a, b)| a != b).collect()
    }
}

/// Whether these facts violate a constraint as it is written.
pub fn violates(program: &Program, kept: Set) -> Result<bool, TooLarge> {
    Ok(!conflicts(program, &Database::keeping(program, kept, program.views)?).is_empty())
}

fn conflicts(program: &Program, database: &Database) -> BTreeSet<Set> {
    let mut conflicts = BTreeSet::new();
    for constraint in &program.constraints {
        match constraint {
            Constraint::Deny(body) => {
                conflicts.extend(database.matches(body, &Match::default()).iter().map(|found| found.support));
            }
            Constraint::Key(relation, _) | Constraint::Fd(relation, ..) => {
                for (one, support) in database.rows_of(relation) {
                    let clashing =
                        database.rows_of(relation).filter(|(other, _)| clash(constraint, one, other));
                    conflicts.extend(clashing.map(|(_, more)| support | more));
                }
            }
        }
    }
    conflicts
}

fn clash(constraint: &Constraint, one: &Row, other: &Row) -> bool {
    let known = |column: usize| one[column] != Value::Null && other[column] != Value::Null;
    let equal = |&column: &usize| known(column) && one[column] == other[column];
    let differ = |&column: &usize| known(column) && one[column] != other[column];
    match constraint {
        Constraint::Key(_, key) => key.iter().all(equal) && one != other,
        Constraint::Fd(_, left, right) => left.iter().all(equal) && right.iter().any(differ),
        Constraint::Deny(_) => unreachable!("a denial is evaluated as a formula"),
    }
}

/// Each fact comes with the number of its neighbours.
fn ranks(
    rule: &Priority,
    (better, one): (&Fact, usize),
    (worse, other): (&Fact, usize),
    stored: &Database,
) -> bool {
    let counts = match rule.body.first() {
        Some(&Formula::NeighbourCounts(a, b)) => {
            Match::default().bind(a, Value::int(one)).bind(b, Value::int(other))
        }
        _ => Match::default(),
    };
    let matching = |given: Match, atom: &Atom, fact: &Fact| {
        (atom.relation.name == fact.relation.name).then(|| given.extend(&atom.terms, &fact.values))?
    };
    matching(counts, &rule.better, better)
        .and_then(|given| matching(given, &rule.worse, worse))
        .is_some_and(|given| stored.holds(&Formula::And(rule.body.clone()), &given))
}

pub fn reaches(edges: &Pairs, from: usize, to: usize) -> bool {
    let mut before: Set = 0;
    let mut reached: Set = 1 << from;
    while before != reached {
        before = reached;
        for &(a, b) in edges {
            reached |= (reached >> a & 1) << b;
        }
    }
    reached >> to & 1 == 1
}
