// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <tuple>

namespace hpshift {

/// Returns a constant T(arguments...) that is shared by all callers with the same arguments, such
/// as a table or an FFT plan. It is built for the first, and freed with the last. It locks and may
/// allocate, so it belongs in constructors.
template <class T, class... Arguments>
std::shared_ptr<const T> shared_instance(Arguments... arguments) {
  static std::mutex mutex;
  static std::map<std::tuple<Arguments...>, std::weak_ptr<const T>> instances;

  const std::scoped_lock lock(mutex);
  auto& slot = instances[{arguments...}];
  auto instance = slot.lock();
  if (!instance) slot = instance = std::make_shared<const T>(arguments...);
  return instance;
}

}  // namespace hpshift
