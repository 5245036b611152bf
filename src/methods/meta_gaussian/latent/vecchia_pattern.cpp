#include "methods/meta_gaussian/latent/vecchia_pattern.hpp"

#include <algorithm>

#include "core/calendar.hpp"

namespace ombros::meta_gaussian {
namespace {

/// Orders the covariances by lag, then by the earlier gauge, then by the later.
class PairCode {
 public:
  explicit PairCode(int64_t gauges) : gauges_(gauges) {}

  [[nodiscard]] int64_t of(Neighbour a, Neighbour b) const {
    if (std::pair(a.lag, a.gauge) < std::pair(b.lag, b.gauge)) std::swap(a, b);
    return ((a.lag - b.lag) * gauges_ + a.gauge) * gauges_ + b.gauge;
  }
  [[nodiscard]] int64_t lag(int64_t code) const { return code / gauges_ / gauges_; }
  [[nodiscard]] int64_t earlier(int64_t code) const { return code / gauges_ % gauges_; }
  [[nodiscard]] int64_t later(int64_t code) const { return code % gauges_; }

 private:
  int64_t gauges_;
};

/// Calls visit(gauge, entry of the lower triangle, code) for each two variables of each regression.
void for_each_pair(const VecchiaPattern& pattern, const auto& visit) {
  const PairCode code(pattern.event.gauges());
  for (int32_t gauge = 0; gauge < pattern.event.gauges(); ++gauge) {
    const std::vector<Neighbour>& own = pattern.neighbours[gauge];
    for (int64_t i = 1; i <= std::ssize(own); ++i) {
      const bool is_target = i == std::ssize(own);
      const int64_t row = is_target ? pattern.size - 1 : i;
      for (int64_t j = 0; j < i; ++j) {
        visit(gauge, row * (row + 1) / 2 + j,
              code.of(is_target ? Neighbour{gauge, 0} : own[i], own[j]));
      }
    }
  }
}

// Variables that only pad a regression or a batch are independent of all others.
void tabulate_covariances(VecchiaPattern& pattern) {
  const Event& event = pattern.event;
  std::vector<int64_t> codes;
  for_each_pair(pattern, [&](int64_t, int64_t, int64_t code) { codes.push_back(code); });
  std::ranges::sort(codes);
  codes.erase(std::unique(codes.begin(), codes.end()), codes.end());

  const PairCode code(event.gauges());
  std::vector<int32_t> places;
  std::vector<double>& x_m = pattern.separations_x_m;
  std::vector<double>& y_m = pattern.separations_y_m;
  x_m = y_m = std::vector<double>(kKernelBatch);
  pattern.lag_starts = {kKernelBatch};
  for (auto next = codes.begin(); next != codes.end();) {
    for (; next != codes.end() && code.lag(*next) < std::ssize(pattern.lag_starts); ++next) {
      const Point& from = event.gauges_m[code.earlier(*next)];
      const Point& to = event.gauges_m[code.later(*next)];
      places.push_back(static_cast<int32_t>(x_m.size()));
      x_m.push_back(to.x - from.x);
      y_m.push_back(to.y - from.y);
    }
    x_m.resize(in_whole_batches(std::ssize(x_m)));
    y_m.resize(x_m.size());
    pattern.lag_starts.push_back(std::ssize(x_m));
  }

  std::vector<int32_t> identity(pattern.size * (pattern.size + 1) / 2 * kSideBySide,
                                VecchiaPattern::kZero);
  for (int64_t row = 0; row < pattern.size; ++row) {
    std::fill_n(&identity[row * (row + 3) / 2 * kSideBySide], kSideBySide,
                VecchiaPattern::kVariance);
  }
  pattern.entries.assign(ceil_div(event.gauges(), kSideBySide), identity);
  for_each_pair(pattern, [&](int64_t gauge, int64_t entry, int64_t pair) {
    pattern.entries[gauge / kSideBySide][entry * kSideBySide + gauge % kSideBySide] =
        places[std::ranges::lower_bound(codes, pair) - codes.begin()];
  });
}

/// An even number of slabs of about equal length, or one for a short event.
std::vector<int64_t> slabs_of(int64_t steps) {
  constexpr int64_t kLeastSlabSteps = 96;
  const int64_t slabs = std::max<int64_t>(1, steps / (2 * kLeastSlabSteps) * 2);
  std::vector<int64_t> starts(slabs + 1, steps);
  for (int64_t i = 0; i < slabs; ++i) starts[i] = steps * i / slabs / kKernelBatch * kKernelBatch;
  return starts;
}

}  // namespace

VecchiaPattern::VecchiaPattern(const Event& gauged, Neighbours chosen)
    : event(gauged),
      neighbours(std::move(chosen)),
      slab_starts(slabs_of(gauged.steps())),
      neighbours_in_tier(gauged.gauges()),
      uses(gauged.gauges()) {
  for (const auto& own : neighbours) size = std::max(size, std::ssize(own) + 1);
  tabulate_covariances(*this);
  subsets.assign(batches(), std::vector<double>(kTiers * (size - 1) * kSideBySide));
  for (int32_t gauge = 0; gauge < event.gauges(); ++gauge) {
    uses[gauge].push_back({gauge, 0, static_cast<int32_t>(size - 1)});
    for (int32_t slot = 0; slot < std::ssize(neighbours[gauge]); ++slot) {
      const Neighbour& neighbour = neighbours[gauge][slot];
      uses[neighbour.gauge].push_back({gauge, neighbour.lag, slot});
      for (int64_t tier = 0; tier < kTiers; ++tier) {
        if (neighbour.lag > kTierStarts[tier]) continue;
        ++neighbours_in_tier[gauge][tier];
        subsets[gauge / kSideBySide]
               [(tier * (size - 1) + slot) * kSideBySide + gauge % kSideBySide] = 1;
      }
    }
  }
}

}  // namespace ombros::meta_gaussian
