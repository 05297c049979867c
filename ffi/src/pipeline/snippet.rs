//! `CoglSnippet`: GLSL that can be edited until it is added to a pipeline.

use std::{
    cell::{OnceCell, RefCell},
    ffi::{CStr, CString},
};

use mullion::Hook;

use super::Pipeline;
use crate::{
    abi::{Obj, Ref, Result, count, header::Char, misuse},
    enums::CoglSnippetHook,
};

pub struct Snippet {
    hook: Hook,
    /// The declarations, and the code before, in place of and after the hook.
    parts: RefCell<[Option<CString>; 4]>,
    core: OnceCell<mullion::Snippet>,
}

object!(Snippet as CoglSnippet, cogl_is_snippet, cogl_snippet_get_gtype);

impl Snippet {
    /// The core's snippet. This one can change no more.
    fn freeze(&self) -> &mullion::Snippet {
        use mullion::Snippet as Core;
        self.core.get_or_init(|| {
            let setters: [fn(Core, String) -> Core; 4] =
                [Core::with_declarations, Core::with_pre, Core::with_replace, Core::with_post];
            let (parts, blank) = (self.parts.borrow(), Core::new(self.hook).with_desktop_rules());
            parts.iter().zip(setters).fold(blank, |core, (code, set)| match code {
                Some(code) => set(core, code.to_string_lossy().into_owned()),
                None => core,
            })
        })
    }

    fn set(&self, part: usize, code: Option<&CStr>) -> Result<()> {
        if self.core.get().is_some() {
            return Err(misuse("a snippet cannot change once it has been added to a pipeline"));
        }
        self.parts.borrow_mut()[part] = code.map(CStr::to_owned);
        Ok(())
    }
}

macro_rules! parts {
    ($($part:literal: $set:ident $get:ident),*) => {
        entry!($(
            fn $set(snippet: &Obj<Snippet>, code: Option<&CStr>) {
                snippet.set($part, code)?;
            }

            fn $get(snippet: &Obj<Snippet>) -> Option<*const Char> {
                snippet.parts.borrow()[$part].as_ref().map(|code| code.as_ptr().cast())
            }
        )*);
    };
}

parts! {
    0: cogl_snippet_set_declarations cogl_snippet_get_declarations,
    1: cogl_snippet_set_pre cogl_snippet_get_pre,
    2: cogl_snippet_set_replace cogl_snippet_get_replace,
    3: cogl_snippet_set_post cogl_snippet_get_post
}

entry!(
    fn cogl_snippet_new(
        hook: CoglSnippetHook,
        declarations: Option<&CStr>,
        post: Option<&CStr>,
    ) -> Ref<Snippet> {
        let parts = [declarations, None, None, post].map(|code| code.map(CStr::to_owned));
        Ref::new(Snippet { hook: hook.get()?, parts: RefCell::new(parts), core: OnceCell::new() })
    }

    fn cogl_snippet_get_hook(snippet: &Obj<Snippet>) -> CoglSnippetHook {
        snippet.hook.into()
    }

    fn cogl_pipeline_add_snippet(pipeline: &Obj<Pipeline>, snippet: &Obj<Snippet>) {
        pipeline.edit().add_snippet(snippet.freeze())?;
        pipeline.edit_extras(|extras| extras.snippets.push((None, snippet.to_ref())));
    }

    fn cogl_pipeline_add_layer_snippet(
        pipeline: &Obj<Pipeline>,
        layer: i32,
        snippet: &Obj<Snippet>,
    ) {
        let index = count(layer)?;
        pipeline.edit().add_layer_snippet(index, snippet.freeze())?;
        pipeline.edit_extras(|extras| extras.snippets.push((Some(index), snippet.to_ref())));
    }
);
