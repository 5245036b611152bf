#include "methods/neyman_scott/theory/moments.hpp"

#include <algorithm>
#include <array>
#include <cassert>
#include <cmath>

namespace ombros::neyman_scott {
namespace {

constexpr int kMostRates = 6;
constexpr int kSeriesTerms = 24;

/// The convolutions of runs of rising rates, each worked out once.
class Convolutions {
 public:
  Convolutions(double t, std::initializer_list<double> rates) : t_(t) {
    assert(t >= 0 && rates.size() <= kMostRates);
    int count = 0;
    for (const double rate : rates) {
      int place = count++;
      for (; place > 0 && rates_[place - 1] > rate; --place) rates_[place] = rates_[place - 1];
      rates_[place] = rate;
    }
  }

  /// G(r_1..r_n) = (G(r_1..r_n-1) - G(r_2..r_n)) / (r_n - r_1) is accurate where the rates are far
  /// apart, and the series elsewhere.
  double of(int first, int last) {
    double& value = known_[first][last];
    if (value > 0) return value;
    const double spread = rates_[last] - rates_[first];
    if (spread * t_ > 2) return value = (of(first, last - 1) - of(first + 1, last)) / spread;
    return value = series(first, last);
  }

 private:
  /// t^(n-1) exp(-r_n t) sum_k S_k / (k + n - 1)!, where S_k is the complete symmetric polynomial
  /// of degree k in the values (r_n - r_i) t.
  [[nodiscard]] double series(int first, int last) const {
    const int order = last - first;
    double factor = std::exp(-rates_[last] * t_);
    for (int i = 1; i <= order; ++i) factor *= t_ / i;
    std::array<double, kMostRates> partial{1, 1, 1, 1, 1, 1};  // S_k of the first i + 1 values
    double sum = factor;
    for (int k = 1; k <= kSeriesTerms; ++k) {
      double polynomial = 0;
      for (int i = 0; i < order; ++i) {
        polynomial += (rates_[last] - rates_[first + i]) * t_ * partial[i];
        partial[i] = polynomial;
      }
      factor /= k + order;
      sum += factor * polynomial;
      if (factor * polynomial <= 1e-17 * sum) break;
    }
    return sum;
  }

  double t_;
  std::array<double, kMostRates> rates_{};
  std::array<std::array<double, kMostRates>, kMostRates> known_{};
};

}  // namespace

double convolved_exponentials(double t, std::initializer_list<double> rates) {
  return Convolutions(t, rates).of(0, static_cast<int>(rates.size()) - 1);
}

// The covariance of the intensity at two instants tau apart (Rodriguez-Iturbe et al. 1987),
// integrated over both windows. With G for convolved_exponentials at h and p = 1 / (2 (beta +
// eta)):
//     one_cell = L / eta        two_cells = beta p (L / eta + W)
//     lag 0:    L = 2 G(0, 0, eta)        W = 2 G(0, 0, beta, eta)
//     lag k:    L = E^2 exp(-eta g)       W = D E exp(-eta g) + B E G_g(beta, eta) + B D exp(-beta
//     g)
// where g = (k - 1) h is the gap, E = G(0, eta), B = G(0, beta) and D = G(0, beta, eta).
CovarianceTerms covariance_terms(double beta, double eta, double h, int lag) {
  const auto g = [h](std::initializer_list<double> rates) {
    return convolved_exponentials(h, rates);
  };
  double living = 0;   // through a cell that lives on from the earlier instant
  double waiting = 0;  // through one that has yet to start then
  if (lag == 0) {
    living = 2 * g({0, 0, eta});
    waiting = 2 * g({0, 0, beta, eta});
  } else {
    const double gap = (lag - 1) * h;
    const double e = g({0, eta});
    const double b = g({0, beta});
    const double d = g({0, beta, eta});
    living = e * e * std::exp(-eta * gap);
    waiting = d * e * std::exp(-eta * gap) + b * e * convolved_exponentials(gap, {beta, eta}) +
              b * d * std::exp(-beta * gap);
  }
  return {living / eta, beta / (2 * (beta + eta)) * (living / eta + waiting)};
}

// Windows that are shifted by tau have the covariance (V(h + tau) + V(|h - tau|)) / 2 - V(tau),
// where V(t) is the variance of a window of length t, and tau = crossing cos(direction). A fit asks
// for many pairs, so V has its closed form here, with beta kept a little apart from eta:
//     L(r) = 2 (r t - 1 + exp(-r t)) / r^2        W = (L(beta) - L(eta)) / (eta - beta)
CovarianceTerms moving_covariance_terms(double beta, double eta, double h, double crossing_h) {
  constexpr std::array kCosines{0.991445, 0.923880, 0.793353, 0.608761, 0.382683, 0.130526};
  if (std::abs(eta - beta) < 1e-4 * eta) beta = (1 - 1e-4) * eta;
  const auto shifted = [&](double rate) {
    const auto at = [rate](double t) { return rate * t + std::expm1(-rate * t); };
    double sum = 0;
    for (const double cosine : kCosines) {
      const double tau = crossing_h * cosine;
      sum += at(h + tau) + at(std::abs(h - tau)) - 2 * at(tau);
    }
    return sum / (rate * rate * kCosines.size());
  };
  const double living = shifted(eta);
  const double waiting = (shifted(beta) - living) / (eta - beta);
  return {living / eta, beta / (2 * (beta + eta)) * (living / eta + waiting)};
}

// The third moment of Cowpertwait (1998), regrouped by how many of the cells at three instants are
// alive or still waiting at the first. With H(...) = G(0, 0, eta, ...), sigma = beta + eta,
// p = 1 / (2 sigma), u = 1 / (3 (2 beta + eta)) and v = 2 beta u / (beta + 2 eta):
//     one_cell    = 6 H(eta) / eta
//     two_cells   = 6 beta p [(H(eta) + 2 H(2 eta)) / eta + H(beta, eta) + W1]
//     three_cells = 6 beta [v H(2 eta) / eta + v W1 + beta u W2]
//     W1 = 2 H(sigma, 2 eta) + H(sigma, beta)
//     W2 = 2 H(sigma, 2 eta, 2 beta) + H(sigma, beta, 2 beta)
ThirdMomentTerms third_moment_terms(double beta, double eta, double h) {
  const auto g = [&](auto... rates) { return convolved_exponentials(h, {0, 0, eta, rates...}); };
  const double sigma = beta + eta;
  const double p = 1 / (2 * sigma);
  const double u = 1 / (3 * (2 * beta + eta));
  const double v = 2 * beta * u / (beta + 2 * eta);
  const double one_alive = g(eta);
  const double two_alive = g(2 * eta);
  const double one_waiting = 2 * g(sigma, 2 * eta) + g(sigma, beta);
  const double two_waiting = 2 * g(sigma, 2 * eta, 2 * beta) + g(sigma, beta, 2 * beta);
  return {6 * one_alive / eta,
          6 * beta * p * ((one_alive + 2 * two_alive) / eta + g(beta, eta) + one_waiting),
          6 * beta * (v / eta * two_alive + v * one_waiting + beta * u * two_waiting)};
}

}  // namespace ombros::neyman_scott
