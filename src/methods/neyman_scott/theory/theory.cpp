#include "methods/neyman_scott/theory/theory.hpp"

#include <algorithm>

#include "methods/neyman_scott/theory/geometry.hpp"

namespace ombros::neyman_scott {

Cells::Cells(double count, double weibull_shape)
    : nu(count),
      shape(weibull_shape),
      mean(weibull_moment(shape, 1)),
      second(weibull_moment(shape, 2) / (mean * mean)) {}

Theory::Theory(const Storms& storms, const RainStatistic& statistic)
    : storms_(storms), statistic_(statistic) {
  const double h = hours(statistic.duration);
  if (statistic.is_share()) {
    dry_.emplace(storms, h, statistic.dry_below_mm);
    return;
  }
  variance_ = covariance_terms(storms.beta, storms.eta, h, 0);
  if (statistic.kind == StatisticKind::autocorrelation) {
    lagged_ = covariance_terms(storms.beta, storms.eta, h, statistic.lag);
  } else if (statistic.kind == StatisticKind::skewness) {
    third_ = third_moment_terms(storms.beta, storms.eta, h);
  }
}

double Theory::at(const Site& site) const {
  if (dry_) return share(site);
  const Cells cells(site.nu, site.shape);
  const double variance = covariance(variance_, cells.nu, cells.second);
  switch (statistic_.kind) {
    case StatisticKind::mean:
      return site.mean_mm_h(storms_) * hours(statistic_.duration);
    case StatisticKind::variance:
      return storms_.lambda * site.intensity_mm_h * site.intensity_mm_h * variance;
    case StatisticKind::skewness:
      return third_moment(cells) / (variance * std::sqrt(storms_.lambda * variance));
    case StatisticKind::autocorrelation:
      return covariance(lagged_, cells.nu, cells.second) / variance;
    default:
      return kUnknown;
  }
}

double Theory::third_moment(const Cells& cells) const {
  const double third = weibull_moment(cells.shape, 3) / (cells.mean * cells.mean * cells.mean);
  const double nu = cells.nu;
  return nu * (third * third_.one_cell +
               nu * (cells.second * third_.two_cells + nu * third_.three_cells));
}

double Theory::share(const Site& site) const {
  const double one = dry_->of_one_window(site);
  if (statistic_.kind == StatisticKind::dry) return one;
  const double two = dry_->of_two_windows(site);
  return statistic_.kind == StatisticKind::dry_dry ? two / one : (1 - 2 * one + two) / (1 - one);
}

double Theory::between(const Cells& a, const Cells& b, double distance_km,
                       Activation activation) const {
  // A cell's intensities at all places are powers of one exponential variable.
  const double product = a.shape == b.shape
                             ? a.second
                             : std::tgamma(1 + 1 / a.shape + 1 / b.shape) / (a.mean * b.mean);
  const double shared = overlap(storms_.gamma * distance_km) * product * variance_.one_cell;
  const auto correlation = [&](double nu_a, double nu_b) {
    // A cell that is active at the sparser of two places is active at the other too.
    return (shared * std::min(nu_a, nu_b) + nu_a * nu_b * variance_.two_cells) /
           std::sqrt(covariance(variance_, nu_a, a.second) * covariance(variance_, nu_b, b.second));
  };
  if (activation == Activation::local) return correlation(a.nu, b.nu);
  return (correlation(a.nu, a.nu) + correlation(b.nu, b.nu)) / 2;
}

}  // namespace ombros::neyman_scott
