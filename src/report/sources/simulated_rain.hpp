#pragma once

#include "schema/gauge_trial.hpp"
#include "store/ensemble.hpp"

namespace ombros::report {

/// The rain that records are compared with: an ensemble's members, or the records that its model
/// made at the gauges for that purpose.
class SimulatedRain {
 public:
  // NOLINTNEXTLINE(google-explicit-constructor): an ensemble is simulated rain
  SimulatedRain(const Ensemble& ensemble);
  SimulatedRain(const Ensemble& ensemble, const GaugeTrial& trial);

  [[nodiscard]] const TimeAxis& time() const { return time_; }
  [[nodiscard]] const Places& places() const { return places_; }
  [[nodiscard]] bool is_gauge_trial() const { return is_gauge_trial_; }
  [[nodiscard]] int64_t size() const;
  [[nodiscard]] int64_t realization(int64_t member) const;
  /// As Ensemble::stream.
  void stream(int64_t member, const TimeAxis::Slice& steps, const Ensemble::Visitor& visit) const;

 private:
  const Ensemble* ensemble_;
  TimeAxis time_;
  Places places_;
  bool is_gauge_trial_ = false;
};

}  // namespace ombros::report
