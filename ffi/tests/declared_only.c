/* What Cogl's headers declare and its library lacks, so that this links only with ours. */
#define COGL_ENABLE_EXPERIMENTAL_2_0_API
#include <cogl/cogl.h>

int main(void) {
  g_assert_cmpstr(g_quark_to_string(_cogl_buffer_error_domain()), ==, "cogl-buffer-error-quark");
  g_assert_cmpstr(g_quark_to_string(_cogl_system_error_quark()), ==, "cogl-system-error-quark");
  g_assert_cmpstr(g_quark_to_string(_cogl_gles2_context_error_quark()), ==,
                  "cogl-gles2-context-error-quark");

  CoglEuler angles;
  CoglQuaternion turn;
  cogl_euler_init(&angles, 30, 20, 10);
  cogl_quaternion_init_from_euler(&turn, &angles);
  cogl_euler_init(&angles, 0, 0, 0);
  cogl_euler_init_from_quaternion(&angles, &turn);
  g_assert_cmpfloat_with_epsilon(angles.heading, 30, 0.01);
  g_assert_cmpfloat_with_epsilon(angles.pitch, 20, 0.01);
  g_assert_cmpfloat_with_epsilon(angles.roll, 10, 0.01);
  return 0;
}
