//! What only X11 has.

use x11rb::{
    connection::Connection,
    protocol::xproto::{ChangeGCAux, ConnectionExt, GcontextWrapper, PixmapWrapper, Rectangle},
    wrapper::ConnectionExt as _,
};

use super::*;

#[test]
fn a_pixmap_texture_follows_its_pixmap_with_or_without_a_copy() {
    let (server, screen) = x11rb::connect(None).unwrap();
    let root = server.setup().roots[screen].root;
    for (disabled, automatic) in
        [("", true), ("", false), ("extensions", true), ("extensions", false)]
    {
        let pixmap = PixmapWrapper::create_pixmap(&server, 24, root, 6, 4).unwrap();
        let pen =
            GcontextWrapper::create_gc(&server, pixmap.pixmap(), &Default::default()).unwrap();
        let fill = |color: u32, height| {
            server.change_gc(pen.gcontext(), &ChangeGCAux::new().foreground(color)).unwrap();
            let area = Rectangle { x: 0, y: 0, width: 6, height };
            server.poly_fill_rectangle(pixmap.pixmap(), pen.gcontext(), &[area]).unwrap();
            server.sync().unwrap();
        };
        fill(0x0000ff, 4);
        let context = context_without(disabled);
        let texture = PixmapTexture::new(&context, pixmap.pixmap(), automatic).unwrap();
        assert!(disabled.is_empty() || !texture.is_zero_copy());
        let (target, pipeline) = (canvas(&context, 6, 4), nearest(&texture));
        let draw = || {
            target.draw_rectangle(&pipeline, whole(&target)).map(|()| pixel(&target, 0, 0)).unwrap()
        };
        assert_eq!(draw(), BLUE);

        fill(0xff0000, 1);
        if !automatic {
            texture.update(Region::new(0, 0, 6, 1));
        }
        run_until(&context, "the change shows", || draw() == RED);
        assert_picture(&target, |_, y| if y == 0 { RED } else { BLUE });
        assert_pixels(&texture.read_bitmap().unwrap(), 0, |_, y| if y == 0 { RED } else { BLUE });
    }
    assert_refused(PixmapTexture::new(&context(), 1, false), &[]);
}

#[test]
fn a_pixmap_drawn_small_with_mipmaps_has_its_own_colour_and_still_follows_changes() {
    let (server, screen) = x11rb::connect(None).unwrap();
    let pixmap =
        PixmapWrapper::create_pixmap(&server, 24, server.setup().roots[screen].root, 64, 64)
            .unwrap();
    let pen = GcontextWrapper::create_gc(&server, pixmap.pixmap(), &Default::default()).unwrap();
    server.sync().unwrap();
    let context = context();
    let texture = PixmapTexture::new(&context, pixmap.pixmap(), false).unwrap();
    let (target, mut pipeline) = (canvas(&context, 4, 4), nearest(&texture));
    for (rgb, color, filter) in [
        (0x00ff00, GREEN, Filter::Linear),
        (0xff0000, RED, Filter::LinearMipmapLinear),
        (0x0000ff, BLUE, Filter::NearestMipmapNearest),
        (0x00ff00, GREEN, Filter::Linear),
    ] {
        server.change_gc(pen.gcontext(), &ChangeGCAux::new().foreground(rgb)).unwrap();
        let area = Rectangle { x: 0, y: 0, width: 64, height: 64 };
        server.poly_fill_rectangle(pixmap.pixmap(), pen.gcontext(), &[area]).unwrap();
        server.sync().unwrap();
        texture.update(Region::new(0, 0, 64, 64));
        pipeline.set_layer_filters(0, filter, Filter::Linear);
        target.draw_rectangle(&pipeline, whole(&target)).unwrap();
        assert_picture(&target, |_, _| color);
    }
}

#[test]
fn notices_of_titles_and_dropped_windows_reach_filters_but_do_not_pile_up() {
    let context = context();
    let events = Rc::new(Cell::new(0));
    let counter = events.clone();
    context.renderer().add_xlib_filter(move |_| {
        counter.set(counter.get() + 1);
        false
    });
    let window = Onscreen::new(&context, 8, 8).unwrap();
    let events_of = |times, change: &dyn Fn()| {
        (0..times).for_each(|_| change());
        // This waits for the server.
        context.renderer().outputs().unwrap();
        context.wait(Some(Duration::ZERO)).unwrap();
        events.take()
    };
    // Each sets two properties.
    let retitle = || {
        window.set_title("title").unwrap();
        context.renderer().outputs().unwrap();
    };
    events_of(0, &retitle);
    assert_eq!(events_of(10, &retitle), 20);
    assert!(events_of(1000, &retitle) < 1100);
    assert!(events_of(150, &|| drop(Onscreen::new(&context, 8, 8).unwrap())) < 1200);
}
