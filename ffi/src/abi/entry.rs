//! Calls across the boundary: entry points from C, and callbacks into it.

/// Defines entry points.
///
/// The arguments are [`Arg`](super::Arg)s and the result is a [`Ret`](super::Ret). The body may use
/// `?`. A bad argument, an error or a panic becomes a warning that names the function, and a zero
/// result. `#[throws(Domain)]` adds a last `CoglError **` parameter, which gets the errors instead.
///
/// Rust code calls each by the same name, as a safe function that returns a `Result`.
macro_rules! entry {
    ($(
        $(#[doc = $doc:literal])* $(#[throws($domain:ident)])?
        fn $name:ident($($arg:ident: $type:ty),* $(,)?) $(-> $ret:ty)? $body:block
    )*) => {$(
        $(#[doc = $doc])*
        #[inline]
        #[allow(unused_parens, clippy::too_many_arguments)]
        pub(crate) fn $name($($arg: $type),*) -> $crate::abi::Result<($($ret)?)> {
            let result = $body;
            Ok(result)
        }
        entry!(@export $name($($arg: $type),*) ($($ret)?), $(error $domain)?);
    )*};
    (@export $name:ident($($arg:ident: $type:ty),*) $ret:ty, $($error:ident $domain:ident)?) => {
        #[allow(unused_parens)]
        const _: () = {
            #[unsafe(export_name = stringify!($name))]
            unsafe extern "C" fn export(
                $($arg: <$type as $crate::abi::Arg>::C,)*
                $($error: *mut *mut $crate::abi::glib::GError)?
            ) -> <$ret as $crate::abi::Ret>::C {
                let outcome = $crate::abi::error::catch(|| $name($(
                    // SAFETY: the C caller keeps the contract of the function.
                    unsafe { <$type as $crate::abi::Arg>::from_c($arg) }
                        .map_err(|failure| failure.in_argument(stringify!($arg)))?
                ),*));
                match outcome {
                    Ok(result) => $crate::abi::Ret::into_c(result),
                    Err(failure) => {
                        // SAFETY: it is null, or a place for an error.
                        $(let failure = unsafe {
                            failure.throw(stringify!($name), $crate::abi::Domain::$domain, $error)
                        };)?
                        $crate::abi::error::report(stringify!($name), failure.into());
                        $crate::abi::Zero::ZERO
                    }
                }
            }
            declare!(
                Text("4"),
                Typed(spelling!(<$ret as $crate::abi::Ret>::C), concat!(stringify!($name), "(")),
                $(Typed(spelling!(<$type as $crate::abi::Arg>::C), stringify!($arg)), Text(", "),)*
                $(Text(concat!("CoglError **", stringify!($error))),)?
                Text(");")
            );
        };
    };
}

/// Defines the types of C callbacks. Each is an [`Arg`](super::Arg) with a `call` method, whose
/// arguments are [`Ret`](super::Ret)s. A callback may re-enter the library, so hold no borrow.
macro_rules! callback {
    ($(fn $name:ident($($arg:ident: $type:ty),* $(,)?) $(-> $ret:ty)?;)*) => {$(
        #[repr(transparent)]
        #[derive(Clone, Copy)]
        pub struct $name(
            pub unsafe extern "C" fn($(<$type as $crate::abi::Ret>::C),*) $(-> $ret)?
        );

        impl $name {
            pub fn call(self, $($arg: $type),*) $(-> $ret)? {
                // SAFETY: the program gave a function of this type.
                unsafe { self.0($($crate::abi::Ret::into_c($arg)),*) }
            }
        }

        impl $crate::abi::Arg for $name {
            type C = $crate::abi::value::Nullable<Self>;

            unsafe fn from_c(function: Self::C) -> $crate::abi::Result<Self> {
                function.0.ok_or_else($crate::abi::error::null)
            }

            fn is_null(function: &Self::C) -> bool {
                function.0.is_none()
            }
        }

        spelled!($name = stringify!($name));
        #[allow(unused_parens)]
        const _: () = {
            declare!(
                Text("2typedef "),
                Typed(spelling!(($($ret)?)), concat!("(*", stringify!($name), ")(")),
                $(Typed(spelling!(<$type as $crate::abi::Ret>::C), stringify!($arg)), Text(", "),)*
                Text(");")
            );
        };
    )*};
}
