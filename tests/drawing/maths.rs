//! Maths and colour.

use mullion::{
    glam::Quat,
    math::{Euler, MatrixStack},
};

use crate::common::*;

#[track_caller]
fn assert_maps(matrix: Mat4, from: [f32; 3], to: [f32; 3]) {
    let got = matrix.project_point3(from.into());
    assert!(got.abs_diff_eq(to.into(), 1e-5), "{from:?} went to {got}, not {to:?}");
}

#[test]
fn projections_take_their_corners_to_those_of_clip_space() {
    let orthographic = math::orthographic(Rect::new(10.0, 20.0, 110.0, 70.0), 1.0, 5.0);
    assert_maps(orthographic, [10.0, 20.0, -1.0], [-1.0, 1.0, -1.0]);
    assert_maps(orthographic, [110.0, 70.0, -5.0], [1.0, -1.0, 1.0]);
    let frustum = math::frustum(-1.0, 3.0, -2.0, 1.0, 2.0, 8.0);
    assert_maps(frustum, [-1.0, -2.0, -2.0], [-1.0, -1.0, -1.0]);
    assert_maps(frustum, [12.0, 4.0, -8.0], [1.0, 1.0, 1.0]);
    assert_maps(math::perspective(90.0, 2.0, 1.0, 3.0), [6.0, -3.0, -3.0], [1.0, -1.0, 1.0]);
}

#[test]
fn rotations_follow_the_right_hand() {
    assert_eq!(math::rotation(-270.0, Vec3::Z * 5.0).x_axis, Vec4::Y);
    assert_maps(math::rotation(120.0, Vec3::ONE), [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
    assert_eq!(math::rotation(30.0, Vec3::ZERO), Mat4::IDENTITY);
}

#[test]
fn euler_angles_are_heading_then_pitch_then_roll() {
    let euler = Euler::new(40.0, -25.0, 110.0);
    let want = math::rotation(40.0, Vec3::Y)
        * math::rotation(-25.0, Vec3::X)
        * math::rotation(110.0, Vec3::Z);
    assert!(euler.to_matrix().abs_diff_eq(want, 1e-5));
    for back in [Euler::from_matrix(&want), Euler::from_quat(euler.to_quat())] {
        assert!(
            Vec3::new(back.heading, back.pitch, back.roll)
                .abs_diff_eq(Vec3::new(40.0, -25.0, 110.0), 1e-3)
        );
    }
}

#[test]
fn squad_and_pow_turn_by_their_formulas() {
    let turn = |degrees: f32| Quat::from_rotation_z(degrees.to_radians());
    assert!(math::quat_pow(turn(40.0), 2.5).abs_diff_eq(turn(100.0), 1e-5));
    for t in [0.0, 0.25, 0.5, 1.0] {
        // About one axis, each slerp is a mix of angles.
        let (outer, inner) = (10.0 + 90.0 * t, 60.0 + 20.0 * t);
        let want = turn(outer + (inner - outer) * 2.0 * t * (1.0 - t));
        assert!(
            math::squad(turn(60.0), turn(10.0), turn(100.0), turn(80.0), t).abs_diff_eq(want, 1e-4),
            "at {t}"
        );
    }
}

#[test]
fn a_stack_composes_on_the_right_and_its_entries_compare() {
    let mut stack = MatrixStack::new();
    stack.scale(Vec3::splat(2.0));
    stack.rotate_euler(Euler::new(0.0, 0.0, 90.0));
    let before = stack.entry();
    stack.translate(Vec3::X);
    assert_maps(stack.matrix(), [0.0; 3], [0.0, 2.0, 0.0]);
    assert_maps(stack.inverse().unwrap(), [0.0, 2.0, 0.0], [0.0; 3]);
    assert!(before.translation_to(&stack.entry()).unwrap().abs_diff_eq(Vec3::X, 1e-6));
    stack.scale(Vec3::ZERO);
    assert_eq!((before.translation_to(&stack.entry()), stack.inverse()), (None, None));
    assert_refused(stack.pop(), &["none pushed"]);
}

#[test]
fn hsl_goes_both_ways() {
    for (hsl, rgb) in [
        ([0.0, 1.0, 0.5], [255, 0, 0]),
        ([120.0, 1.0, 0.25], [0, 128, 0]),
        ([210.0, 0.5, 0.4], [51, 102, 153]),
        ([330.0, 1.0, 0.8], [255, 153, 204]),
        ([0.0, 0.0, 0.6], [153; 3]),
    ] {
        let color = Color::from_hsl(hsl[0], hsl[1], hsl[2]);
        assert_eq!(color.to_bytes()[..3], rgb);
        assert!(Vec3::from(color.to_hsl()).abs_diff_eq(hsl.into(), 1e-3), "{hsl:?}");
    }
    let glass = Color::new(0.8, 0.4, 0.2, 0.5);
    assert_eq!((glass.premultiplied().red, glass.premultiplied().unpremultiplied()), (0.4, glass));
}
