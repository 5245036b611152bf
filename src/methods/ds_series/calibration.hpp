#pragma once

#include "methods/ds_series/variables.hpp"
#include "methods/method.hpp"

namespace ombros::ds_series {

/// What a calibration found.
struct Calibrated {
  struct Statistics {
    double mean_mm = 0;
    double annual_variation = 0;  ///< sd / mean of annual totals; NaN with few whole years
    /// The mean length of the dry spell that a dry day lies in, which the long ones rule.
    double dry_spell_days = 0;
    void serialize(auto& archive) { archive(mean_mm, annual_variation, dry_spell_days); }
  };
  Tuning tuning;
  std::optional<Statistics> fitted;  ///< in the last trial runs, if there were any
};

/// Direct sampling draws heavy days too rarely, as they find few matches, breaks long dry spells,
/// and with a copied moving average counts a year's storms twice. How much depends on the climate.
/// So trial runs of the training period, with its gaps, set three numbers until they give the
/// record's mean, the spread of its annual totals and the length of its dry spells.
///
/// Each round estimates the right values by a Newton step with fixed slopes, and the next uses
/// the mean of all estimates so far, so that no trial is wasted (Robbins and Monro).
class Calibration {
 public:
  using Statistics = Calibrated::Statistics;

  /// All three outlive it.
  Calibration(const Plan& plan, const Record& record, const Variables& variables);

  [[nodiscard]] std::optional<Stage> next(const History& history) const;
  [[nodiscard]] Calibrated result(const History& history) const;

  [[nodiscard]] const Statistics& observed() const { return observed_; }
  /// Simulated in all rounds together.
  [[nodiscard]] int64_t trial_days() const;

 private:
  /// Of one round's trial runs.
  [[nodiscard]] static Statistics simulated(const StageResults& round);
  /// Of the record's days in another order, on the days that the record has.
  [[nodiscard]] Statistics statistics(std::span<const int32_t> sources) const;
  [[nodiscard]] int64_t items_in(int64_t round) const;

  const Daily& record_mm_;
  const Daily& wet_share_;
  const Options& options_;
  bool fits_dry_spells_;
  const Variables& variables_;
  uint64_t seed_;
  std::vector<int64_t> whole_years_;  ///< the first day of each, counted in the record
  Statistics observed_;
  int64_t runs_per_item_;
  double items_ = 0;
};

}  // namespace ombros::ds_series
