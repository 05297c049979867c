//! Our copy of one context's state, and what every method does with it.

use std::{cell::Cell, rc::Rc};

use mullion_winsys::ResetStatus;

use super::settings::Raster;
use crate::{
    driver::{
        binding::gl,
        caps::Cap,
        executor::{Command, Kind, Reply, Request},
    },
    gles2::{
        device::{
            ContextFactory, Device, DrawingBuffer, Held, Member, Namespace, Object, ShareGroup,
            Slot, name_in,
        },
        objects::{
            BufferData, FramebufferData, MAX_ATTRIBS, ProgramData, QueryData, RenderbufferData,
            TextureData, VertexArrayData,
        },
        types::{
            Attributes, BufferMask, CallError, Checked, Conventions, Error, ErrorCode, Extension,
            Extensions, Fault, TextureTarget, Transfer,
        },
    },
    glsl::Resources,
};

/// The most texture units that we expose: as many as ES 2 has names for.
const MAX_UNITS: u32 = 32;

/// The fewest that `WEBGL_draw_buffers` promises.
const MIN_DRAW_BUFFERS: u32 = 4;

/// The limits that [`Caps`](crate::driver::caps::Caps) lacks, or that we lower.
pub(crate) struct Limits {
    pub cube_map_size: u32,
    /// What shaders see, once the draw buffers are on. `get_parameter` gives the same.
    pub shaders: Resources,
}

impl Limits {
    fn of(device: &Device) -> Self {
        let combined_units =
            device.integer(gl::MAX_COMBINED_TEXTURE_IMAGE_UNITS).clamp(1, MAX_UNITS);
        let draw_buffers = match device.caps.has(Cap::DrawBuffers) {
            true => [gl::MAX_DRAW_BUFFERS_EXT, gl::MAX_COLOR_ATTACHMENTS_EXT]
                .into_iter()
                .fold(u8::BITS, |least, name| least.min(device.integer(name))),
            false => 1,
        };
        let shaders = Resources {
            attributes: device.caps.limits.vertex_attributes.min(MAX_ATTRIBS as u32),
            vertex_uniforms: device.integer(gl::MAX_VERTEX_UNIFORM_VECTORS),
            varyings: device.caps.varyings,
            vertex_units: device.integer(gl::MAX_VERTEX_TEXTURE_IMAGE_UNITS).min(combined_units),
            combined_units,
            fragment_units: device.caps.limits.texture_units.min(combined_units),
            fragment_uniforms: device.integer(gl::MAX_FRAGMENT_UNIFORM_VECTORS),
            draw_buffers,
        };
        Self { cube_map_size: device.integer(gl::MAX_CUBE_MAP_TEXTURE_SIZE), shaders }
    }
}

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
        wanted: Attributes,
        conventions: Conventions,
    ) -> Result<Self, Error> {
        let (device, group) = factory.join()?;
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

    /// Has other buffers stand for framebuffer 0, or the drawing buffer again, and covers that.
    pub fn redirect(&mut self, to: Option<[Rc<DrawingBuffer>; 2]>) -> Result<(), Fault> {
        self.redirection = to;
        self.enter_or_fail()?;
        self.collect();
        self.rebind_framebuffers();
        self.device.cover(self.default_framebuffer().surface.size);
        Ok(())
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
