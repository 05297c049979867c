//! Blending and layer combining, through their strings.

use proptest::prelude::*;

use crate::common::*;

const SOURCE: Rgba = [200, 100, 40, 160];
const DESTINATION: Rgba = [30, 120, 220, 200];
const CONSTANT: Rgba = [90, 180, 10, 70];

/// Each way to write a source with a mask and `1-`, and its value.
fn operands(name: &str, color: Rgba) -> [(String, Vec4); 4] {
    let (color, alpha) = (unit(color), Vec4::splat(unit(color).w));
    [
        (name.to_owned(), color),
        (format!("1-{name}[RGBA]"), 1.0 - color),
        (format!("{name}[A]"), alpha),
        (format!("1 - {name} [A]"), 1.0 - alpha),
    ]
}

fn blended(context: &Context, string: &str) -> Rgba {
    let mut pipeline = solid(SOURCE);
    pipeline.set_blend(string.parse().unwrap());
    pipeline.set_blend_constant(Color::from_bytes(CONSTANT));
    shade_over(context, &pipeline, DESTINATION).unwrap()
}

#[test]
fn every_blend_factor_follows_its_formula() {
    let (context, source, destination) = (context(), unit(SOURCE), unit(DESTINATION));
    let named = [("SRC_COLOR", SOURCE), ("DST_COLOR", DESTINATION), ("CONSTANT", CONSTANT)];
    let named = named.into_iter().flat_map(|(name, color)| operands(name, color));
    for (factor, value) in named.chain([("0".into(), Vec4::ZERO), ("1".into(), Vec4::ONE)]) {
        println!("{factor}");
        let of_source = blended(&context, &format!("RGBA = ADD (SRC_COLOR * ({factor}), 0)"));
        assert_near(of_source, bytes(source * value), 1);
        let of_destination =
            blended(&context, &format!("RGBA=ADD(SRC_COLOR,DST_COLOR*({factor}))"));
        assert_near(of_destination, bytes(source + destination * value), 1);
    }
    let saturate = Vec3::splat(source.w.min(1.0 - destination.w)).extend(1.0);
    let got = blended(&context, "RGBA = ADD (SRC_COLOR * (SRC_ALPHA_SATURATE), 0)");
    assert_near(got, bytes(source * saturate), 1);
}

#[test]
fn colour_and_alpha_blend_by_their_own_statements_in_either_order() {
    let (context, source, destination) = (context(), unit(SOURCE), unit(DESTINATION));
    let (rgb, alpha) = (
        "RGB = ADD (SRC_COLOR * (SRC_COLOR[A]), DST_COLOR * (1-SRC_COLOR[A]))",
        "A = ADD (0, DST_COLOR)",
    );
    let want = bytes(destination.lerp(source, source.w).with_w(destination.w));
    assert_near(blended(&context, &format!("{rgb} {alpha}")), want, 1);
    assert_near(blended(&context, &format!("{alpha};\n{rgb};")), want, 1);
}

#[test]
fn the_default_blend_is_premultiplied_over() {
    let want = bytes(unit(SOURCE) + unit(DESTINATION) * (1.0 - unit(SOURCE).w));
    assert_near(shade_over(&context(), &solid(SOURCE), DESTINATION).unwrap(), want, 1);
    assert_eq!(
        "RGBA = ADD (SRC_COLOR, DST_COLOR * (1-SRC_COLOR[A]))".parse(),
        Ok(Blend::default())
    );
}

const PRIMARY: Rgba = [250, 200, 150, 240];
const FIRST: Rgba = [220, 140, 60, 180];
const SECOND: Rgba = [170, 230, 110, 120];

/// The result of layer 7, which comes after a default layer 3.
fn combined(context: &Context, string: &str) -> Rgba {
    let mut pipeline = solid(PRIMARY);
    pipeline.set_blend(Blend::REPLACE);
    pipeline.set_layer_texture(7, &one_texel(context, SECOND));
    pipeline.set_layer_texture(3, &one_texel(context, FIRST));
    pipeline.set_layer_combine_constant(7, Color::from_bytes(CONSTANT));
    pipeline.set_layer_combine(7, string.parse().unwrap());
    shade(context, &pipeline)
}

