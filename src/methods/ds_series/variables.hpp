#pragma once

#include <vector>

#include "methods/ds_series/auxiliary.hpp"
#include "methods/ds_series/record.hpp"
#include "methods/shared/direct_sampling/series_sampler.hpp"

namespace ombros::ds_series {

/// What the calibration sets.
struct Tuning {
  /// A day of rain r is met by the scan 1 + heavy_weight * min(r / typical, 5) times as readily
  /// as a dry one. The typical depth is the mean weighted by depth, sum r^2 / sum r.
  double heavy_weight = 0;
  double average_threshold = 0;
  double dry_spell_threshold = 0;
};

/// The multivariate training record, and what is given of each variable.
class Variables {
 public:
  /// `known` is that of `inputs.known`, or empty. All three outlive it.
  Variables(const Plan& plan, const Record& record, const AreaRain& known);

  [[nodiscard]] direct_sampling::SeriesSampler sampler(const Tuning& tuning) const;

  /// The sources of some days, as indices into the record. `target` needs only its days and what is
  /// fixed. Without `guided` no known rain and no covariates are given, as in trial runs.
  [[nodiscard]] std::vector<int32_t> simulate(const direct_sampling::SeriesSampler& sampler,
                                              direct_sampling::SeriesTarget target, bool guided,
                                              Random random, Context& context) const;

  [[nodiscard]] int patch_days() const { return setup_.patch_days; }
  /// The comparisons made for each candidate, which set the cost of a patch.
  [[nodiscard]] int terms() const;

 private:
  /// `derive` makes a variable from an AreaRain, for the training and for the known days alike.
  /// Returns its index, or none if its threshold turns it off.
  std::optional<size_t> add_derived(const Neighbourhood& neighbourhood, bool categorical,
                                    const auto& derive);
  void add_guide(const Daily& series, const Neighbourhood& neighbourhood, bool categorical);
  void add_moving_average();
  void add_covariate(const Covariate& covariate);
  [[nodiscard]] Daily rainless_flags(int64_t first_day, int64_t days) const;

  const Plan& plan_;
  const Record& record_;
  const AreaRain& known_;
  AreaRain compared_;  ///< the record, with stand-ins where they are used
  RainlessSeason rainless_;
  direct_sampling::SeriesSetup setup_;
  std::vector<Daily> given_;  ///< by variable
  std::optional<size_t> average_index_;
  std::optional<size_t> dry_spell_index_;
  std::optional<size_t> rainless_index_;
  size_t first_covariate_ = 0;
};

}  // namespace ombros::ds_series
