/* SPDX-License-Identifier: GPL-2.0-or-later */

/* Usage: host library|ladspa|lv2
 * Tunes in.raw, which is mono float at 16 kHz, into out.raw. A plugin is taken from the file
 * `plugin`, and the library also reads a tuning whose name is in no one code page. */
#include <hpshift/hpshift-c.h>
#include <ladspa.h>
#include <lv2/core/lv2.h>
#include <stdio.h>
#include <string.h>

#ifdef _WIN32
#include <windows.h>
#define OPEN_PLUGIN() LoadLibraryA(".\\plugin.")
#define FIND(plugin, name) (void (*)(void)) GetProcAddress(plugin, name)
#else
#include <dlfcn.h>
#define OPEN_PLUGIN() dlopen("./plugin", RTLD_NOW)
#define FIND(plugin, name) dlsym(plugin, name)
#endif

enum { kRate = 16000, kMostFrames = 20 * kRate, kTuner = 2 };

static float samples[kMostFrames];

static int through_library(size_t frames) {
  hpshift_effect* effect = NULL;
  float* row = samples;
  if (hpshift_new(HPSHIFT_SHIFT, kRate, 1, &effect) || hpshift_set_text(effect, "preset", "tune") ||
      hpshift_set_text(effect, "scala-file", "Žluť 音.scl") ||
      hpshift_set_text(effect, "glide", "12.5") ||
      hpshift_set(effect, "strength", 2) != HPSHIFT_INVALID ||
      hpshift_run(effect, (const float**)&row, &row, frames)) {
    fprintf(stderr, "%s\n", hpshift_error());
    return 0;
  }
  hpshift_free(effect);
  return 1;
}

/* Controls that are not connected have their defaults. */
static int through_ladspa(void* plugin, size_t frames) {
  const LADSPA_Descriptor* tuner =
      ((LADSPA_Descriptor_Function)FIND(plugin, "ladspa_descriptor"))(kTuner);
  LADSPA_Handle handle = tuner->instantiate(tuner, kRate);
  tuner->connect_port(handle, 0, samples);
  tuner->connect_port(handle, 1, samples);
  tuner->activate(handle);
  tuner->run(handle, frames);
  tuner->cleanup(handle);
  return 1;
}

static int through_lv2(void* plugin, size_t frames) {
  const LV2_Feature* const features[] = {NULL};
  const LV2_Descriptor* tuner = ((LV2_Descriptor_Function)FIND(plugin, "lv2_descriptor"))(kTuner);
  LV2_Handle handle = tuner->instantiate(tuner, kRate, "", features);
  tuner->connect_port(handle, 1, samples);
  tuner->connect_port(handle, 2, samples);
  tuner->activate(handle);
  tuner->run(handle, (uint32_t)frames);
  tuner->cleanup(handle);
  return 1;
}

static int through(const char* way, size_t frames) {
  if (strcmp(way, "library") == 0) return through_library(frames);
  void* plugin = OPEN_PLUGIN();
  if (plugin == NULL) return 0;
  return strcmp(way, "lv2") == 0 ? through_lv2(plugin, frames) : through_ladspa(plugin, frames);
}

int main(int count, char** arguments) {
  FILE* file = fopen("in.raw", "rb");
  if (count != 2 || file == NULL) return 2;
  const size_t frames = fread(samples, sizeof(float), kMostFrames, file);
  fclose(file);
  if (!through(arguments[1], frames) || (file = fopen("out.raw", "wb")) == NULL) return 1;
  fwrite(samples, sizeof(float), frames, file);
  return fclose(file) != 0;
}
