//! The handles that a program holds.

use std::{fmt, rc::Rc};

use super::{
    buffer::BufferData, framebuffer::FramebufferData, program::ProgramData,
    renderbuffer::RenderbufferData, shader::ShaderData, texture::TextureData,
    vertex_array::VertexArrayData,
};
use crate::gles2::{
    device::{Held, Object},
    types::QueryTarget,
};

/// The target of a query's first use, which is its only one.
pub(crate) type QueryData = Option<QueryTarget>;

macro_rules! handles {
    ($($name:ident($data:ty) $alias:literal $what:literal;)*) => {$(
        #[doc = concat!("A handle to ", $what, ".")]
        ///
        /// Clones are the same object. It is freed when it is no longer bound or attached, and
        /// either has been deleted or has no handle left.
        #[doc(alias = $alias)]
        #[derive(Clone)]
        pub struct $name(pub(crate) Rc<Object<$data>>);

        impl $name {
            pub(crate) fn of(held: &Held<$data>) -> Self {
                Self(Rc::clone(held))
            }
        }

        impl PartialEq for $name {
            fn eq(&self, other: &Self) -> bool {
                Rc::ptr_eq(&self.0, &other.0)
            }
        }

        impl Eq for $name {}

        impl std::hash::Hash for $name {
            fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
                Rc::as_ptr(&self.0).hash(hasher);
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.debug_tuple(stringify!($name)).field(&self.0.name()).finish()
            }
        }
    )*};
}

handles! {
    Buffer(BufferData) "Canvas3DBuffer" "a buffer of vertices or of indices";
    Framebuffer(FramebufferData) "Canvas3DFrameBuffer" "a set of images to draw on";
    Program(ProgramData) "Canvas3DProgram" "a vertex and a fragment shader that run together";
    Query(QueryData) "WebGLQuery" "an occlusion query";
    Renderbuffer(RenderbufferData) "Canvas3DRenderBuffer" "an image that can only be drawn on";
    Shader(ShaderData) "Canvas3DShader" "a vertex or fragment shader";
    Texture(TextureData) "Canvas3DTexture" "a 2D texture or a cube map";
    VertexArray(VertexArrayData) "WebGLVertexArrayObjectOES" "a set of attribute bindings";
}
