// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "system/common.h"

namespace hpshift::tool {

/// Makes SIGINT (Ctrl-C), SIGTERM and SIGHUP set a flag instead of killing the program, so that it
/// can remove its temporary files. Every long loop has to check that flag.
void catch_signals();
/// Whether one of those signals has arrived.
bool is_interrupted();
/// Throws a Failure if one of those signals has arrived.
void stop_if_interrupted();

/// Prints one line on the standard output. Control characters in it are replaced, so it can neither
/// steer the terminal nor begin another line. Any thread may call it.
void print(const std::string& line);
/// Like print(), but on the standard error and after "hpshift: ". For errors and for notices.
void complain(const std::string& line);

/// Draws a progress bar for a `share` from 0 to 1, if the standard error is a terminal. The next
/// line that is printed erases it.
void show_progress(double share, const std::string& label);
void hide_progress();

/// Shows the status line of --play. On a terminal it overwrites the line above the cursor, so as
/// not to disturb what the user is typing. With `on_new_line`, or without a terminal, it is printed
/// as an ordinary line.
void show_status(const std::string& line, bool on_new_line);

}  // namespace hpshift::tool
