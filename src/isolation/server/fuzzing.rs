//! Any bytes as requests to a real driver, in this process. None may panic or crash.

use mullion_winsys::GpuProcess;

use super::service::{Outbox, Service};
use crate::{
    driver::binding::gl::*,
    isolation::{
        protocol::{Call, Connect, Notice, Object, Question, Request, Verdict},
        wire::{Reader, Wire},
    },
};

/// Numbers that random bytes would hardly ever make.
#[rustfmt::skip]
const TELLING: &[u32] = &[
    u32::MAX, 1 << 31, i32::MAX as u32 - 3, 1 << 16, 0x3f80_0000, ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER,
    STATIC_DRAW, TEXTURE_2D, TEXTURE_CUBE_MAP, TEXTURE_CUBE_MAP_POSITIVE_X, TEXTURE0, RGBA, RGB,
    DEPTH_COMPONENT, UNSIGNED_BYTE, UNSIGNED_SHORT, UNSIGNED_INT, FLOAT, HALF_FLOAT_OES, FRAMEBUFFER,
    READ_FRAMEBUFFER_ANGLE, RENDERBUFFER, COLOR_ATTACHMENT0, DEPTH_ATTACHMENT, STENCIL_ATTACHMENT,
    RGBA8_OES, DEPTH24_STENCIL8_OES, COLOR_BUFFER_BIT, NEAREST, BLEND, STENCIL_TEST, VERTEX_SHADER,
    UNPACK_ALIGNMENT, TEXTURE_MIN_FILTER, ANY_SAMPLES_PASSED_EXT, QUERY_RESULT_EXT, CURRENT_PROGRAM,
];

const SHADERS: [(u32, &str); 2] = [
    (
        VERTEX_SHADER,
        "attribute vec4 at; uniform vec4 u[2]; void main() { gl_Position = at + u[1]; }",
    ),
    (FRAGMENT_SHADER, "uniform sampler2D s; void main() { gl_FragColor = texture2D(s, vec2(0)); }"),
];

struct Nowhere;

impl Outbox for Nowhere {
    fn reply(&mut self, message: &impl Wire, _: &[u8]) -> Result<(), Verdict> {
        message.put(&mut Vec::new());
        Ok(())
    }

    fn notify(&mut self, _: u32, _: Notice) {}

    fn has_room(&mut self) -> bool {
        true
    }

    fn swapped(&mut self) {}
}

/// Leaves context 1 ready to draw, with objects whose names are small.
fn prelude(service: &Service) -> Vec<(Request, &'static [u8])> {
    let call = |call| (Request::Call(call), &[][..]);
    let config = service.describe().configs[0];
    let mut all = vec![(Request::NewContext(1, config, None), &[][..])];
    all.extend([
        (Request::MakeCurrent(1, None), &[][..]),
        call(Call::Create(Object::Program, 1, 0)),
    ]);
    for (name, (stage, source)) in (2..).zip(SHADERS) {
        all.push(call(Call::Create(Object::Shader, name, stage)));
        all.push((Request::Call(Call::ShaderSource(name)), source.as_bytes()));
        all.extend([Call::CompileShader(name), Call::AttachShader(1, name)].map(call));
    }
    all.extend([Call::LinkProgram(1), Call::UseProgram(1)].map(call));
    all.extend(
        ["u", "s"].map(|it| (Request::Ask(Question::UniformLocation(1, it.into())), &[][..])),
    );
    for target in [ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER] {
        all.extend(
            [Call::BindBuffer(target, target % 4), Call::BufferSize(target, 64, STATIC_DRAW)]
                .map(call),
        );
    }
    let rest = [
        Call::AttribPointer(0, 4, FLOAT, 0, 0, 0),
        Call::EnableAttribArray(0),
        Call::BindTexture(TEXTURE_2D, 1),
        Call::BlankTexImage(TEXTURE_2D, 0, [8, 8], RGBA, UNSIGNED_BYTE),
        Call::BindFramebuffer(FRAMEBUFFER, 1),
        Call::FramebufferTexture(FRAMEBUFFER, COLOR_ATTACHMENT0, TEXTURE_2D, 1, 0),
        Call::BindTexture(TEXTURE_2D, 2),
        Call::Viewport(0, 0, 8, 8),
    ];
    all.extend(rest.map(call));
    all
}

/// Each byte is one word, most often a small one.
fn word(byte: u8) -> u32 {
    match byte {
        ..96 => byte.into(),
        96..176 => u32::from(byte % 4),
        _ => TELLING[usize::from(byte - 176) % TELLING.len()],
    }
}

/// Gives the number of requests that made sense, or none if there is no driver.
pub fn fuzz(bytes: &[u8]) -> Option<usize> {
    let connect = Connect { backend: "egl-surfaceless".to_owned(), ..Connect::default() };
    let (mut service, out) =
        (Service::new(&connect, GpuProcess::default(), || false).ok()?, &mut Nowhere);
    for (request, payload) in prelude(&service) {
        service.handle(request, payload, out).ok()?;
    }

    // What either end may be sent, as it is.
    let raw: Vec<u32> = bytes.as_chunks().0.iter().copied().map(u32::from_ne_bytes).collect();
    let _ = (Reader::whole::<Connect>(&raw), Reader::whole::<(u32, Notice)>(&raw));

    let (all, mut count) = (bytes.iter().copied().map(word).collect::<Vec<_>>(), 0);
    let mut words = &all[..];
    while !words.is_empty() {
        let Some((request, length)) = Reader::first::<(Request, u8)>(&mut words) else { continue };
        let payload: &[u8] = bytemuck::cast_slice(words);
        let payload = &payload[..payload.len().min(length.into())];
        // A real process would end at the first verdict. This one goes on, to see more.
        count += usize::from(service.handle(request, payload, out).is_ok());
    }
    Some(count)
}

#[cfg(test)]
mod tests {
    use proptest::{
        prelude::Rng,
        test_runner::{RngAlgorithm, TestRng},
    };

    #[test]
    fn seeded_nonsense_is_survived() {
        for seed in 0..8 {
            let mut bytes = vec![0; 20_000];
            TestRng::from_seed(RngAlgorithm::ChaCha, &[seed; 32]).fill_bytes(&mut bytes);
            // Once context 1 is dropped, little is left to try.
            let understood: Option<usize> = bytes.chunks(5_000).map(super::fuzz).sum();
            assert!(understood > Some(100), "seed {seed}: {understood:?}");
        }
    }
}
