//! Texture objects: their storage, uploads, mipmaps and sampling state.

use std::{
    cell::{Cell, OnceCell, RefCell},
    ptr,
    rc::{Rc, Weak},
    sync::Arc,
};

use mullion_winsys::{self as winsys, Region};

use super::{
    Gpu, Session, Target,
    binding::{Gl, gl},
    gpu::Garbage,
};
use crate::{
    error::{Error, Result},
    math::RegionExt,
    pixels::{Bitmap, PixelFormat, Transfer, are_opaque},
    state::{Components, Filter, Wrap},
};

/// In an update of more bytes, such as a frame of video, a GPU blends the pixels sooner than we can
/// see that it need not.
const MOST_LOOKED_AT: usize = 1 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Sampler {
    pub min: Filter,
    pub mag: Filter,
    pub wrap: [Wrap; 3],
}

impl Sampler {
    pub const EXACT: Self =
        Self { min: Filter::Nearest, mag: Filter::Nearest, wrap: [Wrap::ClampToEdge; 3] };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mipmaps {
    Absent,
    Stale,
    Fresh,
}

/// One GL texture.
pub(crate) struct Storage {
    gpu: Rc<Gpu>,
    pub name: u32,
    pub size: (u32, u32),
    /// The number of images, if it is a 3D texture.
    pub depth: Option<u32>,
    pub components: Components,
    /// Whether its colours are encoded as sRGB. It is then 2D and RGBA.
    pub srgb: bool,
    pub auto_mipmap: Cell<bool>,
    /// Whether other code knows the name, and so may change the texture.
    pub shared: Cell<bool>,
    /// Whether every texel has an alpha of 1, once all recorded work is done.
    opaque: Cell<bool>,
    /// Counts changes of its first level.
    pub(super) version: Cell<u64>,
    /// The multisampled target that holds newer contents, if any.
    pub(super) unresolved: RefCell<Weak<Target>>,
    /// Whether we made it, and so delete it.
    pub owned: bool,
    /// What other contexts know its memory by, once it is shared with them.
    pub image: OnceCell<Arc<winsys::Image>>,
    /// Whether its memory is other code's, and only to be read.
    pub is_imported: bool,
    mipmaps: Cell<Mipmaps>,
    sampler: Cell<Option<Sampler>>,
}

impl Storage {
    /// Wraps a texture that other code owns.
    pub fn foreign(gpu: &Rc<Gpu>, name: u32, size: (u32, u32), components: Components) -> Self {
        Self {
            gpu: gpu.clone(),
            depth: None,
            srgb: false,
            auto_mipmap: Cell::new(true),
            shared: Cell::new(true),
            opaque: Cell::new(false),
            version: Cell::new(0),
            unresolved: RefCell::default(),
            owned: false,
            image: OnceCell::new(),
            is_imported: false,
            mipmaps: Cell::new(Mipmaps::Absent),
            sampler: Cell::new(None),
            name,
            size,
            components,
        }
    }

    /// Whether its memory is an EGL image's, which giving it more levels would part it from.
    pub fn is_in_image(&self) -> bool {
        self.is_imported || self.image.get().is_some()
    }

    /// Whether its texels may change with no call of this context's.
    fn is_exposed(&self) -> bool {
        self.shared.get() || self.is_in_image()
    }

    pub fn check_writable(&self) -> Result<()> {
        match self.is_imported {
            true => {
                Err(Error::invalid("a texture from a dma-buf or an EGL image can only be read"))
            }
            false => Ok(()),
        }
    }

    /// Notes that the first level has changed.
    pub fn touch(&self) {
        self.version.set(self.version.get() + 1);
        if self.mipmaps.get() == Mipmaps::Fresh {
            self.mipmaps.set(Mipmaps::Stale);
        }
    }

    /// Notes that it is given texels which are all `opaque` or not, and perhaps in `every` place.
    pub fn note_alpha(&self, opaque: bool, every: bool) {
        self.opaque.set(opaque && (every || self.opaque.get()));
    }

    /// Whether a sampler is sure to find an alpha of 1.
    pub fn is_opaque(&self, mipmapped: bool) -> bool {
        // Other code may change a shared one, and smaller levels may hold anything.
        !self.components.has_alpha() || (self.opaque.get() && !self.is_exposed() && !mipmapped)
    }

