//! The exact signatures of the built-in functions (GLSL ES 1.00, chapter 8, and the extensions).

use super::{
    environment::{Additions, Environment, Stage},
    types::{Base, Type},
};

/// Functions that have the same signatures.
struct Row {
    names: &'static [&'static str],
    /// Each is the letter of the result, and then one for each parameter: see [`decode`].
    signatures: &'static [&'static str],
    stage: Option<Stage>,
    needs: Additions,
}

const fn row(names: &'static [&'static str], signatures: &'static [&'static str]) -> Row {
    Row { names, signatures, stage: None, needs: Additions::empty() }
}

impl Row {
    const fn only_in(self, stage: Stage) -> Self {
        Self { stage: Some(stage), ..self }
    }

    const fn with(self, needs: Additions) -> Self {
        Self { needs, ..self }
    }
}

const LOD: Additions = Additions::GL_EXT_shader_texture_lod;

const ROWS: &[Row] = &[
    row(&["radians", "degrees", "sin", "cos", "tan", "asin", "acos", "atan", "normalize"], &["gg"]),
    row(&["exp", "log", "exp2", "log2", "sqrt", "inversesqrt"], &["gg"]),
    row(&["abs", "sign", "floor", "ceil", "fract"], &["gg"]),
    row(&["atan", "pow", "reflect"], &["ggg"]),
    row(&["mod", "min", "max"], &["ggg", "ggf"]),
    row(&["clamp"], &["gggg", "ggff"]),
    row(&["mix"], &["gggg", "gggf"]),
    row(&["step"], &["ggg", "gfg"]),
    row(&["smoothstep"], &["gggg", "gffg"]),
    row(&["length"], &["fg"]),
    row(&["distance", "dot"], &["fgg"]),
    row(&["cross"], &["333"]),
    row(&["faceforward"], &["gggg"]),
    row(&["refract"], &["gggf"]),
    row(&["matrixCompMult"], &["mmm"]),
    row(&["lessThan", "lessThanEqual", "greaterThan", "greaterThanEqual"], &["bvv", "bii"]),
    row(&["equal", "notEqual"], &["bvv", "bii", "bbb"]),
    row(&["any", "all"], &["Bb"]),
    row(&["not"], &["bb"]),
    row(&["texture2D"], &["4s2"]),
    row(&["texture2DProj"], &["4s3", "4s4"]),
    row(&["textureCube"], &["4c3"]),
    row(&["texture2D"], &["4s2f"]).only_in(Stage::Fragment),
    row(&["texture2DProj"], &["4s3f", "4s4f"]).only_in(Stage::Fragment),
    row(&["textureCube"], &["4c3f"]).only_in(Stage::Fragment),
    row(&["texture2DLod"], &["4s2f"]).only_in(Stage::Vertex),
    row(&["texture2DProjLod"], &["4s3f", "4s4f"]).only_in(Stage::Vertex),
    row(&["textureCubeLod"], &["4c3f"]).only_in(Stage::Vertex),
    row(&["texture2DLodEXT"], &["4s2f"]).only_in(Stage::Fragment).with(LOD),
    row(&["texture2DProjLodEXT"], &["4s3f", "4s4f"]).only_in(Stage::Fragment).with(LOD),
    row(&["textureCubeLodEXT"], &["4c3f"]).only_in(Stage::Fragment).with(LOD),
    row(&["texture2DGradEXT"], &["4s222"]).with(LOD),
    row(&["texture2DProjGradEXT"], &["4s322", "4s422"]).with(LOD),
    row(&["textureCubeGradEXT"], &["4c333"]).with(LOD),
    row(&["dFdx", "dFdy", "fwidth"], &["gg"])
        .only_in(Stage::Fragment)
        .with(Additions::GL_OES_standard_derivatives),
];

/// The type that a letter stands for, in the overload whose vectors have `size` components.
fn decode(letter: u8, size: usize) -> Option<Type> {
    let vector = |base| (size > 1).then(|| Type::vector(base, size));
    match letter {
        b'g' => Some(Type::vector(Base::Float, size)),
        b'v' => vector(Base::Float),
        b'i' => vector(Base::Int),
        b'b' => vector(Base::Bool),
        b'm' => vector(Base::Float).map(|it| Type { columns: size, element: size * size, ..it }),
        b'f' => Some(Type::FLOAT),
        b'B' => Some(Type::BOOL),
        b's' => Type::named("sampler2D"),
        b'c' => Type::named("samplerCube"),
        digit => Some(Type::vector(Base::Float, usize::from(digit - b'0'))),
    }
}

impl Environment {
    fn rows(&self, name: &str) -> impl Iterator<Item = &'static Row> {
        ROWS.iter().filter(move |row| {
            row.names.contains(&name)
                && row.stage.is_none_or(|stage| stage == self.stage)
                && self.additions.contains(row.needs)
        })
    }

    pub(super) fn has_function(&self, name: &str) -> bool {
        self.rows(name).next().is_some()
    }

    /// Whether it is one of the lookups that `GL_EXT_shader_texture_lod` has brought.
    pub(super) fn is_lod_function(&self, name: &str) -> bool {
        self.rows(name).any(|row| row.needs == LOD)
    }

    /// The result of the built-in function that takes exactly these arguments.
    pub(super) fn result_of(&self, name: &str, arguments: &[Type]) -> Option<Type> {
        self.rows(name).flat_map(|row| row.signatures).find_map(|signature| {
            let (result, parameters) = signature.as_bytes().split_first()?;
            let fits = |size: &usize| {
                let wanted = parameters.iter().map(|letter| decode(*letter, *size));
                wanted.eq(arguments.iter().copied().map(Some))
            };
            decode(*result, (1..=4).find(fits)?)
        })
    }
}
