/* Odd buffers, attributes, primitives and paths. */
#include "odd.h"

#include <cogl-path/cogl-path.h>

static const float SQUARE[] = {0, 0, 16, 0, 0, 16, 16, 16};

static CoglAttribute *attribute(const char *name, int components, CoglAttributeType type,
                                size_t offset, size_t stride, const void *values, size_t size) {
  uint8_t *bytes = g_malloc0(offset + 4 * MAX(stride, size));
  for (int i = 0; i < 4; i++)
    memcpy(bytes + offset + i * (stride ? stride : size), (char *)values + i * size, size);
  CoglAttributeBuffer *buffer =
      keep(cogl_attribute_buffer_new(ctx, offset + 3 * (stride ? stride : size) + size, bytes));
  g_free(bytes);
  return keep(cogl_attribute_new(buffer, name, stride, offset, components, type));
}

static CoglAttribute *corners(size_t offset, size_t stride) {
  return attribute("cogl_position_in", 2, COGL_ATTRIBUTE_TYPE_FLOAT, offset, stride, SQUARE, 8);
}

static CoglPrimitive *strip(CoglAttribute *first, CoglAttribute *second) {
  CoglAttribute *both[] = {first, second};
  return keep(cogl_primitive_new_with_attributes(COGL_VERTICES_MODE_TRIANGLE_STRIP, 4, both,
                                                 !!first + !!second));
}

static void draw(CoglPrimitive *primitive) {
  cogl_primitive_draw(primitive, fb, cogl_get_source());
}

ODD(empty_buffers) {
  CoglBuffer *buffer = keep(cogl_attribute_buffer_new(ctx, 0, NULL));
  SEE(cogl_buffer_set_data(buffer, 0, NULL, 0));
  SEE(cogl_buffer_get_size(keep(cogl_index_buffer_new(ctx, 0))));
  cogl_buffer_unmap(buffer);
}

ODD(unknown_hint) {
  CoglBuffer *buffer = keep(cogl_index_buffer_new(ctx, 4));
  cogl_buffer_set_update_hint(buffer, 9);
  SEE(cogl_buffer_get_update_hint(buffer));
}

ODD(no_vertices) {
  draw(keep(cogl_primitive_new_p2(ctx, COGL_VERTICES_MODE_TRIANGLES, 0, NULL)));
  cogl_polygon(NULL, 0, FALSE);
  cogl_polygon((CoglTextureVertex[]){{0, 0}, {9, 9}}, 2, FALSE);
}

ODD(vertices_to_come) {
  CoglPrimitive *primitive =
      keep(cogl_primitive_new_p2(ctx, COGL_VERTICES_MODE_TRIANGLES, 3, NULL));
  SEE(cogl_primitive_get_n_vertices(primitive));
}

ODD(no_attributes) { draw(strip(NULL, NULL)); }

ODD(no_positions) {
  draw(strip(keep(cogl_attribute_new_const_4f(ctx, "cogl_color_in", 1, 0, 0, 1)), NULL));
}

ODD(positions_twice) { draw(strip(corners(0, 8), corners(0, 16))); }

ODD(attribute_at_an_odd_offset) { draw(strip(corners(1, 8), NULL)); }

ODD(attribute_with_an_odd_stride) { draw(strip(corners(0, 9), NULL)); }

ODD(attribute_with_no_stride) { draw(strip(corners(0, 0), NULL)); }

ODD(attribute_with_a_long_stride) { draw(strip(corners(0, 1024), NULL)); }

ODD(coordinates_for_no_layer) {
  draw(strip(corners(0, 8),
             attribute("cogl_tex_coord9_in", 2, COGL_ATTRIBUTE_TYPE_FLOAT, 0, 8, SQUARE, 8)));
}

ODD(layer_without_coordinates) {
  cogl_set_source(blocky(noise_texture(1)));
  draw(strip(corners(0, 8), NULL));
}

ODD(colors_of_three_bytes) {
  draw(strip(corners(0, 8),
             attribute("cogl_color_in", 3, COGL_ATTRIBUTE_TYPE_UNSIGNED_BYTE, 0, 3, noise(), 3)));
}

ODD(vertex_that_is_nan) {
  CoglVertexP2 vertices[] = {{0, 0}, {NAN, 0}, {0, 16}};
  draw(keep(cogl_primitive_new_p2(ctx, COGL_VERTICES_MODE_TRIANGLES, 3, vertices)));
}

ODD(nothing_from_beyond_the_buffer) {
  CoglPrimitive *primitive = strip(corners(0, 8), NULL);
  cogl_primitive_set_first_vertex(primitive, 100);
  cogl_primitive_set_n_vertices(primitive, 0);
  draw(primitive);
}

ODD(negative_count_until_it_is_known) {
  CoglAttribute *position = corners(0, 8);
  CoglPrimitive *primitive =
      keep(cogl_primitive_new_with_attributes(COGL_VERTICES_MODE_TRIANGLE_STRIP, -1, &position, 1));
  cogl_primitive_set_n_vertices(primitive, 4);
  draw(primitive);
}

ODD(no_indices) {
  CoglPrimitive *primitive = strip(corners(0, 8), NULL);
  cogl_primitive_set_indices(
      primitive, keep(cogl_indices_new(ctx, COGL_INDICES_TYPE_UNSIGNED_BYTE, "", 0)), 0);
  draw(primitive);
}

