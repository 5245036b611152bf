#pragma once

#include <span>
#include <string>
#include <vector>

#include "report/sources/report_input.hpp"
#include "schema/observed_fields.hpp"

namespace ombros::report {

/// What is known of a field without its cells. NaN, or -1, where it is not.
struct FieldSummary {
  float mean_mm = kMissing;
  float wet_area = kMissing;  ///< the share of the known cells that is wet
  int32_t type = -1;

  [[nodiscard]] static FieldSummary of(std::span<const float> depths_mm, float wet_above_mm,
                                       int32_t type = -1);
};

/// The observed fields: a summary of every step, and the cells of as many as fit in memory.
class FieldRecord {
 public:
  /// From --observed if it holds grids, else from the store.
  explicit FieldRecord(const ReportInput& input);
  FieldRecord(const FieldRecord&) = delete;
  FieldRecord& operator=(const FieldRecord&) = delete;

  /// Empty if this step's cells are not kept.
  [[nodiscard]] std::span<const float> field(int64_t step) const;

  Grid grid;
  float wet_above_mm;  ///< a cell, or a field's mean, is wet above this: the run's own threshold
  TimeAxis time;
  Span training;  ///< or the span that --observed asks for
  std::vector<FieldSummary> summaries;
  std::vector<std::string> type_names;
  std::vector<float> elevation_m;  ///< empty if there is none

 private:
  void read_stored(ObservedFields stored);
  void read_outside(const Outside& outside);

  std::vector<int32_t> kept_steps_;  ///< rising
  std::span<const float> kept_mm_;   ///< in the store's group, or in `outside_mm_`
  std::vector<float> outside_mm_;
};

}  // namespace ombros::report
