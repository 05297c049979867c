//! Reference-counted objects, laid out as `GTypeInstance`s.
//!
//! An [`Obj<T>`] is a header and a Rust value. One Rust type may serve several [`Class`]es, as
//! `Texture` does. Checking an argument's type is one comparison.

use std::{
    cell::{Cell, RefCell},
    ffi::{CStr, c_void},
    ops::Deref,
    ptr::{self, NonNull},
    sync::{
        Mutex, OnceLock, PoisonError,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use super::{
    Arg, ArrayMut, Failure, GType, Owned, Result, Ret, count,
    error::{ignored, null},
    gtype,
    header::{CType, Spelling},
    misuse,
};

/// A Rust type that C holds as an object. `object!` implements it.
pub trait Object: 'static {
    /// C's name for the type.
    const NAME: &str;

    /// What marks objects of this type, and their class unless they are given another.
    /// Only [`Any`] has none.
    fn family() -> Option<&'static Class>;
}

/// Stands for the value of an object of unknown type: a `CoglHandle`.
pub struct Any(());

impl Object for Any {
    const NAME: &str = "CoglObject";

    fn family() -> Option<&'static Class> {
        None
    }
}

declare!(Text("1typedef void CoglObject;"));

/// A kind of object, as `cogl_is_*` and GObject tell them apart.
pub struct Class {
    pub name: &'static CStr,
    interface: Option<fn() -> GType>,
    /// The `GType`, and the address of its `GTypeClass`.
    registered: OnceLock<(GType, usize)>,
    instances: AtomicUsize,
}

static CLASSES: Mutex<Vec<&'static Class>> = Mutex::new(Vec::new());

impl Class {
    pub const fn new(name: &'static str, interface: Option<fn() -> GType>) -> Self {
        let Ok(name) = CStr::from_bytes_with_nul(name.as_bytes()) else {
            panic!("a class's name ends in a NUL");
        };
        Self { name, interface, registered: OnceLock::new(), instances: AtomicUsize::new(0) }
    }

    #[inline]
    fn registered(&'static self) -> &'static (GType, usize) {
        self.registered.get_or_init(|| {
            CLASSES.lock().unwrap_or_else(PoisonError::into_inner).push(self);
            gtype::register_class(self.name, self.interface.map(|interface| interface()))
        })
    }

    pub fn gtype(&'static self) -> GType {
        self.registered().0
    }

    /// Every class that has been used, and how many objects it has now.
    pub fn census() -> Vec<(&'static CStr, usize)> {
        let classes = CLASSES.lock().unwrap_or_else(PoisonError::into_inner);
        classes.iter().map(|class| (class.name, class.instances.load(Relaxed))).collect()
    }
}

/// Marks an object that is alive, so that a foreign pointer is not taken for one.
const ALIVE: u32 = 0x6e6f_696c;

#[repr(C)]
struct Header {
    g_class: usize,
    magic: Cell<u32>,
    references: Cell<u32>,
    family: Cell<*const Class>,
    class: &'static Class,
    free: unsafe fn(NonNull<Header>),
    /// By the address of its key.
    user_data: RefCell<Vec<(usize, Owned)>>,
}

/// What a C pointer to an object points to.
#[repr(C)]
pub struct Obj<T> {
    header: Header,
    value: T,
}

impl<T: Object> CType for Obj<T> {
    const SPELLING: Spelling = Spelling::new(T::NAME);
}

impl<T> Deref for Obj<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}

impl<T> Obj<T> {
    /// Takes a reference.
    #[inline]
    pub fn to_ref(&self) -> Ref<T> {
        self.header.references.set(self.header.references.get() + 1);
        Ref(self.into())
    }

    /// A pointer that holds no reference.
    #[inline]
    pub fn unowned(&self) -> Unowned<T> {
        Unowned(self.into())
    }

    pub fn is(&self, class: &Class) -> bool {
        ptr::eq(self.header.class, class)
    }

    pub fn user_data(&self) -> &RefCell<Vec<(usize, Owned)>> {
        &self.header.user_data
    }

    /// The same object, if it is a `U`. Any object is an [`Any`].
    #[inline]
    pub fn cast<U: Object>(&self) -> Result<&Obj<U>> {
        // SAFETY: it is an object.
        unsafe { Arg::from_c(ptr::from_ref(self).cast_mut().cast()) }
    }
}

impl<T: Object> Arg for &Obj<T> {
    type C = *mut Obj<T>;

    #[inline]
    unsafe fn from_c(object: Self::C) -> Result<Self> {
        let header = object.cast::<Header>();
        // SAFETY: it is null or an instance of some kind. No more of it is read than a `GObject`
        // has until it is known to be ours.
        unsafe {
            let fits = !header.is_null()
                && match T::family() {
                    Some(family) => ptr::eq((*header).family.get(), family),
                    None => (*header).magic.get() == ALIVE,
                };
            if fits { Ok(&*object) } else { Err(wrong_type(header.is_null(), T::NAME)) }
        }
    }

