//! The 1.x API, which names no context, framebuffer or pipeline.
//!
//! `stacks` holds what those calls leave unsaid, and the other modules fill it in and call the
//! modern entry points. The core knows nothing of this.

/// Defines entry points that call another with the same arguments: `fn old(…) -> R = new;`.
/// With `= new on first()`, that expression's object goes before them.
macro_rules! forward {
    ($(
        $(#[throws($domain:ident)])?
        fn $name:ident($($arg:ident: $type:ty),*) $(-> $ret:ty)? = $new:ident $(on $first:expr)?;
    )*) => {
        entry!($(
            $(#[throws($domain)])?
            fn $name($($arg: $type),*) $(-> $ret)? { $new($(&*$first?,)? $($arg),*)? }
        )*);
    };
}

/// Defines a type's own names for taking and dropping a reference.
macro_rules! counted {
    ($type:ty: $acquire:ident $release:ident) => {
        entry!(
            fn $acquire(handle: $crate::abi::Handle<$type>) -> Ref<$type> {
                handle.to_ref()
            }

            fn $release(handle: Ref<$type>) {
                drop(handle)
            }
        );
    };
}

mod draw;
mod enums;
#[expect(non_snake_case, reason = "the names that end in _CLUTTER")]
mod features;
mod fixed;
#[expect(non_snake_case, reason = "a name that ends in _CLUTTER")]
mod framebuffer;
mod material;
mod options;
mod path;
mod program;
mod stacks;
mod texture;
mod vertex_buffer;

pub use program::with_program;
pub use stacks::draw_framebuffer;

declare!(Text("1typedef int32_t CoglFixed;"));
declare!(Text("1typedef int32_t CoglAngle;"));
declare!(Text("2typedef CoglPipeline CoglMaterial;"));
