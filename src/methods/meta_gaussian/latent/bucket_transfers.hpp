#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "methods/meta_gaussian/latent/whitened_series.hpp"

namespace ombros::meta_gaussian {

/// Redraws the rain that tipping buckets hide. A bucket that is the share f(t) full before step t
/// and then tips k times caught
///     depth = (k + f(t + 1) - f(t)) tips,   with 0 <= f < 1,
/// so its readings hold the running total within one tip. A Metropolis move changes one latent
/// value and takes the difference in depth from another wet step, or from beyond a gap or an end.
class BucketTransfers {
 public:
  /// `fills` are those of LatentState.
  BucketTransfers(const Event& event, const Parameters& parameters, WhitenedSeries& series,
                  std::span<double> fills)
      : event_(event),
        parameters_(parameters),
        threshold_(parameters.latent_at(event.trace_mm_h)),
        series_(series),
        fills_(fills) {}

  /// One move for each reading of a bucket.
  void sweep(int64_t gauge, Random& random);

 private:
  /// The fills from `first` to `last` that change when rain moves to a step from its `source`.
  struct Path {
    int64_t first;
    int64_t last;
    double sign;
    std::optional<int64_t> source;
  };
  [[nodiscard]] Path random_path(int64_t gauge, int64_t step, Random& random) const;
  [[nodiscard]] bool has_room(int64_t gauge, const Path& path, double tips) const;
  void try_transfer(int64_t gauge, int64_t step, Random& random);
  [[nodiscard]] double rate_mm_h(double latent) const;

  const Event& event_;
  const Parameters& parameters_;
  double threshold_;  ///< the z of a trace
  WhitenedSeries& series_;
  std::span<double> fills_;
  std::vector<double> scratch_;
  std::vector<double> source_scratch_;
};

}  // namespace ombros::meta_gaussian
