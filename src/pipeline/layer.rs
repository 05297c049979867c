//! A pipeline's texture layers.

use glam::Mat4;

use super::Pipeline;
use crate::{
    color::Color,
    error::Result,
    program::{Combine, LayerShape, Snippet},
    state::{Filter, TextureType, Wrap},
    texture::Texture,
};

/// One texture of a [`Pipeline`], and how it is sampled.
#[derive(Clone, Debug)]
pub struct Layer {
    index: u32,
    texture: Option<Texture>,
    filters: (Filter, Filter),
    wrap: [Wrap; 3],
    matrix: Mat4,
    constant: Color,
    point_sprite: bool,
    pub(super) is_positional: bool,
}

impl Layer {
    /// The index that names it.
    pub fn index(&self) -> u32 {
        self.index
    }

    /// Its texture. Without one it samples white.
    #[doc(alias = "cogl_pipeline_get_layer_texture")]
    pub fn texture(&self) -> Option<&Texture> {
        self.texture.as_ref()
    }

    /// The filters for shrinking and for enlarging.
    #[doc(alias("cogl_pipeline_get_layer_min_filter", "cogl_pipeline_get_layer_mag_filter"))]
    pub fn filters(&self) -> (Filter, Filter) {
        self.filters
    }

    /// The wrap modes of the s, t and p coordinates.
    pub fn wrap(&self) -> [Wrap; 3] {
        self.wrap
    }

    /// The transform of its texture coordinates.
    pub fn matrix(&self) -> Mat4 {
        self.matrix
    }

    /// The colour of `CONSTANT` in its combine function.
    pub fn combine_constant(&self) -> Color {
        self.constant
    }

    /// Whether its texture is spread over each point.
    #[doc(alias = "cogl_pipeline_get_layer_point_sprite_coords_enabled")]
    pub fn is_point_sprite(&self) -> bool {
        self.point_sprite
    }
}

/// Layers. Any index may be used, and setting anything on a layer creates it. They are combined in
/// order of index.
impl Pipeline {
    /// The layers in order of index.
    #[doc(alias("cogl_pipeline_foreach_layer", "cogl_pipeline_get_n_layers"))]
    #[inline]
    pub fn layers(&self) -> &[Layer] {
        &self.state.layers
    }

    /// The layer with this index, if there is one.
    pub fn layer(&self, index: u32) -> Option<&Layer> {
        self.layers().get(self.position(index).ok()?)
    }

    fn position(&self, index: u32) -> Result<usize, usize> {
        self.layers().binary_search_by_key(&index, Layer::index)
    }

    fn position_or_create(&mut self, index: u32) -> usize {
        self.position(index).unwrap_or_else(|position| {
            let (texture, filters, wrap, matrix, constant, point_sprite, is_positional) =
                Default::default();
            let layer = Layer {
                index,
                texture,
                filters,
                wrap,
                matrix,
                constant,
                point_sprite,
                is_positional,
            };
            self.edit().layers.insert(position, layer);
            self.edit_shape().layers.insert(position, LayerShape { index, ..Default::default() });
            position
        })
    }

    fn edit_layer(&mut self, index: u32) -> &mut Layer {
        let position = self.position_or_create(index);
        &mut self.edit().layers[position]
    }

    fn edit_layer_shape(&mut self, index: u32) -> &mut LayerShape {
        let position = self.position_or_create(index);
        &mut self.edit_shape().layers[position]
    }

    fn bind(&mut self, index: u32, texture: Option<Texture>, texture_type: TextureType) {
        let position = self.position_or_create(index);
        self.edit().layers[position].texture = texture;
        if self.state.shape.layers[position].texture_type != texture_type {
            self.edit_shape().layers[position].texture_type = texture_type;
        }
    }

    /// Sets a layer's texture, which multiplies the colour. One of alpha alone is black; to use it as
    /// a shape, see [`set_layer_mask`](Self::set_layer_mask).
    #[doc(alias = "cogl_pipeline_set_layer_texture")]
    pub fn set_layer_texture(&mut self, index: u32, texture: &Texture) {
        self.bind(index, Some(texture.clone()), texture.texture_type());
    }

