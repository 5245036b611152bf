#include "methods/input_members.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace ombros {

void take_members(const std::vector<int32_t>& available, const std::string& key,
                  Experiment& experiment) {
  if (available.empty()) {
    experiment.fail(key, "holds a fit and no members; make it with realizations above 0");
  }
  if (experiment.file.find("first_realization") == nullptr) {
    experiment.first_realization = available.front();
  }
  const int64_t first = experiment.first_realization;
  if (experiment.file.find("realizations") == nullptr) {
    experiment.realizations =
        available.size() == 1 ? 1 : std::max<int64_t>(1, available.back() + 1 - first);
  }
  if (available.size() == 1) return;
  for (int64_t wanted = first; wanted < first + experiment.realizations; ++wanted) {
    if (std::ranges::binary_search(available, wanted)) continue;
    experiment.fail(
        key, fmt::format("lacks member {}, from which the same member would be made: it has {}, "
                         "numbered {} to {}. Give it the missing members, or set realizations and "
                         "first_realization to some that it has",
                         wanted, count_text(std::ssize(available), "member"), available.front(),
                         available.back()));
  }
}

}  // namespace ombros
