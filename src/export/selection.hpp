#pragma once

#include "export/periods.hpp"
#include "export/place_map.hpp"
#include "store/ensemble.hpp"

namespace ombros::exports {

/// The members that `--realizations` names, as rising indices into the ensemble; all without it.
[[nodiscard]] std::vector<int64_t> choose_members(const Ensemble& ensemble,
                                                  const std::vector<MemberRange>& ranges);

/// An ensemble's rain in the periods and at the places of an export. A sum over a missing value is
/// missing, unless `missing_is_dry`: then each missing value counts as 0 before anything is summed.
struct Selection {
  const Ensemble& ensemble;
  Periods periods;
  PlaceMap map;
  bool missing_is_dry = false;

  /// Hands some periods of one member to `visit` in order, in pieces, as (period, place) in mm.
  void stream(int64_t member, const TimeAxis::Slice& slice, const Ensemble::Visitor& visit) const;

  /// Whether the members are a record with its gaps filled.
  [[nodiscard]] bool is_filled_record() const;
  /// Of such members: how many of the store's steps were simulated, as (period, place).
  [[nodiscard]] std::vector<float> filled_steps(const TimeAxis::Slice& slice) const;
};

}  // namespace ombros::exports
