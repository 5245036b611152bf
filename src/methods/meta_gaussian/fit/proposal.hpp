#pragma once

#include <optional>
#include <span>
#include <vector>

#include "core/random.hpp"
#include "numerics/matrix.hpp"

namespace ombros::meta_gaussian {

/// The mean and covariance of a chain's recent positions: its picture of the posterior.
struct Moments {
  std::vector<double> mean;
  std::vector<double> covariance;

  /// Independent coordinates with these standard deviations.
  [[nodiscard]] static Moments around(std::vector<double> centre, std::span<const double> spreads);
  /// Of several chains together. A circular coordinate is in degrees.
  [[nodiscard]] static Moments pooled(std::vector<Moments> chains, std::optional<size_t> circular);

  [[nodiscard]] double variance(size_t k) const { return covariance[k * mean.size() + k]; }
  /// Mixes in a position with a weight between 0 and 1.
  void learn(std::span<const double> position, double weight);

  void serialize(auto& archive) { archive(mean, covariance); }
};

/// A proposed position.
struct Move {
  std::vector<double> position;
  double log_hastings = 0;  ///< of the density of proposing the way back over that of the way there
};

/// Proposals in the shape of some moments.
class Proposer {
 public:
  explicit Proposer(const Moments& moments);

  /// A normal step with `size` times the moments' spread. It needs no good picture.
  [[nodiscard]] Move random_walk(std::span<const double> from, double size, Random& random) const;
  /// A Crank-Nicolson step, which is reversible for a Student distribution with the moments'
  /// centre and shape. At size 1 it forgets `from`. Only the misfit of the picture counts against
  /// it, so where that is fair it goes much further than a walk.
  [[nodiscard]] Move crank_nicolson(std::span<const double> from, double size,
                                    Random& random) const;

 private:
  std::vector<double> mean_;
  Matrix<double> factor_;
};

}  // namespace ombros::meta_gaussian
