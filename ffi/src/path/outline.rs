//! The lines of a path, kept within the square that the core takes. "Everywhere" is often written as
//! 1e10, which is outside it. What leaves the square runs along its sides instead, which changes
//! neither a fill nor a stroke inside.

use mullion::glam::Vec2;

const FARTHEST: f32 = 1e9;

#[derive(Clone, Default)]
pub struct Outline {
    pub core: mullion::Path,
    /// Where the figure began and where it has got to, as the program gave them.
    start: Vec2,
    pen: Vec2,
}

impl Outline {
    pub fn pen(&self) -> Vec2 {
        self.pen
    }

    pub fn move_to(&mut self, to: Vec2) {
        (self.start, self.pen) = (to, to);
        self.core.move_to(held(to));
    }

    pub fn line_to(&mut self, to: Vec2) {
        if self.core.is_empty() {
            return self.move_to(to);
        }
        let from = std::mem::replace(&mut self.pen, to);
        if from.abs().max(to.abs()).max_element() > FARTHEST {
            for crossing in crossings(from, to) {
                self.core.line_to(held(crossing));
            }
        }
        self.core.line_to(held(to));
    }

    pub fn close(&mut self) {
        self.line_to(self.start);
    }

    pub fn polyline(&mut self, points: impl IntoIterator<Item = Vec2>) {
        let mut points = points.into_iter();
        points.next().into_iter().for_each(|first| self.move_to(first));
        points.for_each(|point| self.line_to(point));
    }

    pub fn polygon(&mut self, points: impl IntoIterator<Item = Vec2>) {
        let mut points = points.into_iter().peekable();
        if points.peek().is_some() {
            self.polyline(points);
            self.close();
        }
    }
}

/// The nearest point of the square. One that is nowhere stays so.
fn held(point: Vec2) -> Vec2 {
    if point.is_finite() { point.map(|it| it.clamp(-FARTHEST, FARTHEST)) } else { point }
}

/// Where a line meets those that the square's sides lie on, in order.
#[cold]
fn crossings(from: Vec2, to: Vec2) -> impl Iterator<Item = Vec2> {
    let [low, high] = [-FARTHEST, FARTHEST].map(|side| (side - from) / (to - from));
    let mut fractions = [low.x, low.y, high.x, high.y];
    fractions.sort_by(f32::total_cmp);
    let on_the_line = fractions.into_iter().filter(|&it| it > 0.0 && it < 1.0);
    on_the_line.map(move |fraction| from + (to - from) * fraction)
}
