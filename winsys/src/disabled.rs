//! The list of things switched off, as `MULLION_DISABLE` gives it.

/// Extensions, features and optimisations to switch off, so that fallbacks can be tested.
///
/// Names are separated by commas or spaces. Case and `_` for `-` do not matter. The name
/// `extensions` stands for every optional extension and for all that versions after ES 2.0 add.
///
/// ```
/// let disabled = mullion_winsys::Disabled::parse("GL_OES_texture_npot, Reordering");
/// assert!(disabled.contains("reordering"));
/// assert!(disabled.hides_extension("GL_OES_texture_npot"));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Disabled {
    names: Vec<String>,
}

impl Disabled {
    /// Reads `MULLION_DISABLE`.
    pub fn from_env() -> Self {
        let list = std::env::var_os("MULLION_DISABLE").unwrap_or_default();
        Self::parse(&list.to_string_lossy())
    }

    /// Reads a list in the form of `MULLION_DISABLE`.
    pub fn parse(list: &str) -> Self {
        let mut disabled = Self::default();
        disabled.add(list);
        disabled
    }

    /// Adds the names in `list`.
    pub fn add(&mut self, list: &str) {
        let names = list.split(|c: char| c == ',' || c.is_whitespace());
        self.names.extend(names.filter(|name| !name.is_empty()).map(str::to_owned));
    }

    /// Whether `name` itself is in the list.
    pub fn contains(&self, name: &str) -> bool {
        let fold = |byte: u8| match byte {
            b'_' => b'-',
            other => other.to_ascii_lowercase(),
        };
        self.names.iter().any(|listed| listed.bytes().map(fold).eq(name.bytes().map(fold)))
    }

    /// Whether an optional extension is to be treated as absent.
    pub fn hides_extension(&self, name: &str) -> bool {
        self.contains(name) || self.contains("extensions")
    }
}

impl std::fmt::Display for Disabled {
    /// In the form of `MULLION_DISABLE`.
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.names.join(","))
    }
}