    /// Whether sampling it needs [`Session::refresh`] first.
    pub fn needs_refresh(&self, mipmapped: bool) -> bool {
        self.unresolved.borrow().strong_count() > 0 || (mipmapped && self.needs_mipmaps())
    }

    fn needs_mipmaps(&self) -> bool {
        match self.mipmaps.get() {
            Mipmaps::Absent => true,
            Mipmaps::Stale => self.auto_mipmap.get(),
            Mipmaps::Fresh => false,
        }
    }

    pub fn level_size(&self, level: u32) -> (u32, u32) {
        let halved = |side: u32| side.checked_shr(level).unwrap_or(0).max(1);
        (halved(self.size.0), halved(self.size.1))
    }

    pub(super) fn gl_target(&self) -> u32 {
        if self.depth.is_some() { gl::TEXTURE_3D_OES } else { gl::TEXTURE_2D }
    }

    /// GL's internal format, format and type for its texels.
    pub(super) fn gl_format(&self) -> [u32; 3] {
        let (format, kind) = match self.components {
            _ if self.srgb && self.gpu.caps.version >= 30 => {
                return [gl::SRGB8_ALPHA8_EXT, gl::RGBA, gl::UNSIGNED_BYTE];
            }
            _ if self.srgb => (gl::SRGB_ALPHA_EXT, gl::UNSIGNED_BYTE),
            Components::Alpha => (gl::ALPHA, gl::UNSIGNED_BYTE),
            Components::Rg => (gl::RG_EXT, gl::UNSIGNED_BYTE),
            Components::Rgb => (gl::RGB, gl::UNSIGNED_BYTE),
            Components::Rgba => (gl::RGBA, gl::UNSIGNED_BYTE),
            Components::Depth if self.gpu.caps.has(super::caps::Cap::PackedDepthStencil) => {
                (gl::DEPTH_STENCIL_OES, gl::UNSIGNED_INT_24_8_OES)
            }
            Components::Depth => (gl::DEPTH_COMPONENT, gl::UNSIGNED_SHORT),
        };
        [format, format, kind]
    }

    /// The layout of its texels in memory, unless they are depths.
    pub fn pixel_format(&self) -> Option<PixelFormat> {
        match self.components {
            Components::Alpha => Some(PixelFormat::A8),
            Components::Rg => Some(PixelFormat::Rg88),
            Components::Rgb => Some(PixelFormat::Rgb888),
            Components::Rgba => Some(PixelFormat::Rgba8888),
            Components::Depth => None,
        }
    }
}

impl Drop for Storage {
    fn drop(&mut self) {
        if self.owned {
            self.gpu.discard(Garbage::Texture(self.name));
        }
    }
}

impl Session<'_> {
    /// Allocates a texture whose contents are undefined.
    pub fn create_storage(
        &mut self,
        size: (u32, u32),
        depth: Option<u32>,
        components: Components,
    ) -> Result<Rc<Storage>> {
        let mut storage = self.name_storage(size, components);
        storage.depth = depth;
        self.allocate_storage(storage)
    }

    /// The same for a 2D one of RGBA, which may be `srgb` if the driver has that.
    pub fn create_rgba_storage(&mut self, size: (u32, u32), srgb: bool) -> Result<Rc<Storage>> {
        let mut storage = self.name_storage(size, Components::Rgba);
        storage.srgb = srgb;
        self.allocate_storage(storage)
    }

    /// A texture of our own that has no memory yet.
    pub(super) fn name_storage(&mut self, size: (u32, u32), components: Components) -> Storage {
        let mut storage =
            Storage::foreign(self.gpu, self.generate(Gl::GenTextures), size, components);
        storage.owned = true;
        storage.shared.set(false);
        storage
    }

    fn allocate_storage(&mut self, storage: Storage) -> Result<Rc<Storage>> {
        self.bind_for_sampling(0, &storage, Sampler::EXACT);
        self.activate_unit(0);
        let (target, [internal, format, kind]) = (storage.gl_target(), storage.gl_format());
        let Storage { size, depth, .. } = storage;
        let (gl, width, height, none) = (self.gl, size.0 as i32, size.1 as i32, ptr::null());
        // SAFETY: with a null pointer GL reads nothing. Only a driver with 3D textures gets a depth.
        unsafe {
            match depth {
                None => {
                    gl.TexImage2D(target, 0, internal as _, width, height, 0, format, kind, none)
                }
                Some(n) => gl.TexImage3DOES(
                    target, 0, internal, width, height, n as _, 0, format, kind, none,
                ),
            }
        }
        self.check_allocation("a texture")?;
        Ok(Rc::new(storage))
    }

