//! Large shaders that are within the limits work, on the 2 MiB stack of a test's thread.

use mullion::limits::*;

use crate::roads::*;

#[test]
fn the_deepest_shaders_that_pass_do_not_overflow_the_drivers_stack() {
    let (links, calls) = (SHADER_JOINED / 100, SHADER_CALLS - 3);
    let link = |n| format!("float a{n} = a{}{};\n", n - 1, " + u * u".repeat(99));
    let chain = format!("{{ float a0 = u + 1.0; {} x = a{links}; }}", each(links, link));
    let function = |n| format!("float f{n}(float x) {{ return f{}(x); }}\n", n - 1);
    let functions = "float f0(float x) { return x + 1.0; }".to_owned() + &each(calls, function);
    confined(|| {
        let roads = Roads::new();
        for code in [
            statements(&chain),
            statements("x = x * x + u;".repeat(SHADER_CHAIN / 2 - 4) + "x = float(x >= 0.0);"),
            statements(
                each(SHADER_BRANCHES - 1, |n| format!("if (k == {n}) x = u; else ")) + ";x = 1.0;",
            ),
            statements(nest(SHADER_NESTING - 1, "if (x <= u) {", &chain, "}")),
            statements(format!("x = {};", nest(STATEMENT_OPERATORS - 2, "abs(", "x + 1.0", ")"))),
            code(functions, format!("x = f{calls}(x);")),
        ] {
            roads.assert_works(&code);
        }
    });
}

#[test]
fn long_plain_code_works() {
    let table = each(255, |n| format!("table[{n}] = {n}.0 + u;")) + "x = table[k + 1];";
    confined(|| {
        let roads = Roads::new();
        roads.assert_works(&statements("x = x * 0.5 + u;".repeat(4000) + "x += 1.0;"));
        roads.assert_works(&statements(format!(
            "float y = u; {} x += 1.0;",
            "x += y * u; y -= x * u;".repeat(2000)
        )));
        roads.assert_works(&statements(format!("float table[256]; {table}")));
        let functions = each(1000, |n| format!("float f{n}(float x) {{ return x * {n}.0; }}\n"));
        roads
            .assert_works(&code(functions, each(1000, |n| format!("x += f{n}(u);")) + "x += 1.0;"));
    });
}

/// Far more is inlined than is written: 40 shapes and five octaves of noise at each of 14 calls.
#[test]
fn a_ray_marcher_with_a_crowded_scene_is_within_the_limits() {
    let shape = |n| {
        format!(
            "best = nearer(best, vec2(box(turn(p - vec3({n}, 0, 1), {n}.0 + u), vec3(0.3)), {n}.0));\n"
        )
    };
    let globals = format!(
        "float hash(vec3 p) {{ return fract(sin(dot(p, vec3(12.9, 78.2, 37.7))) * 43758.5); }}
        float noise(vec3 p) {{
            vec3 i = floor(p), f = smoothstep(0.0, 1.0, fract(p));
            const vec2 e = vec2(0, 1);
            return mix(
                mix(mix(hash(i), hash(i + e.yxx), f.x), mix(hash(i + e.xyx), hash(i + e.yyx), f.x), f.y),
                mix(mix(hash(i + e.xxy), hash(i + e.yxy), f.x), mix(hash(i + e.xyy), hash(i + 1.0), f.x), f.y),
                f.z);
        }}
        float clouds(vec3 p) {{
            float sum = 0.0, weight = 0.5;
            for (int i = 0; i < 5; i++) {{ sum += weight * noise(p); p *= 2.01; weight *= 0.5; }}
            return sum;
        }}
        vec3 turn(vec3 p, float a) {{ float c = cos(a), s = sin(a); p.xz *= mat2(c, s, -s, c); return p; }}
        float box(vec3 p, vec3 size) {{
            vec3 d = abs(p) - size;
            return min(max(d.x, max(d.y, d.z)), 0.0) + length(max(d, 0.0));
        }}
        vec2 nearer(vec2 a, vec2 b) {{ return a.x < b.x ? a : b; }}
        vec2 scene(vec3 p) {{ vec2 best = vec2(p.y + clouds(p), 0.0); {} return best; }}
        float march(vec3 from, vec3 way) {{
            float t = 0.0;
            for (int i = 0; i < 200; i++) {{
                float d = scene(from + t * way).x;
                if (d < 0.001 || t > 50.0) break;
                t += d;
            }}
            return t;
        }}
        vec3 normal(vec3 p) {{
            const vec2 e = vec2(0.001, -0.001);
            return normalize(e.xyy * scene(p + e.xyy).x + e.yyx * scene(p + e.yyx).x
                + e.yxy * scene(p + e.yxy).x + e.xxx * scene(p + e.xxx).x);
        }}
        float light(inout vec3 p, inout vec3 way) {{
            p += way * march(p, way);
            vec3 n = normal(p);
            float open = 0.0;
            for (int i = 1; i <= 5; i++) open += scene(p + n * float(i) * 0.1).x;
            way = reflect(way, n);
            return open * march(p, vec3(0.6));
        }}",
        each(40, shape)
    );
    let statements = "for (int i = 0; i < 2; i++) for (int j = 0; j < 2; j++) {
        vec3 p = vec3(0, 1, 0), way = normalize(vec3(gl_FragCoord.xy + vec2(i, j), 1.0));
        x += light(p, way) + 0.5 * light(p, way);
    }";
    let (roads, marcher) = (Roads::new(), code(globals, statements));
    assert_eq!(roads.context3d(&marcher), Ok(()));
    Roads::pipeline(&marcher).unwrap().compile(&roads.context).unwrap();
}

#[test]
fn many_loops_in_a_row_are_built_in_good_time() {
    let loops = "for (int i = 0; i <= k; i++) x = x * u + 1.0;".repeat(30);
    confined(|| Roads::new().assert_works(&statements(loops + "if (k > 0) return;")));
}
