#include "numerics/optimise.hpp"

#include <nlopt.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <memory>
#include <stdexcept>

namespace ombros {
namespace {

constexpr double kVeryLarge = 1e100;

/// One run of NLopt, which sees the free variables only, each scaled to the range 0 to 1.
class Search {
 public:
  Search(const Objective& objective, const Box& box, std::span<const double> start)
      : objective_(objective), box_(box), point_(start.begin(), start.end()) {
    for (size_t i = 0; i < point_.size(); ++i) {
      point_[i] = std::clamp(point_[i], box.low[i], box.high[i]);
      if (box.low[i] == box.high[i]) continue;
      free_.push_back(i);
      scaled_start_.push_back((point_[i] - box.low[i]) / (box.high[i] - box.low[i]));
    }
    best_ = {point_, finite_value()};
  }

  [[nodiscard]] size_t dimensions() const { return free_.size(); }

  Minimum run(nlopt_algorithm algorithm, const LocalSearch& limits) {
    if (free_.empty()) return best_;
    optimiser_.reset(nlopt_create(algorithm, free_.size()));
    if (!optimiser_) throw std::runtime_error("NLopt could not start a search");
    nlopt_set_min_objective(optimiser_.get(), &Search::callback, this);
    nlopt_set_lower_bounds1(optimiser_.get(), 0);
    nlopt_set_upper_bounds1(optimiser_.get(), 1);
    nlopt_set_maxeval(optimiser_.get(), limits.evaluations);
    nlopt_set_xtol_abs1(optimiser_.get(), limits.tolerance);
    nlopt_set_initial_step1(optimiser_.get(), limits.first_step);
    double value = 0;
    // Whatever else ends the search, rounding included, the best point seen stands.
    const nlopt_result result = nlopt_optimize(optimiser_.get(), scaled_start_.data(), &value);
    if (error_) std::rethrow_exception(error_);
    if (result == NLOPT_INVALID_ARGS) throw std::logic_error("NLopt refused a search's settings");
    return best_;
  }

 private:
  [[nodiscard]] double finite_value() const {
    const double value = objective_(point_);
    return std::isfinite(value) ? value : kVeryLarge;
  }

  double evaluate(const double* scaled) {
    for (size_t k = 0; k < free_.size(); ++k) {
      const size_t i = free_[k];
      point_[i] = std::lerp(box_.low[i], box_.high[i], std::clamp(scaled[k], 0.0, 1.0));
    }
    const double value = finite_value();
    if (value < best_.value) best_ = {point_, value};
    return value;
  }

  /// An exception must not cross NLopt's C frames.
  static double callback(unsigned /*count*/, const double* scaled, double* /*gradient*/,
                         void* data) {
    auto& search = *static_cast<Search*>(data);
    try {
      return search.error_ ? kVeryLarge : search.evaluate(scaled);
    } catch (...) {
      search.error_ = std::current_exception();
      nlopt_force_stop(search.optimiser_.get());
      return kVeryLarge;
    }
  }

  const Objective& objective_;
  const Box& box_;
  std::vector<double> point_;
  std::vector<size_t> free_;
  std::vector<double> scaled_start_;
  Minimum best_;
  std::exception_ptr error_;
  std::unique_ptr<nlopt_opt_s, decltype(&nlopt_destroy)> optimiser_{nullptr, &nlopt_destroy};
};

}  // namespace

Minimum search_globally(const Objective& objective, const Box& box, int evaluations,
                        uint64_t seed) {
  std::vector<double> centre(box.low.size());
  for (size_t i = 0; i < centre.size(); ++i) centre[i] = (box.low[i] + box.high[i]) / 2;
  Search search(objective, box, centre);
  nlopt_srand(seed);  // NLopt's generator is thread-local
  return search.run(NLOPT_GN_CRS2_LM, {.evaluations = evaluations, .tolerance = 0});
}

Minimum search_locally(const Objective& objective, const Box& box, std::span<const double> start,
                       const LocalSearch& search) {
  Search local(objective, box, start);
  const bool has_models = search.is_smooth && local.dimensions() > 1;
  return local.run(has_models ? NLOPT_LN_BOBYQA : NLOPT_LN_SBPLX, search);
}

}  // namespace ombros
