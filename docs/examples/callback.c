/* SPDX-License-Identifier: GPL-2.0-or-later */

/* Tunes a voice block by block, as an audio callback would. A buzz at 226 Hz stands in for the
 * singer, and is pulled to the A at 220 Hz.
 *
 *   cc callback.c $(pkg-config --cflags --libs hpshift-core) -o callback
 */
#include <hpshift/hpshift-c.h>
#include <stdio.h>

enum { kRate = 48000, kFrames = 128 };

int main(void) {
  hpshift_effect* effect = NULL;
  if (hpshift_new(HPSHIFT_SHIFT, kRate, 1, &effect) ||
      hpshift_set_text(effect, "preset", "stage-tune") || hpshift_set_text(effect, "key", "Am")) {
    fprintf(stderr, "%s\n", hpshift_error());
    hpshift_free(effect);
    return 1;
  }

  float input[kFrames];
  float output[kFrames];
  const float* inputs[] = {input};
  float* outputs[] = {output};
  for (int first = 0; first < kRate; first += kFrames) {
    for (int n = 0; n < kFrames; ++n) {
      const float ramp = (float)((first + n) * 226 % kRate) / kRate - 0.5F;
      input[n] = ramp * ramp - 1.0F / 12;
    }
    hpshift_run(effect, inputs, outputs, kFrames);
  }

  hpshift_findings heard;
  size_t latency = 0;
  hpshift_get_findings(effect, &heard);
  hpshift_get_latency(effect, &latency);
  printf("%.0f Hz became %.0f Hz, %zu frames late\n", heard.input_hz, heard.output_hz, latency);
  hpshift_free(effect);
  return 0;
}
