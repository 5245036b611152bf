#include "methods/neyman_scott/theory/dry_probability.hpp"

#include <algorithm>
#include <cassert>

#include "numerics/gauss_legendre.hpp"

namespace ombros::neyman_scott {
namespace {

/// Stehfest's weights V_k / k: P(Y < y) = sum_k weight_k E[exp(-k ln 2 Y / y)].
constexpr std::array<double, 6> kStehfest{1, -24.5, 122, -214.5, 162, -45};

/// exp(-x), without the slow path of an underflow here or in its powers.
double decay(double x) { return x < 45 ? std::exp(-x) : 0; }

/// E[exp(-R exponent)] over the factor R on the rate, by the Gauss-Hermite rule of five points.
class RateMixture {
 public:
  explicit RateMixture(const Persistence& persistence) : is_constant_(persistence.sd == 0) {
    for (size_t i = 0; i < kAt.size(); ++i) rates_[i] = persistence.rate_factor(kAt[i]);
  }
  double operator()(double exponent) const {
    if (is_constant_) return std::exp(-exponent);
    double sum = 0;
    for (size_t i = 0; i < kAt.size(); ++i) sum += kWeights[i] * std::exp(-rates_[i] * exponent);
    return sum;
  }

 private:
  static constexpr std::array kAt{-2.8569700138728, -1.3556261799743, 0.0, 1.3556261799743,
                                  2.8569700138728};
  static constexpr std::array kWeights{0.0112574113277207, 0.2220759220056126, 8.0 / 15,
                                       0.2220759220056126, 0.0112574113277207};
  bool is_constant_;
  std::array<double, kAt.size()> rates_{};
};

}  // namespace

DryExponents& DryExponents::operator+=(const DryExponents& other) {
  for (size_t k = 0; k < one.size(); ++k) one[k] += other.one[k];
  for (size_t k = 0; k < two.size(); ++k) two[k] += other.two[k];
  return *this;
}

double DryExponents::of_one_window(const Persistence& persistence) const {
  const RateMixture transform(persistence);
  double probability = 0;
  for (size_t k = 0; k < kTerms; ++k) probability += kStehfest[k] * transform(one[k]);
  return std::clamp(probability, 0.0, 1.0);
}

// The same inversion in two dimensions.
double DryExponents::of_two_windows(const Persistence& persistence) const {
  const RateMixture transform(persistence);
  double probability = 0;
  for (size_t k = 0; k < two.size(); ++k) {
    probability += kStehfest[k % kTerms] * kStehfest[k / kTerms] * transform(two[k]);
  }
  return std::clamp(probability, 0.0, 1.0);
}

const std::array<double, DryProbability::kIntensities>& DryProbability::intensity_weights() {
  static const std::array<double, kIntensities> all = [] {
    std::array<double, kIntensities> weights{};
    double total = 0;
    for (int x = 0; x < kIntensities; ++x) {
      const double log_e = log_exponential(x);
      weights[x] = (log_e - log_exponential(x + 1)) * std::exp(log_e - std::exp(log_e));
      total += weights[x];
    }
    weights.back() += 1 - total;
    return weights;
  }();
  return all;
}

DryProbability::DryProbability(const Storms& storms, double window_h, double threshold_mm)
    : storms_(storms), first_s_(std::numbers::ln2 / std::max(threshold_mm, 1e-30)) {
  // t = ln(1 + e^u) / slow spaces the nodes evenly in ln t at first, and in t later. The end
  // nodes carry the geometric tails.
  const auto [slow, fast] = std::minmax(storms.beta, storms.eta);
  const double first_u = std::log(slow / fast) - 5;
  const double step = (16 - first_u) / (kBefore - 1);
  for (int i = 0; i < kBefore; ++i) {
    const double e = std::exp(first_u + step * i);
    const double t = std::log1p(e) / slow;
    const double apart = (fast - slow) * t;
    before_weight_h_[i] = step * e / (1 + e) / slow;
    before_alive_[i] = storms.beta * t / (1 + e) * (apart > 0 ? -std::expm1(-apart) / apart : 1);
    before_waiting_[i] = decay(storms.beta * t);
  }
  before_weight_h_.front() /= 1 - std::exp(-step);
  before_weight_h_.back() /= 1 - std::exp(-step);

  // The cube crowds the nodes into the window's last moments, where detection changes fastest.
  static const std::vector<QuadratureNode> rule = gauss_legendre(kInside);
  for (int i = 0; i <= kInside; ++i) {
    const QuadratureNode node = i < kInside ? rule[i] : QuadratureNode{1, 0};
    left_h_[i] = window_h * node.at * node.at * node.at;
    left_weight_h_[i] = 3 * window_h * node.at * node.at * node.weight;
    left_waiting_[i] = decay(storms.beta * left_h_[i]);
    left_living_[i] = decay(storms.eta * left_h_[i]);
  }
}

// A cell of intensity X is detected at the rate a = s X. With the time r left of the window,
//     unseen = beta (exp(-beta r) - exp(-(a + eta) r)) / (a + eta - beta)
// is the chance that it starts in that time, and still rains undetected at the end.
DryProbability::Fates DryProbability::fates(const Site& site) const {
  assert(site.shape > 0 && site.intensity_mm_h >= 0);
  Fates all;
  const double scale_mm_h = site.intensity_mm_h / weibull_moment(site.shape, 1);
  for (int x = 0; x < kIntensities; ++x) {
    const double first_rate = first_s_ * scale_mm_h * std::exp(log_exponential(x) / site.shape);
    ByTimeLeft missed;
    for (int r = 0; r <= kInside; ++r) missed[r] = decay(first_rate * left_h_[r]);
    ByTimeLeft lasting = left_living_;
    for (int k = 0; k < kTerms; ++k) {
      const double rate = (k + 1) * first_rate;
      const double apart = rate + storms_.eta - storms_.beta;
      Fate& fate = all[k][x];
      for (int r = 0; r <= kInside; ++r) lasting[r] *= missed[r];
      if (std::abs(apart) > 1e-7 * storms_.beta) {
        const double factor = storms_.beta / apart;
        for (int r = 0; r <= kInside; ++r) {
          fate.unseen[r] = factor * (left_waiting_[r] - lasting[r]);
        }
      } else {
        for (int r = 0; r <= kInside; ++r) fate.unseen[r] = storms_.beta * left_h_[r] * lasting[r];
      }
      fate.caught = rate / (rate + storms_.eta);
      fate.survives = lasting.back();
    }
  }
  return all;
}

DryProbability::Detection DryProbability::detection(
    const std::array<Fate, kIntensities>& fates) const {
  Detection result;
  for (int x = 0; x < kIntensities; ++x) {
    const double weight = intensity_weight_[x] * fates[x].caught;
    result.alive += weight * (1 - fates[x].survives);
    for (int r = 0; r <= kInside; ++r) {
      result.waiting[r] += weight * (1 - left_waiting_[r] - fates[x].unseen[r]);
    }
  }
  return result;
}

double DryProbability::detected_before_h(double nu, const Detection& detection) const {
  double sum_h = 0;
  for (int i = 0; i < kBefore; ++i) {
    const double chance =
        before_alive_[i] * detection.alive + before_waiting_[i] * detection.waiting.back();
    sum_h += before_weight_h_[i] * (1 - decay(nu * chance));
  }
  return sum_h;
}

double DryProbability::detected_inside_h(double nu, const Detection& detection) const {
  double sum_h = 0;
  for (int r = 0; r < kInside; ++r) {
    sum_h += left_weight_h_[r] * (1 - decay(nu * detection.waiting[r]));
  }
  return sum_h;
}

// A cell that the first window misses is detected in the second if it is still raining, or still
// waiting, by then.
DryProbability::Detection DryProbability::detection_in_either(
    const Fates& all, const std::array<Detection, kTerms>& alone, int first, int second) const {
  Detection both = alone[first];
  for (int r = 0; r <= kInside; ++r) {
    both.waiting[r] += left_waiting_[r] * alone[second].waiting.back();
  }
  for (int x = 0; x < kIntensities; ++x) {
    const Fate& later = all[second][x];
    const double weight = intensity_weight_[x] * later.caught * (1 - later.survives);
    both.alive += weight * all[first][x].survives;
    for (int r = 0; r <= kInside; ++r) both.waiting[r] += weight * all[first][x].unseen[r];
  }
  return both;
}

DryExponents DryProbability::exponents(const Site& site, bool with_two_windows) const {
  const Fates all = fates(site);
  std::array<Detection, kTerms> alone;
  std::array<double, kTerms> inside_h{};
  DryExponents result;
  for (int k = 0; k < kTerms; ++k) {
    alone[k] = detection(all[k]);
    inside_h[k] = detected_inside_h(site.nu, alone[k]);
    result.one[k] = storms_.lambda * (detected_before_h(site.nu, alone[k]) + inside_h[k]);
  }
  for (int k = 0; with_two_windows && k < kTerms * kTerms; ++k) {
    const Detection both = detection_in_either(all, alone, k % kTerms, k / kTerms);
    result.two[k] = storms_.lambda * (detected_before_h(site.nu, both) +
                                      detected_inside_h(site.nu, both) + inside_h[k / kTerms]);
  }
  return result;
}

}  // namespace ombros::neyman_scott
