//! Descriptions of dma-bufs, and the checks that make one safe to give to a driver.

use std::os::fd::OwnedFd;
use std::sync::Arc;

use rustix::fs::{fstat, fstatfs};

use crate::{Error, Result};

/// The RGB formats of `drm_fourcc.h` that can be checked, by the bytes in a pixel.
const FORMATS: [(u32, &[&[u8; 4]]); 5] = [
    (1, &[b"R8  "]),
    (2, &[b"GR88", b"RG16"]),
    (3, &[b"RG24", b"BG24"]),
    (4, &[b"XR24", b"XB24", b"RX24", b"BX24", b"XR30", b"XB30"]),
    (4, WITH_ALPHA),
];
const WITH_ALPHA: &[&[u8; 4]] = &[b"AR24", b"AB24", b"RA24", b"BA24", b"AR30", b"AB30"];

/// An image in memory that devices and processes share, described as `drm_fourcc.h` does.
///
/// Nothing in it is trusted until it is imported. Clones share its descriptors.
///
/// ```
/// # fn describe(fd: std::os::fd::OwnedFd) {
/// let (fd, nv12) = (std::sync::Arc::new(fd), u32::from_le_bytes(*b"NV12"));
/// let frame = mullion_winsys::DmaBuf::new(nv12, 640, 480)
///     .with_plane(fd.clone(), 0, 640)
///     .with_plane(fd, 640 * 480, 640);
/// # }
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DmaBuf {
    /// The DRM format: four letters, the first in the lowest byte.
    pub fourcc: u32,
    /// The DRM format modifier, which says how the pixels are tiled or compressed.
    pub modifier: u64,
    /// The width in pixels.
    pub width: u32,
    /// The height in pixels.
    pub height: u32,
    /// Those of the format, and then any that the modifier adds.
    pub planes: Vec<DmaBufPlane>,
}

/// Where one plane of a [`DmaBuf`] lies.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DmaBufPlane {
    /// The dma-buf, which other planes may lie in too.
    pub fd: Arc<OwnedFd>,
    /// The bytes before the first row.
    pub offset: u32,
    /// The bytes from the start of one row to the start of the next.
    pub stride: u32,
}

impl DmaBuf {
    /// The modifier of plain rows, `DRM_FORMAT_MOD_LINEAR`.
    pub const LINEAR: u64 = 0;
    /// The modifier of a layout that the driver is left to find out, `DRM_FORMAT_MOD_INVALID`.
    pub const IMPLICIT: u64 = (1 << 56) - 1;

    /// A linear image that has no planes yet.
    pub fn new(fourcc: u32, width: u32, height: u32) -> Self {
        Self { fourcc, modifier: Self::LINEAR, width, height, planes: Vec::new() }
    }

    /// The same with another modifier.
    #[must_use]
    pub fn with_modifier(self, modifier: u64) -> Self {
        Self { modifier, ..self }
    }

    /// The same with one more plane.
    #[must_use]
    pub fn with_plane(mut self, fd: impl Into<Arc<OwnedFd>>, offset: u32, stride: u32) -> Self {
        self.planes.push(DmaBufPlane { fd: fd.into(), offset, stride });
        self
    }

    /// Whether its format is one of RGB with alpha that can be imported.
    pub fn has_alpha(&self) -> bool {
        WITH_ALPHA.contains(&&self.fourcc.to_le_bytes())
    }

    pub(crate) fn is_in_rows(&self) -> bool {
        matches!(self.modifier, Self::LINEAR | Self::IMPLICIT)
    }

    /// Refuses what could lead a driver outside the memory.
    pub(crate) fn check(&self) -> Result<()> {
        let (letters, width, height) = (self.fourcc.to_le_bytes(), self.width, self.height);
        let refuse = |why: String| {
            let format = letters.escape_ascii();
            Err(Error::BadMatch(format!("a {width}x{height} `{format}` dma-buf {why}")))
        };
        let Some(&(pixel, _)) = FORMATS.iter().find(|(_, names)| names.contains(&&letters)) else {
            return refuse("is in no RGB format that can be imported".to_owned());
        };
        if [width, height].iter().any(|side| !(1..=1 << 16).contains(side)) {
            return refuse("must have sides of 1 to 65536 pixels".to_owned());
        }
        let (count, most) = (self.planes.len(), if self.is_in_rows() { 1 } else { 4 });
        if !(1..=most).contains(&count) {
            return refuse(format!("has {count} planes, but its modifier allows 1 to {most}"));
        }
        for DmaBufPlane { fd, offset, stride } in &self.planes {
            let size = fstat(fd).map_err(|error| Error::platform("fstat", error))?.st_size;
            // Only the driver knows how far a tiled or compressed plane reaches.
            let rows = if self.is_in_rows() { u64::from(*stride) * u64::from(height) } else { 1 };
            let (end, row) = (u64::from(*offset) + rows, width * pixel);
            if self.is_in_rows() && *stride < row {
                return refuse(format!("has rows of {row} bytes, but a stride of {stride}"));
            }
            if end.max((*stride).into()) > i32::MAX as u64 || end > size.try_into().unwrap_or(0) {
                return refuse(format!(
                    "with an offset of {offset} and a stride of {stride} needs {end} bytes, but \
                     its descriptor has {size}, and at most 2 GiB can be used"
                ));
            }
            if self.is_in_rows() && pixel.is_power_of_two() && (offset | stride) % pixel != 0 {
                return refuse(format!(
                    "needs an offset and a stride that are multiples of {pixel}"
                ));
            }
            // Any other file could shrink under a driver that has mapped it.
            const DMA_BUF_MAGIC: u32 = 0x444d_4142;
            if !fstatfs(fd).is_ok_and(|system| system.f_type as u32 == DMA_BUF_MAGIC) {
                return refuse("has a descriptor that is no dma-buf".to_owned());
            }
        }
        Ok(())
    }
}
