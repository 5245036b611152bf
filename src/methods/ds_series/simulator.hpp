#pragma once

#include <memory>
#include <optional>

#include "methods/ds_series/interpolation.hpp"
#include "methods/ds_series/variables.hpp"
#include "methods/shared/depth_change.hpp"
#include "methods/shared/weather/weather_generator.hpp"
#include "schema/gauge_trial.hpp"

namespace ombros::ds_series {

/// Makes the members. An item is one block of a member, of up to 179 years. The two years round the
/// edge between two blocks are simulated first, from a stream of their own, by both; each is then
/// conditioned on them. So blocks join without a break and can be made side by side.
class Simulator {
 public:
  /// The plan and `known` outlive it.
  Simulator(const Plan& plan, const AreaRain& known, const Tuning& tuning, Warnings& warnings);
  ~Simulator();

  [[nodiscard]] static int64_t blocks_in(int64_t days);
  /// The records at the gauges that the report needs if the rain is stored elsewhere.
  [[nodiscard]] static std::optional<GaugeTrial> gauge_trial_of(const Plan& plan);

  [[nodiscard]] int64_t items() const;
  /// -1 for a record at the gauges.
  [[nodiscard]] int64_t member_of(int64_t item) const;
  void run(int64_t item, Context& context, Sink& sink) const;

 private:
  struct Fit;
  class Stretch;

  [[nodiscard]] std::shared_ptr<const Fit> fit_for(int64_t realization) const;
  /// A block, with the outer halves of its seams.
  [[nodiscard]] Stretch sample_block(int64_t realization, int64_t block, Context& context) const;
  [[nodiscard]] int64_t block_start(int64_t block) const;
  void write_block(int64_t member, int64_t block, Context& context, Sink& sink) const;
  void write_gauge_trial(int64_t record, Context& context, Sink& sink) const;

  const Plan& plan_;
  const AreaRain& known_;
  Tuning tuning_;
  int64_t blocks_;
  std::shared_ptr<const Fit> whole_fit_;  ///< none with refits
  std::vector<DepthChange> changes_;      ///< by gauge; empty in today's climate
  std::optional<Interpolation> interpolation_;
  std::optional<GaugeTrial> trial_;
  std::optional<Interpolation> trial_interpolation_;
  std::optional<WeatherGenerator> weather_;
};

}  // namespace ombros::ds_series
