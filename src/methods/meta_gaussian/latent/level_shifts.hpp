#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "core/random.hpp"
#include "methods/meta_gaussian/latent/whitened_series.hpp"

namespace ombros::meta_gaussian {

/// In a long dry spell single values barely move the level of the whole network. So many are moved
/// together along a hat in time, by an exact draw: along z + s v, s is normal with the mean
/// -(R v)'e / |R v|^2 and the variance 1 / |R v|^2, cut where a dry value would reach the
/// threshold.
class LevelShifts {
 public:
  explicit LevelShifts(const Event& event);

  /// Hats of one random width, side by side over the whole event; then the same for one of
  /// the gauges that have long gaps, alone.
  void sweep(WhitenedSeries& series, double threshold, Random& random, Context& context);

 private:
  struct Hat {
    int64_t start = 0;  ///< may lie before the event
    int64_t width = 0;
    Point centre_m;
    double radius_m = 0;

    [[nodiscard]] int64_t first() const { return std::max<int64_t>(start, 0); }
  };
  /// What a hat moves. Each thread has one.
  struct Motion {
    Matrix<double> direction;  ///< v, from kLongestLag steps before the hat's first
    Matrix<double> response;   ///< R v, from its first
    double limit = 0;          ///< of s
  };
  void sweep_hats(WhitenedSeries& series, double threshold, std::optional<int64_t> only_gauge,
                  Random& random, Context& context);
  [[nodiscard]] int64_t moved_steps(const Hat& hat) const;
  [[nodiscard]] int64_t touched_steps(const Hat& hat) const;
  /// False if it moves nothing.
  [[nodiscard]] bool lay_out(const Hat& hat, const WhitenedSeries& series, double threshold,
                             Motion& motion) const;
  void shift(const Hat& hat, WhitenedSeries& series, double threshold, Random random) const;

  const Event& event_;
  double extent_m_;
  Matrix<double> freedom_;  ///< (gauge, step): from 0 next to a wet reading to 1 far from any
  std::vector<int64_t> gappy_gauges_;
};

}  // namespace ombros::meta_gaussian
