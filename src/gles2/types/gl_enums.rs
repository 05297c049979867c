//! The macro that makes an enum of GL's constants.

/// Declares enums that convert to and from GL's numbers. A constant that only WebGL or another
/// version of GL knows comes with its number.
macro_rules! gl_enums {
    (@number $constant:ident) => { gl::$constant };
    (@number $constant:ident $number:literal) => { $number };
    ($($(#[$doc:meta])* $name:ident { $($variant:ident = $constant:ident $(($number:literal))?,)* })*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[repr(u32)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("`", stringify!($constant), "`")]
            $variant = gl_enums!(@number $constant $($number)?),)*
        }

        impl $name {
            /// Every value.
            pub const ALL: &[Self] = &[$(Self::$variant),*];
        }

        impl From<$name> for u32 {
            fn from(value: $name) -> u32 {
                value as u32
            }
        }

        impl TryFrom<u32> for $name {
            type Error = CallError;

            fn try_from(number: u32) -> Result<Self, CallError> {
                Self::ALL.iter().copied().find(|&value| value as u32 == number).ok_or_else(|| {
                    refusal!(InvalidEnum, "{number:#06x} is none of {:?}", Self::ALL)
                        .in_method(stringify!($name))
                })
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                formatter.write_str(match self { $(Self::$variant => stringify!($constant)),* })
            }
        }
    )*};
}

pub(super) use gl_enums;
