#pragma once

// Rainfall statistics by calendar month, for records with gaps. NaN values are left out, and a
// result that does not exist is NaN.

#include <array>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/time_axis.hpp"

namespace ombros {

inline constexpr int kMonths = 12;

/// One value a calendar month, January first.
using Monthly = std::array<double, kMonths>;

/// "January to March, November and December", for months counted from 0 and rising.
[[nodiscard]] std::string months_text(std::span<const int> months);

/// A property of the rain that falls in windows of one length.
struct RainStatistic {
  enum class Kind {
    mean,
    variance,           ///< with the divisor n - 1
    skewness,           ///< adjusted for the sample's size (G1)
    dry,                ///< the share of windows that are dry
    dry_dry,            ///< the share of dry windows that a dry one follows
    wet_wet,            ///< likewise
    autocorrelation,    ///< with the window that starts `lag` durations later
    cross_correlation,  ///< with the same window at another site
  };
  Kind kind = Kind::mean;
  Seconds duration = kDay;
  int lag = 1;
  double dry_below_mm = 0;  ///< a window without any rain is always dry

  /// Whether it depends on `dry_below_mm`.
  [[nodiscard]] bool is_share() const {
    return kind == Kind::dry || kind == Kind::dry_dry || kind == Kind::wet_wet;
  }
  /// "variance_1h", "autocorrelation_1d" or "autocorrelation_1d_lag2".
  [[nodiscard]] std::string name() const;
  [[nodiscard]] std::string units() const;
  [[nodiscard]] static std::optional<RainStatistic> parse(std::string_view name);
};

/// Windows of one duration over a consecutive time axis, each in the calendar month of its middle.
/// Windows of up to a day follow one another, from midnight if the steps allow. Those of several
/// days overlap, one starting each day, so that results do not depend on the record's first day.
class MonthlyWindows {
 public:
  /// Consecutive windows that lie in one month of one year.
  struct Run {
    int64_t first = 0;
    int64_t count = 0;
  };

  /// `duration` is a multiple of the axis's step.
  MonthlyWindows(const TimeAxis& time, Seconds duration);

  /// The rain in each window, from one value a step. A sum over a missing value is missing.
  [[nodiscard]] std::vector<float> sums(std::span<const float> depths_mm) const;
  /// One for each year that has the month, counted from 0.
  [[nodiscard]] std::span<const Run> runs(int month) const { return runs_[month]; }

  /// A statistic of `sums` over some runs. `other` is the second site of a cross-correlation.
  [[nodiscard]] double over(std::span<const Run> runs, const RainStatistic& statistic,
                            std::span<const float> sums, std::span<const float> other = {}) const;
  [[nodiscard]] Monthly by_month(const RainStatistic& statistic, std::span<const float> sums,
                                 std::span<const float> other = {}) const;
  /// How many of the sums are not missing.
  [[nodiscard]] static int64_t known(std::span<const Run> runs, std::span<const float> sums);

 private:
  int64_t steps_;   ///< in a window
  int64_t stride_;  ///< steps from one window's start to the next one's
  int64_t first_step_ = 0;
  int64_t count_ = 0;
  std::array<std::vector<Run>, kMonths> runs_;
};

}  // namespace ombros
