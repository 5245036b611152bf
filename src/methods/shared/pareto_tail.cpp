#include "methods/shared/pareto_tail.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <functional>

namespace ombros {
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

std::optional<ParetoTail> ParetoTail::fit(std::span<const float> rain_mm, double normal) {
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
  tail.fit_excesses(kUsualShape + kShapeSpread * normal);
  return tail;
}

// The first two L-moments of k excesses give shape = 2 - l1 / l2 (Hosking and Wallis 1987), with
// a variance of about 1.3 / k near the usual shape. It is averaged with the usual shape by the
// inverse of their variances.
void ParetoTail::fit_excesses(double usual_shape) {
  const auto k = static_cast<double>(heaviest_mm_.size());
  double l1 = 0;
  double l2 = 0;
  for (size_t i = 0; i < heaviest_mm_.size(); ++i) {
    const double excess_mm = heaviest_mm_[i] - threshold_mm_;
    l1 += excess_mm / k;
    l2 += excess_mm * (k - 1 - 2 * static_cast<double>(i)) / (k * (k - 1));
  }
  const double own_shape = l2 > 0 ? std::max(2 - l1 / l2, -1.0) : -1;
  const double own_weight = 1 / (1 + 1.3 / (k * kShapeSpread * kShapeSpread));
  shape_ = std::clamp(std::lerp(usual_shape, own_shape, own_weight), kLeastShape, kMostShape);
  scale_mm_ = (1 - shape_) * l1;
}

// Equal depths share their slices.
std::pair<double, double> ParetoTail::slice_of(float observed_mm) const {
  assert(covers(observed_mm));
  const auto [first, end] =
      std::equal_range(heaviest_mm_.begin(), heaviest_mm_.end(), observed_mm, std::greater());
  assert(first < end);  // the depth is one of the record's
  return {first - heaviest_mm_.begin(), end - heaviest_mm_.begin()};
}

float ParetoTail::depth_mm(float observed_mm, double uniform) const {
  const auto [first, end] = slice_of(observed_mm);
  const double exceedance = (first + uniform * (end - first)) / static_cast<double>(days());
  return static_cast<float>(threshold_mm_ +
                            scale_mm_ / shape_ * (std::pow(exceedance, -shape_) - 1));
}

// The mean of q^-shape from a to b is (b^(1 - shape) - a^(1 - shape)) / ((1 - shape) (b - a)).
float ParetoTail::mean_depth_mm(float observed_mm) const {
  if (!covers(observed_mm)) return observed_mm;
  const auto [first, end] = slice_of(observed_mm);
  const double a = first / static_cast<double>(days());
  const double b = end / static_cast<double>(days());
  const double power =
      (std::pow(b, 1 - shape_) - std::pow(a, 1 - shape_)) / ((1 - shape_) * (b - a));
  return static_cast<float>(threshold_mm_ + scale_mm_ / shape_ * (power - 1));
}

}  // namespace ombros
