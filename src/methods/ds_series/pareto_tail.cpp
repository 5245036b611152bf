#include "methods/ds_series/pareto_tail.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

namespace ombros::ds_series {
namespace {

constexpr int64_t kDaysPerTailDay = 183;  // two a year
constexpr int64_t kLeastTailDays = 10;
constexpr int64_t kWetDaysPerTailDay = 5;  // at least, which matters in deserts

// One record says little about the shape, so it is drawn towards what daily rain shows the
// world over. At zero or less the tail could end below the record's wettest day.
constexpr double kUsualShape = 0.1;
constexpr double kShapeSpread = 0.07;
constexpr double kLeastShape = 0.01;
constexpr double kMostShape = 0.3;

}  // namespace

std::optional<ParetoTail> ParetoTail::fit(std::span<const float> rain_mm) {
  ParetoTail tail;
  std::vector<float>& heaviest = tail.heaviest_mm_;
  std::ranges::copy_if(rain_mm, std::back_inserter(heaviest), [](float mm) { return mm > 0; });
  std::ranges::sort(heaviest, std::greater());
  const int64_t known = std::ranges::count_if(rain_mm, [](float mm) { return mm >= 0; });
  const int64_t wanted = std::min(std::max(2 * kLeastTailDays, known / kDaysPerTailDay),
                                  std::ssize(heaviest) / kWetDaysPerTailDay);
  if (wanted < kLeastTailDays) return std::nullopt;
  tail.threshold_mm_ = heaviest[wanted];
  std::erase_if(heaviest, [&](float mm) { return !tail.covers(mm); });
  if (std::ssize(heaviest) < kLeastTailDays / 2) return std::nullopt;

  // The first two L-moments of the excesses give shape = 2 - l1 / l2 (Hosking and Wallis 1987),
  // with a variance of about 1.3 / k near the usual shape.
  const auto k = static_cast<double>(heaviest.size());
  double l1 = 0;
  double l2 = 0;
  for (size_t i = 0; i < heaviest.size(); ++i) {
    const double excess_mm = heaviest[i] - tail.threshold_mm_;
    l1 += excess_mm / k;
    l2 += excess_mm * (k - 1 - 2 * static_cast<double>(i)) / (k * (k - 1));
  }
  const double own_shape = l2 > 0 ? std::max(2 - l1 / l2, -1.0) : -1;
  const double trust = 1 / (1 + 1.3 / (k * kShapeSpread * kShapeSpread));
  tail.shape_ = std::clamp(std::lerp(kUsualShape, own_shape, trust), kLeastShape, kMostShape);
  tail.scale_mm_ = (1 - tail.shape_) * l1;
  return tail;
}

float ParetoTail::depth_mm(float observed_mm, double uniform) const {
  // Equal depths share their slices.
  const auto [first, end] =
      std::equal_range(heaviest_mm_.begin(), heaviest_mm_.end(), observed_mm, std::greater());
  const double exceedance = (static_cast<double>(first - heaviest_mm_.begin()) +
                             uniform * static_cast<double>(end - first)) /
                            static_cast<double>(heaviest_mm_.size());
  return static_cast<float>(threshold_mm_ +
                            scale_mm_ / shape_ * (std::pow(exceedance, -shape_) - 1));
}

}  // namespace ombros::ds_series
