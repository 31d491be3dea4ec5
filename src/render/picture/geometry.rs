//! Points, boxes and paths, in pixels, with y growing downwards.

pub use layout::core::geometry::Point;

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub center: Point,
    pub size: Point,
}

impl Rect {
    pub fn low(&self) -> Point {
        self.center.sub(self.size.scale(0.5))
    }

    pub fn high(&self) -> Point {
        self.center.add(self.size.scale(0.5))
    }

    pub fn grown(&self, margin: f64) -> Rect {
        Rect { center: self.center, size: self.size.add(Point::splat(2.0 * margin)) }
    }

    /// The middle of each side.
    pub fn diamond(&self) -> [Point; 4] {
        [(0.0, -0.5), (0.5, 0.0), (0.0, 0.5), (-0.5, 0.0)].map(|offset| self.at(offset))
    }

    /// The ends of two crossing strokes, within the inscribed circle.
    pub fn cross(&self) -> [Point; 4] {
        [(-0.35, -0.35), (0.35, 0.35), (-0.35, 0.35), (0.35, -0.35)].map(|offset| self.at(offset))
    }

    fn at(&self, (across, down): (f64, f64)) -> Point {
        self.center.add(Point::new(across * self.size.x, down * self.size.y))
    }

    pub fn is_crossed_by(&self, from: Point, to: Point) -> bool {
        let low = self.low();
        let high = self.high();
        let mut enter = 0f64;
        let mut leave = 1f64;
        for (start, step, low, high) in
            [(from.x, to.x - from.x, low.x, high.x), (from.y, to.y - from.y, low.y, high.y)]
        {
            if step != 0.0 {
                let a = (low - start) / step;
                let b = (high - start) / step;
                (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
            } else if start <= low || start >= high {
                return false;
            }
        }
        enter < leave
    }
}

/// The point at `distance` from `from`, on the way to `to`.
pub fn towards(from: Point, to: Point, distance: f64) -> Point {
    from.add(to.sub(from).scale(distance / from.distance_to(to).max(f64::EPSILON)))
}

/// A rounded bend: the path runs straight to `start`, and from there on a cubic curve to `end`.
pub struct Bend {
    pub start: Point,
    pub controls: [Point; 2],
    pub end: Point,
}

/// The bends of a line through `points`, each rounded as far as `is_clear` allows.
pub fn bends(points: &[Point], is_clear: impl Fn(Point, Point) -> bool) -> Vec<Bend> {
    let bend = |window: &[Point]| {
        let [before, corner, after] = [window[0], window[1], window[2]];
        let ends = |radius: f64| {
            [before, after].map(|end| towards(corner, end, radius.min(corner.distance_to(end) / 2.0)))
        };
        // The curve lies between the corner and this chord.
        let [start, end] =
            [48.0, 24.0, 12.0].map(ends).into_iter().find(|&[a, b]| is_clear(a, b)).unwrap_or(ends(4.0));
        Bend { start, controls: [start, end].map(|end| end.add(corner.sub(end).scale(2.0 / 3.0))), end }
    };
    points.windows(3).map(bend).collect()
}
