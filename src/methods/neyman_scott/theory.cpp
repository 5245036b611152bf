#include "methods/neyman_scott/theory.hpp"

#include <algorithm>

#include "methods/neyman_scott/geometry.hpp"

namespace ombros::neyman_scott {

using Kind = RainStatistic::Kind;

Theory::Theory(const Storms& storms, const RainStatistic& statistic)
    : storms_(storms), statistic_(statistic) {
  const double h = hours(statistic.duration);
  if (statistic.is_share()) {
    dry_.emplace(storms, h, statistic.dry_below_mm);
    return;
  }
  const double mean = weibull_moment(storms.shape, 1);
  second_moment_ = weibull_moment(storms.shape, 2) / (mean * mean);
  variance_ = covariance_terms(storms.beta, storms.eta, h, 0);
  if (statistic.kind == Kind::autocorrelation) {
    lagged_ = covariance_terms(storms.beta, storms.eta, h, statistic.lag);
  } else if (statistic.kind == Kind::skewness) {
    third_moment_ = weibull_moment(storms.shape, 3) / (mean * mean * mean);
    third_ = third_moment_terms(storms.beta, storms.eta, h);
  }
}

double Theory::at(const Site& site) const {
  switch (statistic_.kind) {
    case Kind::mean:
      return site.mean_mm_h(storms_) * hours(statistic_.duration);
    case Kind::variance:
      return storms_.lambda * site.intensity_mm_h * site.intensity_mm_h * variance(site.nu);
    case Kind::skewness:
      return skewness(site.nu);
    case Kind::autocorrelation:
      return covariance(lagged_, site.nu, site.nu, site.nu) / variance(site.nu);
    case Kind::cross_correlation:
      return kUnknown;
    default:
      return share(site);
  }
}

double Theory::skewness(double nu) const {
  const double third = nu * (third_moment_ * third_.one_cell +
                             nu * (second_moment_ * third_.two_cells + nu * third_.three_cells));
  return third / (variance(nu) * std::sqrt(storms_.lambda * variance(nu)));
}

double Theory::share(const Site& site) const {
  const double one = dry_->of_one_window(site);
  if (statistic_.kind == Kind::dry) return one;
  const double two = dry_->of_two_windows(site);
  return statistic_.kind == Kind::dry_dry ? two / one : (1 - 2 * one + two) / (1 - one);
}

double Theory::between(double nu_a, double nu_b, double distance_km, Activation activation) const {
  const double reach = overlap(storms_.gamma * distance_km);
  const auto correlation = [&](double a, double b) {
    // A cell that is active at the sparser of two places is active at the other too.
    return covariance(variance_, reach * std::min(a, b), a, b) /
           std::sqrt(variance(a) * variance(b));
  };
  if (activation == Activation::local) return correlation(nu_a, nu_b);
  return (correlation(nu_a, nu_a) + correlation(nu_b, nu_b)) / 2;
}

}  // namespace ombros::neyman_scott
