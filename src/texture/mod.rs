//! Textures of every kind.
//!
//! Whatever its kind, a texture comes down to *tiles*: parts of GL textures, each of which holds
//! one region of it. Uploads, read-back and drawing are written once, over tiles.

mod allocate;
mod atlas;
mod pieces;
mod pixmap;
mod sharing;
mod staging;
mod tile;
mod transfer;

use std::{
    cell::{Cell, RefCell},
    fmt,
    path::Path,
    rc::Rc,
};

pub(crate) use allocate::Company;
use mullion_winsys::Region;
pub use pieces::Piece;
pub use pixmap::PixmapTexture;
pub use sharing::SharedTexture;
pub(crate) use tile::Tile;

use crate::{
    atlas::Slot,
    context::Context,
    driver::Storage,
    error::{Error, Result},
    feature::Feature,
    journal::Access,
    math::RegionExt,
    pixels::{Bitmap, PixelFormat},
    state::{Components, TextureType},
};

/// How a texture is stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TextureKind {
    /// One GL texture. Until that would show, a small one may lie in an atlas instead.
    #[default]
    #[doc(alias = "CoglTexture2D")]
    Plain,
    /// One GL texture that primitives and snippets address in texels. It cannot repeat, and has no
    /// mipmaps.
    #[doc(alias = "CoglTextureRectangle")]
    Rectangle,
    /// A 3D texture of this many images. Its pixels are read and written as if the images were one
    /// below another. Needs [`Feature::Texture3D`].
    #[doc(alias = "CoglTexture3D")]
    Volume(u32),
    /// As many GL textures as it takes, with no side longer than this or than the driver's limit.
    /// They overlap by a texel, so no seam shows. Only rectangles and paths can be drawn with more
    /// than one.
    #[doc(alias = "CoglTexture2DSliced")]
    Sliced(u32),
    /// A part of a GL texture that small textures share, so that they are drawn in one batch. It
    /// moves into one of its own when it must: to repeat, for mipmaps, primitives, layer matrices
    /// and snippets, or to be drawn to.
    #[doc(alias = "CoglAtlasTexture")]
    Atlas,
}

impl TextureKind {
    /// Sliced only if the driver cannot hold it in one piece.
    pub const ANY_SIZE: Self = Self::Sliced(u32::MAX);
}

enum Backing {
    /// With what to fill it, if not with zeros.
    Unallocated(Option<Bitmap>),
    /// All its pixels, which GL has yet to get.
    Staged(Bitmap),
    Whole(Rc<Storage>),
    Slices(Vec<Tile>),
    Atlas(Rc<Slot>),
    /// A region of a texture that is no sub-texture itself.
    Part(Texture, Region),
}

struct Inner {
    context: Context,
    kind: TextureKind,
    size: (u32, u32),
    components: Cell<Components>,
    premultiplied: Cell<bool>,
    srgb: Cell<bool>,
    auto_mipmap: Cell<bool>,
    /// Whether something else counts on its staying in its GL texture.
    is_pinned: Cell<bool>,
    backing: RefCell<Backing>,
    pixmap: Option<Rc<pixmap::Source>>,
}

/// An image on the GPU. Clones are the same texture.
///
/// Its top left is at coordinates (0, 0) and its bottom right at (1, 1). Memory is allocated at
/// first use, and starts as zeros; until then the components, premultiplication and encoding
/// can be changed.
///
/// ```
/// use mullion::{Bitmap, Context, PixelFormat, Texture};
///
/// let context = Context::new()?;
/// let texture = Texture::new(&context, 2, 2)?;
/// texture.set_region(1, 0, &Bitmap::from_data(PixelFormat::Rgb888, 1, 1, [255, 0, 0])?)?;
/// assert_eq!(texture.read_bitmap()?.pixel(1, 0), Some([255, 0, 0, 255]));
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone)]
#[doc(alias("CoglTexture", "CoglMetaTexture", "CoglPrimitiveTexture"))]
pub struct Texture(Rc<Inner>);

impl Inner {
    fn new(context: &Context, kind: TextureKind, size: (u32, u32), backing: Backing) -> Self {
        let components = match &backing {
            Backing::Unallocated(Some(bitmap)) => components_of(bitmap.format()),
            Backing::Whole(storage) => storage.components,
            _ => Components::Rgba,
        };
        Self {
            context: context.clone(),
            components: Cell::new(components),
            premultiplied: Cell::new(true),
            srgb: Cell::new(matches!(&backing, Backing::Whole(storage) if storage.srgb)),
            auto_mipmap: Cell::new(true),
            is_pinned: Cell::new(matches!(backing, Backing::Whole(_))),
            backing: RefCell::new(backing),
            pixmap: None,
            kind,
            size,
        }
    }
}

