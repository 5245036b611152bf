#pragma once

// The gauge records that the group `observed` can hold, by their prefix in add_gauges.

#include <string>

#include "core/dataset.hpp"

namespace ombros {

/// The record that the weather was learnt from. A later link of a chain hands it on.
inline constexpr const char* kMainRecord = "";
/// Gauges with a finer step, from which the rain within the day was learnt.
inline constexpr const char* kFineRecord = "hourly_";
/// The means of observed fields over the store's catchments.
inline constexpr const char* kCatchmentRecord = "catchment_";

[[nodiscard]] inline bool has_gauges(const Group& observed, const std::string& prefix) {
  return observed.find(prefix + "withheld") != nullptr;
}

/// Of the main record, of gauges or of fields, as it is stored.
[[nodiscard]] inline std::string training_start_of(const Group& observed) {
  return text_attribute(observed.attributes, "training_start");
}

}  // namespace ombros
