#pragma once

#include <optional>

#include "core/options.hpp"
#include "methods/meta_gaussian/fit/calibration.hpp"

namespace ombros::meta_gaussian {

struct Options {
  bool is_paper = false;
  Variant variant = Variant::c;
  GivenBounds priors;
  SamplerOptions sampler;
  bool buckets = true;

  std::optional<bool> conditional;
  std::optional<bool> noise;
  bool keep_mean = true;
  bool uses_multigrid = false;
  int64_t waves = 2048;
  int64_t neighbours = 4;
};

[[nodiscard]] Options read_options(OptionReader& reader);

/// For a run that does not calibrate: an error for any option that only the calibration reads.
void reject_calibration_options(OptionReader& reader, const std::string& reason);

}  // namespace ombros::meta_gaussian
