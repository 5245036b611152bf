#include "methods/neyman_scott/theory/theory.hpp"

#include <algorithm>
#include <cassert>

#include "methods/neyman_scott/theory/geometry.hpp"

namespace ombros::neyman_scott {

namespace {

/// The mean product of one cell's intensities at two places, over that of their means. They are
/// powers of one exponential variable.
double intensity_product(const Cells& a, const Cells& b) {
  return a.shape == b.shape ? a.second
                            : std::tgamma(1 + 1 / a.shape + 1 / b.shape) / (a.mean * b.mean);
}

}  // namespace

Cells::Cells(const Site& site) : Cells(site.nu, site.shape) {
  intensity_mm_h = site.intensity_mm_h;
}

Cells::Cells(double count, double weibull_shape)
    : nu(count),
      shape(weibull_shape),
      mean(weibull_moment(shape, 1)),
      second(weibull_moment(shape, 2) / (mean * mean)) {}

SiteSums& SiteSums::operator+=(const SiteSums& other) {
  mean += other.mean;
  variance += other.variance;
  higher += other.higher;
  dry += other.dry;
  return *this;
}

// Given the month's wetness, the n-th cumulant is R G^n times the storms' own, k_n. With the mean
// m, g = E[R G^2] and v = var(R G), the law of total cumulance gives
//     covariance = g k_2 + v m^2
//     third      = g^3 k_3 + 3 m g k_2 (exp(sd (a + 2 b)) - 1) + m^3 v^2 (v + 3)
// Windows are taken to lie in one month.
double SiteSums::value(StatisticKind kind, const Persistence& persistence) const {
  const double g = persistence.variance_gain();
  const double v = persistence.covariance();
  const double total = g * variance + v * mean * mean;
  switch (kind) {
    case StatisticKind::mean:
      return mean;
    case StatisticKind::variance:
      return total;
    case StatisticKind::skewness: {
      const double link =
          std::expm1(persistence.sd * (persistence.sd + persistence.intensity_sd()));
      return (g * g * g * higher + 3 * mean * g * variance * link +
              mean * mean * mean * v * v * (v + 3)) /
             (total * std::sqrt(total));
    }
    case StatisticKind::autocorrelation:
      return (g * higher + v * mean * mean) / total;
    case StatisticKind::dry:
      return dry.of_one_window(persistence);
    default:
      assert(kind == StatisticKind::dry_dry || kind == StatisticKind::wet_wet);
      const double one = dry.of_one_window(persistence);
      const double two = dry.of_two_windows(persistence);
      return kind == StatisticKind::dry_dry ? two / one : (1 - 2 * one + two) / (1 - one);
  }
}

PairSums& PairSums::operator+=(const PairSums& other) {
  for (const int i : {0, 1}) {
    means[i] += other.means[i];
    variances[i] += other.variances[i];
  }
  covariance += other.covariance;
  return *this;
}

double PairSums::correlation(const Persistence& persistence) const {
  const double v = persistence.covariance() / persistence.variance_gain();
  return (covariance + v * means[0] * means[1]) /
         std::sqrt((variances[0] + v * means[0] * means[0]) *
                   (variances[1] + v * means[1] * means[1]));
}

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

SiteSums Theory::sums(const Site& site, const Persistence& persistence) const {
  SiteSums result;
  if (dry_) {
    // A dry share is nearly straight in ln G, so the mean of that over the storms stands for all.
    Site typical = site;
    typical.intensity_mm_h /= std::sqrt(persistence.variance_gain());
    result.dry = dry_->exponents(typical, statistic_.kind != StatisticKind::dry);
    return result;
  }
  const Cells cells(site);
  const double square = storms_.lambda * site.intensity_mm_h * site.intensity_mm_h;
  result.mean = site.mean_mm_h(storms_) * hours(statistic_.duration);
  result.variance = square * covariance(variance_, cells.nu, cells.second);
  result.higher = statistic_.kind == StatisticKind::skewness
                      ? square * site.intensity_mm_h * third_moment(cells)
                      : square * covariance(lagged_, cells.nu, cells.second);
  return result;
}

PairSums Theory::sums(const Cells& a, const Cells& b, double distance_km) const {
  const double h = hours(statistic_.duration);
  const CovarianceTerms terms =
      storms_.moves()
          ? moving_covariance_terms(storms_.beta, storms_.eta, h, distance_km / storms_.speed_km_h)
          : variance_;
  const auto mean = [&](const Cells& cells) {
    return storms_.lambda * cells.nu * cells.intensity_mm_h * h / storms_.eta;
  };
  const auto variance = [&](const Cells& cells) {
    return storms_.lambda * cells.intensity_mm_h * cells.intensity_mm_h *
           covariance(variance_, cells.nu, cells.second);
  };
  const double over_both = overlap(storms_.gamma * distance_km) * std::min(a.nu, b.nu);
  return {
      {mean(a), mean(b)},
      {variance(a), variance(b)},
      storms_.lambda * a.intensity_mm_h * b.intensity_mm_h *
          (over_both * intensity_product(a, b) * terms.one_cell + a.nu * b.nu * terms.two_cells)};
}

double Theory::at(const Site& site) const {
  if (dry_) return sums(site, {}).value(statistic_.kind, {});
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

double Theory::between(const Cells& a, const Cells& b, double distance_km,
                       Activation activation) const {
  const double shared =
      overlap(storms_.gamma * distance_km) * intensity_product(a, b) * variance_.one_cell;
  const auto correlation = [&](double nu_a, double nu_b) {
    // A cell that is active at the sparser of two places is active at the other too.
    return (shared * std::min(nu_a, nu_b) + nu_a * nu_b * variance_.two_cells) /
           std::sqrt(covariance(variance_, nu_a, a.second) * covariance(variance_, nu_b, b.second));
  };
  if (activation == Activation::local) return correlation(a.nu, b.nu);
  return (correlation(a.nu, a.nu) + correlation(b.nu, b.nu)) / 2;
}

}  // namespace ombros::neyman_scott
