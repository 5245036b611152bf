#pragma once

#include <cstdint>

#include "core/dataset.hpp"

namespace ombros {

/// What an ensemble is. The report and the exports act on this, never on the method's name.
struct Traits {
  /// What the members were learnt from, and so what they are compared with.
  enum class Structure : int8_t { series, fields };
  /// Weather that never happened, or versions of a storm or a period that did.
  enum class Origin : int8_t { new_weather, rain_that_fell };

  Structure structure = Structure::series;
  Origin origin = Origin::new_weather;
  bool follows_dates = false;     ///< a member's rain depends on what is given for the same date
  bool follows_scenario = false;  ///< that is a table of weather, which need not be the record's
  bool has_independent_steps = false;  ///< the steps are a pool of fields, in no order
  bool copies_record = false;          ///< members are pieces of the record
  bool is_capped_by_record = false;    ///< no step can be much wetter than the record's wettest
  bool holds_catchment_means = false;  ///< its stations are areas, not points
  bool has_changed_climate = false;    ///< change factors have moved it away from the record
  double wet_threshold_mm = 0.2;       ///< of a day in a series, and of a step in a field
  /// The length of the record that the weather was learnt from, which bounds what can be known of
  /// rare depths. A link of a chain hands it on. 0 where there is none.
  double record_years = 0;
  /// The fits to resampled records over which the members are dealt; 0 for the one plain fit.
  int64_t refits = 0;

  /// As attributes of a store's root, each named `trait_...`.
  [[nodiscard]] Attributes attributes() const;
  [[nodiscard]] static Traits from(const Attributes& attributes);

  bool operator==(const Traits&) const = default;
  void serialize(auto& archive) {
    archive(structure, origin, follows_dates, follows_scenario, has_independent_steps,
            copies_record, is_capped_by_record, holds_catchment_means, has_changed_climate,
            wet_threshold_mm, record_years, refits);
  }
};

}  // namespace ombros
