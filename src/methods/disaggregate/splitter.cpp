#include "methods/disaggregate/splitter.hpp"

#include <algorithm>
#include <cmath>

#include "methods/disaggregate/shape.hpp"

namespace ombros::disaggregate {
namespace {

/// It shares no factor with a day's parts, so anchors favour no time of day.
constexpr int64_t kAnchorSpacing = 7;

/// An analogue that is scaled up by f is flattened by the power f^-flattening. The gauges of a
/// network need less, as a total far above the others' marks a shower.
constexpr float kFlattening = 0.15F;
constexpr float kFlatteningInNetwork = 0.05F;
/// Scale and temperature at most halve or double the power.
constexpr float kMostLogPower = 0.7F;

float mean_of_known(std::span<const float> depths_mm) {
  float sum_mm = 0;
  float known = 0;
  for (const float depth_mm : depths_mm) {
    sum_mm += dry_if_missing(depth_mm);
    known += std::isnan(depth_mm) ? 0 : 1;
  }
  return known > 0 ? sum_mm / known : 0;
}

}  // namespace

/// One call of split().
class Splitter::Pass {
 public:
  Pass(const Splitter& splitter, const Stretch& blocks, const MemberRain& member, float power)
      : splitter_(splitter),
        library_(splitter.library_),
        rung_(library_.rung()),
        parts_in_block_(rung_.parts()),
        blocks_(blocks),
        member_(member),
        log_power_(std::log(power)),
        shape_(parts_in_block_),
        donors_(library_, splitter.links_) {}

  Stretch run() {
    const int64_t first = blocks_.first + 1;
    const int64_t count = std::ssize(blocks_.depths_mm) / blocks_.gauges - 2;
    parts_ = {first * parts_in_block_, blocks_.gauges,
              std::vector<float>(count * parts_in_block_ * blocks_.gauges)};
    split_block(first, false, false);
    for (int64_t anchor = first + kAnchorSpacing; anchor < first + count;
         anchor += kAnchorSpacing) {
      split_block(anchor, false, false);
      for (int64_t number = anchor - kAnchorSpacing + 1; number < anchor; ++number) {
        split_block(number, true, number + 1 == anchor);
      }
    }
    return std::move(parts_);
  }

 private:
  /// The block in hand.
  struct Target {
    int64_t number;
    bool knows_before;
    bool knows_after;
    Seconds middle;
    float celsius;
    Random random;
  };

  void split_block(int64_t number, bool knows_before, bool knows_after) {
    bool is_wet = false;
    for (int64_t g = 0; g < blocks_.gauges; ++g) {
      const float total_mm = blocks_.at(number, g);
      is_wet |= total_mm > 0;
      for (int64_t part = 0; std::isnan(total_mm) && part < parts_in_block_; ++part) {
        parts_.at(number * parts_in_block_ + part, g) = kMissing;
      }
    }
    if (!is_wet) return;
    const Seconds middle = rung_.start_of(number) + rung_.block / 2;
    Target target{number,
                  knows_before,
                  knows_after,
                  middle,
                  member_.temperature.at(middle),
                  Random(member_.seed, "disaggregate", member_.realization, number, rung_.block)};
    if (blocks_.gauges > 1) return split_network(target);
    const Surroundings rain = around(target, 0);
    write(target, 0, rain,
          draw(library_.of_gauges(), rain.total_mm, rain_features(rain, parts_in_block_), target));
  }

  /// `value_of` makes one value of a step's gauges.
  [[nodiscard]] Surroundings around_by(const Target& target, const auto& value_of) const {
    const int64_t number = target.number;
    return {value_of(blocks_.step(number)), value_of(blocks_.step(number - 1)),
            value_of(blocks_.step(number + 1)),
            target.knows_before ? value_of(parts_.step(number * parts_in_block_ - 1)) : kMissing,
            target.knows_after ? value_of(parts_.step((number + 1) * parts_in_block_)) : kMissing};
  }

  [[nodiscard]] Surroundings around(const Target& target, int64_t gauge) const {
    return around_by(target, [&](auto depths_mm) { return dry_if_missing(depths_mm[gauge]); });
  }

  Analogue draw(const AnalogueIndex& index, float total_mm, Features features,
                Target& target) const {
    set_time_features(target.middle, features);
    features[kWarmth] = target.celsius;
    Features weights = weights_for(features, rung_.block);
    // No power flattens a shower that falls in one part, so flatter analogues are favoured too.
    features[kPeak] = 0;
    weights[kPeak] = log_power_ < 0 ? std::sqrt(-steering_for(total_mm)) : 0;
    const std::vector<double>& odds = splitter_.rank_odds_;
    const int64_t rank =
        std::ranges::lower_bound(odds, target.random.uniform() * odds.back()) - odds.begin();
    // What fell on the same day is no analogue: where the gauge is the same, it is the answer.
    const TimeAxis& time = library_.time();
    const Seconds start = rung_.start_of(target.number) - time.start;
    const Seconds reach = std::max(member_.coarse_step, kDay) - 1;
    return index.find({total_mm, features, weights, rank, ceil_div(start - reach, time.step),
                       floor_div(start + reach, time.step)},
                      target.random);
  }

