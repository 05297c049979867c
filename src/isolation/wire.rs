//! Values as 32-bit words. Both processes are the same file, so the format has no versions.
//!
//! Decoding takes any words at all, and allocates no more than a small multiple of their size.

use std::{ffi::OsString, os::unix::ffi::OsStringExt, path::PathBuf, time::Duration};

use bytemuck::{cast_slice, cast_slice_mut};

pub(super) struct Reader<'a>(&'a [u32]);

impl<'a> Reader<'a> {
    /// The value that takes up exactly these words.
    #[inline]
    pub fn whole<T: Wire>(words: &'a [u32]) -> Option<T> {
        let mut reader = Self(words);
        reader.take().filter(|_| reader.0.is_empty())
    }

    /// The value that these words start with. It takes them, or at least one.
    #[cfg(any(test, feature = "fuzzing"))]
    pub fn first<T: Wire>(words: &mut &'a [u32]) -> Option<T> {
        let mut reader = Self(words);
        let value = reader.take();
        *words = if value.is_some() { reader.0 } else { words.get(1..).unwrap_or_default() };
        value
    }

    #[inline]
    pub fn take<T: Wire>(&mut self) -> Option<T> {
        T::take(self)
    }
}

pub(super) trait Wire: Sized {
    fn put(&self, words: &mut Vec<u32>);
    fn take(from: &mut Reader<'_>) -> Option<Self>;
}

impl Wire for u32 {
    #[inline]
    fn put(&self, words: &mut Vec<u32>) {
        words.push(*self);
    }

    #[inline]
    fn take(from: &mut Reader<'_>) -> Option<Self> {
        from.0.split_off_first().copied()
    }
}

/// Types that travel as another: the way there, and the way back, which may fail.
macro_rules! carried_as {
    ($($type:ty as $carrier:ty: $there:expr, $back:expr;)*) => {$(
        impl $crate::isolation::wire::Wire for $type {
            #[inline]
            fn put(&self, words: &mut Vec<u32>) {
                let there: fn(&Self) -> $carrier = $there;
                there(self).put(words);
            }

            #[inline]
            fn take(from: &mut $crate::isolation::wire::Reader<'_>) -> Option<Self> {
                let back: fn($carrier) -> Option<Self> = $back;
                back(from.take()?)
            }
        }
    )*};
}

carried_as! {
    () as [u32; 0]: |()| [], |[]| Some(());
    u8 as u32: |it| (*it).into(), |it| it.try_into().ok();
    bool as u32: |it| (*it).into(), |it| Some(it != 0);
    i32 as u32: |it| it.cast_unsigned(), |it| Some(it.cast_signed());
    f32 as u32: |it| it.to_bits(), |it| Some(f32::from_bits(it));
    u64 as [u32; 2]: |it| bytemuck::cast(*it), |it| Some(bytemuck::cast(it));
    f64 as u64: |it| it.to_bits(), |it| Some(f64::from_bits(it));
    usize as u64: |it| *it as u64, |it| it.try_into().ok();
    Duration as u64: |it| it.as_nanos().try_into().unwrap_or(u64::MAX), |it| Some(Duration::from_nanos(it));
    String as Bytes: |it| Bytes(it.clone().into()), |it| String::from_utf8(it.0).ok();
    PathBuf as Bytes: |it| Bytes(it.clone().into_os_string().into_vec()), |it| Some(OsString::from_vec(it.0).into());
}

struct Bytes(Vec<u8>);

impl Wire for Bytes {
    fn put(&self, words: &mut Vec<u32>) {
        self.0.len().put(words);
        let start = words.len();
        words.resize(start + self.0.len().div_ceil(4), 0);
        cast_slice_mut(&mut words[start..])[..self.0.len()].copy_from_slice(&self.0);
    }

