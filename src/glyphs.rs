//! Glyphs that have been rasterised, side by side on a few textures.

use std::{
    cell::{Cell, RefCell},
    fmt,
    hash::Hash,
    rc::Rc,
};

use etagere::{BucketedAtlasAllocator, size2};
use glam::Vec2;
use mullion_winsys::Region;
use rustc_hash::FxHashMap;

use crate::{
    context::Context,
    error::{Error, Result},
    limits,
    math::Rect,
    pipeline::Pipeline,
    pixels::{Bitmap, PixelFormat},
    program::{Combine, CombineArg, CombineFunction, CombineSource},
    state::{Components, Filter},
    texture::Texture,
};

/// The bytes of a page, unless one glyph needs more.
const PAGE_BYTES: u32 = 1 << 20;
/// How many glyphs with no ink are remembered.
const MOST_BLANKS: usize = 4096;

/// A glyph's own colours, as opaque as what comes before.
const OWN_COLORS: Combine = Combine::new(CombineFunction::Modulate(
    CombineArg::new(CombineSource::Previous).alpha(),
    CombineArg::new(CombineSource::Texture),
));

/// A texture of a [`GlyphCache`], with glyphs of one kind: coverage, or colours.
pub struct GlyphPage {
    texture: Texture,
    /// All who draw share it, and so find its material at once.
    pipeline: Pipeline,
    allocator: RefCell<BucketedAtlasAllocator>,
    last_use: Cell<u64>,
}

/// Where a glyph lies. It stays there for as long as this lives, even if its cache lets go of it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Glyph {
    /// The texture that it is on.
    pub page: Rc<GlyphPage>,
    /// Its texture coordinates there.
    pub coords: Rect,
    /// Its pixels, from its origin.
    pub ink: Rect,
}

/// Keeps the glyphs of any rasteriser, by a key of its choosing. Mullion's own text uses it, and so does
/// the C library's.
///
/// It holds [`limits::GLYPHS`] bytes at most. When it needs room, it lets go of
/// the page that has gone longest unused.
pub struct GlyphCache<K> {
    context: Context,
    is_mipmapped: bool,
    /// Whether new glyphs with colours of their own go on sRGB pages. Their keys have to say which.
    pub(crate) is_srgb: bool,
    /// A blank one is `None`.
    glyphs: FxHashMap<K, Option<Glyph>>,
    blanks: usize,
    pages: Vec<Rc<GlyphPage>>,
    clock: u64,
}

impl<K: Hash + Eq> GlyphCache<K> {
    /// An empty one. With mipmaps, its glyphs can be drawn smaller than they are.
    pub fn new(context: &Context, mipmaps: bool) -> Self {
        let (is_srgb, glyphs, blanks, pages, clock) = Default::default();
        Self {
            context: context.clone(),
            is_mipmapped: mipmaps,
            is_srgb,
            glyphs,
            blanks,
            pages,
            clock,
        }
    }

    /// The context that it belongs to.
    pub fn context(&self) -> &Context {
        &self.context
    }

    /// The memory of its pages.
    pub fn bytes(&self) -> usize {
        self.pages.iter().map(|page| page.bytes()).sum()
    }

    /// A glyph, unless it has no ink. For one that is not kept, `rasterise` gives the pixels, which are
    /// coverage if they are [`PixelFormat::A8`], and where their top left is from the glyph's origin.
    ///
    /// # Errors
    ///
    /// Those of `rasterise`, and of [`Texture::new`] and [`Texture::set_region`].
    #[inline]
    pub fn get(
        &mut self,
        key: K,
        rasterise: impl FnOnce(&K) -> Result<Option<(Bitmap, Vec2)>>,
    ) -> Result<Option<Glyph>> {
        let glyph = match self.glyphs.get(&key) {
            Some(known) => known.clone(),
            None => {
                let picture = rasterise(&key)?.filter(|(it, _)| it.width() > 0 && it.height() > 0);
                self.insert(key, picture)?
            }
        };
        self.clock += 1;
        glyph.iter().for_each(|glyph| glyph.page.last_use.set(self.clock));
        Ok(glyph)
    }

    fn insert(&mut self, key: K, picture: Option<(Bitmap, Vec2)>) -> Result<Option<Glyph>> {
        let glyph = picture.map(|(pixels, corner)| self.add(&pixels, corner)).transpose()?;
        self.blanks += usize::from(glyph.is_none());
        if self.blanks > MOST_BLANKS {
            self.glyphs.retain(|_, glyph| glyph.is_some());
            self.blanks = 0;
        }
        self.glyphs.insert(key, glyph.clone());
        Ok(glyph)
    }

