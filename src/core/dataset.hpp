#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace ombros {

/// NetCDF attributes: text, one integer, or one or more numbers.
using Attribute = std::variant<std::string, int64_t, double, std::vector<double>>;
using Attributes = std::map<std::string, Attribute>;

/// Empty if there is no such text.
[[nodiscard]] std::string text_attribute(const Attributes& attributes, const std::string& name);

struct Dimension {
  std::string name;
  int64_t size = 0;
  bool operator==(const Dimension&) const = default;
  void serialize(auto& archive) { archive(name, size); }
};

/// The product of the sizes; 1 for a scalar.
[[nodiscard]] int64_t element_count(const std::vector<Dimension>& dimensions);

using Values = std::variant<std::vector<float>, std::vector<double>, std::vector<int8_t>,
                            std::vector<int32_t>, std::vector<int64_t>, std::vector<std::string>>;

/// A NetCDF variable in memory, last dimension fastest. One named after its only dimension is
/// that dimension's coordinate.
struct Array {
  std::string name;
  std::vector<Dimension> dimensions;
  Values values;
  Attributes attributes;

  template <typename T>
  [[nodiscard]] const std::vector<T>& as() const {
    return std::get<std::vector<T>>(values);
  }
  void serialize(auto& archive) { archive(name, dimensions, values, attributes); }
};

/// A NetCDF group in memory. Its dimensions are its own, whatever other groups call theirs.
struct Group {
  std::vector<Array> arrays;
  Attributes attributes;

  /// Adds an array with `units` and `long_name`, where they are not empty.
  Array& add(std::string name, std::vector<Dimension> dimensions, Values values,
             const std::string& units = "", const std::string& long_name = "");
  [[nodiscard]] const Array* find(std::string_view name) const;
  /// As find, where absence is an InputError: the group came from the wrong file.
  [[nodiscard]] const Array& at(std::string_view name) const;

  void serialize(auto& archive) { archive(arrays, attributes); }
};

/// Groups by name: "model", "observed", "posterior".
using Groups = std::map<std::string, Group>;

}  // namespace ombros
