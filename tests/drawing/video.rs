//! YUV frames from memory, against the formulas of BT.601 and BT.709.

use crate::common::*;

pub const FORMATS: [VideoFormat; 3] = [VideoFormat::Nv12, VideoFormat::I420, VideoFormat::Yuyv];

/// The inverse of a standard's equations for E'Y, E'CB and E'CR, and of its quantisation.
pub fn decode([y, cb, cr]: [f64; 3], is_709: bool, is_full: bool) -> Rgba {
    let (y, cb, cr) = match is_full {
        true => (y / 255.0, (cb - 128.0) / 255.0, (cr - 128.0) / 255.0),
        false => ((y - 16.0) / 219.0, (cb - 128.0) / 224.0, (cr - 128.0) / 224.0),
    };
    let (red, blue) = match is_709 {
        true => (y + 1.5748 * cr, y + 1.8556 * cb),
        false => (y + 1.402 * cr, y + 1.772 * cb),
    };
    let green = match is_709 {
        true => (y - 0.2126 * red - 0.0722 * blue) / 0.7152,
        false => (y - 0.299 * red - 0.114 * blue) / 0.587,
    };
    [red, green, blue, 1.0].map(|channel| (channel.clamp(0.0, 1.0) * 255.0).round() as u8)
}

/// A frame's samples, apart from how they are stored.
pub struct Frame {
    format: VideoFormat,
    size: (u32, u32),
    luma: Vec<Vec<u8>>,
    chroma: Vec<Vec<[u8; 2]>>,
}

impl Frame {
    /// `sample` gives Y, Cb or Cr, by that index.
    fn new(format: VideoFormat, size: (u32, u32), mut sample: impl FnMut(usize) -> u8) -> Self {
        let rows = if format == VideoFormat::Yuyv { size.1 } else { size.1.div_ceil(2) };
        let luma = (0..size.1).map(|_| (0..size.0).map(|_| sample(0)).collect()).collect();
        let row = |_| (0..size.0.div_ceil(2)).map(|_| [sample(1), sample(2)]).collect();
        Self { format, size, luma, chroma: (0..rows).map(row).collect() }
    }

    pub fn flat(format: VideoFormat, size: (u32, u32), yuv: [u8; 3]) -> Self {
        Self::new(format, size, |index| yuv[index])
    }

    pub fn noise(format: VideoFormat, size: (u32, u32), seed: u64) -> Self {
        let mut random = Random(seed);
        Self::new(format, size, |_| random.below(256) as u8)
    }

    /// The rows of each plane.
    pub fn planes(&self) -> Vec<Vec<Vec<u8>>> {
        let chroma = |pick: fn(&[u8; 2]) -> &[u8]| {
            self.chroma.iter().map(|row| row.iter().flat_map(pick).copied().collect()).collect()
        };
        let interleaved = |(luma, chroma): (&Vec<u8>, &Vec<[u8; 2]>)| {
            let pairs = luma.chunks(2).zip(chroma);
            pairs.flat_map(|(y, &[cb, cr])| [y[0], cb, *y.get(1).unwrap_or(&0), cr]).collect()
        };
        match self.format {
            VideoFormat::Nv12 => vec![self.luma.clone(), chroma(|it| it)],
            VideoFormat::I420 => {
                vec![self.luma.clone(), chroma(|it| &it[..1]), chroma(|it| &it[1..])]
            }
            _ => vec![self.luma.iter().zip(&self.chroma).map(interleaved).collect()],
        }
    }

    pub fn packed(&self) -> Vec<u8> {
        self.planes().concat().concat()
    }

