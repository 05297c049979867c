//! `CoglPath`. The core's curves are smooth at any scale, while Cogl's are polygons whose corners
//! programs can see. So curves are flattened here, to the same corners.

mod outline;

use std::cell::{self, RefCell, RefMut};

use mullion::{
    glam::{Vec2, vec2},
    limits,
};
use outline::Outline;

use crate::{
    abi::{Array, GType, Obj, Ref, Result, gtype, length, misuse},
    enums::CoglPathFillRule,
    framebuffer::{Framebuffer, degenerate},
    pipeline::Pipeline,
};

/// The degrees from one corner of an arc to the next.
const ARC_STEP: f32 = 10.0;

#[derive(Clone, Default)]
pub struct Path(RefCell<Outline>);

object!(Path as CoglPath, cogl_is_path, cogl_path_get_gtype);

impl Path {
    pub fn core(&self) -> cell::Ref<'_, mullion::Path> {
        cell::Ref::map(self.0.borrow(), |outline| &outline.core)
    }

    fn edit(&self) -> RefMut<'_, Outline> {
        self.0.borrow_mut()
    }

    fn pen_plus(&self, x: f32, y: f32) -> Vec2 {
        self.0.borrow().pen() + vec2(x, y)
    }
}

/// The corners of an arc: one at each `step` degrees from `from`, and one at `to`.
fn arc(
    centre: Vec2,
    radii: Vec2,
    [from, to]: [f32; 2],
    step: f32,
) -> Result<impl Iterator<Item = Vec2>> {
    let steps = ((to - from) / step).abs().ceil();
    if steps.is_nan() || steps > limits::PATH_SEGMENTS as f32 {
        return Err(misuse(format!("an arc cannot go from {from} to {to} in steps of {step}")));
    }
    let step = step.copysign(to - from);
    let angles = (0..steps as u32).map(move |index| from + index as f32 * step).chain([to]);
    Ok(angles.map(move |angle| centre + Vec2::from_angle(angle.to_radians()) * radii))
}

/// Halves a cubic Bézier curve until each part is within about a third of a unit of its chord.
fn flatten(path: &mut Outline, [a, b, c, d]: [Vec2; 4], halvings_left: u32) {
    let bulge = (3.0 * b - 2.0 * a - d).abs().max((3.0 * c - 2.0 * d - a).abs());
    if halvings_left > 0 && bulge.element_sum() > 1.0 {
        let (ab, bc, cd) = (a.midpoint(b), b.midpoint(c), c.midpoint(d));
        let (abc, bcd) = (ab.midpoint(bc), bc.midpoint(cd));
        let middle = abc.midpoint(bcd);
        flatten(path, [a, ab, abc, middle], halvings_left - 1);
        flatten(path, [middle, bcd, cd, d], halvings_left - 1);
    } else {
        path.line_to(d);
    }
}

fn curve(path: &Path, [b, c, d]: [Vec2; 3]) {
    let mut outline = path.edit();
    let a = outline.pen();
    if outline.core.is_empty() {
        outline.move_to(a);
    }
    flatten(&mut outline, [a, b, c, d], 15);
}

fn points<'a>(coords: &Array<f32>, number: i32) -> Result<impl Iterator<Item = Vec2> + use<'a>> {
    Ok(coords.take_as::<[f32; 2]>(length(number) as usize)?.iter().map(|&[x, y]| vec2(x, y)))
}

