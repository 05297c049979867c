//! A texture's filters and wrap modes.

use super::enums::{Filter, Wrap};
use crate::driver::{binding::gl, executor::Command};

#[derive(Clone, Copy)]
pub(crate) struct Sampling {
    pub min_filter: Filter,
    pub mag_filter: Filter,
    pub wrap_s: Wrap,
    pub wrap_t: Wrap,
    pub anisotropy: f32,
}

impl Default for Sampling {
    fn default() -> Self {
        Self {
            min_filter: Filter::NearestMipmapLinear,
            mag_filter: Filter::Linear,
            wrap_s: Wrap::Repeat,
            wrap_t: Wrap::Repeat,
            anisotropy: 1.0,
        }
    }
}

impl Sampling {
    /// Settings under which one level of any size is complete.
    pub const SINGLE_LEVEL: Self = Self {
        min_filter: Filter::Linear,
        mag_filter: Filter::Linear,
        wrap_s: Wrap::ClampToEdge,
        wrap_t: Wrap::ClampToEdge,
        anisotropy: 1.0,
    };

    /// The commands that give the bound 2D texture these filters and wrap modes.
    pub fn commands(self) -> [Command<'static>; 4] {
        [
            (gl::TEXTURE_MIN_FILTER, self.min_filter as u32),
            (gl::TEXTURE_MAG_FILTER, self.mag_filter as u32),
            (gl::TEXTURE_WRAP_S, self.wrap_s as u32),
            (gl::TEXTURE_WRAP_T, self.wrap_t as u32),
        ]
        .map(|(name, value)| Command::TexParameterf(gl::TEXTURE_2D, name, value as f32))
    }
}
