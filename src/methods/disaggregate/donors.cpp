#include "methods/disaggregate/donors.hpp"

#include <cmath>

namespace ombros::disaggregate {
namespace {

// In units of |ln(ratio of the totals)|.
constexpr float kEdgeCost = 4;
constexpr float kNeighbourCost = 1.5F;
constexpr float kDistanceCost = 11;
constexpr float kMostCost = 2;

float misfit_of(const Features& wanted, const Features& donor) {
  const auto apart = [&](Feature f) { return std::abs(wanted[f] - donor[f]); };
  const auto at_side = [&](Feature part, Feature block) {
    return std::isnan(wanted[part]) ? kNeighbourCost * apart(block) : kEdgeCost * apart(part);
  };
  return apart(kTotal) + at_side(kPartBefore, kPrevious) + at_side(kPartAfter, kNext);
}

}  // namespace

void Donors::start_from(const Analogue& shared) {
  donors_.clear();
  for (int32_t gauge = 0; gauge < library_.gauges(); ++gauge) {
    if (links_.seats[gauge] != GaugeLinks::kNoSeat) add({gauge, shared.start}, links_.seats[gauge]);
  }
}

void Donors::add(const Analogue& block, int64_t seat) {
  const SlidingBlocks& series = library_.series(block.series);
  if (!(series.total_mm(block.start) > 0)) return;
  donors_.push_back(
      {block, seat, rain_features(series.around(block.start), library_.rung().parts())});
}

std::optional<Donors::Choice> Donors::best_for(int64_t gauge, const Features& wanted) const {
  const float* distances = &links_.distances[gauge * links_.gauges];
  const Donor* best = nullptr;
  float least = std::numeric_limits<float>::infinity();
  for (const Donor& donor : donors_) {
    const float cost = misfit_of(wanted, donor.features) + kDistanceCost * distances[donor.seat];
    if (cost >= least) continue;
    least = cost;
    best = &donor;
  }
  if (best == nullptr) return std::nullopt;
  return Choice{best->block, least <= kMostCost};
}

float Donors::spread_at_seats(std::span<const float> totals_mm) {
  seated_mm_.clear();
  for (const int32_t seat : links_.seats) {
    if (seat != GaugeLinks::kNoSeat) seated_mm_.push_back(totals_mm[seat]);
  }
  return spread_of(seated_mm_);
}

}  // namespace ombros::disaggregate
