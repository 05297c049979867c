//! Which shaders compile and link. Each piece is global code, and statements for `main`.

use mullion::gles2::{ShaderType::*, *};

use super::{webgl, whole};
use crate::support::*;

#[track_caller]
fn assert_accepted(stage: ShaderType, pieces: &[(&str, &str)]) {
    let gl = webgl();
    for (globals, statements) in pieces {
        assert_eq!(
            gl.compile(stage, &whole(globals, statements)),
            Ok(()),
            "{globals} {statements}"
        );
    }
}

/// Each piece comes with words that its log must have.
#[track_caller]
fn assert_refused(stage: ShaderType, pieces: &[(&str, &str, &str)]) {
    let gl = webgl();
    for (globals, statements, words) in pieces {
        let log = gl.compile(stage, &whole(globals, statements)).err();
        assert!(
            log.as_ref().is_some_and(|it| it.contains(words)),
            "{globals} {statements}: {log:?}"
        );
    }
}

#[test]
fn a_loop_has_the_one_form_of_appendix_a() {
    assert_accepted(
        Fragment,
        &[
            ("", "for (int i = 0; i < 4; i++) {} for (float f = 1.0; f >= 0.0; f -= 0.25) {}"),
            ("const int N = 3;", "for (lowp int i = N; (i) != -N * 2; --i) continue;"),
            (
                "",
                "for (int i = int(max(1.0, 2.0)); i == gl_MaxDrawBuffers; i += ivec2(1).y) break;",
            ),
            ("void f(int a) { a++; }", "for (int i = 0; i < 4; ++i) { f(i); { int i = 0; i++; } }"),
        ],
    );
    assert_refused(
        Fragment,
        &[
            ("", "while (false) {}", "no while loops"),
            ("", "do {} while (false);", "no do loops"),
            ("", "for (;;) {}", "must start"),
            ("", "int i; for (i = 0; i < 4; i++) {}", "must start"),
            ("", "for (int i; i < 4; i++) {}", "must start"),
            ("", "for (int i = 0, j = 0; i < 4; i++) {}", "must start"),
            ("uniform int n;", "for (int i = n; i < 4; i++) {}", "must start"),
            ("", "for (int i = 0; i < 4; i++) for (int j = i; j < 4; j++) {}", "must start"),
            ("", "for (vec2 v = vec2(0); v.x < 4.0; v++) {}", "must start"),
            ("uniform int n;", "for (int i = 0; i < n; i++) {}", "condition"),
            ("", "for (int i = 0; 4 > i; i++) {}", "condition"),
            ("", "for (int i = 0; i + 1 < 4; i++) {}", "condition"),
            ("", "for (int i = 0; i < 4 && true; i++) {}", "condition"),
            ("", "for (int i = 0; bool b = i < 4; i++) {}", "condition"),
            ("", "for (int i = 0; i < 4;) {}", "step"),
            ("", "for (int i = 1; i < 4; i *= 2) {}", "step"),
            ("", "for (int i = 0; i < 4; i = i + 1) {}", "step"),
            ("", "int j; for (int i = 0; i < 4; j++) {}", "step"),
            ("", "for (int i = 1; i < 4; i += i) {}", "step"),
            ("", "for (int i = 0; i < 4; i++) i--;", "a loop's index cannot"),
            (
                "void f(inout int a) {}",
                "for (int i = 0; i < 4; i++) f(i);",
                "a loop's index cannot",
            ),
        ],
    );
}

