#pragma once

#include <string>

#include "core/options.hpp"

namespace ombros::direct_sampling {

/// How one variable's pattern is taken and when it matches: R, N and T of the papers.
struct Neighbourhood {
  int radius = 1;           ///< in days or cells; a lag equal to it is inside
  int neighbours = 1;       ///< the closest informed ones, at most
  double threshold = 0.05;  ///< on the mean distance, as a share of the variable's range
};

inline constexpr int kMostNeighbours = 100;
inline constexpr double kLeastThreshold = 1e-4;

/// Declares NAME.radius, NAME.neighbours and NAME.threshold. `what` describes the variable.
Neighbourhood read_neighbourhood(OptionReader& options, const std::string& name,
                                 const Neighbourhood& fallback, const std::string& radius_unit,
                                 const std::string& what);

/// The same without the threshold, for a caller that declares its own.
Neighbourhood read_reach(OptionReader& options, const std::string& name,
                         const Neighbourhood& fallback, const std::string& radius_unit,
                         const std::string& what);

}  // namespace ombros::direct_sampling
