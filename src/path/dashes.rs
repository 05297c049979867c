//! Cutting polylines into dashes.

use glam::Vec2;

use super::flatten::Figures;
use crate::{
    error::{Result, at_most},
    limits,
};

/// `lengths` are not all 0. A dot is `least` long, which gives its caps a direction.
pub(super) fn cut(figures: &Figures, lengths: &[f32], offset: f32, least: f32) -> Result<Figures> {
    // An odd number of lengths takes two rounds to come back to a dash.
    let pattern = lengths.iter().cycle().take(lengths.len() << (lengths.len() % 2));
    let pattern: Vec<_> = pattern.map(|it| f64::from(*it)).collect();
    let (period, mut dashed) = (pattern.iter().sum::<f64>(), Figures::default());
    let mut count = 0.0;
    for (points, is_closed) in figures.iter() {
        let line = Line::new(points);
        count += (line.length() / period + 1.0) * pattern.len() as f64 / 2.0;
        at_most("the number of dashes", count as u64, limits::PATH_SEGMENTS)?;
        let mut spans = spans(&pattern, -f64::from(offset).rem_euclid(period), line.length());
        // A dash that runs through the start of a closed figure is one, with a join there.
        let wraps = is_closed
            && spans.first().is_some_and(|first| first[0] == 0.0 && first[1] > 0.0)
            && spans.last().is_some_and(|last| last[1] == line.length());
        let tail = (wraps && spans.len() > 1).then(|| spans.pop()).flatten();
        dashed.points.extend(tail.into_iter().flat_map(|span| line.between(span)));
        for &[start, end] in &spans {
            let end = if end > start { end } else { start + f64::from(least) };
            dashed.points.extend(line.between([start, end]));
            dashed.end_figure(wraps && end - start == line.length());
        }
    }
    Ok(dashed)
}

/// The dashes of a pattern that starts `at` or before 0, as far as they lie between 0 and `length`.
fn spans(pattern: &[f64], mut at: f64, length: f64) -> Vec<[f64; 2]> {
    let mut spans = Vec::<[f64; 2]>::new();
    for [dash, gap] in pattern.as_chunks().0.iter().cycle() {
        if at > length || at == length && *dash > 0.0 && length > 0.0 {
            break;
        }
        let end = (at + dash).min(length);
        match spans.last_mut() {
            Some(last) if last[1] == at => last[1] = end,
            _ if at + dash > 0.0 || at == 0.0 => spans.push([at.max(0.0), end]),
            _ => {}
        }
        at = at + dash + gap;
    }
    spans
}

/// A polyline, and how far along it each point is.
struct Line<'a> {
    points: &'a [Vec2],
    distances: Vec<f64>,
}

impl<'a> Line<'a> {
    fn new(points: &'a [Vec2]) -> Self {
        let mut distances = vec![0.0];
        distances.extend(points.array_windows().scan(0.0, |far, [from, to]| {
            *far += f64::from(from.distance(*to));
            Some(*far)
        }));
        Self { points, distances }
    }

    fn length(&self) -> f64 {
        self.distances[self.points.len() - 1]
    }

    /// The point that far along, and the number of the next.
    fn at(&self, distance: f64) -> (Vec2, usize) {
        let next =
            self.distances.partition_point(|it| *it <= distance).clamp(1, self.points.len() - 1);
        let (start, end) = (self.distances[next - 1], self.distances[next]);
        let share = if end > start { (distance - start) / (end - start) } else { 0.0 };
        (self.points[next - 1].lerp(self.points[next], share as f32), next)
    }

    fn between(&self, span: [f64; 2]) -> impl Iterator<Item = Vec2> {
        let [(first, from), (last, to)] = span.map(|distance| self.at(distance));
        [first].into_iter().chain(self.points[from..to].iter().copied()).chain([last])
    }
}
