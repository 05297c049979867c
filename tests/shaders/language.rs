//! The front end reads GLSL as the driver would. Each piece leaves `x` as 1.

use crate::roads::*;

fn assert_all_work(pieces: &[(&str, &str)]) {
    let roads = Roads::new();
    pieces
        .iter()
        .for_each(|(globals, statements)| roads.assert_works(&code(*globals, *statements)));
}

#[test]
fn macros_expand_by_the_rules_of_c() {
    assert_all_work(&[
        ("#define x x", "x = 1.0;"),
        ("float a = 1.0, b = 2.0;\n#define a b\n#define b a", "x = a;"),
        ("#define F(a) (a + 0.5)\n#define G F", "x = G(G\n(0.0));"),
        ("#define F(a) a\nfloat F = 1.0;", "x = F(F);"),
        ("#define APPLY(f, a) f(a, (0.0, 1.0))\n#define SECOND(a, b) b", "x = APPLY(SECOND, no);"),
        ("#define F(a) a * G\n#define G(a) a", "x = F(2.0)(0.5);"),
        ("#define F(a, b) b\n#define ONE(a) a", "x = F(ONE(1, 2), 1.0);"),
        ("#define NONE()\n#define BLANK(a) a", "float NONE()y BLANK() = 1.0; x = y;"),
        ("#define N -1.0", "x = -N;"),
        ("#define ONE (1.0)\n#define ONE (1.0)\n#undef ONE\n#define ONE 1.0", "x = ONE;"),
        ("#define SPACED (1.0) // no parameter", "x = SPACED;"),
        ("", "#line 41\n\nx = float(__LINE__ == 42 && __VERSION__ == 100 && GL_ES == 1);"),
    ]);
}

#[test]
fn an_overload_is_no_recursion_whatever_its_argument() {
    assert_all_work(&[
        (
            "float f(float z) { return z + 1.0; }
             vec2 f(vec2 z) { return vec2(f(z.x - gl_DepthRange.near), 0.0); }",
            "x = f(vec2(x)).x;",
        ),
        (
            "float f(int n) { return 1.0; } float f(float x) { return f(gl_MaxDrawBuffers); }",
            "x = f(x);",
        ),
    ]);
}

#[test]
fn a_table_of_uniforms_can_be_passed_to_a_function_again_and_again() {
    assert_all_work(&[(
        "uniform mat4 bones[48]; float bone(mat4 all[48], int i) { return all[i][0].x; }",
        "x = 1.0 + bone(bones, 0) + bone(bones, 1) + bone(bones, 2) + bone(bones, 3);",
    )]);
}

#[test]
fn conditionals_choose_one_branch() {
    let roads = Roads::new();
    for test in [
        "1 + 2 * 3 == 7 && (1 + 2) * 3 == 9 && 7 - 2 - 1 == 4 && 7 / 2 == 3 && 7 % 4 == 3",
        "(1 << 4 | 0x0f) == 037 && (6 & 3 ^ 1) == 3 && ~0 == -1 && !(2 <= 1)",
        "defined TWO && defined(TWO) && !defined THREE && TWO == 2",
        "defined THREE && THREE > 1 / 0 || 1",
    ] {
        let wrong = "#if 1 +\n#error\n#else\n#unknown\n#endif";
        let globals = format!(
            "#define TWO 2\n#if 0\n{wrong}\n#elif {test}\n#define X 1.0\n#elif 1\n#error\n#else\n#error\n#endif"
        );
        roads.assert_works(&code(globals, "#ifndef X\n#error\n#endif\nx = X;"));
    }
}

#[test]
fn each_form_of_declaration_and_statement_parses() {
    assert_all_work(&[
        (
            "struct S { highp float a, b[2]; } s; struct T { S s; };",
            "s.b[1] = 1.0; T t = T(s); x = t.s.b[1];",
        ),
        ("float f(const in float, float b[2]); float g(void) { return .1e+1; }", "x = g();"),
        ("void f(out float a, inout float b) { a = 0.5; b += a; }", "float y; f(y, x); x += y;"),
        ("", "precision lowp int; while (bool more = x < 1.0) x += 0.5;"),
        (
            "",
            "for (;;) { break; } do x++; while (false); for (int i = 0, j = 2; i < j; ++i, j--) continue;",
        ),
        ("", "if (x > 1.0) if (x > 2.0) discard; else discard; else if (x < 0.0) {} else x = 1.0;"),
        ("", "float y; x = x > 1.0 ? 0.0 : x < 0.0 ? 2.0 : (y = 1.0, y);"),
        ("", "float layout = 1.0, uint = -(-layout); x = uint;"),
        ("#pragma optimize(on)\n#pragma unheard of (", "x = float(true ^^ !true);"),
    ]);
}

#[test]
fn an_overload_that_calls_another_is_no_recursion() {
    assert_all_work(&[
        (
            "float f(float a) { return a; } float f(vec2 a) { return f(a.x) + f(dot(a, a)); }
            float f(vec3 a) { return f(mat2(1) * a.xy * 2.0); } float f(int a) { return f(vec3(a)); }",
            "x = f(k) + 1.0;",
        ),
        ("float f(float a[1]) { return 1.0; } float f(float a[2]) { float b[1]; return f(b); }", "float a[2]; x = f(a);"),
    ]);
}

#[test]
fn an_array_keeps_the_length_that_the_driver_works_out() {
    assert_all_work(&[
        ("const int N = 2; float a[N *\n N + 1];", "a[4] = 1.0; x = a[4];"),
        ("const vec2 V = vec2(2, 3);", "float a[int(pow(V.x, V.y) + 0.5)]; a[7] = 1.0; x = a[7];"),
        ("uniform vec4 a[gl_MaxFragmentUniformVectors / 4];", "x = a[3].x + 1.0;"),
        (
            "",
            "float a[gl_MaxDrawBuffers]; a[gl_MaxDrawBuffers - 1] = 1.0; x = a[gl_MaxDrawBuffers - 1];",
        ),
    ]);
}

#[test]
fn what_mesa_takes_beyond_the_language_still_works_in_snippets() {
    let roads = Roads::new();
    for (globals, statements) in [
        ("#define SUM 0.5 + \\\n 0.5", "x = SUM;"),
        ("", "fl\\\noat y = 1.0; x = y;"),
        ("#define WHOLE(n) n.0", "x = WHOLE(1);"),
        ("#version 120\n;;", "x = 1.0f;"),
        ("", "float[2] a; a[1] = 1.0; x = a[1];"),
        ("#if 0\nit's $5\n#endif", "x = 1.0;"),
    ] {
        assert!(roads.draw(&code(globals, statements)).unwrap(), "{globals} {statements}");
    }
}

#[test]
fn a_snippet_sees_the_macros_of_the_drivers_extensions() {
    let roads = Roads::new();
    let has = |name| {
        let globals = format!(
            "#ifdef {name}\n#extension {name} : require\n#define X 1.0\n#else\n#define X 0.0\n#endif"
        );
        roads.draw(&code(globals, "x = X;")).unwrap()
    };
    // Each driver that the tests run on has it, even where `MULLION_DISABLE` hides the feature.
    assert!(has("GL_OES_standard_derivatives"));
    assert!(!has("GL_NO_such_extension"));
}
