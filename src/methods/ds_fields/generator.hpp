#pragma once

#include <optional>

#include "methods/ds_fields/areal_depth.hpp"
#include "methods/ds_fields/field/field_maker.hpp"
#include "methods/ds_fields/plan.hpp"
#include "methods/ds_fields/weather/image_choice.hpp"
#include "methods/ds_fields/weather/weather_types.hpp"
#include "methods/shared/area_means.hpp"
#include "methods/shared/weather/weather_generator.hpp"

namespace ombros::ds_fields {

/// The stages that read the inputs: the archive, then a stack of known grids if it gives weather
/// types, then the record's catchment means if there are catchments. None once all are done.
[[nodiscard]] std::optional<Stage> next_stage(const Plan& plan, const History& history);

/// Both steps, ready to make any day of any member. Thread-safe.
class Generator {
 public:
  /// The plan outlives the generator.
  Generator(const Plan& plan, const History& history, Warnings& warnings);

  [[nodiscard]] Layout layout(const History& history) const;
  void write_day(int64_t member, int64_t step, Context& context, Sink& sink) const;
  /// The items that write a member's weather; 0 if it has none.
  [[nodiscard]] int64_t weather_items() const;
  void write_weather(int64_t member, int64_t item, Context& context, Sink& sink) const;

 private:
  /// What is settled about a day before its field is sampled.
  struct Day {
    std::vector<float> known;
    Random random;
    ChosenImages images;
    float guide_mm = kMissing;  ///< the mean of the first image; NaN if some cell is known
    float mean_mm = kMissing;   ///< that after the tail and the changes, or of the known cells
  };
  [[nodiscard]] Day choose_images(int64_t realization, int64_t step, Context& context) const;
  [[nodiscard]] Day plan_day(int64_t realization, int64_t step, Context& context) const;
  void set_up_weather(const History& history, Warnings& warnings);
  [[nodiscard]] Daily known_types(const History& history) const;

  const Plan& plan_;
  Archive archive_;
  Terrain terrain_;
  FieldMaker maker_;
  ArealDepth depth_;
  std::optional<AreaMeans> means_;
  std::optional<WeatherTypes> types_;    ///< where they are derived from the rain
  std::optional<WeatherVariable> type_;  ///< unless the run is stationary
  std::optional<ImageChoice> choice_;
  std::optional<WeatherGenerator> member_weather_;
};

}  // namespace ombros::ds_fields