  /// All gauges share one analogue, chosen on their mean, and each takes the shape of the donor
  /// that suits it best. Where none suits, the gauge draws an analogue of its own with that donor's
  /// timing, and becomes a donor to its neighbours.
  void split_network(Target& target) {
    Surroundings mean = around_by(target, mean_of_known);
    mean.total_mm = std::max(mean.total_mm, std::numeric_limits<float>::min());
    const float spread = donors_.spread_at_seats(blocks_.step(target.number));
    Features features = rain_features(mean, parts_in_block_);
    features[kSpread] = spread;
    donors_.start_from(draw(library_.of_network(), mean.total_mm, features, target));

    const int64_t first = target.random.below(blocks_.gauges);
    for (int64_t turn = 0; turn < blocks_.gauges; ++turn) {
      const int64_t gauge = (first + turn) % blocks_.gauges;
      if (!(blocks_.at(target.number, gauge) > 0)) continue;
      const Surroundings rain = around(target, gauge);
      features = rain_features(rain, parts_in_block_);
      const std::optional<Donors::Choice> best = donors_.best_for(gauge, features);
      if (best && best->suits) {
        write(target, gauge, rain, best->block);
        continue;
      }
      features[kSpread] = spread;
      if (best) {
        library_.copy_parts(best->block, shape_);
        features[kTiming] = timing_of(shape_);
      }
      const Analogue own = draw(library_.of_gauges(), rain.total_mm, features, target);
      write(target, gauge, rain, own);
      donors_.add(own, gauge);
    }
  }

  /// The logarithm of the rung's power, which fades out for light blocks.
  [[nodiscard]] float steering_for(float total_mm) const {
    return log_power_ * std::clamp(total_mm / library_.of_gauges().heavy_mm() - 0.3F, 0.0F, 1.0F);
  }

  [[nodiscard]] float power_for(float total_mm, float scale, float warmer_k) const {
    const float flattening = blocks_.gauges > 1 ? kFlatteningInNetwork : kFlattening;
    const float of_warmth = std::isnan(warmer_k) ? 0 : splitter_.sharpening_per_kelvin_ * warmer_k;
    return std::exp(
        std::clamp(of_warmth - flattening * std::log(scale), -kMostLogPower, kMostLogPower) +
        steering_for(total_mm));
  }

  void write(const Target& target, int64_t gauge, const Surroundings& rain,
             const Analogue& analogue) {
    const Surroundings lent = library_.series(analogue.series).around(analogue.start);
    const int64_t coarse = floor_div(target.number * rung_.block, member_.coarse_step);
    library_.copy_parts(analogue, shape_);
    lean_towards_neighbours(shape_, rain, lent);
    fit_parts(shape_,
              power_for(rain.total_mm, rain.total_mm / lent.total_mm,
                        target.celsius - library_.celsius_of(analogue)),
              rain.total_mm, member_.coarse.at(coarse, gauge));
    for (int64_t part = 0; part < parts_in_block_; ++part) {
      parts_.at(target.number * parts_in_block_ + part, gauge) = shape_[part];
    }
  }

  const Splitter& splitter_;
  const Library& library_;
  const Rung& rung_;
  int64_t parts_in_block_;
  const Stretch& blocks_;
  const MemberRain& member_;
  float log_power_;
  Stretch parts_;
  std::vector<float> shape_;
  Donors donors_;
};

Splitter::Splitter(Library library, GaugeLinks links, int64_t neighbours)
    : library_(std::move(library)),
      links_(std::move(links)),
      sharpening_per_kelvin_(disaggregate::sharpening_per_kelvin(library_)) {
  double odds = 0;
  for (int64_t rank = 1; rank <= neighbours; ++rank) {
    rank_odds_.push_back(odds += 1 / static_cast<double>(rank));
  }
}

TimeAxis::Slice Splitter::blocks_for(const TimeAxis::Slice& parts) const {
  const int64_t in_block = library_.rung().parts();
  const int64_t first = floor_div(floor_div(parts.first, in_block), kAnchorSpacing);
  const int64_t last = ceil_div(floor_div(parts.first + parts.count - 1, in_block), kAnchorSpacing);
  return {first * kAnchorSpacing - 1, (last - first) * kAnchorSpacing + 3};
}

Stretch Splitter::split(const Stretch& blocks, const MemberRain& member, float power) const {
  return Pass(*this, blocks, member, power).run();
}

}  // namespace ombros::disaggregate
