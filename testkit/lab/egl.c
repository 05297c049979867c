/* A libEGL.so.1 in front of the real one, which imitates drivers that lack something.
 *
 * MULLION_LAB_LACKS names what is lacking:
 *   es3          ANGLE gives exactly the version that is asked for
 *   highp        fragment shaders have no high precision, as on Mali-400
 *   core-lookup  eglGetProcAddress knows only extensions, as EGL 1.4 allows
 *   robustness   a robust context is refused, although the extension is listed
 *   stamina      a line width of 666 resets the GPU
 *
 * Every other function is found in the real library, on which this one depends. */
#define _GNU_SOURCE
#include <ctype.h>
#include <dlfcn.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum {
    EGL_BAD_MATCH = 0x3009,
    EGL_NONE = 0x3038,
    EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT = 0x30bf,
    EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT = 0x3138,
    EGL_CONTEXT_OPENGL_ROBUST_ACCESS = 0x31b2,
    EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY = 0x31bd,
    EGL_CONTEXT_OPENGL_BACKWARDS_COMPATIBLE_ANGLE = 0x3483,
    GL_GUILTY_CONTEXT_RESET = 0x8253,
    GL_FRAGMENT_SHADER = 0x8b30,
    GL_SHADER_TYPE = 0x8b4f,
    GL_HIGH_FLOAT = 0x8df2,
    GL_HIGH_INT = 0x8df5,
};

void *eglGetProcAddress(const char *name);

#define REAL_EGL(name) ((__typeof__(name) *)dlsym(RTLD_NEXT, #name))
#define REAL_GL(name) ((__typeof__(name) *)REAL_EGL(eglGetProcAddress)(#name))

static bool lacks(const char *what)
{
    const char *list = getenv("MULLION_LAB_LACKS");
    return list && strstr(list, what);
}

static _Thread_local int own_error;

int eglGetError(void)
{
    int real = REAL_EGL(eglGetError)(), own = own_error;
    own_error = 0;
    return own ? own : real;
}

static bool is_about_robustness(int attribute)
{
    return attribute == EGL_CONTEXT_OPENGL_ROBUST_ACCESS_EXT
        || attribute == EGL_CONTEXT_OPENGL_ROBUST_ACCESS
        || attribute == EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY_EXT
        || attribute == EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY;
}

void *eglCreateContext(void *display, void *config, void *share, const int *attributes)
{
    int count = 0;
    for (; attributes && attributes[count] != EGL_NONE; count += 2) {
        if (lacks("robustness") && is_about_robustness(attributes[count])) {
            own_error = EGL_BAD_MATCH;
            return NULL;
        }
    }
    int list[count + 3];
    for (int i = 0; i < count; i++)
        list[i] = attributes[i];
    if (lacks("es3")) {
        list[count++] = EGL_CONTEXT_OPENGL_BACKWARDS_COMPATIBLE_ANGLE;
        list[count++] = false;
    }
    list[count] = EGL_NONE;
    return REAL_EGL(eglCreateContext)(display, config, share, list);
}

static bool is_in_name(char letter)
{
    return isalnum((unsigned char)letter) || letter == '_';
}

/* Changes the first letter wherever `name` stands whole, so that the compiler does not know it. */
static void misspell(char *text, const char *name)
{
    for (char *at = text; (at = strstr(at, name)); at++) {
        if ((at == text || !is_in_name(at[-1])) && !is_in_name(at[strlen(name)]))
            *at = 'X';
    }
}

void glGetShaderiv(unsigned shader, unsigned name, int *value);

static void glShaderSource(unsigned shader, int count, const char *const *parts, const int *lengths)
{
    int type = 0;
    char *copies[count > 0 ? count : 1];
    REAL_GL(glGetShaderiv)(shader, GL_SHADER_TYPE, &type);
    for (int i = 0; i < count; i++) {
        copies[i] = lengths && lengths[i] >= 0 ? strndup(parts[i], lengths[i]) : strdup(parts[i]);
        if (type == GL_FRAGMENT_SHADER) {
            misspell(copies[i], "GL_FRAGMENT_PRECISION_HIGH");
            misspell(copies[i], "highp");
        }
    }
    REAL_GL(glShaderSource)(shader, count, (const char *const *)copies, NULL);
    for (int i = 0; i < count; i++)
        free(copies[i]);
}

static void glGetShaderPrecisionFormat(unsigned stage, unsigned kind, int *range, int *precision)
{
    REAL_GL(glGetShaderPrecisionFormat)(stage, kind, range, precision);
    if (stage == GL_FRAGMENT_SHADER && (kind == GL_HIGH_FLOAT || kind == GL_HIGH_INT))
        range[0] = range[1] = *precision = 0;
}

static _Atomic bool is_reset;

static void glLineWidth(float width)
{
    is_reset = is_reset || width == 666;
    REAL_GL(glLineWidth)(width);
}

static unsigned reset_status(void)
{
    return is_reset ? GL_GUILTY_CONTEXT_RESET : 0;
}

/* The name of an extension's function ends in its vendor's capitals. */
static bool is_core_gl(const char *name)
{
    size_t length = strlen(name);
    return !strncmp(name, "gl", 2) && !(isupper(name[length - 1]) && isupper(name[length - 2]));
}

void *eglGetProcAddress(const char *name)
{
    if (lacks("core-lookup") && is_core_gl(name))
        return NULL;
    if (lacks("highp") && !strcmp(name, "glShaderSource"))
        return glShaderSource;
    if (lacks("highp") && !strcmp(name, "glGetShaderPrecisionFormat"))
        return glGetShaderPrecisionFormat;
    if (lacks("stamina") && !strcmp(name, "glLineWidth"))
        return glLineWidth;
    if (lacks("stamina") && strstr(name, "glGetGraphicsResetStatus") == name)
        return reset_status;
    return REAL_EGL(eglGetProcAddress)(name);
}
