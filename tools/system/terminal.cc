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
std::mutex screen;
bool shows_progress = false;

std::string printable(const std::string& text, std::size_t most_characters = SIZE_MAX) {
  const std::string valid = take(g_utf8_make_valid(text.data(), static_cast<gssize>(text.size())));
  std::string result;
  for (const char* at = valid.c_str(); *at != 0 && most_characters-- > 0;) {
    const char* next = g_utf8_next_char(at);
    result += g_unichar_iscntrl(g_utf8_get_char(at)) ? "?" : std::string(at, next);
    at = next;
  }
  return result;
}

void put(std::FILE* stream, const std::string& text) {
  const std::scoped_lock lock(screen);
  if (shows_progress) std::fputs(kClearLine.c_str(), stderr);
  shows_progress = false;
  std::fputs(text.c_str(), stream);
  std::fflush(stream);
}

}  // namespace

void catch_signals() {
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    // What nohup has had ignored stays so.
    if (sigaction(signal, nullptr, &action) == 0 && action.sa_handler == SIG_IGN) continue;
    // Without SA_RESTART, a call that waits for a pipe returns at once.
    action = {};
    action.sa_handler = [](int) { interrupted = true; };
    sigaction(signal, &action, nullptr);
  }
  // Writing then fails with an error instead.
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
  const std::scoped_lock lock(screen);
  std::fprintf(stderr, "%s[%s] %3.0f%% %s", kClearLine.c_str(), bar.c_str(), 100 * share,
               printable(label, kLabelCharacters).c_str());
  shows_progress = true;
}

void hide_progress() {
  put(stderr, "");
}

void show_status(const std::string& line, bool anew) {
  constexpr std::size_t kStatusCharacters = 78;
  if (anew || isatty(STDOUT_FILENO) == 0) return print(line);
  // Remembers the cursor, goes up, and comes back.
  put(stdout, "\0337\33[A" + kClearLine + printable(line, kStatusCharacters) + "\0338");
}

}  // namespace hpshift::tool