#[test]
fn every_combine_source_follows_its_formula() {
    let context = context();
    let sources = [
        ("TEXTURE", SECOND),
        ("TEXTURE_3", FIRST),
        ("TEXTURE_4", WHITE),
        ("CONSTANT", CONSTANT),
        ("PRIMARY", PRIMARY),
        ("PREVIOUS", bytes(unit(PRIMARY) * unit(FIRST))),
    ];
    for (operand, value) in sources.into_iter().flat_map(|(name, color)| operands(name, color)) {
        println!("{operand}");
        assert_near(combined(&context, &format!("RGBA = REPLACE ({operand})")), bytes(value), 1);
    }
}

#[test]
fn every_combine_function_follows_its_formula() {
    let (context, [a, b, c]) = (context(), [SECOND, FIRST, CONSTANT].map(unit));
    let dot = 4.0 * (a.truncate() - 0.5).dot(b.truncate() - 0.5);
    for (string, want) in [
        ("RGBA = MODULATE (TEXTURE, TEXTURE_3)", a * b),
        ("RGBA = ADD (TEXTURE, CONSTANT)", a + c),
        ("RGBA = ADD_SIGNED (TEXTURE, TEXTURE_3)", a + b - 0.5),
        ("RGBA = SUBTRACT (TEXTURE, 1-TEXTURE_3)", a - (1.0 - b)),
        ("RGBA = INTERPOLATE (TEXTURE, TEXTURE_3, CONSTANT)", a * c + b * (1.0 - c)),
        (
            "RGB = DOT3_RGB (TEXTURE, TEXTURE_3) A = REPLACE (CONSTANT)",
            Vec3::splat(dot).extend(c.w),
        ),
        ("RGB = DOT3_RGBA (TEXTURE, TEXTURE_3) A = REPLACE (CONSTANT)", Vec4::splat(dot)),
        ("A = MODULATE (TEXTURE, CONSTANT) RGB = REPLACE (TEXTURE_3[RGB])", b.with_w(a.w * c.w)),
    ] {
        println!("{string}");
        assert_near(combined(&context, string), bytes(want), 1);
    }
}

#[test]
fn an_error_points_at_its_column() {
    use BlendStringErrorKind::*;
    // `|` marks the place.
    let check = |marked: &str, kind, parse: fn(&str) -> Option<BlendStringError>| {
        let error = parse(&marked.replace('|', "")).unwrap_or_else(|| panic!("{marked} parsed"));
        let column = marked.chars().position(|c| c == '|').unwrap() + 1;
        assert_eq!((error.column(), error.kind()), (column, kind), "{error}");
        assert_eq!(error.to_string().lines().last().unwrap().find('^'), Some(column + 1));
    };
    for (marked, kind) in [
        ("|", Statement),
        ("|RGBX = ADD (SRC_COLOR, 0)", Statement),
        ("RGBA |ADD (SRC_COLOR, 0)", Statement),
        ("RGBA = |MODULATE (SRC_COLOR, 0)", Statement),
        ("RGBA = ADD (|DST_COLOR, SRC_COLOR)", Invalid),
        ("RGBA = ADD (SRC_COLOR * (|TEXTURE), 0)", Invalid),
        ("RGBA = ADD (SRC_COLOR * (SRC_COLOR[|B]), 0)", Argument),
        ("RGBA = ADD (SRC_COLOR, DST_COLOR * (|SRC_ALPHA_SATURATE))", Invalid),
        ("RGBA = ADD (SRC_COLOR|)", Argument),
        ("RGB = ADD (SRC_COLOR, 0)|", Invalid),
        ("RGBA = ADD (SRC_COLOR, 0) |A = ADD (SRC_COLOR, 0)", Invalid),
        ("RGBA\u{a0}= ADD (|é, 0)", Argument),
    ] {
        check(marked, kind, |text| text.parse::<Blend>().err());
    }
    for (marked, kind) in [
        ("RGBA = |BLEND (TEXTURE)", Statement),
        ("RGBA = REPLACE (|SRC_COLOR)", Invalid),
        ("RGBA = REPLACE (|TEXTURE_99999999999)", Argument),
        ("RGBA = REPLACE (TEXTURE|, PRIMARY)", Argument),
        ("RGBA = MODULATE (TEXTURE |* (PRIMARY), PRIMARY)", Invalid),
    ] {
        check(marked, kind, |text| text.parse::<Combine>().err());
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_error_points_inside_its_string(text in r"(RGBA?|A|=|ADD|REPLACE|SRC_COLOR|TEXTURE_?|[01(),*;\[\] -]|\PC){0,12}") {
        for error in [text.parse::<Blend>().err(), text.parse::<Combine>().err()].into_iter().flatten() {
            prop_assert!((1..=text.chars().count() + 1).contains(&error.column()));
        }
    }
}