    fn take(from: &mut Reader<'_>) -> Option<Self> {
        let length: usize = from.take()?;
        Some(Self(cast_slice(from.0.split_off(..length.div_ceil(4))?)[..length].to_vec()))
    }
}

impl<T: Wire + Copy + Default, const N: usize> Wire for [T; N] {
    #[inline]
    fn put(&self, words: &mut Vec<u32>) {
        self.iter().for_each(|item| item.put(words));
    }

    #[inline]
    fn take(from: &mut Reader<'_>) -> Option<Self> {
        let mut all = [T::default(); N];
        for item in &mut all {
            *item = from.take()?;
        }
        Some(all)
    }
}

impl<T: Wire> Wire for Vec<T> {
    fn put(&self, words: &mut Vec<u32>) {
        self.len().put(words);
        self.iter().for_each(|item| item.put(words));
    }

    fn take(from: &mut Reader<'_>) -> Option<Self> {
        let count = from.take().filter(|count| *count <= from.0.len())?;
        (0..count).map(|_: usize| from.take()).collect()
    }
}

impl<A: Wire, B: Wire> Wire for (A, B) {
    fn put(&self, words: &mut Vec<u32>) {
        self.0.put(words);
        self.1.put(words);
    }

    fn take(from: &mut Reader<'_>) -> Option<Self> {
        Some((from.take()?, from.take()?))
    }
}

impl<T: Wire> Wire for Option<T> {
    fn put(&self, words: &mut Vec<u32>) {
        self.is_some().put(words);
        self.iter().for_each(|value| value.put(words));
    }

    fn take(from: &mut Reader<'_>) -> Option<Self> {
        if from.take()? { from.take().map(Some) } else { Some(None) }
    }
}

impl<T: Wire, E: Wire> Wire for Result<T, E> {
    fn put(&self, words: &mut Vec<u32>) {
        self.is_ok().put(words);
        match self {
            Ok(value) => value.put(words),
            Err(error) => error.put(words),
        }
    }

    fn take(from: &mut Reader<'_>) -> Option<Self> {
        if from.take()? { from.take().map(Ok) } else { from.take().map(Err) }
    }
}

/// Structs that have a default, by the fields that travel.
macro_rules! structs {
    ($($type:ty { $($field:ident),* })*) => {$(
        impl $crate::isolation::wire::Wire for $type {
            fn put(&self, words: &mut Vec<u32>) {
                $(self.$field.put(words);)*
            }

            fn take(from: &mut $crate::isolation::wire::Reader<'_>) -> Option<Self> {
                let mut value = Self::default();
                $(value.$field = from.take()?;)*
                Some(value)
            }
        }
    )*};
}

/// Declares enums that travel as the number of a variant, and its fields. Those are named for the
/// reader, and positional in the code.
macro_rules! enums {
    ($($(#[$meta:meta])* $name:ident {
        $($(#[$doc:meta])* $variant:ident $(($($field:ident: $type:ty),*))?;)*
    })*) => {$(
        $(#[$meta])*
        #[derive(Clone, Debug)]
        pub(in crate::isolation) enum $name { $($(#[$doc])* $variant $(($($type),*))?),* }

        const _: () = {
            enum Tag { $($variant),* }

            impl $crate::isolation::wire::Wire for $name {
                #[inline(always)]
                fn put(&self, words: &mut Vec<u32>) {
                    match self {$(
                        Self::$variant $(($($field),*))? => {
                            words.push(Tag::$variant as u32);
                            $($($field.put(words);)*)?
                        }
                    )*}
                }

                #[inline]
                fn take(from: &mut $crate::isolation::wire::Reader<'_>) -> Option<Self> {
                    const TAGS: &[Tag] = &[$(Tag::$variant),*];
                    Some(match TAGS.get(from.take::<u32>()? as usize)? {
                        $(Tag::$variant => Self::$variant $(($(from.take::<$type>()?),*))?),*
                    })
                }
            }
        };
    )*};
}

pub(super) use {carried_as, enums, structs};
