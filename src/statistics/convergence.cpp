#include "statistics/convergence.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "numerics/fft.hpp"
#include "numerics/normal.hpp"
#include "statistics/sample.hpp"

namespace ombros {
namespace {

struct Chains {
  std::vector<double> values;
  int64_t count = 0;

  [[nodiscard]] int64_t length() const { return std::ssize(values) / count; }
  [[nodiscard]] std::span<const double> operator[](int64_t chain) const {
    return std::span(values).subspan(chain * length(), length());
  }
};

/// Each half as a chain of its own; the middle draw of an odd length is left out.
Chains split(std::span<const double> draws, int64_t chains) {
  const int64_t length = std::ssize(draws) / chains;
  Chains halves{{}, 2 * chains};
  for (int64_t chain = 0; chain < chains; ++chain) {
    const auto own = draws.subspan(chain * length, length);
    for (const auto half : {own.first(length / 2), own.last(length / 2)}) {
      halves.values.insert(halves.values.end(), half.begin(), half.end());
    }
  }
  return halves;
}

Chains mapped(Chains chains, const auto& function) {
  for (double& value : chains.values) value = function(value);
  return chains;
}

Chains normal_scores(const Chains& chains) {
  const auto size = static_cast<double>(chains.values.size());
  return mapped({mid_ranks(chains.values), chains.count},
                [&](double rank) { return normal_quantile((rank - 0.375) / (size + 0.25)); });
}

struct Spread {
  double within = 0;  ///< the mean variance of a chain
  double total = 0;   ///< the variance of the target, too large while the chains differ
};

Spread spread_of(const Chains& chains) {
  std::vector<double> means(chains.count);
  double within = 0;
  for (int64_t chain = 0; chain < chains.count; ++chain) {
    means[chain] = mean(chains[chain]);
    within += variance(chains[chain]) / static_cast<double>(chains.count);
  }
  const auto length = static_cast<double>(chains.length());
  return {within, within * (length - 1) / length + variance(means)};
}

double rhat_of(const Chains& chains) {
  const Spread spread = spread_of(chains);
  return std::sqrt(spread.total / spread.within);
}

/// By lag, over all chains: 1 - (within - the mean autocovariance) / total.
std::vector<double> autocorrelations(const Chains& chains, const Spread& spread) {
  const RealFft fft(fast_fft_length(2 * chains.length()));
  std::vector<Complex> power(fft.spectrum_size());
  std::vector<double> centred(fft.columns());
  for (int64_t chain = 0; chain < chains.count; ++chain) {
    const double centre = mean(chains[chain]);
    std::ranges::transform(chains[chain], centred.begin(), [&](double x) { return x - centre; });
    const std::vector<Complex> spectrum = fft.forward(centred);
    for (size_t k = 0; k < power.size(); ++k) power[k] += std::norm(spectrum[k]);
  }
  std::vector<double> result = fft.inverse(std::move(power));
  result.resize(chains.length());
  const auto terms = static_cast<double>(fft.columns() * std::ssize(chains.values));
  for (double& value : result) value = 1 - (spread.within - value / terms) / spread.total;
  result[0] = 1;
  return result;
}

/// Geyer's sum of pairs of autocorrelations, for as long as they are positive, made to fall.
double effective_size(const Chains& chains) {
  const auto size = static_cast<double>(chains.values.size());
  const Spread spread = spread_of(chains);
  if (spread.total == 0) return size;
  const std::vector<double> rho = autocorrelations(chains, spread);
  double sum = 0;
  double ceiling = std::numeric_limits<double>::infinity();
  int64_t lag = 0;
  for (; lag + 4 < chains.length() && rho[lag] + rho[lag + 1] > 0; lag += 2) {
    ceiling = std::min(ceiling, rho[lag] + rho[lag + 1]);
    sum += ceiling;
  }
  const double last = rho[lag] + rho[lag + 1] >= 0 ? rho[lag] : std::max(rho[lag], 0.0);
  return size / std::max(2 * sum - 1 + last, 1 / std::log10(size));
}

}  // namespace

Convergence diagnose_chains(std::span<const double> draws, int64_t chains) {
  constexpr double kUndefined = std::numeric_limits<double>::quiet_NaN();
  if (std::ssize(draws) < 4 * chains ||
      !std::ranges::all_of(draws, [](double x) { return std::isfinite(x); }) ||
      std::ranges::all_of(draws, [&](double x) { return x == draws[0]; })) {
    return {kUndefined, kUndefined, kUndefined};
  }
  const Chains halves = split(draws, chains);
  const Chains scores = normal_scores(halves);
  const double median = quantile(halves.values, 0.5);
  const Chains folded = mapped(halves, [&](double x) { return std::abs(x - median); });
  const std::vector<double> sorted = sorted_known(draws);
  const auto size_at = [&](double probability) {
    const double limit = quantile_of_sorted(sorted, probability);
    return effective_size(mapped(halves, [&](double x) { return x <= limit ? 1.0 : 0.0; }));
  };
  return {std::max(rhat_of(scores), rhat_of(normal_scores(folded))), effective_size(scores),
          std::min(size_at(0.05), size_at(0.95))};
}

}  // namespace ombros
