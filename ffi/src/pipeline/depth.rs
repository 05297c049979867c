//! `CoglDepthState`, in the caller's memory.

use mullion::DepthState;

use super::Pipeline;
use crate::{
    abi::{Obj, Out, Stored, value::set_optional},
    enums::CoglDepthTestFunction,
};

c_struct! {
    struct CoglDepthState {
        private_test: i32,
        private_function: CoglDepthTestFunction,
        private_write: i32,
        private_range: [f32; 2],
        private_padding: [u32; 11],
    }
}

impl Stored for DepthState {
    type Layout = CoglDepthState;

    fn load(state: &CoglDepthState) -> Self {
        Self {
            test: state.private_test != 0,
            function: state.private_function.get().unwrap_or(Self::DISABLED.function),
            write: state.private_write != 0,
            range: state.private_range,
        }
    }

    fn store(self) -> CoglDepthState {
        CoglDepthState {
            private_test: self.test.into(),
            private_function: self.function.into(),
            private_write: self.write.into(),
            private_range: self.range,
            private_padding: [0; 11],
        }
    }
}

by_pointer!(DepthState);

entry!(
    fn cogl_depth_state_init(state: Out<DepthState>) {
        state.set(DepthState::DISABLED);
    }

    fn cogl_depth_state_set_test_enabled(state: Out<DepthState>, test: bool) {
        state.update(|old| DepthState { test, ..old });
    }

    fn cogl_depth_state_get_test_enabled(state: DepthState) -> bool {
        state.test
    }

    fn cogl_depth_state_set_write_enabled(state: Out<DepthState>, write: bool) {
        state.update(|old| DepthState { write, ..old });
    }

    fn cogl_depth_state_get_write_enabled(state: DepthState) -> bool {
        state.write
    }

    fn cogl_depth_state_set_test_function(state: Out<DepthState>, function: CoglDepthTestFunction) {
        state.set(DepthState { function: function.get()?, ..state.get() });
    }

    fn cogl_depth_state_get_test_function(state: DepthState) -> CoglDepthTestFunction {
        state.function.into()
    }

    fn cogl_depth_state_set_range(state: Out<DepthState>, near_val: f32, far_val: f32) {
        state.update(|old| DepthState { range: [near_val, far_val], ..old });
    }

    fn cogl_depth_state_get_range(
        state: DepthState,
        near_val: Option<Out<f32>>,
        far_val: Option<Out<f32>>,
    ) {
        set_optional(near_val, state.range[0]);
        set_optional(far_val, state.range[1]);
    }

    #[throws(System)]
    fn cogl_pipeline_set_depth_state(pipeline: &Obj<Pipeline>, state: DepthState) -> bool {
        pipeline.edit().set_depth_state(state);
        true
    }

    fn cogl_pipeline_get_depth_state(pipeline: &Obj<Pipeline>, state: Out<DepthState>) {
        state.set(pipeline.core.borrow().depth_state());
    }
);
