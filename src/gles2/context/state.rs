//! Our copy of one context's state, and what every method does with it.

use std::{cell::Cell, fmt, rc::Rc};

use mullion_winsys::{ContextBuilder, ResetStatus};

use super::{
    limits::Limits,
    settings::{Raster, switch},
};
use crate::{
    driver::{
        binding::gl,
        caps::Cap,
        executor::{Command, Kind, Reply, Request},
    },
    gles2::{
        device::{
            ContextFactory, DrawingBuffer, Held, Member, Namespace, Object, ShareGroup, Slot,
            name_in,
        },
        objects::{
            BufferData, FramebufferData, MAX_ATTRIBS, Pointer, ProgramData, QueryData,
            RenderbufferData, TextureData, VertexArrayData,
        },
        types::{
            Attributes, BufferMask, CallError, Checked, Conventions, Error, ErrorCode, Extension,
            Extensions, Fault, TextureTarget, Transfer, require,
        },
    },
    glsl::Resources,
};

/// The fewest that `WEBGL_draw_buffers` promises.
const MIN_DRAW_BUFFERS: u32 = 4;

pub(crate) struct State {
    pub device: Rc<Member>,
    pub group: Rc<ShareGroup>,
    /// The objects that are never shared.
    pub own: Rc<Namespace>,
    pub conventions: Conventions,
    pub limits: Limits,
    pub offered: Extensions,
    pub enabled: Extensions,
    pub out_of_memory: Cell<bool>,

    pub drawing_buffer: DrawingBuffer,
    /// What stands for framebuffer 0 instead, if anything: in draws, and in reads.
    redirection: Option<[Rc<DrawingBuffer>; 2]>,
    /// Whether the draw buffer of framebuffer 0 is `BACK`, and not `NONE`.
    pub draws_on_back: bool,
    pub draw_framebuffer: Slot<FramebufferData>,
    pub read_framebuffer: Slot<FramebufferData>,
    pub renderbuffer: Slot<RenderbufferData>,

    pub array_buffer: Slot<BufferData>,
    pub vertex_array: Slot<VertexArrayData>,
    /// The contents of the bound vertex array.
    pub vertices: VertexArrayData,
    pub constants: [[f32; 4]; MAX_ATTRIBS],
    /// On desktop GL, the buffer in which a constant attribute 0 is spelled out.
    pub attribute_0: Option<Rc<Object<()>>>,

    pub active_unit: usize,
    /// The 2D texture and the cube map of each unit.
    pub units: Vec<[Slot<TextureData>; 2]>,
    pub transfer: Transfer,
    pub program: Slot<ProgramData>,
    pub query: Slot<QueryData>,
    pub raster: Raster,
}

impl State {
    pub fn new(
        factory: &ContextFactory,
        builder: ContextBuilder,
        wanted: Attributes,
        conventions: Conventions,
    ) -> Result<Self, Error> {
        let (device, group) = factory.join(builder)?;
        let own = Rc::default();
        let wanted = conventions.adjust(wanted, &device.caps);
        let drawing_buffer =
            DrawingBuffer::new(&device, &own, wanted).inspect_err(|_| device.collect(&own))?;
        let limits = Limits::of(&device);
        let mut offered = Extensions::offered(&device.caps, factory.renderer.disabled());
        if limits.shaders.draw_buffers < MIN_DRAW_BUFFERS {
            offered = offered.without(Extension::DrawBuffers);
        }
        let state = Self {
            conventions,
            offered,
            enabled: Extensions::default(),
            out_of_memory: Cell::new(false),
            drawing_buffer,
            redirection: None,
            draws_on_back: true,
            draw_framebuffer: None,
            read_framebuffer: None,
            renderbuffer: None,
            array_buffer: None,
            vertex_array: None,
            vertices: VertexArrayData::default(),
            constants: [[0.0, 0.0, 0.0, 1.0]; MAX_ATTRIBS],
            attribute_0: device.caps.desktop.then(|| device.create(&own, Kind::Buffer)),
            active_unit: 0,
            units: vec![[None, None]; limits.shaders.combined_units as usize],
            transfer: Transfer::default(),
            program: None,
            query: None,
            raster: Raster::INITIAL,
            limits,
            device,
            group,
            own,
        };
        state.send(Command::PixelStorei(gl::PACK_ALIGNMENT, 1));
        state.send(Command::PixelStorei(gl::UNPACK_ALIGNMENT, 1));
        if state.device.caps.desktop && offered.has(Extension::Srgb) {
            // ES always encodes what it draws on sRGB.
            const FRAMEBUFFER_SRGB: u32 = 0x8DB9;
            state.send(Command::Enable(FRAMEBUFFER_SRGB));
        }
        state.device.cover(wanted.size());
        state.wipe(&state.drawing_buffer);
        Ok(state)
    }

    /// Takes the turn in the share group, and says whether the context can be used.
    #[inline]
    pub fn enter(&self) -> bool {
        let is_ready = self.group.is_turn_of(&self.device) && self.device.health().is_ok();
        !self.group.lost.get() && (is_ready || self.switch_to())
    }

