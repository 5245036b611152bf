#pragma once

// The rating of an observed value against an ensemble, after Bennett et al. (2018).

#include <span>
#include <string_view>

#include "core/tables.hpp"

namespace ombros::report {

enum class Rating { good, fair, poor, none };

[[nodiscard]] std::string_view name_of(Rating rating);

/// With fewer values than this from the members there is no band to rate against.
inline constexpr size_t kFewestSamples = 3;

/// One value of a statistic.
struct Rated {
  double observed = kUnknown;
  double low = kUnknown;  ///< 5 % of the members are below it
  double median = kUnknown;
  double high = kUnknown;  ///< 95 %
  double miss = 0;         ///< from the members' mean, in their standard deviations
  Rating rating = Rating::none;
  /// The normal score that is as rare as this miss, given that few members know their own spread
  /// only roughly.
  double surprise = 0;
};

/// Good inside the members' 5-95 % band, ends included. Otherwise fair within three standard
/// deviations of their mean, or within 5 % of the observed value. Otherwise poor. Members that are
/// NaN are left out.
[[nodiscard]] Rated rate(double observed, std::span<const double> members);

/// Rated::surprise for a statistic with a long upper tail, such as a maximum: the smaller of the
/// scores of the values and of their logarithms (their roots, where one is 0).
[[nodiscard]] double surprise_if_skewed(double observed, std::span<const double> members);

/// How many values got each rating.
struct Shares {
  int64_t good = 0;
  int64_t fair = 0;
  int64_t poor = 0;

  void add(Rating rating);
  void add(std::span<const Rated> values);
  [[nodiscard]] int64_t total() const { return good + fair + poor; }
  /// Poor if more than a fifth are poor; good if more than half are good and at most a twentieth
  /// poor; else fair.
  [[nodiscard]] Rating overall() const;
};

}  // namespace ombros::report
