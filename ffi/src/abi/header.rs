//! The C header, written at compile time.
//!
//! The macros that define an entry point or a C type also leave its declaration in the section
//! `.mullion.header` of the archive, so the two cannot disagree. Each is one line that starts with
//! its rank: 1 for enums and names, 2 for callbacks, 3 for structs, 4 for functions,
//! 5 for the GLES2 vtable.

use std::ffi::c_void;

/// How C spells a type.
#[derive(Clone, Copy)]
pub struct Spelling {
    constant: bool,
    base: &'static str,
    stars: usize,
    /// The length of an array, or 0.
    length: usize,
}

impl Spelling {
    pub const fn new(base: &'static str) -> Self {
        Self { constant: false, base, stars: 0, length: 0 }
    }
}

/// A type that is laid out as a C type is.
pub trait CType {
    const SPELLING: Spelling;
}

impl<T: CType> CType for *mut T {
    const SPELLING: Spelling = Spelling { stars: T::SPELLING.stars + 1, length: 0, ..T::SPELLING };
}

impl<T: CType> CType for *const T {
    const SPELLING: Spelling = Spelling { constant: true, ..<*mut T>::SPELLING };
}

impl<T: CType, const N: usize> CType for [T; N] {
    const SPELLING: Spelling = Spelling { length: N, ..T::SPELLING };
}

/// A piece of a declaration.
pub enum Part {
    Text(&'static str),
    /// A type and the name that has it.
    Typed(Spelling, &'static str),
}

/// The first `N` bytes of a declaration, and the length of all of it.
pub struct Line<const N: usize> {
    pub bytes: [u8; N],
    pub length: usize,
}

impl<const N: usize> Line<N> {
    pub const fn new(mut parts: &[Part]) -> Self {
        let mut line = Self { bytes: [0; N], length: 0 };
        while let [part, rest @ ..] = parts {
            match part {
                Part::Text(text) => line.push(text.as_bytes()),
                Part::Typed(spelling, name) => line.declare(spelling, name),
            }
            parts = rest;
        }
        line
    }

    const fn declare(&mut self, spelling: &Spelling, name: &str) {
        if spelling.constant {
            self.push(b"const ");
        }
        self.push(spelling.base.as_bytes());
        self.push(b" ***".split_at(1 + spelling.stars).0);
        self.push(name.as_bytes());
        if spelling.length > 0 {
            self.push(b"[");
            self.number(spelling.length);
            self.push(b"]");
        }
    }

    const fn number(&mut self, number: usize) {
        if number >= 10 {
            self.number(number / 10);
        }
        self.push(&[b'0' + (number % 10) as u8]);
    }

    const fn push(&mut self, bytes: &[u8]) {
        if self.length + bytes.len() <= N {
            let free = self.bytes.split_at_mut(self.length).1;
            free.split_at_mut(bytes.len()).0.copy_from_slice(bytes);
        }
        self.length += bytes.len();
    }
}

/// Puts one line in the header, given its [`Part`]s.
macro_rules! declare {
    ($($part:expr),* $(,)?) => {
        const _: () = {
            use $crate::abi::header::{Line, Part, Part::*};
            const PARTS: &[Part] = &[$($part),*];
            #[used]
            #[unsafe(link_section = ".mullion.header")]
            static LINE: [u8; Line::<0>::new(PARTS).length + 1] = Line::new(PARTS).bytes;
        };
    };
}

/// Declares a struct's name alone.
macro_rules! declare_struct {
    ($name:ident) => {
        declare!(
            Text(concat!("1typedef struct _", stringify!($name), " ")),
            Text(concat!(stringify!($name), ";"))
        );
    };
}

/// The [`Spelling`] of a [`CType`].
macro_rules! spelling {
    ($type:ty) => {
        <$type as $crate::abi::header::CType>::SPELLING
    };
}

/// Says how C spells each of these types.
macro_rules! spelled {
    ($($type:ty = $name:expr),* $(,)?) => {$(
        impl $crate::abi::header::CType for $type {
            const SPELLING: $crate::abi::header::Spelling =
                $crate::abi::header::Spelling::new($name);
        }
    )*};
}

/// Defines types of other libraries, which are only ever pointed to: `Name = "struct tag"`.
macro_rules! opaque {
    ($($name:ident = $tag:literal),* $(,)?) => {$(
        pub enum $name {}
        spelled!($name = $tag);
        declare!(Text(concat!("1", $tag, ";")));
    )*};
}

/// Defines a struct that C programs see.
macro_rules! c_struct {
    ($($(#[$meta:meta])* struct $name:ident { $($field:ident: $type:ty),* $(,)? })*) => {$(
        $(#[$meta])*
        #[repr(C)]
        #[derive(Clone, Copy)]
        pub struct $name {
            $(pub $field: $type),*
        }
        spelled!($name = stringify!($name));
        declare_struct!($name);
        declare!(
            Text(concat!("3struct _", stringify!($name), " { ")),
            $(Typed(spelling!($type), stringify!($field)), Text("; "),)*
            Text("};")
        );
    )*};
}

/// Defines C enums: `Name "PREFIX_" { VALUE = 1, … }`.
///
/// Each is a number with constants, because C may pass any value. With `as Type` after the prefix
/// and `=> Variant` after some values, `get` and `from` convert to and from a Rust enum.
macro_rules! c_enum {
    ($(
        $name:ident $prefix:literal $(as $rust:ident)?
        { $($value:ident = $number:expr $(=> $variant:ident)?),* $(,)? }
    )*) => {$(
        #[repr(transparent)]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name(pub u32);

        impl $name {
            $(pub const $value: Self = Self($number);)*
        }

        impl $crate::abi::value::Enum for $name {
            const NAME: &str = stringify!($name);
            const PREFIX: &str = $prefix;
            const VALUES: &[(&str, u32)] = &[$((stringify!($value), Self::$value.0)),*];
        }

        spelled!($name = <$name as $crate::abi::value::Enum>::NAME);
        by_value!($name = $name(0));
        const _: () = assert!(!<$name as $crate::abi::value::Enum>::VALUES.is_empty());
        declare!(Text(concat!(
            "1typedef enum { ",
            $($prefix, stringify!($value), " = ", stringify!($number), ", ",)*
            "} ", stringify!($name), ";"
        )));
        c_enum!(@convert $name $($rust)? { $($($value $variant)?)* });
    )*};
    (@convert $name:ident {}) => {};
    (@convert $name:ident $rust:ident { $($value:ident $variant:ident)* }) => {
        impl $name {
            pub fn get(self) -> $crate::abi::Result<$rust> {
                match self {
                    $(Self::$value => Ok($rust::$variant),)*
                    _ => Err($crate::abi::value::refused::<Self>(self.0)),
                }
            }
        }

        impl From<$rust> for $name {
            fn from(value: $rust) -> Self {
                let mut pairs = [$(($rust::$variant, Self::$value)),*].into_iter();
                pairs.find(|pair| pair.0 == value).map_or(Self(0), |pair| pair.1)
            }
        }
    };
}

/// C's `char`, whose sign depends on the platform.
#[repr(transparent)]
pub struct Char(std::ffi::c_char);

spelled! {
    () = "void", c_void = "void", Char = "char", f32 = "float", f64 = "double",
    i8 = "int8_t", u8 = "uint8_t", i16 = "short", u16 = "uint16_t", i32 = "int",
    u32 = "unsigned int", i64 = "int64_t", u64 = "uint64_t", isize = "long", usize = "size_t",
}
