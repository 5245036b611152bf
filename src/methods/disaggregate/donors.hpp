#pragma once

#include <optional>
#include <vector>

#include "methods/disaggregate/library.hpp"

namespace ombros::disaggregate {

/// How the gauges of a network and those of a fine record belong together.
struct GaugeLinks {
  static constexpr int32_t kNoSeat = -1;

  int64_t gauges = 1;            ///< of the network
  std::vector<float> distances;  ///< (gauge, gauge): 1 minus the correlation of daily roots
  std::vector<int32_t> seats;    ///< for each fine gauge, the network's gauge that it stands for
};

/// The shapes that the gauges of a network can take in one block, each seated at a gauge.
///
/// A donor's cost is its misfit in total and at the edges, plus its distance. Near gauges thus
/// share shapes and far ones do not, even where one fine gauge serves them all.
class Donors {
 public:
  Donors(const Library& library, const GaugeLinks& links) : library_(library), links_(links) {}

  /// Begins a block with the fine gauges at the time of the shared analogue.
  void start_from(const Analogue& shared);
  /// Nothing is added for a block that is dry or has a gap.
  void add(const Analogue& block, int64_t seat);

  struct Choice {
    Analogue block;
    bool suits = false;
  };
  /// The donor of least cost, if there is any.
  [[nodiscard]] std::optional<Choice> best_for(int64_t gauge, const Features& wanted) const;

  /// kSpread over the gauges that the fine record stands for, to compare like with like.
  [[nodiscard]] float spread_at_seats(std::span<const float> totals_mm);

 private:
  struct Donor {
    Analogue block;
    int64_t seat;
    Features features;
  };

  const Library& library_;
  const GaugeLinks& links_;
  std::vector<Donor> donors_;
  std::vector<float> seated_mm_;
};

}  // namespace ombros::disaggregate
