//! Text, in DejaVu Sans, Inter and Noto Color Emoji, which `scripts/test` installs.

#[expect(unused, reason = "the drawing suite uses the rest")]
#[path = "drawing/common.rs"]
mod common;

use common::*;
use mullion_testkit::{TempDir, in_child};

fn file(name: &str) -> Vec<u8> {
    std::fs::read(format!("/usr/share/fonts/truetype/{name}.ttf"))
        .expect("`scripts/test` installs it")
}

fn font(size: f32) -> Font {
    Font::from_bytes(file("dejavu/DejaVuSans"), size).unwrap()
}

fn drawn(target: &Framebuffer, pipeline: &Pipeline, font: &Font, text: &str) -> Bitmap {
    target.clear(Color::TRANSPARENT).unwrap();
    target.draw_text(pipeline, font, text, [4.0, 2.0]).unwrap();
    target.read_bitmap().unwrap()
}

/// The bounds of the pixels that are not transparent.
fn ink(picture: &Bitmap) -> Region {
    let blank = bitmap(picture.width(), picture.height(), |_, _| CLEAR);
    picture.compare(&blank, [16; 4]).unwrap().bounds().expect("nothing was drawn")
}

#[test]
fn a_label_has_the_size_and_the_place_that_its_font_says() {
    let (context, font) = (context(), font(40.0));
    // In DejaVu Sans an em is 2048 units. H advances by 1540, with ink from 201 to 1339 and 1493 high.
    let layout = font.layout("HH").build().unwrap();
    assert!(layout.size().abs_diff_eq(Vec2::new(3080.0 * 40.0 / 2048.0, 50.0), 0.01));
    assert_eq!(font.measure("HH").unwrap(), layout.size());
    each_kind(&context, 80, 60, |target| {
        target.draw_layout(&solid(RED), &layout, [4.0, 2.0]).unwrap();
        let (picture, baseline) =
            (target.read_bitmap().unwrap(), (2.0 + layout.baselines()[0]).round() as u32);
        let lit =
            picture.compare(&bitmap(80, 60, |_, _| BLACK), [127; 4]).unwrap().bounds().unwrap();
        assert_eq!((lit.x, lit.width, lit.y as u32 + lit.height), (8, 52, baseline));
        assert!(lit.height.abs_diff(29) <= 1);
        assert_eq!(picture.pixel(9, baseline - 3), Some(RED));
    });
}

#[test]
fn glyphs_are_as_sharp_at_any_scale_and_place_as_at_their_own() {
    let (context, white) = (context(), Pipeline::new());
    let want = drawn(&canvas(&context, 200, 50), &white, &font(30.0), "Sharp, 1/2");
    for scale in [1.5, 2.0, 0.25] {
        let target = canvas(&context, 200, 50);
        target.scale(scale, scale, 1.0);
        target
            .draw_text(&white, &font(30.0 / scale), "Sharp, 1/2", Vec2::new(4.3, 1.8) / scale)
            .unwrap();
        assert_pixels(&target, 1, |x, y| want.pixel(x, y));
    }
    let turned = canvas(&context, 50, 200);
    turned.translate(50.0, 0.0, 0.0);
    turned.rotate(90.0, [0.0, 0.0, 1.0]);
    let (level, turned) = (ink(&want), ink(&drawn(&turned, &white, &font(30.0), "Sharp, 1/2")));
    assert!(turned.height.abs_diff(level.width) <= 2 && turned.width.abs_diff(level.height) <= 2);
}

#[test]
fn scripts_are_shaped_and_run_in_their_own_direction() {
    let (target, font, white) = (canvas(&context(), 200, 40), font(24.0), Pipeline::new());
    let same =
        |a: &str, b: &str| drawn(&target, &white, &font, a) == drawn(&target, &white, &font, b);
    // An override sets the letters from left to right, as they are written here.
    assert!(same("ab \u{5d0}\u{5d1}\u{5d2} cd", "\u{202d}ab \u{5d2}\u{5d1}\u{5d0} cd"));
    assert!(!same("ab \u{5d0}\u{5d1}\u{5d2} cd", "\u{202d}ab \u{5d0}\u{5d1}\u{5d2} cd"));
    // Two behs join, in their first and last forms; lam and alef are one ligature.
    assert!(same("\u{628}\u{628}", "\u{fe91}\u{fe90}") && same("\u{644}\u{627}", "\u{fefb}"));
    assert!(same("e\u{301}", "é"));
    let width = |text| font.measure(text).unwrap().x;
    assert!(width("AV") < width("A") + width("V") - 1.0);
}

