#include "export/parts.hpp"

#include <fmt/format.h>

#include <cmath>

namespace ombros::exports {

std::string number_cell(double number) {
  return std::isnan(number) ? "" : fmt::format("{:.7g}", number);
}

std::vector<Part> whole_members(const Selection& selection, const std::vector<int64_t>& members) {
  std::vector<Part> parts;
  parts.reserve(members.size());
  for (const int64_t member : members) {
    parts.push_back({fmt::format("member-{:04}", selection.ensemble.realization(member)),
                     member,
                     {0, selection.periods.count()}});
  }
  return parts;
}

}  // namespace ombros::exports
