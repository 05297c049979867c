//! The stated limits, tried with little memory to spare.

use mullion::limits::*;
use mullion_testkit::{TempDir, in_child};
use rustix::process::{Resource, Rlimit, setrlimit};

use crate::common::*;

/// Runs `test` in a process whose address space may grow by only 384 MiB once GL has started.
fn under_a_memory_cap(test: impl FnOnce(&Offscreen)) {
    // The cap is on this process.
    in_child(&[("MULLION_ISOLATE", "")], || {
        let target = canvas(&context(), 8, 8);
        target.draw_rectangle(&solid(RED), whole(&target)).unwrap();
        target.finish().unwrap();
        let pages = std::fs::read_to_string("/proc/self/statm").unwrap();
        let used = pages.split(' ').next().unwrap().parse::<u64>().unwrap()
            * rustix::param::page_size() as u64;
        setrlimit(Resource::As, Rlimit { current: Some(used + (384 << 20)), maximum: None })
            .unwrap();
        test(&target);
        assert_eq!(shade(target.context(), &solid(GREEN)), GREEN);
    });
}

#[track_caller]
fn assert_too_large<T>(result: Result<T>, expected: usize) {
    match result.err() {
        Some(Error::TooLarge { asked, limit, .. }) => {
            assert!(asked > limit && limit == expected as u64, "{asked}, {limit}")
        }
        other => panic!("{other:?} is no refusal by a limit"),
    }
}

/// A PNG file that claims a size and has next to no data.
fn png_claiming(width: u32, height: u32) -> Vec<u8> {
    let mut png = include_bytes!("../data/16-bit.png").to_vec();
    png[16..24].copy_from_slice(&[width.to_be_bytes(), height.to_be_bytes()].concat());
    let step = |crc: u32, _| (crc >> 1) ^ (0xedb8_8320 * (crc & 1));
    let crc = !png[12..29].iter().fold(!0, |crc, byte| (0..8).fold(crc ^ u32::from(*byte), step));
    png[29..33].copy_from_slice(&crc.to_be_bytes());
    png
}

#[test]
fn images_past_the_limits_or_the_memory_are_refused() {
    under_a_memory_cap(|target| {
        let (context, folder) = (target.context(), TempDir::create());
        assert_too_large(Bitmap::new(PixelFormat::A8, IMAGE_SIDE + 1, 1), IMAGE_SIDE as usize);
        assert_too_large(Bitmap::new(PixelFormat::Rgba8888, IMAGE_SIDE, IMAGE_SIDE), BYTES);
        assert_too_large(
            Texture::with_kind(context, TextureKind::ANY_SIZE, IMAGE_SIDE, IMAGE_SIDE),
            BYTES,
        );
        assert_too_large(Buffer::new(context, BYTES + 1), BYTES);
        assert_refused(Bitmap::new(PixelFormat::Rgba8888, 16000, 16000), &["out of memory"]);
        assert_refused(Buffer::new(context, BYTES), &["out of memory"]);
        for (side, words) in [
            (100_000, "65536"),
            (60_000, "1073741824"),
            (15_000, "1073741824"),
            (12_000, "out of memory"),
        ] {
            std::fs::write(folder.path().join("bomb.png"), png_claiming(side, side)).unwrap();
            assert_refused(Bitmap::from_file(folder.path().join("bomb.png")), &["bomb.png", words]);
        }
    });
}

#[test]
fn a_texture_past_the_memory_is_refused() {
    under_a_memory_cap(|target| {
        let (context, side) = (target.context(), target.context().limits().texture_size.min(16000));
        // One is enough on most drivers, but some have no texture as large as the cap.
        let allocated =
            |_| Texture::new(context, side, side).and_then(|it| it.allocate().map(|()| it));
        assert_refused((0..4).map(allocated).collect::<Result<Vec<_>>>(), &["out of memory"]);
    });
}

