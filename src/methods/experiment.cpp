#include "methods/experiment.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "methods/input_ensemble.hpp"

namespace ombros {

Span Window::resolve(const Span& fallback) const {
  if (!years) return {start.value_or(fallback.start), end.value_or(fallback.end)};
  if (end) return {add_years(*end, -*years), *end};
  const Seconds first = start.value_or(fallback.start);
  return {first, add_years(first, *years)};
}

std::shared_ptr<const GridStack> Experiment::find_stack(const std::string& key) const {
  const auto found = inputs.find(key);
  return found == inputs.end() ? nullptr : found->second.stack;
}

std::shared_ptr<const InputEnsemble> Experiment::find_ensemble(const std::string& key) const {
  const auto found = inputs.find(key);
  if (found == inputs.end()) return nullptr;
  const Input& input = found->second;
  if (input.ensemble) return input.ensemble;
  if (input.stack) return InputEnsemble::of(input.stack);
  return InputEnsemble::of(std::get<SeriesTable>(input.data));
}

bool Experiment::is_in_degrees() const {
  if (grid) return grid->in_degrees;
  return text_attribute(crs.cf, "grid_mapping_name") == "latitude_longitude" ||
         std::ranges::any_of(inputs, [](const auto& entry) {
           const Input& input = entry.second;
           return input.stack && !input.ensemble && input.stack->grid().in_degrees;
         });
}

bool Experiment::is_withheld(std::string_view id) const {
  return std::ranges::find(withhold, id) != withhold.end();
}

void Experiment::fail(const std::string& key, std::string_view complaint) const {
  const Setting* written = file.find(key);
  Setting place{.path = key, .origin = written != nullptr ? written->origin : file.origin};
  const std::string prefix = "inputs.";
  if (key.starts_with(prefix)) {
    const auto input = inputs.find(key.substr(prefix.size()));
    if (input != inputs.end() && !input->second.label.empty()) {
      place.path += " (" + input->second.label + ")";
    }
  }
  place.fail(complaint);
}

Span Experiment::training_span(const TimeAxis& record) const {
  const Span asked = training.resolve(record.span());
  const TimeAxis::Slice slice = record.inside(asked);
  if (slice.count == 0) {
    fail("training", fmt::format("({}) holds no step of the record ({}); choose dates inside it",
                                 span_text(asked), span_text(record.span())));
  }
  return record.cut(slice).span();
}

TimeAxis Experiment::period_axis(const Span& training_span, Seconds step_length) const {
  const Span span = period.resolve(training_span);
  if (span.end <= span.start) {
    fail("period", fmt::format("would run from {} back to {}; give a start and a later end",
                               time_text(span.start), time_text(span.end)));
  }
  TimeAxis axis = TimeAxis::covering(span, step_length);
  if (axis.count == 0 || (period.end && axis.span() != span)) {
    fail("period", fmt::format("({}) is not a whole number of steps of {}; move its start or end",
                               span_text(span), duration_text(step_length)));
  }
  return axis;
}

}  // namespace ombros
