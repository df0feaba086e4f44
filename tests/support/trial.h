// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "audio.h"

/// Random trials of the whole effect, which a unit test and a fuzzer both run.
namespace hpshift::test {

/// A few seconds each of what people play through the effect: singers with consonants and rests,
/// speech, chords and mixes. If HPSHIFT_RECORDINGS names a folder, its .flac files are added.
const std::vector<Audio>& repertoire();

/// The settings that a trial can start from. Together they reach every signal path of the effect.
std::span<const char* const> starting_points();

/// Plays from the repertoire for up to six seconds, while settings, MIDI notes and a backing
/// change. The bytes of `choices` stand in for random numbers, and the first chooses the starting
/// point. The output has to be finite, bounded and of the right length. If it is, the result is
/// empty. Otherwise it lists the settings that were made, and the fault.
std::string run_trial(std::span<const std::uint8_t> choices);

}  // namespace hpshift::test
