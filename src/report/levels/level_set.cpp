#include "report/levels/level_set.hpp"

#include <algorithm>
#include <cmath>

#include "report/series/trial.hpp"

namespace ombros::report {

LevelSet::LevelSet(const ReportInput& input, const RecordMaxima& records, std::vector<LevelSite> at,
                   const LevelChoices& choices, Seconds step)
    : sites(std::move(at)), rows(level_rows(choices, step)), periods(choices.return_periods) {
  if (periods.empty()) periods = {2, 5, 10, 20, 50, 100, 200, 500, 1000, 10000};
  const std::vector<Pool> pools = pool_extremes(input, sites, rows, step);
  for (const Pool& pool : pools) {
    coverage = std::max(coverage, pool.coverage);
    simulated_years = std::max(simulated_years, std::ssize(pool.samples.front().yearly_mm));
  }
  levels.resize(sites.size() * rows.size());
  for_each_site(levels.size(), [&](int64_t i) {
    const size_t site = i / rows.size();
    const LevelRow& row = rows[i % rows.size()];
    levels[i] = levels_of(pools[site].samples[i % rows.size()], row, periods,
                          records.years_behind(sites[site], row.duration));
    for (size_t p = 0; p < periods.size(); ++p) {
      if (periods[p] > longest_period(input, row.is_drought())) levels[i][p] = {};
    }
  });
}

double longest_period(const ReportInput& input, bool of_droughts) {
  const bool is_limited = input.traits.origin == Traits::Origin::rain_that_fell ||
                          (input.traits.is_capped_by_record && !of_droughts);
  return is_limited ? std::round(record_years_of(input)) : HUGE_VAL;
}

bool has_levels(const ReportInput& input) {
  const bool are_years =
      input.traits.origin == Traits::Origin::new_weather || record_years_of(input) >= 3;
  return input.ensemble.size() > 0 && are_years && !input.traits.has_independent_steps &&
         (input.known.is_empty() || input.known.is_by_step());
}

}  // namespace ombros::report
