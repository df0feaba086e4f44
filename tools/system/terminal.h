// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include "system/common.h"

namespace hpshift::tool {

/// From here on, Ctrl-C and its like only set a flag, so that files can be cleared away.
void catch_signals();
bool is_interrupted();
void stop_if_interrupted();

/// A line on the standard output, or on the standard error after the program's name. Nothing in it
/// can steer a terminal or start another line. For any thread.
void print(const std::string& line);
void complain(const std::string& line);

/// A bar for a share from 0 to 1, if the standard error is a terminal. Any line takes its place.
void show_progress(double share, const std::string& label);
void hide_progress();

/// The line above the one that is being typed, if the standard output is a terminal. Otherwise a
/// line of its own.
void show_status(const std::string& line, bool anew);

}  // namespace hpshift::tool
