#include "schema/design_table.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "statistics/annual_extremes.hpp"
#include "statistics/sample.hpp"

namespace ombros {

DesignTable DesignTable::of(const NumberTable& columns) {
  DesignTable table;
  for (size_t i = 0; i < columns.at(kDesignDuration).size(); ++i) {
    table.rows.push_back({std::llround(columns.at(kDesignDuration)[i]), columns.at(kDesignYears)[i],
                          columns.at(kDesignDepth)[i]});
  }
  std::ranges::sort(table.rows, {},
                    [](const DesignDepth& row) { return std::pair(row.duration, row.years); });
  return table;
}

std::vector<Seconds> DesignTable::durations() const {
  std::vector<Seconds> all;
  for (const DesignDepth& row : rows) {
    if (all.empty() || all.back() != row.duration) all.push_back(row.duration);
  }
  return all;
}

bool DesignTable::counts_storms() const {
  return std::ranges::any_of(rows, [](const DesignDepth& row) { return row.years <= 1; });
}

// depth = mean + (l2 / ln 2) (y - Euler's constant), with the second L-moment l2 and Gumbel's
// variate y. A storm that comes once in T years spares a year with probability exp(-1 / T), which
// makes y = ln T.
double DesignTable::gumbel_depth_mm(const DesignDepth& row,
                                    std::span<const double> maxima_mm) const {
  const std::vector<double> sorted = sorted_known(maxima_mm);
  if (sorted.size() < 3) return kUnknown;
  const auto count = static_cast<double>(sorted.size());
  double l2 = 0;
  for (size_t i = 0; i < sorted.size(); ++i) {
    l2 += sorted[i] * (2 * static_cast<double>(i) - count + 1) / (count * (count - 1));
  }
  const double variate = counts_storms() ? std::log(row.years) : gumbel_variate(1 - 1 / row.years);
  return mean(sorted) + l2 / std::numbers::ln2 * (variate - std::numbers::egamma);
}

}  // namespace ombros
