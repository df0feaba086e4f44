// SPDX-License-Identifier: GPL-2.0-or-later

#include <unistd.h>

#include <algorithm>
#include <array>
#include <clocale>
#include <span>
#include <sstream>

#include "actions/convert.h"
#include "actions/play.h"
#include "media/encoding.h"
#include "recipe/backing.h"
#include "recipe/help.h"
#include "recipe/key.h"
#include "recipe/midi.h"
#include "system/terminal.h"

namespace hpshift::tool {
namespace {

constexpr const char* kSummary =
    R"(Shifts the frequencies of a file, snaps them to a scale, or changes its speed.
  hpshift voice.wav tuned.wav preset=tune key=auto
  hpshift song.flac sad.flac to=Am
  hpshift song.mp3 slow.mp3 tempo=0.8 semitones=-2
The ending of OUTPUT chooses its format. A - is the standard input or output.)";

/// The command line, parsed.
struct Options {
  std::optional<Path> into;
  std::optional<Path> picture;
  std::optional<Path> backing;
  std::optional<Path> midi;
  /// The file of --write-midi.
  std::optional<Path> notes;
  std::optional<std::string> track;
  /// The value of --format, with a dot in front.
  std::string ending;
  /// The value of --bitrate in kbit/s, or 0 if it is not given.
  double kbits = 0;
  gboolean skips_existing = FALSE;
  gboolean help = FALSE;
  gboolean play = FALSE;
  gboolean key = FALSE;
  gboolean list = FALSE;
  gboolean version = FALSE;
  std::vector<Path> files;
  /// The arguments of the form property=value.
  std::vector<std::string> words;
};

/// The end of the message for an unknown option. If a property was written as an option, such as
/// "--root E", it shows the right form.
std::string advice_on_options(char** arguments) {
  for (; *arguments != nullptr; ++arguments) {
    const std::string given = *arguments;
    const std::string word = given.substr(std::min(given.find_first_not_of('-'), given.size()));
    const std::string name = name_in(word);
    if (word == given || std::ranges::count(all_word_names(), name) == 0) continue;
    const char* value = arguments[1] != nullptr ? arguments[1] : "VALUE";
    return "; write " + (word != name ? word : name + "=" + value) + ", with no dashes";
  }
  return " (see hpshift --help)";
}

void print_lines(const std::string& text) {
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) print(line);
}

/// Reads a bit rate such as "64k", "64" or "64000", and returns it in kbit/s.
double kbits_in(const std::string& text) {
  const double number = g_ascii_strtod(text.c_str(), nullptr);
  if (!matches(text, R"(^\d{1,8}(\.\d+)?k?$)") || number == 0)
    throw Failure("--bitrate " + text + " cannot be used: it must be a rate such as 64k");
  return number >= 1000 && g_ascii_isdigit(text.back()) ? number / 1000 : number;
}

