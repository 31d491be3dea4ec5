//! Finds cases in which a lineage holds, and few lemmas by which every preferred repair is in one of them.
//!
//! A search has shown which lemmas will do. Here they become clauses on plain variables, "this fact is kept", so that
//! what is cited can be checked with no knowledge of the search.

use super::justify::{Ground, Grounds, justify};
use super::lemmas::Lemma;
use super::premises::premises;
use crate::conflict::{Fate, Group, Node, Settled};
use crate::control::Control;
use crate::diagnostic::Result;
use crate::eval::{Circuit, Tag, Valuation};
use crate::measure::{Outlook, Pieces};
use crate::repair::{Answer, Lit, Premise, Search, Solver, Space};
use crate::shortcuts::Shortcut;
use crate::store::{Key, Map, Set};

/// How many searches one proof may ask for, and how many cases it may find one by one for a lineage.
const MOST_SEARCHES: usize = 200;
const MOST_CASES: usize = 200;
/// The steps that the search about a whole lineage gets, where few repairs lie behind it.
const SHORT_SEARCH: usize = 8_000_000;
/// How many lemmas and cases it tries to do without.
const SHRINK_ATTEMPTS: usize = 300;
/// A cluster up to this size excludes pair by pair.
const SMALL_CLUSTER: usize = 32;

struct Known {
    lemma: Lemma,
    switch: Lit,
    is_needed: bool,
}

pub struct Prover<'a> {
    /// With nothing settled, so that a search cites all that it rests on.
    space: &'a Space,
    settled: &'a Settled,
    circuit: &'a Circuit,
    control: &'a Control,
    solver: Solver<'a>,
    variables: Map<Node, Lit>,
    mentioned: Vec<Node>,
    lemmas: Vec<Known>,
    /// The groups that have a lemma: its switch, and for a large cluster the bits that number its kept part.
    exclusions: Map<Group, (Lit, Vec<Lit>)>,
    /// The facts that the needed lemmas and cases are about.
    matter: Set<Node>,
    searches: usize,
}

impl<'a> Prover<'a> {
    pub fn new(space: &'a Space, settled: &'a Settled, circuit: &'a Circuit, control: &'a Control) -> Self {
        Prover {
            space,
            settled,
            circuit,
            control,
            solver: Solver::new(control),
            variables: Map::default(),
            mentioned: vec![],
            lemmas: vec![],
            exclusions: Map::default(),
            matter: Set::default(),
            searches: 0,
        }
    }

    /// The lemmas that the proofs so far need, and the facts that matter to them.
    pub fn finish(mut self) -> (Vec<Lemma>, Set<Node>) {
        let needed: Vec<Lemma> =
            self.lemmas.into_iter().filter(|known| known.is_needed).map(|known| known.lemma).collect();
        for lemma in &needed {
            self.matter.extend(lemma.choices(self.space).into_iter().flatten());
            self.matter.extend(if let Lemma::Settled(node) = lemma { Some(node) } else { None });
        }
        (needed, self.matter)
    }

    /// Shows that all of these facts are always kept, or always removed. Says whether it could.
    pub fn prove_facts(&mut self, nodes: &[Node], kept: bool) -> Result<bool> {
        let switch = self.add_case(&nodes.iter().map(|&node| (0, Ground::Fact(node, kept))).collect());
        let mut searched = Set::default();
        while self.has_model(&[switch])? {
            let node =
                *nodes.iter().find(|&&node| self.is_kept(node) != kept).expect("the case is ruled out");
            let leaf = Circuit::leaf(node);
            if !searched.insert(node) || !self.search(if kept { leaf } else { !leaf })? {
                return Ok(false);
            }
        }
        self.shrink(&[switch])?;
        self.matter.extend(nodes);
        Ok(true)
    }

