#pragma once

// Rain that a method refines, where it is not a plain table: stores, or grids in any projection.

#include <optional>

#include "methods/experiment.hpp"
#include "methods/input_ensemble.hpp"
#include "readers/inputs/inputs.hpp"
#include "readers/source/source.hpp"

namespace ombros {

/// An ensemble as far as it is known without its values.
struct EnsembleOutline {
  Outline outline;
  Crs crs;
  std::vector<int32_t> realizations;
};

/// An input ensemble before it is brought into the experiment's projection.
struct CoarseRain {
  EnsembleOutline shape;
  InputEnsemble::Reader reader;  ///< empty for a link of a chain that has not run yet
  bool is_from_stores = true;
  Groups groups;
  std::string identity;  ///< of the stores: see ensemble_checksum()
  std::vector<std::string> warnings;

  /// None unless the input's files are stores. They must be complete, and of one experiment.
  [[nodiscard]] static std::optional<CoarseRain> of_stores(Source& source);
  [[nodiscard]] static CoarseRain of_grids(std::shared_ptr<const GridStack> stack, Crs crs);
};

/// The input `key` if it is stores, or else `unrun_link` if there is one. `realizations` and
/// `first_realization` then default to its members, and it must have every one that is asked for.
[[nodiscard]] std::optional<CoarseRain> read_stores(Experiment& experiment, const std::string& key,
                                                    const std::filesystem::path& folder,
                                                    const EnsembleOutline* unrun_link,
                                                    std::vector<InputReport>& reports,
                                                    Warnings& warnings);

/// Makes the input `key` an ensemble, once the experiment has its projection.
void settle_coarse_rain(Experiment& experiment, const std::string& key, CoarseRain rain);

}  // namespace ombros
