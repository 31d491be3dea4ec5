//! Mends the placement from layout-rs, whose own edges run through nodes.
//!
//! Each layer becomes a band. An edge crosses a band only in its own lane, and moves sideways only
//! between bands, so it meets no node. It is then pulled straight wherever that stays true.

use super::geometry::{Point, Rect};
use super::layers::{Layers, Link};

/// How close a straightened edge may come to a node.
const CLEARANCE: f64 = 9.0;
/// The least space between two bands, and the most.
const BAND_GAP: (f64, f64) = (52.0, 170.0);
/// Edges end this far from a corner of their node, which may be rounded.
const CORNER: f64 = 11.0;
/// The shape of page that a part should suit.
const PAGE: (f64, f64) = (900.0, 700.0);

/// One connected part of a picture, with its top left corner at the origin.
pub struct Part {
    pub boxes: Vec<Rect>,
    /// For each link, the corners of its path.
    pub paths: Vec<Vec<Point>>,
    pub size: Point,
}

impl Part {
    /// Runs down the page, unless it would fit much better across it, or edges must meet the side of a frame.
    pub fn new(sizes: &[Point], links: &[Link]) -> Part {
        let mut layers = Layers::new(sizes.len(), links);
        let down = Part::downwards(&mut layers, sizes, links);
        let turned: Vec<Point> = sizes.iter().map(Point::transpose).collect();
        let across = Part::downwards(&mut layers, &turned, links).transposed();
        let overflow = |part: &Part| (part.size.x / PAGE.0).max(part.size.y / PAGE.1).max(1.0);
        let has_ports = links.iter().any(|link| link.ports != [None; 2]);
        if has_ports || overflow(&across) * 1.2 < overflow(&down) { across } else { down }
    }

    fn downwards(layers: &mut Layers, sizes: &[Point], links: &[Link]) -> Part {
        let centres = layers.place(&sizes.iter().map(|size| size.x).collect::<Vec<_>>());
        let bands = bands(layers, sizes, &centres);
        let middle = |node: usize| f64::midpoint(bands[layers.layer(node)].0, bands[layers.layer(node)].1);
        let boxes: Vec<Rect> = (0..sizes.len())
            .map(|node| Rect { center: Point::new(centres[node], middle(node)), size: sizes[node] })
            .collect();
        let ports = ports(&layers.chains, &boxes, &centres);
        let mut paths = vec![];
        for ((chain, link), [top_port, bottom_port]) in layers.chains.iter().zip(links).zip(ports) {
            let top = chain[0];
            let bottom = chain[chain.len() - 1];
            let fixed =
                |node: usize| Some(boxes[node].center.x + link.ports[usize::from(node != link.from)]?);
            let top_port = fixed(top).unwrap_or(top_port);
            let bottom_port = fixed(bottom).unwrap_or(bottom_port);
            let mut path = vec![
                Point::new(top_port, boxes[top].high().y),
                Point::new(top_port, bands[layers.layer(top)].1),
            ];
            for &slot in &chain[1..chain.len() - 1] {
                let (start, end) = bands[layers.layer(slot)];
                path.extend([Point::new(centres[slot], start), Point::new(centres[slot], end)]);
            }
            path.extend([
                Point::new(bottom_port, bands[layers.layer(bottom)].0),
                Point::new(bottom_port, boxes[bottom].low().y),
            ]);
            let mut path = straightened(&path, &boxes, [top, bottom]);
            if link.from != top {
                path.reverse();
            }
            paths.push(path);
        }
        let mut part = Part { boxes, paths, size: Point::zero() };
        let corners = part.boxes.iter().flat_map(|rect| [rect.low(), rect.high()]);
        let points: Vec<Point> = corners.chain(part.paths.iter().flatten().copied()).collect();
        let bound = |pick: fn(f64, f64) -> f64| {
            points.iter().fold(points[0], |a, b| Point::new(pick(a.x, b.x), pick(a.y, b.y)))
        };
        part.size = bound(f64::max).sub(bound(f64::min));
        part.shift(bound(f64::min).neg());
        part
    }