#[test]
fn only_a_vertex_shaders_uniforms_take_any_index() {
    let uniforms = "uniform vec4 u[4]; uniform mat4 m; uniform int n; uniform sampler2D s[2];";
    assert_accepted(Vertex, &[(uniforms, "gl_Position = u[n] + m[n + 1] + u[int(u[0].x)];")]);
    assert_accepted(
        Fragment,
        &[
            (uniforms, "for (int i = 0; i < 2; i++) gl_FragColor[i] = u[2 * i + 1][i] + m[i][3];"),
            (uniforms, "for (int i = 0; i < 2; i++) gl_FragColor += texture2D(s[i], vec2(0));"),
        ],
    );
    assert_refused(
        Vertex,
        &[
            (uniforms, "float a[4]; a[n] = 1.0;", "an index may use only"),
            (uniforms, "gl_Position = texture2D(s[n], vec2(0));", "an index may use only"),
            ("uniform int n; attribute vec4 a;", "gl_PointSize = a[n];", "an index may use only"),
        ],
    );
    assert_refused(
        Fragment,
        &[
            (uniforms, "gl_FragColor = u[n];", "an index may use only"),
            (uniforms, "int i = 0; gl_FragColor = u[i];", "an index may use only"),
            ("float f(const int i) { return vec2(0)[i]; }", "", "an index may use only"),
            (uniforms, "gl_FragColor = u[4];", "outside 0 to 3"),
            (uniforms, "gl_FragColor = m[1 - 2];", "outside 0 to 3"),
            ("", "gl_FragData[1] = vec4(0);", "outside 0 to 0"),
        ],
    );
}

#[test]
fn a_length_is_known_and_bounded() {
    assert_refused(
        Vertex,
        &[
            (
                "struct S { float f; }; uniform S s[int((mat2(2e9) * 1.0)[0][0])];",
                "s[0].f;",
                "limit",
            ),
            ("uniform mat4 m[int((mat2(1e19) * 1.0)[0][0])];", "m[0];", "limit"),
            ("uniform float f[int(sqrt(-1.0))];", "", "length"),
        ],
    );
}

#[test]
fn a_struct_may_have_any_name_or_none() {
    assert_accepted(
        Vertex,
        &[
            ("struct { float a; } f();", ""),
            ("float far = gl_DepthRange.far;", "struct main { float a; }; main m = main(far);"),
        ],
    );
}

#[test]
fn structs_nest_four_deep() {
    let four =
        "struct A { float f; }; struct B { A a[2]; }; struct C { B b; }; struct D { A a; C c; };";
    assert_accepted(Fragment, &[(four, "D d; gl_FragColor = vec4(d.c.b.a[1].f);")]);
    assert_refused(Fragment, &[(four, "struct E { float f; D d; };", "nesting of structs is 5")]);
}

#[test]
fn reserved_words_are_no_names_and_those_of_later_versions_are() {
    assert_refused(
        Fragment,
        &[
            ("float half;", "", "half is reserved"),
            ("struct S { float input; };", "", "input is reserved"),
            ("void sampler3D() {}", "", "sampler3D is reserved"),
            ("float a__b;", "", "a__b is reserved"),
            ("struct _webgl_s { float f; };", "", "_webgl_s is reserved"),
            ("void f(float webgl_x) {}", "", "webgl_x is reserved"),
            ("float gl_mine;", "", "gl_mine"),
            ("float gl_FragCoord;", "", "cannot be a name"),
            ("", "float vec2;", "cannot be a name"),
            ("#define GL_MINE 1\n", "", "reserved"),
        ],
    );
    let later = "case centroid common filter image2D layout mat2x3 noperspective patch precise resource \
        row_major sample samplerExternalOES shared smooth subroutine texture uint uvec2 GL_KHR_blend_equation_advanced";
    let each = |form: &str| later.split(' ').map(|it| form.replace('@', it)).collect::<String>();
    assert_accepted(
        Fragment,
        &[
            (&each("uniform float @;"), &each("gl_FragColor += @;")),
            (&each("float @(float a) { return a; }"), &each("gl_FragColor += @(1.0);")),
        ],
    );
}

