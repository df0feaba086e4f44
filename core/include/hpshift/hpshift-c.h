/* SPDX-License-Identifier: GPL-2.0-or-later */

/* hpshift::Effect for C99, and for any language that can call C. hpshift.h says what each call
 * does and may allocate. Text is UTF-8, and nothing that is returned has to be freed. */
#ifndef HPSHIFT_C_H
#define HPSHIFT_C_H

#include <stddef.h>

#if defined(__GNUC__) && !defined(_WIN32)
#define HPSHIFT_API __attribute__((visibility("default")))
#else
#define HPSHIFT_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* The result of every function that returns an int. After a failure nothing has changed, and
 * hpshift_error() gives the cause. HPSHIFT_INVALID means that an argument cannot be used. */
enum { HPSHIFT_OK, HPSHIFT_INVALID, HPSHIFT_NO_MEMORY, HPSHIFT_FAILED };
/* The kinds of effect: that of the element hpshift, and that of hpstretch. */
enum { HPSHIFT_SHIFT, HPSHIFT_STRETCH };
/* The types of setting. A switch is 0 or 1, and a choice is one of a list of named values. */
enum { HPSHIFT_NUMBER, HPSHIFT_INTEGER, HPSHIFT_SWITCH, HPSHIFT_CHOICE, HPSHIFT_TEXT };

typedef struct hpshift_effect hpshift_effect;

/* One of the values of a choice, or a preset. */
typedef struct hpshift_choice {
  int value;
  const char* nick; /* what hpshift_set_text() takes */
  const char* name; /* what to show to the user */
} hpshift_choice;

/* The description of one setting, from which a control can be built. */
typedef struct hpshift_setting {
  const char *name, *title, *description;
  const char* unit; /* "Hz", "ms", "dB" or "" */
  int type;         /* HPSHIFT_NUMBER, HPSHIFT_INTEGER and so on */
  double minimum, maximum, initial;
  const hpshift_choice* choices;
  size_t choice_count;
} hpshift_setting;

/* What the effect has found in the latest input. */
typedef struct hpshift_findings {
  /* The key in use, as values of `root` and `scale`. With `auto-key` it is the key that is
   * heard in the input, and while a backing gives the notes it is the backing's. */
  int root, scale;
  /* How sure a key that is heard is, from 0 (none yet) to 1. For a key that is set, it is 1. */
  double confidence;
  /* The fundamental of the strongest voice before and after the effect, or 0 if there is no
   * voice. Voices are looked for only if `harmonics` is above 0. */
  double input_hz, output_hz;
} hpshift_findings;

/* What one call of hpshift_process() has done. */
typedef struct hpshift_progress {
  size_t consumed, produced; /* frames of input and of output */
  int damaged; /* 1 if samples that were NaN, infinite or absurdly large became silence */
} hpshift_progress;

/* The cause of the last failure on this thread. */
HPSHIFT_API const char* hpshift_error(void);

/* These list the settings and the presets. The index counts from 0, and past the end the result
 * is NULL. */
HPSHIFT_API const hpshift_setting* hpshift_setting_at(int kind, size_t index);
HPSHIFT_API const hpshift_choice* hpshift_preset_at(size_t index);

HPSHIFT_API int hpshift_new(int kind, int rate, int channels, hpshift_effect** effect);
HPSHIFT_API void hpshift_free(hpshift_effect* effect);
HPSHIFT_API int hpshift_prepare(hpshift_effect* effect);
HPSHIFT_API int hpshift_reset(hpshift_effect* effect);

HPSHIFT_API int hpshift_set(hpshift_effect* effect, const char* name, double value);
HPSHIFT_API int hpshift_set_text(hpshift_effect* effect, const char* name, const char* text);
HPSHIFT_API int hpshift_get(hpshift_effect* effect, const char* name, double* value);
/* The text is valid until the next call of this function for the same effect. */
HPSHIFT_API int hpshift_get_text(hpshift_effect* effect, const char* name, const char** text);
HPSHIFT_API int hpshift_get_findings(hpshift_effect* effect, hpshift_findings* findings);
HPSHIFT_API int hpshift_get_latency(hpshift_effect* effect, size_t* frames);

HPSHIFT_API int hpshift_midi(hpshift_effect* effect, const unsigned char* message, size_t bytes);
HPSHIFT_API int hpshift_open_backing(hpshift_effect* effect, int rate, int channels);
HPSHIFT_API int hpshift_close_backing(hpshift_effect* effect);
/* Fails unless a backing is open. */
HPSHIFT_API int hpshift_backing(hpshift_effect* effect, const float* samples, size_t frames,
                                size_t* taken);
/* The input and the output must not overlap. */
HPSHIFT_API int hpshift_process(hpshift_effect* effect, const float* input, size_t input_frames,
                                float* output, size_t output_frames, hpshift_progress* progress);
HPSHIFT_API int hpshift_finish(hpshift_effect* effect, float* output, size_t output_frames,
                               size_t* produced);
HPSHIFT_API int hpshift_run(hpshift_effect* effect, const float* const* inputs,
                            float* const* outputs, size_t frames);

#ifdef __cplusplus
}
#endif
#endif