    fn is_null(object: &Self::C) -> bool {
        object.is_null()
    }
}

#[cold]
fn wrong_type(is_null: bool, wanted: &str) -> Failure {
    if is_null { null() } else { misuse(format!("is not a {wanted}")) }
}

/// The argument of a function that Cogl leaves silently when that is no `T`.
pub struct Handle<'a, T> {
    object: &'a Obj<T>,
}

impl<T: Object> Arg for Handle<'_, T> {
    type C = *mut Obj<T>;

    unsafe fn from_c(object: Self::C) -> Result<Self> {
        // SAFETY: the caller makes the same promise.
        unsafe { Arg::from_c(object) }.map(|object| Self { object }).map_err(|_| ignored())
    }

    fn is_null(object: &Self::C) -> bool {
        object.is_null()
    }
}

impl<T> Deref for Handle<'_, T> {
    type Target = Obj<T>;

    fn deref(&self) -> &Obj<T> {
        self.object
    }
}

/// The caller's array of objects, whose length another argument gives.
pub struct Objects<T>(ArrayMut<*mut Obj<T>>);

impl<T: Object> Objects<T> {
    pub fn take(&self, length: i32) -> Result<Vec<Ref<T>>> {
        let pointers = self.0.take_as::<*mut Obj<T>>(count(length)?)?.iter();
        // SAFETY: each is as valid as an argument.
        let objects = pointers.map(|&object| unsafe { <&Obj<T>>::from_c(object) }.map(Obj::to_ref));
        objects.collect::<Result<_>>().map_err(|failure| misuse(format!("an element {failure}")))
    }
}

impl<T: Object> Arg for Objects<T> {
    type C = *mut *mut Obj<T>;

    unsafe fn from_c(objects: Self::C) -> Result<Self> {
        // SAFETY: the caller makes the same promise.
        unsafe { ArrayMut::from_c(objects) }.map(Self)
    }
}

/// The argument of `cogl_is_*`: any pointer, and the object if it is one of ours.
pub struct Unknown<'a>(Option<&'a Obj<Any>>);

impl Unknown<'_> {
    pub fn is(&self, class: &Class) -> bool {
        self.0.is_some_and(|object| object.is(class))
    }

    pub fn is_a<T: Object>(&self) -> bool {
        let family = T::family().map_or(ptr::null(), ptr::from_ref);
        self.0.is_some_and(|object| object.header.family.get() == family)
    }
}

impl Arg for Unknown<'_> {
    type C = *mut c_void;

    unsafe fn from_c(object: *mut c_void) -> Result<Self> {
        // SAFETY: the caller makes the same promise.
        Ok(Self(unsafe { Option::from_c(object.cast()) }.ok().flatten()))
    }
}

/// One reference to an object. As a result, it passes to the caller.
pub struct Ref<T>(NonNull<Obj<T>>);

impl<T: Object> Ref<T> {
    #[inline]
    pub fn new(value: T) -> Self {
        static PLAIN: Class = Class::new("CoglPlainObject\0", None);
        Self::of_class(T::family().unwrap_or(&PLAIN), value)
    }

    #[inline]
    pub fn of_class(class: &'static Class, value: T) -> Self {
        unsafe fn free<T>(header: NonNull<Header>) {
            // SAFETY: it is the box made below, and the last reference has gone.
            drop(unsafe { Box::from_raw(header.cast::<Obj<T>>().as_ptr()) });
        }
        class.instances.fetch_add(1, Relaxed);
        let header = Header {
            g_class: class.registered().1,
            magic: Cell::new(ALIVE),
            references: Cell::new(1),
            family: Cell::new(T::family().map_or(ptr::null(), ptr::from_ref)),
            class,
            free: free::<T>,
            user_data: RefCell::default(),
        };
        Self(Box::leak(Box::new(Obj { header, value })).into())
    }
}

impl<T> Deref for Ref<T> {
    type Target = Obj<T>;

    #[inline]
    fn deref(&self) -> &Obj<T> {
        // SAFETY: the reference keeps it alive.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        self.to_ref()
    }
}

impl<T> Drop for Ref<T> {
    #[inline]
    fn drop(&mut self) {
        match self.header.references.get() {
            // SAFETY: this is the last reference.
            1 => unsafe { finalize(self.0.cast()) },
            more => self.header.references.set(more - 1),
        }
    }
}

