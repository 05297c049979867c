//! `CoglTexture`: what every kind of texture has in common.
//!
//! Cogl reports a size that is too large, and reads a bitmap, only when a texture is allocated.
//! So the core's texture is made at first need, and a bitmap is kept until the first use.

pub mod kinds;
pub mod transfer;

use std::cell::{Cell, OnceCell, RefCell};

use mullion::{Components, PixelFormat, PixmapTexture, Rect, TextureKind, TextureType};

use crate::{
    abi::{
        Class, Domain, Failure, GType, Obj, Out, Ref, Result, Unowned, UserData, error::ignored,
        gtype, object::Unknown, value::set_optional,
    },
    bitmap::Bitmap,
    enums::{CoglPipelineWrapMode, CoglTextureComponents},
};

/// What only one kind of texture has.
pub enum Detail {
    None,
    Sliced { max_waste: i32 },
    Sub { parent: Ref<Texture> },
    Pixmap(PixmapTexture),
}

pub struct Texture {
    core: OnceCell<mullion::Texture>,
    /// Holds the settings of one whose size is refused.
    stand_in: OnceCell<mullion::Texture>,
    /// What it will start with.
    contents: RefCell<Option<Ref<Bitmap>>>,
    /// The format of the pixels that it was made from.
    pub source: Cell<Option<PixelFormat>>,
    kind: TextureKind,
    size: (u32, u32),
    pub detail: Detail,
    context: mullion::Context,
}

fn interface() -> GType {
    once!(gtype::register_interface(c"CoglTexture"))
}

object!(Texture as CoglTexture {
    PLAIN = CoglTexture2D: interface, cogl_is_texture_2d, cogl_texture_2d_get_gtype;
    SLICED = CoglTexture2DSliced: interface,
        cogl_is_texture_2d_sliced, cogl_texture_2d_sliced_get_gtype;
    VOLUME = CoglTexture3D: interface, cogl_is_texture_3d, cogl_texture_3d_get_gtype;
    RECTANGLE = CoglTextureRectangle: interface,
        cogl_is_texture_rectangle, cogl_texture_rectangle_get_gtype;
    ATLAS = CoglAtlasTexture: interface, cogl_is_atlas_texture, cogl_atlas_texture_get_gtype;
    SUB = CoglSubTexture: interface, cogl_is_sub_texture, cogl_sub_texture_get_gtype;
    PIXMAP = CoglTexturePixmapX11: interface,
        cogl_is_texture_pixmap_x11, cogl_texture_pixmap_x11_get_gtype;
});
declare!(Text("1typedef void CoglMetaTexture;"));
declare!(Text("1typedef void CoglPrimitiveTexture;"));

callback!(
    fn CoglMetaTextureCallback(
        sub_texture: Unowned<Texture>,
        sub_texture_coords: *const f32,
        meta_coords: *const f32,
        user_data: UserData,
    );
);

/// The channels that a texture needs to hold pixels of `format`.
pub fn components_of(format: PixelFormat) -> Components {
    match format {
        PixelFormat::A8 => Components::Alpha,
        PixelFormat::Rg88 => Components::Rg,
        _ if format.has_alpha() => Components::Rgba,
        _ => Components::Rgb,
    }
}