Options parse(char** arguments) {
  Options options;
  g_autofree gchar* into = nullptr;
  g_autofree gchar* format = nullptr;
  g_autofree gchar* picture = nullptr;
  g_autofree gchar* backing = nullptr;
  g_autofree gchar* midi = nullptr;
  g_autofree gchar* notes = nullptr;
  g_autofree gchar* track = nullptr;
  g_autofree gchar* bitrate = nullptr;
  g_auto(GStrv) rest = nullptr;
  const std::array<GOptionEntry, 17> entries{{
      {"into", 0, 0, G_OPTION_ARG_FILENAME, &into, "Process every INPUT into a folder", "FOLDER"},
      {"format", 0, 0, G_OPTION_ARG_FILENAME, &format, "With --into or -: the kind of file",
       "ENDING"},
      {"skip-existing", 0, 0, G_OPTION_ARG_NONE, &options.skips_existing,
       "With --into: skip what is done", nullptr},
      {"bitrate", 0, 0, G_OPTION_ARG_STRING, &bitrate, "For a lossy OUTPUT, such as 64k", "RATE"},
      {"picture", 0, 0, G_OPTION_ARG_FILENAME, &picture, "Draw spectrograms before and after",
       "FILE.png"},
      {"backing", 0, 0, G_OPTION_ARG_FILENAME, &backing, "Follow the notes and chords of a band",
       "FILE"},
      {"midi", 0, 0, G_OPTION_ARG_FILENAME, &midi, "Snap to the notes of a MIDI file", "FILE"},
      {"track", 0, 0, G_OPTION_ARG_FILENAME, &track, "With --midi: a number or a name", "TRACK"},
      {"write-midi", 0, 0, G_OPTION_ARG_FILENAME, &notes, "Write the notes of a tuned voice",
       "FILE.mid"},
      {"play", 0, 0, G_OPTION_ARG_NONE, &options.play, "Play, and take property=value lines",
       nullptr},
      {"key", 0, 0, G_OPTION_ARG_NONE, &options.key, "Print the key of every INPUT", nullptr},
      {"list", 0, 0, G_OPTION_ARG_NONE, &options.list, "Show words, a preset or MIDI tracks",
       nullptr},
      {"version", 0, 0, G_OPTION_ARG_NONE, &options.version, "Show the version", nullptr},
      // GLib's own help options would add three lines, and the help would no longer fit a screen.
      {"help", 'h', G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_NONE, &options.help, nullptr, nullptr},
      {"help-all", '?', G_OPTION_FLAG_HIDDEN, G_OPTION_ARG_NONE, &options.help, nullptr, nullptr},
      {G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &rest, nullptr,
       "INPUT OUTPUT [property=value ...]"},
      {},
  }};
  g_autoptr(GOptionContext) context = g_option_context_new(nullptr);
  g_option_context_set_summary(context, kSummary);
  g_option_context_set_help_enabled(context, FALSE);
  g_option_context_add_main_entries(context, entries.data(), nullptr);
  g_auto(GStrv) copy = g_strdupv(arguments);
  g_autoptr(GError) error = nullptr;
  if (!g_option_context_parse_strv(context, &copy, &error))
    throw Failure(error->message + advice_on_options(arguments));

  for (char** each = arguments; *each != nullptr && g_strcmp0(*each, "--") != 0; ++each) {
    if (g_str_has_prefix(*each, "--key="))
      throw Failure("--key only prints the key of a file" + advice_on_options(each));
  }

  if (options.help) print_lines(take_string(g_option_context_get_help(context, TRUE, nullptr)));
  if (bitrate != nullptr) options.kbits = kbits_in(bitrate);
  if (into != nullptr) options.into = into;
  if (format != nullptr) options.ending = (format[0] == '.' ? "" : ".") + std::string(format);
  if (picture != nullptr) options.picture = picture;
  if (backing != nullptr) options.backing = backing;
  if (midi != nullptr) options.midi = midi;
  if (notes != nullptr) options.notes = notes;
  if (track != nullptr) options.track = track;
  const bool has_output = !options.into && !options.play && !options.key && !options.list;
  for (const char* argument : std::span(rest, rest != nullptr ? g_strv_length(rest) : 0)) {
    // A name such as a=b.wav looks like a word. It counts as a file if it exists, or if it stands
    // where OUTPUT belongs and has the ending of a known format.
    const bool is_output =
        has_output && options.files.size() == 1 && Container::find(argument) != nullptr;
    const bool has_room = !has_output || options.files.size() < 2;
    if (has_room &&
        (!is_word(argument) || is_output || g_file_test(argument, G_FILE_TEST_EXISTS))) {
      options.files.emplace_back(argument);
    } else {
      options.words.emplace_back(argument);
    }
  }
  return options;
}

/// Throws if the options do not go together, or if a file is missing from the command line.
void check_usage(const Options& options) {
  const int modes = (options.into ? 1 : 0) + options.play + options.key;
  if (modes > 1) throw Failure("--into, --play and --key do not go together");
  if (modes > 0 && options.picture) throw Failure("--picture needs one INPUT and one OUTPUT");
  if (modes > 0 && options.notes) throw Failure("--write-midi needs one INPUT and one OUTPUT");
  if (options.notes && options.midi && is_same_file(*options.notes, *options.midi))
    throw Failure(options.notes->string() + " is the file of --midi itself; choose another name");
  const bool to_stream =
      modes == 0 && options.files.size() == 2 && options.files[1] == kStandardStream;
  if (!options.into && !to_stream && !options.ending.empty())
    throw Failure("--format needs --into, or - as the OUTPUT");
  if (to_stream && options.ending.empty())
    throw Failure("- as the OUTPUT needs --format, such as --format wav");
  if (to_stream && isatty(STDOUT_FILENO) != 0)
    throw Failure("- as the OUTPUT would write audio to the terminal");
  if (options.skips_existing && !options.into) throw Failure("--skip-existing needs --into");
  if (options.track && !options.midi) throw Failure("--track needs --midi");
  if (options.key && options.midi) throw Failure("--key and --midi do not go together");
  if (options.key && options.backing) throw Failure("--key and --backing do not go together");
  const auto readers_of_stdin =
      std::count(options.files.begin(), options.files.end() - (to_stream ? 1 : 0),
                 Path(kStandardStream)) +
      (options.midi == kStandardStream ? 1 : 0) + (options.backing == kStandardStream ? 1 : 0);
  if (readers_of_stdin > 1) throw Failure("only one of the files can be -, the standard input");
  if (options.files.empty()) throw Failure("an INPUT is needed (see hpshift --help)");
  if (modes == 0 && options.files.size() == 1)
    throw Failure("an OUTPUT has to follow " + options.files[0].string());
}

