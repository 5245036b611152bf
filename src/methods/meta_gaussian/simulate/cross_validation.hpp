#pragma once

#include <optional>
#include <vector>

#include "methods/meta_gaussian/fit/posterior.hpp"
#include "methods/meta_gaussian/plan.hpp"

namespace ombros::meta_gaussian {

/// Simulates some gauges from their neighbours, one place at a time, so that the report has
/// something to rate wherever the members lie. The parameters are those that were fitted to all
/// gauges.
class CrossValidation {
 public:
  /// None where no rain fell on two places, where there is no ensemble to rate, or where withheld
  /// gauges are simulated and serve better.
  [[nodiscard]] static std::optional<CrossValidation> of(const Experiment& experiment,
                                                         const Plan& plan);

  /// An item for each gauge that is left out. This object must outlive it.
  [[nodiscard]] Stage stage(Posterior posterior) const;
  [[nodiscard]] static bool is_done(const History& history);
  [[nodiscard]] LeftOutGauges result(const History& history) const;
  [[nodiscard]] double cpu_seconds() const;

 private:
  /// The gauges nearest to this one, its own place first. All readings at its place are missing.
  [[nodiscard]] Event event_without(int64_t gauge) const;
  [[nodiscard]] std::vector<float> simulate(int64_t gauge, const Posterior& posterior,
                                            Context& context) const;

  uint64_t seed_ = 1;
  Event event_;
  std::vector<int64_t> left_out_;  ///< gauges of the event
  LeftOutGauges outline_;
};

}  // namespace ombros::meta_gaussian
