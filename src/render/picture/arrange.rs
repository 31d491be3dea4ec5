//! Sets the connected parts of a diagram side by side.

use petgraph::unionfind::UnionFind;

use super::geometry::{Point, Rect};
use super::layers::Link;
use super::route::Part;

pub const MARGIN: f64 = 20.0;
const PART_GAP: f64 = 40.0;

/// Lays out each connected part alone, and sets the parts in rows, the tallest first.
pub fn arranged(sizes: &[Point], links: &[Link], gap: Option<f64>) -> Part {
    let gap = gap.unwrap_or(PART_GAP);
    let mut components = UnionFind::new(sizes.len());
    for link in links {
        components.union(link.from, link.to);
    }
    let roots = components.into_labeling();
    let mut parts = vec![];
    for first in (0..sizes.len()).filter(|&node| !roots[..node].contains(&roots[node])) {
        let nodes: Vec<usize> = (first..sizes.len()).filter(|&node| roots[node] == roots[first]).collect();
        let own: Vec<usize> =
            (0..links.len()).filter(|&link| roots[links[link].from] == roots[first]).collect();
        let local = |node: usize| nodes.partition_point(|&other| other < node);
        let local_links: Vec<Link> = own
            .iter()
            .map(|&link| Link { from: local(links[link].from), to: local(links[link].to), ..links[link] })
            .collect();
        parts.push((
            Part::new(&nodes.iter().map(|&node| sizes[node]).collect::<Vec<_>>(), &local_links),
            nodes,
            own,
        ));
    }
    parts.sort_by_key(|(part, ..)| std::cmp::Reverse((part.size.y / 90.0) as usize));
    let area: f64 = parts.iter().map(|(part, ..)| (part.size.x + gap) * (part.size.y + gap)).sum();
    let row_width = (area * 1.8).sqrt().max(860.0);
    let nowhere = Rect { center: Point::zero(), size: Point::zero() };
    let mut whole = Part {
        boxes: vec![nowhere; sizes.len()],
        paths: vec![vec![]; links.len()],
        size: Point::splat(MARGIN),
    };
    let mut at = Point::splat(MARGIN);
    for (mut part, nodes, own) in parts {
        if at.x > MARGIN && at.x + part.size.x > row_width.max(whole.size.x) {
            at = Point::new(MARGIN, whole.size.y + gap);
        }
        part.shift(at);
        whole.size = Point::new(whole.size.x.max(at.x + part.size.x), whole.size.y.max(at.y + part.size.y));
        at.x += part.size.x + gap;
        nodes.into_iter().zip(part.boxes).for_each(|(node, rect)| whole.boxes[node] = rect);
        own.into_iter().zip(part.paths).for_each(|(link, path)| whole.paths[link] = path);
    }
    whole
}
