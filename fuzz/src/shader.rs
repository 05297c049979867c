//! Derives GLSL from a grammar, each choice taken from a byte. Most of it parses.

/// The choices for each `%` and letter. The first of each leads to no others for long.
fn choices(letter: char) -> &'static [&'static str] {
    match letter {
        'G' => &[
            "%D;\n",
            "uniform %T %V;\n",
            "struct %U { %T %V; %T %V, %V; };\n",
            "%T %F(%A) { %S %S return %E; }\n",
            "%T %F(%A);\n",
            "void main() { %S %S %S %S }\n",
            "precision highp float; invariant %N;\n",
            "%P",
        ],
        'P' => &[
            "\n#\n",
            "\n#define %M %E\n",
            "\n#define %M(a, b) %E\n",
            "\n#define %M %M %M\n",
            "\n#undef %M\n",
            "\n#if %C\n%P#elif %C\n%P#else\n%P#endif\n",
            "\n#ifdef %M\n%P#endif\n",
            "\n#line %C %I\n",
            "\n#extension GL_a : warn\n#pragma debug(on)\n",
            "\n/* \n */ \\\n",
        ],
        'C' => &["%I", "%M", "(%C)", "%C %O %C", "%C %% %C", "%C << %C", "-%C", "defined(%M)"],
        'S' => &[
            ";",
            "%E;\n",
            "%N = %E;",
            "%N += %E;",
            "%D;",
            "{ %S %S }",
            "if (%E) %S",
            "if (%E) %S else %S",
            "for (int %N = %I; %N < %E; %N++) %S",
            "for (float a = %E; a >= %E; a -= %E) { %S %S }",
            "while (%T %N = %E) %S",
            "do %S while (%E);",
            "break;",
            "return %E;",
            "struct %U { %T %V; } %V;",
            "%P;",
        ],
        'E' => &[
            "%N",
            "%I",
            "%I.5",
            "true",
            "%M",
            "%M(%E, %E)",
            "(%E)",
            "%E %O %E",
            "(%E, %E)",
            "- %E",
            "%N++",
            "%N = %E",
            "%E ? %E : %E",
            "%N[%E]",
            "(%E).%N",
            "(%E).zyx",
            "%F()",
            "%F(%E)",
            "%F(%E, %E)",
            "%F(%F(%E))",
            "%T(%E)",
            "%T(%E, %E)",
            "%B(%E)",
            "%B(%E, %E)",
            "__LINE__",
        ],
        'D' => &["%T %V", "%T %V = %E", "const %T %N = %E", "%T[%E] %N, %N"],
        'V' => &["%N", "%N[%I]", "%N[%E]"],
        'A' => &["", "%T %V", "inout %T %V, %T %N", "void"],
        'T' => &["float", "int", "vec4", "ivec2", "bool", "mat2", "mat4", "sampler2D", "%U", "%U"],
        'O' => &["+", "*", "-", "/", "<", "==", "&&", "||"],
        'I' => &["1", "0", "2", "31", "1000", "4096", "2147483647", "0x7fffffffffffffff"],
        'B' => &["sin", "pow", "dot", "max", "distance", "lessThan", "texture2D"],
        'N' => &["a", "b", "c", "gl_FragColor"],
        'F' => &["f", "g", "h", "max"],
        'U' => &["S", "T"],
        'M' => &["A", "B", "C", "GL_ab"],
        _ => &["%"],
    }
}

/// A shader, which ends soon after `bytes` do.
pub fn derive(bytes: &[u8]) -> String {
    let (mut bytes, mut shader) = (bytes.iter(), String::new());
    while bytes.len() > 0 {
        let mut pending = vec!['G', '%'];
        while let Some(character) = pending.pop() {
            if character != '%' {
                shader.push(character);
                continue;
            }
            let choices = choices(pending.pop().unwrap());
            match choices[bytes.next().map_or(0, |byte| usize::from(*byte) % choices.len())] {
                "%" => shader.push('%'),
                choice => pending.extend(choice.chars().rev()),
            }
        }
    }
    shader
}
