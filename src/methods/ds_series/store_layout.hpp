#pragma once

#include <optional>

#include "methods/ds_series/calibration.hpp"

namespace ombros::ds_series {

[[nodiscard]] Outline outline_of(const Plan& plan, const Record& record);

[[nodiscard]] Layout layout_of(const Plan& plan, const Record& record,
                               const Calibration::Statistics& target, const Calibrated& calibrated);

/// The calibration in the store under `model`. None if there is no such store, or, with a warning,
/// if it was made for another record or other options.
[[nodiscard]] std::optional<Calibrated> stored_calibration(const Plan& plan, Warnings& warnings);

}  // namespace ombros::ds_series