    /// Binds a texture to the first unit, and makes that the active one.
    pub(super) fn bind_for_editing(&mut self, storage: &Storage) {
        self.bind_texture(0, storage.gl_target(), storage.name, storage.is_exposed());
        self.activate_unit(0);
    }

    pub(super) fn bind_for_adding_levels(&mut self, storage: &Storage) {
        self.end_pass();
        // Mesa moves a texture to make room for its levels, and a framebuffer that stays bound
        // goes on drawing to the old place.
        call!(self, BindFramebuffer(gl::FRAMEBUFFER, 0u32));
        self.bind_for_editing(storage);
    }

    pub(super) fn bind_for_sampling(&mut self, unit: usize, storage: &Storage, sampler: Sampler) {
        let target = storage.gl_target();
        self.bind_texture(unit, target, storage.name, storage.is_exposed());
        if storage.sampler.replace(Some(sampler)) == Some(sampler) && !storage.shared.get() {
            return;
        }
        self.private.stats.state_changes += 1;
        self.activate_unit(unit);
        call!(self, TexParameteri(target, gl::TEXTURE_MIN_FILTER, filter(sampler.min) as i32));
        call!(self, TexParameteri(target, gl::TEXTURE_MAG_FILTER, filter(sampler.mag) as i32));
        let axes = [gl::TEXTURE_WRAP_S, gl::TEXTURE_WRAP_T, gl::TEXTURE_WRAP_R_OES];
        let dimensions = if storage.depth.is_some() { 3 } else { 2 };
        for (axis, wrap) in axes.into_iter().zip(sampler.wrap).take(dimensions) {
            let mode = match wrap {
                Wrap::Repeat => gl::REPEAT,
                Wrap::MirroredRepeat => gl::MIRRORED_REPEAT,
                Wrap::ClampToEdge | Wrap::Automatic => gl::CLAMP_TO_EDGE,
            };
            call!(self, TexParameteri(target, axis, mode as i32));
        }
    }

    /// Brings a texture up to date with its multisampled target, and its mipmaps with it.
    pub fn refresh(&mut self, storage: &Storage, mipmapped: bool) -> Result<()> {
        if let Some(target) = storage.unresolved.take().upgrade() {
            self.resolve(&target, Region::of_size(storage.size));
        }
        if mipmapped && storage.needs_mipmaps() {
            if storage.srgb && self.gpu.caps.version < 30 {
                self.compute_mipmaps(storage)?;
            } else {
                self.bind_for_adding_levels(storage);
                call!(self, GenerateMipmap(storage.gl_target()));
            }
            self.check_allocation("a texture's mipmaps")?;
            storage.mipmaps.set(Mipmaps::Fresh);
        }
        Ok(())
    }

    /// The rows of `row_bytes` that one transfer should carry.
    pub(super) fn strip_rows(&self, row_bytes: usize) -> usize {
        /// Stays in the processor's second-level cache between the conversion and the copy.
        const CACHED: usize = 128 << 10;
        const LARGE: usize = 16 << 20;
        let bytes = if self.gpu.quirks.cheap_transfers { CACHED } else { LARGE };
        (bytes / row_bytes.max(1)).max(1)
    }

