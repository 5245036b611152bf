#include "report/sources/wettest.hpp"

#include <algorithm>
#include <cmath>

#include "statistics/fields.hpp"

namespace ombros::report {

std::vector<float> areal_means(const Ensemble& ensemble, int64_t member,
                               const TimeAxis::Slice& steps) {
  const int64_t places = place_count(ensemble.places());
  std::vector<float> means_mm;
  ensemble.stream(member, steps, [&](int64_t, auto depths_mm) {
    for (; !depths_mm.empty(); depths_mm = depths_mm.subspan(places)) {
      means_mm.push_back(static_cast<float>(mean_of_known(depths_mm.first(places))));
    }
  });
  return means_mm;
}

TimeAxis::Slice wettest_stretch(std::span<const float> depths_mm, int64_t most) {
  const auto depth = [&](int64_t t) {
    return t < 0 || std::isnan(depths_mm[t]) ? 0 : depths_mm[t];
  };
  TimeAxis::Slice wettest{0, std::min<int64_t>(most, std::ssize(depths_mm))};
  double total = 0;
  double largest = 0;
  for (int64_t t = 0; t < std::ssize(depths_mm); ++t) {
    total += double{depth(t)} - depth(t - most);
    if (total <= largest) continue;
    largest = total;
    wettest.first = std::max<int64_t>(0, t + 1 - most);
  }
  return wettest;
}

}  // namespace ombros::report