fn components_of(format: PixelFormat) -> Components {
    match format {
        PixelFormat::A8 => Components::Alpha,
        PixelFormat::Rg88 => Components::Rg,
        _ if format.has_alpha() => Components::Rgba,
        _ => Components::Rgb,
    }
}

impl Texture {
    /// A plain RGBA texture.
    ///
    /// # Errors
    ///
    /// As [`Texture::with_kind`].
    #[doc(alias = "cogl_texture_2d_new_with_size")]
    pub fn new(context: &Context, width: u32, height: u32) -> Result<Self> {
        Self::with_kind(context, TextureKind::Plain, width, height)
    }

    /// An RGBA texture of any kind.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a side of zero, [`Error::TooLarge`], or [`Error::Unsupported`].
    #[doc(alias("cogl_texture_3d_new_with_size", "cogl_texture_rectangle_new_with_size"))]
    #[doc(alias("cogl_texture_2d_sliced_new_with_size", "cogl_atlas_texture_new_with_size"))]
    pub fn with_kind(
        context: &Context,
        kind: TextureKind,
        width: u32,
        height: u32,
    ) -> Result<Self> {
        Self::unallocated(context, kind, (width, height), None)
    }

    /// A texture of any kind with the pixels and the components of `bitmap`.
    ///
    /// # Errors
    ///
    /// As [`Texture::with_kind`], or [`Error::Invalid`] if the rows do not divide into the images
    /// of a volume.
    #[doc(alias("cogl_texture_2d_new_from_bitmap", "cogl_texture_3d_new_from_bitmap"))]
    #[doc(alias("cogl_texture_rectangle_new_from_bitmap", "cogl_texture_3d_new_from_data"))]
    #[doc(alias("cogl_texture_2d_sliced_new_from_bitmap", "cogl_texture_2d_sliced_new_from_data"))]
    #[doc(alias("cogl_texture_2d_sliced_new_from_file", "cogl_atlas_texture_new_from_bitmap"))]
    pub fn from_bitmap(context: &Context, kind: TextureKind, bitmap: Bitmap) -> Result<Self> {
        let (width, rows) = bitmap.size();
        let images = if let TextureKind::Volume(depth) = kind { depth } else { 1 };
        if images == 0 || !rows.is_multiple_of(images) {
            return Err(Error::Invalid(format!("{rows} rows do not divide into {images} images")));
        }
        Self::unallocated(context, kind, (width, rows / images), Some(bitmap))
    }

    /// A plain texture with a copy of borrowed pixels, allocated at once.
    ///
    /// # Errors
    ///
    /// As [`Texture::with_kind`] and [`Texture::allocate`].
    #[doc(alias = "cogl_texture_2d_new_from_data")]
    pub fn from_pixels(context: &Context, pixels: &Bitmap<impl AsRef<[u8]>>) -> Result<Self> {
        let texture = Self::new(context, pixels.width(), pixels.height())?;
        texture.set_components(components_of(pixels.format()))?;
        texture.set_region(0, 0, pixels)?;
        Ok(texture)
    }

    /// A plain texture with the values of an image file. To show a photograph as it is meant to look,
    /// load a [`Bitmap`] and [convert](Bitmap::convert_to_srgb) that.
    ///
    /// # Errors
    ///
    /// As [`Bitmap::from_file`] and [`Texture::with_kind`].
    #[doc(alias = "cogl_texture_2d_new_from_file")]
    pub fn from_file(context: &Context, path: impl AsRef<Path>) -> Result<Self> {
        Self::from_bitmap(context, TextureKind::Plain, Bitmap::from_file(path)?)
    }