    /// Writes `pixels` at `[x, y, image]` of a level, converting them on the way.
    pub fn upload(
        &mut self,
        storage: &Storage,
        premultiplied: bool,
        level: u32,
        [x, y, image]: [i32; 3],
        pixels: Bitmap<&[u8]>,
    ) -> Result<()> {
        storage.check_writable()?;
        let no_depths = || Error::invalid("a depth texture can be drawn to, but not uploaded to");
        let format =
            storage.pixel_format().ok_or_else(no_depths)?.with_premultiplied(premultiplied);
        let (width, height) = pixels.size();
        let row_bytes = width as usize * format.bytes_per_pixel();
        if row_bytes == 0 || height == 0 {
            return Ok(());
        }
        self.refresh(storage, level > 0)?;
        self.bind_for_editing(storage);
        let (gl, target, [_, gl_format, kind]) =
            (self.gl, storage.gl_target(), storage.gl_format());
        let send = |top: usize, rows: &[u8]| {
            let (level, y, count) = (level as i32, y + top as i32, (rows.len() / row_bytes) as i32);
            let (width, data) = (width as i32, rows.as_ptr().cast());
            // SAFETY: with an alignment of 1, GL reads `count` rows of `row_bytes`, which `rows` has.
            unsafe {
                match storage.depth {
                    None => {
                        gl.TexSubImage2D(target, level, x, y, width, count, gl_format, kind, data)
                    }
                    Some(_) => gl.TexSubImage3DOES(
                        target, level, x, y, image, width, count, 1, gl_format, kind, data,
                    ),
                }
            }
        };
        // Only an answer that can make a difference is worth a look at every pixel.
        let every = pixels.size() == storage.size && storage.depth.is_none();
        let mut opaque = storage.components == Components::Rgba
            && (every || storage.opaque.get())
            && (self.gpu.quirks.costly_pixels
                || storage.version.get() == 0
                || row_bytes * height as usize <= MOST_LOOKED_AT);
        if pixels.format() == format && pixels.stride() == row_bytes {
            let rows = &pixels.data()[..row_bytes * height as usize];
            opaque = opaque && are_opaque(rows);
            send(0, rows);
        } else {
            let transfer = Transfer::new(pixels.format(), format, storage.srgb, self.gpu.isa);
            let step = self.strip_rows(row_bytes).min(height as usize);
            let (strip, mut rows) = (self.strip(step * row_bytes)?, pixels.rows());
            for top in (0..height as usize).step_by(step) {
                let strip = &mut strip[..step.min(height as usize - top) * row_bytes];
                for (converted, row) in strip.chunks_mut(row_bytes).zip(&mut rows) {
                    transfer.row(row, converted);
                }
                opaque = opaque && are_opaque(strip);
                send(top, strip);
            }
        }
        if level == 0 {
            storage.touch();
            storage.note_alpha(opaque, every);
        }
        Ok(())
    }

    pub(super) fn strip(&mut self, length: usize) -> Result<&mut [u8]> {
        if self.private.strip.len() < length {
            self.private.strip = crate::error::zeroed("converting pixels", length)?;
        }
        Ok(&mut self.private.strip[..length])
    }

    /// Fills a new texture with zeros, where it might otherwise show what the memory held before.
    pub fn zero(&mut self, storage: &Storage) -> Result<()> {
        let Some(format) = storage.pixel_format() else { return Ok(()) };
        let (width, height) = storage.size;
        let step = self.strip_rows(width as usize * format.bytes_per_pixel()).min(height as usize);
        let zeros = Bitmap::new(format, width, step as u32)?;
        for image in 0..storage.depth.unwrap_or(1) {
            for top in (0..height).step_by(step) {
                let rows =
                    zeros.view(Region::new(0, 0, width, zeros.height().min(height - top)))?;
                self.upload(storage, false, 0, [0, top as i32, image as i32], rows)?;
            }
        }
        Ok(())
    }

    /// Makes a texture show an X11 pixmap's own memory.
    pub fn bind_pixmap(&mut self, storage: &Storage, pixmap: &winsys::X11Pixmap) -> Result<()> {
        self.bind_for_editing(storage);
        pixmap.bind()?;
        storage.note_alpha(false, true);
        storage.touch();
        storage.mipmaps.set(Mipmaps::Absent);
        Ok(())
    }
}

fn filter(filter: Filter) -> u32 {
    match filter {
        Filter::Nearest => gl::NEAREST,
        Filter::Linear => gl::LINEAR,
        Filter::NearestMipmapNearest => gl::NEAREST_MIPMAP_NEAREST,
        Filter::LinearMipmapNearest => gl::LINEAR_MIPMAP_NEAREST,
        Filter::NearestMipmapLinear => gl::NEAREST_MIPMAP_LINEAR,
        Filter::LinearMipmapLinear => gl::LINEAR_MIPMAP_LINEAR,
    }
}
