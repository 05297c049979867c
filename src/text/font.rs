//! A face and a size, and the layouts of its labels.

use std::{cell::RefCell, fmt, mem, rc::Rc};

use cosmic_text::{Attrs, Family, Style};
use glam::Vec2;
use rustc_hash::FxHashMap;

use super::{
    layout::{Align, Setting, TextLayout},
    library::Library,
};
use crate::error::{Error, Result};

/// When the labels that a font has been asked for come to this many bytes, it lets go of those that it
/// has not been asked for since the last time. Each counts for [`LABEL_BYTES`] more.
const RECENT_BYTES: usize = 1 << 17;
const LABEL_BYTES: usize = 8;

#[derive(Default)]
struct Labels {
    recent: FxHashMap<Box<str>, TextLayout>,
    earlier: FxHashMap<Box<str>, TextLayout>,
    bytes: usize,
}

/// A family, a weight and a size, and other faces for the characters which that lacks.
///
/// Fonts that are made from one another share their faces and their glyphs, so make one and derive the
/// rest. Cloning is cheap.
///
/// ```
/// use mullion::{Color, Context, Font, Pbuffer};
///
/// let font = Font::system(16.0)?;
/// let target = Pbuffer::new(&Context::new()?, 200, 60)?;
/// target.use_pixel_coordinates();
/// target.draw_text(&Color::WHITE.into(), &font.bold(), "Hello, שלום", [8.0, 8.0])?;
/// assert!(font.measure("Hello")?.x > 30.0);
/// # Ok::<(), mullion::Error>(())
/// ```
#[derive(Clone)]
pub struct Font {
    library: Rc<RefCell<Library>>,
    family: Rc<str>,
    size: f32,
    weight: u16,
    is_italic: bool,
    /// With the number of faces that they were shaped with.
    labels: Rc<RefCell<(usize, Labels)>>,
}

/// Describes a [`TextLayout`].
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct TextLayoutBuilder<'a> {
    font: &'a Font,
    text: &'a str,
    setting: Setting,
}

impl Font {
    /// The system's sans-serif, with all its other fonts to fall back on. `size` is an em, in the units
    /// that it is drawn in. This reads the name of every font that is installed.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if there is none, with what to install.
    pub fn system(size: f32) -> Result<Self> {
        let mut library = Library::new();
        library.add_system_faces();
        let family = library.family("sans-serif").ok_or_else(|| {
            Error::invalid(
                "no font is installed; install one, such as the package `fonts-dejavu-core` \
                 (`fonts-noto-core` has most scripts, and `fonts-noto-color-emoji` emoji), or use \
                 `Font::from_bytes`",
            )
        })?;
        Ok(Self::of(library, &family, size))
    }

