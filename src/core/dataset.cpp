#include "core/dataset.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "core/errors.hpp"

namespace ombros {

std::string text_attribute(const Attributes& attributes, const std::string& name) {
  const auto found = attributes.find(name);
  const auto* text = found == attributes.end() ? nullptr : std::get_if<std::string>(&found->second);
  return text != nullptr ? *text : "";
}

int64_t element_count(const std::vector<Dimension>& dimensions) {
  int64_t count = 1;
  for (const Dimension& dimension : dimensions) count *= dimension.size;
  return count;
}

Array& Group::add(std::string name, std::vector<Dimension> dimensions, Values values,
                  const std::string& units, const std::string& long_name) {
  const int64_t given = std::visit([](const auto& all) { return std::ssize(all); }, values);
  if (given != element_count(dimensions)) {
    throw std::logic_error(fmt::format("array '{}' has {} values for {} places", name, given,
                                       element_count(dimensions)));
  }
  Array& array =
      arrays.emplace_back(Array{std::move(name), std::move(dimensions), std::move(values)});
  if (!units.empty()) array.attributes["units"] = units;
  if (!long_name.empty()) array.attributes["long_name"] = long_name;
  return array;
}

const Array* Group::find(std::string_view name) const {
  const auto found = std::ranges::find(arrays, name, &Array::name);
  return found == arrays.end() ? nullptr : &*found;
}

const Array& Group::at(std::string_view name) const {
  const Array* array = find(name);
  if (array == nullptr) {
    throw InputError(
        fmt::format("the store has no variable '{}'; use one that this method wrote", name));
  }
  return *array;
}

}  // namespace ombros
