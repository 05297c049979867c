//! Driver vetting: what a program needs and refuses, and one report of all that falls short.

use mullion_winsys::Disabled;

use crate::{
    driver::caps::Identity,
    gles2::{
        context::State,
        objects::Value,
        types::{Extension, Parameter, Shortfall, VettingReport},
    },
};

/// Words in `GL_RENDERER` by which the software rasterisers name themselves.
const SOFTWARE: [&str; 5] =
    ["llvmpipe", "softpipe", "swrast", "swiftshader", "software rasterizer"];

fn mentions(text: &str, words: &str) -> bool {
    text.to_lowercase().contains(&words.to_lowercase())
}

/// The driver's own version: the dotted number that follows GL's in `GL_VERSION`.
fn driver_version(text: &str) -> Option<Vec<u32>> {
    let runs = text.split(|character: char| !character.is_ascii_digit() && character != '.');
    let number = runs.filter(|run| run.contains('.')).nth(1)?;
    Some(number.split('.').map_while(|part| part.parse().ok()).collect())
}

/// Describes drivers. One matches if it meets every condition. Text may be any part of the
/// driver's string, in any case.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct DriverPattern {
    vendor: String,
    renderer: String,
    version: String,
    older_than: Option<Vec<u32>>,
    software: bool,
}

impl DriverPattern {
    /// Matches every driver, until conditions are added.
    pub fn new() -> Self {
        Self::default()
    }

    /// `GL_VENDOR` has this text.
    pub fn vendor(self, text: &str) -> Self {
        Self { vendor: text.to_owned(), ..self }
    }

    /// `GL_RENDERER` has this text.
    pub fn renderer(self, text: &str) -> Self {
        Self { renderer: text.to_owned(), ..self }
    }

    /// `GL_VERSION` has this text.
    pub fn version(self, text: &str) -> Self {
        Self { version: text.to_owned(), ..self }
    }

    /// The driver's own version, such as `[22, 3, 6]` in "OpenGL ES 3.2 Mesa 22.3.6", is lower.
    pub fn older_than(self, version: &[u32]) -> Self {
        Self { older_than: Some(version.to_vec()), ..self }
    }

    /// The driver draws on the CPU.
    pub fn software(self) -> Self {
        Self { software: true, ..self }
    }

    fn matches(&self, driver: &Identity) -> bool {
        let is_older =
            |than: &Vec<u32>| driver_version(&driver.version).is_some_and(|found| found < *than);
        mentions(&driver.vendor, &self.vendor)
            && mentions(&driver.renderer, &self.renderer)
            && mentions(&driver.version, &self.version)
            && self.older_than.as_ref().is_none_or(is_older)
            && (!self.software || SOFTWARE.iter().any(|name| mentions(&driver.renderer, name)))
    }
}

/// What a program needs of a driver, for [`Graphics3DBuilder::require`](crate::gles2::Graphics3DBuilder::require).
///
/// To rehearse a failure, put the name of the extension or of the limit in `MULLION_DISABLE`, or
/// `driver` to make every refusal match.
///
/// ```
/// use mullion::gles2::{DriverPattern, Error, Graphics3D, Parameter, Requirements};
///
/// let needs = Requirements::new()
///     .extension("EXT_imaginary")
///     .at_least(Parameter::MaxTextureSize, 1 << 30)
///     .refuse(DriverPattern::new().version("Mesa").older_than(&[10, 2]), "it misdraws points");
/// let Err(Error::Unsuitable(report)) = Graphics3D::builder().require(needs).build() else { panic!() };
/// assert_eq!(report.shortfalls().len(), 2);
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Requirements {
    extensions: Vec<String>,
    limits: Vec<(Parameter, u32)>,
    refusals: Vec<(DriverPattern, String)>,
}

impl Requirements {
    /// Accepts every driver, until requirements are added.
    pub fn new() -> Self {
        Self::default()
    }

    /// Needs an extension, by a name that [`Extension::from_name`] knows.
    pub fn extension(mut self, name: &str) -> Self {
        self.extensions.push(name.to_owned());
        self
    }

    /// Needs a limit to be at least `value`. For a range that is its upper end, and for
    /// [`Parameter::MaxViewportDims`] the shorter side.
    pub fn at_least(mut self, limit: Parameter, value: u32) -> Self {
        self.limits.push((limit, value));
        self
    }

    /// Refuses the drivers that match, for a reason that the report passes on to the user.
    pub fn refuse(mut self, drivers: DriverPattern, reason: &str) -> Self {
        self.refusals.push((drivers, reason.to_owned()));
        self
    }

    /// Vets the driver of a new context, and switches the extensions on.
    pub(crate) fn impose(
        &self,
        state: &mut State,
        disabled: &Disabled,
    ) -> Result<(), VettingReport> {
        let mut shortfalls = Vec::new();
        for name in &self.extensions {
            if Extension::from_name(name).is_none_or(|extension| !state.switch_on(extension)) {
                shortfalls.push(Shortfall::Extension(name.clone()));
            }
        }
        for &(limit, needed) in &self.limits {
            let exists = limit.extension().is_none_or(|extension| state.offered.has(extension));
            let found = match (exists && !disabled.contains(&limit.to_string()))
                .then(|| state.parameter(limit))
            {
                Some(Value::Int(value)) => value.max(0) as u32,
                Some(Value::Float(value)) => value as u32,
                Some(Value::Ints(sides)) => sides.into_iter().min().unwrap_or(0).max(0) as u32,
                Some(Value::Floats(range)) => range.last().map_or(0, |&end| end as u32),
                _ => 0,
            };
            if found < needed {
                shortfalls.push(Shortfall::Limit { limit, needed, found });
            }
        }
        let driver = &state.device.caps.identity;
        let refusals = self
            .refusals
            .iter()
            .filter(|(drivers, _)| disabled.contains("driver") || drivers.matches(driver));
        shortfalls.extend(refusals.map(|(_, reason)| Shortfall::Refused(reason.clone())));
        match shortfalls.is_empty() {
            true => Ok(()),
            false => Err(VettingReport { driver: Box::new(driver.clone()), shortfalls }),
        }
    }
}
