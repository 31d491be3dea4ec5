//! The rows that a lookup has found for each binding, and the leapjoin that keeps those that fit.

use datafrog::{Leaper, Relation, ValueFilter};

use super::batch::BATCH_ROWS;

/// A binding, and where its candidate rows lie.
type Probe = (u32, u32, u32);

/// Proposes the rows that an index found for a binding.
struct Candidates<'a>(&'a [u32]);

impl<'a> Leaper<'a, Probe, u32> for Candidates<'a> {
    #[inline]
    fn count(&mut self, &(_, start, end): &Probe) -> usize {
        (end - start) as usize
    }

    #[inline]
    fn propose(&mut self, &(_, start, end): &Probe, values: &mut Vec<&'a u32>) {
        values.extend(&self.0[start as usize..end as usize]);
    }

    fn intersect(&mut self, _: &Probe, _: &mut Vec<&'a u32>) {
        unreachable!("the other leaper only filters");
    }
}

/// Candidates that wait for the next leapjoin.
#[derive(Default)]
pub struct Pending {
    probes: Vec<Probe>,
    rows: Vec<u32>,
}

impl Pending {
    #[inline]
    pub fn push(&mut self, binding: u32, rows: &[u32]) {
        let start = self.rows.len() as u32;
        match *rows {
            // This spares a call of `memcpy`.
            [row] => self.rows.push(row),
            _ => self.rows.extend_from_slice(rows),
        }
        self.probes.push((binding, start, self.rows.len() as u32));
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        self.rows.len() >= BATCH_ROWS
    }

    /// Each pair has its binding in the high half, and its row in the low one.
    pub fn take_fitting(&mut self, fits: impl Fn(u32, u32) -> bool) -> Relation<u64> {
        // matched(Binding, Row) :- probe(Binding), candidate(Binding, Row), fits(Binding, Row).
        let probes = Relation { elements: std::mem::take(&mut self.probes) };
        let fits = ValueFilter::from(|probe: &Probe, &row: &u32| fits(probe.0, row));
        let pair = |probe: &Probe, &row: &u32| u64::from(probe.0) << 32 | u64::from(row);
        let matched = Relation::from_leapjoin(&probes, (Candidates(&self.rows), fits), pair);
        self.probes = probes.elements;
        self.probes.clear();
        self.rows.clear();
        matched
    }
}