/// Destroys the user data while the object is still whole, then the object.
unsafe fn finalize(object: NonNull<Header>) {
    // SAFETY: the caller holds a reference.
    let header = unsafe { object.as_ref() };
    while !header.user_data.borrow().is_empty() {
        let first = header.user_data.borrow_mut().remove(0);
        drop(first);
    }
    // A destroy callback may have taken a new reference.
    if header.references.replace(header.references.get() - 1) == 1 {
        header.magic.set(0);
        header.family.set(ptr::null());
        header.class.instances.fetch_sub(1, Relaxed);
        // SAFETY: no reference is left.
        unsafe { (header.free)(object) }
    }
}

impl<T: Object> Ret for Ref<T> {
    type C = *mut Obj<T>;

    #[inline]
    fn into_c(self) -> Self::C {
        std::mem::ManuallyDrop::new(self).0.as_ptr()
    }
}

/// A reference that the caller gives up.
impl<T: Object> Arg for Ref<T> {
    type C = *mut Obj<T>;

    #[inline]
    unsafe fn from_c(object: Self::C) -> Result<Self> {
        // SAFETY: the caller makes the same promise. A pointer that passes the check is not null.
        unsafe { <&Obj<T>>::from_c(object).map(|_| Self(NonNull::new_unchecked(object))) }
    }

    fn is_null(object: &Self::C) -> bool {
        object.is_null()
    }
}

/// A pointer to an object that something else keeps alive. As a result, it is lent to the caller.
pub struct Unowned<T>(NonNull<Obj<T>>);

impl<T> Unowned<T> {
    /// A reference, unless the object's value is being dropped.
    ///
    /// # Safety
    ///
    /// The object has not been freed: its `Drop` gets rid of this pointer.
    pub unsafe fn upgrade(self) -> Option<Ref<T>> {
        // SAFETY: the caller's promise. The header outlasts the value.
        let header = unsafe { self.0.cast::<Header>().as_ref() };
        (header.magic.get() == ALIVE).then(|| {
            header.references.set(header.references.get() + 1);
            Ref(self.0)
        })
    }

    /// Whether it points to the object that holds `value`.
    pub fn holds(self, value: &T) -> bool {
        self.0.addr().get() + std::mem::offset_of!(Obj<T>, value) == ptr::from_ref(value).addr()
    }
}

impl<T> Clone for Unowned<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Unowned<T> {}

impl<T: Object> Ret for Unowned<T> {
    type C = *mut Obj<T>;

    fn into_c(self) -> Self::C {
        self.0.as_ptr()
    }
}

/// Makes a Rust type an [`Object`]: `object!(Type as CoglName, cogl_is_name, cogl_name_get_gtype)`.
/// The functions are optional.
///
/// A type that serves several classes lists them instead, each with a static's name, and any
/// interface: `object!(Type as CoglName { CLASS = CoglKind: interface, is, get_gtype; … })`.
/// C then sees all of them as `void`, so that it needs no casts.
macro_rules! object {
    ($type:ident as $name:ident $(, $is:ident $(, $get_gtype:ident)?)?) => {
        object!(@family $type $name);
        declare_struct!($name);
        $(
            entry!(fn $is(object: $crate::abi::object::Unknown) -> bool { object.is_a::<$type>() });
            $(entry!(fn $get_gtype() -> Option<$crate::abi::GType> {
                <$type as $crate::abi::Object>::family().map($crate::abi::Class::gtype)
            });)?
        )?
    };
    ($type:ident as $name:ident {
        $($class:ident = $kind:ident $(: $interface:ident)?, $is:ident, $get_gtype:ident;)*
    }) => {
        object!(@family $type $name);
        declare!(Text(concat!("1typedef void ", stringify!($name), ";")));
        $(
            pub static $class: $crate::abi::Class = $crate::abi::Class::new(
                concat!(stringify!($kind), "\0"),
                object!(@or_none $($interface)?),
            );
            declare!(Text(concat!("1typedef void ", stringify!($kind), ";")));
            entry!(
                fn $is(object: $crate::abi::object::Unknown) -> bool { object.is(&$class) }
                fn $get_gtype() -> $crate::abi::GType { $class.gtype() }
            );
        )*
    };
    (@or_none) => { None };
    (@or_none $interface:ident) => { Some($interface) };
    (@family $type:ident $name:ident) => {
        impl $crate::abi::Object for $type {
            const NAME: &str = stringify!($name);

            #[inline]
            fn family() -> Option<&'static $crate::abi::Class> {
                static CLASS: $crate::abi::Class =
                    $crate::abi::Class::new(concat!(stringify!($name), "\0"), None);
                Some(&CLASS)
            }
        }
    };
}

/// A `GType` that is registered at its first use.
macro_rules! once {
    ($register:expr) => {{
        static TYPE: std::sync::OnceLock<$crate::abi::GType> = std::sync::OnceLock::new();
        *TYPE.get_or_init(|| $register)
    }};
}