    /// The first face in a TrueType or OpenType file, with nothing of the system's. So it draws the same
    /// on every machine.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the data is no font.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>, size: f32) -> Result<Self> {
        let mut library = Library::new();
        let family = library.add_faces(bytes.into())?;
        Ok(Self::of(library, &family, size))
    }

    fn of(library: Library, family: &str, size: f32) -> Self {
        let (library, family) = (Rc::new(library.into()), family.into());
        Self { library, family, size, weight: 400, is_italic: false, labels: Rc::default() }
    }

    /// Adds a file's faces to those that it and its relatives have: a bold, an italic, another
    /// [family](Self::with_family), or something to fall back on.
    ///
    /// # Errors
    ///
    /// As [`Font::from_bytes`].
    pub fn add_bytes(&self, bytes: impl Into<Vec<u8>>) -> Result<()> {
        self.library.borrow_mut().add_faces(bytes.into()).map(drop)
    }

    /// Likewise adds all the system's fonts, if there are any.
    pub fn add_system_fonts(&self) {
        self.library.borrow_mut().add_system_faces();
    }

    fn relative(&self) -> Self {
        Self { labels: Rc::default(), ..self.clone() }
    }

    /// The same in another family, by its name, or as `sans-serif`, `serif` or `monospace`.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if it has none of that name.
    pub fn with_family(&self, name: &str) -> Result<Self> {
        let missing = || {
            Error::Invalid(format!("there is no font family `{name}`; install it, or add its file"))
        };
        let family = self.library.borrow().family(name).ok_or_else(missing)?;
        Ok(Self { family: family.into(), ..self.relative() })
    }

    /// The same in another size.
    #[must_use]
    pub fn with_size(&self, size: f32) -> Self {
        Self { size, ..self.relative() }
    }

    /// The same in the nearest weight that there is, from 100 to 900. Normal is 400.
    #[must_use]
    pub fn with_weight(&self, weight: u16) -> Self {
        Self { weight, ..self.relative() }
    }

    /// The same in a weight of 700.
    #[must_use]
    pub fn bold(&self) -> Self {
        self.with_weight(700)
    }

    /// The same in italics, or else slanted.
    #[must_use]
    pub fn italic(&self) -> Self {
        Self { is_italic: true, ..self.relative() }
    }

    /// The name of its family.
    pub fn family(&self) -> &str {
        &self.family
    }

    /// Its size.
    pub fn size(&self) -> f32 {
        self.size
    }

    /// The width and the height that [`draw_text`](crate::Framebuffer::draw_text) gives a text.
    ///
    /// # Errors
    ///
    /// As [`TextLayoutBuilder::build`].
    pub fn measure(&self, text: &str) -> Result<Vec2> {
        Ok(self.label(text)?.size())
    }

    /// Starts to describe a layout, which can wrap and be aligned.
    pub fn layout<'a>(&'a self, text: &'a str) -> TextLayoutBuilder<'a> {
        let setting =
            Setting { size: self.size, line_height: 1.25, width: None, align: Align::Start };
        TextLayoutBuilder { font: self, text, setting }
    }

    /// A plain layout, which is kept for a while.
    pub(super) fn label(&self, text: &str) -> Result<TextLayout> {
        let ((known, labels), faces) =
            (&mut *self.labels.borrow_mut(), self.library.borrow().system.db().len());
        if mem::replace(known, faces) != faces {
            *labels = Labels::default();
        }
        if let Some(layout) = labels.recent.get(text) {
            return Ok(layout.clone());
        }
        let layout = labels.earlier.remove(text).map_or_else(|| self.layout(text).build(), Ok)?;
        labels.bytes += text.len() + LABEL_BYTES;
        if labels.bytes > RECENT_BYTES {
            (labels.earlier, labels.bytes) = (mem::take(&mut labels.recent), text.len());
        }
        labels.recent.insert(text.into(), layout.clone());
        Ok(layout)
    }
}

impl TextLayoutBuilder<'_> {
    /// Wraps lines at this width: between words, or within one that is longer. Without it, lines end
    /// only where the text says, and are aligned within the widest.
    pub fn width(self, width: f32) -> Self {
        Self { setting: Setting { width: Some(width), ..self.setting }, ..self }
    }

    /// Sets where the lines lie.
    pub fn align(self, align: Align) -> Self {
        Self { setting: Setting { align, ..self.setting }, ..self }
    }

    /// Sets the height of a line, as a multiple of the font's size. The default is 1.25.
    pub fn line_height(self, line_height: f32) -> Self {
        Self { setting: Setting { line_height, ..self.setting }, ..self }
    }

    /// Shapes the text.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] for a size, a height or a width that makes no sense, or for a damaged font;
    /// [`Error::TooLarge`] past [`limits::TEXT`](crate::limits::TEXT).
    pub fn build(self) -> Result<TextLayout> {
        let Self { font, text, setting } = self;
        let style = if font.is_italic { Style::Italic } else { Style::Normal };
        let weight = font.library.borrow_mut().nearest_weight(&font.family, font.weight)?;
        let face = Attrs::new().family(Family::Name(&font.family)).weight(weight);
        TextLayout::new(&font.library, text, &face.style(style), setting)
    }
}

impl fmt::Debug for Font {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Font({} {} at {})", self.family, self.weight, self.size)
    }
}
