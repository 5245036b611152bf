#include "schema/cross_validation.hpp"

#include <cassert>

namespace ombros {

void CrossValidation::append(const CrossValidation& more) {
  assert(steps.empty() || more.members == members);
  members = more.members;
  const auto extend = [](auto& own, const auto& other) {
    own.insert(own.end(), other.begin(), other.end());
  };
  extend(gauges, more.gauges);
  extend(steps, more.steps);
  extend(observed_mm, more.observed_mm);
  extend(radar_mm, more.radar_mm);
  extend(members_mm, more.members_mm);
}

void add_cross_validation(Group& group, const CrossValidation& cases) {
  if (cases.steps.empty()) return;
  const Dimension each{"left_out_case", std::ssize(cases.steps)};
  assert(std::ssize(cases.members_mm) == each.size * cases.members);
  group.add("left_out_gauge", {each}, cases.gauges, "", "the gauge that was left out");
  group.add("left_out_step", {each}, cases.steps, "", "index into time");
  group.add("left_out_observed", {each}, cases.observed_mm, "mm", "its depth");
  group.add("left_out_radar", {each}, cases.radar_mm, "mm", "the radar in its cell");
  group.add("left_out_simulated", {each, {"left_out_member", cases.members}}, cases.members_mm,
            "mm", "its depth as simulated without it");
}

std::optional<CrossValidation> read_cross_validation(const Group& group) {
  const Array* simulated = group.find("left_out_simulated");
  if (simulated == nullptr) return std::nullopt;
  return CrossValidation{
      simulated->dimensions.at(1).size,        group.at("left_out_gauge").as<std::string>(),
      group.at("left_out_step").as<int32_t>(), group.at("left_out_observed").as<float>(),
      group.at("left_out_radar").as<float>(),  simulated->as<float>()};
}

}  // namespace ombros
