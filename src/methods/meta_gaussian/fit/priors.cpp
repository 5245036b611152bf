#include "methods/meta_gaussian/fit/priors.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/normal.hpp"

namespace ombros::meta_gaussian {
namespace {

struct Box {
  Parameters low;
  Parameters high;
};

/// The a0 that gives the event's dry share, kept half a value away from none and all.
double threshold_of(const Event& event) {
  const double least = 0.5 / static_cast<double>(event.known_count());
  return normal_quantile(std::clamp(event.dry_share(), least, 1 - least));
}

/// Table B1, without its floor of 4 m/s, which lies above the speed of the paper's own events.
Box paper_box(const Event& event) {
  const double a0 = threshold_of(event);
  return {{a0, 0.01, 0.1, 0.01, 500, 0.1, 100, 0.1, 0, 0, -180},
          {a0, 2, 1.5, 0.999, 1e5, 0.9, 15000, 0.9, 1, 20, 180}};
}

// Only gauges at one place measure the noise. Without them the likelihood takes a gauge's smooth
// errors for rain and drives sigma to nothing, and it would outweigh any soft prior: hence a floor.
Box default_box(const Event& event) {
  const double extent_m = event.extent_m();
  const double least_sigma = event.has_twins() ? 0.02 : 0.15;
  return {{-5, 0.01, 0.1, least_sigma, extent_m / 20, 0.1, event.step_s / 2, 0.1, 0, 0, -180},
          {5, 10, 1.5, 0.95, extent_m * 50, 1, event.step_s * 1000, 1, 1, 40, 180}};
}

/// How far from a bound, as a share of the range, the stretching fades by a factor e.
constexpr double kEdgeShare = 0.025;

double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }

double to_coordinate(const ParameterSpec& spec, double value) {
  return spec.is_scale ? std::log(value) : value;
}

}  // namespace

double nearest_angle(double degrees, double centre) {
  return centre + std::remainder(degrees - centre, 360);
}

Priors::Priors(const Event& event, Variant variant, bool is_paper, const GivenBounds& given)
    : is_paper_(is_paper) {
  const Box box = is_paper ? paper_box(event) : default_box(event);
  for (size_t i = 0; i < kParameters.size(); ++i) {
    const ParameterSpec& spec = kParameters[i];
    const double unused = Parameters{}.*spec.member;
    bounds_[i] = spec.is_in(variant)
                     ? given[i].value_or(Bounds{box.low.*spec.member, box.high.*spec.member})
                     : Bounds{unused, unused};
    if (bounds_[i].low == bounds_[i].high) continue;
    if (spec.is_scale && bounds_[i].low == 0) bounds_[i].low = bounds_[i].high / 1000;
    if (spec.is_direction() && bounds_[i].high - bounds_[i].low >= 360) circular_ = free_.size();
    free_.push_back(i);
  }
  const auto add_shear = [&](auto range, auto smoothness, double usual_lag) {
    if (!coordinate_of(range) || !coordinate_of(smoothness)) return;
    shears_.push_back({*coordinate_of(range), *coordinate_of(smoothness), std::log(usual_lag)});
  };
  add_shear(&Parameters::c, &Parameters::gamma, event.extent_m() / 4);
  add_shear(&Parameters::d, &Parameters::delta, 4 * event.step_s);
  if (event.trace_mm_h > 0 && coordinate_of(&Parameters::a2) == size_t{2}) {
    log_usual_rate_ = std::log(event.mean_rate_mm_h() / (1 - event.dry_share()));
  }
}

// At the usual rate r, z = a0 + a1 r^a2 and log dz/d(log r) = log a1 + log a2 + a2 log r. Each
// shear depends on later coordinates alone, so the Jacobian is 1.
double Priors::a0_shear(std::span<const double> plain) const {
  return std::exp(unstretched(1, plain[1]) +
                  unstretched(2, plain[2]) * log_usual_rate_.value_or(0));
}

double Priors::a1_shear(std::span<const double> plain) const {
  const double a2 = unstretched(2, plain[2]);
  return std::log(a2) + a2 * log_usual_rate_.value_or(0);
}

std::optional<size_t> Priors::coordinate_of(double Parameters::*member) const {
  for (size_t k = 0; k < free_.size(); ++k) {
    if (kParameters[free_[k]].member == member) return k;
  }
  return std::nullopt;
}

Bounds Priors::coordinate_bounds(size_t coordinate) const {
  const size_t i = free_[coordinate];
  return {to_coordinate(kParameters[i], bounds_[i].low),
          to_coordinate(kParameters[i], bounds_[i].high)};
}

