#include "listen.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>
#include <set>
#include <utility>

#include "source.h"
#include "terminal.h"

namespace hpshift::tool {
namespace {

constexpr GstClockTime kReportInterval = 250 * GST_MSECOND;

/// The notes shown are those of the voices, or else of partials this near to the strongest.
constexpr double kShownRangeDb = 15;
constexpr std::size_t kMostShown = 8;

/// As `root` and `scale` take them: "F# minor".
std::string key_in(const GstStructure* report) {
  const std::string root = gst_structure_get_string(report, "root");
  const std::string scale = gst_structure_get_string(report, "scale");
  if (scale == "midi") return "MIDI";
  if (scale == "notes") return "Chosen notes";
  return g_ascii_toupper(root[0]) + std::string(root.size() > 1 ? "# " : " ") + scale;
}

std::vector<double> numbers_in(const GstStructure* report, const std::string& field) {
  const GValue* array = gst_structure_get_value(report, field.c_str());
  std::vector<double> numbers(gst_value_array_get_size(array));
  for (guint i = 0; i < numbers.size(); ++i)
    numbers[i] = g_value_get_double(gst_value_array_get_value(array, i));
  return numbers;
}

std::string notes_in(const GstStructure* report, double tuning_hz) {
  constexpr std::array kNames{"C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"};
  const std::string prefix = numbers_in(report, "voice-level").empty() ? "" : "voice-";
  const std::vector<double> hz = numbers_in(report, prefix + "output-frequency");
  const std::vector<double> level_db = numbers_in(report, prefix + "level");
  std::set<long> notes;
  for (std::size_t i = 0; i < std::min(hz.size(), kMostShown); ++i) {
    if (hz[i] > 20 && level_db[i] > level_db[0] - kShownRangeDb)
      notes.insert(std::max(0L, std::lround(69 + 12 * std::log2(hz[i] / tuning_hz))));
  }
  std::string names;
  for (const long note : notes)
    names.append(" ")
        .append(kNames.at(static_cast<std::size_t>(note % 12)))
        .append(std::to_string(note / 12 - 1));
  return names;
}

/// The whole lines that have been typed since the last call. It never waits.
class Typing {
 public:
  std::vector<std::string> lines() {
    pollfd input{.fd = STDIN_FILENO, .events = POLLIN, .revents = 0};
    // A job in the background that reads from its terminal is stopped.
    const bool may_read = isatty(STDIN_FILENO) == 0 || tcgetpgrp(STDIN_FILENO) == getpgrp();
    if (!ended_ && may_read && poll(&input, 1, 0) > 0) {
      std::array<char, 4096> bytes{};
      const ssize_t count = read(STDIN_FILENO, bytes.data(), bytes.size());
      ended_ = count <= 0;
      begun_ += ended_ ? "\n" : std::string(bytes.data(), static_cast<std::size_t>(count));
    }
    std::vector<std::string> whole;
    for (std::size_t end = begun_.find('\n'); end != std::string::npos; end = begun_.find('\n')) {
      whole.emplace_back(g_strstrip(Owned<gchar>(g_strndup(begun_.data(), end)).get()));
      begun_.erase(0, end + 1);
    }
    return whole;
  }

 private:
  std::string begun_;
  bool ended_ = false;
};

/// Calls `meanwhile` as Pipeline::run() does. Throws with the name of the file.
void listen_to(const Path& path, const Effects& effects, const char* sink,
               const std::function<void(GstMessage*)>& meanwhile) {
  const InputFile input(path);
  try {
    Source::discover(input.path());
    Pipeline pipeline;
    GstElement* last =
        pipeline.add(pipeline.add_decoder(pipeline.add_file(input.path())), "audioresample");
    last = effects.add_to(pipeline,
                          pipeline.add_filter(last, "audio/x-raw,format=" GST_AUDIO_NE(F32)));
    pipeline.add(pipeline.add(pipeline.add(last, "audioconvert"), "audioresample"), sink);
    g_object_set(effects.shift(), "post-messages", TRUE, "interval", kReportInterval, nullptr);
    pipeline.run(meanwhile);
  } catch (const Failure& failure) {
    throw Failure(path.string() + " could not be processed: " + failure.what());
  }
}

}  // namespace

void play(const Path& path, const Recipe& recipe) {
  Effects effects(recipe, Effects::kCeilingDb, true);
  Typing typing;
  std::string shown;
  listen_to(path, effects, "autoaudiosink", [&](GstMessage* message) {
    if (message == nullptr) {
      for (const std::string& line : typing.lines()) {
        shown.clear();
        try {
          if (!line.empty()) effects.change(line);
        } catch (const Failure& failure) {
          complain(failure.what());
        }
      }
    } else if (GST_MESSAGE_TYPE(message) == GST_MESSAGE_WARNING) {
      const bool of_the_card =
          G_OBJECT_TYPE_NAME(message->src) == std::string("GstAutoAudioSink") ||
          GST_IS_AUDIO_BASE_SINK(message->src);
      complain((of_the_card ? "the sound card cannot be used: " : "") + text_of(message));
      shown.clear();
    } else if (gst_message_has_name(message, "hpshift")) {
      const GstStructure* report = gst_message_get_structure(message);
      double tuning_hz = 0;
      g_object_get(effects.shift(), "tuning", &tuning_hz, nullptr);
      const std::string status =
          (effects.snaps() ? key_in(report) : "Not snapped") + ":" + notes_in(report, tuning_hz);
      if (status != shown) show_status(status, shown.empty());
      shown = status;
    }
  });
}

void print_key(const Path& path, const Recipe& recipe) {
  Recipe listening{.words = {"auto-key=true", "strength=0", "limiter=false"}, .midi = {}};
  listening.words.insert(listening.words.end(), recipe.words.begin(), recipe.words.end());
  std::map<std::string, double> votes;
  double reports = 0;
  listen_to(path, Effects(listening), "fakesink", [&](GstMessage* message) {
    if (message == nullptr || !gst_message_has_name(message, "hpshift")) return;
    const GstStructure* report = gst_message_get_structure(message);
    const double confidence = g_value_get_double(gst_structure_get_value(report, "confidence"));
    if (confidence <= 0) return;
    votes[key_in(report)] += confidence;
    ++reports;
  });
  if (votes.empty()) return print(path.string() + ": no key");
  const auto& [key, weight] =
      *std::ranges::max_element(votes, {}, [](const auto& vote) { return vote.second; });
  print(path.string() + ": " + key + take(g_strdup_printf(" (confidence %.2f)", weight / reports)));
}

}  // namespace hpshift::tool
