//! `CoglMatrixStack`, and the entries that remember its transform.

use std::{cell::RefCell, ptr::NonNull};

use mullion::{
    Rect,
    glam::{Mat4, Quat, Vec3},
    math::{self, Euler, MatrixStack},
};

use super::matrix::{self, CoglMatrix};
use crate::{
    abi::{GType, Handle, Obj, Out, Ref, Unowned, gtype},
    context::Context,
};

#[derive(Default)]
pub struct Stack {
    core: RefCell<MatrixStack>,
    /// The entry last lent for each level, the current one last. It lives until that level changes.
    lent: RefCell<Vec<Option<Ref<Entry>>>>,
}

pub struct Entry(math::MatrixEntry);

object!(Stack as CoglMatrixStack, cogl_is_matrix_stack, cogl_matrix_stack_get_gtype);
// The name `CoglMatrixEntry` is taken by the boxed type.
object!(Entry as CoglMatrixEntryObject);
declare!(Text("2typedef CoglMatrixEntryObject CoglMatrixEntry;"));

impl Stack {
    fn edit(&self) -> std::cell::RefMut<'_, MatrixStack> {
        self.core.borrow_mut()
    }

    fn entry(&self) -> Unowned<Entry> {
        let (now, mut lent) = (self.core.borrow().entry(), self.lent.borrow_mut());
        let entry = lent.pop().flatten().filter(|old| old.0 == now);
        let entry = entry.unwrap_or_else(|| Ref::new(Entry(now)));
        lent.push(Some(entry.clone()));
        entry.unowned()
    }
}

entry!(
    fn cogl_matrix_stack_new(_context: &Obj<Context>) -> Ref<Stack> {
        Ref::new(Stack { lent: RefCell::new(vec![None]), ..Stack::default() })
    }

    fn cogl_matrix_stack_push(stack: &Obj<Stack>) {
        stack.edit().push();
        stack.lent.borrow_mut().push(None);
    }

    fn cogl_matrix_stack_pop(stack: &Obj<Stack>) {
        stack.edit().pop()?;
        stack.lent.borrow_mut().pop();
    }

    fn cogl_matrix_stack_load_identity(stack: &Obj<Stack>) {
        stack.edit().set(Mat4::IDENTITY);
    }

    fn cogl_matrix_stack_set(stack: &Obj<Stack>, matrix: Mat4) {
        stack.edit().set(matrix);
    }

    fn cogl_matrix_stack_scale(stack: &Obj<Stack>, x: f32, y: f32, z: f32) {
        stack.edit().scale(Vec3::new(x, y, z));
    }

    fn cogl_matrix_stack_translate(stack: &Obj<Stack>, x: f32, y: f32, z: f32) {
        stack.edit().translate(Vec3::new(x, y, z));
    }

    fn cogl_matrix_stack_rotate(stack: &Obj<Stack>, angle: f32, x: f32, y: f32, z: f32) {
        stack.edit().rotate(angle, Vec3::new(x, y, z));
    }

    fn cogl_matrix_stack_rotate_quaternion(stack: &Obj<Stack>, quaternion: Quat) {
        stack.edit().rotate_quat(quaternion.normalize());
    }

    fn cogl_matrix_stack_rotate_euler(stack: &Obj<Stack>, euler: Euler) {
        stack.edit().rotate_euler(euler);
    }

    fn cogl_matrix_stack_multiply(stack: &Obj<Stack>, matrix: Mat4) {
        stack.edit().multiply(matrix);
    }

    /// Like the other two projections, it replaces the current matrix.
    fn cogl_matrix_stack_frustum(
        stack: &Obj<Stack>,
        left: f32,
        right: f32,
        bottom: f32,
        top: f32,
        z_near: f32,
        z_far: f32,
    ) {
        stack.edit().set(math::frustum(left, right, bottom, top, z_near, z_far));
    }

    fn cogl_matrix_stack_perspective(
        stack: &Obj<Stack>,
        fov_y: f32,
        aspect: f32,
        z_near: f32,
        z_far: f32,
    ) {
        stack.edit().set(math::perspective(fov_y, aspect, z_near, z_far));
    }

    fn cogl_matrix_stack_orthographic(
        stack: &Obj<Stack>,
        x1: f32,
        y1: f32,
        x2: f32,
        y2: f32,
        z_near: f32,
        z_far: f32,
    ) {
        stack.edit().set(math::orthographic(Rect::new(x1, y1, x2, y2), z_near, z_far));
    }

    fn cogl_matrix_stack_get_inverse(stack: &Obj<Stack>, inverse: Out<Mat4>) -> bool {
        matrix::invert(stack.core.borrow().matrix(), &inverse)
    }

    fn cogl_matrix_stack_get_entry(stack: &Obj<Stack>) -> Unowned<Entry> {
        stack.entry()
    }

    fn cogl_matrix_stack_get(stack: &Obj<Stack>, matrix: Out<Mat4>) -> NonNull<CoglMatrix> {
        matrix.set(stack.core.borrow().matrix());
        matrix.pointer()
    }

    fn cogl_matrix_entry_get_gtype() -> GType {
        once!(gtype::register_counted(c"CoglMatrixEntry"))
    }

    fn cogl_matrix_entry_get(entry: &Obj<Entry>, matrix: Out<Mat4>) -> NonNull<CoglMatrix> {
        matrix.set(entry.0.matrix());
        matrix.pointer()
    }

    fn cogl_matrix_entry_calculate_translation(
        from: &Obj<Entry>,
        to: &Obj<Entry>,
        x: Out<f32>,
        y: Out<f32>,
        z: Out<f32>,
    ) -> bool {
        let Some(offset) = from.0.translation_to(&to.0) else { return Ok(false) };
        [x, y, z].iter().zip(offset.to_array()).for_each(|(place, value)| place.set(value));
        true
    }

    fn cogl_matrix_entry_is_identity(entry: Handle<Entry>) -> bool {
        entry.0.is_identity()
    }

    fn cogl_matrix_entry_equal(a: Option<&Obj<Entry>>, b: Option<&Obj<Entry>>) -> bool {
        a.map(|it| &it.0) == b.map(|it| &it.0)
    }

    fn cogl_debug_matrix_entry_print(entry: &Obj<Entry>) {
        matrix::print(entry.0.matrix());
    }

    fn cogl_matrix_entry_ref(entry: Handle<Entry>) -> Ref<Entry> {
        entry.to_ref()
    }

    fn cogl_matrix_entry_unref(entry: Option<Ref<Entry>>) {
        drop(entry);
    }
);