ODD(rectangle_indices) {
  SEE(cogl_indices_get_type(cogl_get_rectangle_indices(ctx, 0)));
  SEE(cogl_indices_get_type(cogl_get_rectangle_indices(ctx, 16384)));
  SEE(cogl_vertex_buffer_indices_get_type(cogl_vertex_buffer_indices_get_for_quads(0)));
}

ODD(empty_vertex_buffer) {
  CoglHandle buffer = keep(cogl_vertex_buffer_new(4));
  cogl_vertex_buffer_submit(buffer);
  cogl_vertex_buffer_draw(buffer, COGL_VERTICES_MODE_TRIANGLE_STRIP, 0, 0);
  cogl_vertex_buffer_draw(buffer, COGL_VERTICES_MODE_TRIANGLE_STRIP, 0, 4);
}

ODD(vertex_buffer_that_is_none) {
  cogl_vertex_buffer_submit(NULL);
  cogl_vertex_buffer_draw(NULL, COGL_VERTICES_MODE_TRIANGLE_STRIP, 0, 4);
  SEE(cogl_vertex_buffer_get_n_vertices(NULL));
}

ODD(vertex_buffer_with_an_odd_stride) {
  uint8_t bytes[4 * 11];
  for (int i = 0; i < 4; i++) {
    memcpy(bytes + 11 * i, (uint8_t[]){255, 0, 255}, 3);
    memcpy(bytes + 11 * i + 3, SQUARE + 2 * i, 8);
  }
  CoglHandle buffer = keep(cogl_vertex_buffer_new(4));
  cogl_vertex_buffer_add(buffer, "gl_Color", 3, COGL_ATTRIBUTE_TYPE_UNSIGNED_BYTE, TRUE, 11, bytes);
  cogl_vertex_buffer_add(buffer, "gl_Vertex", 2, COGL_ATTRIBUTE_TYPE_FLOAT, FALSE, 11, bytes + 3);
  cogl_vertex_buffer_draw(buffer, COGL_VERTICES_MODE_TRIANGLE_STRIP, 0, 4);
}

static void use_path(void) {
  cogl_path_fill_preserve();
  cogl_clip_push_from_path();
  cogl_framebuffer_draw_rectangle(fb, colored(0x00400040), 0, 0, SIDE, 4);
  cogl_clip_pop();
}

ODD(empty_path) {
  cogl_path_stroke();
  cogl_path_fill();
}

ODD(empty_path_clips) { use_path(); }

ODD(path_of_one_point) {
  cogl_path_move_to(4, 4);
  cogl_path_close();
  cogl_path_stroke_preserve();
  use_path();
}

ODD(path_closed_first) {
  cogl_path_close();
  cogl_path_line_to(16, 0);
  cogl_path_line_to(16, 16);
  cogl_path_line_to(0, 16);
  use_path();
}

ODD(path_without_a_move) {
  cogl_path_rel_line_to(16, 0);
  cogl_path_rel_line_to(0, 16);
  cogl_path_rel_line_to(-8, 0);
  cogl_path_rel_line_to(0, -16);
  use_path();
}

ODD(path_that_is_nan) {
  cogl_path_rectangle(0, 0, NAN, NAN);
  use_path();
}

ODD(path_that_is_nan_stroked) {
  cogl_path_line(0, 0, NAN, NAN);
  cogl_path_stroke();
}

ODD(path_that_is_huge) {
  cogl_path_polygon((float[]){-1e10, -1e10, 1e10, -1e10, 1e10, 1e10, -1e10, 1e10}, 4);
  cogl_path_fill();
}

ODD(path_with_a_slope_that_goes_far) {
  cogl_path_polygon((float[]){0, 0, 4e9, 1e9, 0, 1e9}, 3);
  cogl_path_fill();
}

ODD(path_that_is_infinite) {
  cogl_path_rectangle(0, 0, INFINITY, 16);
  cogl_path_fill();
}

ODD(round_rectangle_that_is_huge) {
  cogl_path_round_rectangle(0, 0, 1e10, 1e10, 1, 10);
  cogl_path_fill();
}

ODD(first_vertex_that_is_negative) {
  CoglPrimitive *primitive =
      keep(cogl_primitive_new_p2(ctx, COGL_VERTICES_MODE_POINTS, 1, &(CoglVertexP2){0, 0}));
  cogl_primitive_set_first_vertex(primitive, -1);
  SEE(cogl_primitive_get_first_vertex(primitive));
}

ODD(path_with_no_area_and_a_texture) {
  cogl_set_source(blocky(noise_texture(4)));
  cogl_path_line(0, 4, 20, 4);
  use_path();
}

ODD(round_rectangle_with_no_step) {
  cogl_path_round_rectangle(0, 0, 16, 16, 0, 0);
  use_path();
}

ODD(round_rectangle_with_a_radius_and_no_step) {
  cogl_path_round_rectangle(0, 0, 24, 24, 8, 0);
  use_path();
}

ODD(round_rectangle_with_a_negative_step) {
  cogl_path_round_rectangle(0, 0, 16, 16, 0, -10);
  use_path();
}

ODD(arcs_of_nothing) {
  cogl_path_ellipse(8, 8, 0, 0);
  cogl_path_arc(8, 8, 4, 4, 30, 30);
  use_path();
}

ODD(polyline_of_no_points) {
  cogl_path_polyline(SQUARE, 0);
  cogl_path_polygon(SQUARE, -1);
  use_path();
}
