#pragma once

// What the store of one storm says of how its members were made.

#include <optional>
#include <string>
#include <vector>

#include "core/dataset.hpp"
#include "core/tables.hpp"

namespace ombros {

/// Attributes of the group `model`.
struct StormFlags {
  bool is_conditional = false;  ///< the members follow the gauges
  bool has_noise = false;       ///< they include what a gauge would add to the rain

  void add_to(Group& model) const;
  [[nodiscard]] static StormFlags from(const Group& model);
};

/// Chains have converged when every R-hat is under the first and every bulk effective sample size
/// at least the second (Vehtari et al. 2021).
inline constexpr double kRhatLimit = 1.01;
inline constexpr double kLeastEss = 400;

struct ParameterDraws {
  std::string name;
  std::string units;  ///< "1" for a pure number
  std::string meaning;
  std::vector<double> values;  ///< (chain, draw)
};

/// The group `posterior`, as ArviZ reads it.
struct PosteriorDraws {
  int64_t chains = 1;
  std::vector<ParameterDraws> parameters;

  [[nodiscard]] Group to_group() const;
  /// No parameters if the group is empty.
  [[nodiscard]] static PosteriorDraws from(const Group& posterior);
};

/// Rain at some gauges, each simulated from the others alone. The record in `observed` has what
/// they read.
struct LeftOutGauges {
  static constexpr const char* kGroup = "left_out";
  static constexpr int64_t kMembers = 20;

  TimeAxis time;
  Stations gauges;
  std::vector<float> depths_mm;  ///< (gauge, member, step)

  [[nodiscard]] Group to_group() const;
  [[nodiscard]] static std::optional<LeftOutGauges> read(const Groups& groups);
};

}  // namespace ombros
