// SPDX-License-Identifier: GPL-2.0-or-later

#include "recipe/key.h"

#include "music/note_names.h"
#include "recipe/chain.h"
#include "system/terminal.h"

namespace hpshift::tool {
namespace {

/// Under this confidence the user is also told the second-best key, since on real records about
/// half of such guesses are wrong.
constexpr double kDoubtfulConfidence = 0.75;
/// A measured concert pitch this close to the expected one is within the error of the measurement,
/// and is ignored.
constexpr double kSameTuningSemitones = 0.04;

/// FFmpeg's names for the key tags of ID3, Vorbis comments, APE and MP4, in any case.
constexpr std::array kKeyTagNames{"TKEY", "initialkey", "key"};

/// All that one pass through a file reveals about its key.
struct KeyEvidence {
  /// The key that the tags name.
  std::optional<Key> tagged;
  /// The key that is detected in the file as a whole.
  std::optional<KeyFinder::Guess> guess;
  /// The pitches of the first voice, for finding changes of key.
  KeySectionFinder singer;
};

std::optional<Key> tagged_key(const Decoder& decoder) {
  for (const AVDictionary* tags : {decoder.audio().metadata, decoder.file().metadata}) {
    for (const char* name : kKeyTagNames) {
      const AVDictionaryEntry* tag = av_dict_get(tags, name, nullptr, 0);
      if (const auto key = tag != nullptr ? parse_key_tag(tag->value) : std::nullopt) return key;
    }
  }
  return std::nullopt;
}

/// Runs the whole file through the effect, only for the partials and the voices that it finds. The
/// output is thrown away.
KeyEvidence gather_evidence(const AudioFile& input, double tuning_hz) try {
  const Recipe listening({"harmonics=1", "scale=chromatic", "limiter=false"});
  AutoKey finder(KeyFinder::Scope::kPiece);
  Decoder decoder(input.path());
  KeyEvidence evidence{.tagged = tagged_key(decoder), .guess = {}, .singer = {}};
  const Layout layout = Layout::of(*decoder.frame()).workable();
  Chain chain(listening.stages_for_file(0), {}, layout, {[&](const Processor& processor) {
                const Findings found = processor.findings();
                const double seconds = static_cast<double>(processor.hop_frames()) / layout.rate;
                finder.listen(found, seconds, tuning_hz);
                const double next_seconds =
                    static_cast<double>(processor.control_frame()) / layout.rate;
                evidence.singer.listen(found, next_seconds - seconds, seconds, tuning_hz);
              }});
  Reader reader(decoder, layout);
  while (std::optional piece = reader.read(1 << 15)) chain.process(*piece, false);
  evidence.guess = finder.guess();
  return evidence;
} catch (const Failure& failure) {
  input.fail(failure);
}

std::string description_of(const KeyFinder::Guess& guess) {
  return name_of(guess.key) + take_string(g_strdup_printf(" (confidence %.2f)", guess.confidence));
}

/// The word with which the user would name this key, such as key=Am.
std::string word_of(Key key) {
  return "key=" + root_name(key.root) + (key.scale == kMinorScale ? "m" : "");
}

/// For example "C major (confidence 0.81), and from 2:10 in C# major (confidence 0.78)".
std::string description_of(const std::vector<KeySection>& sections) {
  std::string line;
  for (const KeySection& section : sections) {
    const long seconds = std::lround(section.start_seconds);
    if (!line.empty())
      line += take_string(g_strdup_printf(", and from %ld:%02ld in ", seconds / 60, seconds % 60));
    line += description_of(section.guess);
  }
  return line;
}

}  // namespace

FoundKey find_key(const AudioFile& input, double tuning_hz, bool follows_changes) {
  const auto [tagged, guess, singer] = gather_evidence(input, tuning_hz);
  FoundKey found;
  std::string line = input.name().string() + " is in ";
  if (tagged) {
    found.key = *tagged;
    line += name_of(*tagged) + ", by its tag";
  } else if (guess) {
    found.key = guess->key;
    if (follows_changes && guess->is_sung) found.sections = singer.sections();
    if (found.sections.size() < 2) found.sections = {{.start_seconds = 0, .guess = *guess}};
    line += description_of(found.sections);
  } else {
    throw Failure(input.name().string() + " has no key to be heard; name one, as in key=Am");
  }
  if (guess && guess->detuning && std::abs(*guess->detuning) > kSameTuningSemitones) {
    found.tuning_hz = std::round(10 * tuning_hz * ratio_of(*guess->detuning)) / 10;
    line += take_string(g_strdup_printf(", at A = %.1f Hz", *found.tuning_hz));
  }
  if (guess && found.sections.size() == 1 && guess->confidence < kDoubtfulConfidence)
    line += "; if it is in " + name_of(guess->runner_up) + ", write " + word_of(guess->runner_up);
  complain(line);
  return found;
}

void print_key(const Path& path, const Recipe& recipe) {
  const std::optional<KeyFinder::Guess> guess =
      gather_evidence(AudioFile(path), recipe.shift().settings().tuning_hz).guess;
  print(path.string() + ": " + (guess ? description_of(*guess) : "no key"));
  if (guess && guess->confidence < kDoubtfulConfidence)
    complain(path.string() + " may also be in " + name_of(guess->runner_up));
}

}  // namespace hpshift::tool