#[test]
fn text_layers_and_repeats_past_the_limits_are_refused() {
    under_a_memory_cap(|target| {
        let padded = |length: usize| format!("{:length$}", "RGBA = ADD (SRC_COLOR, 0)");
        assert_eq!(padded(BLEND_STRING).parse(), Ok(Blend::REPLACE));
        assert!(
            padded(BLEND_STRING + 1).parse::<Blend>().unwrap_err().to_string().contains("4096")
        );
        assert_too_large(
            Pipeline::new()
                .add_snippet(&Snippet::new(Hook::Fragment).with_post(";".repeat(SNIPPET + 1))),
            SNIPPET,
        );
        assert_too_large(Snippet::from_file(Hook::Fragment, "/dev/zero"), SNIPPET);

        let mut layered = Pipeline::new();
        (0..=LAYERS as u32)
            .for_each(|index| layered.set_layer_null_texture(index, TextureType::TwoD));
        let most = target.context().limits().layers as usize;
        assert_too_large(target.draw_rectangle(&layered, whole(target)), most);
        let part =
            nearest(&quadrants(target.context()).sub_texture(Region::new(0, 0, 1, 1)).unwrap());
        for end in [2000.0, 1e30] {
            assert_too_large(
                target.draw_textured_rectangle(&part, whole(target), Rect::new(0.0, 0.0, end, end)),
                TEXTURE_PIECES,
            );
        }
    });
}

#[test]
fn clips_work_up_to_their_depth_and_no_further() {
    under_a_memory_cap(|target| {
        let mut diamond = Path::new();
        diamond.polygon([[4.0, 0.0], [8.0, 4.0], [4.0, 8.0], [0.0, 4.0]]);
        (0..SHAPED_CLIP_DEPTH).for_each(|_| target.push_path_clip(&diamond).unwrap());
        assert_too_large(target.push_path_clip(&diamond), SHAPED_CLIP_DEPTH);
        (SHAPED_CLIP_DEPTH..CLIP_DEPTH)
            .for_each(|_| target.push_scissor_clip(Region::new(0, 0, 8, 8)).unwrap());
        assert_too_large(target.push_scissor_clip(Region::new(0, 0, 8, 8)), CLIP_DEPTH);
        target.draw_rectangle(&solid(BLUE), whole(target)).unwrap();
        assert_eq!([pixel(target, 4, 4), pixel(target, 0, 0)], [BLUE, RED]);
    });
}

#[test]
fn paths_past_the_limits_are_refused() {
    under_a_memory_cap(|target| {
        let mut long = Path::new();
        long.polyline((0..=PATH_SEGMENTS).map(|n| [n as f32, 0.0]));
        assert_too_large(target.stroke_path(&solid(RED), &long), PATH_SEGMENTS);
        let mut wild = Path::new();
        for _ in 0..20_000 {
            wild.curve_to([1e8, 0.0], [0.0, 1e8], [0.0, 0.0]);
        }
        assert_too_large(target.fill_path(&solid(RED), &wild), PATH_VERTICES / 2);
    });
}

#[test]
fn layers_that_cut_each_others_repeats_past_the_limit_are_refused() {
    under_a_memory_cap(|target| {
        let corner = quadrants(target.context()).sub_texture(Region::new(1, 0, 1, 1)).unwrap();
        let mut pipeline = nearest(&corner);
        pipeline.set_layer_texture(1, &corner);
        pipeline.set_layer_filters(1, Filter::Nearest, Filter::Nearest);
        let draw = |repeats| {
            let coords = [Rect::new(0.0, 0.0, repeats, 1.0), Rect::new(0.0, 0.0, 1.0, repeats)];
            target.draw_multitextured_rectangle(&pipeline, whole(target), &coords)
        };
        assert_too_large(draw(1e5), TEXTURE_PIECES);
        draw(2.0).unwrap();
        assert_eq!(pixel(target, 1, 1), GREEN);
    });
}

#[test]
fn statements_compile_up_to_their_length_and_no_further() {
    under_a_memory_cap(|target| {
        let sum = |terms| {
            let (rule, tail) = ("-".repeat(9999), "+x".repeat(terms));
            let code = format!("// {rule}\nvec4 x = cogl_color_in; cogl_color_out = x{tail};");
            Snippet::new(Hook::Fragment).with_post(code)
        };
        assert_eq!(shade(target.context(), &with_snippet(sum(STATEMENT_OPERATORS - 1))), WHITE);
        assert_too_large(Pipeline::new().add_snippet(&sum(100_000)), STATEMENT_OPERATORS);
    });
}
