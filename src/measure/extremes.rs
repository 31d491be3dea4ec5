//! The preferred repairs in which a total is highest and lowest. Regions are independent, so their optima add up.

use super::diagram::Compiled;
use super::pieces::{Piece, Pieces};
use super::region::Region;
use crate::conflict::Node;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Gate, Quantity, Tag};
use crate::repair::{Optimised, maximise};
use crate::store::{Map, Number};

const SMALL_REGION: usize = 60;

enum Method {
    /// Each term is a part of this lone cluster.
    Lone(u32),
    Diagram(Box<Compiled>),
    /// With these conditions.
    Solver(Vec<Tag>),
}

/// What to spend on a region that is not small.
#[derive(Clone, Copy)]
pub struct Effort {
    /// Steps for diagrams, beyond what a narrow region takes. `None` leaves the region to the solver untried.
    pub steps: Option<usize>,
    pub decisions: usize,
}

/// Some terms and conditions, ready to be optimised under any weights.
pub struct Problem<'a> {
    pieces: &'a Pieces<'a>,
    circuit: &'a Circuit,
    terms: Vec<Tag>,
    /// Each with the positions of its terms.
    regions: Vec<(Vec<usize>, Method)>,
    decisions: usize,
}

impl<'a> Pieces<'a> {
    pub(super) fn problem(
        &'a self,
        circuit: &'a Circuit,
        terms: Vec<Tag>,
        conditions: &[Tag],
        effort: Effort,
    ) -> Result<Problem<'a>> {
        let conditions = conditions.iter().flat_map(|&condition| circuit.conjuncts(condition, |_| false));
        let tags: Vec<Tag> = terms.iter().copied().chain(conditions).collect();
        let method = |Region { pieces, members }: &Region, budget: usize| -> Result<Method> {
            let (own, conditions) = members.split_at(members.partition_point(|&at| at < terms.len()));
            let is_leaf =
                |&at: &usize| matches!(circuit.gate(tags[at]), Gate::Leaf(_)) && !tags[at].is_negated();
            if let [Piece::Lone(choice)] = pieces[..]
                && conditions.is_empty()
                && own.iter().all(is_leaf)
            {
                return Ok(Method::Lone(choice));
            }
            let [asked, conditions] =
                [own, conditions].map(|members| members.iter().map(|&at| tags[at]).collect::<Vec<_>>());
            let is_small =
                || pieces.iter().map(|&piece| self.nodes(piece).len()).sum::<usize>() <= SMALL_REGION;
            let compiled = if self.decomposes() && (effort.steps.is_some() || is_small()) {
                self.compiled(circuit, pieces, &asked, &conditions, [budget, 0])?
            } else {
                None
            };
            Ok(compiled.map_or(Method::Solver(conditions), |compiled| Method::Diagram(Box::new(compiled))))
        };
        self.control.spend(tags.len())?;
        let regions = self.regions(circuit, &tags);
        let mut methods = regions.iter().map(|region| method(region, 0)).collect::<Result<Vec<_>>>()?;
        let budget = effort.steps.unwrap_or(0);
        let large = methods.iter().filter(|method| matches!(method, Method::Solver(_))).count();
        for (region, known) in regions
            .iter()
            .zip(&mut methods)
            .filter(|(_, known)| budget > 0 && matches!(known, Method::Solver(_)))
        {
            *known = method(region, budget / large)?;
        }
        let own = |mut region: Region| {
            region.members.retain(|&at| at < terms.len());
            region.members
        };
        let regions = regions.into_iter().map(own).zip(methods).collect();
        Ok(Problem { pieces: self, circuit, terms, regions, decisions: effort.decisions })
    }
}

impl Problem<'_> {
    pub fn needs_solver(&self) -> bool {
        self.regions.iter().any(|(_, method)| matches!(method, Method::Solver(_)))
    }

    pub fn maximise(&self, weights: &[Number]) -> Result<Optimised> {
        let Pieces { space, control, .. } = *self.pieces;
        let mut holds = vec![false; self.terms.len()];
        let mut kept: Vec<Node> = vec![];
        let mut gains: Map<Tag, Number> = Map::default();
        let zero = Number::from(0);
        for (members, method) in &self.regions {
            control.check()?;
            match method {
                Method::Lone(choice) => {
                    gains.clear();
                    for &at in members {
                        let gain = gains.entry(self.terms[at]).or_insert(zero.clone());
                        *gain = gain.plus(&weights[at]);
                    }
                    let gain = |leader: &&Node| gains.get(&Circuit::leaf(**leader)).unwrap_or(&zero);
                    let &best = space.choices[*choice].iter().max_by_key(gain).expect("a cluster has a part");
                    members.iter().for_each(|&at| holds[at] = self.terms[at] == Circuit::leaf(best));
                    kept.push(best);
                }
                Method::Diagram(compiled) => {
                    control.spend(compiled.diagram.size())?;
                    let mut by_variable = vec![zero.clone(); compiled.variables];
                    for (&at, literal) in members.iter().zip(&compiled.literals) {
                        let weight = &mut by_variable[literal.gate() as usize];
                        *weight = if literal.is_negated() {
                            weight.minus(&weights[at])
                        } else {
                            weight.plus(&weights[at])
                        };
                    }
                    let Some(best) = compiled.diagram.heaviest(&by_variable) else {
                        return Ok(Optimised::Impossible);
                    };
                    let is_true = |literal: Tag| best[literal.gate() as usize] != literal.is_negated();
                    members
                        .iter()
                        .zip(&compiled.literals)
                        .for_each(|(&at, &literal)| holds[at] = is_true(literal));
                    kept.extend(
                        compiled.facts.iter().filter(|(_, fact)| is_true(*fact)).map(|(node, _)| node),
                    );
                }
                Method::Solver(conditions) => {
                    let terms: Vec<(Tag, Number)> =
                        members.iter().map(|&at| (self.terms[at], weights[at].clone())).collect();
                    match maximise(space, self.circuit, &terms, conditions, self.decisions as u64, control)? {
                        Optimised::Best(own, more) => {
                            members.iter().zip(own).for_each(|(&at, own)| holds[at] = own);
                            kept.extend(more);
                        }
                        failed => return Ok(failed),
                    }
                }
            }
        }
        Ok(Optimised::Best(holds, kept))
    }

    /// The lowest and the highest value of the quantity whose terms these are.
    pub fn extremes(&self, quantity: &Quantity) -> Result<Extremes> {
        let mut found = vec![];
        for sign in [-1, 1].map(Number::from) {
            let mut best: Option<Number> = None;
            // A mean is bettered by whatever does best against the mean so far (Dinkelbach's method).
            while best.is_none() || quantity.mean_of.is_some() {
                let shift = best.clone().unwrap_or(0.into());
                let weights: Vec<Number> =
                    quantity.terms.iter().map(|(_, term)| term.minus(&shift).times(&sign)).collect();
                let value = match self.maximise(&weights)? {
                    Optimised::Best(holds, _) => quantity.value_with(|at| holds[at]),
                    Optimised::Impossible => return Ok(Extremes::Impossible),
                    Optimised::GaveUp => return Ok(Extremes::Unknown),
                };
                if std::mem::replace(&mut best, value) == best {
                    break;
                }
            }
            found.extend(best);
        }
        Ok(found.try_into().map_or(Extremes::Impossible, Extremes::Between))
    }
}

pub enum Extremes {
    Between([Number; 2]),
    /// No preferred repair meets the conditions.
    Impossible,
    Unknown,
}
