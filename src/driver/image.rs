//! Textures whose memory is also that of other contexts, processes or devices.

use std::{rc::Rc, sync::Arc};

use mullion_winsys::{self as winsys, Image, Region};

use super::{Sampler, Session, Storage};
use crate::{error::Result, math::RegionExt, state::Components};

impl Session<'_> {
    /// A texture with the memory that `bind` gives it, while it is the bound one.
    pub fn adopt_memory(
        &mut self,
        size: (u32, u32),
        components: Components,
        bind: impl FnOnce(&winsys::Context) -> winsys::Result<()>,
    ) -> Result<Storage> {
        let storage = self.name_storage(size, components);
        self.bind_for_sampling(0, &storage, Sampler::EXACT);
        self.activate_unit(0);
        bind(&self.gpu.context).map_err(|error| self.gpu.note(error))?;
        self.check_allocation("a shared texture")?;
        Ok(storage)
    }

    /// The image of a 2D texture's memory, in which all that was drawn has arrived.
    pub fn finished_image(&mut self, storage: &Storage) -> Result<Arc<Image>> {
        self.refresh(storage, false)?;
        // EGL makes only one image of a texture, and none of one that came from an image.
        let image = match storage.image.get() {
            Some(image) => image,
            None => {
                let image = Image::from_texture(&self.gpu.context, storage.name);
                let image = image.map_err(|error| self.gpu.note(error))?;
                storage.image.get_or_init(|| image.into())
            }
        };
        storage.shared.set(true);
        self.finish().map(|()| image.clone())
    }

    /// Whether a texture really comes out as a dma-buf. Mesa's software drivers always say that it will.
    pub fn try_exporting(&mut self) -> Result<bool> {
        let storage = self.create_rgba_storage((1, 1), false)?;
        Ok(self.finished_image(&storage)?.to_dma_buf(&self.gpu.context, storage.size).is_ok())
    }

    /// A texture like a 2D one, with the same texels in memory of its own.
    pub fn private_copy(&mut self, source: &Storage) -> Result<Rc<Storage>> {
        let copy = self.duplicate(source, 0)?;
        if source.components == Components::Rgba {
            return Ok(copy);
        }
        let narrow = self.create_storage(source.size, None, source.components)?;
        self.copy_region(&copy, Region::of_size(source.size), &narrow)?;
        Ok(narrow)
    }
}
