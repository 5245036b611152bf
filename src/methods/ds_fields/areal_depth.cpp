#include "methods/ds_fields/areal_depth.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "statistics/sample.hpp"

namespace ombros::ds_fields {

Daily training_means_mm(const Archive& archive) {
  Daily means{archive.day_of(archive.training.front())};
  means.values.assign(archive.day_of(archive.training.back()) - means.first_day + 1, kMissing);
  for (const int64_t step : archive.training) {
    means.values[archive.day_of(step) - means.first_day] = archive.summaries[step].mean_mm;
  }
  return means;
}

// Between independent steps a rank correlation of n pairs has the standard error 1 / sqrt(n).
void warn_of_persistence(const Archive& archive, Warnings& warnings) {
  std::vector<double> before_mm;
  std::vector<double> after_mm;
  for (size_t i = 1; i < archive.training.size(); ++i) {
    const int64_t before = archive.training[i - 1];
    const int64_t after = archive.training[i];
    if (archive.day_of(after) != archive.day_of(before) + 1) continue;
    before_mm.push_back(archive.summaries[before].mean_mm);
    after_mm.push_back(archive.summaries[after].mean_mm);
  }
  const double lag_one = rank_correlation(before_mm, after_mm);
  if (!(lag_one > std::max(0.2, 3 / std::sqrt(before_mm.size())))) return;
  warnings.add(fmt::format(
      "stationary: true makes every field on its own, but in the record the areal means of "
      "consecutive fields have a rank correlation of {:.2f}, so the largest totals over several "
      "steps will be too small. For a series in time, {}",
      lag_one,
      archive.step_length == kDay
          ? "remove that option"
          : "remove that option and sum inputs.rain to days with {path: FILE, step: 1d}; the "
            "method downscale gives shorter steps"));
}

ArealDepth::ArealDepth(const Plan& plan, const Archive& archive, Warnings& warnings)
    : plan_(plan), archive_(archive) {
  const auto mean_of = [&](int64_t step) { return archive.summaries[step].mean_mm; };
  if (plan.options.has_pareto_tail) {
    std::vector<float> means_mm(archive.training.size());
    std::ranges::transform(archive.training, means_mm.begin(), mean_of);
    tail_ = ParetoTail::fit(means_mm);
  }
  if (!plan.changes || plan.options.stationary) return;
  const float dry_mm = plan.options.field.dry_mm;
  change_.emplace(training_means_mm(archive), *plan.changes, dry_mm + 1e-5, warnings);
  std::ranges::copy_if(archive.training, std::back_inserter(wet_steps_),
                       [&](int64_t step) { return mean_of(step) > dry_mm; });
  std::ranges::stable_sort(wet_steps_, {}, mean_of);
}

float ArealDepth::mean_mm(float guide_mm, Seconds start, bool is_beside_rain,
                          Random& random) const {
  const double in_slice = random.uniform();
  const float depth_mm =
      tail_ && tail_->covers(guide_mm) ? tail_->depth_mm(guide_mm, in_slice) : guide_mm;
  if (!plan_.changes) return depth_mm;
  const int month = date_of(start + plan_.period.step / 2).month - 1;
  if (!change_) return depth_mm * static_cast<float>((*plan_.changes)[month].scale);
  return change_->apply(depth_mm, month, is_beside_rain, random.uniform());
}

std::vector<int64_t> ArealDepth::images_near(float wanted_mm, Random& random) const {
  const int64_t count = std::min<int64_t>(12, std::ssize(wet_steps_));
  const auto above = std::ranges::lower_bound(
      wet_steps_, wanted_mm, {}, [&](int64_t step) { return archive_.summaries[step].mean_mm; });
  const auto first = wet_steps_.begin() + std::clamp(above - wet_steps_.begin() - count / 2,
                                                     int64_t{0}, std::ssize(wet_steps_) - count);
  std::vector<int64_t> steps(first, first + count);
  random.shuffle(std::span(steps));
  return steps;
}

}  // namespace ombros::ds_fields
