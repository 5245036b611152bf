#pragma once

#include <functional>
#include <string>
#include <vector>

#include "report/sources/pieces.hpp"
#include "report/sources/report_input.hpp"

namespace ombros::report {

/// A gauge, and the place of the store that stands for it.
struct Site {
  Station station;
  int64_t place = 0;
  bool is_withheld = false;
};

/// One series for each site.
using SiteSeries = std::vector<std::vector<float>>;

/// An observed record at a step to which the members can be summed.
struct Reference {
  TimeAxis time;
  std::vector<Site> sites;
  SiteSeries depths_mm;

  /// The part inside a slice of its time.
  [[nodiscard]] Reference cut(const TimeAxis::Slice& slice) const;
  /// Some of its sites.
  [[nodiscard]] Reference only(const std::function<bool(const Site&)>& is_kept) const;
  /// How many sites have a value, at each step.
  [[nodiscard]] std::vector<float> coverage() const;
};

/// The gauges at which something was simulated and that have values inside the span.
[[nodiscard]] Reference reference_of(const ObservedGauges& gauges, const Span& span,
                                     const SimulatedRain& rain);

/// The same on the ensemble's own steps, for members that were conditioned on their dates.
[[nodiscard]] Reference reference_on_own_steps(const ObservedGauges& gauges,
                                               const Ensemble& ensemble);

/// A piece of a member at the reference's sites and step. It is NaN where the reference is, and
/// where a value was known and not simulated.
[[nodiscard]] SiteSeries read_piece(const ReportInput& input, const Reference& reference,
                                    const Piece& piece);

/// The store's stations, up to `most`; or the cell in the middle of its grid, for want of gauges.
[[nodiscard]] std::vector<Site> sample_sites(const Ensemble& ensemble, size_t most);

}  // namespace ombros::report
