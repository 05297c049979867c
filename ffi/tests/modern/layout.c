/* Every struct and enum of Debian's headers. It is built against each set of headers in turn. */
#include "test.h"

#include <cogl-path/cogl-path.h>
#include <cogl/cogl-egl.h>
#include <cogl/cogl-gles2.h>
#include <cogl/cogl-texture-pixmap-x11.h>
#include <cogl/cogl-wayland-client.h>
#include <cogl/cogl-wayland-server.h>
#include <cogl/cogl-xlib.h>

BARE_AREA(layout) {
#include "layout.inc"
}
