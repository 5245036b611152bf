#pragma once

#include <optional>
#include <string>
#include <vector>

#include "report/sources/outside.hpp"
#include "store/ensemble.hpp"

namespace ombros::report {

/// The values that the members were given and did not simulate.
class KnownValues {
 public:
  explicit KnownValues(const StoreReader& store);

  [[nodiscard]] bool is_empty() const { return flags_.empty(); }
  /// Whether a step is known at all places or at none.
  [[nodiscard]] bool is_by_step() const { return per_step_ == 1; }
  [[nodiscard]] bool has(int64_t step, int64_t place) const {
    return !flags_.empty() && flags_[is_by_step() ? step : step * per_step_ + place];
  }

 private:
  std::vector<bool> flags_;
  int64_t per_step_ = 1;
};

/// What a report is about: an ensemble, what its store says of it, and any other observations.
struct ReportInput {
  /// `observed_file` is the value of --observed, or empty.
  ReportInput(const Ensemble& members, const std::string& observed_file);

  /// An empty group if the store has none of this name.
  [[nodiscard]] const Group& group(const std::string& name) const;
  /// Whether the model group has this attribute, and it is not 0.
  [[nodiscard]] bool model_has(const std::string& flag) const;
  /// The gauges to compare with: those from outside if there are such, else the store's own.
  [[nodiscard]] std::optional<ObservedGauges> gauges(const std::string& prefix = "") const;
  /// The same, but never point gauges for the means of catchments, which may share their names.
  [[nodiscard]] std::optional<ObservedGauges> comparable_gauges(
      const std::string& prefix = "") const;
  /// "the record", or the name of the file from outside.
  [[nodiscard]] std::string source_text() const;

  const Ensemble& ensemble;
  std::string method;
  Traits traits;
  Groups groups;
  KnownValues known;
  Warnings warnings;
  std::optional<Outside> outside;
};

/// The index of the place that stands for a gauge: the station of its name or at its position, or
/// the cell that holds it.
[[nodiscard]] std::optional<int64_t> place_of(const Places& places, const Station& gauge);

}  // namespace ombros::report
