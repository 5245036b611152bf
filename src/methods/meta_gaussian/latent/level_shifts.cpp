#include "methods/meta_gaussian/latent/level_shifts.hpp"

#include <cmath>
#include <limits>

#include "numerics/normal.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr int64_t kNarrowestHat = 16;
constexpr int64_t kHatWidths = 4;  ///< each twice the last
constexpr int64_t kWidestLevelHat = kNarrowestHat << (kHatWidths - 1);
constexpr int64_t kHatsInGroup = 8;

double dot_product(const double* a, const double* b, int64_t count) {
  double sum = 0;
  multiply_transposed({1, 1, count}, {a, 0}, {b, 0}, {&sum, 0});
  return sum;
}

}  // namespace

// Values next to rain lie close to the threshold, where they would stop every shift.
LevelShifts::LevelShifts(const Event& event)
    : event_(event), extent_m_(event.extent_m()), freedom_(event.gauges(), event.steps()) {
  constexpr double kHeldSteps = 2;
  constexpr double kRampSteps = 10;
  for (int64_t gauge = 0; gauge < event.gauges(); ++gauge) {
    double* freedom = freedom_[gauge];
    double distance = kHeldSteps + kRampSteps;
    for (int64_t t = 0; t < event.steps(); ++t) {
      freedom[t] = distance = event.is_wet(t * event.gauges() + gauge) ? 0 : distance + 1;
    }
    int64_t missing = 0;
    for (int64_t i = gauge; i < event.size(); i += event.gauges())
      missing += event.is_missing(i) ? 1 : 0;
    if (missing >= kNarrowestHat) gappy_gauges_.push_back(gauge);
    for (int64_t t = event.steps() - 1; t >= 0; --t) {
      distance = std::min(distance + 1, freedom[t]);
      freedom[t] = std::clamp((distance - kHeldSteps) / kRampSteps, 0.0, 1.0);
    }
  }
  const Matrix<double> room(event.gauges(), kWidestLevelHat + 2 * kLongestLag + kKernelBatch);
  hats_.assign(kHatsInGroup, {.direction = room, .response = room});
}

int64_t LevelShifts::moved_steps(const Hat& hat) const {
  return std::min(hat.start + hat.width, event_.steps()) - hat.first();
}

int64_t LevelShifts::touched_steps(const Hat& hat) const {
  return std::min(moved_steps(hat) + kLongestLag, event_.steps() - hat.first());
}

// Rain that a bucket hides stays as it is. The shift keeps the dry values dry, so the choice of
// values is the same before and after it.
bool LevelShifts::lay_out(Hat& hat, const WhitenedSeries& series, double threshold) const {
  const int64_t first = hat.first();
  const int64_t count = moved_steps(hat);
  const double half = static_cast<double>(hat.width) / 2;
  std::array<double, kWidestLevelHat> heights{};
  for (int64_t i = 0; i < count; ++i) {
    heights[i] = half - std::abs(static_cast<double>(first + i - hat.start) + 0.5 - half);
  }
  bool moves_any = false;
  hat.limit = std::numeric_limits<double>::infinity();
  for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
    double* direction = hat.direction[gauge] + kLongestLag;
    std::fill_n(direction, count + kLongestLag, 0.0);
    const double nearness = 1 - distance_m(event_.gauges_m[gauge], hat.centre_m) / hat.radius_m;
    for (int64_t i = 0; nearness > 0 && i < count; ++i) {
      const double freedom = freedom_[gauge][first + i];
      if (freedom == 0) continue;
      const double headroom = threshold - series.values()[gauge][first + i];
      const bool is_bounded = !event_.is_missing((first + i) * event_.gauges() + gauge);
      if (is_bounded && headroom < 0) continue;
      direction[i] = nearness * freedom * heights[i];
      if (is_bounded && headroom < hat.limit * direction[i]) hat.limit = headroom / direction[i];
      moves_any = true;
    }
  }
  return moves_any;
}

void LevelShifts::respond(Hat& hat, const WhitenedSeries& series) const {
  const int64_t count = touched_steps(hat);
  for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
    double* response = hat.response[gauge];
    series.filter(gauge, hat.direction.view(0, kLongestLag), hat.first(), hat.first() + count,
                  response);
    hat.curvature += dot_product(response, response, count);
  }
}

void LevelShifts::shift(const Hat& hat, WhitenedSeries& series, Random& random) const {
  if (hat.curvature == 0) return;
  const int64_t moved = moved_steps(hat);
  const int64_t touched = touched_steps(hat);
  double slope = 0;
  for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
    slope += dot_product(hat.response[gauge], series.errors()[gauge] + hat.first(), touched);
  }
  const double stiffness = std::sqrt(hat.curvature);
  const double old = slope / stiffness;
  const double size = (draw_normal_below(random, old + hat.limit * stiffness) - old) / stiffness;
  for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
    const Rows<double> values = series.values().view(gauge, hat.first());
    const Rows<double> errors = series.errors().view(gauge, hat.first());
    multiply_add({1, moved, 1}, {&size, 0}, hat.direction.view(gauge, kLongestLag), values, values);
    multiply_add({1, touched, 1}, {&size, 0}, hat.response.view(gauge), errors, errors);
  }
}

void LevelShifts::sweep(WhitenedSeries& series, double threshold, Random& random,
                        Context& context) {
  sweep_hats(series, threshold, std::nullopt, random, context);
  if (gappy_gauges_.empty()) return;
  sweep_hats(series, threshold, gappy_gauges_[random.below(std::ssize(gappy_gauges_))], random,
             context);
}

void LevelShifts::sweep_hats(WhitenedSeries& series, double threshold,
                             std::optional<int64_t> only_gauge, Random& random, Context& context) {
  const int64_t width = kNarrowestHat << random.below(kHatWidths);
  for (int64_t start = -random.below(width); start < event_.steps();) {
    int64_t count = 0;
    for (; count < kHatsInGroup && start < event_.steps(); ++count, start += width) {
      Hat& hat = hats_[count];
      hat.start = start;
      hat.width = width;
      hat.curvature = 0;
      // Otherwise from a third of the network to all of it alike.
      hat.centre_m = event_.gauges_m[only_gauge.value_or(random.below(event_.gauges()))];
      hat.radius_m = 10 + (only_gauge ? 0 : extent_m_ / (3 * random.uniform()));
    }
    share_work(event_, context, count, [&](int64_t i) {
      if (lay_out(hats_[i], series, threshold)) respond(hats_[i], series);
    });
    for (int64_t i = 0; i < count; ++i) shift(hats_[i], series, random);
  }
}

}  // namespace ombros::meta_gaussian
