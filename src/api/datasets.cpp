#include "api/datasets.hpp"

#include <numeric>

#include "schema/coordinates.hpp"
#include "schema/groups.hpp"

namespace ombros::api {
namespace {

void add_group(Group group, const std::string& name, Dataset& dataset) {
  for (ombros::Array& array : group.arrays) {
    Array labelled{.values = std::move(array.values), .attributes = std::move(array.attributes)};
    for (const Dimension& dimension : array.dimensions) {
      labelled.dimensions.push_back(dimension.name);
      labelled.shape.push_back(dimension.size);
    }
    dataset.arrays[(name.empty() ? "" : name + "/") + array.name] = std::move(labelled);
  }
  dataset.attributes[name].merge(group.attributes);
}

/// Without what has a value for each member and step, which would be a large copy.
Group group_of(const Dataset& dataset, const std::string& name) {
  Group group{.attributes = dataset.attributes.at(name)};
  const std::string folder = name.empty() ? "" : name + "/";
  const bool has_members = name.empty() || name == kWeatherGroup;
  for (const auto& [path, array] : dataset.arrays) {
    if (!path.starts_with(folder) || path.find('/', folder.size()) != std::string::npos) continue;
    if (has_members && array.shape.size() > 1) continue;
    std::vector<Dimension> dimensions;
    for (size_t d = 0; d < array.shape.size(); ++d) {
      dimensions.push_back({array.dimensions.at(d), array.shape[d]});
    }
    group.add(path.substr(folder.size()), std::move(dimensions), array.values).attributes =
        array.attributes;
  }
  return group;
}

}  // namespace

Dataset dataset_of(MemoryEnsemble made, const std::string& method, const Experiment& experiment) {
  Dataset dataset{.method = method, .warnings = std::move(made.warnings)};
  Layout& layout = made.layout;
  add_time(layout.root, layout.time);
  add_places(layout.root, layout.places);
  add_realizations(layout.root, experiment.first_realization, experiment.realizations);
  layout.root.attributes.merge(layout.traits.attributes());
  if (!layout.weather.columns.empty()) {
    add_time(layout.groups[kWeatherGroup], layout.weather.days, kWeatherTime);
  }
  add_group(std::move(layout.root), "", dataset);
  add_group(std::move(made.written), "", dataset);
  for (auto& [name, group] : layout.groups) add_group(std::move(group), name, dataset);
  return dataset;
}

Groups fit_and_record_of(const Dataset& dataset) {
  Groups groups;
  for (const auto& [name, attributes] : dataset.attributes) {
    if (!name.empty() && name != kWeatherGroup) groups[name] = group_of(dataset, name);
  }
  return groups;
}

Outline outline_of(const Dataset& dataset) {
  const Group root = group_of(dataset, "");
  const bool is_grid = dataset.arrays.at(kPrecipitation).shape.size() == 4;
  Outline outline{read_time(root), is_grid ? Places(read_grid(root)) : Places(read_stations(root)),
                  Traits::from(root.attributes)};
  if (!dataset.attributes.contains(kWeatherGroup)) return outline;
  outline.weather.days = read_time(group_of(dataset, kWeatherGroup), kWeatherTime);
  const std::string folder = WeatherColumn{}.variable();
  for (const auto& [path, array] : dataset.arrays) {
    const std::optional<Aggregation> rule = rule_of(array.attributes);
    if (!path.starts_with(folder) || !rule) continue;
    outline.weather.columns.push_back(
        {path.substr(folder.size()), text_attribute(array.attributes, "units"), *rule});
  }
  return outline;
}

std::shared_ptr<InputEnsemble> ensemble_of(const Dataset& dataset) {
  const auto read = [&dataset](const std::string& variable, int64_t member,
                               const TimeAxis::Slice& steps) {
    const Array& array = dataset.arrays.at(variable);
    const int64_t places = std::accumulate(array.shape.begin() + 2, array.shape.end(), int64_t{1},
                                           std::multiplies<>());
    std::vector<float> values;
    for (int64_t t = steps.first; t < steps.first + steps.count; ++t) {
      const auto first = array.as<float>().begin() + (t * array.shape[1] + member) * places;
      values.insert(values.end(), first, first + places);
    }
    return values;
  };
  auto ensemble = std::make_shared<InputEnsemble>(
      outline_of(dataset), dataset.arrays.at("realization").as<int32_t>(), read);
  ensemble->is_from_stores = true;
  ensemble->groups = fit_and_record_of(dataset);
  return ensemble;
}

}  // namespace ombros::api