#[test]
fn what_a_face_lacks_comes_from_another_and_emoji_keep_their_colours() {
    let (target, font) = (canvas(&context(), 60, 40), font(24.0));
    let missing = |text| font.layout(text).build().unwrap().missing_glyphs();
    let middle = |pipeline: &Pipeline, text| {
        let picture = drawn(&target, pipeline, &font, text);
        let Region { x, y, width, height } = ink(&picture);
        picture.pixel(x as u32 + width / 2, y as u32 + height / 2).unwrap()
    };
    assert_eq!((missing("a🔴"), middle(&solid(GREEN), "🔴")), (1, CLEAR));
    font.add_bytes(file("noto/NotoColorEmoji")).unwrap();
    assert_eq!(missing("a🔴 👩‍🚀 🇳🇿"), 0);
    let [red, green, _, alpha] = middle(&solid(GREEN), "🔴");
    assert!(red > 200 && green < 100 && alpha > 250);
    assert_near(
        middle(&solid([0, 128, 0, 128]), "🔴"),
        middle(&solid(GREEN), "🔴").map(|it| it / 2),
        2,
    );
    // DejaVu has this heart, and a selector says whose to take.
    assert_eq!(middle(&solid(GREEN), "\u{2764}\u{fe0e}"), GREEN);
    assert!(middle(&solid(GREEN), "\u{2764}\u{fe0f}")[0] > 200);
    assert_eq!(font.measure("👩‍🚀").unwrap(), font.measure("🔴").unwrap());
}

#[test]
fn emoji_have_the_same_colours_on_an_srgb_framebuffer() {
    let (context, font) = (context(), Font::from_bytes(file("noto/NotoColorEmoji"), 24.0).unwrap());
    let middle = |target: &Framebuffer| drawn(target, &Pipeline::new(), &font, "🔵").pixel(19, 17);
    let plain = middle(&canvas(&context, 40, 40)).unwrap();
    needs(&context, Feature::Srgb, || {
        let texture = Texture::new(&context, 40, 40)?;
        texture.set_srgb(true)?;
        let target = Offscreen::new(&texture)?;
        target.use_pixel_coordinates();
        assert_near(middle(&target).unwrap(), plain, 2);
        Ok(())
    });
    assert_eq!(middle(&canvas(&context, 40, 40)), Some(plain));
}

#[test]
fn lines_wrap_and_are_aligned() {
    let font = font(10.0);
    let word = font.measure("word").unwrap().x;
    let set = |text, align| {
        font.layout(text).width(2.5 * word).align(align).line_height(2.0).build().unwrap()
    };
    assert_eq!(
        (set("word word word word word", Align::Start).size().y, set("", Align::End).size().x),
        (60.0, 0.0)
    );
    assert!(set("wordwordwordword", Align::Start).size().x <= 2.5 * word);
    for (align, left) in
        [(Align::Start, 0.0), (Align::Center, 0.75 * word), (Align::End, 1.5 * word)]
    {
        assert!((set("word", align).bounds().x1 - left).abs() < 0.01, "{align:?}");
    }
    assert!((set("שלום", Align::Start).bounds().x2 - 2.5 * word).abs() < 0.01);
    assert!(set("שלום", Align::Left).bounds().x1.abs() < 0.01);
    assert!((set("word word word", Align::Justify).bounds().x2 - 2.5 * word).abs() < 0.01);
    assert_eq!(font.layout("a\r\nש\u{2029}c\rd\n\ne").build().unwrap().baselines().len(), 6);

    let target = canvas(&context(), 40, 12);
    let centred = font.layout("i\nwordwo").align(Align::Center).build().unwrap();
    target.draw_layout(&Pipeline::new(), &centred, [0.0; 2]).unwrap();
    assert!((ink(&target.read_bitmap().unwrap()).x as f32 - centred.size().x / 2.0).abs() < 2.0);
}

