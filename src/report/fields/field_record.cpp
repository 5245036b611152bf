#include "report/fields/field_record.hpp"

#include <algorithm>
#include <cmath>
#include <sstream>

#include "core/grid_stack.hpp"

namespace ombros::report {

FieldSummary FieldSummary::of(std::span<const float> depths_mm, int32_t type) {
  double total = 0;
  int64_t known = 0;
  int64_t wet = 0;
  for (const float depth : depths_mm) {
    if (std::isnan(depth)) continue;
    total += depth;
    ++known;
    wet += depth > kWetAboveMm ? 1 : 0;
  }
  const auto count = static_cast<double>(known);
  return {static_cast<float>(total / count), static_cast<float>(static_cast<double>(wet) / count),
          type};
}

FieldRecord::FieldRecord(const ReportInput& input) : grid(std::get<Grid>(input.ensemble.places())) {
  const Group& observed = input.group("observed");
  if (const Array* elevation = observed.find("elevation")) elevation_m = elevation->as<float>();
  if (input.outside) {
    read_outside(*input.outside);
  } else {
    read_stored(observed);
  }
}

void FieldRecord::read_stored(const Group& observed) {
  const auto instant = [&](const char* name) {
    return parse_iso(std::get<std::string>(observed.attributes.at(name))).value().instant;
  };
  time = read_time(observed);
  training = {instant("training_start"), instant("training_end")};
  kept_steps_ = observed.at("sample_step").as<int32_t>();
  kept_mm_ = observed.at("precipitation").as<float>();
  const Array* types = observed.find("weather_type");
  for (int64_t step = 0; step < time.count; ++step) {
    summaries.push_back({observed.at("areal_mean").as<float>()[step],
                         observed.at("wet_area").as<float>()[step],
                         types != nullptr ? types->as<int32_t>()[step] : -1});
  }
  if (types == nullptr) return;
  std::istringstream names(std::get<std::string>(types->attributes.at("flag_meanings")));
  for (std::string name; names >> name;) type_names.push_back(name);
}

void FieldRecord::read_outside(const Outside& outside) {
  constexpr int64_t kKeptValues = 16'000'000;
  const GridStack& stack = *outside.grids;
  training = outside.period.resolve(stack.time().span());
  const TimeAxis::Slice slice = stack.time().inside(training);
  time = stack.time().cut(slice);
  const int64_t stride = ceil_div(time.count * grid.cells(), kKeptValues);
  for (int64_t step = 0; step < time.count; ++step) {
    const GridStack::SharedField depths_mm = stack.field(slice.first + step);
    summaries.push_back(FieldSummary::of(*depths_mm));
    if (step % stride != 0) continue;
    kept_steps_.push_back(static_cast<int32_t>(step));
    outside_mm_.insert(outside_mm_.end(), depths_mm->begin(), depths_mm->end());
  }
  kept_mm_ = outside_mm_;
}

std::span<const float> FieldRecord::field(int64_t step) const {
  const auto found = std::ranges::lower_bound(kept_steps_, step);
  if (found == kept_steps_.end() || *found != step) return {};
  return kept_mm_.subspan((found - kept_steps_.begin()) * grid.cells(), grid.cells());
}

}  // namespace ombros::report
