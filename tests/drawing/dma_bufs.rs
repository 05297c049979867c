//! Real dma-bufs, which take a DRM device. The dumb buffers of its card stand in for a camera's.

use std::{
    fs::File,
    os::fd::{AsFd, BorrowedFd, OwnedFd},
    sync::Arc,
};

use drm::control::{Device as _, dumbbuffer::DumbBuffer};
use mullion_testkit::PATIENCE;

use crate::{
    common::*,
    sharing::fourcc,
    video::{FORMATS, Frame, decode},
};

struct Card(File);

impl AsFd for Card {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Card {}
impl drm::control::Device for Card {}

/// A dma-buf of 64 KiB, which the processor can write to.
struct Memory {
    card: Card,
    buffer: DumbBuffer,
    fd: Arc<OwnedFd>,
}

impl Memory {
    fn new() -> Self {
        let card = Card(File::options().read(true).write(true).open("/dev/dri/card0").unwrap());
        let buffer =
            card.create_dumb_buffer((128, 128), drm::buffer::DrmFourcc::Xrgb8888, 32).unwrap();
        let fd = card
            .buffer_to_prime_fd(drm::buffer::Buffer::handle(&buffer), drm::RDWR)
            .unwrap()
            .into();
        Self { card, buffer, fd }
    }

    /// Writes some rows, and adds them to `image` as a plane.
    fn add(&mut self, image: DmaBuf, (offset, stride): (u32, u32), rows: &[Vec<u8>]) -> DmaBuf {
        let mut bytes = self.card.map_dumb_buffer(&mut self.buffer).unwrap();
        for (place, row) in bytes[offset as usize..].chunks_mut(stride as usize).zip(rows) {
            place[..row.len()].copy_from_slice(row);
        }
        image.with_plane(self.fd.clone(), offset, stride)
    }
}

fn rows(pixels: &Bitmap, format: PixelFormat) -> Vec<Vec<u8>> {
    pixels.converted(format).unwrap().rows().map(<[u8]>::to_vec).collect()
}

#[test]
#[ignore = "needs a DRM device: run scripts/test kms"]
fn imported_ones_are_shown_from_their_own_memory() {
    // One context serves all, since making it and its shaders is what takes the time.
    let context = context();
    rgb_is_imported(&context).unwrap();
    yuv_is_imported(&context).unwrap();
    needs(&context, Feature::DmaBufExport, || one_texel(&context, RED).to_dma_buf().map(drop));
}

fn rgb_is_imported(context: &Context) -> Result<()> {
    let glass = |x, y| pattern(x, y).map(|byte| byte / 2);
    let bgra = |pixels: Bitmap| rows(&pixels, PixelFormat::Bgra8888Pre);
    let mut memory = Memory::new();
    let image = DmaBuf::new(fourcc(b"AR24"), 7, 5);
    let image = memory.add(image, (4096, 64), &bgra(bitmap(7, 5, |_, _| RED)));
    let texture = Texture::from_dma_buf(context, &image)?;
    assert_pixels(&texture.read_bitmap()?, 0, |_, _| RED);
    memory.add(image, (4096, 64), &bgra(bitmap(7, 5, glass)));
    assert!(context.await_fence(&memory.fd, PATIENCE)?);
    assert_pixels(&texture.read_bitmap()?, 0, glass);
    assert_refused(Offscreen::new(&texture), &["only be read"]);

    let image = DmaBuf::new(fourcc(b"XR24"), 7, 5).with_modifier(DmaBuf::IMPLICIT);
    let last = memory.add(image.clone(), (65536 - 320, 64), &bgra(bitmap(7, 5, glass)));
    let past = image.with_plane(memory.fd.clone(), 65536 - 256, 64);
    assert_refused(Texture::from_dma_buf(context, &past), &["needs 65600 bytes", "has 65536"]);
    let unknown = last.clone().with_modifier(0xfe << 56);
    assert_refused(Texture::from_dma_buf(context, &unknown), &["modifier 0xfe00000000000000"]);
    let (texture, target) = (Texture::from_dma_buf(context, &last)?, canvas(context, 7, 5));
    drop((memory, last, past, unknown));
    target.draw_rectangle(&nearest(&texture), whole(&target))?;
    assert_picture(&target, |x, y| bytes(unit(glass(x, y)).with_w(1.0)));
    Ok(())
}

fn yuv_is_imported(context: &Context) -> Result<()> {
    for (format, letters) in FORMATS.into_iter().zip([b"NV12", b"YU12", b"YUYV"]) {
        // The first two planes share a dma-buf, and a third has its own.
        let mut memories = [Memory::new(), Memory::new()];
        let mut write = |frame: &Frame| {
            let mut image = DmaBuf::new(fourcc(letters), 7, 5);
            for (plane, rows) in frame.planes().iter().enumerate() {
                let place = [(0, 64), (1024, 128), (256, 64)][plane];
                image = memories[plane / 2].add(image, place, rows);
            }
            image
        };
        let [frame, next] = [3, 4].map(|seed| Frame::noise(format, (7, 5), seed));
        let video = frame.texture(context, YuvEncoding::BT709);
        video.set_dma_buf(&write(&frame))?;
        // After a fence the camera may have its buffer back.
        wait_for_the_gpu(context)?;
        write(&next);
        let want = |x, y| decode(frame.at(x, y, [0.0, 0.5]), true, false);
        assert_pixels(&video.read_bitmap()?, 3, want);
    }
    Ok(())
}

/// As another process would, with no help from GL.
fn wait_for_the_gpu(context: &Context) -> Result<()> {
    use rustix::event::{PollFd, PollFlags, poll};
    if let Some(fence) = context.export_fence()? {
        assert!(context.await_fence(&fence, PATIENCE)?);
        assert_eq!(poll(&mut [PollFd::new(&fence, PollFlags::IN)], None), Ok(1));
    }
    Ok(())
}

#[test]
#[ignore = "needs a driver that exports: run scripts/test dma-bufs"]
fn an_exported_texture_and_its_fences_show_what_is_drawn() -> Result<()> {
    let context = &context();
    assert!(context.export_fence()?.is_some());
    let source = canvas(context, 7, 5);
    source.texture().set_region(0, 0, &bitmap(7, 5, pattern))?;
    let sampled = || shade(context, &nearest(source.texture()));
    assert_eq!(sampled(), pattern(3, 2));
    let image = source.texture().to_dma_buf()?;
    let copy = Texture::from_dma_buf(&context.loader()?.context()?, &image)?;
    assert_pixels(&copy.read_bitmap()?, 0, pattern);
    source.clear(Color::GREEN)?;
    wait_for_the_gpu(context)?;
    assert_pixels(&copy.read_bitmap()?, 0, |_, _| GREEN);
    assert_eq!(sampled(), GREEN);
    Ok(())
}
