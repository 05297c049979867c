/* Seeded blend and combine strings, well formed or nearly so. */
#include "random.h"

static GString *text;

/* Now and then it doubles a name. */
static void say(const char *word) {
  g_string_append(text, word);
  if (g_ascii_isalpha(*word) && !strchr(word, '0') && roll(0, 30) == 0) g_string_append(text, word);
  g_string_append(text, PICK(const char *, "", "", "", "", "", "", " ", " ", "\n\t"));
}

static void say_source(gboolean is_blend, const char *name) {
  if (!name && is_blend) name = PICK(const char *, "SRC_COLOR", "DST_COLOR", "CONSTANT");
  if (!name) name = PICK(const char *, "TEXTURE", "TEXTURE_0", "CONSTANT", "PRIMARY", "PREVIOUS");
  say(name);
  if (roll(0, 3) == 0) say(PICK(const char *, "[A]", "[A]", "[RGB]", "[RGBA]"));
}

static void say_factor(gboolean may_be_zero) {
  gboolean has_brackets = roll(0, 5);
  say("*");
  if (has_brackets) say("(");
  if (roll(0, 7) == 0) {
    say(may_be_zero ? PICK(const char *, "0", "1") : "1");
  } else {
    if (roll(0, 1)) say("1"), say("-");
    say_source(TRUE, NULL);
  }
  if (has_brackets) say(")");
}

static const char *const names[] = {"ADD",        "REPLACE",  "MODULATE",
                                    "ADD_SIGNED", "SUBTRACT", "INTERPOLATE"};

static void say_statement(gboolean is_blend, const char *channels, int function,
                          gboolean is_second) {
  say(channels), say("="), say(names[function]), say("(");
  for (int i = 0; i < (function == 1 ? 1 : function == 5 ? 3 : 2); i++) {
    if (i) say(",");
    /* Cogl blends no colours if alpha is only replaced. */
    gboolean may_be_zero = !(is_second && i);
    if (is_blend && may_be_zero && roll(0, 3) == 0) {
      say("0");
    } else if (is_blend) {
      if (roll(0, 20) == 0) say("1"), say("-");
      say_source(TRUE, i ? "DST_COLOR" : "SRC_COLOR");
      if (roll(0, 2)) say_factor(may_be_zero);
    } else {
      if (roll(0, 4) == 0) say("1"), say("-");
      say_source(FALSE, NULL);
    }
  }
  say(")");
}

static void sequence(void) {
  gboolean is_blend = roll(0, 1);
  int statements = roll(1, 2);
  text = g_string_new(NULL);
  say("");
  /* Cogl confuses the arguments of two combine statements that have one function. */
  int first = is_blend ? 0 : roll(0, G_N_ELEMENTS(names) - 1);
  int second = is_blend ? 0 : (first + roll(1, G_N_ELEMENTS(names) - 1)) % G_N_ELEMENTS(names);
  /* Cogl takes a first statement of `A` for the colours. */
  say_statement(is_blend,
                statements == 1 ? "RGBA" : PICK(const char *, "RGB", "RGB", "RGB", "RGBA"), first,
                FALSE);
  if (statements > 1)
    say_statement(is_blend, PICK(const char *, "A", "A", "A", "RGB", "RGBA"), second, TRUE);
  char *escaped = g_strescape(text->str, NULL);
  tell("%s", escaped);
  g_free(escaped);

  CoglPipeline *pipeline = textured(noise_texture(1));
  CoglColor constant;
  CoglError *error = NULL;
  cogl_color_init_from_4ub(&constant, 200, 100, 50, 150);
  cogl_pipeline_set_color4ub(pipeline, 180, 60, 120, 200);
  cogl_pipeline_set_blend_constant(pipeline, &constant);
  cogl_pipeline_set_layer_combine_constant(pipeline, 0, &constant);
  gboolean is_accepted = is_blend ? cogl_pipeline_set_blend(pipeline, text->str, &error)
                                  : cogl_pipeline_set_layer_combine(pipeline, 0, text->str, &error);
  g_clear_error(&error);
  g_string_free(text, TRUE);
  if (!is_accepted) return observe_refusal("pixel");
  cogl_framebuffer_clear4f(fb, COGL_BUFFER_BIT_COLOR, 0.1, 0.3, 0.2, 0.4);
  cogl_framebuffer_draw_rectangle(fb, pipeline, 0, 0, 2, 2);
  uint32_t pixel = GUINT32_TO_BE(pixel_at(fb, 0, 0));
  observe_bytes("pixel", (uint8_t *)&pixel, 4, 3, 0);
}

AREA(random_strings) { for_each_seed(200, sequence); }
