//! Draws that read the program's own buffers, and so are each a batch.
//!
//! Nothing is known of where they draw. They are recorded all the same, so that they neither end
//! the journal nor pay for a visit to the driver each.

use std::{ops::Range, rc::Rc};

use rustc_hash::FxHashMap;

use super::{
    Journal, MaterialId, Traits,
    item::{Gate, Geometry, Key, Paint},
    recording::FEW,
};
use crate::{
    driver::{BufferObject, Clip, Elements, Input, Program, Session},
    error::Result,
    state::Mode,
};

/// The journal keeps buffers alive, and the program may have dropped them.
const MOST_BYTES: usize = 32 << 20;
const MOST_INPUTS: usize = 1 << 13;

/// A draw from buffers that are up to date on the GPU.
pub(crate) struct Direct<'a> {
    pub mode: Mode,
    /// One for each attribute of the program.
    pub inputs: &'a [Input<'a>],
    pub elements: Elements,
    /// All that those name, apart from streams.
    pub buffers: &'a [Rc<BufferObject>],
}

enum Kept {
    Array(Input<'static>),
    Constant(Range<usize>),
}

#[derive(Default)]
pub(super) struct Directs {
    draws: Vec<(Range<usize>, Elements)>,
    inputs: Vec<Kept>,
    constants: Vec<[f32; 4]>,
    buffers: FxHashMap<u32, Rc<BufferObject>>,
    bytes: usize,
}

impl Directs {
    pub fn clear(&mut self) {
        self.draws.clear();
        self.inputs.clear();
        self.constants.clear();
        self.buffers.clear();
        self.bytes = 0;
    }

    #[inline]
    pub fn is_full(&self) -> bool {
        (self.bytes >= MOST_BYTES && self.buffers.len() > FEW) || self.inputs.len() >= MOST_INPUTS
    }

    pub fn buffers(&self) -> impl Iterator<Item = &BufferObject> {
        self.buffers.values().map(|buffer| &**buffer)
    }

    fn add(&mut self, direct: &Direct<'_>) -> u16 {
        for buffer in direct.buffers {
            if self.buffers.insert(buffer.name, buffer.clone()).is_none() {
                self.bytes += buffer.capacity.get();
            }
        }
        let first = self.inputs.len();
        self.inputs.extend(direct.inputs.iter().map(|input| match *input {
            Input::Array { buffer, offset, stride, components, kind, normalized } => {
                Kept::Array(Input::Array { buffer, offset, stride, components, kind, normalized })
            }
            Input::Constant(columns) => {
                self.constants.extend_from_slice(columns);
                Kept::Constant(self.constants.len() - columns.len()..self.constants.len())
            }
        }));
        self.draws.push((first..self.inputs.len(), direct.elements));
        self.draws.len() as u16 - 1
    }

    /// Sets the inputs of a draw, and gives what it visits.
    pub fn prepare(&self, session: &mut Session<'_>, number: u16, program: &Program) -> Elements {
        let (inputs, elements) = &self.draws[usize::from(number)];
        let mut inputs = self.inputs[inputs.clone()].iter().map(|kept| match kept {
            Kept::Array(input) => *input,
            Kept::Constant(columns) => Input::Constant(&self.constants[columns.clone()]),
        });
        session.set_inputs(program, |_| inputs.next().unwrap_or(Input::MISSING));
        *elements
    }
}

impl Journal {
    /// Whether a recorded draw reads a buffer.
    pub fn reads(&self, buffer: &BufferObject) -> bool {
        self.recording.directs.buffers.contains_key(&buffer.name)
    }

    /// # Safety
    ///
    /// The buffers hold each vertex and index that is visited, and none of those changes while the
    /// journal [reads](Self::reads) it. If an input is a stream, nothing else is recorded.
    pub unsafe fn add_direct(
        &mut self,
        (material, traits): (MaterialId, Traits),
        clip: &Clip,
        direct: &Direct<'_>,
    ) -> Result<()> {
        let (scissor, view) = (clip.scissor.into(), self.cursor.view);
        let bounds = self.cursor.screen.whole.within(scissor);
        let gate = clip
            .shape
            .as_ref()
            .map_or(Gate::Open, |it| Gate::Shape(self.recording.shape_number(it)));
        let paint = Paint::Direct(material, self.recording.directs.add(direct));
        let traits = traits & self.cursor.traits & !(Traits::TRANSFORMED | Traits::HIDES);
        self.pace.count(direct.elements.count());
        self.add(
            Key { paint, gate, view, mode: direct.mode, scissor },
            traits,
            bounds,
            Geometry::default(),
        )?;
        self.flush_if_watched()
    }
}
