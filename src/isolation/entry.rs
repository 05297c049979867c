//! What runs before `main`, so that a program needs no step of its own to have a GPU process.

use mullion_winsys::backend::set_isolator;

use super::{client, launch, server};

/// It comes before the constructors of the program's own file. A static library has it only if
/// something names it.
// SAFETY: the loader calls each entry of this section once, as a C function. This one ignores the
// arguments, and needs only the C library, which is ready by then.
#[unsafe(link_section = ".init_array.00101")]
#[used]
pub static ON_LOAD: extern "C" fn() = on_load;

extern "C" fn on_load() {
    match launch::is_gpu_process() {
        true => server::run(),
        false => set_isolator(client::connect),
    }
}
