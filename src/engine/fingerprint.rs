//! What a cached result was made from. Equal fingerprints mean that it can be used again.

use crate::program::{Item, Program, RelationId, Serial};
use crate::store::Type;

/// A definition with its templates expanded, by its own serial and theirs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ItemPrint(Vec<Serial>);

impl ItemPrint {
    pub fn of(item: &Item) -> ItemPrint {
        ItemPrint(item.serials.clone())
    }
}

/// For one relation's stored facts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct FactsPrint {
    pub last_change: Option<Serial>,
    pub changes: usize,
    /// The columns of ISO text that are read as dates.
    pub dates: Vec<usize>,
    /// Its declarations, and what templates store in it.
    pub items: Vec<ItemPrint>,
}

/// For what some definitions give: they, and all that they read.
#[derive(Debug, PartialEq, Eq)]
pub struct ProgramPrint {
    items: Vec<ItemPrint>,
    relations: Vec<RelationPrint>,
}

#[derive(Debug, PartialEq, Eq)]
struct RelationPrint {
    id: RelationId,
    fixed: bool,
    facts: Option<Serial>,
    types: Vec<Option<Type>>,
    rules: Vec<ItemPrint>,
}

impl ProgramPrint {
    /// `facts` gives the serial of a relation's stored facts.
    pub fn new<'a>(
        program: &Program,
        items: impl Iterator<Item = &'a Item>,
        reached: Vec<RelationId>,
        facts: impl Fn(RelationId) -> Option<Serial>,
    ) -> ProgramPrint {
        let print = |id: RelationId| {
            let relation = &program.relations[id];
            let rules = relation.rules.iter().map(|rule| ItemPrint::of(&rule.item)).collect();
            RelationPrint {
                id,
                fixed: relation.fixed,
                facts: facts(id),
                types: relation.types.clone(),
                rules,
            }
        };
        ProgramPrint {
            items: items.map(ItemPrint::of).collect(),
            relations: reached.into_iter().map(print).collect(),
        }
    }
}