/// The files that are read, and so must not be written over: the input, and those that options and
/// words name. With --into, convert_all() adds the inputs itself.
Originals originals_of(const Options& options) {
  Originals originals;
  if (!options.into) originals.add(options.files[0], "the input");
  if (options.backing) originals.add(*options.backing, "the file of --backing");
  if (options.midi) originals.add(*options.midi, "the file of --midi");
  for (const std::string& word : options.words) {
    if (matches(name_in(word), "^(key|scala.file)$"))
      originals.add(value_in(word), "the file of " + name_in(word) + "=");
  }
  return originals;
}

/// Calls `action` for each file, and carries on after one that fails. Returns true if all
/// succeeded.
bool for_each_file(const Options& options, const Recipe& recipe,
                   void (*action)(const Path&, const Recipe&)) {
  bool all_well = true;
  for (const Path& path : options.files) {
    try {
      action(path, recipe);
    } catch (const Failure& failure) {
      complain(failure.what());
      all_well = false;
    }
    if (is_interrupted()) return false;
  }
  return all_well;
}

/// Carries out --list for one argument, which is a MIDI file, or else the name of a preset.
void list(const Path& name) {
  const bool is_file = name.has_extension() || name.has_parent_path() || name == kStandardStream ||
                       g_file_test(name.c_str(), G_FILE_TEST_EXISTS);
  is_file ? list_tracks(name) : list_preset(name);
}

/// Does what the command line asks for. Returns false if some of several files failed, and throws
/// for any other failure.
bool run(Options options) {
  if (options.help) return true;
  if (options.version) print("hpshift " HPSHIFT_VERSION);
  if (options.list && options.midi) options.files.push_back(*options.midi);
  if (options.list && options.files.empty()) list_words();
  if (options.list) std::ranges::for_each(options.files, list);
  if (options.version || options.list) return true;
  if (options.files.empty() && options.words.empty()) print_lines(kSummary);
  check_usage(options);
  // This checks the words before any file is touched.
  Recipe recipe(options.words);
  if (options.notes) recipe.use_midi(std::nullopt);
  if (options.notes && !recipe.tunes_a_voice())
    throw Failure("--write-midi needs a voice that is tuned, as with preset=tune");
  if (options.midi)
    recipe.use_midi(
        load_song(*options.midi, options.track, recipe.shift().settings().midi_channel));
  if (options.key) return for_each_file(options, recipe, print_key);
  const Originals originals = originals_of(options);
  if (!options.into && !options.play) {
    for (const auto& output : {std::optional(options.files[1]), options.picture, options.notes})
      originals.protect_from(output.value_or(""));
  }
  if (options.backing) recipe.use_backing(load_backing(*options.backing));
  // Advice is left out if there are no words and no terminal, since that is most likely a script.
  if (const std::string advice = advice_on(recipe);
      !advice.empty() && !options.midi && (!options.words.empty() || isatty(STDERR_FILENO) != 0))
    complain(advice);
  recipe.hear_key_file();
  if (options.into)
    return convert_all({.inputs = options.files,
                        .folder = *options.into,
                        .ending = options.ending,
                        .kbits = options.kbits,
                        .skips_existing = options.skips_existing != 0},
                       recipe, originals);
  if (options.play) return for_each_file(options, recipe, play);
  convert({.input = options.files[0],
           .output = options.files[1],
           .ending = options.ending,
           .picture = options.picture,
           .notes = options.notes,
           .kbits = options.kbits},
          recipe, [&](double share) { show_progress(share, options.files[0].filename()); });
  hide_progress();
  return true;
}

}  // namespace
}  // namespace hpshift::tool

int main(int /*count*/, char** arguments) {
  using namespace hpshift::tool;
  std::setlocale(LC_CTYPE, "");  // NOLINT(concurrency-mt-unsafe): there is no other thread yet
  g_set_prgname("hpshift");
  catch_signals();
  try {
    const Options options = parse(arguments);
    gst_init(nullptr, nullptr);
    take_over_av_log();
    return run(options) ? 0 : 1;
  } catch (const std::exception& failure) {
    complain(failure.what());
    return 1;
  }
}