    pub fn shift(&mut self, by: Point) {
        let centres = self.boxes.iter_mut().map(|rect| &mut rect.center);
        centres.chain(self.paths.iter_mut().flatten()).for_each(|point| *point = point.add(by));
    }

    fn transposed(mut self) -> Part {
        let boxes = self.boxes.iter_mut().flat_map(|rect| [&mut rect.center, &mut rect.size]);
        let points = boxes.chain(self.paths.iter_mut().flatten()).chain([&mut self.size]);
        points.for_each(|point| *point = point.transpose());
        self
    }
}

/// The top and bottom of each layer. Edges that move far sideways get more room to do it in.
fn bands(layers: &Layers, sizes: &[Point], centres: &[f64]) -> Vec<(f64, f64)> {
    let mut heights = vec![0f64; layers.count()];
    let mut sideways = vec![0f64; layers.count()];
    for (node, size) in sizes.iter().enumerate() {
        heights[layers.layer(node)] = heights[layers.layer(node)].max(size.y);
    }
    for step in layers.chains.iter().flat_map(|chain| chain.windows(2)) {
        let layer = layers.layer(step[0]);
        sideways[layer] = sideways[layer].max((centres[step[0]] - centres[step[1]]).abs());
    }
    let mut top = 0.0;
    let band = |(height, sideways): (f64, f64)| {
        let band = (top, top + height + 2.0 * (CLEARANCE + 1.0));
        top += height + ((sideways - 80.0) / 3.2).clamp(BAND_GAP.0, BAND_GAP.1);
        band
    };
    heights.into_iter().zip(sideways).map(band).collect()
}

/// Where each chain leaves its top node and meets its bottom one: apart, and in the order of travel.
fn ports(chains: &[Vec<usize>], boxes: &[Rect], centres: &[f64]) -> Vec<[f64; 2]> {
    let mut ports = vec![[0.0; 2]; chains.len()];
    for side in 0..2 {
        let slot = |chain: usize, steps: usize| {
            chains[chain][if side == 0 { steps } else { chains[chain].len() - 1 - steps }]
        };
        for (node, rect) in boxes.iter().enumerate() {
            let mut meeting: Vec<usize> = (0..chains.len()).filter(|&chain| slot(chain, 0) == node).collect();
            meeting.sort_by(|&a, &b| centres[slot(a, 1)].total_cmp(&centres[slot(b, 1)]));
            // A conflict's own node is a small diamond or circle, and is met at one point.
            let reach = if rect.size.x < 2.0 * CORNER {
                0.0
            } else {
                rect.size.x / 2.0 - CORNER.min(rect.size.x / 4.0)
            };
            let last = meeting.len().saturating_sub(1) as f64;
            let spacing = (2.0 * reach / last.max(1.0)).min(18.0);
            let mut free = -reach;
            for (position, &chain) in meeting.iter().enumerate() {
                let wanted = (centres[slot(chain, 1)] - rect.center.x) / 3.0;
                let offset = wanted.min(reach - spacing * (last - position as f64)).max(free);
                ports[chain][side] = rect.center.x + offset;
                free = offset + spacing;
            }
        }
    }
    ports
}

/// Skips every corner that the path can do without.
fn straightened(path: &[Point], boxes: &[Rect], ends: [usize; 2]) -> Vec<Point> {
    let is_clear = |from: Point, to: Point| {
        // A line that is nearly flat would graze the node at its end, and hide its arrowhead.
        let is_steep = (to.y - from.y).abs() * 4.0 >= (to.x - from.x).abs();
        let mut others = boxes.iter().enumerate().filter(|(node, _)| !ends.contains(node));
        is_steep && !others.any(|(_, rect)| rect.grown(CLEARANCE).is_crossed_by(from, to))
    };
    let mut kept = vec![path[0]];
    let mut at = 0;
    while at + 1 < path.len() {
        at = (at + 2..path.len()).rev().find(|&next| is_clear(path[at], path[next])).unwrap_or(at + 1);
        kept.push(path[at]);
    }
    kept
}
