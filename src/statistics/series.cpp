#include "statistics/series.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "core/tables.hpp"
#include "statistics/correlation.hpp"

namespace ombros {
namespace {

constexpr bool is_mostly_known(int64_t known, int64_t steps) { return 10 * known >= 9 * steps; }

/// In four sums, which do not wait for one another.
double dot(const double* a, const double* b, int64_t count) {
  std::array<double, 4> sums{};
  int64_t i = 0;
  for (; i + 4 <= count; i += 4) {
    for (int k = 0; k < 4; ++k) sums[k] += a[i + k] * b[i + k];
  }
  for (; i < count; ++i) sums[0] += a[i] * b[i];
  return sums[0] + sums[1] + sums[2] + sums[3];
}

std::vector<double> autocorrelations(std::span<const float> values, int64_t lags) {
  double total = 0;
  double known = 0;
  for (const float value : values) {
    if (std::isnan(value)) continue;
    total += value;
    ++known;
  }
  const double centre = total / known;
  const int64_t count = std::ssize(values);
  std::vector<double> centred(count);
  for (int64_t t = 0; t < count; ++t) centred[t] = std::isnan(values[t]) ? 0 : values[t] - centre;
  const double squares = dot(centred.data(), centred.data(), count);
  std::vector<double> result(lags + 1, kUnknown);
  for (int64_t lag = 0; squares > 0 && lag <= lags && lag < count; ++lag) {
    result[lag] = dot(centred.data(), &centred[lag], count - lag) / squares;
  }
  return result;
}

}  // namespace

std::vector<double> quantiles(std::vector<float> values, std::span<const double> probabilities) {
  std::erase_if(values, [](float value) { return std::isnan(value); });
  std::vector<double> result(probabilities.size(), kUnknown);
  auto unsorted = values.begin();
  for (size_t i = 0; i < probabilities.size() && !values.empty(); ++i) {
    const double position = probabilities[i] * static_cast<double>(values.size() - 1);
    const auto below = values.begin() + static_cast<int64_t>(position);
    std::nth_element(unsorted, below, values.end());
    unsorted = below;
    const double above =
        below + 1 < values.end() ? *std::min_element(below + 1, values.end()) : *below;
    result[i] = std::lerp(double{*below}, above, position - std::floor(position));
  }
  return result;
}

Spells spells_of(std::span<const float> depths_mm, double wet_from_mm) {
  enum class State { gap, dry, wet };
  const auto state_at = [&](int64_t t) {
    if (t < 0 || t >= std::ssize(depths_mm) || std::isnan(depths_mm[t])) return State::gap;
    return reaches(depths_mm[t], wet_from_mm) ? State::wet : State::dry;
  };
  Spells spells;
  for (int64_t first = 0, end = 1; first < std::ssize(depths_mm); first = end++) {
    const State state = state_at(first);
    if (state == State::gap) continue;
    while (state_at(end) == state) ++end;
    (state == State::wet ? spells.wet : spells.dry).push_back(static_cast<float>(end - first));
    if (end == first + 1 && state_at(first - 1) == State::dry && state_at(end) == State::dry) {
      spells.solitary_mm.push_back(depths_mm[first]);
    }
  }
  return spells;
}

std::vector<float> calendar_totals(const TimeAxis& time, std::span<const float> depths_mm,
                                   int months) {
  const auto first_step_of = [&](int64_t month) {
    const int64_t year = floor_div(month, 12);
    const Seconds start = start_of({year, static_cast<int>(month - 12 * year) + 1, 1});
    return ceil_div(start - time.start, time.step);
  };
  const Date date = date_of(time.start);
  std::vector<float> totals;
  int64_t month = 12 * date.year + (date.month - 1) / months * months;
  for (int64_t first = first_step_of(month); first < time.count;) {
    month += months;
    const int64_t end = first_step_of(month);
    double total = 0;
    int64_t known = 0;
    for (int64_t t = std::max<int64_t>(first, 0); t < std::min(end, time.count); ++t) {
      if (std::isnan(depths_mm[t])) continue;
      total += depths_mm[t];
      ++known;
    }
    const double whole = total * static_cast<double>(end - first) / static_cast<double>(known);
    totals.push_back(is_mostly_known(known, end - first) ? static_cast<float>(whole) : kMissing);
    first = end;
  }
  return totals;
}

MovingMeans::MovingMeans(std::span<const float> values)
    : totals_(values.size() + 1), known_(values.size() + 1) {
  for (size_t t = 0; t < values.size(); ++t) {
    const bool is_known = !std::isnan(values[t]);
    totals_[t + 1] = totals_[t] + (is_known ? values[t] : 0);
    known_[t + 1] = known_[t] + (is_known ? 1 : 0);
  }
}

double MovingMeans::from(int64_t first, int64_t window) const {
  if (first + window >= std::ssize(totals_)) return kUnknown;
  const int64_t known = known_[first + window] - known_[first];
  if (!is_mostly_known(known, window)) return kUnknown;
  return (totals_[first + window] - totals_[first]) / static_cast<double>(known);
}

double MovingMeans::lowest(int64_t window) const {
  double least = std::numeric_limits<double>::infinity();
  for (int64_t first = 0; first + window < std::ssize(totals_); ++first) {
    if (const double mean = from(first, window); mean < least) least = mean;
  }
  return std::isinf(least) ? kUnknown : least;
}

std::vector<double> partial_autocorrelations(std::span<const float> values, int64_t lags) {
  const std::vector<double> r = autocorrelations(values, lags);
  std::vector<double> partial;
  std::vector<double> weights;  // of the best linear forecast from the last steps
  double error = 1;
  for (int64_t k = 1; k <= lags; ++k) {
    double unexplained = r[k];
    for (int64_t j = 1; j < k; ++j) unexplained -= weights[j - 1] * r[k - j];
    const double last = unexplained / error;
    const std::vector<double> earlier = weights;
    for (int64_t j = 1; j < k; ++j) weights[j - 1] -= last * earlier[k - j - 1];
    weights.push_back(last);
    partial.push_back(last);
    error *= 1 - last * last;
  }
  return partial;
}

double series_correlation(std::span<const float> a, std::span<const float> b, int64_t fewest) {
  CorrelationSums sums;
  for (size_t t = 0; t < std::min(a.size(), b.size()); ++t) {
    if (!std::isunordered(a[t], b[t])) sums.add(a[t], b[t]);
  }
  return sums.correlation(fewest);
}

}  // namespace ombros
