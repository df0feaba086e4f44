// SPDX-License-Identifier: GPL-2.0-or-later

#include "allocations.h"

#include <cerrno>

namespace {
thread_local std::size_t count = 0;
}

std::size_t hpshift::test::allocations() {
  return count;
}

#ifdef HPSHIFT_SANITIZED

// A sanitizer owns malloc, and reports each call here.
extern "C" void __sanitizer_malloc_hook(const volatile void* /*memory*/, std::size_t /*size*/) {
  ++count;
}

#else

extern "C" {
void* __libc_malloc(std::size_t size);
void* __libc_memalign(std::size_t alignment, std::size_t size);

void* malloc(std::size_t size) {
  ++count;
  return __libc_malloc(size);
}

void* memalign(std::size_t alignment, std::size_t size) {
  ++count;
  return __libc_memalign(alignment, size);
}

void* aligned_alloc(std::size_t alignment, std::size_t size) {
  return memalign(alignment, size);
}

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name)
int posix_memalign(void** memory, std::size_t alignment, std::size_t size) {
  *memory = memalign(alignment, size);
  return *memory != nullptr ? 0 : ENOMEM;
}
}

#endif
