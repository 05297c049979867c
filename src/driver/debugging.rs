//! The list of things to check and print, as `MULLION_DEBUG` gives it.

/// What is asked for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Debugging {
    pub gl_errors: bool,
    pub shaders: bool,
    pub batches: bool,
    pub wireframe: bool,
}

impl Debugging {
    pub fn from_env() -> Self {
        Self::parse(&std::env::var("MULLION_DEBUG").unwrap_or_default())
    }

    /// Names are separated by commas or spaces. Case and `_` for `-` do not matter.
    pub fn parse(list: &str) -> Self {
        let list = list.to_ascii_lowercase().replace('_', "-");
        let has = |name| list.split(|c: char| c == ',' || c.is_whitespace()).any(|it| it == name);
        Self {
            gl_errors: has("gl-errors"),
            shaders: has("shaders"),
            batches: has("batches"),
            wireframe: has("wireframe"),
        }
    }
}
