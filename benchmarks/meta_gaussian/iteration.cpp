// The CPU time of one iteration on the case of Appendix C: the method's, and the same on dense
// matrices. In both a proposal is evaluated, one in four is accepted, and the dry values are swept.

#include <fmt/format.h>

#include <ctime>
#include <functional>

#include "methods/in_memory.hpp"
#include "methods/meta_gaussian/fit/block_likelihood.hpp"
#include "methods/meta_gaussian/plain_model.hpp"
#include "numerics/normal.hpp"

namespace ombros::meta_gaussian {
namespace {

using plain::kAppendixC;

double milliseconds_each(int iterations, const std::function<void(bool is_accepted)>& iterate) {
  const std::clock_t start = std::clock();
  for (int i = 0; i < iterations; ++i) iterate(i % 4 == 0);
  return 1e3 * static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC / iterations;
}

double fast_milliseconds(const Event& event, int64_t block_steps, int iterations, Random& random) {
  LocalContext context;
  BlockLikelihood likelihood(event, block_steps, kAppendixC, LatentState::start(event, kAppendixC),
                             context);
  return milliseconds_each(iterations, [&](bool is_accepted) {
    if (std::isfinite(likelihood.propose(kAppendixC)) && is_accepted) likelihood.accept();
    likelihood.redraw_unobserved(random);
  });
}

/// (L L')^-1, from the columns of L^-1.
Matrix<double> inverse_of(const Matrix<double>& factor) {
  const int64_t size = factor.rows();
  Matrix<double> columns(size, size);
  for (int64_t j = 0; j < size; ++j) {
    for (int64_t i = j; i < size; ++i) {
      double known = 0;
      multiply_transposed({1, 1, i - j}, factor.view(i, j), columns.view(j, j), {&known, 0});
      columns[j][i] = ((i == j ? 1 : 0) - known) / factor[i][i];
    }
  }
  Matrix<double> inverse(size, size);
  multiply_transposed({size, size, size}, columns.view(), columns.view(), inverse.view());
  return inverse;
}

double dense_milliseconds(const Event& event, int64_t block_steps, int iterations, Random& random) {
  const Parameters& p = kAppendixC;
  const int64_t size = block_steps * event.gauges();
  std::vector<double> z(event.size(), p.a0);
  Matrix<double> precision;
  return milliseconds_each(iterations, [&](bool is_accepted) {
    for (int64_t i = 0; i < event.size(); ++i) {
      if (event.is_wet(i)) z[i] = p.a0 + p.a1 * std::pow(event.rates_mm_h[i], p.a2);
    }
    const Matrix<double> factor = plain::factor(p, event, block_steps);
    if (std::isfinite(plain::log_density(factor, z)) && is_accepted) precision = inverse_of(factor);
    for (int64_t i = 0; i < event.size(); ++i) {
      if (event.is_wet(i)) continue;
      const int64_t row = i % size;
      double slope = 0;
      multiply_transposed({1, 1, size}, precision.view(row), {&z[i - row], 0}, {&slope, 0});
      const double spread = 1 / std::sqrt(precision[row][row]);
      const double centre = z[i] - slope * spread * spread;
      z[i] = centre + spread * draw_normal_below(random, (p.a0 - centre) / spread);
    }
  });
}

void print_table() {
  Random random(1, "benchmark");
  const Event event = plain::draw_event(kAppendixC, plain::appendix_c_gauges(), 400, random);
  fmt::print("| Block | An iteration | On dense matrices | Ratio |\n| --- | --- | --- | --- |\n");
  for (const auto& [steps, fast_count, dense_count] :
       {std::array{4, 2000, 1000}, std::array{40, 2000, 200}, std::array{400, 40, 4}}) {
    const double fast = fast_milliseconds(event, steps, fast_count, random);
    const double dense = dense_milliseconds(event, steps, dense_count, random);
    fmt::print("| {} | {:.2f} ms | {:.2f} ms | {:.1f} |\n", steps, fast, dense, dense / fast);
  }
}

}  // namespace
}  // namespace ombros::meta_gaussian

int main() { ombros::meta_gaussian::print_table(); }
