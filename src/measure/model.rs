//! A Boolean problem whose solutions are the repairs of a region, one for one. Its literals are tags of its own.

use crate::eval::{FALSE, TRUE, Tag};

#[derive(Default)]
pub struct Model {
    /// They are numbered from 1.
    pub variables: u32,
    /// One of each two is true.
    pub clauses: Vec<[Tag; 2]>,
    /// Where the first is true, so is one of the others. A variable has at most one of these.
    pub supports: Vec<(Tag, Vec<Tag>)>,
    /// Each is a list of rows over the same variables, of which exactly one is true.
    pub tables: Vec<Vec<Vec<Tag>>>,
    pub has_no_solution: bool,
}

impl Model {
    pub fn fresh(&mut self) -> Tag {
        self.variables += 1;
        Tag::of_gate(self.variables)
    }

    pub fn either(&mut self, a: Tag, b: Tag) {
        match (a, b) {
            (TRUE, _) | (_, TRUE) => {}
            (FALSE, FALSE) => self.has_no_solution = true,
            (FALSE, only) | (only, FALSE) => self.clauses.push([only, only]),
            _ if a == !b => {}
            _ => self.clauses.push([a, b]),
        }
    }

    pub fn require(&mut self, literal: Tag) {
        self.either(literal, FALSE);
    }

    pub fn support(&mut self, literal: Tag, mut reasons: Vec<Tag>) {
        reasons.sort_unstable();
        reasons.dedup();
        reasons.retain(|&reason| reason != FALSE);
        if reasons.first() != Some(&TRUE) {
            self.supports.push((literal, reasons));
        }
    }

    pub fn all(&mut self, inputs: impl IntoIterator<Item = Tag>) -> Tag {
        let mut inputs: Vec<Tag> = inputs.into_iter().filter(|&input| input != TRUE).collect();
        inputs.sort_unstable();
        inputs.dedup();
        match inputs[..] {
            [] => TRUE,
            [only] | [only @ FALSE, ..] => only,
            _ if inputs.windows(2).any(|pair| !pair[0] == pair[1]) => FALSE,
            _ => {
                let gate = self.fresh();
                inputs.iter().for_each(|&input| self.either(!gate, input));
                self.support(!gate, inputs.iter().map(|&input| !input).collect());
                gate
            }
        }
    }

    pub fn any(&mut self, inputs: impl IntoIterator<Item = Tag>) -> Tag {
        !self.all(inputs.into_iter().map(|input| !input))
    }

    /// Allows at most one of them, in a ladder. Gives whether there is one.
    pub fn at_most_one(&mut self, literals: &[Tag]) -> Tag {
        literals.iter().fold(FALSE, |earlier, &literal| {
            self.either(!earlier, !literal);
            self.any([earlier, literal])
        })
    }

    pub fn size(&self) -> usize {
        let cells: usize = self.tables.iter().flatten().map(Vec::len).sum();
        self.variables as usize + self.clauses.len() + cells
    }
}