    /// Y, Cb and Cr at a pixel. `site` is where the first colour sample lies, from the first pixel.
    pub fn at(&self, x: u32, y: u32, site: [f64; 2]) -> [f64; 3] {
        let neighbours = |place: f64, count: usize| {
            let place = place.clamp(0.0, count as f64 - 1.0);
            [(place.floor() as usize, 1.0 - place.fract()), (place.ceil() as usize, place.fract())]
        };
        let down = match self.format {
            VideoFormat::Yuyv => f64::from(y),
            _ => (f64::from(y) - site[1]) / 2.0,
        };
        let mut yuv = [self.luma[y as usize][x as usize].into(), 0.0, 0.0];
        for (row, tall) in neighbours(down, self.chroma.len()) {
            for (column, wide) in neighbours((f64::from(x) - site[0]) / 2.0, self.chroma[0].len()) {
                yuv[1] += f64::from(self.chroma[row][column][0]) * tall * wide;
                yuv[2] += f64::from(self.chroma[row][column][1]) * tall * wide;
            }
        }
        yuv
    }

    pub fn texture(&self, context: &Context, encoding: YuvEncoding) -> VideoTexture {
        VideoTexture::new(context, self.format, encoding, self.size.0, self.size.1).unwrap()
    }
}

#[test]
fn colours_are_those_of_the_standards() {
    let context = context();
    // Each frame has one Cb and one Cr, so that nothing is interpolated.
    let levels = [0, 16, 77, 128, 201, 240, 255];
    let chroma: Vec<_> = levels.iter().flat_map(|&cb| levels.map(|cr| [cb, cr])).collect();
    for (is_709, is_full) in [(false, false), (false, true), (true, false), (true, true)] {
        let encoding = if is_709 { YuvEncoding::BT709 } else { YuvEncoding::BT601 };
        let encoding = if is_full { encoding.full_range() } else { encoding };
        for format in FORMATS {
            let mut frame = Frame::noise(format, (32, 2), 1);
            frame.luma[0][..4].copy_from_slice(&[0, 16, 235, 255]);
            let video = frame.texture(&context, encoding);
            for pair in chroma.iter().step_by(if format == VideoFormat::Nv12 { 1 } else { 8 }) {
                frame.chroma.iter_mut().for_each(|row| row.fill([pair[0], 255 - pair[1]]));
                video.set_frame(&frame.packed()).unwrap();
                let want = |x, y| decode(frame.at(x, y, [0.0; 2]), is_709, is_full);
                assert_pixels(&video.read_bitmap().unwrap(), 1, want);
            }
        }
    }
}

#[test]
fn colour_samples_are_interpolated_from_their_sites_at_any_size_and_stride() {
    let context = context();
    let sites = [
        (ChromaSiting::Left, [0.0, 0.5], (7, 5)),
        (ChromaSiting::Center, [0.5, 0.5], (6, 3)),
        (ChromaSiting::TopLeft, [0.0, 0.0], (5, 4)),
        (ChromaSiting::Left, [0.0, 0.5], (1, 1)),
        (ChromaSiting::Left, [0.0, 0.5], (1919, 3)),
    ];
    for (format, (siting, site, size)) in FORMATS.iter().flat_map(|&it| sites.map(|s| (it, s))) {
        println!("{format:?} {siting:?} {size:?}");
        let frame = Frame::noise(format, size, 2);
        let video = frame.texture(&context, YuvEncoding::BT709.with_siting(siting));
        // Each plane has its own padding, and none after its last row.
        let planes = frame.planes().into_iter().zip([3, 0, 8]);
        let planes: Vec<_> =
            planes.map(|(rows, pad)| (rows.join(&[0xaa; 8][..pad]), rows[0].len() + pad)).collect();
        let planes: Vec<_> = planes.iter().map(|(bytes, stride)| (&bytes[..], *stride)).collect();
        video.set_planes(&planes).unwrap();
        let want = |x, y| decode(frame.at(x, y, site), true, false);
        assert_pixels(&video.read_bitmap().unwrap(), 3, want);
    }
}

