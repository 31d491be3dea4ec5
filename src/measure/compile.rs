//! Compiles a model by deciding its variables one at a time. What hangs together only through undecided ones stays apart until they meet.

use super::diagram::{Diagram, ONE};
use super::model::Model;
use super::order::elimination_order;
use super::state::State;
use crate::control::{Control, Meter};
use crate::diagnostic::Result;
use crate::eval::Tag;
use crate::store::{Key, Lists, Map};

/// The partial solutions of some decided variables, by their state, each as a node of the diagram.
struct Partial {
    /// The undecided variables that they bear on, sorted.
    scope: Vec<u32>,
    states: Vec<(State, u32)>,
}

/// By literal, with variables numbered in the order in which they are decided.
struct Effects {
    on_later: Vec<State>,
    needs: Vec<Option<Vec<Tag>>>,
    is_banned: Vec<bool>,
}

struct Compiler<'a> {
    diagram: Diagram,
    budget: usize,
    meter: Meter<'a>,
}

/// `None` if that takes more than `budget` steps.
pub fn compile(model: &Model, mut budget: usize, control: &Control) -> Result<Option<Diagram>> {
    let mut diagram = Diagram::default();
    if model.has_no_solution {
        return Ok(Some(diagram));
    }
    let neighbours = neighbours(model);
    let allowed = budget;
    let order = elimination_order(&neighbours, &mut budget);
    control.spend(allowed - budget)?;
    let Some(order) = order else { return Ok(None) };
    let mut places = vec![0; order.len()];
    (0..).zip(&order).for_each(|(place, &variable)| places[variable as usize] = place);
    let placed = |literal: Tag| Tag::of_gate(places[literal.gate() as usize]).signed_like(literal);
    let effects = effects(model, placed);
    let mut waiting: Vec<Vec<Partial>> = order.iter().map(|_| vec![]).collect();
    for table in &model.tables {
        let state = |row: &Vec<Tag>| {
            (State { forced: sorted(row.iter().copied().map(placed).collect()), ..State::default() }, ONE)
        };
        let states: Vec<(State, u32)> = table.iter().map(state).collect();
        let scope: Vec<u32> = states[0].0.forced.iter().map(|literal| literal.gate()).collect();
        waiting[scope[0] as usize].push(Partial { scope, states });
    }
    diagram.root = Some(ONE);
    let mut compiler = Compiler { diagram, budget, meter: Meter::new(control) };
    // Variable 0 is the constant.
    for (place, &variable) in (0..).zip(&order).filter(|(_, variable)| **variable > 0) {
        let mut parts = std::mem::take(&mut waiting[place as usize]);
        parts.sort_by_key(|part| std::cmp::Reverse(part.states.len()));
        let later = neighbours[variable].iter().map(|&other| places[other as usize]);
        let mut scope =
            sorted(later.chain(parts.iter().flat_map(|part| part.scope.iter().copied())).collect());
        scope.retain(|&other| other > place);
        let mut states = parts.pop().map_or_else(|| vec![(State::default(), ONE)], |part| part.states);
        while let Some(part) = parts.pop() {
            let Some(joined) = compiler.join(&states, &part.states)? else { return Ok(None) };
            states = joined;
        }
        let Some(states) = compiler.decide(&states, place, variable, &effects)? else { return Ok(None) };
        match (scope.first(), &states[..]) {
            (_, []) => return Ok(Some(Diagram::default())),
            (Some(&next), _) => waiting[next as usize].push(Partial { scope, states }),
            (None, [(_, node), ..]) => compiler.diagram.multiply_root(*node),
        }
    }
    Ok(Some(compiler.diagram))
}

fn sorted<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

fn neighbours(model: &Model) -> Lists {
    let supports =
        model.supports.iter().flat_map(|(literal, reasons)| reasons.iter().map(|&reason| [*literal, reason]));
    let rows = model
        .tables
        .iter()
        .flat_map(|table| table[0].iter().flat_map(|&one| table[0].iter().map(move |&other| [one, other])));
    let edges = model
        .clauses
        .iter()
        .copied()
        .chain(supports)
        .chain(rows)
        .map(|pair| pair.map(Tag::gate))
        .filter(|[a, b]| a != b);
    let edges = sorted(edges.flat_map(|[a, b]| [(a, b), (b, a)]).collect());
    Lists::group(model.variables as usize + 1, edges.iter().copied())
}

fn effects(model: &Model, placed: impl Fn(Tag) -> Tag) -> Effects {
    let literals = 2 * (model.variables as usize + 1);
    let mut effects = Effects {
        on_later: vec![State::default(); literals],
        needs: vec![None; literals],
        is_banned: vec![false; literals],
    };
    for clause in &model.clauses {
        let [a, b] = clause.map(&placed);
        match a == b {
            true => effects.is_banned[!a] = true,
            false => effects.on_later[!a.min(b)].forced.push(a.max(b)),
        }
    }
    for (literal, reasons) in &model.supports {
        let literal = placed(*literal);
        let (earlier, later): (Vec<Tag>, Vec<Tag>) =
            reasons.iter().copied().map(&placed).partition(|&reason| reason < literal);
        earlier.into_iter().for_each(|reason| effects.on_later[reason].supported.push(literal));
        let later = sorted(later);
        // One of a literal and its negation is always true.
        effects.needs[literal.index()] = later.windows(2).all(|pair| pair[0] != !pair[1]).then_some(later);
    }
    for effect in &mut effects.on_later {
        effect.forced = sorted(std::mem::take(&mut effect.forced));
        effect.supported.sort_unstable();
    }
    effects
}

impl Compiler<'_> {
    /// Merges ways to the same state. Each way has its two factors, and the variable that it makes true.
    fn gather(
        &mut self,
        ways: impl Iterator<Item = (Option<State>, [u32; 2], u32)>,
    ) -> Result<Option<Vec<(State, u32)>>> {
        let mut nodes: Map<State, u32> = Map::default();
        for (state, factors, variable) in ways {
            let steps = state.as_ref().map_or(1, State::size);
            let Some(left) = self.budget.checked_sub(steps) else { return Ok(None) };
            self.budget = left;
            // Hashing and storing a state take as long again.
            self.meter.spend(2 * steps)?;
            if let Some(state) = state {
                let node = *nodes.entry(state).or_insert_with(|| self.diagram.node());
                self.diagram.add(node, factors, variable);
            }
        }
        let mut states: Vec<(State, u32)> = nodes.into_iter().collect();
        states.sort_unstable_by_key(|&(_, node)| node);
        Ok(Some(states))
    }

    fn join(&mut self, one: &[(State, u32)], other: &[(State, u32)]) -> Result<Option<Vec<(State, u32)>>> {
        self.gather(one.iter().flat_map(|(state, left)| {
            other.iter().map(|(more, right)| (state.joined(more), [*left, *right], 0))
        }))
    }

    fn decide(
        &mut self,
        states: &[(State, u32)],
        place: u32,
        variable: u32,
        effects: &Effects,
    ) -> Result<Option<Vec<(State, u32)>>> {
        let sides = [(Tag::of_gate(place), variable), (!Tag::of_gate(place), 0)]
            .into_iter()
            .filter(|&(literal, _)| !effects.is_banned[literal]);
        self.gather(sides.flat_map(|(literal, made_true)| {
            states.iter().map(move |(state, node)| {
                (
                    state.deciding(literal, &effects.on_later[literal], effects.needs[literal].as_deref()),
                    [*node, ONE],
                    made_true,
                )
            })
        }))
    }
}
