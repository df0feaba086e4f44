// SPDX-License-Identifier: GPL-2.0-or-later

#pragma once

#include <memory>

namespace hpshift {

/// A unique_ptr that can be copy-constructed. The copy gets its own object from T::clone(), so a
/// class with a polymorphic member can keep its default copy constructor.
template <class T>
class Cloned : public std::unique_ptr<T> {
 public:
  Cloned() = default;
  Cloned(std::unique_ptr<T> owned) : std::unique_ptr<T>(std::move(owned)) {}
  Cloned(const Cloned& other) : std::unique_ptr<T>(other ? other->clone() : nullptr) {}
  Cloned(Cloned&&) noexcept = default;
  Cloned& operator=(const Cloned&) = delete;
  Cloned& operator=(Cloned&&) noexcept = default;
  ~Cloned() = default;
};

}  // namespace hpshift
