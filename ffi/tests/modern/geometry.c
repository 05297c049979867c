/* Rectangles, primitives and paths. */
#include "test.h"

#include <cogl-path/cogl-path.h>

#define TRIANGLES COGL_VERTICES_MODE_TRIANGLES

AREA(rectangles) {
  CoglPipeline *p = textured(noise_texture(4));
  cogl_framebuffer_draw_textured_rectangle(fb, p, 0, 0, 16, 8, 0, 0, 2, 1);
  cogl_framebuffer_draw_rectangles(fb, colored(0x40800080), (float[]){4, 4, 20, 12, 18, 10, 30, 14},
                                   2);
  cogl_framebuffer_draw_textured_rectangles(
      fb, p, (float[]){0, 16, 8, 24, 1, 1, 0, 0, 8, 16, 16, 24, 0, 0, 0.5, 0.5}, 2);
  cogl_pipeline_set_layer_texture(p, 1, noise_texture(8));
  cogl_framebuffer_draw_multitextured_rectangle(fb, p, 16, 16, 32, 32,
                                                (float[]){0, 0, 1, 0.5, 0.5, 0, 1, 1}, 8);
  cogl_framebuffer_draw_multitextured_rectangle(fb, p, 0, 24, 8, 32, NULL, 0);
  see_picture("rectangles");
}

