//! Functions of libraries that are loaded at first use, so that other programs do not need them.

/// Defines functions that call those of `$library`, a `LazyLock<Option<Library>>`,
/// and without it return zero.
macro_rules! loaded {
    ($library:ident: $(pub $($word:ident)+($($arg:ident: $type:ty),* $(,)?) $(-> $ret:ty)?;)*) => {$(
        pub $($word)+($($arg: $type),*) $(-> $ret)? {
            type Function = unsafe extern "C" fn($($type),*) $(-> $ret)?;
            static FUNCTION: LazyLock<Option<Function>> = LazyLock::new(|| {
                let [.., name] = [$(stringify!($word)),+];
                // SAFETY: that is its type, and the library is never unloaded.
                unsafe { $library.as_ref()?.get(name.as_bytes()) }.ok().map(|found| *found)
            });
            // SAFETY: the caller keeps its contract, if it has one.
            FUNCTION.map_or($crate::abi::Zero::ZERO, |function| unsafe { function($($arg),*) })
        }
    )*};
}
