//! Uniforms that differ from draw to draw, carried in the vertices so that the draws are one batch.
//!
//! A program's blocks are watched as they are recorded. Once many differ, a twin of the program is
//! built in which the uniforms that differed are attributes.

use std::{fmt::Write, ops::Range, rc::Rc};

use smallvec::SmallVec;

use crate::{
    driver::{Gpu, Program, Role, UniformSlot, UniformType},
    error::Result,
    glsl::{carriable, carry, has_steps},
};

/// This many materials in one flush are worth compiling for.
const MANY: u32 = 32;
const MOST_WORDS: usize = 32;

/// A program whose vertices carry some of the uniforms of another.
pub(crate) struct Twin {
    pub program: Rc<Program>,
    /// Whether it draws as the other does only if interpolation leaves a constant exactly as it is.
    pub needs_exact_constants: bool,
    /// The places in the other's block that go in a vertex, in that order.
    carried: Vec<Range<usize>>,
    /// For each of its own uniforms, in order, the place in the other's block.
    kept: Vec<Range<usize>>,
}

impl Twin {
    /// Its own block, out of the other's.
    pub fn block(&self, other: &[u32]) -> SmallVec<[u32; 256]> {
        let mut own = SmallVec::new();
        self.kept.iter().for_each(|place| own.extend_from_slice(&other[place.clone()]));
        own
    }

    /// The words for each vertex, out of the other's block.
    pub fn carried(&self, other: &[u32]) -> impl Iterator<Item = u32> {
        self.carried.iter().flat_map(|place| &other[place.clone()]).copied()
    }
}

pub(crate) struct Carrier {
    /// The vertex shader and the fragment shader.
    sources: [String; 2],
    pub twin: Option<Twin>,
    last_block: Vec<u32>,
    /// A bit for each of the program's first uniforms: those that the next twin would carry, and
    /// those that are carried already or cannot be.
    varied: u64,
    decided: u64,
    /// An epoch of the journal, and how many blocks have differed in it.
    changes: (u64, u32),
    carried: u64,
}

fn slots(program: &Program, mask: u64) -> impl Iterator<Item = (u64, &UniformSlot)> {
    let all = (0..u64::BITS).map(|bit| 1 << bit).zip(&program.uniforms);
    all.filter(move |(bit, _)| bit & mask != 0)
}

impl Carrier {
    pub fn new(program: &Program, sources: [String; 2]) -> Self {
        let is_fixed = |(_, slot): &(u64, &UniformSlot)| {
            !matches!(slot.element, UniformType::Float(_) | UniformType::Matrix(_))
                || slot.words().len() > MOST_WORDS
                // It differs between targets, whose draws are apart anyway.
                || slot.name == "mullion_flip"
        };
        let decided = slots(program, u64::MAX).filter(is_fixed).map(|(bit, _)| bit).sum();
        let (twin, last_block, varied, changes, carried) = Default::default();
        Self { sources, twin, last_block, varied, decided, changes, carried }
    }

    /// Notes the block of a new material. True if it is time to [build](Self::build) a twin.
    pub fn watch(&mut self, program: &Program, block: &[u32], epoch: u64) -> bool {
        if self.changes.0 != epoch {
            (self.changes, self.varied) = ((epoch, 0), 0);
        } else {
            let differs = |slot: &UniformSlot| self.last_block[slot.words()] != block[slot.words()];
            let differing = slots(program, !self.decided).filter(|(_, slot)| differs(slot));
            let differing: u64 = differing.map(|(bit, _)| bit).sum();
            self.changes.1 += u32::from(differing != 0);
            self.varied |= differing;
        }
        block.clone_into(&mut self.last_block);
        self.changes.1 >= MANY
    }

