//! An X11 pixmap: its damage, its bytes, and the driver's way to bind it with no copy.

use std::cell::Cell;
use std::ffi::{c_int, c_ulong};
use std::rc::Rc;

use x11rb::connection::Connection as _;
use x11rb::protocol::xproto::{
    ConnectionExt, CreateGCAux, GetGeometryReply, ImageFormat, ImageOrder,
};

use super::xlib::{Event, Xdamage};
use super::{Connection, Listener};
use crate::{Error, Region, Result, backend};

const REPORT_BOUNDING_BOX: c_int = 2;

/// A driver's handle on a pixmap.
pub(crate) trait ZeroCopy {
    fn y_inverted(&self) -> bool;
    fn bind(&self) -> Result<()>;
}

pub(crate) struct Pixmap {
    id: u32,
    size: (u32, u32),
    depth: u8,
    zero_copy: Option<Box<dyn ZeroCopy>>,
    tracker: Cell<Option<Rc<Tracker>>>,
    twin: Option<Twin>,
    x11: Rc<Connection>,
}

/// A copy of a pixmap on the server, for a driver that hangs or crashes if the pixmap that it reads
/// is freed. The program's may be at any moment; this one is ours.
struct Twin {
    id: u32,
    pen: u32,
    x11: Rc<Connection>,
}

impl Twin {
    fn new(x11: &Rc<Connection>, like: &GetGeometryReply) -> Result<Self> {
        x11.request("CreatePixmap", |xcb| {
            let (id, pen) = (xcb.generate_id()?, xcb.generate_id()?);
            xcb.create_pixmap(like.depth, id, like.root, like.width, like.height)?.check()?;
            xcb.create_gc(pen, id, &CreateGCAux::new().graphics_exposures(0))?.ignore_error();
            Ok(Self { id, pen, x11: x11.clone() })
        })
    }

    fn follow(&self, original: u32, (width, height): (u32, u32)) -> Result<()> {
        let (width, height) = (width as u16, height as u16);
        self.x11.request("CopyArea", |xcb| {
            Ok(xcb.copy_area(original, self.id, self.pen, 0, 0, 0, 0, width, height)?.check()?)
        })
    }
}

impl Drop for Twin {
    fn drop(&mut self) {
        // This fails only if the server has gone.
        let _ = self.x11.request("FreePixmap", |xcb| {
            xcb.free_gc(self.pen)?.ignore_error();
            xcb.free_pixmap(self.id)?.ignore_error();
            Ok(())
        });
    }
}

/// Collects the events of one `Damage` object.
struct Tracker {
    library: &'static Xdamage,
    damage: c_ulong,
    ours: bool,
    event_kind: c_int,
    area: Cell<Option<Region>>,
    x11: Rc<Connection>,
}

impl Pixmap {
    /// `zero_copy` is given a pixmap and its depth, and gives `None` if the driver cannot bind it.
    /// With `by_twin`, that is a [`Twin`] of the program's pixmap.
    pub(crate) fn import(
        x11: &Rc<Connection>,
        id: u32,
        by_twin: bool,
        zero_copy: impl FnOnce(u32, u8) -> Option<Box<dyn ZeroCopy>>,
    ) -> Result<Box<dyn backend::Pixmap>> {
        let it = x11.request("GetGeometry", |xcb| Ok(xcb.get_geometry(id)?.reply()?))?;
        let twin = by_twin.then(|| Twin::new(x11, &it)).transpose()?;
        let zero_copy = zero_copy(twin.as_ref().map_or(id, |twin| twin.id), it.depth);
        Ok(Box::new(Self {
            id,
            size: (it.width.into(), it.height.into()),
            depth: it.depth,
            twin: twin.filter(|_| zero_copy.is_some()),
            zero_copy,
            tracker: Cell::new(None),
            x11: x11.clone(),
        }))
    }
}

/// How to turn a pixel of `depth` into RGBA. A pixmap has no visual, so the layout is the usual one.
fn decoder(depth: u8) -> Option<fn(u32) -> [u8; 4]> {
    fn part(pixel: u32, shift: u32, bits: u32) -> u8 {
        let most = (1 << bits) - 1;
        (((pixel >> shift & most) * 255 + most / 2) / most) as u8
    }
    Some(match depth {
        32 => |p| [(p >> 16) as u8, (p >> 8) as u8, p as u8, (p >> 24) as u8],
        30 => |p| [part(p, 20, 10), part(p, 10, 10), part(p, 0, 10), 255],
        24 => |p| [(p >> 16) as u8, (p >> 8) as u8, p as u8, 255],
        16 => |p| [part(p, 11, 5), part(p, 5, 6), part(p, 0, 5), 255],
        15 => |p| [part(p, 10, 5), part(p, 5, 5), part(p, 0, 5), 255],
        _ => return None,
    })
}

