#pragma once

#include <optional>
#include <vector>

#include "methods/disaggregate/analogue_index.hpp"
#include "methods/disaggregate/daily_temperature.hpp"
#include "methods/disaggregate/ladder.hpp"

namespace ombros::disaggregate {

/// The blocks of a fine record that can lend their shape on one rung.
///
/// A short block may start at any of the record's parts, which gives several times as many to
/// choose from. A day starts when the coarse days do: other starts blur the daily cycle.
class Library {
 public:
  /// `record` has steps no longer than a part. `is_for_network` adds what several gauges need to
  /// share an analogue.
  Library(const SeriesTable& record, const Rung& rung, const DailyTemperature& temperature,
          bool is_for_network);

  [[nodiscard]] const Rung& rung() const { return rung_; }
  [[nodiscard]] int64_t gauges() const { return gauges_; }
  /// Those of the gauges come first.
  [[nodiscard]] const SlidingBlocks& series(int64_t number) const { return series_[number]; }
  /// The steps at which blocks can start.
  [[nodiscard]] const TimeAxis& time() const { return time_; }

  /// The wet blocks of all gauges, pooled.
  [[nodiscard]] const AnalogueIndex& of_gauges() const { return *of_gauges_; }
  /// Those of the mean over the gauges, if there are several.
  [[nodiscard]] const AnalogueIndex& of_network() const {
    return of_network_ ? *of_network_ : *of_gauges_;
  }

  void copy_parts(const Analogue& block, std::span<float> parts_mm) const;
  [[nodiscard]] Seconds middle_of(const Analogue& block) const {
    return time_.start_of(block.start) + rung_.block / 2;
  }
  /// NaN if the record has no temperatures.
  [[nodiscard]] float celsius_of(const Analogue& block) const {
    return temperature_.at(middle_of(block));
  }

 private:
  [[nodiscard]] bool may_start(int64_t step) const;
  [[nodiscard]] AnalogueIndex::Builder wet_blocks(int64_t first_series, int64_t count) const;
  [[nodiscard]] Features features_of(const Analogue& block) const;

  Rung rung_;
  TimeAxis time_;
  int64_t gauges_;
  DailyTemperature temperature_;  ///< none, or one for every day
  std::vector<SlidingBlocks> series_;
  std::optional<AnalogueIndex> of_gauges_;
  std::optional<AnalogueIndex> of_network_;
};

}  // namespace ombros::disaggregate
