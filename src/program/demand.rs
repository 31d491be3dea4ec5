//! Narrows rules to the rows that a query asks for (magic sets).
//!
//! Each way in which a relation is asked gets a *demand*: a relation of the values wanted in some of its columns.
//! The relation keeps its number, and has a copy of its rules for each demand, joined with it.

use std::collections::BTreeMap;

use super::ir::{Arg, Atom, Clause, Expr, Goal, Program, Relation, Role, Rule, goals};
use super::schema::{Column, RelationId, Schema};
use super::sideways::{Call, calls};
use super::strata::stratify;
use crate::store::Set;
use crate::syntax::ast::Comparison;

/// A relation that is asked in more ways than this is derived whole.
const MOST_DEMANDS: usize = 4;
/// Following values through a body takes cubic time.
const MOST_GOALS: usize = 200;

/// The columns in which a relation is asked for certain values.
type Way = (RelationId, Vec<usize>);

/// A clause that gives wanted values. If it comes from a narrowed rule, it is to be joined with that rule's own demand.
struct Want {
    clause: Clause,
    served: Option<(Way, Vec<Arg>)>,
}

struct Demands<'a> {
    program: &'a Program,
    enters_negations: bool,
    whole: Set<RelationId>,
    wanted: BTreeMap<Way, Vec<Want>>,
}

/// `None` if the query needs all of every relation that it reaches.
pub fn narrowed(program: &Program, query: &Clause) -> Option<Program> {
    // What is asked of a negated relation can depend on the rule that negates it, and then there are no strata.
    [true, false].into_iter().find_map(|enters_negations| {
        let has_warnings = |rule: &Rule| {
            goals(&rule.clause.body).iter().flat_map(|(goal, _)| goal.terms()).any(Expr::converts)
        };
        let mut whole = program.reached_by(&query.body);
        whole.retain(|&relation| program.relations[relation].rules.iter().any(has_warnings));
        let mut demands = Demands {
            program,
            enters_negations,
            whole: whole.into_iter().collect(),
            wanted: BTreeMap::new(),
        };
        while !demands.gather(query) {}
        let mut narrowed = (!demands.wanted.is_empty()).then(|| demands.into_program())?;
        stratify(&mut narrowed).is_empty().then_some(narrowed)
    })
}

impl Demands<'_> {
    /// Says whether it is done. If not, a relation that it had narrowed has turned out to be needed whole.
    fn gather(&mut self, query: &Clause) -> bool {
        let program = self.program;
        self.wanted.clear();
        let mut is_done = true;
        let mut seen = Set::default();
        let mut pending: Vec<(&Clause, Option<Way>)> = vec![(query, None)];
        while let Some((clause, way)) = pending.pop() {
            let given: Vec<Arg> =
                way.iter().flat_map(|(_, columns)| columns).map(|&column| clause.head[column]).collect();
            for Call { atom, mut columns, prefix, is_negated } in calls_of(program, clause, &given) {
                let relation = atom.relation;
                let ways =
                    self.wanted.range((relation, vec![])..(relation + 1, vec![])).map(|(way, _)| &way.1);
                let is_one_too_many =
                    ways.clone().count() >= MOST_DEMANDS && !ways.clone().any(|known| *known == columns);
                if columns.is_empty() || is_one_too_many || is_negated && !self.enters_negations {
                    is_done &= ways.count() == 0;
                    self.whole.insert(relation);
                }
                if self.whole.contains(&relation) {
                    columns.clear();
                } else {
                    let head = columns.iter().map(|&column| atom.args[column]).collect();
                    let served = way.clone().map(|way| (way, given.clone()));
                    self.wanted.entry((relation, columns.clone())).or_default().push(Want {
                        served,
                        clause: Clause { head, body: prefix, variables: clause.variables },
                    });
                }
                if seen.insert((relation, columns.clone())) {
                    let way = (!columns.is_empty()).then_some((relation, columns));
                    pending.extend(
                        program.relations[relation].rules.iter().map(|rule| (&rule.clause, way.clone())),
                    );
                }
            }
        }
        is_done
    }

    fn into_program(self) -> Program {
        let mut program = self.program.clone();
        let numbers: BTreeMap<Way, RelationId> =
            self.wanted.keys().cloned().zip(program.relations.len()..).collect();
        numbers.keys().for_each(|(relation, _)| program.relations[*relation].rules.clear());
        for (way @ (relation, columns), clauses) in &self.wanted {
            let original = &self.program.relations[*relation];
            let item = &original.rules[0].item;
            let asked = |way: &Way, args: Vec<Arg>| {
                Goal::Atom(Atom { relation: numbers[way], args, span: item.span() })
            };
            let mut rules = vec![];
            for Want { served, clause } in clauses {
                let mut clause = clause.clone();
                clause.body.extend(served.iter().map(|(way, args)| asked(way, args.clone())));
                rules.push(Rule { clause, item: item.clone() });
            }
            let schema = original.schema.clone().map(|schema| Schema {
                columns: vec![Column::default(); columns.len()],
                stored: false,
                ..schema
            });
            program.relations.push(Relation {
                schema,
                rules,
                fixed: true,
                role: Role::Demand,
                ..Relation::default()
            });
            let narrow = |rule: &Rule| Rule {
                clause: guarded(&rule.clause, columns, |args| asked(way, args)),
                item: rule.item.clone(),
            };
            program.relations[*relation].rules.extend(original.rules.iter().map(narrow));
            program.relations[*relation].role = Role::Narrowed;
        }
        program
    }
}

fn calls_of<'a>(program: &'a Program, clause: &'a Clause, given: &[Arg]) -> Vec<Call<'a>> {
    let all = goals(&clause.body);
    let whole = |(goal, _): (&'a Goal, _)| match goal {
        Goal::Atom(atom) => Some(Call { atom, columns: vec![], prefix: vec![], is_negated: false }),
        _ => None,
    };
    match all.len() > MOST_GOALS {
        true => all.into_iter().filter_map(whole).collect(),
        false => calls(program, &clause.body, given.iter().filter_map(Arg::var)),
    }
}

/// The demand has variables of its own, as some goals must be the first to bind theirs.
fn guarded(clause: &Clause, columns: &[usize], demand: impl Fn(Vec<Arg>) -> Goal) -> Clause {
    let mut clause = clause.clone();
    let mut args = vec![];
    for &column in columns {
        let Arg::Var(var) = clause.head[column] else {
            args.push(clause.head[column]);
            continue;
        };
        for goal in &mut clause.body {
            match goal {
                Goal::Let(own, value) if *own == var => {
                    *goal = Goal::Compare(Expr::Var(var), Comparison::Equal, value.clone())
                }
                _ => {}
            }
        }
        clause.body.push(Goal::Compare(Expr::Var(clause.variables), Comparison::Equal, Expr::Var(var)));
        args.push(Arg::Var(clause.variables));
        clause.variables += 1;
    }
    clause.body.push(demand(args));
    clause
}
