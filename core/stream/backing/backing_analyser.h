// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <span>

#include "dsp/downmix.h"
#include "music/backing.h"
#include "music/key_finder.h"
#include "settings/settings.h"
#include "transform/stft.h"

namespace hpshift {

/// Finds the chord, the key and the concert pitch of a backing track. Audio goes in, and about
/// every 23 ms a new Backing comes out, which depends only on the audio up to then.
///
/// The method is a chromagram (Fujishima, 1999): the spectral peaks of the bass and the middle
/// range are summed by pitch class. A short average of that stands for the chord, and a long one
/// shows which notes belong to the piece. No chord is given a name. The same peaks go to a
/// KeyFinder, for the key and the concert pitch. It allocates only when it is constructed.
class BackingAnalyser {
 public:
  /// Any rate and any number of channels from 1 on will do.
  explicit BackingAnalyser(Format format);

  void reset() noexcept;
  /// Another piece begins, whose key is to be found afresh. Until it sounds, the last notes stay.
  void start_track() noexcept;
  /// Takes over what another analyser has heard, when the format changes within a track.
  void continue_from(const BackingAnalyser& earlier) noexcept;
  Format format() const { return format_; }

  /// Takes interleaved samples up to the end of a hop, and removes them from the front of
  /// `samples`. Returns true if that has completed the hop, so that backing() is a new state.
  bool hear(std::span<const float>& samples) noexcept;

  /// How many frames it has taken since the last reset.
  Frame frames_heard() const { return input_.end(); }
  const Backing& backing() const { return backing_; }

 private:
  void measure_spectrum();
  float sum_peaks(Chroma& chroma);
  void follow_key();
  void follow_notes(const Chroma& chroma, float share);

  Format format_;
  Stft stft_;
  double hop_seconds_;
  /// The samples of the hop that is being filled.
  SampleQueue input_;
  Downmix downmix_;
  /// The latest window of the downmix.
  SampleQueue mono_;
  Spectra spectrum_;
  /// The amplitudes of the bins, as far up as notes are looked for.
  Floats amplitudes_;

  /// A peak follower on the summed amplitude of a hop's peaks, against which rests are recognised.
  float loud_total_ = 0;
  /// The short average of the chromagram.
  Chroma chord_;
  /// The long average.
  Chroma recent_;
  KeyFinder key_finder_{KeyFinder::Scope::kStream};
  /// How much audio the key finder has been given since it last updated its estimate.
  double key_step_seconds_ = 0;
  Backing backing_;
};

}  // namespace hpshift
