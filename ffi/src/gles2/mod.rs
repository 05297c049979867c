//! `CoglGLES2Context`: plain OpenGL ES 2.0 calls that draw on Cogl's framebuffers.

mod vtable;

use std::{cell::RefCell, mem::ManuallyDrop};

use mullion::{Blend, Offscreen, Rect, TextureKind, glam::Mat4, gles2::RawContext};

use self::vtable::{Binding, Driver, Vtable};
use crate::{
    abi::{Domain, Failure, Obj, Out, Ref, Result, misuse},
    context::Context,
    enums::{CoglGLES2ContextError, CoglPixelFormat},
    framebuffer::Framebuffer,
    texture::{Texture, cogl_texture_get_gl_texture, kinds},
};

pub struct Gles2Context {
    raw: RefCell<RawContext>,
    vtable: Vtable,
    driver: Driver,
}

object!(Gles2Context as CoglGLES2Context, cogl_is_gles2_context, cogl_gles2_context_get_gtype);

fn failure(error: mullion::gles2::Error) -> Failure {
    Failure::new(Domain::Gles2, CoglGLES2ContextError::DRIVER.0, error.to_string())
}

/// What a push was given.
#[derive(Clone)]
struct Push {
    context: Ref<Gles2Context>,
    read: Ref<Framebuffer>,
    write: Ref<Framebuffer>,
}

#[derive(Default)]
struct Stack {
    pushes: Vec<Push>,
    /// Of the last push: what it draws on, and how its calls get there.
    active: Option<(Offscreen, Binding)>,
}

thread_local! {
    /// Never dropped, so that it works in `atexit` handlers.
    static STACK: ManuallyDrop<RefCell<Stack>> = ManuallyDrop::default();
}

fn stack<T>(work: impl FnOnce(&mut Stack) -> T) -> T {
    STACK.with(|stack| work(&mut stack.borrow_mut()))
}

fn binding() -> Option<Binding> {
    stack(|stack| stack.active.as_ref().map(|active| active.1))
}

fn top() -> Option<Push> {
    stack(|stack| stack.pushes.last().cloned())
}

/// A window belongs to the core's GL context, so an offscreen with its picture stands in for it.
fn offscreen_for(framebuffer: &Obj<Framebuffer>) -> Result<Offscreen> {
    if let Some(offscreen) = framebuffer.offscreen()? {
        return Ok(offscreen.clone());
    }
    let core = framebuffer.core()?;
    Ok(Offscreen::new(&mullion::Texture::from_pixels(core.context(), &core.read_bitmap()?)?)?)
}

/// Fills `window` with `picture`, and leaves its state as it was.
fn show(window: &mullion::Framebuffer, picture: &mullion::Texture) -> Result<()> {
    let mut pipeline = mullion::Pipeline::new();
    pipeline.set_layer_texture(0, picture);
    pipeline.set_blend(Blend::REPLACE);
    let (modelview, projection, viewport) =
        (window.modelview(), window.projection(), window.viewport());
    window.set_viewport(mullion::Region::new(0, 0, picture.width(), picture.height()))?;
    window.set_modelview(Mat4::IDENTITY);
    window.set_projection(Mat4::IDENTITY);
    let drawn = window.draw_rectangle(&pipeline, Rect::VIEWPORT);
    window.set_modelview(modelview);
    window.set_projection(projection);
    Ok(window.set_viewport(viewport).and(drawn)?)
}

/// Makes the last push take effect.
fn resume() -> Result<()> {
    let Some(Push { context, read, write }) = top() else { return Ok(()) };
    let target = offscreen_for(&write)?;
    let source = if std::ptr::eq(&*read, &*write) { target.clone() } else { offscreen_for(&read)? };
    let mut raw = context.raw.borrow_mut();
    raw.push(&source, &target).map_err(failure)?;
    stack(|stack| stack.active = Some((target, Binding::new(&raw, context.driver))));
    Ok(())
}

/// Gives what the last push has drawn to its framebuffer.
fn suspend() -> Result<()> {
    let Some((push, (target, _))) = top().zip(stack(|stack| stack.active.take())) else {
        return Ok(());
    };
    push.context.raw.borrow_mut().pop().map_err(failure)?;
    match push.write.offscreen()? {
        Some(_) => Ok(()),
        None => show(push.write.core()?, target.texture()),
    }
}

/// Does `work` in the core's GL context, then goes back to any that is pushed.
fn in_core<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    let done = work();
    top().map(|push| push.context.raw.borrow().make_current()).transpose().map_err(failure)?;
    done
}

entry!(
    #[throws(Gles2)]
    fn cogl_gles2_context_new(context: &Obj<Context>) -> Ref<Gles2Context> {
        let raw = in_core(|| RawContext::new(&context.core).map_err(failure))?;
        let (vtable, driver) = Vtable::new(&raw).ok_or_else(|| {
            let code = CoglGLES2ContextError::UNSUPPORTED.0;
            Failure::new(Domain::Gles2, code, "the driver lacks functions of OpenGL ES 2.0")
        })?;
        Ref::new(Gles2Context { raw: RefCell::new(raw), vtable, driver })
    }

    fn cogl_gles2_context_get_vtable(gles2_context: &Obj<Gles2Context>) -> *const Vtable {
        &raw const gles2_context.vtable
    }

    fn cogl_gles2_get_current_vtable() -> Option<*mut Vtable> {
        top().map(|push| (&raw const push.context.vtable).cast_mut())
    }

    #[throws(Gles2)]
    fn cogl_push_gles2_context(
        _context: &Obj<Context>,
        gles2_context: &Obj<Gles2Context>,
        read_buffer: &Obj<Framebuffer>,
        write_buffer: &Obj<Framebuffer>,
    ) -> bool {
        suspend()?;
        let (context, read, write) =
            (gles2_context.to_ref(), read_buffer.to_ref(), write_buffer.to_ref());
        stack(|stack| stack.pushes.push(Push { context, read, write }));
        if let Err(failure) = resume() {
            stack(|stack| stack.pushes.pop());
            resume()?;
            return Err(failure);
        }
        true
    }

    fn cogl_pop_gles2_context(_context: &Obj<Context>) {
        let suspended = suspend();
        stack(|stack| stack.pushes.pop()).ok_or_else(|| misuse("no CoglGLES2Context is pushed"))?;
        resume().and(suspended)?;
    }

    fn cogl_gles2_texture_2d_new_from_handle(
        context: &Obj<Context>,
        _gles2_context: &Obj<Gles2Context>,
        handle: u32,
        width: i32,
        height: i32,
        format: CoglPixelFormat,
    ) -> Ref<Texture> {
        in_core(|| {
            kinds::from_foreign(context, TextureKind::Plain, handle, (width, height), format)
        })?
    }

    fn cogl_gles2_texture_get_handle(
        texture: &Obj<Texture>,
        handle: Option<Out<u32>>,
        target: Option<Out<u32>>,
    ) -> bool {
        in_core(|| cogl_texture_get_gl_texture(texture, handle, target))?
    }
);
