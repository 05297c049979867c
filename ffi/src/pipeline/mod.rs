//! `CoglPipeline`: the core's pipeline, and beside it what only C sees.

pub mod depth;
pub mod layer;
pub mod snippet;
pub mod state;
mod strings;
pub mod uniform;

use std::{
    cell::{RefCell, RefMut},
    rc::Rc,
};

use crate::{
    abi::{Any, Obj, Ref, Unowned},
    color::Rgba,
    context::Context,
    texture::Texture,
};

/// The objects that a pipeline keeps alive and gives back, and state that draws nothing.
#[derive(Clone)]
pub struct Extras {
    /// By layer index.
    textures: Vec<(u32, Ref<Texture>)>,
    /// Whether one of those may have yet to get its pixels, which a draw sees to.
    pub has_unfilled_textures: bool,
    /// With the layer's index, if it is on a layer.
    snippets: Vec<(Option<u32>, Ref<snippet::Snippet>)>,
    /// A `CoglProgram` of the deprecated API, which each draw applies.
    pub program: Option<Ref<Any>>,
    /// Ambient, diffuse, specular and emission. OpenGL ES 2.0 has no lights.
    lighting: [Rgba; 4],
    shininess: f32,
}

impl Default for Extras {
    fn default() -> Self {
        let grey = |level| Rgba::from_floats([level, level, level, 1.0]);
        let lighting = [0.2, 0.8, 0.0, 0.0].map(grey);
        Self {
            textures: Vec::new(),
            has_unfilled_textures: false,
            snippets: Vec::new(),
            program: None,
            lighting,
            shininess: 0.0,
        }
    }
}

/// Copies share both parts until they change.
#[derive(Clone, Default)]
pub struct Pipeline {
    pub core: RefCell<mullion::Pipeline>,
    pub extras: RefCell<Rc<Extras>>,
}

object!(Pipeline as CoglPipeline, cogl_is_pipeline, cogl_pipeline_get_gtype);

impl Pipeline {
    #[inline]
    pub fn edit(&self) -> RefMut<'_, mullion::Pipeline> {
        self.core.borrow_mut()
    }

    /// `change` returns any object that it removes, whose destroy callbacks may use the pipeline.
    fn edit_extras<T>(&self, change: impl FnOnce(&mut Extras) -> T) {
        let removed = change(Rc::make_mut(&mut self.extras.borrow_mut()));
        drop(removed);
    }
}

entry!(
    fn cogl_pipeline_new(_context: &Obj<Context>) -> Ref<Pipeline> {
        Ref::new(Pipeline::default())
    }

    fn cogl_pipeline_copy(source: &Obj<Pipeline>) -> Ref<Pipeline> {
        Ref::new(Pipeline::clone(source))
    }

    fn cogl_pipeline_set_user_program(pipeline: &Obj<Pipeline>, program: Option<&Obj<Any>>) {
        let program = program.map(Obj::to_ref);
        pipeline.edit_extras(|extras| std::mem::replace(&mut extras.program, program));
    }

    fn cogl_pipeline_get_user_program(pipeline: &Obj<Pipeline>) -> Option<Unowned<Any>> {
        pipeline.extras.borrow().program.as_deref().map(Obj::unowned)
    }
);