#[test]
fn nothing_beyond_glsl_es_100_compiles() {
    assert_refused(
        Fragment,
        &[
            ("", "float f = 1;", "type int, where float"),
            ("", "vec2 v = vec2(1) * 2;", "no * for vec2 and int"),
            ("", "mat2 m = mat2(1) + vec2(1);", "no + for mat2 and vec2"),
            ("", "float f = 1.0f;", "no suffix"),
            ("", "int i = 3 % 2;", "% is reserved"),
            ("", "int i = 1; i <<= 2;", "<< is reserved"),
            ("", "float[2] a;", "follows its name"),
            ("", "float a[2], b[2]; a = b;", "cannot be assigned"),
            ("struct S { float a[2]; };", "S s, t; bool b = s == t;", "cannot be compared"),
            ("", "float a[2]; true ? a : a;", "cannot be chosen"),
            ("", "float f = 1.0; f.x;", "no field x"),
            ("", "vec2 v; v.xx = v;", "a letter twice"),
            ("", "vec2 v; v.xg;", "no field xg"),
            ("", "vec2(1, 2, 3);", "too many arguments"),
            ("", "vec4(vec3(1));", "needs 4 components"),
            ("", "mat2(mat2(1), 1.0);", "the only argument"),
            ("", "round(1.0);", "no function round(float)"),
            ("uniform sampler2D s;", "texture2DLod(s, vec2(0), 0.0);", "no function texture2DLod"),
            ("", "dFdx(1.0);", "no function dFdx"),
            ("", "gl_FragDepthEXT = 0.0;", "no variable gl_FragDepthEXT"),
            ("", "gl_Position;", "no variable gl_Position"),
            ("", "gl_FragColor = gl_FragData[0];", "both gl_FragColor and gl_FragData"),
            ("varying float v;", "v = 1.0;", "input cannot be assigned"),
            ("varying int v;", "", "cannot have the type int"),
            ("in vec4 v;", "", "in is out of place"),
            ("lowp uniform float u;", "", "uniform is out of place"),
            ("uniform float u = 1.0;", "", "cannot have an initialiser"),
            ("uniform float u;", "const float c = u;", "no constant expression"),
            ("void f(int k) { int k; }", "", "already declared"),
            ("float sin(float a) { return a; }", "", "cannot be declared again"),
            ("", "float sin = 1.0; sin(1.0);", "sin is a variable here"),
            ("struct S { float f; } s;", "true ? s : s;", "a struct cannot be chosen"),
            ("void f() {};", "", "expected a declaration"),
            ("#define WHOLE(n) n.0\n", "WHOLE(1);", "syntax error"),
            ("#define A defined(B)\n#if A\n#endif\n", "", "cannot come from a macro"),
            ("void f() { return 1; }", "", "takes no value"),
            ("int f(void a) { return 1; }", "", "only a function can be void"),
            ("int f(const void) { return 1; }", "", "void takes no qualifier"),
        ],
    );
    assert_accepted(
        Fragment,
        &[
            (
                "",
                "float, f; float; int i = 0xF + 017; mat3 m = mat3(mat2(1)); m[0] *= m; m /= 2.0;",
            ),
            ("struct S { float f; } s = S(1.0); S g(S);", "s = S(2.0); s == s; S;"),
            ("", "float f = 1.0; { float f = f; struct S { int S; }; { S S = S(1); } }"),
            ("vec2 mod(vec2 a, int b) { return a; }", "mod(vec2(1), 2);"),
            (
                "",
                "const vec2 V = vec2(2, 3); float a[int(V.y + sign(V.x))]; a[3] = gl_DepthRange.far;",
            ),
            ("struct S { int a; } f(float) { return S(1); }", "f(1.0).a;"),
            ("#define F(a) a\n", "F(float)f = 1.0;"),
            ("#if 0\n\"quoted\" $\n#endif\n", ""),
        ],
    );
}

#[test]
fn a_global_starts_only_from_constants_uniforms_and_globals() {
    assert_accepted(Fragment, &[("uniform float u; float a = 1.0, b = sin(a * u);", "")]);
    assert_refused(
        Fragment,
        &[
            ("varying float v; float a = v;", "", "may use only"),
            ("float f() { return 1.0; } float a = f();", "", "may use only"),
            ("float a, b = a++;", "", "may use only"),
            ("float a = gl_FragCoord.x;", "", "may use only"),
            ("uniform sampler2D s; vec4 a = texture2D(s, vec2(0));", "", "may use only"),
        ],
    );
}

#[test]
fn a_refusal_names_its_line_and_the_users_own_names() {
    let gl = webgl();
    let ours = gl.compile(Fragment, "void main() {\n#line 40\n\nwhile (true) {} }");
    assert!(ours.unwrap_err().starts_with("0:41: error"));
    // A missing precision is for the driver to find.
    let log = gl
        .compile(Fragment, "uniform lowp float u;\nlowp float g =\nu;\nvec2 mine; void main() {}")
        .unwrap_err();
    assert!(log.contains("0:4") && !log.contains("webgl_"), "{log}");
}

