#pragma once

#include <string>

namespace ombros {

/// An exception as a value, so that it can cross threads and ranks.
struct Failure {
  /// Of several failures the later kind is reported.
  enum class Kind { none, stopped, input, system };
  Kind kind = Kind::none;
  std::string message;

  /// The exception that is being handled.
  [[nodiscard]] static Failure current();
  /// What `action` throws, if anything.
  [[nodiscard]] static Failure of(const auto& action) {
    try {
      action();
      return {};
    } catch (...) {
      return current();
    }
  }

  explicit operator bool() const { return kind != Kind::none; }
  void keep_worse(const Failure& other) {
    if (other.kind > kind) *this = other;
  }
  void throw_if_any() const;
  [[nodiscard]] int exit_code() const;

  void serialize(auto& archive) { archive(kind, message); }
};

}  // namespace ombros
