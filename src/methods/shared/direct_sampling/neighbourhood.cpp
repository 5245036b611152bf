#include "methods/shared/direct_sampling/neighbourhood.hpp"

namespace ombros::direct_sampling {

Neighbourhood read_reach(OptionReader& options, const std::string& name,
                         const Neighbourhood& fallback, const std::string& radius_unit,
                         const std::string& what) {
  return {static_cast<int>(options.integer(name + ".radius", fallback.radius, {0, 50000},
                                           radius_unit, what + ": how far to look")),
          static_cast<int>(options.integer(name + ".neighbours", fallback.neighbours,
                                           {1, kMostNeighbours}, "", "how many to compare")),
          fallback.threshold};
}

Neighbourhood read_neighbourhood(OptionReader& options, const std::string& name,
                                 const Neighbourhood& fallback, const std::string& radius_unit,
                                 const std::string& what) {
  Neighbourhood result = read_reach(options, name, fallback, radius_unit, what);
  result.threshold = options.number(name + ".threshold", fallback.threshold, {kLeastThreshold, 1},
                                    "", "largest distance to match; 1 is off");
  return result;
}

}  // namespace ombros::direct_sampling
