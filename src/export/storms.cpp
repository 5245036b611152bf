#include "export/storms.hpp"

#include <algorithm>
#include <cmath>
#include <set>
#include <tuple>

namespace ombros::exports {
namespace {

constexpr auto kIsWetter = [](const EventWindow& a, const EventWindow& b) {
  return std::tie(b.depth_mm, a.member, a.first_step) <
         std::tie(a.depth_mm, b.member, b.first_step);
};

}  // namespace

StormFinder::StormFinder(int64_t count, int64_t window, int64_t separation)
    : count_(count),
      window_(window),
      reach_(window + separation),
      kept_(static_cast<size_t>(windows_kept(count, window, separation))),
      earlier_totals_mm_(window) {}

double StormFinder::windows_kept(int64_t count, int64_t window, int64_t separation) {
  return 2 * static_cast<double>(count) * static_cast<double>(window + separation);
}

void StormFinder::add(int64_t member, std::span<const float> depths_mm) {
  if (member != member_) {
    member_ = member;
    step_ = known_from_ = 0;
    total_mm_ = 0;
  }
  for (const float depth_mm : depths_mm) {
    earlier_totals_mm_[slot_] = total_mm_;
    if (++slot_ == earlier_totals_mm_.size()) slot_ = 0;
    ++step_;
    if (std::isnan(depth_mm)) {
      known_from_ = step_;
      continue;
    }
    total_mm_ += depth_mm;
    ++known_steps_;
    const double sum_mm = total_mm_ - earlier_totals_mm_[slot_];
    if (sum_mm <= threshold_mm_ || step_ - window_ < known_from_) continue;
    windows_.push_back({sum_mm, member, step_ - window_});
    if (windows_.size() >= 2 * kept_) keep_wettest();
  }
}

void StormFinder::keep_wettest() {
  const auto last = windows_.begin() + static_cast<int64_t>(kept_) - 1;
  std::nth_element(windows_.begin(), last, windows_.end(), kIsWetter);
  threshold_mm_ = last->depth_mm;
  windows_.resize(kept_);
}

std::vector<EventWindow> StormFinder::finish() {
  std::sort(windows_.begin(), windows_.end(), kIsWetter);
  std::vector<EventWindow> storms;
  std::set<std::pair<int64_t, int64_t>> starts;
  for (const EventWindow& window : windows_) {
    const auto next = starts.upper_bound({window.member, window.first_step - reach_});
    if (next != starts.end() && *next < std::pair(window.member, window.first_step + reach_)) {
      continue;
    }
    starts.insert({window.member, window.first_step});
    storms.push_back(window);
    if (std::ssize(storms) == count_) break;
  }
  return storms;
}

}  // namespace ombros::exports
