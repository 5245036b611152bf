#pragma once

#include <optional>

#include "methods/neyman_scott/dry_probability.hpp"
#include "methods/neyman_scott/model.hpp"
#include "methods/neyman_scott/moments.hpp"

namespace ombros::neyman_scott {

/// The value that one statistic takes in the long run, for one month's storms at any site.
class Theory {
 public:
  Theory(const Storms& storms, const RainStatistic& statistic);

  /// For all but a cross-correlation.
  [[nodiscard]] double at(const Site& site) const;
  /// The correlation of two sites with so many cells a storm. It is exact for local activation
  /// and wherever the density is uniform; for activation by centre it is the paper's eq. 9.
  [[nodiscard]] double between(double nu_a, double nu_b, double distance_km,
                               Activation activation) const;

 private:
  /// A covariance over lambda and the two mean intensities.
  [[nodiscard]] double covariance(const CovarianceTerms& terms, double shared, double nu_a,
                                  double nu_b) const {
    return shared * second_moment_ * terms.one_cell + nu_a * nu_b * terms.two_cells;
  }
  [[nodiscard]] double variance(double nu) const { return covariance(variance_, nu, nu, nu); }
  [[nodiscard]] double skewness(double nu) const;
  [[nodiscard]] double share(const Site& site) const;

  Storms storms_;
  RainStatistic statistic_;
  double second_moment_ = 0;  ///< of an intensity with mean 1
  double third_moment_ = 0;
  CovarianceTerms variance_;
  CovarianceTerms lagged_;
  ThirdMomentTerms third_;
  std::optional<DryProbability> dry_;
};

}  // namespace ombros::neyman_scott
