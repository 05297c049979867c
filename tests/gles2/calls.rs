//! Which calls reach the driver, seen through a backend that stands in front of the one under test.

use std::{any::Any, cell::Cell, ffi::c_void, mem::transmute, rc::Rc};

use mullion::{
    gles2::*,
    winsys::{self, Config, Renderer, Result, backend},
};

thread_local! {
    static FINISHES: Cell<u32> = const { Cell::new(0) };
    /// A bit for each vertex array that is enabled.
    static ARRAYS: Cell<u32> = const { Cell::new(0) };
    static CURRENT: Cell<*const Watched> = const { Cell::new(std::ptr::null()) };
    static REAL: Cell<[*const c_void; 3]> = const { Cell::new([std::ptr::null(); 3]) };
}

const WATCHED: [&str; 3] = ["glFinish", "glEnableVertexAttribArray", "glDisableVertexAttribArray"];

extern "system" fn finish() {
    FINISHES.set(FINISHES.get() + 1);
    // SAFETY: that is the function's type.
    unsafe { transmute::<*const c_void, extern "system" fn()>(REAL.get()[0])() }
}

extern "system" fn switch<const ON: bool>(index: u32) {
    ARRAYS.set(ARRAYS.get() & !(1 << index) | u32::from(ON) << index);
    let real = REAL.get()[if ON { 1 } else { 2 }];
    // SAFETY: that is the type of both functions.
    unsafe { transmute::<*const c_void, extern "system" fn(u32)>(real)(index) }
}

struct Spy(Renderer);

impl backend::Backend for Spy {
    fn name(&self) -> &str {
        "spy"
    }

    fn connect(&self, _: &backend::Options) -> Result<Rc<dyn backend::Display>> {
        Ok(Rc::new(Self(self.0.clone())))
    }
}

impl backend::Display for Spy {
    fn configs(&self) -> Vec<Config> {
        let mut configs = self.0.configs().to_vec();
        configs.iter_mut().for_each(|config| config.window = config.pbuffer);
        configs
    }

    fn create_context(
        self: Rc<Self>,
        spec: &backend::ContextSpec<'_>,
    ) -> Result<Rc<dyn backend::Context>> {
        let share = spec.share.and_then(|other| (other as &dyn Any).downcast_ref::<Watched>());
        let builder = share.iter().fold(winsys::Context::builder(), |it, other| it.share(&other.0));
        Ok(Rc::new(Watched(builder.build(&self.0)?)))
    }
}

struct Watched(winsys::Context);

// SAFETY: each function is the real context's, or passes its call on to that.
unsafe impl backend::Context for Watched {
    fn make_current(&self) -> Result<()> {
        self.0.make_current().map(|()| CURRENT.set(self))
    }

    fn release(&self) {
        if self.is_current() {
            CURRENT.take();
        }
        self.0.release();
    }

    fn is_current(&self) -> bool {
        std::ptr::eq(CURRENT.get(), self)
    }

    fn is_configless(&self) -> bool {
        true
    }

    fn api(&self) -> winsys::Api {
        self.0.api()
    }

    fn get_proc_address(&self, name: &str) -> *const c_void {
        REAL.set(WATCHED.map(|name| self.0.get_proc_address(name)));
        let own = [finish as *const c_void, switch::<true> as _, switch::<false> as _];
        WATCHED
            .iter()
            .position(|it| *it == name)
            .map_or_else(|| self.0.get_proc_address(name), |at| own[at])
    }

    fn create_window(
        self: Rc<Self>,
        spec: &backend::WindowSpec,
    ) -> Result<Box<dyn backend::Window>> {
        Ok(Box::new(Pretence(self, spec.events.clone())))
    }
}

/// A window that shows nothing.
struct Pretence(Rc<Watched>, backend::EventSink);

impl backend::Surface for Pretence {
    fn make_current(&self) -> Result<()> {
        backend::Context::make_current(&*self.0)
    }
}

impl backend::Window for Pretence {
    fn surface(&self) -> &dyn backend::Surface {
        self
    }

    fn set_visible(&self, visible: bool) -> Result<()> {
        self.1.visible(visible);
        Ok(())
    }

    fn resize(&self, _: (u32, u32)) -> Result<()> {
        Ok(())
    }
}

fn watched() -> Graphics3D {
    let real = Renderer::builder().backend(mullion_testkit::backend()).build().unwrap();
    let renderer =
        Renderer::builder().register(Spy(real)).backend("spy").isolate(false).build().unwrap();
    Graphics3D::builder().renderer(&renderer).size(8, 8).build().unwrap()
}

#[test]
fn swaps_and_turns_in_a_share_group_wait_for_the_gpu_only_without_fences() {
    let mut first = watched();
    let second = Graphics3D::builder().share(&first).size(8, 8).build().unwrap();
    first.bind(winsys::Window::builder(8, 8)).unwrap();
    let core = mullion::Context::with_display(&mullion::Display::new(first.renderer())).unwrap();
    let has_fences = core.has_feature(mullion::Feature::Fence);
    FINISHES.set(0);
    for gl in [first.context(), second.context(), first.context()] {
        gl.clear(BufferMask::COLOR);
    }
    first.swap_buffers(|_, _| {}).unwrap();
    assert_eq!(first.window().unwrap().frame_counter(), 1);
    assert_eq!(FINISHES.get(), if has_fences { 0 } else { 5 });
}

#[test]
fn an_array_that_the_program_does_not_use_is_not_enabled_in_the_driver() {
    let graphics = watched();
    let (gl, program) = (graphics.context(), graphics.context().create_program());
    for (stage, source) in [
        (ShaderType::Vertex, "attribute vec4 at; void main() { gl_Position = at; }"),
        (ShaderType::Fragment, "void main() { gl_FragColor = vec4(1); }"),
    ] {
        let shader = gl.create_shader(stage);
        gl.shader_source(&shader, source);
        gl.compile_shader(&shader);
        gl.attach_shader(&program, &shader);
    }
    gl.bind_buffer(BufferTarget::Array, &gl.create_buffer());
    gl.buffer_data_size(BufferTarget::Array, 48, BufferUsage::StaticDraw);
    for index in [1, 3] {
        gl.enable_vertex_attrib_array(index);
    }
    for (used, unused) in [(1, 3), (3, 1)] {
        gl.bind_attrib_location(&program, used, "at");
        gl.link_program(&program);
        gl.use_program(&program);
        gl.vertex_attrib_pointer(used, 4, AttribType::Float, false, 0, 0);
        gl.vertex_attrib_pointer(unused, 4, AttribType::Float, false, 0, 1 << 30);
        gl.draw_arrays(DrawMode::Triangles, 0, 3);
        assert_eq!((gl.take_error(), ARRAYS.get()), (None, 1 << used));
        assert_eq!(gl.get_vertex_attrib(unused, AttribParameter::Enabled), Value::Bool(true));
    }
}
