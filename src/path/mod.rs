//! Paths: outlines of lines and curves, to fill, stroke and clip with.

mod band;
mod dashes;
mod flatten;
mod geometry;
mod sides;
mod stroke;
mod tangents;
mod tessellate;
mod widen;

use std::{cell::RefCell, rc::Rc};

pub(crate) use geometry::{Geometry, Style};
use glam::Vec2;
use lyon_path::geom::{Angle, Arc};
pub use stroke::{Cap, Join, Stroke};
pub(crate) use widen::Finish;

use crate::{limits, math::Rect};

/// Which points are inside a path that crosses or encloses itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[doc(alias = "CoglPathFillRule")]
pub enum FillRule {
    /// Those that the outline goes round an odd number of times.
    #[default]
    EvenOdd,
    /// Those that it goes round at all, counting the two directions against each other.
    NonZero,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Segment {
    Move(Vec2),
    Line(Vec2),
    /// A line back to the start of the figure.
    Close(Vec2),
    Cubic([Vec2; 3]),
}

impl Segment {
    /// Any control points, and then its end.
    fn points(&self) -> &[Vec2] {
        match self {
            Self::Move(point) | Self::Line(point) | Self::Close(point) => {
                std::slice::from_ref(point)
            }
            Self::Cubic(points) => points,
        }
    }
}

#[derive(Clone, Debug, Default)]
struct Outline {
    segments: Vec<Segment>,
    /// Counts on past the limit, where `segments` stops.
    added: usize,
    start: Vec2,
    pen: Vec2,
    fill_rule: FillRule,
    geometry: RefCell<geometry::Kept>,
}

/// An outline in the plane. Cloning is cheap, and a clone changes on its own.
///
/// Curves stay smooth at any scale, and the triangles are kept until the path changes. A path past
/// [`limits::PATH_SEGMENTS`], or with a coordinate that is not finite, fails when it is drawn.
///
/// ```
/// use mullion::{Color, Context, Path, Pbuffer};
///
/// let mut ring = Path::new();
/// ring.ellipse([0.0, 0.0], [1.0, 1.0]).ellipse([0.0, 0.0], [0.5, 0.5]);
/// let target = Pbuffer::new(&Context::new()?, 16, 16)?;
/// target.fill_path(&Color::RED.into(), &ring)?;
/// let picture = target.read_bitmap()?;
/// assert_eq!((picture.pixel(8, 1), picture.pixel(8, 8)), (Some([255, 0, 0, 255]), Some([0; 4])));
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[doc(alias("CoglPath", "cogl_path_copy"))]
pub struct Path(Rc<Outline>);

impl Path {
    /// An empty path, with the pen at the origin.
    #[doc(alias = "cogl_path_new")]
    pub fn new() -> Self {
        Self::default()
    }

    fn edit(&mut self) -> &mut Outline {
        let outline = Rc::make_mut(&mut self.0);
        *outline.geometry.get_mut() = Default::default();
        outline
    }

    fn add(&mut self, segment: Segment) -> &mut Self {
        let outline = self.edit();
        outline.pen = match segment {
            Segment::Move(to) | Segment::Line(to) | Segment::Close(to) => to,
            Segment::Cubic([_, _, to]) => to,
        };
        if let Segment::Move(to) = segment {
            outline.start = to;
        }
        outline.added += 1;
        if outline.added <= limits::PATH_SEGMENTS {
            outline.segments.push(segment);
        }
        self
    }

    /// Whether nothing has been added.
    pub fn is_empty(&self) -> bool {
        self.0.added == 0
    }

    /// Where the last segment ended. Add an offset to it for a relative move, line or curve.
    #[doc(alias("cogl_path_rel_move_to", "cogl_path_rel_line_to", "cogl_path_rel_curve_to"))]
    pub fn pen(&self) -> Vec2 {
        self.0.pen
    }

    /// Which points are inside.
    #[doc(alias = "cogl_path_get_fill_rule")]
    pub fn fill_rule(&self) -> FillRule {
        self.0.fill_rule
    }

    /// Sets which points are inside.
    #[doc(alias = "cogl_path_set_fill_rule")]
    pub fn set_fill_rule(&mut self, rule: FillRule) -> &mut Self {
        self.edit().fill_rule = rule;
        self
    }

    /// Starts a new figure.
    #[doc(alias = "cogl_path_move_to")]
    pub fn move_to(&mut self, to: impl Into<Vec2>) -> &mut Self {
        self.add(Segment::Move(to.into()))
    }