impl Texture {
    /// An unallocated texture. One that is [`Detail::Sliced`] is of that class whatever its kind.
    pub fn create(
        context: &mullion::Context,
        kind: TextureKind,
        size: (u32, u32),
        detail: Detail,
    ) -> Ref<Self> {
        let class: &'static Class = match (&detail, kind) {
            (Detail::Sliced { .. }, _) => &SLICED,
            (Detail::Sub { .. }, _) => &SUB,
            (Detail::Pixmap(_), _) => &PIXMAP,
            (_, TextureKind::Rectangle) => &RECTANGLE,
            (_, TextureKind::Volume(_)) => &VOLUME,
            (_, TextureKind::Atlas) => &ATLAS,
            _ => &PLAIN,
        };
        let ((core, stand_in, contents, source), context) = (Default::default(), context.clone());
        Ref::of_class(class, Self { core, stand_in, contents, source, kind, size, detail, context })
    }

    pub fn wrap(core: mullion::Texture, detail: Detail) -> Ref<Self> {
        let texture =
            Self::create(core.context(), core.kind(), (core.width(), core.height()), detail);
        texture.core.get_or_init(|| core);
        texture
    }

    pub fn size(&self) -> (u32, u32) {
        self.size
    }

    pub fn context(&self) -> &mullion::Context {
        &self.context
    }

    /// The core's texture, for its settings. It may not have its contents yet.
    pub fn settings(&self) -> Result<&mullion::Texture> {
        if let Some(core) = self.core.get() {
            return Ok(core);
        }
        let core = mullion::Texture::with_kind(&self.context, self.kind, self.size.0, self.size.1);
        let core = core.map_err(|error| Failure::from(error).in_domain(Domain::Texture))?;
        if let Some(bitmap) = &*self.contents.borrow() {
            core.set_components(components_of(bitmap.shape.format))?;
        }
        Ok(self.core.get_or_init(|| core))
    }

    /// For calls that Cogl answers with no attempt at allocation.
    pub fn settings_or_stand_in(&self) -> Result<&mullion::Texture> {
        self.settings().or_else(|_| {
            if let Some(small) = self.stand_in.get() {
                return Ok(small);
            }
            let small = mullion::Texture::new(&self.context, 1, 1)?;
            Ok(self.stand_in.get_or_init(|| small))
        })
    }

    /// What to change the settings of. Those of a sub-texture are its parent's, and stay.
    fn own_settings(&self) -> Result<&mullion::Texture> {
        match self.detail {
            Detail::Sub { .. } => Err(ignored()),
            _ => self.settings_or_stand_in(),
        }
    }

    pub fn is_filled(&self) -> bool {
        self.core.get().is_some() && self.contents.borrow().is_none()
    }

    /// Stops depending on memory that the program has lent, while its settings can still change.
    pub fn take_over_contents(&self) -> Result<()> {
        let contents = self.contents.borrow().clone();
        if let Some(bitmap) = contents.filter(|it| it.is_lent() && it.has_pixels()) {
            self.contents.replace(Some(bitmap.copy()?));
        }
        Ok(())
    }

    /// The core's texture, with its contents.
    pub fn core(&self) -> Result<&mullion::Texture> {
        let (core, contents) = (self.settings()?, self.contents.borrow().clone());
        if let Some(bitmap) = contents {
            if bitmap.has_pixels() {
                bitmap.read(|pixels| transfer::fill(core, &pixels))?;
            }
            self.contents.take();
        }
        Ok(core)
    }

    /// The format that it reports: that of its source, if that has the right channels.
    pub fn format(&self) -> Result<PixelFormat> {
        match &self.detail {
            Detail::Sub { parent } => return parent.format(),
            Detail::Pixmap(it) if it.is_zero_copy() => {
                return Ok(PixelFormat::Rgba8888.with_premultiplied(true));
            }
            _ => {}
        }
        let core = self.settings_or_stand_in()?;
        let source_or = |plain| {
            self.source.get().filter(|&it| components_of(it) == core.components()).unwrap_or(plain)
        };
        match core.components() {
            Components::Alpha => Ok(PixelFormat::A8),
            Components::Rg => Ok(PixelFormat::Rg88),
            Components::Rgb => Ok(source_or(PixelFormat::Rgb888)),
            Components::Rgba => {
                Ok(source_or(PixelFormat::Rgba8888).with_premultiplied(core.is_premultiplied()))
            }
            _ => Err(Failure::unsupported("OpenGL ES 2.0 cannot read a depth texture's pixels")),
        }
    }

    /// The bytes in a row of that format.
    pub fn row_length(&self) -> Result<u32> {
        let is_depth = self.settings_or_stand_in()?.components() == Components::Depth;
        let pixel = if is_depth { 4 } else { self.format()?.bytes_per_pixel() };
        Ok(self.size.0.saturating_mul(pixel as u32))
    }
}

