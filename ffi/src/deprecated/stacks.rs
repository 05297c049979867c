//! What the 1.x calls leave unsaid: the framebuffer that they draw to, and the source they draw with.

use std::{
    cell::{Cell, RefCell},
    mem::ManuallyDrop,
};

use super::{draw::Overrides, enums::CoglBufferTarget};
use crate::{
    abi::{Obj, Ref, Result, Unowned, misuse},
    color::Rgba,
    framebuffer::{Framebuffer, ONSCREEN},
    path::Path,
    pipeline::{Pipeline, layer::cogl_pipeline_set_layer_texture},
    texture::Texture,
};

/// A current object, if there is one, and those to go back to.
///
/// What leaves it is dropped with nothing borrowed, since a destroy callback may come back here.
struct Stack<T> {
    top: RefCell<Option<Ref<T>>>,
    below: RefCell<Vec<Option<Ref<T>>>>,
}

impl<T> Default for Stack<T> {
    fn default() -> Self {
        Self { top: RefCell::new(None), below: RefCell::default() }
    }
}

impl<T> Stack<T> {
    fn top(&self) -> Option<Ref<T>> {
        self.top.borrow().clone()
    }

    fn set(&self, object: &Obj<T>) {
        self.top.replace(Some(object.to_ref()));
    }

    fn save(&self) {
        self.below.borrow_mut().push(self.top());
    }

    fn restore(&self) -> Result<()> {
        let saved = self.below.borrow_mut().pop().ok_or_else(|| misuse("nothing was pushed"))?;
        self.top.replace(saved);
        Ok(())
    }
}

pub struct State {
    framebuffers: Stack<Framebuffer>,
    /// The onscreen that was current last.
    window: RefCell<Option<Ref<Framebuffer>>>,
    sources: Stack<Pipeline>,
    /// The sources that stand for no source, for a colour and for a texture.
    blank: Ref<Pipeline>,
    colored: Ref<Pipeline>,
    textured: Ref<Pipeline>,
    pub overrides: RefCell<Overrides>,
    pub path: RefCell<Option<Ref<Path>>>,
    /// Between `cogl_begin_gl` and `cogl_end_gl`.
    pub in_raw_gl: Cell<bool>,
}

thread_local! {
    /// Never dropped, so that it works in `atexit` handlers.
    pub static STATE: ManuallyDrop<State> = ManuallyDrop::new(State {
        framebuffers: Stack::default(),
        window: RefCell::default(),
        sources: Stack::default(),
        blank: Ref::new(Pipeline::default()),
        colored: Ref::new(Pipeline::default()),
        textured: Ref::new(Pipeline::default()),
        overrides: RefCell::default(),
        path: RefCell::default(),
        in_raw_gl: Cell::new(false),
    });
}

pub fn current_framebuffer() -> Option<Ref<Framebuffer>> {
    STATE.with(|state| state.framebuffers.top())
}

pub fn draw_framebuffer() -> Result<Ref<Framebuffer>> {
    current_framebuffer().ok_or_else(|| misuse("no framebuffer is current: push or set one"))
}

pub fn source() -> Ref<Pipeline> {
    STATE.with(|state| state.sources.top().unwrap_or_else(|| state.blank.clone()))
}

entry!(
    fn cogl_get_draw_framebuffer() -> Option<Unowned<Framebuffer>> {
        current_framebuffer().map(|framebuffer| framebuffer.unowned())
    }

    fn cogl_set_framebuffer(buffer: &Obj<Framebuffer>) {
        STATE.with(|state| {
            state.framebuffers.set(buffer);
            if buffer.is(&ONSCREEN) {
                state.window.replace(Some(buffer.to_ref()));
            }
        });
    }

    fn cogl_push_framebuffer(buffer: &Obj<Framebuffer>) {
        cogl_push_draw_buffer()?;
        cogl_set_framebuffer(buffer)?;
    }

    fn cogl_pop_framebuffer() {
        STATE.with(|state| state.framebuffers.restore())?;
    }

    fn cogl_set_draw_buffer(target: CoglBufferTarget, offscreen: Option<&Obj<Framebuffer>>) {
        let buffer = match target {
            CoglBufferTarget::WINDOW_BUFFER => STATE.with(|state| state.window.borrow().clone()),
            _ => offscreen.map(Obj::to_ref),
        };
        cogl_set_framebuffer(&*buffer.ok_or_else(|| misuse("there is no such framebuffer"))?)?;
    }

    fn cogl_push_draw_buffer() {
        STATE.with(|state| state.framebuffers.save());
    }

    fn cogl_pop_draw_buffer() {
        cogl_pop_framebuffer()?;
    }

    fn cogl_get_source() -> Unowned<Pipeline> {
        source().unowned()
    }

    fn cogl_set_source(material: &Obj<Pipeline>) {
        STATE.with(|state| state.sources.set(material));
    }

    fn cogl_push_source(material: &Obj<Pipeline>) {
        STATE.with(|state| state.sources.save());
        cogl_set_source(material)?;
    }

    fn cogl_pop_source() {
        STATE.with(|state| state.sources.restore())?;
    }

    /// The colour is not premultiplied.
    fn cogl_set_source_color(color: Rgba) {
        let premultiplied = mullion::Color::from_bytes(color.0).premultiplied();
        STATE.with(|state| {
            state.colored.edit().set_color(premultiplied);
            state.sources.set(&state.colored);
        });
    }

    fn cogl_set_source_color4ub(red: u8, green: u8, blue: u8, alpha: u8) {
        cogl_set_source_color(Rgba([red, green, blue, alpha]))?;
    }

    fn cogl_set_source_color4f(red: f32, green: f32, blue: f32, alpha: f32) {
        cogl_set_source_color(Rgba::from_floats([red, green, blue, alpha]))?;
    }

    fn cogl_set_source_texture(texture: &Obj<Texture>) {
        let textured = STATE.with(|state| state.textured.clone());
        cogl_pipeline_set_layer_texture(&textured, 0, Some(texture))?;
        cogl_set_source(&textured)?;
    }
);
