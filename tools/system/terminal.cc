// SPDX-License-Identifier: GPL-2.0-or-later

#include "system/terminal.h"

#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <cstdio>
#include <mutex>

namespace hpshift::tool {
namespace {

const std::string kClearLine = "\r\33[K";

std::atomic<bool> interrupted = false;
/// Keeps the lines of different threads apart, and guards `shows_progress`.
std::mutex screen_mutex;
bool shows_progress = false;

/// Replaces invalid UTF-8 and control characters, so that a file name or a tag cannot send escape
/// sequences to the terminal. Cuts the text off after `most_characters`.
std::string printable(const std::string& text, std::size_t most_characters = SIZE_MAX) {
  const std::string valid =
      take_string(g_utf8_make_valid(text.data(), static_cast<gssize>(text.size())));
  std::string result;
  for (const char* at = valid.c_str(); *at != 0 && most_characters-- > 0;) {
    const char* next = g_utf8_next_char(at);
    result += g_unichar_iscntrl(g_utf8_get_char(at)) ? "?" : std::string(at, next);
    at = next;
  }
  return result;
}

/// Writes text, after erasing the progress bar if one is shown.
void put(std::FILE* stream, const std::string& text) {
  const std::scoped_lock lock(screen_mutex);
  if (shows_progress) std::fputs(kClearLine.c_str(), stderr);
  shows_progress = false;
  std::fputs(text.c_str(), stream);
  std::fflush(stream);
}

}  // namespace

void catch_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    // A signal that the parent process has had ignored, as nohup does, stays ignored.
    if (sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_IGN) continue;
    // SA_RESTART is not set, so that a system call that is waiting for a pipe returns at once.
    action = {};
    action.sa_handler = [](int) { interrupted = true; };
    sigaction(signal, &action, nullptr);
  }
  // A closed pipe or a limit on file size then makes write() fail, instead of killing the program.
  for (const int signal : {SIGPIPE, SIGXFSZ}) std::signal(signal, SIG_IGN);
}

bool is_interrupted() {
  return interrupted;
}

void stop_if_interrupted() {
  if (interrupted) throw Failure("it was interrupted");
}

void print(const std::string& line) {
  put(stdout, printable(line) + "\n");
}

void complain(const std::string& line) {
  put(stderr, "hpshift: " + printable(line) + "\n");
}

void show_progress(double share, const std::string& label) {
  constexpr std::size_t kCells = 30;
  constexpr std::size_t kLabelCharacters = 36;
  if (isatty(STDERR_FILENO) == 0) return;
  share = std::clamp(share, 0.0, 1.0);
  std::string bar(static_cast<std::size_t>(share * kCells), '#');
  bar.resize(kCells, ' ');
  const std::scoped_lock lock(screen_mutex);
  std::fprintf(stderr, "%s[%s] %3.0f%% %s", kClearLine.c_str(), bar.c_str(), 100 * share,
               printable(label, kLabelCharacters).c_str());
  shows_progress = true;
}

void hide_progress() {
  put(stderr, "");
}

void show_status(const std::string& line, bool on_new_line) {
  constexpr std::size_t kStatusCharacters = 78;
  if (on_new_line || isatty(STDOUT_FILENO) == 0) return print(line);
  // The escape sequences save the cursor, move it up one line, and restore it afterwards.
  put(stdout, "\0337\33[A" + kClearLine + printable(line, kStatusCharacters) + "\0338");
}

}  // namespace hpshift::tool