    /// Wraps a `GL_TEXTURE_2D` that other code owns and will delete. `kind` is plain or rectangle,
    /// and `format` gives the components and the premultiplication.
    ///
    /// # Errors
    ///
    /// As [`Texture::with_kind`], or [`Error::Invalid`] for another kind.
    ///
    /// # Safety
    ///
    /// `name` is a texture of this size and these components, in the context or in one that shares
    /// with it, and stays so for as long as it is drawn with.
    #[doc(alias = "cogl_texture_2d_gl_new_from_foreign")]
    pub unsafe fn from_gl_name(
        context: &Context,
        kind: TextureKind,
        name: u32,
        (width, height): (u32, u32),
        format: PixelFormat,
    ) -> Result<Self> {
        if !matches!(kind, TextureKind::Plain | TextureKind::Rectangle) {
            return Err(Error::Invalid(format!("a foreign texture cannot be of kind {kind:?}")));
        }
        allocate::check_size(context, kind, (width, height))?;
        let storage = Storage::foreign(context.gpu(), name, (width, height), components_of(format));
        // The name may be that of a deleted texture which the state cache takes to be bound.
        context.gpu().forget_state();
        Ok(Self::over(context, kind, Rc::new(storage), format.is_premultiplied()))
    }

    fn unallocated(
        context: &Context,
        kind: TextureKind,
        size: (u32, u32),
        contents: Option<Bitmap>,
    ) -> Result<Self> {
        allocate::check_size(context, kind, size)?;
        Ok(Self(Rc::new(Inner::new(context, kind, size, Backing::Unallocated(contents)))))
    }

    pub(crate) fn over(
        context: &Context,
        kind: TextureKind,
        storage: Rc<Storage>,
        premultiplied: bool,
    ) -> Self {
        let inner = Inner::new(context, kind, storage.size, Backing::Whole(storage));
        inner.premultiplied.set(premultiplied);
        Self(Rc::new(inner))
    }

    /// A texture that is a region of this one, and shares its pixels.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBounds`], or [`Error::Invalid`] for an empty region or one of a volume.
    #[doc(alias("cogl_sub_texture_new", "CoglSubTexture"))]
    pub fn sub_texture(&self, region: Region) -> Result<Self> {
        region.check_inside("texture", self.0.size)?;
        if region.has_no_pixels() || self.texture_type() == TextureType::ThreeD {
            return Err(Error::invalid("a sub-texture is one or more pixels of a 2D texture"));
        }
        let part = match &*self.0.backing.borrow() {
            Backing::Part(root, outer) => {
                Backing::Part(root.clone(), region.moved(outer.x, outer.y))
            }
            _ => Backing::Part(self.clone(), region),
        };
        let size = (region.width, region.height);
        Ok(Self(Rc::new(Inner::new(self.context(), self.0.kind, size, part))))
    }

    /// The texture that owns the pixels: this one, unless it is a sub-texture.
    fn root(&self) -> Self {
        match &*self.0.backing.borrow() {
            Backing::Part(root, _) => root.clone(),
            _ => self.clone(),
        }
    }

    /// The context that it belongs to.
    pub fn context(&self) -> &Context {
        &self.0.context
    }

    /// The kind that it was made as. A sub-texture has its parent's.
    pub fn kind(&self) -> TextureKind {
        self.0.kind
    }

    /// The kind of sampler that shaders read it through.
    pub fn texture_type(&self) -> TextureType {
        match self.0.kind {
            TextureKind::Rectangle => TextureType::Rectangle,
            TextureKind::Volume(_) => TextureType::ThreeD,
            _ => TextureType::TwoD,
        }
    }

    /// The width in pixels.
    #[doc(alias = "cogl_texture_get_width")]
    pub fn width(&self) -> u32 {
        self.0.size.0
    }

    /// The height in pixels; of one image, if it is a volume.
    #[doc(alias = "cogl_texture_get_height")]
    pub fn height(&self) -> u32 {
        self.0.size.1
    }

    /// The channels that it stores.
    #[doc(alias = "cogl_texture_get_components")]
    pub fn components(&self) -> Components {
        self.root().0.components.get()
    }

    /// Sets the channels that it will store.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it is allocated with others already.
    #[doc(alias = "cogl_texture_set_components")]
    pub fn set_components(&self, components: Components) -> Result<()> {
        self.configure("components", &self.root().0.components, components)
    }

    /// Whether it stores its colours premultiplied by alpha, as it does by default.
    #[doc(alias = "cogl_texture_get_premultiplied")]
    pub fn is_premultiplied(&self) -> bool {
        self.root().0.premultiplied.get()
    }

    /// Sets whether it will store its colours premultiplied. Pixels are converted to suit.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it is allocated the other way already.
    #[doc(alias = "cogl_texture_set_premultiplied")]
    pub fn set_premultiplied(&self, premultiplied: bool) -> Result<()> {
        self.configure("premultiplication", &self.root().0.premultiplied, premultiplied)
    }