impl backend::Pixmap for Pixmap {
    fn size(&self) -> (u32, u32) {
        self.size
    }

    fn depth(&self) -> u32 {
        self.depth.into()
    }

    fn track_damage(&self, foreign: Option<u32>) -> Result<()> {
        self.x11.check()?;
        let (library, display) = (Xdamage::get()?, self.x11.display());
        let (mut event_kind, mut error_base) = (0, 0);
        // SAFETY: the display is open.
        if unsafe { (library.XDamageQueryExtension)(display, &mut event_kind, &mut error_base) }
            == 0
        {
            return Err(Error::Unsupported("the X server has no DAMAGE extension".to_owned()));
        }
        // SAFETY: as above.
        let create =
            || unsafe { (library.XDamageCreate)(display, self.id.into(), REPORT_BOUNDING_BOX) };
        let damage = match foreign.map_or_else(|| self.x11.trap(create), |it| (it.into(), None)) {
            (damage, None) => damage,
            (_, code) => return Err(self.x11.error("XDamageCreate", code)),
        };
        let (ours, area, x11) = (foreign.is_none(), Cell::new(None), self.x11.clone());
        let tracker = Rc::new(Tracker { library, damage, ours, event_kind, area, x11 });
        self.x11.listen(Rc::<Tracker>::downgrade(&tracker));
        self.tracker.set(Some(tracker));
        Ok(())
    }

    fn take_damage(&self) -> Option<Region> {
        let tracker = self.tracker.take()?;
        let area = tracker.area.take();
        if area.is_some() && self.x11.check().is_ok() {
            // The server reports only what grows its region, so empty that before the caller
            // reads. A change that comes between is inside `area`, or has an event on its way.
            // SAFETY: the display is open.
            self.x11.trap(|| unsafe {
                (tracker.library.XDamageSubtract)(self.x11.display(), tracker.damage, 0, 0);
            });
        }
        self.tracker.set(Some(tracker));
        area
    }

    fn y_inverted(&self) -> Option<bool> {
        self.zero_copy.as_ref().map(|it| it.y_inverted())
    }

    fn bind(&self) -> Result<()> {
        self.x11.check()?;
        self.twin.iter().try_for_each(|twin| twin.follow(self.id, self.size))?;
        self.zero_copy.as_ref().ok_or_else(|| Error::unsupported("way to bind this pixmap"))?.bind()
    }

    fn read(&self, area: Region) -> Result<Vec<u8>> {
        let (setup, depth) = (self.x11.xcb.setup(), self.depth);
        let format = setup.pixmap_formats.iter().find(|format| format.depth == depth);
        let (Some(decode), Some(format)) = (decoder(depth), format) else {
            let reason = format!("cannot read a pixmap of depth {depth}; 15 to 32 are supported");
            return Err(Error::Unsupported(reason));
        };
        let (x, y, width, height) =
            (area.x as i16, area.y as i16, area.width as u16, area.height as u16);
        let data = self.x11.request("GetImage", |xcb| {
            Ok(xcb
                .get_image(ImageFormat::Z_PIXMAP, self.id, x, y, width, height, !0)?
                .reply()?
                .data)
        })?;

        let (width, height) = (usize::from(width), usize::from(height));
        let (bytes, stride) = (usize::from(format.bits_per_pixel / 8), data.len() / height);
        let push = |value: u32, byte: &u8| value << 8 | u32::from(*byte);
        let mut rgba = Vec::with_capacity(width * height * 4);
        for pixel in data.chunks(stride.max(1)).flat_map(|row| row.chunks(bytes.max(1)).take(width))
        {
            rgba.extend(decode(match setup.image_byte_order {
                ImageOrder::LSB_FIRST => pixel.iter().rev().fold(0, push),
                _ => pixel.iter().fold(0, push),
            }));
        }
        Ok(rgba)
    }
}

impl Listener for Tracker {
    fn hear(&self, event: &Event) {
        // SAFETY: every field of the union is plain data.
        let (kind, event) = unsafe { (event.any.kind, event.damage) };
        if kind == self.event_kind && event.damage == self.damage {
            let ([x, y], [width, height]) = (event.position, event.size);
            let area = Region::new(x.into(), y.into(), width.into(), height.into());
            self.area.set(Some(self.area.get().map_or(area, |old| old.union(area))));
        }
    }
}

impl Drop for Tracker {
    fn drop(&mut self) {
        if self.ours && self.x11.check().is_ok() {
            // The object has gone already if its pixmap was freed.
            // SAFETY: the display is open.
            self.x11
                .trap(|| unsafe { (self.library.XDamageDestroy)(self.x11.display(), self.damage) });
        }
    }
}
