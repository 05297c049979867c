//! A pbuffer encodes its colours if, and only if, its config says so.

use mullion_winsys::{Attribute, Buffer, Config, ConfigRequest, Demand, Error, Pbuffer};

use crate::common::{Gl, context};
use crate::{colour, paint};

const GREY: [u8; 4] = [128, 128, 128, 255];

fn assert_truthful(config: Config, pixel: [u8; 4]) {
    let grey = if config.srgb { 188 } else { 128 };
    assert_eq!(pixel, [grey, grey, grey, 255], "{config}");
}

fn requests() -> impl Iterator<Item = (ConfigRequest, bool)> {
    let demands = [Demand::YES, Demand::NO, Demand::Any, Demand::Prefer(0)];
    demands
        .into_iter()
        .map(|it| (ConfigRequest::new().with(Attribute::Srgb, it), it == Demand::YES))
}

#[test]
fn a_pbuffer_has_eight_bits_and_encodes_only_when_asked() {
    let context = context();
    let (gl, renderer) = (Gl::new(&context), context.renderer());
    let is_bare = renderer.disabled().contains("extensions");
    for ((request, wanted), emulated) in requests().flat_map(|it| [(it, false), (it, true)]) {
        match Pbuffer::builder(4, 4).config(request).emulated(emulated).build(&context) {
            Err(Error::NoConfig(_) | Error::BadMatch(_)) if wanted && is_bare => {}
            pbuffer => {
                let pbuffer = pbuffer.unwrap();
                paint(&gl, &pbuffer, GREY);
                assert_eq!(pbuffer.config().srgb, wanted);
                assert_truthful(pbuffer.config(), colour(&gl, &pbuffer, Buffer::Back));
            }
        }
    }
}

#[test]
fn an_exact_config_says_whether_it_encodes() {
    let context = context();
    let (gl, mut configs) = (Gl::new(&context), context.renderer().configs().to_vec());
    configs.retain(|it| it.red == 8 && it.pbuffer && it.depth + it.stencil + it.samples == 0);
    configs.dedup_by_key(|it| (it.alpha, it.srgb));
    assert!(!configs.is_empty());
    for config in configs {
        let pbuffer = Pbuffer::builder(4, 4).exact_config(config).build(&context).unwrap();
        paint(&gl, &pbuffer, GREY);
        assert_truthful(pbuffer.config(), colour(&gl, &pbuffer, Buffer::Back));
    }
}
