//! Switching extensions on.

use super::{calls::Context3D, state::State};
use crate::gles2::types::Extension;

impl State {
    /// Switches an extension on, and says whether the driver could give it.
    pub fn switch_on(&mut self, extension: Extension) -> bool {
        if self.offered.has(extension) && !self.enabled.has(extension) {
            self.enabled = self.enabled.with(extension);
            for &companion in extension.companions(self.conventions.webgl) {
                self.switch_on(companion);
            }
            // More formats may be drawn on now.
            self.group.images_changed();
        }
        self.offered.has(extension)
    }
}

/// # Extensions
impl Context3D {
    /// The names of the extensions that this driver can give.
    #[doc(alias = "getSupportedExtensions")]
    pub fn get_supported_extensions(&self) -> Vec<&'static str> {
        self.call("get_supported_extensions", |state| {
            let offered = Extension::ALL.iter().filter(|&&one| state.offered.has(one));
            Ok(offered.map(|one| one.name()).collect())
        })
    }

    /// Switches an extension on, if the driver can give it. [`Extension::from_name`] says which
    /// names are understood; WebGL mode takes only those of
    /// [`get_supported_extensions`](Self::get_supported_extensions), in upper or lower case.
    #[doc(alias = "getExtension")]
    pub fn get_extension(&self, name: &str) -> Option<Extension> {
        self.call("get_extension", |state| {
            let named = Extension::from_name(name)
                .filter(|it| !state.conventions.webgl || it.name().eq_ignore_ascii_case(name));
            Ok(named.filter(|&extension| state.switch_on(extension)))
        })
    }
}