    /// Makes a layer a mask: the colour and the layers before it show where the texture's alpha is
    /// high. It is a texture and [`Combine::MASK`].
    pub fn set_layer_mask(&mut self, index: u32, mask: &Texture) {
        self.set_layer_texture(index, mask);
        self.set_layer_combine(index, Combine::MASK);
    }

    /// Has a layer take the position in the model for its coordinates, and transform that.
    pub(super) fn set_layer_plane(&mut self, index: u32, matrix: Mat4) {
        let layer = self.edit_layer(index);
        (layer.matrix, layer.is_positional) = (matrix, true);
    }

    /// Gives a layer a white texture of one type, so that a template pipeline shares its shaders
    /// with the clones that get a real one.
    #[doc(alias = "cogl_pipeline_set_layer_null_texture")]
    pub fn set_layer_null_texture(&mut self, index: u32, texture_type: TextureType) {
        self.bind(index, None, texture_type);
    }

    /// Sets a layer's filters for shrinking and for enlarging. Enlarging never uses mipmaps.
    #[doc(alias = "cogl_pipeline_set_layer_filters")]
    pub fn set_layer_filters(&mut self, index: u32, min: Filter, mag: Filter) {
        self.edit_layer(index).filters = (min, mag.without_mipmaps());
    }

    /// Sets the wrap mode of all of a layer's coordinates.
    #[doc(alias = "cogl_pipeline_set_layer_wrap_mode")]
    pub fn set_layer_wrap(&mut self, index: u32, wrap: Wrap) {
        self.set_layer_wrap_per_axis(index, [wrap; 3]);
    }

    /// Sets the wrap modes of a layer's s, t and p coordinates.
    #[doc(alias("cogl_pipeline_set_layer_wrap_mode_s", "cogl_pipeline_set_layer_wrap_mode_t"))]
    #[doc(alias = "cogl_pipeline_set_layer_wrap_mode_p")]
    pub fn set_layer_wrap_per_axis(&mut self, index: u32, wrap: [Wrap; 3]) {
        self.edit_layer(index).wrap = wrap;
    }

    /// Sets the transform of a layer's texture coordinates.
    #[doc(alias = "cogl_pipeline_set_layer_matrix")]
    pub fn set_layer_matrix(&mut self, index: u32, matrix: Mat4) {
        self.edit_layer(index).matrix = matrix;
    }

    /// Sets how a layer joins those before it. A blend string parses into a [`Combine`].
    #[doc(alias = "cogl_pipeline_set_layer_combine")]
    pub fn set_layer_combine(&mut self, index: u32, combine: Combine) {
        self.edit_layer_shape(index).combine = combine;
    }

    /// Sets the colour of `CONSTANT` in a layer's combine function. It starts transparent.
    #[doc(alias = "cogl_pipeline_set_layer_combine_constant")]
    pub fn set_layer_combine_constant(&mut self, index: u32, color: Color) {
        self.edit_layer(index).constant = color;
    }

    /// Sets whether a layer's texture is spread over each point, its top left at the point's.
    #[doc(alias = "cogl_pipeline_set_layer_point_sprite_coords_enabled")]
    pub fn set_layer_point_sprite(&mut self, index: u32, enabled: bool) {
        self.edit_layer(index).point_sprite = enabled;
        self.edit_layer_shape(index).point_sprite = enabled;
    }

    /// Adds a snippet on one of a layer's hooks.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`](crate::Error::Invalid) unless its hook
    /// [is per layer](crate::Hook::is_per_layer), or [`Error::TooLarge`](crate::Error::TooLarge).
    #[doc(alias = "cogl_pipeline_add_layer_snippet")]
    pub fn add_layer_snippet(&mut self, index: u32, snippet: &Snippet) -> Result<()> {
        snippet.check(true)?;
        self.edit_layer_shape(index).snippets.push(snippet.clone());
        Ok(())
    }

    /// Removes a layer, if it exists.
    #[doc(alias = "cogl_pipeline_remove_layer")]
    pub fn remove_layer(&mut self, index: u32) {
        if let Ok(position) = self.position(index) {
            self.edit().layers.remove(position);
            self.edit_shape().layers.remove(position);
        }
    }
}
