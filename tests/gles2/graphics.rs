//! `Graphics3D` offscreen: attributes, share groups, swaps, loss and vetting.

use std::{
    cell::Cell,
    pin::Pin,
    rc::Rc,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    task::{Context, Poll, Wake, Waker},
};

use mullion::gles2::{Attribute::*, *};
use mullion_testkit::{Usage, in_child};

use crate::{renderer, support::*};

#[test]
fn the_defaults_are_an_empty_buffer_of_colour_only() {
    let gl = Gl::from(Graphics3D::builder().renderer(&renderer()));
    assert_eq!(
        [Width, Height, AlphaSize, DepthSize, StencilSize, Samples].map(|one| gl.0.attribute(one)),
        [0; 6]
    );
    gl.flat(RED);
    assert_eq!(gl.drawn(), [0xAA; 4]);
    assert!(gl.0.window().is_none());
}

#[test]
fn each_attribute_is_met_up_to_its_maximum_and_refused_beyond() {
    let renderer = renderer();
    for &attribute in Attribute::ALL {
        let most = Graphics3D::max_attribute(&renderer, attribute).unwrap();
        let build =
            |value| Graphics3D::builder().renderer(&renderer).attribute(attribute, value).build();
        for value in [most.min(1), most] {
            let given = build(value).unwrap().attribute(attribute);
            assert!(
                given == value || given > value && !matches!(attribute, Width | Height),
                "{attribute:?}"
            );
        }
        assert!(
            matches!(build(most + 1), Err(Error::Attribute { maximum, .. }) if maximum == most)
        );
    }
}

#[test]
fn a_resize_gives_a_cleared_buffer_and_keeps_the_state() {
    let mut gl = Gl::new();
    gl.textured();
    gl.texture(1, 1, Some(&[GREEN]));
    gl.fill(RED);
    gl.0.resize(20, 10).unwrap();
    assert_eq!((gl.drawing_buffer_width(), gl.drawing_buffer_height()), (20, 10));
    assert_eq!([gl.pixel(0, 0), gl.drawn(), gl.pixel(19, 9)], [CLEAR, GREEN, CLEAR]);
    assert!(matches!(gl.0.resize(u32::MAX, 1), Err(Error::Attribute { attribute: Width, .. })));
}

#[test]
fn antialiasing_works_offscreen() {
    let antialiased = builder().attribute(SampleBuffers, 1).build();
    if !Gl::new().extend(Extension::FramebufferMultisample) {
        return assert!(matches!(antialiased, Err(Error::Attribute { maximum: 0, .. })));
    }
    let gl = Gl(antialiased.unwrap());
    assert!(gl.get_context_attributes().unwrap().antialias);
    gl.flat(WHITE);
    gl.draw_arrays(DrawMode::Triangles, 0, 3);
    gl.enable(Capability::ScissorTest);
    gl.scissor(0, 0, 0, 0);
    assert_eq!([gl.pixel(0, 0), gl.pixel(7, 7)], [WHITE, CLEAR]);
    assert!((1..255).contains(&gl.pixel(3, 4)[0]));
}

#[test]
fn objects_of_another_context_are_refused() {
    let (ours, theirs) = (Gl::new(), Gl::new());
    let (program, buffer, texture) = (theirs.flat(GREEN), theirs.quad(), theirs.empty_texture());
    ours.flat(RED);
    let refuses =
        |call: &dyn Fn()| ours.refuses(ErrorCode::InvalidOperation, "another context", call);
    refuses(&|| ours.use_program(&program));
    refuses(&|| ours.bind_texture(TEXTURE, &texture));
    refuses(&|| ours.delete_buffer(&buffer));
    assert!(!ours.is_buffer(&buffer) && theirs.is_buffer(&buffer));
    assert_eq!([ours.drawn(), theirs.drawn()], [RED, GREEN]);
}

