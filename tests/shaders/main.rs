//! The GLSL front end, by each road that leads to it, on the backend that `MULLION_WINSYS` names.

mod bombs;
mod errors;
mod language;
mod large;
mod roads;