entry!(
    fn cogl_path_fill_rule_get_type() -> GType {
        once!(gtype::register_enum::<CoglPathFillRule>())
    }

    fn cogl2_path_new() -> Ref<Path> {
        Ref::new(Path::default())
    }

    fn cogl_path_copy(path: &Obj<Path>) -> Ref<Path> {
        Ref::new(Path::clone(path))
    }

    fn cogl2_path_set_fill_rule(path: &Obj<Path>, fill_rule: CoglPathFillRule) {
        path.edit().core.set_fill_rule(fill_rule.get()?);
    }

    fn cogl2_path_get_fill_rule(path: &Obj<Path>) -> CoglPathFillRule {
        path.core().fill_rule().into()
    }

    fn cogl2_path_move_to(path: &Obj<Path>, x: f32, y: f32) {
        path.edit().move_to(vec2(x, y));
    }

    fn cogl2_path_rel_move_to(path: &Obj<Path>, x: f32, y: f32) {
        let to = path.pen_plus(x, y);
        path.edit().move_to(to);
    }

    fn cogl2_path_line_to(path: &Obj<Path>, x: f32, y: f32) {
        path.edit().line_to(vec2(x, y));
    }

    fn cogl2_path_rel_line_to(path: &Obj<Path>, x: f32, y: f32) {
        let to = path.pen_plus(x, y);
        path.edit().line_to(to);
    }

    fn cogl2_path_curve_to(path: &Obj<Path>, x1: f32, y1: f32, x2: f32, y2: f32, x3: f32, y3: f32) {
        curve(path, [[x1, y1], [x2, y2], [x3, y3]].map(Vec2::from));
    }

    fn cogl2_path_rel_curve_to(
        path: &Obj<Path>,
        x1: f32,
        y1: f32,
        x2: f32,
        y2: f32,
        x3: f32,
        y3: f32,
    ) {
        curve(path, [[x1, y1], [x2, y2], [x3, y3]].map(|[x, y]| path.pen_plus(x, y)));
    }

    fn cogl2_path_arc(
        path: &Obj<Path>,
        center_x: f32,
        center_y: f32,
        radius_x: f32,
        radius_y: f32,
        angle_1: f32,
        angle_2: f32,
    ) {
        let (centre, radii) = (vec2(center_x, center_y), vec2(radius_x, radius_y));
        for corner in arc(centre, radii, [angle_1, angle_2], ARC_STEP)? {
            path.edit().line_to(corner);
        }
    }

    fn cogl2_path_close(path: &Obj<Path>) {
        path.edit().close();
    }

    fn cogl2_path_line(path: &Obj<Path>, x1: f32, y1: f32, x2: f32, y2: f32) {
        path.edit().polyline([vec2(x1, y1), vec2(x2, y2)]);
    }

    fn cogl2_path_polyline(path: &Obj<Path>, coords: Array<f32>, num_points: i32) {
        path.edit().polyline(points(&coords, num_points)?);
    }

    fn cogl2_path_polygon(path: &Obj<Path>, coords: Array<f32>, num_points: i32) {
        path.edit().polygon(points(&coords, num_points)?);
    }

    fn cogl2_path_rectangle(path: &Obj<Path>, x1: f32, y1: f32, x2: f32, y2: f32) {
        path.edit().polygon([vec2(x1, y1), vec2(x2, y1), vec2(x2, y2), vec2(x1, y2)]);
    }

    fn cogl2_path_ellipse(
        path: &Obj<Path>,
        center_x: f32,
        center_y: f32,
        radius_x: f32,
        radius_y: f32,
    ) {
        let (centre, radii) = (vec2(center_x, center_y), vec2(radius_x, radius_y));
        path.edit().polygon(arc(centre, radii, [0.0, 360.0], ARC_STEP)?);
    }

    fn cogl2_path_round_rectangle(
        path: &Obj<Path>,
        x1: f32,
        y1: f32,
        x2: f32,
        y2: f32,
        radius: f32,
        arc_step: f32,
    ) {
        let (left, top, right, bottom) = (x1 + radius, y1 + radius, x2 - radius, y2 - radius);
        if arc_step == 0.0 {
            // With no arcs, the four sides meet.
            return cogl2_path_rectangle(path, x1, top, right - radius, bottom);
        }
        let quarters =
            [(left, top, 180.0), (right, top, -90.0), (right, bottom, 0.0), (left, bottom, 90.0)];
        let mut corners = Vec::new();
        for (x, y, from) in quarters {
            corners.extend(arc(vec2(x, y), Vec2::splat(radius), [from, from + 90.0], arc_step)?);
        }
        path.edit().polygon(corners);
    }

    fn cogl_framebuffer_fill_path(
        framebuffer: &Obj<Framebuffer>,
        pipeline: &Obj<Pipeline>,
        path: &Obj<Path>,
    ) {
        framebuffer.draw(pipeline, |core, state| core.fill_path(state, &path.core()))?;
    }

    fn cogl_framebuffer_stroke_path(
        framebuffer: &Obj<Framebuffer>,
        pipeline: &Obj<Pipeline>,
        path: &Obj<Path>,
    ) {
        framebuffer.draw(pipeline, |core, state| core.stroke_path(state, &path.core()))?;
    }

    fn cogl_framebuffer_push_path_clip(framebuffer: &Obj<Framebuffer>, path: &Obj<Path>) {
        let path = path.core().clone();
        framebuffer.change(move |core| degenerate::clipped(core, core.push_path_clip(&path)))?;
    }
);
