#include "methods/meta_gaussian/fit/block_gibbs.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "methods/meta_gaussian/latent/likelihood.hpp"
#include "numerics/normal.hpp"

namespace ombros::meta_gaussian {
namespace {

constexpr double kUnbounded = std::numeric_limits<double>::infinity();
constexpr int64_t kWidestHat = 32;

}  // namespace

struct BlockGibbs::Pass {
  PrecisionRows& precision;
  const Blocks& blocks;
  int64_t steps;
  Rows<double> latent;  ///< a block a row
  double a0;
  Random& random;

  [[nodiscard]] int64_t event_step(int64_t block, int64_t step) const {
    return blocks.first_step + block * steps + step;
  }
};

BlockGibbs::BlockGibbs(const Event& event)
    : event_(event),
      is_rainless_(event.steps(), 1),
      has_unobserved_(event.wet_count() < event.size()) {
  for (int64_t i = 0; i < event.size(); ++i) {
    if (event.is_wet(i)) is_rainless_[i / event.gauges()] = 0;
  }
  has_rainless_steps_ = std::ranges::count(is_rainless_, 1) > 0;
}

double BlockGibbs::sweep(PrecisionRows& precision, const Blocks& blocks, double a0,
                         std::span<double> latent, Random& random) {
  if (!has_unobserved_ || blocks.count == 0) return 0;
  const int64_t steps = precision.steps();
  if (slopes_.rows() < blocks.count || step_precision_.rows() < steps) {
    const int64_t longest = std::max(steps, step_precision_.rows());
    slopes_ =
        Matrix<double>(std::max(blocks.count, slopes_.rows()), std::max(longest, event_.gauges()));
    step_precision_ = Matrix<double>(longest, longest);
    headroom_ = shifts_ = hat_ = response_ = std::vector<double>(padded_length(longest));
  }
  const Rows<double> values{&latent[blocks.first_step * event_.gauges()], steps * event_.gauges()};
  const Pass pass{precision, blocks, steps, values, a0, random};
  const double change = has_rainless_steps_ ? shift_levels(pass) : 0;
  return change + redraw_values(pass);
}

// Given the others, z_i is normal with the mean z_i - (Q z)_i / Q_ii and the variance 1 / Q_ii.
double BlockGibbs::redraw_values(const Pass& pass) {
  const int64_t gauges = event_.gauges();
  double change = 0;
  for (int64_t step = 0; step < pass.steps; ++step) {
    const Rows<const double> rows = pass.precision.rows(step);
    multiply_transposed({pass.blocks.count, gauges, padded_length(pass.steps * gauges)},
                        pass.latent, rows, slopes_.view());
    for (int64_t gauge = 0; gauge < gauges; ++gauge) {
      const double* coupling = rows[gauge] + step * gauges;
      const double stiffness = std::sqrt(coupling[gauge]);
      const double spread = 1 / stiffness;
      for (int64_t block = 0; block < pass.blocks.count; ++block) {
        const int64_t index = pass.event_step(block, step) * gauges + gauge;
        if (event_.is_wet(index)) continue;
        double& z = pass.latent[block][step * gauges + gauge];
        double* slopes = slopes_[block];
        const double old = slopes[gauge] * spread;
        const double bound =
            event_.is_missing(index) ? kUnbounded : old + (pass.a0 - z) * stiffness;
        const double next = next_normal_below(old, bound, pass.random);
        const double move = (next - old) * spread;
        z += move;
        change += next * next - old * old;
        for (int64_t later = gauge + 1; later < gauges; ++later) {
          slopes[later] += coupling[later] * move;
        }
      }
    }
  }
  return change;
}

// In a long dry spell single values barely move the level of the whole network, so it is moved
// along hats in time of every width, each by an exact draw.
double BlockGibbs::shift_levels(const Pass& pass) {
  const int64_t gauges = event_.gauges();
  for (int64_t step = 0; step < pass.steps; ++step) {
    const Rows<const double> row = pass.precision.summed_rows(step);
    multiply_transposed({pass.blocks.count, 1, padded_length(pass.steps * gauges)}, pass.latent,
                        row, slopes_.view(0, step));
    for (int64_t other = 0; other <= step; ++other) {
      double sum = 0;
      for (int64_t gauge = 0; gauge < gauges; ++gauge) sum += row[0][other * gauges + gauge];
      step_precision_[step][other] = step_precision_[other][step] = sum;
    }
  }
  double change = 0;
  for (int64_t block = 0; block < pass.blocks.count; ++block) {
    const int64_t first = pass.event_step(block, 0);
    if (std::count(&is_rainless_[first], &is_rainless_[first] + pass.steps, 1) == 0) continue;
    const Rows<double> values{pass.latent[block], gauges};
    for (int64_t step = 0; step < pass.steps; ++step) {
      double highest = -kUnbounded;
      for (int64_t gauge = 0; gauge < gauges; ++gauge) {
        const bool is_bounded = !event_.is_missing((first + step) * gauges + gauge);
        if (is_bounded) highest = std::max(highest, values[step][gauge]);
      }
      headroom_[step] = pass.a0 - highest;
      shifts_[step] = 0;
    }
    for (int64_t reach = kWidestHat; reach >= 2; reach /= 2) {
      for (int64_t centre = pass.random.below(reach); centre < pass.steps; centre += reach) {
        change += shift_hat(pass, block, centre, reach);
      }
    }
    for (int64_t step = 0; step < pass.steps; ++step) {
      for (int64_t gauge = 0; gauge < gauges; ++gauge) values[step][gauge] += shifts_[step];
    }
  }
  return change;
}

// Along z + s v, s is normal with the mean -v'Qz / v'Qv and the variance 1 / v'Qv.
double BlockGibbs::shift_hat(const Pass& pass, int64_t block, int64_t centre, int64_t reach) {
  const int64_t first = std::max<int64_t>(centre - reach + 1, 0);
  const int64_t end = std::min(centre + reach, pass.steps);
  double* slopes = slopes_[block];
  double slope = 0;
  double limit = kUnbounded;
  bool moves_any = false;
  for (int64_t step = first; step < end; ++step) {
    hat_[step] = 0;
    if (is_rainless_[pass.event_step(block, step)] == 0) continue;
    hat_[step] = static_cast<double>(reach - std::abs(step - centre));
    slope += hat_[step] * slopes[step];
    limit = std::min(limit, (headroom_[step] - shifts_[step]) / hat_[step]);
    moves_any = true;
  }
  if (!moves_any) return 0;
  multiply_add({1, padded_length(pass.steps), end - first}, {&hat_[first], 0},
               step_precision_.view(first), {}, {response_.data(), 0});
  double curvature = 0;
  for (int64_t step = first; step < end; ++step) curvature += hat_[step] * response_[step];

  const double stiffness = std::sqrt(curvature);
  const double old = slope / stiffness;
  const double next = draw_normal_below(pass.random, old + limit * stiffness);
  const double move = (next - old) / stiffness;
  for (int64_t step = first; step < end; ++step) shifts_[step] += move * hat_[step];
  for (int64_t step = 0; step < pass.steps; ++step) slopes[step] += move * response_[step];
  return next * next - old * old;
}

}  // namespace ombros::meta_gaussian
