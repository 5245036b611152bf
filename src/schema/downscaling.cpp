#include "schema/downscaling.hpp"

#include <algorithm>
#include <cmath>

#include "schema/groups.hpp"

namespace ombros {
namespace {

// A byte is the rate's fourth root in these steps, which reach 260 mm/h; -1 is missing.
constexpr float kLevelStep = 1.0F / 31.6F;

std::vector<int8_t> as_levels(const std::vector<const ExampleStorm::Fields*>& sequences) {
  std::vector<int8_t> levels;
  for (const ExampleStorm::Fields* rates : sequences) {
    for (const float rate : *rates) {
      const float level = std::min(std::sqrt(std::sqrt(rate)) / kLevelStep + 0.5F, 127.0F);
      levels.push_back(static_cast<int8_t>(std::isnan(rate) ? -1 : level));
    }
  }
  return levels;
}

ExampleStorm::Fields as_rates(std::span<const int8_t> levels) {
  ExampleStorm::Fields rates;
  rates.reserve(levels.size());
  for (const int8_t level : levels) {
    const float root = static_cast<float>(level * level) * kLevelStep * kLevelStep;
    rates.push_back(level < 0 ? kMissing : root * root);
  }
  return rates;
}

/// Calls visit(name, units, meaning, further dimensions, the values) for each statistic.
void for_each_statistic(auto& of, const auto& visit) {
  using Dimensions = std::vector<Dimension>;
  const Dimensions lags{{"lag", std::ssize(SequenceStatistics::kLagsCells)}};
  const Dimensions sides{{"side", std::ssize(SequenceStatistics::kSidesCells)}};
  const auto one = [](auto& value) { return std::span(&value, 1); };
  visit("wet_share", "1", "share above 1/3 mm/h", Dimensions{}, one(of.wet_share));
  visit("peak_rate", "mm h-1", "99.9 % quantile", Dimensions{}, one(of.peak_mm_h));
  visit("peak_total", "mm", "99.9 % quantile over a coarse step", Dimensions{},
        one(of.peak_total_mm));
  visit("semivariance", "mm h-1", "of the root of the rate, at 1, 4 and 16 cells", lags,
        std::span(of.semivariances_mm_h));
  visit("persistence", "1", "correlation from step to step", Dimensions{}, one(of.persistence));
  visit("edges_in_space", "1", "squared jumps between coarse cells over those anywhere",
        Dimensions{}, one(of.edges_in_space));
  visit("edges_in_time", "1", "squared jumps between coarse steps over those anywhere",
        Dimensions{}, one(of.edges_in_time));
  visit("areal_reduction", "1", "for one step, over squares of 1, 2, 4, ... cells", sides,
        std::span(of.areal_reduction[0]));
  visit("areal_reduction_of_totals", "1", "the same for a coarse step", sides,
        std::span(of.areal_reduction[1]));
}

}  // namespace

Group DownscalingTrial::group() const {
  Group group;
  group.attributes = {{"is_unseen", int64_t{is_unseen ? 1 : 0}},
                      {"storms", storms},
                      {"steps", steps},
                      {"members", members},
                      {"block_columns", block.columns},
                      {"block_rows", block.rows},
                      {"block_steps", block.steps},
                      {"relative_crps", relative_crps}};
  for (const auto& source : {std::pair{"radar_", &radar}, std::pair{"simulated_", &simulated}}) {
    for_each_statistic(*source.second,
                       [&](const std::string& name, const char* units, const char* meaning,
                           const auto& dimensions, std::span<const double> values) {
                         group.add(source.first + name, dimensions,
                                   std::vector(values.begin(), values.end()), units, meaning);
                       });
  }
  add_grid(group, example.grid);
  add_time(group, example.time);
  std::vector<const ExampleStorm::Fields*> sequences{&example.coarse, &example.radar};
  for (const ExampleStorm::Fields& member : example.members) sequences.push_back(&member);
  group.add("example",
            {{"source", std::ssize(sequences)},
             {"time", example.time.count},
             {"y", example.grid.ny},
             {"x", example.grid.nx}},
            as_levels(sequences), "",
            "coarse rain, radar, members; the rate in mm/h is (value / 31.6)^4, and -1 is missing");
  return group;
}

DownscalingTrial DownscalingTrial::from(const Group& group) {
  const auto count = [&](const char* name) { return std::get<int64_t>(group.attributes.at(name)); };
  DownscalingTrial trial{
      .is_unseen = count("is_unseen") != 0,
      .storms = count("storms"),
      .steps = count("steps"),
      .members = count("members"),
      .block = {count("block_columns"), count("block_rows"), count("block_steps")},
      .relative_crps = std::get<double>(group.attributes.at("relative_crps")),
      .example = {read_grid(group), read_time(group)}};
  for (const auto& source :
       {std::pair{"radar_", &trial.radar}, std::pair{"simulated_", &trial.simulated}}) {
    for_each_statistic(*source.second, [&](const std::string& name, const char*, const char*,
                                           const auto&, std::span<double> values) {
      const auto& stored = group.at(source.first + name).template as<double>();
      std::copy_n(stored.begin(), std::min(stored.size(), values.size()), values.begin());
    });
  }
  ExampleStorm& example = trial.example;
  const std::span levels(group.at("example").as<int8_t>());
  const size_t size = example.time.count * example.grid.cells();
  example.coarse = as_rates(levels.first(size));
  example.radar = as_rates(levels.subspan(size, size));
  for (size_t first = 2 * size; first < levels.size(); first += size) {
    example.members.push_back(as_rates(levels.subspan(first, size)));
  }
  return trial;
}

}  // namespace ombros
