//! What can be done with any object: references, user data, and counting instances.

use std::ptr;

use super::{Any, Class, Handle, Obj, Ref, UserData, header::Char, value::ULong};

c_struct! {
    struct CoglUserDataKey { unused: i32 }
    struct CoglDebugObjectTypeInfo { name: *const Char, instance_count: ULong }
}

callback!(
    fn CoglUserDataDestroyCallback(user_data: UserData);
    fn CoglDebugObjectForeachTypeCallback(
        info: *const CoglDebugObjectTypeInfo,
        user_data: UserData,
    );
);

/// The program's data, which is destroyed when this is dropped. The callback may re-enter the
/// library, so drop it with nothing borrowed.
pub struct Owned {
    pub data: UserData,
    pub destroy: Option<CoglUserDataDestroyCallback>,
}

impl Drop for Owned {
    fn drop(&mut self) {
        if let Some(destroy) = self.destroy {
            destroy.call(self.data);
        }
    }
}

macro_rules! counting {
    ($($acquire:ident $release:ident),*) => {
        entry!($(
            fn $acquire(object: &Obj<Any>) -> Ref<Any> { object.to_ref() }
            fn $release(object: Ref<Any>) { drop(object) }
        )*);
    };
}

counting! {
    cogl_object_ref cogl_object_unref,
    cogl_handle_ref cogl_handle_unref
}

entry!(
    fn cogl_offscreen_ref(object: Handle<Any>) -> Ref<Any> {
        object.to_ref()
    }

    fn cogl_offscreen_unref(object: Ref<Any>) {
        drop(object);
    }

    fn cogl_object_set_user_data(
        object: &Obj<Any>,
        key: *mut CoglUserDataKey,
        user_data: UserData,
        destroy: Option<CoglUserDataDestroyCallback>,
    ) {
        let (key, mut all) = (key.addr(), object.user_data().borrow_mut());
        let position = all.iter().position(|(own, _)| *own == key);
        let old = position.map(|position| all.remove(position));
        if !user_data.is_null() {
            let position = position.unwrap_or(all.len());
            all.insert(position, (key, Owned { data: user_data, destroy }));
        }
        drop(all);
        drop(old);
    }

    fn cogl_object_get_user_data(object: &Obj<Any>, key: *mut CoglUserDataKey) -> UserData {
        let all = object.user_data().borrow();
        let found = all.iter().find(|(own, _)| *own == key.addr());
        found.map_or(ptr::null_mut(), |(_, owned)| owned.data)
    }

    fn cogl_debug_object_foreach_type(
        callback: CoglDebugObjectForeachTypeCallback,
        user_data: UserData,
    ) {
        for (name, count) in Class::census() {
            let (name, instance_count) = (name.as_ptr().cast(), ULong(count as _));
            callback.call(&CoglDebugObjectTypeInfo { name, instance_count }, user_data);
        }
    }

    fn cogl_debug_object_print_instances() {
        println!("Cogl instances:");
        for (name, count) in Class::census() {
            println!("\t{}: {count}", name.to_string_lossy());
        }
    }

    /// A leftover of Cogl's test harness, which it exports.
    fn cogl_test_verbose() -> bool {
        std::env::var_os("COGL_TEST_VERBOSE").is_some_and(|value| value != "0")
    }
);
