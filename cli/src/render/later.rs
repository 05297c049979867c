//! The functions of later versions of GLSL that shaders take for granted, written in ES 1.00.

use super::words::Words;

const FLOATS: &[&str] = &["float", "vec2", "vec3", "vec4"];
const ONCE: &[&str] = &[""];

/// A name, the types that `$T` stands for, and the code. A built-in function cannot be overloaded, so
/// those that take integers too are asked of the desktop rules.
#[rustfmt::skip]
const FUNCTIONS: &[(&str, &[&str], &str)] = &[
    ("texture", ONCE, "vec4 texture(sampler2D s, vec2 p) { return texture2D(s, p); }"),
    ("texture", ONCE, "vec4 texture(sampler2D s, vec2 p, float b) { return texture2D(s, p); }"),
    ("textureLod", ONCE, "vec4 textureLod(sampler2D s, vec2 p, float l) { return texture2D(s, p); }"),
    ("texture2DLod", ONCE, "#define texture2DLod(s, p, l) texture2D(s, p)"),
    ("texture2DLodEXT", ONCE, "#define texture2DLodEXT(s, p, l) texture2D(s, p)"),
    ("textureGrad", ONCE, "#define textureGrad(s, p, x, y) texture2D(s, p)"),
    ("textureSize", ONCE, "ivec2 textureSize(sampler2D s, int l) { return ivec2(mullion_texels); }"),
    ("texelFetch", ONCE, "vec4 texelFetch(sampler2D s, ivec2 p, int l) {
        return texture2D(s, (vec2(p) + 0.5) / mullion_texels); }"),
    ("round", FLOATS, "$T round($T x) { return floor(x + 0.5); }"),
    ("roundEven", FLOATS, "$T roundEven($T x) {
        $T r = floor(x + 0.5); return r - step(0.5, r - x) * mod(r, 2.0); }"),
    ("trunc", FLOATS, "$T trunc($T x) { return sign(x) * floor(abs(x)); }"),
    ("modf", FLOATS, "$T modf($T x, out $T i) { i = sign(x) * floor(abs(x)); return x - i; }"),
    ("sinh", FLOATS, "$T sinh($T x) { return 0.5 * (exp(x) - exp(-x)); }"),
    ("cosh", FLOATS, "$T cosh($T x) { return 0.5 * (exp(x) + exp(-x)); }"),
    ("tanh", FLOATS, "$T tanh($T x) {
        $T e = exp(-2.0 * abs(x)); return sign(x) * (1.0 - e) / (1.0 + e); }"),
    ("asinh", FLOATS, "$T asinh($T x) { return sign(x) * log(abs(x) + sqrt(x * x + 1.0)); }"),
    ("acosh", FLOATS, "$T acosh($T x) { return log(x + sqrt(x * x - 1.0)); }"),
    ("atanh", FLOATS, "$T atanh($T x) { return 0.5 * log((1.0 + x) / (1.0 - x)); }"),
    ("isnan", ONCE, "bool isnan(float x) { return !(x <= 0.0 || x >= 0.0); }"),
    ("isinf", ONCE, "bool isinf(float x) { return abs(x) > 3.4e38; }"),
    ("abs", ONCE, "#define abs(x) mullion_integral_abs(x)"),
    ("sign", ONCE, "#define sign(x) mullion_integral_sign(x)"),
    ("min", ONCE, "#define min(x, y) mullion_integral_min(x, y)"),
    ("max", ONCE, "#define max(x, y) mullion_integral_max(x, y)"),
    ("clamp", ONCE, "#define clamp(x, a, b) mullion_integral_clamp(x, a, b)"),
    ("determinant", ONCE, "float determinant(mat2 m) { return m[0].x * m[1].y - m[1].x * m[0].y; }
        float determinant(mat3 m) { return dot(m[0], cross(m[1], m[2])); }"),
    ("inverse", ONCE, "mat2 inverse(mat2 m) {
            return mat2(m[1].y, -m[0].y, -m[1].x, m[0].x) / (m[0].x * m[1].y - m[1].x * m[0].y); }
        mat3 inverse(mat3 m) {
            vec3 a = cross(m[1], m[2]), b = cross(m[2], m[0]), c = cross(m[0], m[1]);
            return mat3(a.x, b.x, c.x, a.y, b.y, c.y, a.z, b.z, c.z) / dot(m[0], a); }"),
];

/// Those that a shader names, if only in a macro, and has not written itself.
pub fn functions(words: &Words<'_>) -> String {
    let needed = FUNCTIONS.iter().filter(|(name, ..)| words.has(name) && !words.declares(name));
    needed
        .flat_map(|(_, types, code)| types.iter().map(|own| code.replace("$T", own) + "\n"))
        .collect()
}

/// A word that shows a need which no function can meet.
pub fn missing_feature(words: &Words<'_>) -> Option<&'static str> {
    let words_of_es3 = "uint uvec2 uvec3 uvec4 switch floatBitsToInt floatBitsToUint mat2x3 mat3x2 \
        mat2x4 mat4x2 mat3x4 mat4x3";
    words_of_es3.split(' ').find(|word| words.has(word))
}
