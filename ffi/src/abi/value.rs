//! How values other than objects cross the boundary.

use std::{
    borrow::Cow,
    ffi::{CStr, c_void},
    os::unix::ffi::OsStrExt,
    path::Path,
    ptr::{self, NonNull},
    slice,
};

use super::{
    Failure, Result,
    error::null,
    header::{CType, Char, Spelling},
    misuse,
};

/// A parameter of an entry point. `Option` makes a pointer nullable.
pub trait Arg: Sized {
    type C: CType;

    /// # Safety
    ///
    /// A pointer is null, or valid as the function's contract says until the function returns.
    unsafe fn from_c(value: Self::C) -> Result<Self>;

    fn is_null(_: &Self::C) -> bool {
        false
    }
}

/// The result of an entry point, or an argument of a callback.
pub trait Ret {
    type C: CType + Zero;

    fn into_c(self) -> Self::C;
}

/// What an entry point returns when it fails.
pub trait Zero {
    const ZERO: Self;
}

/// Makes types cross unchanged: `Type = zero`.
macro_rules! by_value {
    ($($type:ty = $zero:expr),* $(,)?) => {$(
        impl $crate::abi::Arg for $type {
            type C = Self;

            #[inline]
            unsafe fn from_c(value: Self) -> $crate::abi::Result<Self> {
                Ok(value)
            }
        }

        impl $crate::abi::Ret for $type {
            type C = Self;

            #[inline]
            fn into_c(self) -> Self {
                self
            }
        }

        impl $crate::abi::Zero for $type {
            const ZERO: Self = $zero;
        }

        impl $crate::abi::Stored for $type {
            type Layout = Self;

            fn load(layout: &Self) -> Self {
                *layout
            }

            fn store(self) -> Self {
                self
            }
        }
    )*};
}

