// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <tuple>

namespace hpshift {

/// A constant T(arguments...), built once for as long as anybody in the process uses it.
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
