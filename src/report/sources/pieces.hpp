#pragma once

// How members are cut into simulated records that are as long as the observed one.

#include <span>
#include <vector>

#include "core/time_axis.hpp"

namespace ombros::report {

struct Cutting {
  TimeAxis::Slice record;            ///< the part of the record that is compared; may be empty
  std::vector<int64_t> first_steps;  ///< at which pieces start, in every member
  bool has_same_dates = false;       ///< the first piece has the record's own dates
};

/// Lays a record over the members, moved by whole years, where the most of its values meet
/// simulated ones; of equal places it takes its own dates, else the earliest. Long members give
/// further pieces that do not overlap, and short ones shorten the record.
///
/// Both axes are consecutive, and the record's step is a multiple of the members'. `weights` count
/// the values at each step of the record. `given` marks the members' steps that were not simulated,
/// or is empty. Members that follow the record's dates are compared on those, if they share any.
[[nodiscard]] Cutting cut_members(const TimeAxis& record, std::span<const float> weights,
                                  const TimeAxis& members, const std::vector<bool>& given,
                                  bool follows_dates);

struct Piece {
  int64_t member = 0;
  int64_t first_step = 0;
};

/// At most `most` pieces, from as many different members as can be, member by member.
[[nodiscard]] std::vector<Piece> choose_pieces(std::span<const int64_t> first_steps,
                                               int64_t members, int64_t most);

}  // namespace ombros::report
