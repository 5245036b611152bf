#include "schema/storm.hpp"

#include <numeric>

#include "schema/groups.hpp"

namespace ombros {
namespace {

constexpr const char* kConditionalFlag = "conditional";
constexpr const char* kNoiseFlag = "noise";

}  // namespace

void StormFlags::add_to(Group& model) const {
  model.attributes[kConditionalFlag] = int64_t{is_conditional ? 1 : 0};
  model.attributes[kNoiseFlag] = int64_t{has_noise ? 1 : 0};
}

StormFlags StormFlags::from(const Group& model) {
  const auto is_set = [&](const char* name) {
    return model.attributes.contains(name) && model.attributes.at(name) != Attribute(int64_t{0});
  };
  return {is_set(kConditionalFlag), is_set(kNoiseFlag)};
}

Group PosteriorDraws::to_group() const {
  const std::vector<Dimension> shape{{"chain", chains},
                                     {"draw", std::ssize(parameters.at(0).values) / chains}};
  Group group{{}, {{"inference_library", "ombros"}}};
  for (const Dimension& dimension : shape) {
    std::vector<int64_t> numbers(dimension.size);
    std::iota(numbers.begin(), numbers.end(), 0);
    group.add(dimension.name, {dimension}, std::move(numbers));
  }
  for (const ParameterDraws& parameter : parameters) {
    group.add(parameter.name, shape, parameter.values, parameter.units, parameter.meaning);
  }
  return group;
}

PosteriorDraws PosteriorDraws::from(const Group& posterior) {
  PosteriorDraws draws;
  for (const Array& array : posterior.arrays) {
    if (array.dimensions.size() != 2) continue;
    draws.chains = array.dimensions[0].size;
    draws.parameters.push_back({array.name, text_attribute(array.attributes, "units"),
                                text_attribute(array.attributes, "long_name"), array.as<double>()});
  }
  return draws;
}

Group LeftOutGauges::to_group() const {
  Group group;
  add_time(group, time);
  add_stations(group, gauges);
  group.add("precipitation",
            {{"station", std::ssize(gauges)}, {"member", kMembers}, {"time", time.count}},
            depths_mm, "mm", "simulated from the other gauges");
  return group;
}

std::optional<LeftOutGauges> LeftOutGauges::read(const Groups& groups) {
  if (!groups.contains(kGroup)) return std::nullopt;
  const Group& group = groups.at(kGroup);
  return LeftOutGauges{read_time(group), read_stations(group),
                       group.at("precipitation").as<float>()};
}

}  // namespace ombros
