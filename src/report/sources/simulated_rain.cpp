#include "report/sources/simulated_rain.hpp"

namespace ombros::report {

SimulatedRain::SimulatedRain(const Ensemble& ensemble)
    : ensemble_(&ensemble), time_(ensemble.time()), places_(ensemble.places()) {}

SimulatedRain::SimulatedRain(const Ensemble& ensemble, const GaugeTrial& trial)
    : ensemble_(&ensemble), time_(trial.time), places_(trial.gauges), is_gauge_trial_(true) {}

int64_t SimulatedRain::size() const {
  return is_gauge_trial_ ? GaugeTrial::kRecords : ensemble_->size();
}

int64_t SimulatedRain::realization(int64_t member) const {
  return is_gauge_trial_ ? member : ensemble_->realization(member);
}

void SimulatedRain::stream(int64_t member, const TimeAxis::Slice& steps,
                           const Ensemble::Visitor& visit) const {
  if (!is_gauge_trial_) return ensemble_->stream(member, steps, visit);
  const std::vector<float> record = ensemble_->front().read_rows(GaugeTrial::kVariable, member, 1);
  const int64_t gauges = place_count(places_);
  visit(steps.first, std::span(record).subspan(steps.first * gauges, steps.count * gauges));
}

}  // namespace ombros::report
