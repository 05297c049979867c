//! The user's snippet or shader: what is wrong with it, if anything, and the values of its uniforms.

use std::path::Path;

use mullion::{ActiveUniform, Context, Error, Hook, Pipeline, Snippet};

use super::{
    inputs::{Frame, Input},
    later,
    options::{Options, Setting},
    shader,
    words::Words,
};
use crate::{Outcome, streams};

/// The text of a `--snippet` or a `--shader`.
pub struct Code {
    name: String,
    text: String,
    pub is_shader: bool,
    settings: Vec<Setting>,
}

/// What a [`Code`] is to run on.
pub struct Stage {
    pub context: Context,
    /// With the image, if there is one.
    pub pipeline: Pipeline,
    pub image_size: Option<(u32, u32)>,
    /// Whether colours pass through without being premultiplied, which would round them.
    pub straight: bool,
    pub is_tiled: bool,
}

/// A pipeline, and those of its uniforms that each frame sets.
pub struct Effect {
    pub pipeline: Pipeline,
    inputs: Vec<(ActiveUniform, Input)>,
    image_size: (u32, u32),
}

impl Code {
    pub fn path(options: &Options) -> Option<&Path> {
        options.shader.as_deref().or(options.snippet.as_deref())
    }

    pub fn load(path: &Path, options: &Options) -> Outcome<Self> {
        let (name, text) = (streams::name_of(path), streams::read_code(path)?);
        Ok(Self {
            name,
            text,
            is_shader: options.shader.is_some(),
            settings: options.uniforms.clone(),
        })
    }

    fn snippets(&self, stage: &Stage) -> Outcome<Vec<Snippet>> {
        let Self { name, text, .. } = self;
        if self.is_shader {
            return shader::snippets(text, name, stage.straight);
        }
        let (words, snippet) = (Words::of(text), Snippet::from_source(Hook::Fragment, text));
        let body = Words::of(snippet.post());
        let is_idle = body.outermost().iter().all(|it| matches!(it[0].text, "const" | ";"));
        // A snippet may have a `mainImage` if it calls that itself.
        let is_toy = words.declares("mainImage") && !body.calls("mainImage");
        let has_main = words.calls("main") && words.declares("main");
        if has_main || is_toy && (is_idle || !text.contains("cogl_color_out")) {
            let entry = if has_main { "main" } else { "mainImage" };
            Err(format!("{name} is a whole shader, with a `{entry}`; pass it with --shader"))?;
        }
        if is_idle {
            let lack =
                if words.outermost().is_empty() { "is empty" } else { "only declares things" };
            Err(format!(
                "{name} {lack}; a snippet needs a statement, such as `cogl_color_out.rgb *= 0.5;`. \
                 Leave out --snippet to keep the picture as it is"
            ))?;
        }
        let whole = Snippet::new(Hook::FragmentGlobals).with_declarations(shader::FRAG_COORD);
        let whole = (stage.is_tiled && words.has("gl_FragCoord")).then_some(whole);
        Ok(whole.into_iter().chain([snippet.with_name(name)]).collect())
    }

    fn explain(&self, error: Error) -> String {
        match later::missing_feature(&Words::of(&self.text)) {
            Some(word) if matches!(error, Error::Shader(_)) => format!(
                "{error}\n{} uses `{word}`. Shaders run as GLSL ES 1.00, which has no unsigned \
                 numbers, bit operations, `switch` or oblong matrices",
                self.name
            ),
            _ => error.to_string(),
        }
    }