    pub fn enter_or_fail(&self) -> Result<(), Fault> {
        self.enter().then_some(()).ok_or(Fault::ContextLost)
    }

    /// Whether the context is known to be lost.
    pub fn is_lost(&self) -> bool {
        self.group.lost.get() || self.device.health().is_err()
    }

    #[cold]
    fn switch_to(&self) -> bool {
        match self.group.hand_to(&self.device) {
            Ok(true) => self.rebind_shared_objects(),
            Ok(false) => {}
            Err(error) => {
                log::error!("the GLES2 context is lost: {error}");
                self.group.lost.set(true);
            }
        }
        !self.group.lost.get()
    }

    /// GL shows another context's changes to an object only once it is bound again (ES 2.0,
    /// appendix C). Validation already sees them, so the driver must too.
    fn rebind_shared_objects(&self) {
        for (unit, slots) in self.units.iter().enumerate() {
            for &target in TextureTarget::ALL {
                if let Some(texture) = &slots[target.index()] {
                    self.bind_on_unit(unit, target, texture.name());
                }
            }
        }
        let program = self.program.as_ref().filter(|one| one.data.borrow().link().is_ok());
        self.send(Command::UseProgram(program.map_or(0, |program| program.name())));
        self.repair_bindings();
        self.rebind_buffers();
        self.group.images_changed();
    }

    pub fn rebind_buffers(&self) {
        self.send(Command::BindBuffer(gl::ELEMENT_ARRAY_BUFFER, name_in(&self.vertices.indices)));
        (0..MAX_ATTRIBS).for_each(|index| self.resend_pointer(index));
    }

    /// Asks the driver whether the GPU was reset, and says whether the context can be used.
    pub fn survives(&self) -> bool {
        if self.enter() && self.device.context.reset_status() != Ok(ResetStatus::NoError) {
            self.group.lost.set(true);
        }
        !self.group.lost.get()
    }

    #[inline(always)]
    pub fn send(&self, command: Command<'_>) {
        self.device.send(command);
    }

    /// Sends the command that ends a successful method.
    #[inline(always)]
    pub fn pass(&self, command: Command<'_>) -> Checked {
        self.send(command);
        Ok(())
    }

    pub fn ask(&self, request: Request<'_>) -> Reply {
        self.device.ask(request)
    }

    /// Sends a command that allocates. Later range checks rely on its success, so this one waits.
    pub fn allocate(&self, command: Command<'_>) -> Checked {
        self.device.attempt(command).inspect_err(|error| self.note(error))
    }

    pub fn check_driver(&self) -> Checked {
        self.device.check().inspect_err(|error| self.note(error))
    }

    fn note(&self, error: &CallError) {
        self.out_of_memory.set(self.out_of_memory.get() || error.code() == ErrorCode::OutOfMemory);
    }

    pub fn collect(&self) {
        self.device.collect(&self.own);
        self.device.collect(&self.group.names);
    }

    pub fn namespace(&self, kind: Kind) -> &Rc<Namespace> {
        match kind {
            Kind::Framebuffer | Kind::Query | Kind::VertexArray => &self.own,
            _ => &self.group.names,
        }
    }

    pub fn owner_of<T>(&self, object: &Object<T>) -> &Rc<Namespace> {
        self.namespace(object.kind)
    }

    /// Refuses a method of an extension that is off.
    pub fn need(&self, extension: Extension) -> Checked {
        let name = extension.name();
        require!(
            self.enabled.has(extension),
            InvalidOperation,
            "call get_extension({name:?}) first"
        );
        Ok(())
    }

    /// Refuses a constant of an extension that is off.
    pub fn need_for(
        &self,
        constant: impl fmt::Display,
        extension: impl Into<Option<Extension>>,
    ) -> Checked {
        let Some(extension) = extension.into() else { return Ok(()) };
        let name = extension.name();
        require!(
            self.enabled.has(extension),
            InvalidEnum,
            "{constant} needs get_extension({name:?})"
        );
        Ok(())
    }

    /// The values of the built-in constants, which `get_parameter` gives too.
    pub fn resources(&self) -> Resources {
        match self.enabled.has(Extension::DrawBuffers) {
            true => self.limits.shaders,
            false => Resources { draw_buffers: 1, ..self.limits.shaders },
        }
    }

    pub fn check_exists<T>(&self, object: &Object<T>) -> Checked {
        object.check_exists(self.owner_of(object))
    }

    /// Checks and holds what is about to be bound, if anything.
    pub fn hold<T: Default>(&self, object: Option<&Rc<Object<T>>>) -> Checked<Slot<T>> {
        object.map(|object| Held::checked(object, self.owner_of(object))).transpose()
    }

    /// What framebuffer 0 draws on.
    #[inline]
    pub fn default_framebuffer(&self) -> &DrawingBuffer {
        self.redirection.as_ref().map_or(&self.drawing_buffer, |[draw, _]| draw)
    }

    /// What framebuffer 0 reads from.
    pub fn default_source(&self) -> &DrawingBuffer {
        self.redirection.as_ref().map_or(&self.drawing_buffer, |[_, read]| read)
    }

