#pragma once

#include <optional>
#include <vector>

#include "report/rating/statistic.hpp"
#include "report/sources/reference.hpp"

namespace ombros::report {

/// Pairs of sites in classes of distance that hold about equally many. Of very many pairs, an even
/// sample is kept. Where no site has a position, the classes are mere groups of pairs.
class GaugePairs {
 public:
  enum class Direction { any, east_west, north_south };  ///< to within 30 degrees

  /// `places` gives the unit of the sites' coordinates.
  GaugePairs(const std::vector<Site>& sites, const Places& places,
             Direction direction = Direction::any);

  /// The mean distance of each class, in km.
  [[nodiscard]] Abscissa distances() const;
  /// The mean correlation of each class, over the pairs that share at least `fewest` steps.
  [[nodiscard]] std::vector<double> correlations(const SiteSeries& series, int64_t fewest) const;

 private:
  struct Pair {
    size_t a;
    size_t b;
    double distance_km;
  };
  std::vector<std::vector<Pair>> classes_;
  bool has_positions_;
};

}  // namespace ombros::report