#[test]
fn a_share_group_has_one_set_of_objects_which_outlives_its_founder() {
    let first = Gl::new();
    let second = Gl::from(builder().share(&first.0));
    let (program, texture) = (first.textured(), first.texture(1, 1, Some(&[RED])));
    let buffer = second.quad();
    second.use_program(&program);
    second.bind_texture(TEXTURE, &texture);
    assert_eq!(second.drawn(), RED);
    let framebuffer = first.target(&texture);
    first.fill(BLUE);
    assert_eq!(second.drawn(), BLUE);
    second.refuses(ErrorCode::InvalidOperation, "another context", || {
        second.bind_framebuffer(FRAMEBUFFER, &framebuffer)
    });

    first.delete_texture(&texture);
    first.bind_buffer(BufferTarget::Array, &buffer);
    first.buffer_data_size(BufferTarget::Array, 8, BufferUsage::StaticDraw);
    drop(first);
    second.refuses(ErrorCode::InvalidOperation, "its buffer has 8", || second.draw());
    second.quad();
    second.fill(RED);
    assert_eq!(second.drawn(), BLUE);
}

#[test]
fn an_offscreen_swap_completes_from_dispatch_and_changes_nothing() {
    let (mut gl, count) = (Gl::new(), Rc::new(Cell::new(0)));
    gl.fill(RED);
    let counter = count.clone();
    let again = move |graphics: &mut Graphics3D, outcome| {
        assert_eq!(outcome, Ok(()));
        counter.set(1);
        graphics.swap_buffers(move |_, _| counter.set(2)).unwrap();
    };
    gl.0.swap_buffers(again).unwrap();
    assert!(matches!(gl.0.swap(), Err(Error::SwapPending)));
    for expected in 0..2 {
        assert_eq!(count.get(), expected);
        gl.0.wait(None).unwrap();
    }
    assert_eq!((count.get(), gl.0.is_swap_pending(), gl.pixel(0, 0)), (2, false, RED));
}

#[test]
fn the_future_wakes_its_task_even_if_the_context_is_dropped() {
    struct Flag(AtomicBool);
    impl Wake for Flag {
        fn wake(self: Arc<Self>) {
            self.0.store(true, Relaxed);
        }
    }
    let (mut gl, flag) = (Gl::new(), Arc::new(Flag(false.into())));
    let waker = Waker::from(flag.clone());
    let poll = |swap: &mut Swap| {
        (flag.0.swap(false, Relaxed), Pin::new(swap).poll(&mut Context::from_waker(&waker)))
    };

    let mut swap = gl.0.swap().unwrap();
    assert_eq!(poll(&mut swap), (false, Poll::Pending));
    gl.0.dispatch().unwrap();
    assert_eq!(poll(&mut swap), (true, Poll::Ready(Ok(()))));
    let mut swap = gl.0.swap().unwrap();
    assert_eq!(poll(&mut swap), (false, Poll::Pending));
    drop(gl);
    assert_eq!(poll(&mut swap), (true, Poll::Ready(Err(Fault::ContextLost))));
}

#[test]
fn a_lost_share_group_does_nothing_until_it_is_restored() {
    let mut gl = Gl::new();
    let mut sibling = Gl::from(builder().share(&gl.0));
    let (program, buffer) = (gl.flat(RED), gl.quad());
    let location = gl.get_uniform_location(&program, "color").unwrap();
    gl.refuses(ErrorCode::InvalidOperation, "WEBGL_lose_context", || gl.lose_context());
    gl.get_extension("WEBGL_lose_context").unwrap();
    let swap = gl.0.swap().unwrap();
    gl.lose_context();

    assert!(gl.is_context_lost() && sibling.is_context_lost() && !gl.is_buffer(&buffer));
    assert_eq!((gl.drawn(), gl.get_parameter(Parameter::Viewport)), ([0xAA; 4], Value::Null));
    assert_eq!([gl.get_error(), gl.get_error()], [Some(ErrorCode::ContextLost), None]);
    assert_eq!(gl.0.fault(), Some(Fault::ContextLost));
    let stillborn = gl.create_buffer();

    gl.0.restore().unwrap();
    sibling.0.restore().unwrap();
    assert_eq!((complete(&mut gl.0, swap), gl.0.fault()), (Err(Fault::ContextLost), None));
    let program = gl.flat(GREEN);
    for old in [buffer, stillborn] {
        gl.refuses(ErrorCode::InvalidOperation, "context loss", || {
            gl.bind_buffer(BufferTarget::Array, &old)
        });
    }
    gl.refuses(ErrorCode::InvalidOperation, "another program", || {
        gl.uniform4fv(&location, &[0.0; 4])
    });
    assert_eq!(gl.drawn(), GREEN);
    assert!(sibling.is_program(&program));
}

