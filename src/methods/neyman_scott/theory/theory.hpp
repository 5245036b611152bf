#pragma once

#include <optional>

#include "methods/neyman_scott/model.hpp"
#include "methods/neyman_scott/theory/dry_probability.hpp"
#include "methods/neyman_scott/theory/moments.hpp"

namespace ombros::neyman_scott {

/// What a site's correlations depend on.
struct Cells {
  Cells(double count, double weibull_shape);
  explicit Cells(const Site& site);

  double nu;
  double shape;
  double mean;    ///< of a Weibull variable of scale 1
  double second;  ///< the second moment of an intensity whose mean is 1
  double intensity_mm_h = 1;
};

/// What one type of storm adds to the cumulants, or the exponents, behind a statistic at a site.
struct SiteSums {
  double mean = 0;
  double variance = 0;
  double higher = 0;  ///< the lagged covariance or the third cumulant
  DryExponents dry;

  SiteSums& operator+=(const SiteSums& other);
  /// The statistic of all the storms that were added, in wet and dry years alike.
  [[nodiscard]] double value(StatisticKind kind, const Persistence& persistence) const;
};

/// Likewise for the correlation of two sites.
struct PairSums {
  std::array<double, 2> means{};
  std::array<double, 2> variances{};
  double covariance = 0;

  PairSums& operator+=(const PairSums& other);
  [[nodiscard]] double correlation(const Persistence& persistence) const;
};

/// The value that one statistic takes in the long run, for one month's storms of one type, at any
/// site.
class Theory {
 public:
  Theory(const Storms& storms, const RainStatistic& statistic);

  /// These serve any model. The second is exact for local activation.
  [[nodiscard]] SiteSums sums(const Site& site, const Persistence& persistence) const;
  [[nodiscard]] PairSums sums(const Cells& a, const Cells& b, double distance_km) const;

  /// For all but a cross-correlation, in the paper's model: these storms alone, in years all alike.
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

  Storms storms_;
  RainStatistic statistic_;
  CovarianceTerms variance_;
  CovarianceTerms lagged_;
  ThirdMomentTerms third_;
  std::optional<DryProbability> dry_;
};

}  // namespace ombros::neyman_scott
