#pragma once

// The motion that does not come from the coarse fields.

#include <optional>

#include "core/tables.hpp"
#include "methods/downscale/simulate/model.hpp"

namespace ombros::downscale {

/// The velocity `share` of the way from one to another.
[[nodiscard]] inline Velocity between(const Velocity& from, const Velocity& to, double share) {
  return {from.u_m_s + share * (to.u_m_s - from.u_m_s),
          from.v_m_s + share * (to.v_m_s - from.v_m_s)};
}

/// From a table with the columns `u` and `v`, linear between the middles of its intervals. Its
/// ends, and those of its gaps, are held for one more interval; beyond that there is nothing.
[[nodiscard]] std::optional<Velocity> given_motion(const SeriesTable& table, Seconds instant);

/// The motion of the archive's storms.
class ArchiveMotion {
 public:
  explicit ArchiveMotion(const Model& model);

  /// That of one storm, of the same season if there are enough, drawn anew every half day.
  [[nodiscard]] Velocity at(uint64_t seed, int64_t realization, Seconds instant) const;
  /// Their mean. A few storms say little about others, so it is drawn towards rest.
  [[nodiscard]] Velocity usual() const { return usual_; }

 private:
  std::array<std::vector<Velocity>, kSeasons> by_season_;
  Velocity usual_;
};

}  // namespace ombros::downscale