#define SEE_STOCK(function, type, pipeline, ...)                                                \
  (cogl_primitive_draw(keep(function(ctx, TRIANGLES, 3, (type[]){__VA_ARGS__})), fb, pipeline), \
   see_picture(#function))

AREA(stock_vertices) {
  CoglPipeline *flat = colored(0xff8000ff), *image = textured(noise_texture(4));
#define RED 255, 0, 0, 255
#define TEAL 0, 99, 99, 128
  SEE_STOCK(cogl_primitive_new_p2, CoglVertexP2, flat, {1, 1}, {30, 4}, {8, 29});
  SEE_STOCK(cogl_primitive_new_p3, CoglVertexP3, flat, {1, 1, 2}, {30, 4, 1}, {8, 29, 0});
  SEE_STOCK(cogl_primitive_new_p2c4, CoglVertexP2C4, flat, {1, 1, RED}, {30, 4, TEAL},
            {8, 29, TEAL});
  SEE_STOCK(cogl_primitive_new_p3c4, CoglVertexP3C4, flat, {1, 1, 0, RED}, {30, 4, 1, TEAL},
            {8, 29, 2, RED});
  SEE_STOCK(cogl_primitive_new_p2t2, CoglVertexP2T2, image, {1, 1, 0, 0}, {30, 4, 1, 0},
            {8, 29, 0, 1});
  SEE_STOCK(cogl_primitive_new_p3t2, CoglVertexP3T2, image, {1, 1, 1, 0, 0}, {30, 4, 1, 1, 0},
            {8, 29, 1, 0, 1});
  SEE_STOCK(cogl_primitive_new_p2t2c4, CoglVertexP2T2C4, image, {1, 1, 0, 0, RED},
            {30, 4, 1, 0, TEAL}, {8, 29, 0, 1, RED});
  SEE_STOCK(cogl_primitive_new_p3t2c4, CoglVertexP3T2C4, image, {1, 1, 0, 0, 0, RED},
            {30, 4, 0, 1, 0, TEAL}, {8, 29, 0, 0, 1, RED});
}

static CoglBool see_attribute(CoglPrimitive *primitive, CoglAttribute *attribute, void *first) {
  SEE(attribute == first);
  SEE(cogl_attribute_get_normalized(attribute));
  return TRUE;
}

AREA(primitives) {
  short corners[] = {2, 2, 2, 20, 20, 20, 20, 2, 10, 10, 10, 30, 30, 30, 30, 10};
  CoglAttributeBuffer *buffer = keep(cogl_attribute_buffer_new(ctx, sizeof corners, corners));
  CoglAttribute *position =
      keep(cogl_attribute_new(buffer, "cogl_position_in", 4, 0, 2, COGL_ATTRIBUTE_TYPE_SHORT));
  CoglAttribute *color =
      keep(cogl_attribute_new(keep(cogl_attribute_buffer_new(ctx, 32, noise())), "cogl_color_in", 4,
                              0, 4, COGL_ATTRIBUTE_TYPE_UNSIGNED_BYTE));
  CoglPrimitive *primitive =
      keep(cogl_primitive_new(COGL_VERTICES_MODE_TRIANGLE_FAN, 4, position, color, NULL));
  CoglPipeline *p = colored(0x00ff00ff);
#define SEE_DRAWN(call) ((call), cogl_primitive_draw(primitive, fb, p), see_picture(#call))
  SEE(cogl_attribute_get_buffer(position) == buffer);
  cogl_primitive_foreach_attribute(primitive, see_attribute, position);
  CoglPrimitive *copy = keep(cogl_primitive_copy(primitive));
  SEE_DRAWN(cogl_primitive_set_first_vertex(primitive, 4));
  SEE_DRAWN(cogl_primitive_set_mode(primitive, TRIANGLES));
  SEE(cogl_primitive_get_first_vertex(primitive) * 100 + cogl_primitive_get_first_vertex(copy));
  SEE(cogl_primitive_get_mode(primitive) * 100 + cogl_primitive_get_mode(copy));

  /* Indices and attributes stay shared with the primitives that hold them. */
  CoglIndices *indices = keep(
      cogl_indices_new(ctx, COGL_INDICES_TYPE_UNSIGNED_SHORT, (uint16_t[]){0, 1, 2, 5, 6, 7}, 6));
  cogl_primitive_set_first_vertex(primitive, 0);
  SEE_DRAWN(cogl_primitive_set_indices(primitive, indices, 3));
  SEE_DRAWN(cogl_indices_set_offset(indices, 6));
  SEE_DRAWN(
      cogl_attribute_set_buffer(color, keep(cogl_attribute_buffer_new(ctx, 32, noise() + 50))));
  SEE_DRAWN(cogl_attribute_set_normalized(color, FALSE));
  SEE_DRAWN(cogl_buffer_set_data(buffer, 20, (short[]){0, 15}, 4));
  SEE_DRAWN(cogl_primitive_set_attributes(primitive, &position, 1));
  SEE(cogl_primitive_get_indices(primitive) == indices);
  SEE(cogl_primitive_get_n_vertices(primitive));
  SEE(cogl_indices_get_offset(indices));
  SEE(cogl_indices_get_type(indices));
  SEE_DRAWN(cogl_primitive_set_indices(
      primitive,
      keep(cogl_indices_new_for_buffer(COGL_INDICES_TYPE_UNSIGNED_SHORT,
                                       cogl_indices_get_buffer(indices), 2)),
      3));
  SEE_DRAWN(cogl_primitive_set_indices(primitive, cogl_get_rectangle_indices(ctx, 2), 12));
  SEE(cogl_indices_get_type(cogl_get_rectangle_indices(ctx, 64)));
  SEE(cogl_indices_get_type(cogl_get_rectangle_indices(ctx, 65)));

  cogl_framebuffer_vdraw_attributes(fb, p, TRIANGLES, 1, 3, position, NULL);
  cogl_framebuffer_vdraw_indexed_attributes(fb, colored(0x80000080), TRIANGLES, 0, 3, indices,
                                            position, NULL);
  cogl_framebuffer_draw_attributes(fb, colored(0x00008080), TRIANGLES, 4, 3, &position, 1);
  see_picture("attributes with no primitive");

  cogl_pipeline_add_snippet(
      p, keep(cogl_snippet_new(COGL_SNIPPET_HOOK_VERTEX, "attribute float f; attribute vec3 v;",
                               "cogl_color_out = vec4(v * f, 1.0);")));
  CoglAttribute *constants[] = {
      position, keep(cogl_attribute_new_const_1f(ctx, "f", 0.5)),
      keep(cogl_attribute_new_const_3fv(ctx, "v", (float[]){1, 0.5, 0.25}))};
  SEE_DRAWN(cogl_primitive_set_attributes(primitive, constants, 3));
}

/* Two tessellators may put a pixel whose centre is on an edge on either side. */
#define SEE_FILLED(...)                                                                \
  (path = keep(cogl_path_new()), __VA_ARGS__, cogl_framebuffer_fill_path(fb, p, path), \
   see_framebuffer(#__VA_ARGS__, fb, 3))

AREA(paths) {
  CoglPipeline *p = colored(0xffff00ff);
  CoglPath *path;
  float star[] = {16, 1, 25, 30, 1, 11.2, 31, 11.2, 7, 30};
  SEE_FILLED(cogl_path_polygon(path, star, 5));
  SEE(cogl_path_get_fill_rule(path));
  SEE_FILLED(cogl_path_polyline(path, star, 5),
             cogl_path_set_fill_rule(path, COGL_PATH_FILL_RULE_NON_ZERO));
  SEE_FILLED(cogl_path_rectangle(path, 2, 2, 30, 30), cogl_path_ellipse(path, 16, 16, 12, 7));
  SEE_FILLED(cogl_path_round_rectangle(path, 1, 2, 31, 30, 12, 40));
  SEE_FILLED(cogl_path_move_to(path, 16, 16), cogl_path_arc(path, 16, 16, 15, 12, 200, -35),
             cogl_path_close(path));
  SEE_FILLED(cogl_path_line(path, 1, 1, 9, 2), cogl_path_rel_line_to(path, 2, 20),
             cogl_path_rel_curve_to(path, 20, 9, 30, -30, 9, -21));
  /* The corners of curves show when they are enlarged. */
  cogl_framebuffer_push_matrix(fb);
  cogl_framebuffer_scale(fb, 8, 8, 1);
  SEE_FILLED(cogl_path_rel_move_to(path, 0, 0.1), cogl_path_curve_to(path, 0, 4, 4, 5, 3.9, 0));
  SEE_FILLED(cogl_path_ellipse(path, 2, 50, 40, 49));
  cogl_framebuffer_pop_matrix(fb);

  CoglPath *frame = keep(cogl_path_new());
  cogl_path_rectangle(frame, 4.4, 4.4, 20.4, 24.4);
  path = keep(cogl_path_copy(frame));
  cogl_path_ellipse(path, 18, 18, 12, 9);
  cogl_framebuffer_stroke_path(fb, p, frame);
  see_framebuffer("stroked", fb, 12);
  cogl_framebuffer_draw_rectangle(fb, p, 2.5, 2.5, 27.5, 5.5);
  see_framebuffer("edges through the centres of pixels", fb, 0);
  cogl_framebuffer_fill_path(fb, textured(noise_texture(4)), keep(cogl_path_copy(path)));
  see_framebuffer("textured", fb, 3);
  cogl_framebuffer_push_path_clip(fb, path);
  cogl_framebuffer_draw_rectangle(fb, p, 0, 0, SIDE, 20);
  cogl_framebuffer_pop_clip(fb);
  see_framebuffer("as a clip", fb, 3);
}

/* The 2.0 API declares none of these. */
void clip_to(CoglPath *path) __asm__("cogl2_clip_push_from_path");
void pop_clip(void) __asm__("cogl_clip_pop");
void use_source(void *pipeline) __asm__("cogl_set_source");

AREA(paths_on_the_current_framebuffer) {
  CoglPath *path = keep(cogl_path_new()), *line = keep(cogl_path_new());
  cogl_path_move_to(path, 2, 2);
  for (int i = 0; i < 5; i++)
    cogl_path_line_to(path, (int[]){20, 20, 9, 9, 2}[i], (int[]){2, 9, 9, 20, 20}[i]);
  cogl_path_line(line, -4, 12.5, SIDE + 4, 12.5);
  cogl_push_framebuffer(fb);
  use_source(colored(0xff0000ff));
  cogl_path_fill(path);
  clip_to(path);
  use_source(colored(0x00ff00ff));
  cogl_path_stroke(line);
  pop_clip();
  cogl_pop_framebuffer();
  see_picture("a line that is clipped to a filled path");
}