#[test]
fn running_out_of_memory_is_reported_and_can_be_recovered_from() {
    use rustix::process::{Resource, Rlimit, setrlimit};
    // The cap is on this process.
    in_child(&[("MULLION_ISOLATE", "")], || {
        let mut gl = Gl::new();
        gl.fill(RED);
        let statm = std::fs::read_to_string("/proc/self/statm").unwrap();
        let pages: u64 = statm.split(' ').next().unwrap().parse().unwrap();
        let side = Graphics3D::max_attribute(gl.0.renderer(), Width).unwrap();
        let limit = Some(pages * 4096 + u64::from(side).pow(2) * 5 / 2);
        setrlimit(Resource::As, Rlimit { current: limit, maximum: limit }).unwrap();

        gl.buffer(BufferTarget::Array, &[0u8]);
        gl.refuses(ErrorCode::OutOfMemory, "allocated", || {
            gl.buffer_data_size(BufferTarget::Array, 1 << 30, BufferUsage::StaticDraw);
        });
        gl.0.resize(side, side).unwrap();
        assert_eq!((gl.0.fault(), gl.pixel(0, 0)), (Some(Fault::OutOfMemory), RED));
        let swap = gl.0.swap().unwrap();
        assert_eq!(complete(&mut gl.0, swap), Err(Fault::OutOfMemory));
        gl.0.restore().unwrap();
        assert_eq!((gl.0.fault(), gl.drawing_buffer_width()), (None, SIDE));
    });
}

#[test]
fn dropped_handles_give_their_memory_back() {
    in_child(&[], || {
        let gl = Gl::new();
        Usage::assert_flat(100, 120 << 10, || {
            drop(gl.texture(1024, 1024, None));
            // A driver may keep a texture until the commands that fill it have run.
            gl.finish();
        });
    });
}

fn shortfalls(requirements: Requirements) -> Vec<Shortfall> {
    match builder().require(requirements).build() {
        Err(Error::Unsuitable(report)) => report.shortfalls().to_vec(),
        other => other.map(|_| Vec::new()).unwrap(),
    }
}

#[test]
fn vetting_reports_all_that_falls_short() {
    let needs = Requirements::new()
        .extension("chromium_map_sub")
        .extension("EXT_nonsense")
        .at_least(Parameter::MaxVertexAttribs, 17)
        .at_least(Parameter::MaxViewportDims, 64)
        .refuse(DriverPattern::new(), "any");
    let Err(Error::Unsuitable(report)) = builder().require(needs).build() else { panic!() };
    let lines = "\n  the extension EXT_nonsense is missing\n  MAX_VERTEX_ATTRIBS is 16, but 17 is needed\n  the driver is refused: any";
    assert!(report.to_string().ends_with(lines), "{report}");

    let (driver, any) = (report.driver(), DriverPattern::new);
    let exact = any()
        .vendor(&driver.vendor.to_uppercase())
        .renderer(&driver.renderer)
        .version(&driver.version);
    for (pattern, matches) in [
        (exact.clone().older_than(&[9999]), true),
        (exact.clone().older_than(&[4]), driver.version.contains("ANGLE 2.")),
        (exact.clone().vendor("nobody"), false),
        (exact.clone().renderer("nothing"), false),
        (exact.version("never"), false),
        (any().software(), ["pipe", "SwiftShader"].iter().any(|it| driver.renderer.contains(it))),
    ] {
        assert_eq!(
            shortfalls(Requirements::new().refuse(pattern.clone(), "")).len(),
            usize::from(matches),
            "{pattern:?}"
        );
    }
    let gl = Gl::from(builder().require(Requirements::new().extension("WEBGL_lose_context")));
    gl.lose_context();
    assert_eq!(gl.get_error(), Some(ErrorCode::ContextLost));
}

#[test]
fn each_shortfall_can_be_rehearsed() {
    in_child(&[("MULLION_DISABLE", "GL_CHROMIUM_map_sub, max-texture-size, driver")], || {
        let needs = Requirements::new()
            .extension("CHROMIUM_map_sub")
            .at_least(Parameter::MaxTextureSize, 64)
            .refuse(DriverPattern::new().vendor("nobody"), "it is imaginary");
        let expected = [
            Shortfall::Extension("CHROMIUM_map_sub".into()),
            Shortfall::Limit { limit: Parameter::MaxTextureSize, needed: 64, found: 0 },
            Shortfall::Refused("it is imaginary".into()),
        ];
        assert_eq!(shortfalls(needs), expected);
    });
}