    /// Adds a line from the pen. In an empty path it only moves the pen.
    #[doc(alias = "cogl_path_line_to")]
    pub fn line_to(&mut self, to: impl Into<Vec2>) -> &mut Self {
        if self.is_empty() { self.move_to(to) } else { self.add(Segment::Line(to.into())) }
    }

    /// Adds a cubic Bézier curve from the pen.
    #[doc(alias = "cogl_path_curve_to")]
    pub fn curve_to(
        &mut self,
        first_control: impl Into<Vec2>,
        second_control: impl Into<Vec2>,
        to: impl Into<Vec2>,
    ) -> &mut Self {
        if self.is_empty() {
            self.move_to(Vec2::ZERO);
        }
        self.add(Segment::Cubic([first_control.into(), second_control.into(), to.into()]))
    }

    /// Adds a line back to the start of the figure. If that ends it, a [`Stroke`] has a join there.
    #[doc(alias = "cogl_path_close")]
    pub fn close(&mut self) -> &mut Self {
        let start = self.0.start;
        if self.is_empty() { self.move_to(start) } else { self.add(Segment::Close(start)) }
    }

    /// Adds a line to the start of an arc of an ellipse, then at most one turn of the arc. Angles
    /// are in degrees, from the x axis towards the y axis.
    #[doc(alias = "cogl_path_arc")]
    pub fn arc(
        &mut self,
        centre: impl Into<Vec2>,
        radii: impl Into<Vec2>,
        from: f32,
        to: f32,
    ) -> &mut Self {
        let arc = Arc {
            center: centre.into().to_array().into(),
            radii: radii.into().to_array().into(),
            start_angle: Angle::degrees(from),
            sweep_angle: Angle::degrees((to - from).clamp(-360.0, 360.0)),
            x_rotation: Angle::zero(),
        };
        if !(to - from).is_finite() {
            return self.line_to(Vec2::NAN);
        }
        self.line_to(arc.from().to_array());
        arc.for_each_cubic_bezier(&mut |curve| {
            self.curve_to(curve.ctrl1.to_array(), curve.ctrl2.to_array(), curve.to.to_array());
        });
        self
    }

    /// Adds an open figure through `points`.
    #[doc(alias("cogl_path_polyline", "cogl_path_line"))]
    pub fn polyline(&mut self, points: impl IntoIterator<Item = impl Into<Vec2>>) -> &mut Self {
        for (position, point) in points.into_iter().map(Into::into).enumerate() {
            self.add(if position == 0 { Segment::Move(point) } else { Segment::Line(point) });
        }
        self
    }

    /// Adds a closed figure through `points`.
    #[doc(alias = "cogl_path_polygon")]
    pub fn polygon(&mut self, points: impl IntoIterator<Item = impl Into<Vec2>>) -> &mut Self {
        let before = self.0.added;
        if self.polyline(points).0.added > before { self.close() } else { self }
    }

    /// Adds a rectangle, going from the first corner along x.
    #[doc(alias = "cogl_path_rectangle")]
    pub fn rectangle(&mut self, Rect { x1, y1, x2, y2 }: Rect) -> &mut Self {
        self.polygon([[x1, y1], [x2, y1], [x2, y2], [x1, y2]])
    }

    /// Adds an ellipse.
    #[doc(alias = "cogl_path_ellipse")]
    pub fn ellipse(&mut self, centre: impl Into<Vec2>, radii: impl Into<Vec2>) -> &mut Self {
        let (centre, radii) = (centre.into(), radii.into());
        self.move_to(centre + radii * Vec2::X).arc(centre, radii, 0.0, 360.0).close()
    }

    /// Adds a rectangle with round corners, whose radius is at most half the shorter side.
    #[doc(alias = "cogl_path_round_rectangle")]
    pub fn rounded_rectangle(&mut self, rect: Rect, radius: f32) -> &mut Self {
        let (a, b) = (Vec2::new(rect.x1, rect.y1), Vec2::new(rect.x2, rect.y2));
        let radii = Vec2::splat(radius.min((b - a).abs().min_element() / 2.0).max(0.0));
        let (low, high) = (a.min(b) + radii, a.max(b) - radii);
        self.move_to(low - radii * Vec2::X)
            .arc(low, radii, 180.0, 270.0)
            .arc([high.x, low.y], radii, 270.0, 360.0)
            .arc(high, radii, 0.0, 90.0)
            .arc([low.x, high.y], radii, 90.0, 180.0)
            .close()
    }
}
