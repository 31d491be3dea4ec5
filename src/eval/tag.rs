//! What each row carries.

use std::ops::Not;

use crate::store::id_type;

id_type! {
    /// A stored fact as conflicts and circuits number it: a node of the hypergraph, and a leaf of lineage.
    Node
}

id_type! {
    /// In a circuit: a gate, or its negation. The two sort next to each other.
    Tag
}

pub const TRUE: Tag = Tag(0);
pub const FALSE: Tag = Tag(1);

impl Tag {
    /// For the uses of a tag that need no circuit.
    pub(super) const fn from_bits(bits: u32) -> Tag {
        Tag(bits)
    }

    #[inline]
    pub(super) const fn bits(self) -> u32 {
        self.0
    }

    #[inline]
    pub fn of_gate(gate: u32) -> Tag {
        Tag(gate << 1)
    }

    #[inline]
    pub fn gate(self) -> u32 {
        self.0 >> 1
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    /// Its gate, with no negation.
    #[inline]
    pub fn positive(self) -> Tag {
        Tag(self.0 & !1)
    }

    /// Itself, negated if the other is.
    #[inline]
    pub fn signed_like(self, other: Tag) -> Tag {
        Tag(self.0 ^ (other.0 & 1))
    }
}

impl Not for Tag {
    type Output = Tag;

    #[inline]
    fn not(self) -> Tag {
        Tag(self.0 ^ 1)
    }
}
