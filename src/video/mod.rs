//! Textures that show video frames.
//!
//! Each frame is converted to RGB once, by a recorded draw. What samples it afterwards is an
//! ordinary texture, so filters, mipmaps, repeats and snippets need to know nothing of YUV.

mod convert;
mod encoding;
mod format;

use std::{cell::OnceCell, fmt, ops::Deref, rc::Rc};

pub use encoding::{ChromaSiting, YuvEncoding};
pub use format::VideoFormat;
use mullion_winsys::DmaBuf;
use smallvec::SmallVec;

use crate::{
    context::Context,
    error::{Error, Result},
    feature::Feature,
    framebuffer::Offscreen,
    pipeline::Pipeline,
    pixels::PixelFormat,
    state::Components,
    texture::Texture,
};

/// A [`Texture`] that shows the latest of a stream of YUV frames. Clones are the same texture.
///
/// It is transparent until its first frame, which allocates all that the later ones need. Draws made
/// before a new frame keep the old one.
///
/// ```
/// use mullion::{Context, Pipeline, VideoFormat, VideoTexture, YuvEncoding};
///
/// let video = VideoTexture::new(&Context::new()?, VideoFormat::Nv12, YuvEncoding::BT709, 2, 2)?;
/// let mut pipeline = Pipeline::new();
/// pipeline.set_layer_texture(0, &video);
///
/// video.set_frame(&[235, 235, 16, 16, 128, 128])?;
/// assert_eq!(video.read_bitmap()?.pixel(0, 0), Some([255; 4]));
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone)]
pub struct VideoTexture(Rc<Inner>);

struct Inner {
    texture: Texture,
    format: VideoFormat,
    encoding: YuvEncoding,
    target: OnceCell<Offscreen>,
    uploads: OnceCell<Uploads>,
}

/// What frames from memory pass through.
struct Uploads {
    /// One for each view of the format.
    sources: Vec<Texture>,
    pipeline: Pipeline,
}

impl VideoTexture {
    /// A texture for frames of one format, encoding and size.
    ///
    /// # Errors
    ///
    /// As [`Texture::new`].
    pub fn new(
        context: &Context,
        format: VideoFormat,
        encoding: YuvEncoding,
        width: u32,
        height: u32,
    ) -> Result<Self> {
        let (texture, (target, uploads)) =
            (Texture::new(context, width, height)?, Default::default());
        Ok(Self(Rc::new(Inner { texture, format, encoding, target, uploads })))
    }

    /// Shows a frame whose planes follow one another, with no padding anywhere.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it is not exactly as long as such a frame, or as
    /// [`VideoTexture::set_planes`].
    pub fn set_frame(&self, frame: &[u8]) -> Result<()> {
        let (format, size @ (width, height)) = (self.0.format, self.size());
        let length: usize = format.planes(size).map(|(row, rows)| row * rows).sum();
        if frame.len() != length {
            return Err(Error::Invalid(format!(
                "a {width}x{height} {format:?} frame is {length} bytes, not {}; give one with \
                 padding to set_planes",
                frame.len()
            )));
        }
        let mut rest = frame;
        let planes = format.planes(size).map(|(row, rows)| {
            let plane;
            (plane, rest) = rest.split_at(row * rows);
            (plane, row)
        });
        self.set_planes(&planes.collect::<SmallVec<[_; 3]>>())
    }

    /// Shows a frame, given each plane's bytes and the bytes from one of its rows to the next. The
    /// last row needs no padding.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfBounds`] for a plane that is too short, [`Error::Invalid`] for a stride shorter
    /// than a row or the wrong number of planes, or as [`Offscreen::new`].
    pub fn set_planes(&self, planes: &[(&[u8], usize)]) -> Result<()> {
        let (format, size) = (self.0.format, self.size());
        format.check(size, planes)?;
        let target = self.target()?;
        let Uploads { sources, pipeline } = made_once(&self.0.uploads, || self.new_uploads())?;
        for (source, pixels) in sources.iter().zip(format.bitmaps(size, planes)) {
            source.set_region(0, 0, &pixels?)?;
        }
        convert::draw(target, pipeline)
    }

    /// Shows a frame that lies in a dma-buf of the format `NV12`, `YU12` or `YUYV`. The GPU converts it
    /// from there, so leave it unchanged until a later [fence](Context::export_fence) has passed.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for another format, size or number of planes, or as
    /// [`Texture::from_dma_buf`] for each plane.
    pub fn set_dma_buf(&self, frame: &DmaBuf) -> Result<()> {
        let (context, Inner { format, encoding, .. }) = (self.context(), &*self.0);
        context.require(Feature::DmaBufImport, "a video frame from a dma-buf")?;
        let parts = format.dma_bufs(self.size(), frame)?;
        let sources = parts.iter().map(|part| Texture::from_dma_buf(context, part));
        let sources = sources.collect::<Result<Vec<_>>>()?;
        convert::draw(self.target()?, &convert::pipeline((*format, *encoding), &sources, self)?)
    }

    fn size(&self) -> (u32, u32) {
        (self.width(), self.height())
    }

    fn target(&self) -> Result<&Offscreen> {
        made_once(&self.0.target, || convert::target(self))
    }

    fn new_uploads(&self) -> Result<Uploads> {
        let Inner { format, encoding, .. } = *self.0;
        let sources = format.views().iter().map(|view| {
            let (width, height) = view.size(self.size());
            let source = Texture::new(self.context(), width, height)?;
            source.set_components(match view.texel {
                PixelFormat::A8 => Components::Alpha,
                PixelFormat::Rg88 if self.context().has_feature(Feature::TextureRg) => {
                    Components::Rg
                }
                PixelFormat::Rg88 => Components::Rgb,
                _ => Components::Rgba,
            })?;
            // A small one would otherwise move to new memory whenever it changed.
            source.whole_storage()?;
            Ok(source)
        });
        let sources = sources.collect::<Result<Vec<_>>>()?;
        Ok(Uploads { pipeline: convert::pipeline((format, encoding), &sources, self)?, sources })
    }
}

fn made_once<T>(cell: &OnceCell<T>, make: impl FnOnce() -> Result<T>) -> Result<&T> {
    cell.get().map_or_else(|| make().map(|made| cell.get_or_init(|| made)), Ok)
}

impl Deref for VideoTexture {
    type Target = Texture;

    fn deref(&self) -> &Texture {
        &self.0.texture
    }
}

impl fmt::Debug for VideoTexture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "VideoTexture({}x{} {:?})", self.width(), self.height(), self.0.format)
    }
}
