//! The current path, and drawing any path with the source.

use super::{
    draw::with_source,
    stacks::{STATE, draw_framebuffer},
};
use crate::{
    abi::{Array, Obj, Ref, Result, Unowned},
    enums::CoglPathFillRule,
    path::*,
};

fn current() -> Result<Ref<Path>> {
    if let Some(path) = STATE.with(|state| state.path.borrow().clone()) {
        return Ok(path);
    }
    let path = cogl2_path_new()?;
    cogl_set_path(&path)?;
    Ok(path)
}

forward! {
    fn cogl_path_set_fill_rule(rule: CoglPathFillRule) = cogl2_path_set_fill_rule on current();
    fn cogl_path_get_fill_rule() -> CoglPathFillRule = cogl2_path_get_fill_rule on current();
    fn cogl_path_move_to(x: f32, y: f32) = cogl2_path_move_to on current();
    fn cogl_path_rel_move_to(x: f32, y: f32) = cogl2_path_rel_move_to on current();
    fn cogl_path_line_to(x: f32, y: f32) = cogl2_path_line_to on current();
    fn cogl_path_rel_line_to(x: f32, y: f32) = cogl2_path_rel_line_to on current();
    fn cogl_path_arc(x: f32, y: f32, radius_x: f32, radius_y: f32, from: f32, to: f32)
        = cogl2_path_arc on current();
    fn cogl_path_curve_to(x1: f32, y1: f32, x2: f32, y2: f32, x3: f32, y3: f32)
        = cogl2_path_curve_to on current();
    fn cogl_path_rel_curve_to(x1: f32, y1: f32, x2: f32, y2: f32, x3: f32, y3: f32)
        = cogl2_path_rel_curve_to on current();
    fn cogl_path_close() = cogl2_path_close on current();
    fn cogl_path_line(x1: f32, y1: f32, x2: f32, y2: f32) = cogl2_path_line on current();
    fn cogl_path_polyline(coords: Array<f32>, n_points: i32) = cogl2_path_polyline on current();
    fn cogl_path_polygon(coords: Array<f32>, n_points: i32) = cogl2_path_polygon on current();
    fn cogl_path_rectangle(x1: f32, y1: f32, x2: f32, y2: f32) = cogl2_path_rectangle on current();
    fn cogl_path_ellipse(x: f32, y: f32, radius_x: f32, radius_y: f32)
        = cogl2_path_ellipse on current();
    fn cogl_path_round_rectangle(x1: f32, y1: f32, x2: f32, y2: f32, radius: f32, arc_step: f32)
        = cogl2_path_round_rectangle on current();
    fn cogl_path_fill_preserve() = cogl2_path_fill on current();
    fn cogl_path_stroke_preserve() = cogl2_path_stroke on current();
    fn cogl_clip_push_from_path_preserve() = cogl2_clip_push_from_path on current();
    fn cogl2_clip_push_from_path(path: &Obj<Path>)
        = cogl_framebuffer_push_path_clip on draw_framebuffer();
}

macro_rules! consuming {
    ($($name:ident = $preserving:ident),*) => {
        entry!($(fn $name() { $preserving().and(cogl_path_new())? })*);
    };
}

consuming! {
    cogl_path_fill = cogl_path_fill_preserve,
    cogl_path_stroke = cogl_path_stroke_preserve,
    cogl_clip_push_from_path = cogl_clip_push_from_path_preserve
}

entry!(
    fn cogl_path_new() {
        cogl_set_path(&*cogl2_path_new()?)?;
    }

    fn cogl_get_path() -> Unowned<Path> {
        current()?.unowned()
    }

    fn cogl_set_path(path: &Obj<Path>) {
        STATE.with(|state| state.path.replace(Some(path.to_ref())));
    }

    fn cogl2_path_fill(path: &Obj<Path>) {
        with_source(|target, source| target.fill_path(source, &path.core()))?;
    }

    fn cogl2_path_stroke(path: &Obj<Path>) {
        with_source(|target, source| target.stroke_path(source, &path.core()))?;
    }
);