entry!(
    fn cogl_is_texture(object: Unknown) -> bool {
        object.is_a::<Texture>()
    }

    fn cogl_is_primitive_texture(object: Unknown) -> bool {
        [&PLAIN, &VOLUME, &RECTANGLE].into_iter().any(|class| object.is(class))
    }

    fn cogl_texture_get_gtype() -> GType {
        interface()
    }

    #[throws(Texture)]
    fn cogl_texture_allocate(texture: &Obj<Texture>) -> bool {
        texture.core()?.allocate()?;
        true
    }

    fn cogl_texture_set_components(texture: &Obj<Texture>, components: CoglTextureComponents) {
        texture.own_settings()?.set_components(components.get()?)?;
    }

    fn cogl_texture_get_components(texture: &Obj<Texture>) -> CoglTextureComponents {
        texture.settings_or_stand_in()?.components().into()
    }

    fn cogl_texture_set_premultiplied(texture: &Obj<Texture>, premultiplied: bool) {
        texture.own_settings()?.set_premultiplied(premultiplied)?;
    }

    fn cogl_texture_get_premultiplied(texture: &Obj<Texture>) -> bool {
        let core = texture.settings_or_stand_in()?;
        let is_open = !core.is_allocated() && !matches!(texture.detail, Detail::Pixmap(_));
        core.is_premultiplied() && (core.components() == Components::Rgba || is_open)
    }

    fn cogl_primitive_texture_set_auto_mipmap(texture: &Obj<Texture>, value: bool) {
        texture.settings_or_stand_in()?.set_auto_mipmap(value);
    }

    fn cogl_texture_get_width(texture: &Obj<Texture>) -> u32 {
        texture.size.0
    }

    fn cogl_texture_get_height(texture: &Obj<Texture>) -> u32 {
        texture.size.1
    }

    fn cogl_texture_get_max_waste(texture: &Obj<Texture>) -> i32 {
        match &texture.detail {
            Detail::Sliced { max_waste } => *max_waste,
            Detail::Sub { parent } => cogl_texture_get_max_waste(parent)?,
            _ => -1,
        }
    }

    fn cogl_texture_is_sliced(texture: &Obj<Texture>) -> bool {
        texture.settings()?.is_sliced()
    }

    fn cogl_texture_get_gl_texture(
        texture: &Obj<Texture>,
        out_gl_handle: Option<Out<u32>>,
        out_gl_target: Option<Out<u32>>,
    ) -> bool {
        const GL_TEXTURE_2D: u32 = 0x0de1;
        const GL_TEXTURE_3D: u32 = 0x806f;
        let mut core = texture.core()?.clone();
        if core.is_sliced() {
            let slices = core.pieces(Rect::UNIT, Default::default())?;
            core = slices.into_iter().next().map_or(core, |first| first.texture);
        }
        set_optional(out_gl_handle, core.gl_name()?);
        let is_volume = core.texture_type() == TextureType::ThreeD;
        set_optional(out_gl_target, if is_volume { GL_TEXTURE_3D } else { GL_TEXTURE_2D });
        true
    }

    fn cogl_meta_texture_foreach_in_region(
        meta_texture: &Obj<Texture>,
        tx_1: f32,
        ty_1: f32,
        tx_2: f32,
        ty_2: f32,
        wrap_s: CoglPipelineWrapMode,
        wrap_t: CoglPipelineWrapMode,
        callback: CoglMetaTextureCallback,
        user_data: UserData,
    ) {
        let whole = meta_texture.to_ref();
        // The coordinates of a rectangle texture count pixels.
        let (width, height) = match whole.is(&RECTANGLE) {
            true => (whole.size.0 as f32, whole.size.1 as f32),
            false => (1.0, 1.0),
        };
        let scaled = |it: Rect| [it.x1 * width, it.y1 * height, it.x2 * width, it.y2 * height];
        let region = Rect::new(tx_1 / width, ty_1 / height, tx_2 / width, ty_2 / height);
        let wrap = [wrap_s.get()?, wrap_t.get()?].map(|wrap| match wrap {
            mullion::Wrap::Automatic => mullion::Wrap::ClampToEdge,
            other => other,
        });
        let mut holder = whole.clone();
        while let Detail::Sub { parent } = &holder.detail {
            holder = parent.clone();
        }
        for piece in whole.core()?.pieces(region, wrap)? {
            if *holder.core()? != piece.texture {
                holder = Texture::wrap(piece.texture, Detail::None);
            }
            let (coords, covers) = (scaled(piece.coords), scaled(piece.covers));
            callback.call(holder.unowned(), coords.as_ptr(), covers.as_ptr(), user_data);
        }
    }
);
