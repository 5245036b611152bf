#pragma once

#include <vector>

#include "core/context.hpp"
#include "methods/meta_gaussian/event.hpp"
#include "methods/meta_gaussian/parameters.hpp"

namespace ombros::meta_gaussian {

/// No reading is predicted from one more than this many steps before it.
inline constexpr int64_t kLongestLag = 31;
inline constexpr int64_t kMostNeighbours = 31;

/// A reading of some gauge, `lag` steps before the one that it helps to predict.
struct Neighbour {
  int32_t gauge = 0;
  int32_t lag = 0;
  void serialize(auto& archive) { archive(gauge, lag); }
};
/// For each gauge, by rising lag.
using Neighbours = std::vector<std::vector<Neighbour>>;

/// For each gauge, the `count` earlier readings that predict it best under these parameters. Within
/// a step the gauges are ordered from coarse to fine (Guinness 2018).
[[nodiscard]] Neighbours choose_neighbours(const Event& event, const Parameters& parameters,
                                           int64_t count, Context& context);

/// Runs the pieces of some work on an event: on threads, if it has enough gauges for that to pay.
void share_work(const Event& event, Context& context, int64_t pieces,
                const std::function<void(int64_t)>& body);

}  // namespace ombros::meta_gaussian