/// Defines a C name for a number: `Name(u32)`.
macro_rules! c_number {
    ($($(#[$meta:meta])* $name:ident($number:ty) = $spelling:literal;)*) => {$(
        $(#[$meta])*
        #[repr(transparent)]
        #[derive(Clone, Copy)]
        pub struct $name(pub $number);
        spelled!($name = $spelling);
        by_value!($name = $name(0));
    )*};
}

by_value! {
    () = (), f32 = 0.0, f64 = 0.0, i8 = 0, u8 = 0, i16 = 0, u16 = 0, i32 = 0, u32 = 0, i64 = 0,
    u64 = 0, isize = 0, usize = 0,
}

c_number! {
    Bool(i32) = "CoglBool";
    ULong(std::ffi::c_ulong) = "unsigned long";
}

impl Arg for bool {
    type C = Bool;

    unsafe fn from_c(value: Bool) -> Result<Self> {
        Ok(value.0 != 0)
    }
}

impl Ret for bool {
    type C = Bool;

    fn into_c(self) -> Bool {
        Bool(self.into())
    }
}

/// A pointer that is only ever handed back to the program.
pub type UserData = *mut c_void;

macro_rules! raw_pointer {
    ($($kind:tt $null:ident),*) => {$(
        impl<T: CType> Arg for *$kind T {
            type C = Self;

            unsafe fn from_c(pointer: Self) -> Result<Self> {
                Ok(pointer)
            }
        }

        impl<T: CType> Ret for *$kind T {
            type C = Self;

            fn into_c(self) -> Self {
                self
            }
        }

        impl<T> Zero for *$kind T {
            const ZERO: Self = ptr::$null();
        }
    )*};
}

raw_pointer!(const null, mut null_mut);

impl<T: CType> Arg for NonNull<T> {
    type C = *mut T;

    unsafe fn from_c(pointer: *mut T) -> Result<Self> {
        Self::new(pointer).ok_or_else(null)
    }

    fn is_null(pointer: &*mut T) -> bool {
        pointer.is_null()
    }
}

impl<T: CType> Ret for NonNull<T> {
    type C = *mut T;

    fn into_c(self) -> *mut T {
        self.as_ptr()
    }
}

impl<T: Arg> Arg for Option<T> {
    type C = T::C;

    unsafe fn from_c(value: T::C) -> Result<Self> {
        // SAFETY: the caller makes the same promise.
        if T::is_null(&value) { Ok(None) } else { unsafe { T::from_c(value) }.map(Some) }
    }
}

impl<T: Ret> Ret for Option<T> {
    type C = T::C;

    fn into_c(self) -> T::C {
        self.map_or(Zero::ZERO, T::into_c)
    }
}

/// A function pointer as C passes it.
#[repr(transparent)]
pub struct Nullable<F>(pub Option<F>);

impl<F: CType> CType for Nullable<F> {
    const SPELLING: Spelling = F::SPELLING;
}

/// Makes types into parameters that C passes as a string, given a conversion from `&CStr`.
macro_rules! from_string {
    ($($type:ty = $convert:expr;)*) => {$(
        impl Arg for &$type {
            type C = *const Char;

            unsafe fn from_c(text: *const Char) -> Result<Self> {
                if text.is_null() {
                    return Err(null());
                }
                let convert: fn(&CStr) -> Result<&$type> = $convert;
                // SAFETY: the caller passes a C string.
                convert(unsafe { CStr::from_ptr(text.cast()) })
            }

            fn is_null(text: &*const Char) -> bool {
                text.is_null()
            }
        }
    )*};
}

from_string! {
    CStr = |text| Ok(text);
    Path = |text| Ok(Path::new(std::ffi::OsStr::from_bytes(text.to_bytes())));
}

/// A C string. Bytes that are not UTF-8 are replaced, and then match no name.
pub type Chars<'a> = Cow<'a, str>;

impl Arg for Chars<'_> {
    type C = *const Char;

    unsafe fn from_c(text: *const Char) -> Result<Self> {
        // SAFETY: the caller makes the same promise.
        unsafe { <&CStr>::from_c(text) }.map(CStr::to_string_lossy)
    }

    fn is_null(text: &*const Char) -> bool {
        text.is_null()
    }
}

/// A value that C keeps in its own memory, laid out as `Layout`.
pub trait Stored: Sized {
    type Layout: CType;

    fn load(layout: &Self::Layout) -> Self;
    fn store(self) -> Self::Layout;
}

/// Makes [`Stored`] types into parameters that C passes by `const` pointer. They are copied on
/// entry, so they may overlap an [`Out`].
macro_rules! by_pointer {
    ($($type:ty),*) => {$(
        impl $crate::abi::Arg for $type {
            type C = *const <$type as $crate::abi::Stored>::Layout;

            #[inline]
            unsafe fn from_c(pointer: Self::C) -> $crate::abi::Result<Self> {
                // SAFETY: the caller passes null or a valid pointer.
                let layout = unsafe { pointer.as_ref() };
                layout.map($crate::abi::Stored::load).ok_or_else($crate::abi::error::null)
            }

            fn is_null(pointer: &Self::C) -> bool {
                pointer.is_null()
            }
        }
    )*};
}

impl<T: CType + Copy, const N: usize> Stored for [T; N] {
    type Layout = Self;

    fn load(layout: &Self) -> Self {
        *layout
    }

    fn store(self) -> Self {
        self
    }
}

/// The caller's variable, which an entry point writes, and may read first.
pub struct Out<T: Stored>(NonNull<T::Layout>);

impl<T: Stored> Out<T> {
    pub fn set(&self, value: T) {
        // SAFETY: the caller of the entry point passed a place for one.
        unsafe { self.0.write(value.store()) }
    }

    /// Only for a variable that the contract says is initialised.
    pub fn get(&self) -> T {
        // SAFETY: as above.
        T::load(unsafe { self.0.as_ref() })
    }

    pub fn update(&self, change: impl FnOnce(T) -> T) {
        self.set(change(self.get()));
    }

    pub fn pointer(&self) -> NonNull<T::Layout> {
        self.0
    }
}

impl<T: Stored> Arg for Out<T> {
    type C = *mut T::Layout;

    unsafe fn from_c(pointer: Self::C) -> Result<Self> {
        NonNull::new(pointer).map(Self).ok_or_else(null)
    }

    fn is_null(pointer: &Self::C) -> bool {
        pointer.is_null()
    }
}

/// Writes a variable that the caller may have left out.
pub fn set_optional<T: Stored>(out: Option<Out<T>>, value: T) {
    if let Some(out) = out {
        out.set(value);
    }
}

/// A length or an index, which C passes signed.
pub fn count<T: TryFrom<i32>>(value: i32) -> Result<T> {
    T::try_from(value).map_err(|_| misuse(format!("a size or an index cannot be {value}")))
}

/// A number of things to go through, of which Cogl does none if it is negative.
pub fn length(value: i32) -> u32 {
    value.max(0).unsigned_abs()
}

/// The caller's array, whose length the other arguments give. The entry point that takes one must
/// ask for no more than its contract says is there. `c_void` stands for bytes.
pub struct Array<T>(*const T);

/// An [`Array`] that may be written.
pub struct ArrayMut<T>(*mut T);

/// Where `length` elements of `U` start, if there can be so many at `pointer`.
fn start<U>(pointer: *mut U, length: usize) -> Result<*mut U> {
    match length.checked_mul(size_of::<U>()).map(isize::try_from) {
        Some(Ok(0)) => Ok(ptr::dangling_mut()),
        _ if pointer.is_null() => Err(misuse("an array is NULL")),
        Some(Ok(_)) if pointer.is_aligned() => Ok(pointer),
        _ => Err(misuse("an array is misaligned, or larger than memory")),
    }
}

impl<T> Array<T> {
    /// The one that starts so many elements later.
    pub fn moved(&self, by: isize) -> Self {
        Self(if self.0.is_null() { self.0 } else { self.0.wrapping_offset(by) })
    }

    pub fn take<'a>(&self, length: usize) -> Result<&'a [T]> {
        self.take_as(length)
    }

    /// Takes elements of another type that has no invalid values, such as pairs of floats.
    pub fn take_as<'a, U>(&self, length: usize) -> Result<&'a [U]> {
        let start = start(self.0.cast_mut().cast::<U>(), length)?;
        // SAFETY: see the type.
        Ok(unsafe { slice::from_raw_parts(start, length) })
    }
}

impl<T> ArrayMut<T> {
    pub fn is_missing(&self) -> bool {
        self.0.is_null()
    }

    pub fn as_const(&self) -> Array<T> {
        Array(self.0)
    }

    pub fn moved(&self, by: isize) -> Self {
        Self(self.as_const().moved(by).0.cast_mut())
    }

    pub fn take_as<'a, U>(&self, length: usize) -> Result<&'a mut [U]> {
        let start = start(self.0.cast::<U>(), length)?;
        // SAFETY: see the type.
        Ok(unsafe { slice::from_raw_parts_mut(start, length) })
    }
}

macro_rules! array_argument {
    ($($array:ident $kind:tt),*) => {$(
        impl<T: CType> Arg for $array<T> {
            type C = *$kind T;

            unsafe fn from_c(pointer: Self::C) -> Result<Self> {
                Ok(Self(pointer))
            }

            fn is_null(pointer: &Self::C) -> bool {
                pointer.is_null()
            }
        }
    )*};
}

array_argument!(Array const, ArrayMut mut);

/// What `c_enum!` knows of an enum.
pub trait Enum {
    const NAME: &str;
    const PREFIX: &str;
    /// Each value's name, without the prefix.
    const VALUES: &[(&str, u32)];
}

/// The failure for a value that is not in an enum, or has no meaning here.
#[cold]
pub fn refused<E: Enum>(value: u32) -> Failure {
    match E::VALUES.iter().find(|known| known.1 == value) {
        Some((name, _)) => Failure::unsupported(format!("{}{name} cannot be used here", E::PREFIX)),
        None => misuse(format!("{value:#x} is no {}", E::NAME)),
    }
}
