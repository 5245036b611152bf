#pragma once

#include <cstdint>
#include <functional>
#include <string>

namespace ombros {

/// What a work item may ask of whoever runs it. All of it is thread-safe.
class Context {
 public:
  virtual ~Context() = default;

  /// Runs body(0) to body(count - 1) in any order, on the threads that this item may use, and
  /// waits. Cut work into pieces by the problem, never by `threads()`, and combine them in index
  /// order: then values do not depend on the thread count. An exception in a body is passed on.
  virtual void parallel_for(int64_t count, const std::function<void(int64_t)>& body) = 0;

  /// How many threads parallel_for has. It may choose between ways to the same result.
  [[nodiscard]] virtual int threads() const = 0;

  /// Throws Stopped after a stop request. Cheap; call it several times a second.
  virtual void poll() = 0;

  /// Tells the user and the store. Equal texts are reported once.
  virtual void warn(std::string text) = 0;
};

}  // namespace ombros
