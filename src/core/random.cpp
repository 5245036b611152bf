#include "core/random.hpp"

#include <cmath>

namespace ombros {
namespace {

double log_factorial(double k) {
  int sign = 0;
  return lgamma_r(k + 1, &sign);  // std::lgamma writes a global
}

/// Philox4x64-10 (Salmon et al. 2011). Each round multiplies two words of the counter to 128 bits,
/// mixes the upper halves with the other two and the key, and moves the key along a Weyl sequence.
std::array<uint64_t, 4> philox(std::array<uint64_t, 4> words, std::array<uint64_t, 2> key) {
  for (int round = 0; round < 10; ++round) {
    const __uint128_t first = __uint128_t{0xD2E7470EE14C6C93} * words[0];
    const __uint128_t second = __uint128_t{0xCA5A826395121157} * words[2];
    words = {static_cast<uint64_t>(second >> 64U) ^ words[1] ^ key[0],
             static_cast<uint64_t>(second), static_cast<uint64_t>(first >> 64U) ^ words[3] ^ key[1],
             static_cast<uint64_t>(first)};
    key = {key[0] + 0x9E3779B97F4A7C15, key[1] + 0xBB67AE8584CAA73B};
  }
  return words;
}

}  // namespace

void Random::refill() {
  const std::array<uint64_t, 4> block = philox(counter_, key_);
  block_ = {block[3], block[2], block[1], block[0]};
  unused_ = 4;
  ++counter_[0];
}

double Random::exponential() { return -std::log(uniform()); }

// Marsaglia's polar method.
double Random::normal() {
  if (std::exchange(has_spare_, false)) return spare_;
  while (true) {
    const double x = uniform(-1, 1);
    const double y = uniform(-1, 1);
    const double square = x * x + y * y;
    if (square >= 1) continue;
    const double scale = std::sqrt(-2 * std::log(square) / square);
    spare_ = y * scale;
    has_spare_ = true;
    return x * scale;
  }
}

// Marsaglia and Tsang (2000); below shape 1, Gamma(a) = Gamma(a + 1) U^(1/a).
double Random::gamma(double shape) {
  const double boost = shape < 1 ? std::pow(uniform(), 1 / shape) : 1;
  const double d = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  const double c = 1 / std::sqrt(9 * d);
  while (true) {
    const double x = normal();
    const double root = 1 + c * x;
    const double v = root * root * root;
    if (v > 0 && std::log(uniform()) < x * x / 2 + d * (1 - v + std::log(v))) return boost * d * v;
  }
}

// Inversion for small means, else the transformed rejection (PTRS) of Hörmann (1993).
int64_t Random::poisson(double mean) {
  if (mean < 16) {
    double mass = std::exp(-mean);
    int64_t k = 0;
    for (double u = uniform(); u > mass && mass > 0; mass *= mean / static_cast<double>(++k)) {
      u -= mass;
    }
    return k;
  }
  const double b = 0.931 + 2.53 * std::sqrt(mean);
  const double a = -0.059 + 0.02483 * b;
  while (true) {
    const double u = uniform() - 0.5;
    const double v = uniform();
    const double edge = 0.5 - std::abs(u);
    const double k = std::floor((2 * a / edge + b) * u + mean + 0.43);
    if (edge >= 0.07 && v <= 0.9277 - 3.6224 / (b - 2)) return static_cast<int64_t>(k);
    if (k < 0 || (edge < 0.013 && v > edge)) continue;
    const double hat = (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b);
    if (std::log(v * hat) <= k * std::log(mean) - mean - log_factorial(k)) {
      return static_cast<int64_t>(k);
    }
  }
}

}  // namespace ombros
