#pragma once

#include <span>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace ombros {

/// The user's input is wrong (exit code 2). The message names the file, the line or key, the
/// cause and what to do. Any other exception is a failure of the program or the system.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A stop was asked for and the work in hand is abandoned (exit code 3).
class Stopped : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What the user should know but need not stop for, in order, each text once. Not thread-safe.
class Warnings {
 public:
  /// False if the text was there already.
  bool add(std::string text);
  [[nodiscard]] const std::vector<std::string>& texts() const { return texts_; }

 private:
  std::vector<std::string> texts_;
};

/// "did you mean 'x'?" if one of `known` is close to `word`, else "choose from: a, b, c".
[[nodiscard]] std::string suggestion(std::string_view word, std::span<const std::string> known);

}  // namespace ombros
