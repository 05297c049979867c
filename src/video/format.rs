//! How frames lie in memory, described as data.

use mullion_winsys::DmaBuf;

use crate::{
    error::{Error, Result},
    pixels::{Bitmap, PixelFormat},
};

/// How the bytes of a video frame are arranged. Where a side is odd, its last pixel has a colour
/// sample to itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum VideoFormat {
    /// A plane of Y, and one with a pair of Cb and Cr for each 2x2 pixels.
    Nv12,
    /// A plane of Y, one with a Cb for each 2x2 pixels, and the same of Cr.
    I420,
    /// One plane, with Y, Cb, Y and Cr for each two pixels of a row. Also called YUY2.
    Yuyv,
}

/// A plane, taken as a texture in which the GPU can filter some of Y, Cb and Cr.
#[derive(Clone, Copy)]
pub(super) struct View {
    pub plane: usize,
    pub texel: PixelFormat,
    /// The pixels across and down that a texel stands for.
    pub block: (u32, u32),
    /// The channels of a texel that are wanted, as GLSL names them. A lone one is red.
    pub channels: &'static str,
}

impl View {
    pub fn size(&self, (width, height): (u32, u32)) -> (u32, u32) {
        (width.div_ceil(self.block.0), height.div_ceil(self.block.1))
    }
}

impl VideoFormat {
    /// Their channels, in order, are Y, Cb and Cr.
    pub(super) fn views(self) -> &'static [View] {
        use PixelFormat::{A8, Rg88, Rgba8888Pre};
        const LUMA: View = View { plane: 0, texel: A8, block: (1, 1), channels: "r" };
        const CHROMA: View = View { plane: 1, block: (2, 2), ..LUMA };
        match self {
            Self::Nv12 => &[LUMA, View { texel: Rg88, channels: "rg", ..CHROMA }],
            Self::I420 => &[LUMA, CHROMA, View { plane: 2, ..CHROMA }],
            // Seeing the plane twice spares the shader from telling odd pixels from even ones, which
            // takes more precision than some GPUs have.
            Self::Yuyv => &[
                View { texel: Rg88, channels: "r", ..LUMA },
                View { plane: 0, texel: Rgba8888Pre, block: (2, 1), channels: "ga" },
            ],
        }
    }

    /// The bytes in a row, and the rows, of each plane of a frame.
    pub(super) fn planes(self, size: (u32, u32)) -> impl Iterator<Item = (usize, usize)> {
        let planes = self.views().chunk_by(|one, other| one.plane == other.plane);
        planes.filter_map(<[View]>::last).map(move |view| {
            let (width, height) = view.size(size);
            (width as usize * view.texel.bytes_per_pixel(), height as usize)
        })
    }

    fn check_count(self, given: usize) -> Result<()> {
        match self.planes((1, 1)).count() {
            count if count == given => Ok(()),
            count => Err(Error::Invalid(format!("{self:?} has {count} planes, not {given}"))),
        }
    }

    /// Refuses anything but the planes of one frame, each as its bytes and its stride.
    pub(super) fn check(self, size: (u32, u32), planes: &[(&[u8], usize)]) -> Result<()> {
        self.check_count(planes.len())?;
        for (index, ((row, rows), &(bytes, stride))) in self.planes(size).zip(planes).enumerate() {
            let name = || format!("plane {index} of a {}x{} {self:?} frame", size.0, size.1);
            if stride < row {
                let message =
                    format!("{} has rows of {row} bytes, but a stride of {stride}", name());
                return Err(Error::Invalid(message));
            }
            let (needed, given) =
                (stride.saturating_mul(rows - 1).saturating_add(row), bytes.len());
            if given < needed {
                return Err(Error::OutOfBounds(format!(
                    "{} needs {needed} bytes with a stride of {stride}, but has {given}",
                    name()
                )));
            }
        }
        Ok(())
    }

    /// The pixels of each view, from planes that have been [checked](Self::check).
    pub(super) fn bitmaps<'a>(
        self,
        size: (u32, u32),
        planes: &[(&'a [u8], usize)],
    ) -> impl Iterator<Item = Result<Bitmap<&'a [u8]>>> {
        self.views().iter().map(move |view| {
            let ((bytes, stride), (width, height)) = (planes[view.plane], view.size(size));
            Bitmap::with_stride(view.texel, width, height, stride, bytes)
        })
    }

    /// Each view of a dma-buf that holds one frame, as an RGB one.
    pub(super) fn dma_bufs(self, size: (u32, u32), frame: &DmaBuf) -> Result<Vec<DmaBuf>> {
        let own = match self {
            Self::Nv12 => *b"NV12",
            Self::I420 => *b"YU12",
            Self::Yuyv => *b"YUYV",
        };
        let given = (frame.fourcc.to_le_bytes(), (frame.width, frame.height));
        if given != (own, size) {
            let [given, own] = [given, (own, size)].map(|(letters, (width, height))| {
                format!("{width}x{height} `{}`", letters.escape_ascii())
            });
            return Err(Error::Invalid(format!(
                "the dma-buf is {given}, but the frames are {own}"
            )));
        }
        self.check_count(frame.planes.len())?;
        // Tiles are laid out for one size of texel.
        if self == Self::Yuyv && !matches!(frame.modifier, DmaBuf::LINEAR | DmaBuf::IMPLICIT) {
            return Err(Error::invalid("a YUYV dma-buf must be linear"));
        }
        let part = |view: &View| {
            let letters = match view.texel {
                PixelFormat::A8 => b"R8  ",
                PixelFormat::Rg88 => b"GR88",
                _ => b"AB24",
            };
            let ((width, height), plane) = (view.size(size), &frame.planes[view.plane]);
            DmaBuf::new(u32::from_le_bytes(*letters), width, height)
                .with_modifier(frame.modifier)
                .with_plane(plane.fd.clone(), plane.offset, plane.stride)
        };
        Ok(self.views().iter().map(part).collect())
    }
}
