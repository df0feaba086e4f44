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

/* A call that returns an int gives one of these. If it fails, nothing has changed. */
enum { HPSHIFT_OK, HPSHIFT_INVALID, HPSHIFT_NO_MEMORY, HPSHIFT_FAILED };
/* The kinds of effect, and the types of setting. */
enum { HPSHIFT_SHIFT, HPSHIFT_STRETCH };
enum { HPSHIFT_NUMBER, HPSHIFT_INTEGER, HPSHIFT_SWITCH, HPSHIFT_CHOICE, HPSHIFT_TEXT };

typedef struct hpshift_effect hpshift_effect;

typedef struct hpshift_choice {
  int value;
  const char* nick; /* for set() */
  const char* name; /* for people */
} hpshift_choice;

typedef struct hpshift_setting {
  const char *name, *title, *description;
  const char* unit; /* "Hz", "ms", "dB" or "" */
  int type;
  double minimum, maximum, initial;
  const hpshift_choice* choices;
  size_t choice_count;
} hpshift_setting;

typedef struct hpshift_findings {
  /* The key in use, as values of `root` and `scale`. With `auto-key` it is the one that is heard,
   * and the confidence is from 0 (none yet) to 1. */
  int root, scale;
  double confidence;
  /* The strongest voice before and after, or 0 if there is none. It needs `harmonics`. */
  double input_hz, output_hz;
} hpshift_findings;

typedef struct hpshift_progress {
  size_t consumed, produced; /* frames */
  int damaged;
} hpshift_progress;

/* The cause of the last failure on this thread. */
HPSHIFT_API const char* hpshift_error(void);

/* These count from 0, and give NULL after the last. */
HPSHIFT_API const hpshift_setting* hpshift_setting_at(int kind, size_t index);
HPSHIFT_API const hpshift_choice* hpshift_preset_at(size_t index);

HPSHIFT_API int hpshift_new(int kind, int rate, int channels, hpshift_effect** effect);
HPSHIFT_API void hpshift_free(hpshift_effect* effect);
HPSHIFT_API int hpshift_prepare(hpshift_effect* effect);
HPSHIFT_API int hpshift_reset(hpshift_effect* effect);

HPSHIFT_API int hpshift_set(hpshift_effect* effect, const char* name, double value);
HPSHIFT_API int hpshift_set_text(hpshift_effect* effect, const char* name, const char* text);
HPSHIFT_API int hpshift_get(hpshift_effect* effect, const char* name, double* value);
/* The text lasts until the next such call for this effect. */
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
