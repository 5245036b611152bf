#include "methods/direct_sampling/neighbourhood.hpp"

namespace ombros::direct_sampling {

Neighbourhood read_neighbourhood(OptionReader& options, const std::string& name,
                                 const Neighbourhood& fallback, const std::string& radius_unit,
                                 const std::string& what) {
  return {static_cast<int>(options.integer(name + ".radius", fallback.radius, {0, 50000},
                                           radius_unit, what + ": how far to look")),
          static_cast<int>(options.integer(name + ".neighbours", fallback.neighbours,
                                           {1, kMostNeighbours}, "", "how many to compare")),
          options.number(name + ".threshold", fallback.threshold, {1e-4, 1}, "",
                         "the distance that still matches")};
}

}  // namespace ombros::direct_sampling
