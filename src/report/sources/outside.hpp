#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>

#include "methods/experiment.hpp"
#include "schema/groups.hpp"
#include "store/ensemble.hpp"

namespace ombros::report {

/// Observations from outside the store, as --observed names them.
struct Outside {
  std::string name;
  /// By the prefix that the record would have in a store. `training` is the span to compare with,
  /// and `withheld` names the gauges that the fit never saw.
  std::map<std::string, ObservedGauges> gauges;
  std::shared_ptr<const GridStack> grids;
  Window period;
};

/// Reads a data file, or YAML with the keys of `inputs` and perhaps `period` and `crs`, into the
/// ensemble's projection. `trained` are the store's own gauges. Observations of which none can be
/// compared with the ensemble are an InputError.
[[nodiscard]] Outside read_outside(const std::filesystem::path& file, const Ensemble& ensemble,
                                   const std::optional<ObservedGauges>& trained,
                                   Warnings& warnings);

}  // namespace ombros::report