    fn add(&mut self, pixels: &Bitmap, corner: Vec2) -> Result<Glyph> {
        // A gap keeps neighbours apart in the first two smaller levels. Without those, a border that
        // repeats the edge makes it filter as a texture of its own would.
        let (gap, border) = if self.is_mipmapped { (2, 0) } else { (0, 1) };
        let (is_colored, (width, height)) = (pixels.format() != PixelFormat::A8, pixels.size());
        let margin = gap + border;
        let (page, x, y) = self.place(width + 2 * margin, height + 2 * margin, is_colored)?;
        page.texture.set_region(x + gap as i32, y + gap as i32, &bordered(pixels, border)?)?;
        let size = Vec2::new(width as f32, height as f32);
        let whole = Vec2::new(page.texture.width() as f32, page.texture.height() as f32);
        let (at, share) = ((Vec2::new(x as f32, y as f32) + margin as f32) / whole, size / whole);
        let coords = Rect::with_size(at.x, at.y, share.x, share.y);
        Ok(Glyph { page, coords, ink: Rect::with_size(corner.x, corner.y, size.x, size.y) })
    }

    fn place(
        &mut self,
        width: u32,
        height: u32,
        is_colored: bool,
    ) -> Result<(Rc<GlyphPage>, i32, i32)> {
        let is_srgb = is_colored && self.is_srgb;
        let take = |page: &Rc<GlyphPage>| {
            let wanted = size2(width as i32, height as i32);
            let space = ((page.is_colored(), page.texture.is_srgb()) == (is_colored, is_srgb))
                .then(|| page.allocator.borrow_mut().allocate(wanted));
            space.flatten().map(|it| (page.clone(), it.rectangle.min.x, it.rectangle.min.y))
        };
        if let Some(place) = self.pages.iter().find_map(take) {
            return Ok(place);
        }
        let usual = (PAGE_BYTES / if is_colored { 4 } else { 1 }).isqrt();
        // A ligature can be ten ems wide, and a square for that would outgrow the cache.
        let size = [width, height].map(|side| {
            usual.min(self.context.limits().texture_size).max(side.next_power_of_two())
        });
        let page = Rc::new(GlyphPage::new(&self.context, size, is_colored, self.is_mipmapped)?);
        page.texture.set_srgb(is_srgb)?;
        self.pages.sort_by_key(|page| std::cmp::Reverse(page.last_use.get()));
        while self.bytes() + page.bytes() > limits::GLYPHS
            && let Some(oldest) = self.pages.pop()
        {
            self.glyphs.retain(|_, it| it.as_ref().is_none_or(|it| !Rc::ptr_eq(&it.page, &oldest)));
        }
        take(self.pages.push_mut(page)).ok_or_else(|| Error::invalid("a glyph is too large"))
    }
}

/// With its edge repeated outwards.
fn bordered(pixels: &Bitmap, border: u32) -> Result<Bitmap> {
    let (width, height) = pixels.size();
    let mut wider = Bitmap::new(pixels.format(), width + 2 * border, height + 2 * border)?;
    let rim = pixels.format().bytes_per_pixel() * border as usize;
    for (y, row) in (0_u32..).zip(wider.rows_mut()) {
        let own = pixels.view(Region::new(
            0,
            y.saturating_sub(border).min(height - 1) as i32,
            width,
            1,
        ))?;
        let own = &own.data()[..own.row_bytes()];
        row[..rim].copy_from_slice(&own[..rim]);
        row[rim..][..own.len()].copy_from_slice(own);
        row[rim + own.len()..].copy_from_slice(&own[own.len() - rim..]);
    }
    Ok(wider)
}

impl GlyphPage {
    fn new(
        context: &Context,
        [width, height]: [u32; 2],
        is_colored: bool,
        is_mipmapped: bool,
    ) -> Result<Self> {
        let texture = Texture::new(context, width, height)?;
        texture.set_components(if is_colored { Components::Rgba } else { Components::Alpha })?;
        let allocator = BucketedAtlasAllocator::new(size2(width as i32, height as i32)).into();
        let mut page =
            Self { texture, pipeline: Pipeline::new(), allocator, last_use: Cell::new(0) };
        let mut pipeline = Pipeline::new();
        page.add_to(&mut pipeline, 0);
        if is_mipmapped {
            pipeline.set_layer_filters(0, Filter::LinearMipmapLinear, Filter::Linear);
        }
        page.pipeline = pipeline;
        Ok(page)
    }

    /// Its texture, which is of alpha alone unless its glyphs have colours of their own.
    pub fn texture(&self) -> &Texture {
        &self.texture
    }

    /// What to clone and give a colour, to draw its glyphs. Those with colours of their own take only
    /// the alpha.
    pub fn pipeline(&self) -> &Pipeline {
        &self.pipeline
    }

    /// Makes it a layer that cuts the glyphs out of what comes before.
    pub(crate) fn add_to(&self, pipeline: &mut Pipeline, layer: u32) {
        pipeline.set_layer_texture(layer, &self.texture);
        pipeline
            .set_layer_combine(layer, if self.is_colored() { OWN_COLORS } else { Combine::MASK });
    }

    fn is_colored(&self) -> bool {
        self.texture.components() != Components::Alpha
    }

    fn bytes(&self) -> usize {
        self.texture.width() as usize
            * self.texture.height() as usize
            * if self.is_colored() { 4 } else { 1 }
    }
}

impl fmt::Debug for GlyphPage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("GlyphPage").field(&self.texture).finish()
    }
}

impl<K> fmt::Debug for GlyphCache<K> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GlyphCache({} glyphs on {} pages)", self.glyphs.len(), self.pages.len())
    }
}
