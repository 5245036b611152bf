#include "schema/disaggregation.hpp"

#include "schema/observed_records.hpp"

namespace ombros {
namespace {

constexpr const char* kCoarseStep = "coarse_step_seconds";
constexpr const char* kFollowsDesign = "follows_design_depths";
constexpr const char* kOwnStation = "own_station";

std::string fine_prefix(size_t record) { return "fine" + std::to_string(record + 1) + "_"; }
std::string design_name(const char* column) { return std::string("design_") + column; }

}  // namespace

Group Disaggregation::group() const {
  Group group{
      .attributes = {{kCoarseStep, coarse_step}, {kFollowsDesign, int64_t{follows_design}}}};
  for (size_t r = 0; r < records.size(); ++r) {
    const FineGauges& record = records[r];
    const std::string prefix = fine_prefix(r);
    add_gauges(group, {record.rain, {}, {}, record.rain.time.span()}, prefix);
    group.add(prefix + kOwnStation, {{prefix + "station", std::ssize(record.stations)}},
              record.stations, "", "index of the simulated station that it is; -1 if borrowed");
  }
  if (design.rows.empty()) return group;
  const auto add = [&](const char* column, auto member, const char* units, const char* meaning) {
    std::vector<double> values;
    values.reserve(design.rows.size());
    for (const DesignDepth& row : design.rows) values.push_back(static_cast<double>(row.*member));
    group.add(design_name(column), {{"design_row", std::ssize(design.rows)}}, std::move(values),
              units, meaning);
  };
  add(kDesignDuration, &DesignDepth::duration, "", "duration in seconds");
  add(kDesignYears, &DesignDepth::years, "", "return period in years");
  add(kDesignDepth, &DesignDepth::depth_mm, "mm", "design depth");
  return group;
}

Disaggregation Disaggregation::from(const Group& group) {
  Disaggregation read{
      .coarse_step = std::get<int64_t>(group.attributes.at(kCoarseStep)),
      .follows_design = std::get<int64_t>(group.attributes.at(kFollowsDesign)) != 0};
  for (size_t r = 0; has_gauges(group, fine_prefix(r)); ++r) {
    read.records.push_back({read_gauges(group, fine_prefix(r)).rain,
                            group.at(fine_prefix(r) + kOwnStation).as<int32_t>()});
  }
  if (group.find(design_name(kDesignDepth)) == nullptr) return read;
  NumberTable columns;
  for (const char* column : {kDesignDuration, kDesignYears, kDesignDepth}) {
    columns[column] = group.at(design_name(column)).as<double>();
  }
  read.design = DesignTable::of(columns);
  return read;
}

}  // namespace ombros