    /// For a lineage that holds in every preferred repair. `None` if the cases are too many.
    pub fn prove(&mut self, tag: Tag) -> Result<Option<Vec<Grounds<'a>>>> {
        let first_turn = if self.space.shortcuts.has(Shortcut::HeadStart) { SHORT_SEARCH } else { 0 };
        let is_by_repairs = match self.control.within(first_turn, || self.search(tag))? {
            None if self.has_few_repairs(tag)? => true,
            None if self.search(tag)? => false,
            Some(true) => false,
            _ => return Ok(None),
        };

        let cited: Set<Node> = self.mentioned.iter().copied().collect();
        let mut cases = self.plain_cases(tag)?;
        let mut switches: Vec<Lit> = cases.iter().map(|case| self.add_case(case)).collect();
        let most = cases.len() + MOST_CASES;
        while self.has_model(&switches)? {
            let mut world = self.world_near(&cited)?;
            if !world.holds(tag) {
                world = self.world(|_| true)?;
            }
            if is_by_repairs && !world.holds(tag) && self.rule_out(&justify(self.circuit, &world, !tag))? {
                continue;
            }
            if cases.len() == most || !world.holds(tag) {
                return Ok(None);
            }
            let case = justify(self.circuit, &world, tag);
            switches.push(self.add_case(&case));
            cases.push(case);
        }
        let needed = self.shrink(&switches)?;
        let cases: Vec<Grounds> = cases
            .into_iter()
            .zip(switches)
            .filter(|(_, switch)| needed.contains(switch))
            .map(|(case, _)| case)
            .collect();
        let about: Vec<Node> =
            cases.iter().flat_map(|case| self.literals(case)).map(|(node, _)| node).collect();
        self.matter.extend(about);
        Ok(Some(cases))
    }

    /// The last model, as far as it is `known`.
    fn world(&self, known: impl Fn(Node) -> bool) -> Result<Valuation> {
        let value = |leaf: Node| match leaf.index() < self.space.graph.len() {
            false => [1, 0],
            true if !known(leaf) => [0, 0],
            true => [self.is_kept(leaf), !self.is_kept(leaf)].map(u64::from),
        };
        Valuation::new(self.circuit, value, self.control)
    }

    /// Only the facts that searches have cited, and the neighbours of the kept ones. A case that rests on any
    /// other fact covers little: a path can be cut in countless places where it need not be.
    fn world_near(&self, cited: &Set<Node>) -> Result<Valuation> {
        let graph = &self.space.graph;
        let groups = |node: Node| graph.seats[node].iter().map(|&seat| graph.group(seat));
        let taken: Set<Group> =
            cited.iter().filter(|&&node| self.is_kept(node)).flat_map(|&node| groups(node)).collect();
        self.world(|node| cited.contains(&node) || groups(node).any(|group| taken.contains(&group)))
    }

    /// A disjunction of very many sides would take as many rounds. So those that are about mentioned facts go in at once.
    fn plain_cases(&self, tag: Tag) -> Result<Vec<Grounds<'a>>> {
        let circuit = self.circuit;
        let sides = circuit.conjuncts(!tag, |part| circuit.labels.contains_key(&part.gate()));
        if sides.len() < MOST_CASES / 2 || !circuit.recursions.is_empty() {
            return Ok(vec![]);
        }
        let is_constant = |leaf: Node| leaf.index() >= self.space.graph.len();
        let best = Valuation::new(
            circuit,
            |leaf| {
                if is_constant(leaf) { [1, 0] } else { [u64::from(self.variables.contains_key(&leaf)); 2] }
            },
            self.control,
        )?;
        Ok(sides
            .into_iter()
            .filter(|&side| best.holds(!side))
            .map(|side| justify(circuit, &best, !side))
            .collect())
    }

    /// Adds the lemmas by which no preferred repair makes the lineage false. Says whether it could.
    fn search(&mut self, tag: Tag) -> Result<bool> {
        if self.searches == MOST_SEARCHES {
            return Ok(false);
        }
        self.add_premises(premises(self.space, self.circuit, !tag, self.control)?);
        if let Some(node) = self.circuit.fact(tag) {
            self.variable(node);
        }
        Ok(true)
    }

    /// Adds the lemmas by which no preferred repair is in this case, whose facts make the lineage false. Says whether it could.
    fn rule_out(&mut self, case: &Grounds) -> Result<bool> {
        if self.searches == MOST_SEARCHES {
            return Ok(false);
        }
        let mut leaves = vec![];
        for (node, kept) in self.literals(case) {
            self.variable(node);
            leaves.push(if kept { Circuit::leaf(node) } else { !Circuit::leaf(node) });
        }
        self.add_premises(Search::refutation(self.space, self.circuit, &leaves, self.control)?);
        Ok(true)
    }

    /// If so, a search about the whole lineage may take far longer than one about each case that goes against it.
    fn has_few_repairs(&self, tag: Tag) -> Result<bool> {
        let pieces = Pieces::new(self.space, self.control);
        let facts = self.circuit.cone([tag]).into_iter().filter_map(|gate| self.circuit.fact(gate));
        let behind = pieces.holding(facts.filter(|node| node.index() < self.space.graph.len()));
        Ok(self.space.shortcuts.has(Shortcut::Listing) && pieces.outlook(&behind)? == Outlook::Few)
    }

    /// Takes the result of one search. A search that was cut short does not count towards the limit.
    fn add_premises(&mut self, premises: Vec<Premise>) {
        self.searches += 1;
        for premise in premises {
            if let Premise::Keeping(node) = premise {
                self.variable(node);
            }
            let Some(lemma) = Lemma::of(self.space, premise) else { continue };
            let mut clause = vec![];
            for set in lemma.choices(self.space) {
                let literals: Vec<Lit> = set.into_iter().map(|node| self.variable(node)).collect();
                clause.push(self.solver.all(&literals));
            }
            clause.push(!self.add_lemma(lemma));
            self.solver.add(clause);
        }
    }

    fn add_lemma(&mut self, lemma: Lemma) -> Lit {
        let switch = self.solver.fresh();
        self.lemmas.push(Known { lemma, switch, is_needed: false });
        switch
    }

    fn literals(&self, case: &Grounds) -> Vec<(Node, bool)> {
        let literal = |&(_, ground): &(usize, Ground)| match ground {
            Ground::Fact(node, kept) if node.index() < self.space.graph.len() => Some((node, kept)),
            _ => None,
        };
        case.iter().filter_map(literal).collect()
    }

    /// Under its switch, a model must lie outside the case.
    fn add_case(&mut self, case: &Grounds) -> Lit {
        let switch = self.solver.fresh();
        let clause: Vec<Lit> =
            self.literals(case).into_iter().map(|(node, kept)| self.variable(node) ^ kept).collect();
        self.solver.add(clause.into_iter().chain([!switch]));
        switch
    }

    fn variable(&mut self, node: Node) -> Lit {
        if let Some(&known) = self.variables.get(&node) {
            return known;
        }
        let variable = self.solver.fresh();
        let graph = &self.space.graph;
        for group in graph.seats[node].iter().map(|&seat| graph.group(seat)) {
            if graph.is_cluster(group) && self.exclusions.contains_key(&group) {
                self.exclude_rivals(group, node, variable);
            }
        }
        self.variables.insert(node, variable);
        self.mentioned.push(node);
        if self.settled.fates[node] != Fate::Open {
            let switch = self.add_lemma(Lemma::Settled(node));
            self.solver.add([!switch, variable ^ (self.settled.fates[node] == Fate::Rejected)]);
        }
        variable
    }

    fn exclude_rivals(&mut self, group: Group, node: Node, variable: Lit) {
        let graph = &self.space.graph;
        let seat = graph.seat_in(group, node).expect("it is a member");
        let (switch, bits) = &self.exclusions[&group];
        let number = graph.part(seat).start.index() - graph.seats_of(group).start.index();
        let excluding: Vec<Lit> = match bits.is_empty() {
            true => graph.rivals(seat).filter_map(|rival| Some(!*self.variables.get(&rival)?)).collect(),
            false => bits.iter().enumerate().map(|(place, &bit)| bit ^ (number >> place & 1 == 0)).collect(),
        };
        excluding.into_iter().for_each(|literal| self.solver.add([!*switch, !variable, literal]));
    }

    fn add_exclusion(&mut self, group: Group) {
        let graph = &self.space.graph;
        let members = &graph.members[group];
        let switch = self.add_lemma(Lemma::Exclusion(group));
        let bits = if members.len() > SMALL_CLUSTER { members.len().ilog2() + 1 } else { 0 };
        self.exclusions.insert(group, (switch, (0..bits).map(|_| self.solver.fresh()).collect()));
        let mentioned: Vec<(Node, Lit)> =
            members.iter().filter_map(|&node| Some((node, *self.variables.get(&node)?))).collect();
        match graph.is_cluster(group) {
            true => {
                mentioned.into_iter().for_each(|(node, variable)| self.exclude_rivals(group, node, variable))
            }
            false => self.solver.add(mentioned.into_iter().map(|(_, variable)| !variable).chain([!switch])),
        }
    }

    /// In the last model. A fact that is not mentioned counts as removed.
    fn is_kept(&self, node: Node) -> bool {
        self.variables.get(&node).is_some_and(|&variable| self.solver.holds(variable))
    }

    /// Whether some set of facts with no conflict meets the lemmas, and lies outside these cases.
    fn has_model(&mut self, cases: &[Lit]) -> Result<bool> {
        let graph = &self.space.graph;
        loop {
            let assumptions: Vec<Lit> =
                self.lemmas.iter().map(|known| known.switch).chain(cases.iter().copied()).collect();
            if self.solver.solve(&assumptions)? != Answer::Satisfiable {
                return Ok(false);
            }
            let mut parts = Map::default();
            let mut broken = vec![];
            for &seat in
                self.mentioned.iter().filter(|&&node| self.is_kept(node)).flat_map(|&node| &graph.seats[node])
            {
                let group = graph.group(seat);
                let is_broken = match graph.is_cluster(group) {
                    true => *parts.entry(group).or_insert(graph.part(seat).start) != graph.part(seat).start,
                    false => graph.rivals(seat).all(|rival| self.is_kept(rival)),
                };
                broken.extend(is_broken.then_some(group));
            }
            if broken.is_empty() {
                return Ok(true);
            }
            broken.sort_unstable();
            broken.dedup();
            broken.into_iter().for_each(|group| self.add_exclusion(group));
        }
    }

    /// After a refutation: marks the lemmas that it needs, and gives the cases. Settled facts read best, so they go last.
    fn shrink(&mut self, cases: &[Lit]) -> Result<Set<Lit>> {
        let switches = |pick: &dyn Fn(&Known) -> bool| {
            self.lemmas.iter().filter(|known| pick(known)).map(|known| known.switch).collect::<Vec<_>>()
        };
        let free = switches(&|known| known.is_needed);
        let mut left = switches(&|known| !known.is_needed && !matches!(known.lemma, Lemma::Settled(_)));
        left.extend(cases);
        left.extend(switches(&|known| !known.is_needed && matches!(known.lemma, Lemma::Settled(_))));
        if left.len() > SHRINK_ATTEMPTS {
            left.retain(|&switch| self.solver.blames(switch));
        }
        let mut needed = 0;
        for _ in 0..SHRINK_ATTEMPTS.min(2_000_000 / (left.len() + self.mentioned.len()).max(1)) {
            let Some(&spared) = left.get(needed) else { break };
            let others: Vec<Lit> =
                free.iter().chain(&left).copied().filter(|&switch| switch != spared).collect();
            match self.solver.solve(&others)? {
                Answer::Unsatisfiable => drop(left.remove(needed)),
                _ => needed += 1,
            }
        }
        let left: Set<Lit> = left.into_iter().collect();
        self.lemmas.iter_mut().for_each(|known| known.is_needed |= left.contains(&known.switch));
        Ok(left)
    }
}