#[test]
fn an_empty_line_stands_where_a_full_one_would() {
    let baselines = |text| font(16.0).layout(text).build().unwrap().baselines().to_vec();
    assert_eq!(baselines(""), baselines("a"));
    assert!((baselines("a\n\nc")[1] - baselines("a\nb\nc")[1]).abs() < 1e-3);
}

#[test]
fn any_pipeline_paints_text() {
    let context = context();
    let (target, font) = (canvas(&context, 90, 30), font(20.0));
    let plain = drawn(&target, &Pipeline::new(), &font, "Mullion");
    let stops = [(0.5, Color::RED), (0.5, Color::BLUE)];
    let mut paint =
        Gradient::linear([0.0; 2], [80.0, 0.0]).stops(stops).pipeline(&context).unwrap();
    paint.set_opacity(0.5);
    let want = |x, y| {
        bytes(unit(if x < 40 { RED } else { BLUE }) * unit(plain.pixel(x, y).unwrap()) / 2.0)
    };
    assert_pixels(&drawn(&target, &paint, &font, "Mullion"), 1, want);
}

#[test]
fn labels_of_any_colour_and_size_are_one_draw() {
    let context = context();
    let (target, font) = (canvas(&context, 400, 200), font(9.0));
    context.flush().unwrap();
    context.take_stats();
    for number in 0..100 {
        let (at, font) = (
            [number % 10 * 40, number / 10 * 20].map(|it| it as f32),
            font.with_size(8.0 + (number % 4) as f32),
        );
        target.draw_text(&solid(pattern(number, 0)), &font, &format!("No. {number}"), at).unwrap();
    }
    context.flush().unwrap();
    assert_eq!(context.take_stats().draw_calls, 1);
}

#[test]
fn text_that_stays_looks_the_same_once_its_glyphs_are_merged() {
    let font = font(13.0);
    font.add_bytes(file("noto/NotoColorEmoji")).unwrap();
    let text = "A fjord, Å e\u{301} שלום and more than one strip\n🔴 in a strip of its own\n  ";
    let [merged, apart] = ["", "text-merging"].map(|disabled| {
        let (context, mut work) = (context_without(disabled), Vec::new());
        let target = canvas(&context, 300, 40);
        let frames = [(); 6].map(|()| {
            let picture = drawn(&target, &solid([0, 90, 200, 255]), &font, text);
            work.push(context.take_stats().vertices);
            picture
        });
        frames.iter().for_each(|frame| assert_pixels(frame, 2, |x, y| frames[0].pixel(x, y)));
        (frames, work[5])
    });
    assert_pixels(&merged.0[5], 2, |x, y| apart.0[5].pixel(x, y));
    assert!(merged.1 * 3 < apart.1 * 2, "{} and {}", merged.1, apart.1);
}

#[test]
fn the_cache_evicts_what_is_not_in_use_and_no_draw_suffers() {
    let context = context();
    let (target, mut cache, mut made) =
        (canvas(&context, 40, 1), GlyphCache::new(&context, false), Vec::new());
    let mut get = |key: u8| {
        let glyph = cache.get(key, |&key| {
            made.push(key);
            // Each takes a page.
            Ok(Some((
                Bitmap::from_data(PixelFormat::A8, 600, 600, vec![key; 360_000])?,
                Vec2::ZERO,
            )))
        });
        assert!(cache.bytes() <= limits::GLYPHS);
        glyph.unwrap().unwrap()
    };
    for key in 0..40 {
        let glyph = [get(200), get(key)].into_iter().last().unwrap();
        target
            .draw_textured_rectangle(glyph.page.pipeline(), rect(key.into(), 0, 1, 1), glyph.coords)
            .unwrap();
    }
    [39, 0].into_iter().for_each(|key| drop(get(key)));
    assert_eq!(made, [200].into_iter().chain(0..40).chain([0]).collect::<Vec<_>>());
    assert_picture(&target, |x, _| [x as u8; 4]);
}

