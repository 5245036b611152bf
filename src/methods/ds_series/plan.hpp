#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/errors.hpp"
#include "methods/ds_series/options.hpp"
#include "methods/experiment.hpp"
#include "methods/shared/daily.hpp"

namespace ombros::ds_series {

inline constexpr int64_t kYearDays = 365;

struct Covariate {
  std::string name;
  Daily series;
  bool categorical = false;
};

/// The inputs of an experiment, checked and on one count of days.
struct Plan {
  std::string gauge;
  Span training_span;
  int64_t training_offset = 0;  ///< of its first day in the whole record
  Daily training_mm;
  TimeAxis period;
  int64_t first_simulated_day = 0;
  std::optional<Daily> known_mm;
  std::vector<Covariate> covariates;
};

[[nodiscard]] Plan make_plan(const Experiment& experiment, const Options& options,
                             Warnings& warnings);

}  // namespace ombros::ds_series
