//! A context's cache of programs, one for each shape of pipeline.

use std::{cell::RefCell, ops::Range, rc::Rc};

use rustc_hash::FxHashMap;

use super::{
    Snippet,
    carrier::Carrier,
    generate::{self, Fit, MATRICES, Needs},
    listing::{Failure, Listing},
    packing::Packing,
    shape::Shape,
};
use crate::{
    driver::{Gpu, LinkError, Program, Role, Stage, UniformSlot},
    error::{Error, Result, at_most},
    feature::Feature,
    glsl::{Vetted, lower_shared_uniforms},
    journal::Traits,
    limits,
};

/// Past this many programs, those whose pipelines are all gone are dropped.
const KEPT: usize = 256;

/// Where a built-in uniform lies in a program's block. Empty if the program does not use it.
pub(crate) type Place = Range<usize>;

pub(crate) struct LayerPlaces {
    pub sampler: Place,
    pub texel_size: Place,
    pub constant: Place,
}

/// A program, and what is worth working out about it only once.
pub(crate) struct Linked {
    pub program: Rc<Program>,
    pub traits: Traits,
    pub carrier: RefCell<Carrier>,
    pub has_snippets: bool,
    pub has_desktop_rules: bool,
    /// The modelview, the projection and their product, each for both stages.
    pub matrices: [[Place; 2]; 3],
    pub texture_matrices: Place,
    pub flip: Place,
    pub point_flip: Place,
    pub point_size: Place,
    pub alpha_reference: Place,
    pub opacity: Place,
    pub layers: Vec<LayerPlaces>,
}

#[derive(Default)]
pub(crate) struct Programs {
    /// A failure is kept too, so that a broken shader is not compiled again at every draw.
    by_shape: FxHashMap<Rc<Shape>, Result<Rc<Linked>, Failure>>,
    prune_above: usize,
}

impl Programs {
    pub(crate) fn get(&mut self, gpu: &Rc<Gpu>, shape: &Rc<Shape>) -> Result<Rc<Linked>> {
        if let Some(known) = self.by_shape.get(shape) {
            return known.clone().map_err(Error::from);
        }
        let built = build(gpu, shape)?.map(Rc::new);
        if self.by_shape.len() >= self.prune_above.max(KEPT) {
            self.by_shape.retain(|shape, _| Rc::strong_count(shape) > 1);
            self.prune_above = 2 * self.by_shape.len();
        }
        self.by_shape.insert(shape.clone(), built.clone());
        built.map_err(Error::from)
    }
}

/// The inner error is the fault of the shaders themselves.
fn build(gpu: &Rc<Gpu>, shape: &Shape) -> Result<Result<Linked, Failure>> {
    let packing = Packing::of(shape, &gpu.caps, false)?;
    let length = shape.all_snippets().map(Snippet::length).fold(0, usize::saturating_add);
    at_most("the length of a pipeline's snippets in bytes", length, limits::SHADER_SOURCE)?;
    let needs = Needs::of(shape);
    for (needed, feature, what) in [
        (needs.texture_3d, Feature::Texture3D, "a 3D sampler"),
        (needs.derivatives, Feature::ShaderDerivatives, "a derivative in a snippet"),
        (needs.fragment_depth, Feature::FragmentDepth, "writing cogl_depth_out"),
    ] {
        if needed {
            feature.require(&gpu.caps, what)?;
        }
    }
    let is_precise = gpu.run(|session| Ok(session.has_high_precision_fragments()))?;
    let attempt = |packing| {
        let taking =
            |is_desktop| link(gpu, shape, &Fit { needs: &needs, packing, is_precise, is_desktop });
        match taking(false)? {
            Err(Failure::Log(_)) if shape.has_desktop_rules() => taking(true),
            outcome => Ok(outcome),
        }
    };
    // Snippets have attributes and varyings of their own, which only the driver counts.
    match (attempt(&packing)?, Packing::of(shape, &gpu.caps, true)?) {
        (Err(failure), tight) if tight != packing => Ok(attempt(&tight)?.or(Err(failure))),
        (outcome, _) => Ok(outcome),
    }
}

