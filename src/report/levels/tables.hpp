#pragma once

// The layout that return levels, drought levels and their changes share.

#include <functional>
#include <span>

#include "report/levels/level_set.hpp"
#include "report/page/report.hpp"

namespace ombros::report {

/// Rows that start with their name, under the return periods. Empty rows and columns are left
/// out, and columns that would not fit the page go into a further table.
[[nodiscard]] Html period_table(const std::string& corner, std::span<const double> periods,
                                const std::vector<std::vector<Html>>& rows);

/// What to show at one site, row and return period, by their indices; empty for nothing.
using LevelCell = std::function<Html(size_t site, size_t row, size_t period)>;

/// The wettest or the driest rows of a set.
struct LevelTables {
  const ReportInput& input;
  const LevelSet& set;
  bool are_droughts = false;
  std::string quantity;  ///< "Depth (mm)"
  LevelCell cell;
  std::function<Html(size_t site)> figures;  ///< to follow a site's table; may be null

  /// A few sites in full. Many in one table for the most used duration, and folded beneath it.
  [[nodiscard]] Html html() const;

 private:
  [[nodiscard]] std::vector<Html> cells_of(Html name, size_t site, size_t row) const;
  [[nodiscard]] Html table_of(size_t site) const;
  [[nodiscard]] Html overview() const;
};

/// A return period for the JSON file: a whole number where it is one.
[[nodiscard]] Records::Cell period_cell(double years);

}  // namespace ombros::report
