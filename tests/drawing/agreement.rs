//! Every kind of target covers the same pixels, even where GL leaves the choice to the driver.

use mullion::vertex::P2;

use crate::common::*;

const SIDE: u32 = 10;

type Shape = fn(&Framebuffer, &Pipeline) -> Result<()>;

/// Their edges pass exactly through the centres of pixels, or between them.
const TIES: [Shape; 4] = [
    |to, pen| to.stroke_path(pen, Path::new().rectangle(Rect::new(2.0, 2.0, 8.0, 5.0))),
    |to, pen| to.draw_rectangle(pen, Rect::new(2.5, 2.5, 7.5, 5.5)),
    |to, pen| {
        let points = [[2.0, 2.0], [5.5, 6.0]].map(P2::new);
        to.draw_primitive(pen, &Primitive::from_vertices(to.context(), Mode::Points, &points)?)
    },
    |to, pen| {
        to.push_path_clip(Path::new().polygon([[1.0, 2.5], [9.0, 2.5], [4.0, 8.0]]))?;
        to.draw_rectangle(pen, whole(to)).and(to.pop_clip())
    },
];

fn picture(target: &Framebuffer, shape: Shape) -> Bitmap {
    let mut pen = solid(WHITE);
    pen.set_point_size(1.0);
    target.use_pixel_coordinates();
    target.clear(Color::BLACK).unwrap();
    shape(target, &pen).unwrap();
    target.read_bitmap().unwrap()
}

fn has_extension(context: &Context, end: &str) -> bool {
    context.extensions().any(|name| name.ends_with(end))
}

#[test]
fn ties_fall_the_same_way_on_every_kind_of_target() {
    let context = context();
    for shape in TIES {
        let want = picture(&canvas(&context, SIDE, SIDE), shape);
        let lit = |x, y| want.pixel(x, y) == Some(WHITE);
        assert!((0..SIDE * SIDE).any(|n| lit(n % SIDE, n / SIDE)));
        // Without the extension, a pixel may be a row off.
        let is_settled = |x, y: u32| {
            let is_inner = lit(x, y.saturating_sub(1)) == lit(x, y) && lit(x, y + 1) == lit(x, y);
            is_inner || has_extension(&context, "_clip_control")
        };
        each_kind(&context, SIDE, SIDE, |target| {
            assert_pixels(&picture(target, shape), 0, |x, y| {
                want.pixel(x, y).filter(|_| is_settled(x, y))
            });
        });
    }
}

#[test]
fn multisampled_edges_have_the_same_shades_on_a_pbuffer_and_an_offscreen() {
    let context = context();
    needs(&context, Feature::OffscreenMultisample, || {
        let slanted: Shape =
            |to, pen| to.fill_path(pen, Path::new().polygon([[1.2, 1.1], [8.7, 3.3], [3.1, 8.6]]));
        let offscreen =
            Offscreen::builder(&Texture::new(&context, SIDE, SIDE)?).samples(4).build()?;
        let pbuffer = Pbuffer::builder(4, 4).samples(4).build(&context)?;
        pbuffer.resize(SIDE, SIDE)?;
        // ANGLE keeps its own pbuffers bottom row first, which mirrors the pattern of samples.
        let agrees = match pbuffer.is_native() {
            true => !context.identity().renderer.starts_with("ANGLE"),
            false => has_extension(&context, "_framebuffer_flip_y"),
        };
        let want = picture(&offscreen, slanted);
        let tolerance = if agrees { 1 } else { 128 };
        assert_pixels(&picture(&pbuffer, slanted), tolerance, |x, y| want.pixel(x, y));
        Ok(())
    });
}

#[test]
fn fragment_coordinates_count_down_an_offscreen_and_up_the_others() {
    let context = context();
    let pipeline = fragment("", "cogl_color_out.r = floor(gl_FragCoord.y) / 255.0;");
    for samples in [0, context.limits().samples.min(4)] {
        let texture = Texture::new(&context, 1, 3).unwrap();
        let offscreen = Offscreen::builder(&texture).samples(samples).build().unwrap();
        let pbuffer = Pbuffer::builder(1, 3).samples(samples).build(&context).unwrap();
        for (target, rows) in [(&*offscreen, [0, 1, 2]), (&*pbuffer, [2, 1, 0])] {
            target.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
            assert_picture(target, |_, y| [rows[y as usize], 255, 255, 255]);
        }
    }
}
