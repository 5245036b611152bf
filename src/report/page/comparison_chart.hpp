#pragma once

#include <span>
#include <vector>

#include "report/charts/chart.hpp"
#include "report/rating/comparison.hpp"

namespace ombros::report {

/// Whether each marker tells its numbers under the pointer. That doubles a chart's size.
enum class Tips { shown, left_out };

[[nodiscard]] Axis axis_along(const Abscissa& along);
/// Where a return period lies on its axis.
[[nodiscard]] double on_gumbel_paper(double years);

/// The observed values, marked by rating, over the members' median and band. Several comparisons
/// become the curves of one chart.
[[nodiscard]] Chart chart_of(std::span<const Comparison> curves, Tips tips = Tips::shown);

/// One statistic at many sites: the members' medians against the observed values.
[[nodiscard]] Chart chart_across_sites(std::span<const Comparison> sites);

struct ThemeCharts {
  const Theme* theme = nullptr;
  Html figures;

  [[nodiscard]] Html with_explanation() const;
};

/// In the order in which the themes first appear.
[[nodiscard]] std::vector<ThemeCharts> charts_by_theme(std::span<const Comparison> comparisons,
                                                       Tips tips = Tips::shown);

/// What the lines and markers of all these charts mean.
[[nodiscard]] Html chart_key();

/// "observed 2.1 mm, members 2.4 (2.2 to 2.7)".
[[nodiscard]] std::string values_text(const Comparison& comparison, size_t index);

}  // namespace ombros::report