fn link(gpu: &Rc<Gpu>, shape: &Shape, fit: &Fit<'_>) -> Result<Result<Linked, Failure>> {
    let (vertex, fragment) =
        (generate::vertex_shader(shape, fit), generate::fragment_shader(shape, fit));
    let finish = |listing: &Listing, stage| {
        let adapt = |vetted: &mut Vetted| {
            if gpu.quirks.slow_loops {
                vetted.nest_loops(matches!(stage, Stage::Vertex));
            }
        };
        listing.finish(fit.is_desktop, &mut |name| defines(gpu, stage, name), adapt)
    };
    let finished = finish(&vertex, Stage::Vertex)
        .and_then(|first| Ok((first, finish(&fragment, Stage::Fragment)?)));
    let (mut first, second) = match finished {
        Ok(both) => both,
        // A lost context defines nothing, and that is not the shader's fault.
        Err(failure) => return gpu.check_alive().map(|()| Err(failure)),
    };
    if !fit.is_precise && shape.all_snippets().next().is_some() {
        first.text = lower_shared_uniforms(&first.text, &second.text);
    }
    let role = |name: &str| role_of(name, shape);
    let linked = gpu.run(|session| session.link(&first.text, &second.text, &role))?;
    Ok(match linked {
        Ok(program) => Ok(locate(program, shape, [first.text, second.text])),
        Err(LinkError { stage, log }) => Err(match stage {
            Some(Stage::Vertex) => vertex.explain(&first, &log),
            Some(Stage::Fragment) => fragment.explain(&second, &log),
            None => Failure::Log(log),
        }),
    })
}

fn role_of(attribute: &str, shape: &Shape) -> Role {
    let pair = || {
        let first: usize = attribute.strip_prefix("mullion_pair")?.parse().ok()?;
        let layers = shape.layers.get(first..)?.first_chunk()?;
        Some(Role::TexCoordPair(first, layers.each_ref().map(|layer| layer.index)))
    };
    let names_it = |index| attribute == format!("cogl_tex_coord{index}_in");
    let single = || shape.layers.iter().position(|layer| names_it(layer.index)).map(Role::TexCoord);
    match attribute {
        "cogl_position_in" => Role::Position,
        "cogl_color_in" => Role::Color,
        _ => pair().or_else(single).unwrap_or(Role::Other),
    }
}

/// Whether the driver's preprocessor defines `name`. Its list of extensions does not tell: desktop
/// GL lists its own, but gives those of ES to a shader of ES.
fn defines(gpu: &Rc<Gpu>, stage: Stage, name: &str) -> bool {
    let test = format!("#ifndef {name}\n#error\n#endif\n");
    let tests = match stage {
        Stage::Vertex => [test.as_str(), ""],
        Stage::Fragment => ["", test.as_str()],
    };
    let shader =
        |test, output| format!("#version 100\n{test}void main() {{ {output} = vec4(0); }}");
    let (vertex, fragment) = (shader(tests[0], "gl_Position"), shader(tests[1], "gl_FragColor"));
    matches!(gpu.run(|session| session.link(&vertex, &fragment, &|_| Role::Other)), Ok(Ok(_)))
}

fn locate(program: Program, shape: &Shape, sources: [String; 2]) -> Linked {
    let find = |name: &str| program.uniform(name).map(UniformSlot::words);
    let place = |name: &str| find(name).unwrap_or_default();
    let layers = shape.layers.iter().map(|layer| {
        let sampler = format!("cogl_sampler{}", layer.index);
        LayerPlaces {
            sampler: find(&sampler).unwrap_or_else(|| place(&format!("{sampler}.image"))),
            texel_size: place(&format!("{sampler}.texel")),
            constant: place(&format!("mullion_constant{}", layer.index)),
        }
    });
    Linked {
        traits: shape.traits(),
        carrier: RefCell::new(Carrier::new(&program, sources)),
        has_snippets: shape.all_snippets().next().is_some(),
        has_desktop_rules: shape.has_desktop_rules(),
        matrices: MATRICES.map(|it| {
            [format!("cogl_{it}_matrix"), format!("mullion_{it}")].map(|name| place(&name))
        }),
        texture_matrices: place("cogl_texture_matrix"),
        flip: place("mullion_flip"),
        point_flip: place("mullion_point_flip"),
        point_size: place("mullion_point_size"),
        opacity: place("mullion_opacity"),
        alpha_reference: place("mullion_alpha_reference"),
        layers: layers.collect(),
        program: Rc::new(program),
    }
}
