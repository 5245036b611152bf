#pragma once

#include <functional>
#include <string>
#include <variant>
#include <vector>

#include "engine/world.hpp"
#include "methods/method.hpp"

namespace ombros {

/// A flag ("--output") or a positional argument ("FILE"). Values arrive as text, so that the
/// command can read them through a Setting and word its errors as the experiment file does.
struct Argument {
  std::string name;
  std::variant<bool*, std::string*, std::vector<std::string>*> target;
  std::string help;
  std::string value_name;  ///< "FILE", for a flag that takes a value
  bool required = false;   ///< positional arguments always are
};

/// The targets of the arguments live in the action's captures.
struct Command {
  std::string name;
  std::string help;
  std::vector<Argument> arguments;
  std::function<void()> action;
  bool runs_on_all_ranks = false;  ///< else on rank 0 alone
};

/// What every command is handed.
struct Program {
  const World& world;
  const std::vector<MethodEntry>& methods;
};

/// The value of a flag as a setting whose errors name the flag.
[[nodiscard]] inline Setting flag_value(std::string flag, std::string value) {
  return {.kind = Setting::Kind::scalar, .value = std::move(value), .path = std::move(flag)};
}

/// The value of --threads; none if it was not given.
[[nodiscard]] inline std::optional<int> thread_count(const std::string& value) {
  if (value.empty()) return std::nullopt;
  return static_cast<int>(flag_value("--threads", value).integer({1, 1024}));
}

/// An input named on the command line, with the keys that --set gives it.
[[nodiscard]] Setting input_setting(const std::string& file,
                                    const std::vector<std::string>& overrides);

[[nodiscard]] std::vector<Command> commands_of(const Program& program);

// One file each.
[[nodiscard]] Command init_command(const Program& program);
[[nodiscard]] Command check_command(const Program& program);
[[nodiscard]] Command run_command(const Program& program);
[[nodiscard]] Command info_command(const Program& program);
[[nodiscard]] Command convert_command(const Program& program);
[[nodiscard]] Command report_command(const Program& program);
[[nodiscard]] Command export_command(const Program& program);
[[nodiscard]] Command options_command(const Program& program);

}  // namespace ombros