#[test]
fn each_draw_shows_the_frame_of_its_time_and_no_later_frame_allocates() {
    let context = context();
    for format in FORMATS {
        let grey = |level| Frame::flat(format, (4, 4), [level, 128, 128]);
        let video = grey(0).texture(&context, YuvEncoding::BT601.full_range());
        let (target, pipeline) = (canvas(&context, 5, 1), nearest(&video));
        target.draw_rectangle(&pipeline, rect(0, 0, 1, 1)).unwrap();
        for x in 1..5 {
            video.set_frame(&grey(50 * x).packed()).unwrap();
            target.draw_rectangle(&pipeline, rect(x.into(), 0, 1, 1)).unwrap();
            if x == 1 {
                context.flush().unwrap();
                context.inject_fault(Fault::OutOfMemory);
            }
        }
        context.flush().unwrap();
        assert_refused(Texture::new(&context, 1, 1).unwrap().allocate(), &["out of memory"]);
        let level = |x| 50 * x as u8;
        assert_picture(&target, |x, _| {
            [level(x), level(x), level(x), if x == 0 { 0 } else { 255 }]
        });
    }
}

#[test]
fn a_frame_is_drawn_like_any_texture() {
    let context = context();
    let frame = Frame::flat(VideoFormat::I420, (8, 8), [120, 90, 170]);
    let video = frame.texture(&context, YuvEncoding::BT709);
    let mut mipmapped = nearest(&video);
    mipmapped.set_layer_filters(0, Filter::LinearMipmapLinear, Filter::Linear);
    video.set_frame(&Frame::flat(VideoFormat::I420, (8, 8), [16, 128, 128]).packed()).unwrap();
    assert_eq!(shade(&context, &mipmapped), BLACK);

    video.set_frame(&frame.packed()).unwrap();
    let want @ [red, green, blue, _] = decode([120.0, 90.0, 170.0], true, false);
    assert_near(shade(&context, &mipmapped), want, 1);

    let mut second_layer = fragment("", "cogl_color_out = cogl_color_out.bgra;");
    second_layer.set_layer_texture(0, &one_texel(&context, WHITE));
    second_layer.set_layer_texture(1, &video);
    assert_near(shade(&context, &second_layer), [blue, green, red, 255], 1);

    let (target, mut path) = (canvas(&context, 8, 8), Path::new());
    path.rectangle(rect(2, 2, 4, 4));
    target.fill_path(&nearest(&video), &path).unwrap();
    let want = |x, y| if inside(x, y, [2, 2, 4, 4]) { want } else { CLEAR };
    assert_pixels(&target.read_bitmap().unwrap(), 1, want);
}

#[test]
fn a_bad_frame_is_refused_and_the_last_good_one_stays() {
    let context = context();
    let new = |width| VideoTexture::new(&context, VideoFormat::Nv12, YuvEncoding::BT601, width, 3);
    assert_refused(new(0), &["0x3"]);
    assert_refused(new(u32::MAX), &["width", "limit"]);
    let video = new(5).unwrap();
    video.set_frame(&Frame::flat(VideoFormat::Nv12, (5, 3), [235, 128, 128]).packed()).unwrap();

    let zeros = [0; 64];
    assert_refused(video.set_frame(&zeros[..26]), &["5x3 Nv12", "27 bytes", "26"]);
    assert_refused(video.set_frame(&zeros), &["27 bytes", "set_planes"]);
    assert_refused(video.set_planes(&[(&zeros, 5)]), &["2 planes, not 1"]);
    let with_chroma = |bytes, stride| video.set_planes(&[(&zeros, 5), (&zeros[..bytes], stride)]);
    assert_refused(with_chroma(64, 5), &["plane 1", "rows of 6 bytes", "stride of 5"]);
    assert_refused(with_chroma(13, 8), &["plane 1", "needs 14 bytes", "has 13"]);
    assert_refused(with_chroma(64, usize::MAX), &["plane 1", "has 64"]);
    assert_pixels(&video.read_bitmap().unwrap(), 0, |_, _| WHITE);

    context.inject_fault(Fault::ContextLost);
    assert!(matches!(with_chroma(14, 8), Err(Error::ContextLost)));
}
