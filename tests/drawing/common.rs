//! Contexts, small framebuffers, and assertions about their pixels.

pub use mullion::{
    glam::{Mat4, Vec2, Vec3, Vec4},
    *,
};
pub use mullion_testkit::assert_pixels;

pub type Rgba = [u8; 4];

pub const RED: Rgba = [255, 0, 0, 255];
pub const GREEN: Rgba = [0, 255, 0, 255];
pub const BLUE: Rgba = [0, 0, 255, 255];
pub const WHITE: Rgba = [255; 4];
pub const BLACK: Rgba = [0, 0, 0, 255];
pub const CLEAR: Rgba = [0; 4];

/// A context on which any GL error fails the call that caused it.
pub fn context() -> Context {
    context_without("")
}

/// Like [`context`], with `names` switched off as well as what `MULLION_DISABLE` says.
pub fn context_without(names: &str) -> Context {
    let mut disabled = winsys::Disabled::from_env();
    disabled.add(names);
    let selection = Renderer::builder().backend(mullion_testkit::backend()).disabled(disabled);
    let context = Context::with_backend(&selection).unwrap();
    context.set_debug("gl-errors");
    context
}

/// A transparent offscreen in pixel coordinates.
pub fn canvas(context: &Context, width: u32, height: u32) -> Offscreen {
    let canvas = Offscreen::new(&Texture::new(context, width, height).unwrap()).unwrap();
    canvas.use_pixel_coordinates();
    canvas
}

/// A framebuffer of each kind that the backend has, black and in pixel coordinates.
pub fn each_kind(context: &Context, width: u32, height: u32, mut test: impl FnMut(&Framebuffer)) {
    let mut run = |name: &str, framebuffer: &Framebuffer| {
        println!("on {name}");
        framebuffer.use_pixel_coordinates();
        framebuffer.clear(Color::BLACK).unwrap();
        test(framebuffer);
    };
    run("an offscreen", &canvas(context, width, height));
    run("a pbuffer", &Pbuffer::new(context, width, height).unwrap());
    // A window on KMS has the size of the screen.
    if context.has_feature(Feature::Onscreen) && context.renderer().backend() != "egl-kms" {
        run("a window", &Onscreen::new(context, width, height).unwrap());
    }
}

pub fn solid(color: Rgba) -> Pipeline {
    Color::from_bytes(color).into()
}

pub fn rect(x: i32, y: i32, width: i32, height: i32) -> Rect {
    Rect::with_size(x as f32, y as f32, width as f32, height as f32)
}

pub fn whole(framebuffer: &Framebuffer) -> Rect {
    rect(0, 0, framebuffer.width() as i32, framebuffer.height() as i32)
}

/// Premultiplied RGBA.
pub fn bitmap(width: u32, height: u32, pixel: impl Fn(u32, u32) -> Rgba) -> Bitmap {
    let pixels = (0..width * height).flat_map(|index| pixel(index % width, index / width));
    Bitmap::from_data(PixelFormat::Rgba8888Pre, width, height, pixels.collect()).unwrap()
}

/// Opaque, and different in every pixel from its neighbours.
pub fn pattern(x: u32, y: u32) -> Rgba {
    [(x * 37 + y * 11) as u8, (x * 5 + y * 53) as u8, (x * y * 7 + x / 256) as u8, 255]
}

/// Red and green above, blue and white below.
pub fn quadrant(right: bool, lower: bool) -> Rgba {
    [[RED, GREEN], [BLUE, WHITE]][usize::from(lower)][usize::from(right)]
}

pub fn quadrants(context: &Context) -> Texture {
    Texture::from_pixels(context, &bitmap(2, 2, |x, y| quadrant(x == 1, y == 1))).unwrap()
}

pub fn one_texel(context: &Context, color: Rgba) -> Texture {
    Texture::from_pixels(context, &bitmap(1, 1, |_, _| color)).unwrap()
}

/// Shows a texture's texels as they are.
pub fn nearest(texture: &Texture) -> Pipeline {
    let mut pipeline = Pipeline::new();
    pipeline.set_layer_texture(0, texture);
    pipeline.set_layer_filters(0, Filter::Nearest, Filter::Nearest);
    pipeline
}

pub fn with_snippet(snippet: Snippet) -> Pipeline {
    let mut pipeline = Pipeline::new();
    pipeline.add_snippet(&snippet).unwrap();
    pipeline
}

pub fn fragment(declarations: &str, post: &str) -> Pipeline {
    with_snippet(Snippet::new(Hook::Fragment).with_declarations(declarations).with_post(post))
}

/// What a pipeline leaves in a pixel that was `background`.
pub fn shade_over(context: &Context, pipeline: &Pipeline, background: Rgba) -> Result<Rgba> {
    let target = canvas(context, 1, 1);
    target.clear(Color::from_bytes(background))?;
    target.draw_rectangle(pipeline, whole(&target))?;
    Ok(pixel(&target, 0, 0))
}

pub fn shade(context: &Context, pipeline: &Pipeline) -> Rgba {
    shade_over(context, pipeline, CLEAR).unwrap_or_else(|error| panic!("{error}"))
}

pub fn pixel(framebuffer: &Framebuffer, x: u32, y: u32) -> Rgba {
    framebuffer.read_bitmap().unwrap().pixel(x, y).unwrap()
}

pub fn unit(color: Rgba) -> Vec4 {
    Vec4::from_array(color.map(f32::from)) / 255.0
}

pub fn bytes(color: Vec4) -> Rgba {
    color.to_array().map(|channel| (channel.clamp(0.0, 1.0) * 255.0).round() as u8)
}

pub fn inside(x: u32, y: u32, [left, top, width, height]: [u32; 4]) -> bool {
    (left..left + width).contains(&x) && (top..top + height).contains(&y)
}

#[track_caller]
pub fn assert_near(got: Rgba, want: Rgba, tolerance: u8) {
    assert_pixels(&bitmap(1, 1, |_, _| got), tolerance, |_, _| want);
}

#[track_caller]
pub fn assert_picture<W: Into<Option<Rgba>>>(
    framebuffer: &Framebuffer,
    want: impl Fn(u32, u32) -> W,
) {
    assert_pixels(framebuffer, 0, want);
}

/// Fails unless `result` is an error whose message has all of `words`.
#[track_caller]
pub fn assert_refused<T>(result: Result<T>, words: &[&str]) {
    let Err(error) = result else { panic!("it succeeded, but should have said {words:?}") };
    let message = error.to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message:?} lacks one of {words:?}");
}

/// Runs `test`, which must pass if the context has `feature`, and else must be refused for it.
#[track_caller]
pub fn needs(context: &Context, feature: Feature, test: impl FnOnce() -> Result<()>) {
    match (test(), context.has_feature(feature)) {
        (Ok(()), true) => {}
        (Err(Error::Unsupported { feature: named, .. }), false) => assert_eq!(named, feature),
        (result, has) => panic!("{feature:?} is {has}, but the result is {result:?}"),
    }
}

/// A small seeded generator (SplitMix64).
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, bound: u32) -> u32 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((mixed ^ mixed >> 31) % u64::from(bound)) as u32
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u32) as usize].clone()
    }
}
