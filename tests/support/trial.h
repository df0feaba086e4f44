// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "audio.h"

/// What the random test and the fuzzer both do to the whole effect.
namespace hpshift::test {

/// A few seconds each of what people play through the effect: singers with consonants and rests,
/// speech, chords and mixes. So are the .flac files of the folder HPSHIFT_RECORDINGS, if it is set.
const std::vector<Audio>& repertoire();

/// Settings that lead into each way through the effect.
std::span<const char* const> starting_points();

/// Plays from the repertoire for up to six seconds, while settings, MIDI notes and a backing
/// change. The first byte chooses the starting point, and the others all the rest. Returns what was
/// done and what was wrong with the output, or nothing if all was well.
std::string run_trial(std::span<const std::uint8_t> choices);

}  // namespace hpshift::test