    /// Whether other buffers stand for framebuffer 0.
    pub fn is_redirected(&self) -> bool {
        self.redirection.is_some()
    }

    /// Has other buffers stand for framebuffer 0, or the drawing buffer again. A program that
    /// does not expect a driver has the viewport and the scissor box set to cover that.
    pub fn redirect(&mut self, to: Option<[Rc<DrawingBuffer>; 2]>) -> Result<(), Fault> {
        self.redirection = to;
        self.enter_or_fail()?;
        self.collect();
        self.rebind_framebuffers();
        if !self.conventions.as_driver {
            self.device.cover(self.default_framebuffer().surface.size);
        }
        Ok(())
    }

    /// Gives the driver our two framebuffer bindings.
    pub fn rebind_framebuffers(&self) {
        let name = |slot: &Slot<FramebufferData>, default| match name_in(slot) {
            0 => default,
            name => name,
        };
        let draw = name(&self.draw_framebuffer, self.default_framebuffer().framebuffer());
        let read = name(&self.read_framebuffer, self.default_source().framebuffer());
        self.send(Command::BindFramebuffer(gl::FRAMEBUFFER, draw));
        if read != draw && self.device.caps.has(Cap::Blit) {
            self.send(Command::BindFramebuffer(gl::READ_FRAMEBUFFER_ANGLE, read));
        }
    }

    /// Changes a binding in the driver, but not in our copy.
    pub fn bind_on_unit(&self, unit: usize, target: TextureTarget, name: u32) {
        self.send(Command::ActiveTexture(gl::TEXTURE0 + unit as u32));
        self.send(Command::BindTexture(target as u32, name));
        self.send(Command::ActiveTexture(gl::TEXTURE0 + self.active_unit as u32));
    }

    /// Gives the driver one pointer of our copy again.
    pub fn resend_pointer(&self, index: usize) {
        let Pointer { ref buffer, size, kind, normalized, stride, offset, .. } =
            self.vertices.pointers[index];
        if buffer.is_some() {
            self.send(Command::BindBuffer(gl::ARRAY_BUFFER, name_in(buffer)));
            self.send(Command::VertexAttribPointer(
                index as u32,
                size,
                kind as u32,
                normalized,
                stride,
                offset,
            ));
        }
        self.send(Command::BindBuffer(gl::ARRAY_BUFFER, name_in(&self.array_buffer)));
    }

    /// Runs `work` with nothing masked or scissored, and with the initial clear values.
    pub fn unmasked(&self, work: impl FnOnce()) {
        let apply = |raster: &Raster| {
            let ([red, green, blue, alpha], [r, g, b, a]) = (raster.clear_color, raster.color_mask);
            self.send(switch(gl::SCISSOR_TEST, raster.scissor_test));
            self.send(Command::ClearColor(red, green, blue, alpha));
            self.send(Command::ClearDepthf(raster.clear_depth));
            self.send(Command::ClearStencil(raster.clear_stencil));
            self.send(Command::ColorMask(r, g, b, a));
            self.send(Command::DepthMask(raster.depth_mask));
            self.send(Command::StencilMaskSeparate(gl::FRONT, raster.stencil[0].write_mask));
        };
        apply(&Raster::INITIAL);
        work();
        apply(&self.raster);
    }

    /// Puts back the bindings that making a [`DrawingBuffer`] changes.
    pub fn repair_bindings(&self) {
        self.send(Command::BindTexture(gl::TEXTURE_2D, name_in(&self.units[self.active_unit][0])));
        self.send(Command::BindRenderbuffer(gl::RENDERBUFFER, name_in(&self.renderbuffer)));
        self.rebind_framebuffers();
    }

    /// Gives every buffer of a drawing buffer its initial value.
    pub fn wipe(&self, buffer: &DrawingBuffer) {
        self.send(Command::BindFramebuffer(gl::FRAMEBUFFER, buffer.framebuffer()));
        self.unmasked(|| self.send(Command::Clear(BufferMask::all().bits())));
        self.repair_bindings();
    }

    /// Resolves a drawing buffer, and gives the framebuffer to read it from. This may change the
    /// framebuffer bindings.
    pub fn resolve(&self, buffer: &DrawingBuffer) -> u32 {
        let scissored = self.raster.scissor_test;
        scissored.then(|| self.send(Command::Disable(gl::SCISSOR_TEST)));
        let framebuffer = buffer.resolve(&self.device);
        scissored.then(|| self.send(Command::Enable(gl::SCISSOR_TEST)));
        framebuffer
    }
}

impl Drop for State {
    fn drop(&mut self) {
        self.group.retire(&self.device);
        // The device may live on in its group, so it lets go of everything. Mesa would also use
        // freed memory if a texture that one destroyed context had sampled stayed bound in another.
        self.device.abandon(&self.own);
        for unit in 0..self.units.len() {
            TextureTarget::ALL.iter().for_each(|&target| self.bind_on_unit(unit, target, 0));
        }
        self.send(Command::UseProgram(0));
        self.send(Command::BindRenderbuffer(gl::RENDERBUFFER, 0));
        self.device.send_now(Command::Finish());
    }
}
