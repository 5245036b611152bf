#pragma once

#include <optional>

#include "methods/neyman_scott/model.hpp"
#include "methods/neyman_scott/theory/dry_probability.hpp"
#include "methods/neyman_scott/theory/moments.hpp"

namespace ombros::neyman_scott {

/// What a site's correlations depend on.
struct Cells {
  Cells(double count, double weibull_shape);

  double nu;
  double shape;
  double mean;    ///< of a Weibull variable of scale 1
  double second;  ///< the second moment of an intensity whose mean is 1
};

/// The value that one statistic takes in the long run, for one month's storms at any site.
class Theory {
 public:
  Theory(const Storms& storms, const RainStatistic& statistic);

  /// For all but a cross-correlation.
  [[nodiscard]] double at(const Site& site) const;
  /// The correlation of two sites. It is exact for local activation
  /// and wherever the density is uniform; for activation by centre it is the paper's eq. 9.
  [[nodiscard]] double between(const Cells& a, const Cells& b, double distance_km,
                               Activation activation) const;

 private:
  /// A site's covariance with itself, over lambda and the square of its mean intensity.
  [[nodiscard]] static double covariance(const CovarianceTerms& terms, double nu, double second) {
    return nu * (second * terms.one_cell + nu * terms.two_cells);
  }
  /// Likewise over lambda and the cube of that intensity.
  [[nodiscard]] double third_moment(const Cells& cells) const;
  [[nodiscard]] double share(const Site& site) const;

  Storms storms_;
  RainStatistic statistic_;
  CovarianceTerms variance_;
  CovarianceTerms lagged_;
  ThirdMomentTerms third_;
  std::optional<DryProbability> dry_;
};

}  // namespace ombros::neyman_scott
