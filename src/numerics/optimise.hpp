#pragma once

// Minimisation inside a box, by NLopt. Results depend on the arguments alone, and any number of
// threads may search at once. An exception in the objective, such as Stopped, is passed on.

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace ombros {

/// A value that is not finite counts as a very large one.
using Objective = std::function<double(std::span<const double>)>;

/// Finite limits of each variable. One whose limits are equal is held fixed.
struct Box {
  std::vector<double> low;
  std::vector<double> high;
};

struct Minimum {
  std::vector<double> at;
  double value = 0;
};

/// The best point that a controlled random search (CRS2 with local mutation) finds anywhere in
/// the box in so many evaluations.
[[nodiscard]] Minimum search_globally(const Objective& objective, const Box& box, int evaluations,
                                      uint64_t seed);

struct LocalSearch {
  int evaluations = 2000;   ///< at most
  double first_step = 0.1;  ///< as a share of each variable's range, below 0.5
  double tolerance = 1e-6;  ///< likewise
  bool is_smooth = true;    ///< BOBYQA's quadratic models if so, else the subplex method
};

/// The minimum next to `start`, without derivatives. It is never worse than the start.
[[nodiscard]] Minimum search_locally(const Objective& objective, const Box& box,
                                     std::span<const double> start, const LocalSearch& search = {});

}  // namespace ombros