#[test]
fn a_very_wide_glyph_does_not_outgrow_the_cache() {
    let context = context();
    let (target, mut cache) = (canvas(&context, 4, 2), GlyphCache::new(&context, false));
    let glyph = cache.get((), |()| Ok(Some((bitmap(2100, 2, |_, y| pattern(0, y)), Vec2::ZERO))));
    assert!(cache.bytes() <= limits::GLYPHS);
    let Glyph { page, coords, ink, .. } = glyph.unwrap().unwrap();
    target.clear(Color::TRANSPARENT).unwrap();
    target.draw_textured_rectangle(page.pipeline(), ink, coords).unwrap();
    assert_picture(&target, |_, y| pattern(0, y));
}

#[test]
fn a_variable_font_has_every_weight_of_its_axis() {
    let context = context();
    let target = canvas(&context, 120, 60);
    let inter = Font::from_bytes(file("inter-vf/Inter-roman.var"), 40.0).unwrap();
    let [thin, normal, between, bold, black, beyond] = [100, 400, 550, 700, 900, 1000].map(|it| {
        let font = inter.with_weight(it);
        (font.measure("lll").unwrap().x, ink(&drawn(&target, &solid(RED), &font, "l")).width)
    });
    for pair in [thin, normal, between, bold, black].windows(2) {
        assert!(pair[0].0 < pair[1].0 && pair[0].1 <= pair[1].1, "{pair:?}");
    }
    assert!(thin.1 < normal.1 && normal.1 < bold.1);
    assert_eq!(beyond, black);
}

#[test]
fn the_system_has_families_and_weights() {
    let font = Font::system(20.0).unwrap();
    let width = |font: &Font, text| font.measure(text).unwrap().x;
    let mono = font.with_family("monospace").unwrap();
    assert!(
        width(&mono, "iii") == width(&mono, "WWW") && width(&font, "iii") < width(&font, "WWW")
    );
    let dejavu = font.with_family("dejavu sans").unwrap();
    assert!(width(&dejavu.bold(), "Hello") > width(&dejavu, "Hello"));
    assert_eq!(width(&dejavu.with_weight(650), "Hello"), width(&dejavu.bold(), "Hello"));
    assert_eq!(font.bold().italic().layout("a שלום مرحبا 🔴").build().unwrap().missing_glyphs(), 0);
    let target = canvas(&context(), 30, 30);
    let slanted = |font: &Font| ink(&drawn(&target, &Pipeline::new(), font, "l")).width;
    assert!(slanted(&self::font(20.0).italic()) > slanted(&self::font(20.0)) + 1);
    assert_refused(font.with_family("Comic Nonsense"), &["Comic Nonsense"]);
}

#[test]
fn with_no_font_installed_the_error_says_what_to_install() {
    let folder = TempDir::create();
    let empty = folder.path().join("fonts.conf");
    std::fs::write(&empty, "<fontconfig><dir>/nonexistent</dir></fontconfig>").unwrap();
    // The child makes a folder of its own, so the path is not among the variables that name it.
    in_child(&[], || {
        // SAFETY: the child runs this test alone.
        unsafe { std::env::set_var("FONTCONFIG_FILE", &empty) };
        assert_refused(Font::system(12.0), &["no font is installed", "fonts-dejavu-core"]);
    });
}

#[test]
fn nonsense_is_refused_and_extremes_are_drawn() {
    let (target, font, white) = (canvas(&context(), 8, 8), font(12.0), Pipeline::new());
    assert_refused(Font::from_bytes(b"no font", 12.0), &["TrueType"]);
    for size in [0.0, -1.0, f32::NAN] {
        assert_refused(font.with_size(size).measure("a"), &["a font's size"]);
    }
    assert_refused(font.layout("a").width(f32::NAN).build(), &["width"]);
    assert_refused(font.measure(&" ".repeat(limits::TEXT + 1)), &["length"]);
    assert!(target.draw_text(&white, &font, "a", [f32::NAN, 0.0]).unwrap_err().is_not_finite());
    assert_eq!(font.layout("ab").width(0.0).build().unwrap().baselines().len(), 2);
    target.draw_text(&white, &font.with_size(1e-5), "a\0\t", [0.0; 2]).unwrap();
    target.draw_text(&white, &font.with_size(1e5), "█", [-3e4, -6e4]).unwrap();
    assert_picture(&target, |_, _| WHITE);
    target.scale(0.0, 0.0, 1.0);
    target.draw_text(&white, &font, "a", [0.0; 2]).unwrap();
}
