#include "methods/ds_fields/archive.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace ombros::ds_fields {

Archive Archive::of(const Experiment& experiment, const GridStack& stack, Seconds step_length,
                    TimeAxis::Slice training, Survey survey, Warnings& warnings) {
  Archive archive{stack, step_length, std::move(survey.steps)};
  for (int cell = 0; cell < std::ssize(survey.ever_known); ++cell) {
    if (survey.ever_known[cell]) archive.domain.push_back(cell);
  }
  if (archive.domain.empty()) {
    experiment.fail("inputs.rain",
                    "has only missing values on the training days; check the variable and its "
                    "missing value, or choose other dates under `training`");
  }
  const auto summaries = std::span(archive.summaries).subspan(training.first, training.count);
  archive.least_cells = ceil_div(std::ranges::max(summaries, {}, &Summary::cells).cells, 2);
  int64_t sparse = 0;
  for (int64_t step = training.first; step < training.first + training.count; ++step) {
    if (archive.is_usable(step)) {
      archive.training.push_back(step);
    } else if (archive.summaries[step].cells > 0) {
      ++sparse;
    }
  }
  if (sparse > 0) {
    warnings.add(
        fmt::format("inputs.rain lacks more than half of its cells in {}, left out of "
                    "the training",
                    count_text(sparse, "field")));
  }
  return archive;
}

}  // namespace ombros::ds_fields
