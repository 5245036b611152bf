#include "methods/meta_gaussian/event.hpp"

#include <algorithm>
#include <numeric>

namespace ombros::meta_gaussian {

std::vector<int64_t> nearest_gauges(const Event& event, const Point& point, int64_t count) {
  std::vector<double> distances_m;
  distances_m.reserve(event.gauges_m.size());
  for (const Point& gauge : event.gauges_m) distances_m.push_back(distance_m(gauge, point));
  std::vector<int64_t> nearest(event.gauges());
  std::iota(nearest.begin(), nearest.end(), 0);
  std::ranges::stable_sort(nearest, {}, [&](int64_t gauge) { return distances_m[gauge]; });
  nearest.resize(std::min(count, event.gauges()));
  return nearest;
}

int64_t Event::wet_count() const {
  return std::ranges::count_if(rates_mm_h, [](double rate) { return rate > 0; });
}

int64_t Event::known_count() const {
  return std::ranges::count_if(rates_mm_h, [](double rate) { return !std::isnan(rate); });
}

double Event::dry_share() const {
  return 1 - static_cast<double>(wet_count()) / static_cast<double>(known_count());
}

double Event::mean_rate_mm_h(double power) const {
  double sum = 0;
  for (const double rate : rates_mm_h) sum += rate > 0 ? std::pow(rate, power) : 0;
  return sum / static_cast<double>(known_count());
}

double Event::extent_m() const {
  double extent = 0;
  for (const Point& a : gauges_m) {
    for (const Point& b : gauges_m) extent = std::max(extent, distance_m(a, b));
  }
  return extent;
}

int64_t Event::places() const {
  int64_t count = 0;
  for (auto gauge = gauges_m.begin(); gauge != gauges_m.end(); ++gauge) {
    const auto is_near = [&](const Point& other) { return share_a_place(*gauge, other); };
    if (std::none_of(gauges_m.begin(), gauge, is_near)) ++count;
  }
  return count;
}

bool Event::has_twins() const {
  int64_t wet_pairs = 0;
  for (int64_t a = 0; a < gauges(); ++a) {
    for (int64_t b = 0; b < a; ++b) {
      if (!share_a_place(gauges_m[a], gauges_m[b])) continue;
      for (int64_t row = 0; row < size(); row += gauges()) {
        if (is_wet(row + a) && is_wet(row + b)) ++wet_pairs;
      }
    }
  }
  return wet_pairs >= 30;
}

}  // namespace ombros::meta_gaussian
