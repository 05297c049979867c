//! Our copy of each kind of object, with the rules that need nothing but the object.

// No module uses one above it.

// The answer to a query.
mod value;

// What a program holds.
mod handles;

// Objects that hold others.
mod framebuffer;
mod program;
mod vertex_array;

// Objects that hold data.
mod buffer;
mod renderbuffer;
mod shader;
mod texture;

pub(crate) use buffer::BufferData;
pub(crate) use framebuffer::{Attached, FramebufferData};
pub(crate) use handles::QueryData;
pub use handles::{
    Buffer, Framebuffer, Program, Query, Renderbuffer, Shader, Texture, VertexArray,
};
pub use program::{ActiveInfo, UniformLocation};
pub(crate) use program::{Link, ProgramData, Sampler, Uniform};
pub(crate) use renderbuffer::RenderbufferData;
pub use shader::PrecisionFormat;
pub(crate) use shader::ShaderData;
pub(crate) use texture::{Encoding, Image, Loan, TextureData};
pub use value::Value;
pub(crate) use vertex_array::{MAX_ATTRIBS, Pointer, VertexArrayData, bits};
