#include "statistics/annual_extremes.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <limits>

namespace ombros {
namespace {

constexpr double kNone = -std::numeric_limits<double>::infinity();

}  // namespace

double plotting_position(int64_t rank, int64_t count) {
  return (static_cast<double>(rank) - 0.44) / (static_cast<double>(count) + 0.12);
}

double gumbel_variate(double probability) { return -std::log(-std::log(probability)); }

double return_level(std::span<const double> maxima, double years) {
  const int64_t count = std::ssize(maxima);
  const double probability = 1 - 1 / years;
  const double rank = probability * (static_cast<double>(count) + 0.12) + 0.44;
  if (count < 2 || !(rank >= 1) || rank > static_cast<double>(count)) return kUnknown;
  const int64_t below = std::min(static_cast<int64_t>(rank), count - 1);
  const double low = gumbel_variate(plotting_position(below, count));
  const double high = gumbel_variate(plotting_position(below + 1, count));
  return std::lerp(maxima[below - 1], maxima[below],
                   (gumbel_variate(probability) - low) / (high - low));
}

AnnualExtremes::AnnualExtremes(TimeAxis time, int64_t sites, std::vector<int64_t> window_steps,
                               Kind kind, int first_month)
    : time_(std::move(time)),
      sites_(sites),
      windows_(std::move(window_steps)),
      sign_(kind == Kind::maxima ? 1 : -1),
      first_month_(first_month),
      ring_size_(static_cast<int64_t>(std::bit_ceil<uint64_t>(std::ranges::max(windows_) + 1))),
      totals_(sites * ring_size_),
      known_from_(sites) {}

Seconds AnnualExtremes::start_of_year(int64_t year) const {
  return start_of({year, first_month_, 1});
}

int64_t AnnualExtremes::next_stretch(int64_t most) {
  const Seconds start = time_.start_of(next_step_);
  const Date date = date_of(start);
  const int64_t year = date.year - (date.month < first_month_ ? 1 : 0);
  if (years_.empty() || years_.back() != year) {
    years_.push_back(year);
    steps_in_year_.push_back(0);
    gaps_.resize(gaps_.size() + sites_);
    best_.resize(best_.size() + sites_ * windows_.size(), {kNone, 0});
  }
  most = std::min(most, ceil_div(start_of_year(year + 1) - start, time_.step));
  if (time_.is_consecutive()) return most;
  if (next_step_ > 0 && time_.end_of(next_step_ - 1) != start) {
    std::ranges::fill(known_from_, next_step_);
  }
  int64_t steps = 1;
  while (steps < most && time_.start_of(next_step_ + steps) == start + steps * time_.step) ++steps;
  return steps;
}

// A window's sum is the difference of two running totals, which is exactly 0 for a dry window.
// Sites are innermost, so that the cells of a grid are read in the order in which they lie.
void AnnualExtremes::add_stretch(const float* depths_mm, int64_t steps, auto sites) {
  const auto totals_before = [ring = totals_.data(), mask = ring_size_ - 1, sites](int64_t step) {
    return ring + (step & mask) * sites;
  };
  const std::span<const int64_t> windows = windows_;
  const double sign = sign_;
  int64_t* const known_from = known_from_.data();
  int64_t* const gaps = &gaps_[gaps_.size() - sites];
  Best* const best_of_year = &best_[best_.size() - windows.size() * sites];
  for (int64_t step = next_step_, end = step + steps; step < end; ++step, depths_mm += sites) {
    const double* const before = totals_before(step);
    double* const after = totals_before(step + 1);
    for (int64_t site = 0; site < sites; ++site) {
      if (std::isnan(depths_mm[site])) {
        after[site] = before[site];
        known_from[site] = step + 1;
        ++gaps[site];
      } else {
        after[site] = before[site] + sign * depths_mm[site];
      }
    }
    Best* best = best_of_year;
    for (const int64_t window : windows) {
      const int64_t first = step + 1 - window;
      const double* const earlier = totals_before(first);
      for (int64_t site = 0; site < sites; ++site, ++best) {
        const double sum = after[site] - earlier[site];
        if (sum > best->signed_sum && first >= known_from[site]) *best = {sum, step};
      }
    }
  }
}

void AnnualExtremes::add(std::span<const float> depths_mm) {
  while (!depths_mm.empty()) {
    const int64_t steps = next_stretch(std::ssize(depths_mm) / sites_);
    if (sites_ == 1) {  // as a constant, it takes the inner loops away
      add_stretch(depths_mm.data(), steps, std::integral_constant<int64_t, 1>());
    } else {
      add_stretch(depths_mm.data(), steps, sites_);
    }
    steps_in_year_.back() += steps;
    next_step_ += steps;
    depths_mm = depths_mm.subspan(steps * sites_);
  }
}

AnnualExtremes::Extreme AnnualExtremes::at(size_t year, int64_t site, size_t window) const {
  const int64_t known = steps_in_year_[year] - gaps_[year * sites_ + site];
  const auto steps_before = [&](int64_t named) {
    return ceil_div(start_of_year(named) - time_.start, time_.step);
  };
  const int64_t whole = steps_before(years_[year] + 1) - steps_before(years_[year]);
  const auto coverage = static_cast<float>(static_cast<double>(known) /
                                           static_cast<double>(std::max<int64_t>(1, whole)));
  const Best& best = best_[(year * windows_.size() + window) * sites_ + site];
  if (best.signed_sum == kNone) return {.coverage = coverage};
  // Adding 0 turns the -0 of a dry minimum into 0.
  return {static_cast<float>(sign_ * best.signed_sum + 0.0), coverage,
          time_.end_of(best.last_step)};
}

std::vector<double> AnnualExtremes::depths_mm(int64_t site, size_t window,
                                              double least_coverage) const {
  std::vector<double> depths(years_.size());
  for (size_t year = 0; year < years_.size(); ++year) {
    const Extreme extreme = at(year, site, window);
    depths[year] = extreme.coverage >= least_coverage ? extreme.depth_mm : kUnknown;
  }
  return depths;
}

}  // namespace ombros
