//! Lays a diagram out with each cluster as one box, and then fills those boxes.

use super::arrange::{MARGIN, arranged};
use super::diagram::Frame;
use super::geometry::{Point, Rect};
use super::layers::Link;
use super::route::Part;

/// The space around the facts of a frame, and between them.
pub const PADDING: f64 = 16.0;
const GAP: f64 = 10.0;

/// The facts of one frame, with its top left corner at the origin.
fn filled(frame: &Frame, title: Point, sizes: &[Point], links: &[Link]) -> Part {
    let local = |node: usize| frame.nodes.iter().position(|&member| member == node);
    let sizes: Vec<Point> = frame.nodes.iter().map(|&node| sizes[node]).collect();
    let widest = sizes.iter().map(|size| size.x).fold(0.0, f64::max);
    let mut part = if links.iter().any(|link| local(link.from).is_some() != local(link.to).is_some()) {
        // One column, so that an edge from either side reaches each fact.
        let width = widest.max(title.x);
        let mut part = Part { boxes: vec![], paths: vec![], size: Point::new(width, -GAP) };
        for size in sizes {
            part.boxes.push(Rect {
                center: Point::new(width / 2.0, part.size.y + GAP + size.y / 2.0),
                size: Point::new(width, size.y),
            });
            part.size.y += GAP + size.y;
        }
        part
    } else {
        let inner: Vec<Link> = links
            .iter()
            .filter_map(|link| Some(Link { from: local(link.from)?, to: local(link.to)?, ..*link }))
            .collect();
        let even: Vec<Point> = sizes.iter().map(|size| Point::new(widest, size.y)).collect();
        let mut part = arranged(&even, &inner, Some(if inner.is_empty() { GAP } else { 2.0 * GAP }));
        part.shift(Point::splat(-MARGIN));
        Part { size: part.size.sub(Point::splat(MARGIN)), ..part }
    };
    part.shift(Point::new(PADDING, PADDING + title.y));
    Part {
        size: Point::new(part.size.x.max(title.x), part.size.y + title.y).add(Point::splat(2.0 * PADDING)),
        ..part
    }
}

/// The nodes and links in their places, and the box of each frame. `titles` are the sizes of the frames' titles.
pub fn placed(frames: &[Frame], titles: &[Point], sizes: &[Point], links: &[Link]) -> (Part, Vec<Rect>) {
    let mut insides: Vec<Part> =
        frames.iter().zip(titles).map(|(frame, &title)| filled(frame, title, sizes, links)).collect();
    let seat = |node: usize| {
        frames.iter().enumerate().find_map(|(number, frame)| {
            Some((number, frame.nodes.iter().position(|&member| member == node)?))
        })
    };
    let free: Vec<usize> = (0..sizes.len()).filter(|&node| seat(node).is_none()).collect();
    let unit = |node: usize| {
        seat(node)
            .map_or_else(|| frames.len() + free.partition_point(|&other| other < node), |(frame, _)| frame)
    };
    let is_outer = |link: &Link| unit(link.from) != unit(link.to);
    let port = |node: usize, number: usize| {
        let (frame, position) = seat(node)?;
        let own = insides[frame].boxes[position];
        let meets = |link: &&Link| link.from == node || link.to == node;
        let share = (links[..=number].iter().filter(meets).count() as f64)
            / (links.iter().filter(meets).count() + 1) as f64;
        Some(own.low().y + share * own.size.y - insides[frame].size.y / 2.0)
    };
    let outer_link = |(number, link): (usize, &Link)| Link {
        from: unit(link.from),
        to: unit(link.to),
        ports: [port(link.from, number), port(link.to, number)],
        ..*link
    };
    let outer_links: Vec<Link> =
        links.iter().enumerate().filter(|(_, link)| is_outer(link)).map(outer_link).collect();
    let unit_sizes: Vec<Point> =
        insides.iter().map(|inside| inside.size).chain(free.iter().map(|&node| sizes[node])).collect();
    let outer = arranged(&unit_sizes, &outer_links, None);
    insides.iter_mut().zip(&outer.boxes).for_each(|(inside, frame)| inside.shift(frame.low()));
    let boxes: Vec<Rect> = (0..sizes.len())
        .map(|node| {
            seat(node)
                .map_or_else(|| outer.boxes[unit(node)], |(frame, position)| insides[frame].boxes[position])
        })
        .collect();
    let inwards = |node: usize, at: Point| {
        seat(node).map(|_| Point::new(at.x.clamp(boxes[node].low().x, boxes[node].high().x), at.y))
    };
    let mut outer_paths = outer.paths.into_iter();
    let path = |link: &Link| match is_outer(link) {
        true => {
            let path = outer_paths.next().expect("each outer link has one");
            let last = inwards(link.to, path[path.len() - 1]);
            inwards(link.from, path[0]).into_iter().chain(path).chain(last).collect()
        }
        false => insides[unit(link.from)].paths.remove(0),
    };
    let paths = links.iter().map(path).collect();
    (Part { boxes, paths, size: outer.size }, outer.boxes[..frames.len()].to_vec())
}
