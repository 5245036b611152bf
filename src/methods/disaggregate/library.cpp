#include "methods/disaggregate/library.hpp"

#include <algorithm>
#include <cmath>

#include "statistics/longer_steps.hpp"

namespace ombros::disaggregate {
namespace {

/// Parts of several hours slide by the hour, and others by their own length. The first step
/// starts as nearly in line with the rung's parts as the record allows.
TimeAxis starts_of(const TimeAxis& record, const Rung& rung) {
  const bool slides_by_hour =
      rung.part < kDay && rung.part % kHour == 0 && kHour % record.step == 0;
  return lined_up(record, slides_by_hour ? kHour : rung.part, rung.origin);
}

/// Over the gauges that have a value.
std::vector<float> network_mean(const std::vector<std::vector<float>>& gauges) {
  std::vector<float> means_mm(gauges.front().size());
  std::vector<float> known(means_mm.size());
  for (const std::vector<float>& depths_mm : gauges) {
    for (size_t t = 0; t < means_mm.size(); ++t) {
      means_mm[t] += dry_if_missing(depths_mm[t]);
      known[t] += std::isnan(depths_mm[t]) ? 0 : 1;
    }
  }
  for (size_t t = 0; t < means_mm.size(); ++t) means_mm[t] /= known[t];
  return means_mm;
}

}  // namespace

Library::Library(const SeriesTable& record, const Rung& rung, const DailyTemperature& temperature,
                 bool is_for_network)
    : rung_(rung),
      time_(starts_of(record.time, rung)),
      gauges_(std::ssize(record.columns)),
      temperature_(temperature) {
  std::vector<std::vector<float>> all;
  all.reserve(gauges_ + 1);
  for (const Series& gauge : record.columns) {
    all.push_back(on_longer_steps(gauge.values, record.time, time_));
  }
  if (is_for_network && gauges_ > 1) all.push_back(network_mean(all));
  for (std::vector<float>& depths_mm : all) {
    series_.emplace_back(std::move(depths_mm), rung.part / time_.step, rung.parts());
  }

  std::vector<float> parts_mm(rung.parts());
  std::vector<float> totals_mm(gauges_);
  const bool has_mean = std::ssize(series_) > gauges_;
  const auto describe = [&](const Analogue& block) {
    Features features = features_of(block);
    copy_parts(block, parts_mm);
    features[kPeak] = std::ranges::max(parts_mm) / series_[block.series].total_mm(block.start);
    if (is_for_network && block.series < gauges_) features[kTiming] = timing_of(parts_mm);
    if (has_mean) {
      for (int64_t g = 0; g < gauges_; ++g) totals_mm[g] = series_[g].total_mm(block.start);
      features[kSpread] = spread_of(totals_mm);
    }
    return features;
  };
  of_gauges_.emplace(wet_blocks(0, gauges_), describe);
  if (has_mean) of_network_.emplace(wet_blocks(gauges_, 1), describe);
}

bool Library::may_start(int64_t step) const {
  if (rung_.block != kDay) return true;
  const Seconds late = time_.start_of(step) - rung_.origin + kDay / 2;
  const Seconds off = late - floor_div(late, kDay) * kDay - kDay / 2;
  return std::abs(off) <= time_.step / 2;
}

AnalogueIndex::Builder Library::wet_blocks(int64_t first_series, int64_t count) const {
  AnalogueIndex::Builder builder;
  for (auto s = static_cast<int32_t>(first_series); s < first_series + count; ++s) {
    for (int32_t start = 0; start < series_[s].starts(); ++start) {
      const float total_mm = series_[s].total_mm(start);
      if (total_mm > 0 && may_start(start)) builder.offer({s, start}, total_mm);
    }
  }
  return builder;
}

Features Library::features_of(const Analogue& block) const {
  Features features = rain_features(series_[block.series].around(block.start), rung_.parts());
  set_time_features(middle_of(block), features);
  features[kWarmth] = celsius_of(block);
  return features;
}

void Library::copy_parts(const Analogue& block, std::span<float> parts_mm) const {
  for (int64_t part = 0; part < std::ssize(parts_mm); ++part) {
    parts_mm[part] = series_[block.series].part_mm(block.start, part);
  }
}

}  // namespace ombros::disaggregate
