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
    for (size_t p = 0; p < periods.size() && !row.is_drought(); ++p) {
      if (periods[p] > longest_period(input.traits)) levels[i][p] = {};
    }
  });
}

double LevelSet::longest_period(const Traits& traits) {
  return traits.is_capped_by_record ? std::round(traits.record_years) : HUGE_VAL;
}

bool has_levels(const ReportInput& input) {
  return input.ensemble.size() > 0 && input.traits.origin == Traits::Origin::new_weather &&
         !input.traits.has_independent_steps &&
         (input.known.is_empty() || input.known.is_by_step());
}

}  // namespace ombros::report