    /// Builds it, and refuses it if any uniform would be left at zero unasked.
    pub fn build(&self, stage: &Stage) -> Outcome<Effect> {
        let (name, mut effect) = (&self.name, Effect::plain(stage));
        self.snippets(stage)?.iter().try_for_each(|it| effect.pipeline.add_snippet(it))?;
        let active =
            effect.pipeline.active_uniforms(&stage.context).map_err(|it| self.explain(it))?;
        self.apply_settings(&active, &mut effect.pipeline)?;

        let mut unset = Vec::new();
        for uniform in active {
            let own = uniform.name();
            match Input::named(own) {
                _ if self.settings.iter().any(|it| is_for(it, &uniform)) => {}
                Some(Input::OtherImage) if self.is_shader => Err(format!(
                    "{name} samples `{own}`, but there is one image only: `iChannel0`, or `u_tex0`"
                ))?,
                _ if uniform.is_sampler() && stage.image_size.is_none() => Err(format!(
                    "{name} samples `{own}`; pass an image for it, as in `mullion render photo.jpg --shader …`"
                ))?,
                _ if uniform.is_sampler() => {}
                Some(input) => effect.inputs.push((uniform, input)),
                None => unset.push(uniform),
            }
        }
        if unset.is_empty() {
            return Ok(effect);
        }
        let flag = |it: &ActiveUniform| {
            format!("--uniform {}={}", it.name(), vec!["V"; it.components().min(16)].join(","))
        };
        let names: Vec<_> = unset.iter().map(|it| format!("`uniform {it}`")).collect();
        let flags: Vec<_> = unset.iter().map(flag).collect();
        Err(format!("{name}: nothing sets {}; pass {}", names.join(" or "), flags.join(" ")).into())
    }

    fn apply_settings(&self, active: &[ActiveUniform], pipeline: &mut Pipeline) -> Outcome {
        let words = Words::of(&self.text);
        for setting @ Setting { name, numbers } in &self.settings {
            if let Some(uniform) = active.iter().find(|it| is_for(setting, it)) {
                // The compiler may have cut an array short, so only the text can tell that it is none.
                let own = uniform.name().rsplit('.').next().unwrap_or(name);
                let is_array = words.has_run([own, "["]) || words.has_run(["]", own]);
                if !is_array && numbers.len() > uniform.components() {
                    Err(format!(
                        "--uniform {name}: {} numbers are too many for `{uniform}`; a fraction is written 0.5",
                        numbers.len()
                    ))?;
                }
                let value =
                    uniform.value(numbers).map_err(|it| format!("--uniform {name}: {it}"))?;
                pipeline.set_uniform(name, value);
                continue;
            }
            // One that is declared may have been found to change nothing.
            if !words.has(name.split(['.', '[']).next().unwrap_or(name)) {
                let names: Vec<_> = active.iter().map(ActiveUniform::name).collect();
                let used = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
                Err(format!(
                    "--uniform {name}: {} has no such uniform; it uses {used}",
                    self.name
                ))?;
            }
        }
        Ok(())
    }
}

/// Whether it names the uniform, or an element of it.
fn is_for(setting: &Setting, uniform: &ActiveUniform) -> bool {
    let index = |rest: &str| rest.strip_prefix('[')?.strip_suffix(']')?.parse::<usize>().ok();
    let rest = setting.name.strip_prefix(uniform.name());
    rest.is_some_and(|rest| {
        rest.is_empty() || index(rest).is_some_and(|it| it < uniform.components())
    })
}

impl Effect {
    /// With no code of the user's.
    pub fn plain(stage: &Stage) -> Self {
        let (mut pipeline, image_size) =
            (stage.pipeline.clone(), stage.image_size.unwrap_or((1, 1)));
        pipeline.set_uniform("mullion_texels", [image_size.0 as f32, image_size.1 as f32]);
        Self { pipeline, inputs: Vec::new(), image_size }
    }

    pub fn is_animated(&self) -> bool {
        self.inputs.iter().any(|(_, input)| input.changes_with_time())
    }

    pub fn begin(&mut self, frame: &Frame) -> mullion::Result<()> {
        self.pipeline.set_uniform("mullion_size", [frame.size.0 as f32, frame.size.1 as f32]);
        for (uniform, input) in &self.inputs {
            let mut numbers = input.numbers(frame, self.image_size);
            numbers.resize(uniform.components(), 0.0);
            self.pipeline.set_uniform(uniform.name(), uniform.value(&numbers)?);
        }
        Ok(())
    }
}
