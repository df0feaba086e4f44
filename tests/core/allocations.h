// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <cstddef>

namespace hpshift::test {

/// How often this thread has called malloc or its like, FFTW's calls included.
std::size_t allocations();

}  // namespace hpshift::test
