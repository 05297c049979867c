//! Paths: both fill rules, strokes, curves, and clips inside clips.

use mullion::{Color, Context, FillRule, Path, Pbuffer, Rect, glam::Vec2};

fn main() -> mullion::Result<()> {
    let context = Context::new()?;
    let target =
        Pbuffer::builder(320, 240).samples(context.limits().samples.min(4)).build(&context)?;
    target.use_pixel_coordinates();
    target.clear(Color::rgb(0.96, 0.94, 0.9))?;
    let ink = Color::rgb(0.15, 0.12, 0.2).into();

    let tip = |n: u8| Vec2::from_angle((144.0 * f32::from(n) - 90.0).to_radians()) * 52.0;
    for (rule, y) in [(FillRule::EvenOdd, 68.0), (FillRule::NonZero, 180.0)] {
        let mut star = Path::new();
        star.set_fill_rule(rule).polygon((0..5).map(|n| Vec2::new(68.0, y) + tip(n)));
        target.fill_path(&Color::rgb(0.98, 0.68, 0.2).into(), &star)?;
        target.stroke_path(&ink, &star)?;
    }

    let mut heart = Path::new();
    heart.move_to([220.0, 85.0]).curve_to([250.0, 20.0], [350.0, 90.0], [220.0, 195.0]);
    heart.curve_to([90.0, 90.0], [190.0, 20.0], [220.0, 85.0]);
    target.stroke_path(
        &ink,
        Path::new().rounded_rectangle(Rect::new(136.5, 16.5, 303.5, 223.5), 18.0),
    )?;
    target.fill_path(&Color::rgb(0.8, 0.15, 0.35).into(), &heart)?;
    target.push_path_clip(&heart)?;
    target.translate(220.0, 120.0, 0.0);
    target.rotate(-30.0, [0.0, 0.0, 1.0]);
    target.push_rectangle_clip(Rect::new(-100.0, -28.0, 100.0, 22.0))?;
    for ring in (1..14u8).rev().map(f32::from) {
        let color = Color::from_hsl(170.0 + 6.0 * ring, 0.7, 0.35 + 0.25 * (ring % 2.0));
        target.fill_path(&color.into(), Path::new().ellipse([0.0; 2], [7.0 * ring; 2]))?;
    }
    target.read_bitmap()?.save("paths.png")
}
