#pragma once

// `refits: N`: a bootstrap over the record's years, so that members carry the fit's uncertainty.

#include <vector>

#include "methods/simulation.hpp"

namespace ombros {

/// The years, counted from 0, that make up the resampled record of one fit: as many as the record
/// has, drawn with replacement. Every gauge uses the same.
[[nodiscard]] std::vector<int64_t> resampled_years(uint64_t seed, int64_t fit, int64_t years);

/// Members are dealt over the fits by their number, so that the stores of a job array agree.
[[nodiscard]] constexpr int64_t fit_of(int64_t realization, int64_t refits) {
  return realization % refits;
}

/// Writes a member's value of fit_index_variable(). One item of each member calls it.
void write_fit_index(int64_t member, int64_t fit, Sink& sink);

}  // namespace ombros
