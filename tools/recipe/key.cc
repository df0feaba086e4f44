#include "recipe/key.h"

#include "recipe/chain.h"
#include "system/terminal.h"

namespace hpshift::tool {
namespace {

/// Under this confidence, about every other key of a real record is wrong.
constexpr double kDoubtfulConfidence = 0.75;
/// A concert pitch within this of 440 Hz cannot be told from it.
constexpr double kSameTuningSemitones = 0.04;

std::optional<KeyFinder::Guess> guess_key(const AudioFile& input, double tuning_hz) try {
  const Recipe listening({"harmonics=1", "scale=chromatic", "limiter=false"});
  AutoKey finder(KeyFinder::Scope::kPiece);
  Decoder decoder(input.path());
  const Layout layout = Layout::of(*decoder.frame()).workable();
  Chain chain(listening.stages_for_file(0), {}, layout, {[&](const Processor& processor) {
                finder.listen(processor.findings(),
                              static_cast<double>(processor.hop_frames()) / layout.rate, tuning_hz);
              }});
  Reader reader(decoder, layout);
  while (std::optional piece = reader.read(1 << 15)) chain.process(*piece, false);
  return finder.guess();
} catch (const Failure& failure) {
  input.fail(failure);
}

std::string described(const KeyFinder::Guess& guess) {
  return name_of(guess.key) + take(g_strdup_printf(" (confidence %.2f)", guess.confidence));
}

std::string word_of(Key key) {
  return "key=" + root_name(key.root) + (key.scale == kMinorScale ? "m" : "");
}

}  // namespace

FoundKey find_key(const AudioFile& input, double tuning_hz) {
  const std::optional<KeyFinder::Guess> guess = guess_key(input, tuning_hz);
  if (!guess)
    throw Failure(input.name().string() + " has no key to be heard; name one, as in key=Am");
  FoundKey found{.key = guess->key, .tuning_hz = {}};
  std::string line = input.name().string() + " is in " + described(*guess);
  if (guess->detuning && std::abs(*guess->detuning) > kSameTuningSemitones) {
    found.tuning_hz = std::round(10 * tuning_hz * ratio_of(*guess->detuning)) / 10;
    line += take(g_strdup_printf(", at A = %.1f Hz", *found.tuning_hz));
  }
  if (guess->confidence < kDoubtfulConfidence)
    line += "; if it is in " + name_of(guess->runner_up) + ", write " + word_of(guess->runner_up);
  complain(line);
  return found;
}

void print_key(const Path& path, const Recipe& recipe) {
  const std::optional<KeyFinder::Guess> guess =
      guess_key(AudioFile(path), recipe.shift().settings().tuning_hz);
  print(path.string() + ": " + (guess ? described(*guess) : "no key"));
  if (guess && guess->confidence < kDoubtfulConfidence)
    complain(path.string() + " may also be in " + name_of(guess->runner_up));
}

}  // namespace hpshift::tool
