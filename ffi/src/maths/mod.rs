//! Matrices, matrix stacks, rotations and vectors.

pub mod matrix;
pub mod rotation;
mod stack;
mod vector;
