//! An order in which to eliminate a graph's vertices, so that each meets few others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::store::{Lists, Set};

/// `neighbours` are sorted. `None` once `budget` is spent.
pub fn elimination_order(neighbours: &Lists, budget: &mut usize) -> Option<Vec<u32>> {
    // The second search starts where the first ended, which on intervals is at one end.
    let far = by_most_visited(neighbours, 0)[0];
    let order = by_most_visited(neighbours, far);
    if is_perfect(neighbours, &order) { Some(order) } else { by_least_degree(neighbours, budget) }
}

/// Maximum cardinality search, reversed. It adds no edge to a chordal graph, as trees and overlapping intervals are.
fn by_most_visited(neighbours: &Lists, start: u32) -> Vec<u32> {
    let mut visited_around = vec![Some(0); neighbours.len()];
    let mut buckets = vec![neighbours.keys().rev().chain([start]).collect::<Vec<u32>>()];
    let mut order = vec![];
    while let Some(fullest) = buckets.last_mut() {
        let Some(vertex) = fullest.pop() else {
            buckets.pop();
            continue;
        };
        if visited_around[vertex as usize].take().is_some() {
            order.push(vertex);
            for &next in &neighbours[vertex] {
                if let Some(count) = &mut visited_around[next as usize] {
                    *count += 1;
                    buckets.resize_with(buckets.len().max(*count + 1), Vec::new);
                    buckets[*count].push(next);
                }
            }
        }
    }
    order.reverse();
    order
}

/// Whether the later neighbours of each vertex are all neighbours of each other.
fn is_perfect(neighbours: &Lists, order: &[u32]) -> bool {
    let mut place = vec![0; order.len()];
    (0..).zip(order).for_each(|(at, &vertex): (u32, _)| place[vertex as usize] = at);
    order.iter().all(|&vertex| {
        let later = || {
            neighbours[vertex].iter().copied().filter(|&other| place[other as usize] > place[vertex as usize])
        };
        later().min_by_key(|&other| place[other as usize]).is_none_or(|next| {
            later().all(|other| other == next || neighbours[next].binary_search(&other).is_ok())
        })
    })
}

fn by_least_degree(neighbours: &Lists, budget: &mut usize) -> Option<Vec<u32>> {
    let mut around: Vec<Option<Set<u32>>> =
        neighbours.iter().map(|list| Some(list.iter().copied().collect())).collect();
    let mut queue: BinaryHeap<_> =
        neighbours.keys().map(|vertex| Reverse((neighbours[vertex].len(), vertex))).collect();
    let mut order = vec![];
    while let Some(Reverse((degree, vertex))) = queue.pop() {
        let Some(others) = around[vertex as usize].take_if(|others| others.len() == degree) else { continue };
        *budget = budget.checked_sub(degree * degree / 4)?;
        order.push(vertex);
        for &other in &others {
            let theirs = around[other as usize].as_mut().expect("no one keeps an eliminated neighbour");
            theirs.remove(&vertex);
            theirs.extend(others.iter().filter(|&&third| third != other));
            queue.push(Reverse((theirs.len(), other)));
        }
    }
    Some(order)
}
