//! `CoglOutput`: a monitor.

use std::cell::RefCell;

use mullion::winsys::SubpixelOrder;

use super::renderer::Renderer;
use crate::{
    abi::{Obj, Ref, Unowned, UserData},
    enums::CoglSubpixelOrder,
};

pub struct Output(mullion::winsys::Output);

object!(Output as CoglOutput, cogl_is_output, cogl_output_get_gtype);

callback!(
    fn CoglOutputCallback(output: Unowned<Output>, user_data: UserData);
);

/// A renderer's outputs. One that has not changed stays the same object.
#[derive(Default)]
pub struct Outputs(RefCell<Vec<Ref<Output>>>);

impl Outputs {
    pub fn object_for(&self, output: &mullion::winsys::Output) -> Ref<Output> {
        let known = self.0.borrow().iter().find(|known| known.0 == *output).cloned();
        known.unwrap_or_else(|| {
            let new = Ref::new(Output(output.clone()));
            self.0.borrow_mut().push(new.clone());
            new
        })
    }
}

macro_rules! getters {
    ($($name:ident -> $type:ty = |$output:ident| $value:expr;)*) => {
        entry!($(fn $name(output: &Obj<Output>) -> $type { let $output = &output.0; $value })*);
    };
}

getters! {
    cogl_output_get_x -> i32 = |it| it.area.x;
    cogl_output_get_y -> i32 = |it| it.area.y;
    cogl_output_get_width -> i32 = |it| it.area.width as i32;
    cogl_output_get_height -> i32 = |it| it.area.height as i32;
    cogl_output_get_mm_width -> i32 = |it| it.size_mm.0 as i32;
    cogl_output_get_mm_height -> i32 = |it| it.size_mm.1 as i32;
    cogl_output_get_subpixel_order -> CoglSubpixelOrder = |it| match it.subpixel_order {
        SubpixelOrder::None => CoglSubpixelOrder::NONE,
        SubpixelOrder::HorizontalRgb => CoglSubpixelOrder::HORIZONTAL_RGB,
        SubpixelOrder::HorizontalBgr => CoglSubpixelOrder::HORIZONTAL_BGR,
        SubpixelOrder::VerticalRgb => CoglSubpixelOrder::VERTICAL_RGB,
        SubpixelOrder::VerticalBgr => CoglSubpixelOrder::VERTICAL_BGR,
        _ => CoglSubpixelOrder::UNKNOWN,
    };
    cogl_output_get_refresh_rate -> f32 = |it| it.refresh_rate.unwrap_or(0.0);
}

entry!(
    fn cogl_renderer_foreach_output(
        renderer: &Obj<Renderer>,
        callback: CoglOutputCallback,
        user_data: UserData,
    ) {
        let now = renderer.core()?.outputs()?;
        let now: Vec<_> = now.iter().map(|output| renderer.outputs.object_for(output)).collect();
        renderer.outputs.0.replace(now.clone());
        now.iter().for_each(|output| callback.call(output.unowned(), user_data));
    }
);
