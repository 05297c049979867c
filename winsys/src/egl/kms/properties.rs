//! The properties of DRM objects, and planes, which are told apart by theirs.

use std::collections::HashMap;
use std::io;

use drm::control::atomic::AtomicModeReq;
use drm::control::{Device as _, PlaneType, RawResourceHandle, ResourceHandle};
use drm::control::{crtc, plane, property};

use super::card::Card;

/// A DRM object, with its properties and their values by name.
pub(super) struct Object {
    handle: RawResourceHandle,
    properties: HashMap<Vec<u8>, (property::Handle, u64)>,
}

impl Object {
    pub(super) fn read(card: &Card, handle: impl ResourceHandle) -> io::Result<Self> {
        let values = card.get_properties(handle)?;
        let named = values.iter().map(|(&property, &value)| {
            Ok((card.get_property(property)?.name().to_bytes().to_vec(), (property, value)))
        });
        Ok(Self { handle: handle.into(), properties: named.collect::<io::Result<_>>()? })
    }

    /// The value that a property had when the object was read.
    pub(super) fn get(&self, name: &str) -> Option<u64> {
        self.properties.get(name.as_bytes()).map(|&(_, value)| value)
    }

    pub(super) fn set(
        &self,
        request: &mut AtomicModeReq,
        values: &[(&str, u64)],
    ) -> io::Result<()> {
        for &(name, value) in values {
            let found = self.properties.get(name.as_bytes()).ok_or(io::ErrorKind::Unsupported)?;
            request.add_raw_property(self.handle, found.0, value);
        }
        Ok(())
    }

    fn is_primary_plane(&self) -> bool {
        self.get("type") == Some(PlaneType::Primary as u64)
    }
}

fn planes(card: &Card) -> io::Result<Vec<plane::Info>> {
    Ok(card.plane_handles()?.into_iter().filter_map(|it| card.get_plane(it).ok()).collect())
}

/// The primary plane that `crtc` can use, the one that it has now first.
pub(super) fn primary_plane(card: &Card, crtc: crtc::Handle) -> io::Result<Object> {
    let (all, mut planes) = (card.resource_handles()?, planes(card)?);
    planes.retain(|it| {
        it.crtc().is_none_or(|user| user == crtc)
            && all.filter_crtcs(it.possible_crtcs()).contains(&crtc)
    });
    planes.sort_by_key(|plane| plane.crtc().is_none());
    let mut objects = planes.iter().filter_map(|plane| Object::read(card, plane.handle()).ok());
    objects.find(Object::is_primary_plane).ok_or(io::ErrorKind::Unsupported.into())
}

/// The cursors and overlays that `crtc` shows.
pub(super) fn extra_planes(card: &Card, crtc: crtc::Handle) -> Vec<plane::Handle> {
    let shown = planes(card).into_iter().flatten().filter(|it| it.crtc() == Some(crtc));
    let is_extra = |&it: &_| Object::read(card, it).is_ok_and(|it| !it.is_primary_plane());
    shown.map(|it| it.handle()).filter(is_extra).collect()
}
