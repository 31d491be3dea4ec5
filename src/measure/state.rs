//! All that the variables decided so far mean for the others. Partial solutions with one state are counted as one.

use crate::eval::Tag;

/// Every list is sorted, so the variable that is decided next comes first.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub forced: Vec<Tag>,
    /// The literals that have their support.
    pub supported: Vec<Tag>,
    /// What is left of the supports that earlier variables still wait for. One of each list must be true.
    pub waiting: Vec<Vec<Tag>>,
}

fn union(one: &[Tag], other: &[Tag]) -> Vec<Tag> {
    let mut all = Vec::with_capacity(one.len() + other.len());
    let mut rest = other;
    for &literal in one {
        while let Some((&first, later)) = rest.split_first().filter(|(first, _)| **first <= literal) {
            all.extend((first < literal).then_some(first));
            rest = later;
        }
        all.push(literal);
    }
    all.extend_from_slice(rest);
    all
}

fn is_within(part: &[Tag], whole: &[Tag]) -> bool {
    let mut rest = whole.iter();
    part.iter().all(|literal| rest.find(|other| *other >= literal) == Some(literal))
}

impl State {
    /// About how much work it takes.
    pub fn size(&self) -> usize {
        let literals =
            self.forced.len() + self.supported.len() + self.waiting.iter().map(Vec::len).sum::<usize>();
        4 + self.waiting.len() + literals / 16
    }

    /// `None` if they contradict each other.
    pub fn joined(&self, other: &State) -> Option<State> {
        let waiting = [&self.waiting[..], &other.waiting].concat();
        State {
            forced: union(&self.forced, &other.forced),
            supported: union(&self.supported, &other.supported),
            waiting,
        }
        .simplified()
    }

    /// Makes a literal of the first variable true. `effect` is what that means for later ones, and `needs` its support among them.
    pub fn deciding(&self, literal: Tag, effect: &State, needs: Option<&[Tag]>) -> Option<State> {
        fn later(list: &[Tag], literal: Tag) -> &[Tag] {
            &list[usize::from(list.first().is_some_and(|first| first.gate() == literal.gate()))..]
        }
        if self.forced.first() == Some(&!literal) {
            return None;
        }
        let unmet = self.waiting.iter().filter(|list| list[0] != literal).map(|list| later(list, literal));
        let waiting = unmet
            .chain(needs.filter(|_| self.supported.first() != Some(&literal)))
            .map(<[Tag]>::to_vec)
            .collect();
        State {
            forced: union(later(&self.forced, literal), &effect.forced),
            supported: union(later(&self.supported, literal), &effect.supported),
            waiting,
        }
        .simplified()
    }

    fn simplified(mut self) -> Option<State> {
        loop {
            if self.forced.windows(2).any(|pair| pair[0] == !pair[1]) {
                return None;
            }
            let forced = &self.forced;
            self.waiting.retain_mut(|list| {
                let mut is_met = false;
                let mut rest = &forced[..];
                list.retain(|&literal| {
                    rest = &rest[rest.iter().take_while(|other| other.gate() < literal.gate()).count()..];
                    is_met |= rest.first() == Some(&literal);
                    rest.first() != Some(&!literal)
                });
                !is_met
            });
            let Some(at) = self.waiting.iter().position(|list| list.len() < 2) else { break };
            self.forced = union(&self.forced, &[*self.waiting.swap_remove(at).first()?]);
        }
        self.waiting.sort_unstable_by(|a, b| a.len().cmp(&b.len()).then_with(|| a.cmp(b)));
        let mut needed: Vec<Vec<Tag>> = vec![];
        for list in std::mem::take(&mut self.waiting) {
            if !needed.iter().any(|shorter| is_within(shorter, &list)) {
                needed.push(list);
            }
        }
        Some(State { waiting: needed, ..self })
    }
}
