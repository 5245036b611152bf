#pragma once

#include "methods/ds_series/variables.hpp"
#include "methods/method.hpp"

namespace ombros::ds_series {

/// Direct sampling draws heavy days too rarely, as they find few matches, and a copied moving
/// average counts a year's storms twice. How much depends on the climate. So trial runs of the
/// training period, with its gaps, set two numbers until they give the record's mean and the
/// spread of its annual totals.
///
/// Each round estimates the right values by a Newton step with fixed slopes, and the next uses
/// the mean of all estimates so far, so that no trial is wasted (Robbins and Monro).
class Calibration {
 public:
  struct Statistics {
    double mean_mm = 0;
    double annual_variation = 0;  ///< sd / mean of annual totals; NaN with few whole years
  };

  Calibration(const Plan& plan, const Options& options, const Variables& variables, uint64_t seed);

  [[nodiscard]] std::optional<Stage> next(const History& history) const;
  [[nodiscard]] Tuning tuning(const History& history) const;

  [[nodiscard]] const Statistics& observed() const { return observed_; }
  /// Of one round's trial runs.
  [[nodiscard]] static Statistics simulated(const StageResults& round);
  /// Simulated in all rounds together.
  [[nodiscard]] int64_t trial_days() const;

 private:
  /// Of a series as long as the record, on the days that the record has.
  [[nodiscard]] Statistics statistics(const std::vector<float>& rain_mm) const;
  [[nodiscard]] int64_t items_in(int64_t round) const;

  const Plan& plan_;
  const Options& options_;
  const Variables& variables_;
  uint64_t seed_;
  Statistics observed_;
  int64_t runs_per_item_;
  double items_ = 0;
};

}  // namespace ombros::ds_series
