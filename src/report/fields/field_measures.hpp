#pragma once

#include <span>
#include <vector>

#include "report/fields/areal_reduction.hpp"
#include "report/fields/field_record.hpp"
#include "statistics/fields.hpp"

namespace ombros::report {

/// The mean and the standard deviation of each cell over many fields.
class CellMoments {
 public:
  explicit CellMoments(int64_t cells) : values_(cells), squares_(cells) {}

  void add(std::span<const float> depths_mm);
  void add(const CellMoments& other);
  [[nodiscard]] std::vector<float> means() const;
  [[nodiscard]] std::vector<float> deviations() const;

 private:
  std::vector<RunningMean> values_;
  std::vector<double> squares_;
};

/// Measures a set of fields, one after the other, as Oriani et al. (2017) validate theirs. A copy
/// of an empty one measures another set alike.
class FieldMeasures {
 public:
  /// `domain` marks the cells that have values; `peaks` is for the areal reduction.
  FieldMeasures(const FieldRecord& record, const std::vector<bool>& domain, int64_t peaks);

  void add(std::span<const float> depths_mm, const FieldSummary& summary);
  [[nodiscard]] Measures result() const;
  [[nodiscard]] const CellMoments& moments() const { return moments_; }

 private:
  struct Lag {
    int64_t cells = 0;
    RunningMean squares;
  };

  void add_rain_cells(std::span<const float> depths_mm);
  [[nodiscard]] Measure variogram(bool is_east) const;
  [[nodiscard]] Measures rain_cell_measures() const;
  [[nodiscard]] Measures relief_measures(const std::vector<float>& means_mm) const;
  [[nodiscard]] Measure at_rated_cells(Statistic statistic, const std::vector<float>& map) const;

  const FieldRecord& record_;
  std::vector<int64_t> domain_;
  CellMoments moments_;
  ArealReduction reduction_;
  std::vector<Lag> east_lags_;
  std::vector<Lag> north_lags_;
  double wet_fields_ = 0;
  std::vector<double> by_size_;
  std::vector<double> by_depth_;
  std::vector<double> by_orientation_;
};

}  // namespace ombros::report
