//! The SAT solver, with the stop signal and a budget that is the same on every run.

use std::cell::Cell;

pub use batsat::Lit;
use batsat::{Callbacks, ClauseKind, SolverInterface, SolverOpts, lbool};

use rustsat::instances::{BasicVarManager, Cnf, ManageVars};

use crate::control::Control;
use crate::diagnostic::Result;

/// The solver reports to the shared step counter once it has made this many steps.
const STEPS_PER_REPORT: u64 = 1_024;

struct Watch<'a> {
    control: &'a Control,
    /// Steps left.
    patience: Cell<u64>,
    unreported: Cell<u64>,
    /// A conflict may undo much of the assignment, so it costs more in a larger problem.
    conflict_cost: u64,
}

impl Watch<'_> {
    fn spend(&self, steps: u64) {
        self.patience.set(self.patience.get().saturating_sub(steps));
        self.unreported.set(self.unreported.get() + steps);
    }

    fn report(&self) -> Result<()> {
        self.control.spend(usize::try_from(self.unreported.take()).unwrap_or(usize::MAX))
    }
}

impl Callbacks for Watch<'_> {
    fn on_new_clause(&mut self, _: &[Lit], kind: ClauseKind) {
        if matches!(kind, ClauseKind::Learnt) {
            self.spend(self.conflict_cost);
        }
    }

    fn stop(&self) -> bool {
        self.spend(1);
        let is_over = self.unreported.get() >= STEPS_PER_REPORT && self.report().is_err();
        if is_over {
            self.patience.set(0);
        }
        self.patience.get() == 0 || self.control.signal.raised().is_some()
    }
}

pub struct Solver<'a> {
    inner: batsat::Solver<Watch<'a>>,
    clause: Vec<Lit>,
    /// A literal that is true.
    pub truth: Lit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Satisfiable,
    Unsatisfiable,
    OutOfPatience,
}

impl<'a> Solver<'a> {
    pub fn new(control: &'a Control) -> Self {
        let mut inner = batsat::Solver::new(
            SolverOpts::default(),
            Watch { control, patience: Cell::new(u64::MAX), unreported: Cell::new(0), conflict_cost: 0 },
        );
        let truth = Lit::new(inner.new_var_default(), true);
        inner.add_clause_reuse(&mut vec![truth]);
        Solver { inner, clause: vec![], truth }
    }

    pub fn control(&self) -> &'a Control {
        self.inner.cb().control
    }

    pub fn limit(&mut self, decisions: u64) {
        self.inner.cb().patience.set(decisions);
    }

    pub fn patience(&self) -> u64 {
        self.inner.cb().patience.get()
    }

    /// Charges other work to the same budget.
    pub fn spend(&mut self, decisions: usize) {
        self.inner.cb().spend(decisions as u64);
    }

    /// Every variable is tried false first, so that models claim little.
    pub fn fresh(&mut self) -> Lit {
        Lit::new(self.inner.new_var(lbool::FALSE, true), true)
    }

    pub fn add(&mut self, literals: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(literals);
        self.charge_turn(1 + self.clause.len() / 2);
        self.inner.add_clause_reuse(&mut self.clause);
    }

    /// Patience is for searching, but the turn under way also pays for the encoding.
    fn charge_turn(&self, steps: usize) {
        let unreported = &self.inner.cb().unreported;
        unreported.set(unreported.get() + steps as u64);
    }

    /// Fails, a little late, once the turn under way is over. For work between two calls of `solve`.
    pub fn check_turn(&self) -> Result<()> {
        let watch = self.inner.cb();
        if watch.unreported.get() < STEPS_PER_REPORT { watch.control.check() } else { watch.report() }
    }

    /// A literal that implies all of these.
    pub fn all(&mut self, literals: &[Lit]) -> Lit {
        if let [only] = literals {
            return *only;
        }
        let all = self.fresh();
        literals.iter().for_each(|&literal| self.add([!all, literal]));
        all
    }

    /// Adds the clauses of one of rustsat's encodings, whose variables are numbered as this solver's are.
    pub fn encode<T>(&mut self, encoding: impl FnOnce(&mut Cnf, &mut BasicVarManager) -> T) -> T {
        let mut clauses = Cnf::new();
        let mut variables = BasicVarManager::from_next_free(rustsat::types::Var::new(self.inner.num_vars()));
        let result = encoding(&mut clauses, &mut variables);
        while self.inner.num_vars() < variables.n_used() {
            self.fresh();
        }
        self.spend(clauses.len());
        clauses.into_iter().for_each(|clause| self.add(clause.into_iter().map(from_rustsat)));
        result
    }

    pub fn solve(&mut self, assumptions: &[Lit]) -> Result<Answer> {
        self.control().count_solver_call();
        self.inner.cb_mut().conflict_cost = u64::from(self.inner.num_vars() / 8);
        let answer = self.inner.solve_limited(assumptions);
        self.inner.cb().report()?;
        Ok(match (answer == lbool::TRUE, answer == lbool::FALSE) {
            (true, _) => Answer::Satisfiable,
            (_, true) => Answer::Unsatisfiable,
            _ => Answer::OutOfPatience,
        })
    }

    /// Whether the clauses alone are known to make it false.
    pub fn is_refuted(&self, literal: Lit) -> bool {
        self.inner.value_lvl_0(literal) == lbool::FALSE
    }

    /// Its value in the last model. A variable made since then is false.
    pub fn holds(&self, literal: Lit) -> bool {
        let value = self.inner.get_model().get(literal.var().idx() as usize);
        (value == Some(&lbool::TRUE)) == literal.sign()
    }

    /// Whether the last refutation needed this assumption.
    pub fn blames(&self, assumption: Lit) -> bool {
        self.inner.unsat_core_contains_var(assumption.var())
    }
}

pub fn to_rustsat(literal: Lit) -> rustsat::types::Lit {
    rustsat::types::Lit::new(literal.var().idx(), !literal.sign())
}

pub fn from_rustsat(literal: rustsat::types::Lit) -> Lit {
    Lit::new(batsat::Var::unsafe_from_idx(literal.vidx32()), literal.is_pos())
}
