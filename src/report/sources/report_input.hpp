#pragma once

#include <optional>
#include <string>
#include <vector>

#include "report/sources/outside.hpp"
#include "report/sources/simulated_rain.hpp"
#include "schema/change_factors.hpp"
#include "schema/observed_records.hpp"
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
  /// A record of the store's own, by its prefix.
  [[nodiscard]] std::optional<ObservedGauges> stored_gauges(const std::string& prefix) const;
  /// The gauges to compare with: those from outside if there are such, else the store's own.
  [[nodiscard]] std::optional<ObservedGauges> gauges(const std::string& prefix = kMainRecord) const;
  /// The same, but never point gauges for the means of catchments, which may share their names.
  [[nodiscard]] std::optional<ObservedGauges> comparable_gauges(
      const std::string& prefix = kMainRecord) const;
  /// "the record", or the name of the file from outside.
  [[nodiscard]] std::string source_text() const;
  /// What the page calls a site. A lone gauge whose header only names the quantity, as `rain_mm`
  /// does, goes by the name of its file.
  [[nodiscard]] std::string label_of(const std::string& site) const;

  /// The same with the store's GaugeTrial as `rain`, if it has one.
  [[nodiscard]] std::optional<ReportInput> at_gauges() const;

  /// Whether the members are meant to be like the observations, once those are multiplied by
  /// `depth_ratio`. Not so if change factors do more than scale the rain.
  [[nodiscard]] bool aims_at_observations() const;
  /// For the step that starts at an instant; 1 in an unchanged climate.
  [[nodiscard]] float depth_ratio(Seconds start) const;

  const Ensemble& ensemble;
  SimulatedRain rain;
  std::string method;
  Traits traits;
  Groups groups;
  KnownValues known;
  Warnings warnings;
  std::optional<Outside> outside;
  std::optional<ChangeFactors> change_factors;
};

/// The index of the place that stands for a gauge: the station of its name or at its position, or
/// the cell that holds it.
[[nodiscard]] std::optional<int64_t> place_of(const Places& places, const Station& gauge);

}  // namespace ombros::report
