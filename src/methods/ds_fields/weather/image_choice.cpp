#include "methods/ds_fields/weather/image_choice.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"

namespace ombros::ds_fields {
namespace {

namespace ds = direct_sampling;

constexpr size_t kCachedStretches = 16;
constexpr int kLongestMarginDays = 366;

}  // namespace

ChosenImages choose_stationary(const Archive& archive, int count, Random& random) {
  std::vector<int64_t> steps = archive.training;
  const auto chosen = std::min<int64_t>(count, std::ssize(steps));
  for (int64_t i = 0; i < chosen; ++i) {
    std::swap(steps[i], steps[i + random.below(std::ssize(steps) - i)]);
  }
  steps.resize(chosen);
  return {std::move(steps)};
}

ImageChoice::ImageChoice(const Experiment& experiment, const Options& options,
                         const Archive& archive, Weather weather, const Days& period,
                         Warnings& warnings)
    : seed_(experiment.seed),
      images_(options.images),
      archive_(archive),
      weather_(std::move(weather)),
      training_{
          archive.day_of(archive.training.front()),
          archive.day_of(archive.training.back()) - archive.day_of(archive.training.front()) + 1},
      period_(period) {
  index_days(options.field.dry_mm);
  std::vector<int64_t> days;
  for (int64_t i = 0; i < training_.count; ++i) {
    if (steps_[i] >= 0) days.push_back(training_.first + i);
  }
  if (days.empty()) {
    experiment.fail(
        "inputs.weather",
        "has no weather_type on any training day that has a rain field; check its dates");
  }
  demand_seasons(experiment, days, period, options.season);
  drop_unseen_types(warnings);

  ds::SeriesSetup setup = series_setup(options);
  ranking_.emplace(setup);
  for (size_t k = 0; k < setup.variables.size(); ++k) {
    setup.variables[k].copied = known_days(weather_.variables[k].scenario, period) < period.count;
  }
  if (std::ranges::none_of(setup.variables, &ds::SeriesVariable::copied)) return;
  setup.scan_fraction = options.weather_scan_fraction;
  sampler_.emplace(setup);
  if (sampler_->candidate_count() == 0) {
    experiment.fail("inputs.weather",
                    "has no training day with a rain field and a value in every column, so what "
                    "the scenario lacks cannot be simulated; remove the columns with most gaps");
  }
}

void ImageChoice::index_days(float dry_mm) {
  steps_.assign(training_.count, -1);
  days_of_type_.resize(weather_.type().categories.size());
  is_dry_type_.assign(days_of_type_.size(), true);
  for (const int64_t step : archive_.training) {
    const int64_t day = archive_.day_of(step);
    const float type = weather_.type().record.on(day);
    if (std::isnan(type) || steps_[day - training_.first] >= 0) continue;
    steps_[day - training_.first] = step;
    days_of_type_[static_cast<size_t>(type)].push_back(static_cast<int32_t>(day - training_.first));
    if (archive_.summaries[step].mean_mm > dry_mm) is_dry_type_[static_cast<size_t>(type)] = false;
  }
}

void ImageChoice::drop_unseen_types(Warnings& warnings) {
  WeatherVariable& type = weather_.type();
  std::vector<std::string> unseen;
  int64_t days = 0;
  int64_t day = type.scenario.first_day - 1;
  for (float& value : type.scenario.values) {
    ++day;
    if (std::isnan(value) || !days_of_type_[static_cast<size_t>(value)].empty()) continue;
    const std::string& name = type.categories[static_cast<size_t>(value)];
    value = kMissing;
    if (day < period_.first || day >= period_.end()) continue;
    ++days;
    if (std::ranges::count(unseen, name) == 0) unseen.push_back(name);
  }
  if (days > 0) {
    warnings.add(
        fmt::format("no training image has the weather type {}, so on {} the type is "
                    "simulated instead; train on more days",
                    list_text(unseen), count_text(days, "day")));
  }
}

ds::SeriesSetup ImageChoice::series_setup(const Options& options) const {
  ds::SeriesSetup setup{.first_day = training_.first,
                        .season = {options.season, options.season},
                        .scan_fraction = options.image_scan_fraction};
  for (const WeatherVariable& variable : weather_.variables) {
    setup.variables.push_back({cut_to(variable.record, training_).values, variable.neighbourhood,
                               !variable.categories.empty(), false});
  }
  for (const int64_t step : steps_) setup.weights.push_back(step >= 0 ? 1 : 0);
  return setup;
}

std::vector<Daily> ImageChoice::simulate(int64_t realization, int64_t index,
                                         Context& context) const {
  const int64_t offset = index * kStretchDays;
  ds::SeriesTarget target{period_.first + offset, std::min(kStretchDays, period_.count - offset)};
  std::vector<Daily> weather;
  weather.reserve(weather_.variables.size());
  for (const WeatherVariable& variable : weather_.variables) {
    const int margin = std::min(variable.neighbourhood.radius, kLongestMarginDays);
    const Daily& given = weather.emplace_back(
        cut_to(variable.scenario, {target.first_day - margin, target.days + 2 * margin}));
    target.given.push_back(variable.scenario.values.empty()
                               ? ds::GivenSeries{}
                               : ds::GivenSeries{given.first_day, given.values});
  }
  if (!sampler_) return weather;

  const std::vector<int32_t> sources =
      sampler_->simulate(target, Random(seed_, "weather", realization, index), context);
  for (size_t k = 0; k < weather.size(); ++k) {
    for (int64_t i = 0; i < target.days; ++i) {
      float& value = weather[k].values[target.first_day + i - weather[k].first_day];
      if (std::isnan(value)) value = weather_.variables[k].record.on(training_.first + sources[i]);
    }
  }
  return weather;
}

std::shared_ptr<const ImageChoice::Stretch> ImageChoice::stretch(int64_t realization, int64_t index,
                                                                 Context& context) const {
  std::shared_ptr<Stretch> found;
  {
    const std::scoped_lock lock(cache_mutex_);
    const auto cached = std::ranges::find_if(cache_, [&](const auto& one) {
      return one->realization == realization && one->index == index;
    });
    if (cached != cache_.end()) {
      cache_.splice(cache_.begin(), cache_, cached);
    } else {
      cache_.push_front(std::make_shared<Stretch>());
      cache_.front()->realization = realization;
      cache_.front()->index = index;
    }
    found = cache_.front();
    if (cache_.size() > kCachedStretches) cache_.pop_back();
  }
  const std::scoped_lock lock(found->mutex);
  if (found->weather.empty()) found->weather = simulate(realization, index, context);
  return found;
}

ChosenImages ImageChoice::choose(int64_t realization, int64_t day, bool wants_all, Random& random,
                                 Context& context) const {
  const auto days = stretch(realization, (day - period_.first) / kStretchDays, context);
  ChosenImages chosen{.weather_type = static_cast<int>(days->weather.front().on(day))};
  const bool needs_one = is_dry_type_[chosen.weather_type] && !wants_all;
  const auto weather = std::span(days->weather).first(needs_one ? 1 : days->weather.size());
  for (const int32_t index : ranking_->draw(weather, day, days_of_type_[chosen.weather_type],
                                            needs_one ? 1 : images_, random)) {
    chosen.steps.push_back(steps_[index]);
  }
  return chosen;
}

}  // namespace ombros::ds_fields
