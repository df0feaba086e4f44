// SPDX-License-Identifier: GPL-2.0-or-later

// What the sanitizers have to be told about GLib, which is not built with them.
#include <dlfcn.h>
#include <glib.h>

extern "C" {

#ifdef HPSHIFT_ASAN

void __lsan_disable();
void __lsan_enable();

// GLib leaks the table of quarks that it makes as it loads, so what libraries allocate before the
// program's own code runs is not looked for.
[[gnu::used,
  gnu::section(".preinit_array")]] static void (*const before_libraries)() = __lsan_disable;

[[gnu::constructor]] static void after_libraries() {
  __lsan_enable();
}

#endif

const char* __tsan_default_options() {
  return "ignore_noninstrumented_modules=1:halt_on_error=1";
}

#ifdef HPSHIFT_TSAN

void __tsan_acquire(void* address);
void __tsan_release(void* address);

// A GMutex is a bare futex, which ThreadSanitizer would not know for a lock.
void g_mutex_lock(GMutex* mutex) {
  static const auto lock = reinterpret_cast<void (*)(GMutex*)>(dlsym(RTLD_NEXT, "g_mutex_lock"));
  lock(mutex);
  __tsan_acquire(mutex);
}

void g_mutex_unlock(GMutex* mutex) {
  static const auto unlock =
      reinterpret_cast<void (*)(GMutex*)>(dlsym(RTLD_NEXT, "g_mutex_unlock"));
  __tsan_release(mutex);
  unlock(mutex);
}

#endif
}
