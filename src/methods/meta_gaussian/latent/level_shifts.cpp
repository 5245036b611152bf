#include "methods/meta_gaussian/latent/level_shifts.hpp"

#include <cmath>
#include <limits>

#include "core/calendar.hpp"
#include "numerics/normal.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr int64_t kNarrowestHat = 16;
constexpr int64_t kHatWidths = 4;  ///< each twice the last
constexpr int64_t kWidestLevelHat = kNarrowestHat << (kHatWidths - 1);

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
}

int64_t LevelShifts::moved_steps(const Hat& hat) const {
  return std::min(hat.start + hat.width, event_.steps()) - hat.first();
}

int64_t LevelShifts::touched_steps(const Hat& hat) const {
  return std::min(moved_steps(hat) + kLongestLag, event_.steps() - hat.first());
}

// Rain that a bucket hides stays as it is. The shift keeps the dry values dry, so the choice of
// values is the same before and after it.
bool LevelShifts::lay_out(const Hat& hat, const WhitenedSeries& series, double threshold,
                          Motion& motion) const {
  const int64_t first = hat.first();
  const int64_t count = moved_steps(hat);
  const double half = static_cast<double>(hat.width) / 2;
  std::array<double, kWidestLevelHat> heights{};
  for (int64_t i = 0; i < count; ++i) {
    heights[i] = half - std::abs(static_cast<double>(first + i - hat.start) + 0.5 - half);
  }
  bool moves_any = false;
  motion.limit = std::numeric_limits<double>::infinity();
  for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
    double* direction = motion.direction[gauge] + kLongestLag;
    std::fill_n(direction, count + kLongestLag, 0.0);
    const double nearness = 1 - distance_m(event_.gauges_m[gauge], hat.centre_m) / hat.radius_m;
    for (int64_t i = 0; nearness > 0 && i < count; ++i) {
      const double freedom = freedom_[gauge][first + i];
      if (freedom == 0) continue;
      const double headroom = threshold - series.values()[gauge][first + i];
      const bool is_bounded = !event_.is_missing((first + i) * event_.gauges() + gauge);
      if (is_bounded && headroom < 0) continue;
      direction[i] = nearness * freedom * heights[i];
      if (is_bounded && headroom < motion.limit * direction[i])
        motion.limit = headroom / direction[i];
      moves_any = true;
    }
  }
  return moves_any;
}

void LevelShifts::shift(const Hat& hat, WhitenedSeries& series, double threshold,
                        Random random) const {
  thread_local Motion motion;
  if (motion.direction.rows() < event_.gauges()) {
    motion.direction =
        motion.response = {event_.gauges(), kWidestLevelHat + 2 * kLongestLag + kKernelBatch};
  }
  if (!lay_out(hat, series, threshold, motion)) return;
  const int64_t moved = moved_steps(hat);
  const int64_t touched = touched_steps(hat);
  double curvature = 0;
  double slope = 0;
  for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
    double* response = motion.response[gauge];
    series.filter(gauge, motion.direction.view(0, kLongestLag), hat.first(), hat.first() + touched,
                  response);
    curvature += dot_product(response, response, touched);
    slope += dot_product(response, series.errors()[gauge] + hat.first(), touched);
  }
  if (curvature == 0) return;
  const double stiffness = std::sqrt(curvature);
  const double old = slope / stiffness;
  const double size = (draw_normal_below(random, old + motion.limit * stiffness) - old) / stiffness;
  // Value by value, as padding to whole vectors would reach into another thread's hat.
  const auto add = [size](const double* change, int64_t count, double* to) {
    for (int64_t i = 0; i < count; ++i) to[i] += size * change[i];
  };
  for (int64_t gauge = 0; gauge < event_.gauges(); ++gauge) {
    add(motion.direction[gauge] + kLongestLag, moved, series.values()[gauge] + hat.first());
    add(motion.response[gauge], touched, series.errors()[gauge] + hat.first());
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
  std::vector<Hat> hats;
  for (int64_t start = -random.below(width); start < event_.steps(); start += width) {
    // Otherwise from a third of the network to all of it alike.
    hats.push_back({start, width,
                    event_.gauges_m[only_gauge.value_or(random.below(event_.gauges()))],
                    10 + (only_gauge ? 0 : extent_m_ / (3 * random.uniform()))});
  }
  // Hats this many apart touch no error in common, and are shifted at once.
  const int64_t apart = 1 + ceil_div(kLongestLag, width);
  const uint64_t key = random.bits();
  for (int64_t first = 0; first < std::min(apart, std::ssize(hats)); ++first) {
    share_work(event_, context, ceil_div(std::ssize(hats) - first, apart), [&](int64_t i) {
      const int64_t which = first + i * apart;
      shift(hats[which], series, threshold, Random(key, "meta-gaussian hat", which));
    });
  }
}

}  // namespace ombros::meta_gaussian
