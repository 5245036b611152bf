#include "methods/phase_annealing/folds.hpp"

#include <algorithm>

#include "methods/phase_annealing/member.hpp"

namespace ombros::phase_annealing {
namespace {

constexpr int64_t kFoldsOfAStep = 5;
constexpr int64_t kMostFolds = 25;
constexpr int64_t kEnoughCases = 300;
constexpr int64_t kCheapCells = 800'000;

/// Neighbours in the order of the cells fall into different folds.
bool is_left_out(size_t gauge, int64_t fold) {
  return static_cast<int64_t>(gauge) % kFoldsOfAStep == fold % kFoldsOfAStep;
}

GaugeCells kept_gauges(const GaugeCells& all, int64_t fold) {
  GaugeCells kept;
  for (size_t g = 0; g < all.cells.size(); ++g) {
    if (is_left_out(g, fold)) continue;
    kept.cells.push_back(all.cells[g]);
    kept.depths_mm.push_back(all.depths_mm[g]);
  }
  return kept;
}

/// Of an archive, the steps with a wet gauge; dry ones are too easy.
std::vector<int64_t> steps_to_choose_from(const Observations& observations) {
  std::vector<int64_t> steps;
  for (int64_t step = 0; step < observations.time().count; ++step) {
    if (observations.gauge_cells(step).wet_count() > 0) steps.push_back(step);
  }
  if (steps.empty()) steps.push_back(0);
  return steps;
}

}  // namespace

Folds::Folds(const Plan& plan, int64_t realizations) : plan_(plan) {
  if (!plan.options.cross_validates || realizations == 0) return;
  const std::vector<int64_t> steps = steps_to_choose_from(plan.observations);
  const int64_t fields =
      std::max(realizations * std::ssize(steps), kCheapCells / plan.lattice.grid.cells());
  members_ = fields >= 20 * kFoldsOfAStep ? 20 : 10;
  const int64_t cases_in_fold = ceil_div(plan.observations.used_gauge_count(), kFoldsOfAStep);
  const int64_t count = std::min({kMostFolds, kFoldsOfAStep * std::ssize(steps), fields / members_,
                                  ceil_div(kEnoughCases, cases_in_fold)});
  for (int64_t fold = 0; fold < count; ++fold) {
    steps_.push_back(steps[(2 * fold + 1) * std::ssize(steps) / (2 * count)]);
  }
}

CrossValidation Folds::run(int64_t fold, Context& context) const {
  const int64_t step = steps_[fold];
  const GaugeCells all = plan_.observations.gauge_cells(step);
  const GridStack::SharedField radar_mm = plan_.observations.radar_mm(step);
  CrossValidation cases{members_};
  std::vector<int64_t> cells;
  for (size_t g = 0; g < all.cells.size(); ++g) {
    if (!is_left_out(g, fold)) continue;
    cells.push_back(all.cells[g]);
    cases.gauges.push_back(plan_.observations.gauge_name(all.cells[g]));
    cases.steps.push_back(static_cast<int32_t>(step));
    cases.observed_mm.push_back(static_cast<float>(all.depths_mm[g]));
    cases.radar_mm.push_back((*radar_mm)[all.cells[g]]);
  }
  if (cells.empty()) return cases;
  const StepModel model(plan_, step, *radar_mm, kept_gauges(all, fold), context);
  cases.members_mm.resize(cells.size() * members_);
  for (int64_t member = 0; member < members_; ++member) {
    const Member made = simulate_member(model, fold * members_ + member, context);
    for (size_t i = 0; i < cells.size(); ++i) {
      cases.members_mm[i * members_ + member] = made.rain_mm[cells[i]];
    }
  }
  return cases;
}

}  // namespace ombros::phase_annealing
