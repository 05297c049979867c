//! Switching extensions on, and refusing what belongs to one that is off.

use std::fmt;

use super::{calls::Context3D, state::State};
use crate::gles2::types::{Checked, Extension, require};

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

    /// Refuses a method of an extension that is off.
    pub fn need(&self, extension: Extension) -> Checked {
        let name = extension.name();
        require!(
            self.enabled.has(extension),
            InvalidOperation,
            "call get_extension({name:?}) first"
        );
        Ok(())
    }

    /// Refuses a constant of an extension that is off.
    pub fn need_for(
        &self,
        constant: impl fmt::Display,
        extension: impl Into<Option<Extension>>,
    ) -> Checked {
        let Some(extension) = extension.into() else { return Ok(()) };
        let name = extension.name();
        require!(
            self.enabled.has(extension),
            InvalidEnum,
            "{constant} needs get_extension({name:?})"
        );
        Ok(())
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
    /// names are understood; in WebGL mode, only those that are listed are, in any case.
    #[doc(alias = "getExtension")]
    pub fn get_extension(&self, name: &str) -> Option<Extension> {
        self.call("get_extension", |state| {
            let named = Extension::from_name(name)
                .filter(|it| !state.conventions.webgl || it.name().eq_ignore_ascii_case(name));
            Ok(named.filter(|&extension| state.switch_on(extension)))
        })
    }
}