// low + e (softplus((x - low) / e) - softplus((x - high) / e)), which is x itself further than a
// few edges e from the bounds.
double Priors::unstretched(size_t coordinate, double position) const {
  if (coordinate == circular_) return position;
  const auto [low, high] = coordinate_bounds(coordinate);
  const double edge = kEdgeShare * (high - low);
  const double rise = softplus((position - low) / edge) - softplus((position - high) / edge);
  return low + edge * rise;
}

// The coordinate of a range r with the smoothness s is log h + 2 s (log r - log h), for the usual
// lag h: minus the logarithm of (h / r)^(2 s), up to a constant. Its Jacobian is 1 / (2 s).
std::vector<double> Priors::unsheared(std::span<const double> position) const {
  std::vector<double> plain(position.begin(), position.end());
  for (const auto& [range, smoothness, pivot] : shears_) {
    plain[range] =
        pivot + (plain[range] - pivot) / (2 * unstretched(smoothness, plain[smoothness]));
  }
  if (log_usual_rate_) {
    plain[1] -= a1_shear(plain);
    plain[0] -= a0_shear(plain);
  }
  return plain;
}

Parameters Priors::parameters_at(std::span<const double> position) const {
  const std::vector<double> plain = unsheared(position);
  Parameters parameters;
  for (size_t i = 0; i < kParameters.size(); ++i) {
    parameters.*kParameters[i].member = bounds_[i].low;
  }
  for (size_t k = 0; k < free_.size(); ++k) {
    const ParameterSpec& spec = kParameters[free_[k]];
    double value = unstretched(k, plain[k]);
    if (spec.is_scale) value = std::exp(value);
    const auto [low, high] = bounds_[free_[k]];
    parameters.*spec.member = k == circular_ ? value : std::clamp(value, low, high);  // rounding
  }
  return parameters;
}

double Priors::log_density(std::span<const double> position) const {
  const std::vector<double> plain = unsheared(position);
  double sum = 0;
  for (const Shear& shear : shears_)
    sum -= std::log(unstretched(shear.smoothness, plain[shear.smoothness]));
  for (size_t k = 0; k < free_.size(); ++k) {
    if (k == circular_) continue;
    const auto [low, high] = coordinate_bounds(k);
    const double edge = kEdgeShare * (high - low);
    // The slope of `unstretched` is a constant times the product of two logistic functions.
    sum -= softplus((low - plain[k]) / edge) + softplus((plain[k] - high) / edge);
    const ParameterSpec& spec = kParameters[free_[k]];
    const bool is_flat_in_value = is_paper_ || spec.member == &Parameters::sigma;
    if (spec.is_scale && is_flat_in_value) sum += unstretched(k, plain[k]);
  }
  return sum;
}

std::vector<double> Priors::dispersed_start(const Event& event, Random& random) const {
  const double threshold = threshold_of(event);
  const double mean_excess = normal_pdf(threshold) - threshold * normal_cdf(-threshold);
  Parameters start;
  start.a0 = threshold + random.uniform(-0.7, 0.7);
  start.a2 = random.uniform(0.3, 0.9);
  start.a1 = mean_excess / event.mean_rate_mm_h(start.a2) * std::exp(random.uniform(-0.5, 0.5));
  start.sigma = random.uniform(0.15, 0.5);
  start.c = event.extent_m() * std::exp(random.uniform(-1, 2));
  start.gamma = random.uniform(0.3, 0.8);
  start.d = event.step_s * std::exp(random.uniform(1, 4.5));
  start.delta = random.uniform(0.3, 0.8);
  start.beta = random.uniform();
  start.speed = random.uniform(0, 15);
  start.direction = random.uniform(-180, 180);

  std::vector<double> position(free_.size());
  for (size_t k = 0; k < free_.size(); ++k) {
    const ParameterSpec& spec = kParameters[free_[k]];
    const auto [low, high] = coordinate_bounds(k);
    const double value = to_coordinate(spec, start.*spec.member);
    position[k] = value > low && value < high ? value : random.uniform(low, high);
  }
  for (const auto& [range, smoothness, pivot] : shears_) {
    position[range] =
        pivot + (position[range] - pivot) * 2 * unstretched(smoothness, position[smoothness]);
  }
  if (log_usual_rate_) {
    position[0] += a0_shear(position);
    position[1] += a1_shear(position);
  }
  return position;
}

}  // namespace ombros::meta_gaussian
