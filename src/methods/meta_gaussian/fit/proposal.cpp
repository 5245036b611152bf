#include "methods/meta_gaussian/fit/proposal.hpp"

#include <cassert>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "methods/meta_gaussian/fit/priors.hpp"
#include "numerics/cholesky.hpp"

namespace ombros::meta_gaussian {

Moments Moments::around(std::vector<double> centre, std::span<const double> spreads) {
  const size_t size = centre.size();
  Moments moments{std::move(centre), std::vector<double>(size * size)};
  for (size_t k = 0; k < size; ++k) moments.covariance[k * size + k] = spreads[k] * spreads[k];
  return moments;
}

Moments Moments::pooled(std::vector<Moments> chains, std::optional<size_t> circular) {
  Moments all = chains.front();
  for (size_t n = 1; n < chains.size(); ++n) {
    Moments& chain = chains[n];
    if (circular) chain.mean[*circular] = nearest_angle(chain.mean[*circular], all.mean[*circular]);
    const double weight = 1 / static_cast<double>(n + 1);
    all.learn(chain.mean, weight);
    for (size_t i = 0; i < all.covariance.size(); ++i) {
      all.covariance[i] += weight * chain.covariance[i];
    }
  }
  return all;
}

// With d = position - mean:  mean += weight d,  covariance = (1 - weight) (covariance + weight d
// d').
void Moments::learn(std::span<const double> position, double weight) {
  assert(position.size() == mean.size() && weight >= 0 && weight <= 1);
  const size_t size = mean.size();
  for (size_t i = 0; i < size; ++i) {
    for (size_t j = 0; j < size; ++j) {
      double& entry = covariance[i * size + j];
      entry = (1 - weight) * (entry + weight * (position[i] - mean[i]) * (position[j] - mean[j]));
    }
  }
  for (size_t i = 0; i < size; ++i) mean[i] += weight * (position[i] - mean[i]);
}

Proposer::Proposer(const Moments& moments)
    : mean_(moments.mean), factor_(std::ssize(mean_), std::ssize(mean_)) {
  const int64_t size = factor_.rows();
  for (int64_t i = 0; i < size; ++i) {
    std::copy_n(&moments.covariance[i * size], size, factor_[i]);
    factor_[i][i] += 1e-6 * factor_[i][i] + 1e-14;  // a chain may not have moved every way yet
  }
  if (!factor_cholesky(factor_)) throw std::runtime_error("a chain's covariance is not finite");
}

Move Proposer::random_walk(std::span<const double> from, double size, Random& random) const {
  Move move{std::vector<double>(from.size())};
  for (double& step : move.position) step = size * random.normal();
  multiply_lower(factor_, move.position);
  for (size_t k = 0; k < from.size(); ++k) move.position[k] += from[k];
  return move;
}

// Student's distribution is a normal one with a random variance: draw that variance given the
// whitened position u, then take the step u' = sqrt(1 - size^2) u + size e under it.
Move Proposer::crank_nicolson(std::span<const double> from, double size, Random& random) const {
  constexpr double kFreedom = 8;
  std::vector<double> white(from.size());
  for (size_t k = 0; k < from.size(); ++k) white[k] = from[k] - mean_[k];
  solve_lower(factor_, white);
  const auto radius = [&] {
    return std::inner_product(white.begin(), white.end(), white.begin(), kFreedom);
  };
  const double shape = (static_cast<double>(from.size()) + kFreedom) / 2;
  const double before = radius();
  const double spread = size * std::sqrt(before / (2 * random.gamma(shape)));
  for (double& value : white) value = std::sqrt(1 - size * size) * value + spread * random.normal();
  const double log_hastings = shape * std::log(radius() / before);
  multiply_lower(factor_, white);
  for (size_t k = 0; k < from.size(); ++k) white[k] += mean_[k];
  return {std::move(white), log_hastings};
}

}  // namespace ombros::meta_gaussian