/// Declares arrays, each of a type and a length, and adds up the last element of each.
fn arrays(storage: &str, kinds: &[(&str, i32)]) -> (String, String) {
    let declare = |(at, (kind, length))| format!("{storage} {kind} v{at}[{length}];");
    let add = |(at, (_, length))| format!("sum += float(v{at}[{length} - 1]);");
    let each = || kinds.iter().copied().enumerate();
    (each().map(declare).collect(), "float sum;".to_owned() + &each().map(add).collect::<String>())
}

#[test]
fn varyings_are_packed_as_appendix_a_says() {
    let gl = webgl();
    let rows = gl.get_parameter(Parameter::MaxVaryingVectors).as_int().unwrap();
    let fit = |kinds: &[(&str, i32)], more: &str| {
        let (globals, sum) = arrays("varying", kinds);
        let linked = gl.link(&whole(&globals, ""), &whole(&globals, &format!("{sum} {more}")));
        !linked.is_err_and(|log| log.contains("do not pack"))
    };
    assert!(fit(&[("vec4", rows)], "") && !fit(&[("vec4", rows)], "gl_FrontFacing;"));
    assert!(fit(&[("vec3", rows), ("float", rows)], "") && !fit(&[("float", rows + 1)], ""));
    assert!(fit(&[("vec2", rows), ("vec2", rows)], "") && !fit(&[("vec3", rows), ("vec2", 1)], ""));
    assert!(fit(&[("mat2", rows / 2)], "") && !fit(&[("mat2", rows / 2), ("float", 2)], ""));
    let columns = [("vec3", 2), ("vec2", rows - 2), ("float", rows), ("float", rows - 2)];
    assert!(fit(&columns, "") && !fit(&[&columns[..], &[("float", 1)]].concat(), ""));
    let unused = format!("varying vec4 unused[{rows} + 1];");
    assert_eq!(gl.link(&whole("", ""), &whole(&unused, "")).map(drop), Ok(()));
}

#[test]
fn uniforms_are_packed_as_appendix_a_says() {
    let gl = webgl();
    for (stage, limit) in [
        (Vertex, Parameter::MaxVertexUniformVectors),
        (Fragment, Parameter::MaxFragmentUniformVectors),
    ] {
        let rows = gl.get_parameter(limit).as_int().unwrap();
        let fit = |(globals, sum): (String, String)| {
            let compiled = gl.compile(stage, &whole(&globals, &sum));
            assert!(
                compiled.as_ref().err().is_none_or(|log| log.contains("do not pack")),
                "{compiled:?}"
            );
            compiled.is_ok()
        };
        assert!(fit(arrays("uniform", &[("bvec3", rows), ("int", rows)])));
        assert!(!fit(arrays("uniform", &[("float", rows + 1)])));
        assert!(!fit(arrays("uniform", &[("mat2", rows / 2), ("bool", 2)])));
        let structs = |count| format!("uniform struct {{ vec3 a; float b; }} s[{count}];");
        assert!(
            fit((structs(rows), "s[0].b;".into())) && !fit((structs(rows + 1), "s[0].b;".into()))
        );
        assert!(fit((structs(rows + 1), String::new())));
    }
}

#[test]
fn an_attribute_and_a_uniform_cannot_share_a_name() {
    let (gl, fragment) = (webgl(), whole("uniform vec4 same;", ""));
    let log =
        gl.link(&whole("attribute vec4 same;", "gl_Position = same;"), &fragment).unwrap_err();
    assert!(log.contains("same is both"), "{log}");
}

#[test]
fn none_of_that_is_asked_outside_webgl_mode() {
    let gl = Gl::new();
    let deep = "struct A { float f; }; struct B { A a; }; struct C { B b; }; struct D { C c; }; struct E { D d; };";
    let free = "float a[4]; int i = n; while (i < 4) a[i++] = 1.0; gl_FragColor = vec4(a[n]);";
    assert_eq!(gl.compile(Fragment, &whole(&format!("{deep} uniform int n;"), free)), Ok(()));
}