    /// Keeps the twin that it has, if the driver has no room for more.
    pub fn build(&mut self, gpu: &Rc<Gpu>, program: &Program) -> Result<()> {
        let wanted = self.carried | self.varied;
        (self.decided, self.varied, self.changes.1) = (self.decided | self.varied, 0, 0);
        let [vertex, fragment] = &self.sources;
        let uniforms = slots(program, wanted).filter_map(|(_, slot)| {
            let stages = [vertex, fragment].map(|shader| carriable(shader, &slot.name));
            Some(Carried {
                slot,
                is_array: stages[0].or(stages[1])?,
                stages: stages.map(|it| it.is_some()),
            })
        });
        let mut uniforms: Vec<_> = uniforms.collect();
        // So that those of the fragment shader take the fewest varyings.
        uniforms.sort_by_key(|uniform| !uniform.stages[1]);
        let words = uniforms.iter().map(Carried::words).sum();
        if !(1..=MOST_WORDS).contains(&words) {
            return Ok(());
        }

        let role = |name: &str| match name.strip_prefix("mullion_carried").map(str::parse::<usize>)
        {
            Some(Ok(number)) => Role::Carried { from_end: words - 4 * number },
            _ => program
                .attributes
                .iter()
                .find(|it| it.name == name)
                .map_or(Role::Other, |it| it.role),
        };
        let [first, second] = shaders(&self.sources, &uniforms);
        let is_passed = uniforms[0].stages[1];
        let twin =
            gpu.run(|session| match is_passed && !session.has_high_precision_fragments() {
                true => Ok(None),
                false => Ok(session.link(&first, &second, &role)?.ok()),
            })?;
        let Some(twin) = twin else { return Ok(()) };
        let place = |own: &UniformSlot| {
            program
                .uniform(&own.name)
                .map(UniformSlot::words)
                .filter(|it| it.len() == own.words().len())
        };
        if let Some(kept) = twin.uniforms.iter().map(place).collect() {
            let carried = uniforms.iter().map(|uniform| uniform.slot.words()).collect();
            let needs_exact_constants = is_passed && has_steps(fragment);
            self.twin = Some(Twin { program: Rc::new(twin), needs_exact_constants, carried, kept });
            self.carried = wanted;
        }
        Ok(())
    }
}

struct Carried<'a> {
    slot: &'a UniformSlot,
    is_array: bool,
    /// Whether the vertex shader has it, and whether the fragment shader does.
    stages: [bool; 2],
}

impl Carried<'_> {
    fn words(&self) -> usize {
        self.slot.words().len()
    }

    /// The statements that set it from the vectors named `source`, where it starts at word `first`.
    fn assign(&self, source: &str, first: usize, code: &mut String) {
        let (UniformSlot { name, element, .. }, size) = (self.slot, self.slot.element.words());
        for (index, start) in (first..first + self.words()).step_by(size).enumerate() {
            let words = (start..start + size).map(|it| format!("{source}{}[{}]", it / 4, it % 4));
            let subscript = if self.is_array { format!("[{index}]") } else { String::new() };
            let words = words.collect::<Vec<_>>().join(", ");
            let _ = writeln!(code, "{name}{subscript} = {element}({words});");
        }
    }
}

fn shaders(sources: &[String; 2], uniforms: &[Carried<'_>]) -> [String; 2] {
    let (mut globals, mut setups) = <([String; 2], [String; 2])>::default();
    let (mut words, mut passed) = (0, 0);
    for uniform in uniforms {
        for (stage, source) in ["mullion_carried", "mullion_passed"].into_iter().enumerate() {
            if uniform.stages[stage] {
                uniform.assign(source, words, &mut setups[stage]);
            }
        }
        words += uniform.words();
        passed = if uniform.stages[1] { words } else { passed };
    }
    for number in 0..words.div_ceil(4) {
        globals[0] += &format!("attribute vec4 mullion_carried{number};\n");
        if 4 * number < passed {
            globals
                .iter_mut()
                .for_each(|it| *it += &format!("varying highp vec4 mullion_passed{number};\n"));
            setups[0] += &format!("mullion_passed{number} = mullion_carried{number};\n");
        }
    }
    let names: Vec<_> = uniforms.iter().map(|uniform| uniform.slot.name.as_str()).collect();
    [0, 1].map(|stage| carry(&sources[stage], &names, &globals[stage], &setups[stage]))
}
