//! What the threads do. Each job checks its result, and panics on any error.

use mullion::{
    Bitmap, Color, Context, Filter, Onscreen, Pbuffer, Pipeline, PixelFormat, Rect, Texture,
    TextureKind,
    gles2::{BufferMask, Graphics3D},
};

/// The manual's example of a worker.
pub fn thumbnail(context: &Context) {
    let image = Bitmap::new(PixelFormat::Rgb888, 128, 128).unwrap();
    let mut pipeline = Pipeline::new();
    let texture = Texture::from_bitmap(context, TextureKind::ANY_SIZE, image).unwrap();
    pipeline.set_layer_texture(0, &texture);
    pipeline.set_layer_filters(0, Filter::LinearMipmapLinear, Filter::Linear);
    let target = Pbuffer::new(context, 16, 16).unwrap();
    target.draw_rectangle(&pipeline, Rect::VIEWPORT).unwrap();
    assert_eq!(target.read_bitmap().unwrap().pixel(8, 8), Some([0, 0, 0, 255]));
}

pub fn new_context() {
    thumbnail(&Context::new().unwrap());
}

fn one_context() {
    let context = Context::new().unwrap();
    loop {
        thumbnail(&context);
    }
}

fn new_graphics() {
    let graphics = Graphics3D::new(16, 16).unwrap();
    let gl = graphics.context();
    gl.clear_color(0.0, 1.0, 0.0, 1.0);
    gl.clear(BufferMask::COLOR);
    assert_eq!(gl.read_bitmap().unwrap().pixel(8, 8), Some([0, 255, 0, 255]));
}

/// Shows a few frames, where there are windows.
fn new_window() {
    let context = Context::new().unwrap();
    if !context.renderer().has_windows() {
        return thumbnail(&context);
    }
    let window = Onscreen::new(&context, 16, 16).unwrap();
    window.show().unwrap();
    for _ in 0..3 {
        window.draw_rectangle(&Color::RED.into(), Rect::VIEWPORT).unwrap();
        window.swap_buffers().unwrap();
        context.dispatch().unwrap();
    }
}

/// Starts threads that work until the process ends.
pub fn keep_busy() {
    for job in [new_context, one_context, new_graphics, new_window] {
        std::thread::spawn(move || {
            loop {
                job();
            }
        });
    }
}
