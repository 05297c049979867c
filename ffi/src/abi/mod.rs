//! What every entry point shares: conversion of arguments, objects, errors and the C header.

#[macro_use]
pub mod header;
#[macro_use]
mod entry;
#[macro_use]
pub mod value;
#[macro_use]
mod loaded;
#[macro_use]
pub mod object;

pub mod error;
pub mod glib;
pub mod gtype;
mod handle;

pub use error::{Domain, Failure, Result, misuse, warn};
pub use glib::GType;
pub use handle::{CoglUserDataDestroyCallback, Owned};
pub use object::{Any, Class, Handle, Obj, Object, Ref, Unowned};
pub use value::{Arg, Array, ArrayMut, Chars, Out, Ret, Stored, UserData, Zero, count, length};
