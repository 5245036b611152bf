#pragma once

#include <string>
#include <vector>

#include "methods/method.hpp"

namespace ombros {

/// A top-level key of the experiment file.
struct TopKey {
  std::string key;
  std::string example;
  std::string help;
  bool for_all_methods = false;
  bool example_is_default = false;
};

/// All but `method`, `inputs` and `options`, in the order that `init` prints them.
[[nodiscard]] const std::vector<TopKey>& top_keys();

/// Those that a method takes, in its own words where it has them.
[[nodiscard]] std::vector<TopKey> top_keys_of(const MethodEntry& method);

[[nodiscard]] std::vector<std::string> method_names(const std::vector<MethodEntry>& methods);

/// The method of that name; an InputError that suggests the nearest otherwise.
[[nodiscard]] const MethodEntry& find_method(const std::vector<MethodEntry>& methods,
                                             const Setting& name);
[[nodiscard]] const MethodEntry& find_method(const std::vector<MethodEntry>& methods,
                                             std::string_view name);

}  // namespace ombros
