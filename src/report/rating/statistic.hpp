#pragma once

// What a statistic is, apart from its values: enough to name it, draw it and list it.

#include <string>
#include <string_view>
#include <vector>

#include "core/time_axis.hpp"

namespace ombros::report {

/// Charts that stand under one heading.
struct Theme {
  std::string_view title;
  std::string_view explanation;
};

/// Statistics that the verdict judges as one.
struct Topic {
  std::string_view name;
  const Theme* theme = nullptr;
};

/// What the values of a statistic run along.
struct Abscissa {
  enum class Kind {
    months,
    classes,  ///< named by `labels`
    linear,
    logarithmic,
    durations,       ///< in seconds
    instants,        ///< in seconds
    return_periods,  ///< in years, drawn on Gumbel paper
    probabilities,   ///< drawn as a quantile plot
  };
  Kind kind = Kind::linear;
  std::string quantity;  ///< "lag"
  std::string unit;      ///< "days"
  std::vector<double> values;
  std::vector<std::string> labels;

  [[nodiscard]] static Abscissa months();
  [[nodiscard]] static Abscissa classes(std::string quantity, std::vector<std::string> labels);
  /// 1, 2, ..., count.
  [[nodiscard]] static Abscissa counting(std::string quantity, std::string unit, int64_t count);
  [[nodiscard]] static Abscissa durations(const std::vector<Seconds>& lengths);
  /// The starts of some steps.
  [[nodiscard]] static Abscissa instants(const TimeAxis& time);

  /// One place in a few characters: "7", "NW", "3d", "0.99".
  [[nodiscard]] std::string key(size_t i) const;
  /// The same for a sentence: "July", "lag 3 days".
  [[nodiscard]] std::string text(size_t i) const;
};

struct Statistic {
  std::string name;  ///< for programs: "mean_1d"
  const Topic* topic = nullptr;
  std::string title;     ///< neighbours with one title share a chart
  std::string quantity;  ///< of the values: "depth"
  std::string unit;
  Abscissa along;
  std::string curve;  ///< tells it from the others in its chart
  bool is_logarithmic = false;
  bool is_rated = true;
  bool is_wide = false;  ///< its chart takes a whole row
  /// A difference of no practical weight, in its unit, however sure a long record makes it.
  double negligible = 0;
};

/// Statistic::negligible of a correlation.
inline constexpr double kNegligibleCorrelation = 0.05;

/// A statistic of one record, observed or simulated; NaN where it does not exist.
struct Measure {
  Statistic statistic;
  std::vector<double> values;  ///< one for each place of the abscissa
};
using Measures = std::vector<Measure>;

/// A course in time: drawn wide, and not rated, as its steps would swamp all other values.
[[nodiscard]] Statistic course_of(Statistic statistic, const TimeAxis& time);

/// ISO times with a space for the T, and without seconds where those are zero.
[[nodiscard]] std::string without_clutter(std::string text);
[[nodiscard]] std::string period_text(const Span& span);

/// "30 min", "6 h", "5 d" or, from a year on, "10 yr".
[[nodiscard]] std::string length_text(Seconds length);

}  // namespace ombros::report