    /// Whether it stores its colours encoded as sRGB. By default they are taken as they are.
    pub fn is_srgb(&self) -> bool {
        self.root().0.srgb.get()
    }

    /// Sets whether it will store its colours encoded as sRGB. Sampling then decodes them to linear
    /// light, and drawing to it blends in linear light and encodes. Uploads and reads carry the
    /// encoded values. A texture of RGB becomes one of RGBA.
    ///
    /// ```
    /// use mullion::{Color, Context, Offscreen, Texture};
    ///
    /// let texture = Texture::new(&Context::new()?, 1, 1)?;
    /// texture.set_srgb(true)?;
    /// Offscreen::new(&texture)?.clear(Color::rgb(0.2, 0.2, 0.2))?;
    /// assert_eq!(texture.read_bitmap()?.pixel(0, 0), Some([124, 124, 124, 255]));
    /// # Ok::<(), mullion::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`] without [`Feature::Srgb`], or [`Error::Invalid`] if it is allocated
    /// the other way already. Allocating it fails if it is a volume, or has other components.
    pub fn set_srgb(&self, srgb: bool) -> Result<()> {
        if srgb {
            Feature::Srgb.require(&self.context().gpu().caps, "an sRGB texture")?;
        }
        let root = &self.root().0;
        self.configure("encoding", &root.srgb, srgb)?;
        if srgb && root.components.get() == Components::Rgb {
            // GL can neither draw to sRGB that has no alpha, nor make mipmaps of it.
            root.components.set(Components::Rgba);
        }
        if let Some(source) = root.pixmap.as_ref().filter(|_| srgb) {
            source.stop_binding();
        }
        Ok(())
    }

    fn configure<T: Copy + PartialEq>(
        &self,
        what: &str,
        setting: &Cell<T>,
        value: T,
    ) -> Result<()> {
        if setting.get() != value && self.is_allocated() {
            return Err(Error::Invalid(format!(
                "a texture's {what} cannot change once it is used"
            )));
        }
        setting.set(value);
        Ok(())
    }

    /// Sets whether the smaller mipmap levels follow changes of the first, as they do by default.
    #[doc(alias = "cogl_primitive_texture_set_auto_mipmap")]
    pub fn set_auto_mipmap(&self, automatic: bool) {
        let root = self.root();
        root.0.auto_mipmap.set(automatic);
        if !root.has_slot() {
            root.tiles().iter().for_each(|tile| tile.storage.auto_mipmap.set(automatic));
        }
    }

    /// Whether its memory has been allocated.
    pub fn is_allocated(&self) -> bool {
        !matches!(*self.root().0.backing.borrow(), Backing::Unallocated(_))
    }

    /// Whether it is of [`TextureKind::Atlas`], and lies in one now.
    pub fn is_in_atlas(&self) -> bool {
        self.0.kind == TextureKind::Atlas && self.has_slot()
    }

    fn has_slot(&self) -> bool {
        matches!(*self.root().0.backing.borrow(), Backing::Atlas(_))
    }

    /// Whether it is, or will be, stored in more than one GL texture.
    #[doc(alias = "cogl_texture_is_sliced")]
    pub fn is_sliced(&self) -> bool {
        let (width, height) = self.root().0.size;
        matches!(self.0.kind, TextureKind::Sliced(side)
            if width.max(height) > allocate::slice_side(self.context(), side))
    }

    /// The name of the GL texture that holds it, brought up to date, for other code to use. A
    /// texture in an atlas moves out first; a sub-texture gives its parent's.
    ///
    /// # Errors
    ///
    /// As [`Texture::allocate`], or [`Error::Invalid`] if it is in several slices.
    pub fn gl_name(&self) -> Result<u32> {
        self.pin(Company::None)?;
        let storage = self.only_tile()?.storage;
        self.context()
            .settled((&storage, Access::Any), |session| session.refresh(&storage, false))?;
        storage.shared.set(true);
        storage.touch();
        Ok(storage.name)
    }
}

impl PartialEq for Texture {
    /// Whether both are the same texture, not whether their pixels are equal.
    fn eq(&self, other: &Self) -> bool {
        match (&*self.0.backing.borrow(), &*other.0.backing.borrow()) {
            (Backing::Whole(own), Backing::Whole(other)) => Rc::ptr_eq(own, other),
            _ => Rc::ptr_eq(&self.0, &other.0),
        }
    }
}

impl Eq for Texture {}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (width, height) = self.0.size;
        write!(f, "Texture({width}x{height} {:?} {:?})", self.0.kind, self.components())
    }
}
