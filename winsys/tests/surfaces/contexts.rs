use glow::HasContext;
use mullion_winsys::{Attribute, Buffer, ConfigRequest, Context, Disabled, Error, Pbuffer};
use mullion_winsys::{Renderer, ResetStatus};

use crate::common::{BLUE, GREEN, Gl, RED, builder, context};
use crate::{assert_draws, colour, paint};

#[test]
fn the_default_config_has_eight_bits_a_colour_and_nothing_costly() {
    let context = context();
    let config = context.config();
    assert_eq!(context.renderer().backend(), mullion_testkit::backend());
    assert_eq!((config.red, config.green, config.blue), (8, 8, 8));
    assert_eq!((config.depth, config.stencil, config.samples), (0, 0, 0));
}

#[test]
fn a_context_speaks_es_2_or_later() {
    let context = context();
    let gl = Gl::new(&context);
    // Without this extension, GLX can only give desktop GL that is compatible with ES 2.0.
    let has_es = context.renderer().backend() != "glx"
        || !context.renderer().disabled().hides_extension("GLX_EXT_create_context_es2_profile");
    assert!(gl.0.version().major >= 2 && (gl.0.version().is_embedded || !has_es));
    assert!(context.get_proc_address("gl\0Clear").is_null());
}

#[test]
fn an_impossible_demand_names_itself_and_the_nearest_value() {
    let request = ConfigRequest::new().at_least(Attribute::Samples, 999);
    let error = builder().build_context(&Context::builder().config(request)).unwrap_err();
    let Error::NoConfig(mismatch) = error else { panic!("{error}") };
    let most = builder().build().unwrap().maximum(Attribute::Samples);
    assert_eq!((mismatch.attribute, mismatch.nearest), (Attribute::Samples, Some(most)));
}

#[test]
fn shared_contexts_see_the_same_textures_and_others_do_not() {
    let first = context();
    let gl = Gl::new(&first);
    // SAFETY: the context is current.
    let texture = unsafe {
        gl.0.create_texture().inspect(|&it| gl.0.bind_texture(glow::TEXTURE_2D, Some(it)))
    }
    .unwrap();
    for (builder, shared) in [(Context::builder().share(&first), true), (Context::builder(), false)]
    {
        let second = builder.build(first.renderer()).unwrap();
        // SAFETY: `Gl::new` makes the context current.
        assert_eq!(unsafe { Gl::new(&second).0.is_texture(texture) }, shared);
    }
    let stranger = Context::builder().share(&first).build(&builder().build().unwrap());
    assert!(matches!(stranger, Err(Error::BadMatch(_))));
}

#[test]
fn a_robust_context_and_its_share_group_report_no_reset() {
    let first = builder().build_context(&Context::builder().robust(true)).unwrap();
    let second = Context::builder().share(&first).build(first.renderer()).unwrap();
    assert_eq!(first.is_robust(), second.is_robust());
    assert_eq!(second.reset_status(), Ok(ResetStatus::NoError));
    assert_draws(&second, RED);
}

#[test]
fn each_pbuffer_reaches_its_own_context() {
    let renderer = builder().build().unwrap();
    let all: Vec<_> = (0..12u8)
        .map(|index| {
            let context = Context::builder().build(&renderer).unwrap();
            (Gl::new(&context), Pbuffer::new(&context, 8, 8).unwrap(), [index, 0, 9, 255])
        })
        .collect();
    all.iter().for_each(|(gl, pbuffer, wanted)| paint(gl, pbuffer, *wanted));
    all.iter().for_each(|(gl, it, wanted)| assert_eq!(colour(gl, it, Buffer::Back), *wanted));
}

#[test]
fn it_alternates_with_a_surfaceless_context_on_one_thread() {
    let other = Renderer::builder().backend("egl-surfaceless").build_context(&Context::builder());
    let contexts = [context(), other.unwrap()];
    for (context, wanted) in contexts.iter().cycle().zip([RED, GREEN, BLUE, RED, GREEN]) {
        assert_draws(context, wanted);
    }
}

#[test]
fn make_current_keeps_the_surface_that_is_bound() {
    let context = context();
    let (gl, pbuffer) = (Gl::new(&context), Pbuffer::new(&context, 8, 8).unwrap());
    paint(&gl, &pbuffer, BLUE);
    context.make_current().unwrap();
    assert_eq!(gl.pixel(0, 0), BLUE);
    assert!(context.recheck_current());
    context.release();
    assert!(!context.recheck_current());
    assert_eq!(colour(&gl, &pbuffer, Buffer::Back), BLUE);
}

#[test]
fn a_recheck_notices_that_other_code_released_the_context() {
    let context = context();
    let (gl, pbuffer) = (Gl::new(&context), Pbuffer::new(&context, 8, 8).unwrap());
    paint(&gl, &pbuffer, GREEN);
    // SAFETY: each function is called with its declared type.
    unsafe {
        use std::ffi::c_void;
        if context.renderer().backend() == "glx" {
            type MakeCurrent = unsafe extern "C" fn(*mut c_void, usize, usize) -> i32;
            let address = context.get_proc_address("glXMakeCurrent");
            let display = context.renderer().native().xlib_display.unwrap();
            std::mem::transmute::<*const c_void, MakeCurrent>(address)(display.as_ptr(), 0, 0);
        } else {
            let address = context.get_proc_address("eglReleaseThread");
            std::mem::transmute::<*const c_void, unsafe extern "C" fn() -> u32>(address)();
        }
    }
    assert!(context.is_current() && !context.recheck_current());
    assert_eq!(colour(&gl, &pbuffer, Buffer::Back), GREEN);
}

#[test]
fn a_context_draws_with_every_optional_extension_off() {
    let plain = builder().disabled(Disabled::parse("extensions"));
    assert_draws(&plain.build_context(&Context::builder()).unwrap(), GREEN);
}
