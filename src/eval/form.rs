//! Totals that are carried through a plan unevaluated, as linear forms, until they are compared.

use std::cell::OnceCell;
use std::rc::Rc;

use super::quantity::Quantity;
use super::tag::Tag;
use crate::store::{Map, Number, Value, ValueId};
use crate::syntax::ast::Comparison;

/// A constant, plus multiples of quantities. A mean is never beside another.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Form {
    pub constant: Number,
    /// Sorted, and none is zero.
    pub parts: Vec<(usize, Number)>,
}

impl Form {
    pub fn times(self, factor: &Number) -> Form {
        let parts = self
            .parts
            .iter()
            .map(|(quantity, own)| (*quantity, own.times(factor)))
            .filter(|(_, own)| *own != 0.into());
        Form { constant: self.constant.times(factor), parts: parts.collect() }
    }

    pub fn plus(self, other: Form) -> Form {
        let mut all = [self.parts, other.parts].concat();
        all.sort();
        let merged = all
            .chunk_by(|a, b| a.0 == b.0)
            .map(|same| (same[0].0, same.iter().fold(0.into(), |sum: Number, part| sum.plus(&part.1))));
        Form {
            constant: self.constant.plus(&other.constant),
            parts: merged.filter(|(_, factor)| *factor != 0.into()).collect(),
        }
    }
}

pub struct Measured {
    pub quantity: Quantity,
    pub bounds: OnceCell<Option<[Number; 2]>>,
}

/// In the column of a variable that holds forms, each id is the number of one.
#[derive(Default)]
pub struct Forms {
    pub(super) forms: Vec<Form>,
    ids: Map<Form, ValueId>,
    quantities: Vec<Quantity>,
    /// Where each form compares so with zero.
    pub(super) compared: Map<(Form, Comparison), Tag>,
    /// By the parts of a form, scaled so that the first is 1: their sum.
    combined: Map<Vec<(usize, Number)>, Rc<Measured>>,
}

/// `offset + scale * quantity`.
pub struct Scaled {
    pub offset: Number,
    pub varying: Option<(Number, Quantity)>,
}

impl Forms {
    pub(super) fn id(&mut self, form: Form) -> ValueId {
        *self.ids.entry(form).or_insert_with_key(|form| {
            self.forms.push(form.clone());
            ValueId::of_index(self.forms.len() - 1)
        })
    }

    pub(super) fn constant(&mut self, value: Value) -> ValueId {
        self.id(Form { constant: value.as_number().cloned().expect("a total is a number"), parts: vec![] })
    }

    pub(super) fn of(&mut self, quantity: Quantity) -> ValueId {
        self.quantities.push(quantity);
        self.id(Form { constant: 0.into(), parts: vec![(self.quantities.len() - 1, 1.into())] })
    }

    pub(super) fn len(&self) -> usize {
        self.quantities.len()
    }

    pub fn get(&mut self, id: ValueId) -> Scaled {
        let form = self.forms[id.to_index()].clone();
        Scaled {
            varying: self.varying(&form).map(|(scale, measured)| (scale, measured.quantity.clone())),
            offset: form.constant,
        }
    }

    pub(super) fn varying(&mut self, form: &Form) -> Option<(Number, Rc<Measured>)> {
        let scale = form.parts.first()?.1.clone();
        let parts = form.clone().times(&Number::from(1).divided_by(&scale)?).parts;
        let measured = self.combined.entry(parts).or_insert_with_key(|parts| {
            let quantity = match &parts[..] {
                [(only, _)] => self.quantities[*only].clone(),
                _ => {
                    let each =
                        || parts.iter().map(|(quantity, factor)| (&self.quantities[*quantity], factor));
                    let certain = each().fold(0.into(), |sum: Number, (quantity, factor)| {
                        sum.plus(&quantity.certain.times(factor))
                    });
                    let terms = each().flat_map(|(quantity, factor)| {
                        quantity.terms.iter().map(|(tag, term)| (*tag, term.times(factor)))
                    });
                    Quantity::sum(certain, terms.collect())
                }
            };
            Rc::new(Measured { quantity, bounds: OnceCell::new() })
        });
        Some((scale, measured.clone()))
    }
}
