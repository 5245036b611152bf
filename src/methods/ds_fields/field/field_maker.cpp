#include "methods/ds_fields/field/field_maker.hpp"

#include <algorithm>

namespace ombros::ds_fields {
namespace {

constexpr int64_t kLeastGuideCells = 32;
constexpr int64_t kCellsPerGuideCell = 500;  ///< keeps guide cells within each other's reach
/// More known cells set a field's level themselves, and a mapping would leave them as spikes.
constexpr size_t kMostKnownToMap = 3;

void remove_repeats(std::vector<int64_t>& steps) {
  std::ranges::sort(steps);
  steps.erase(std::ranges::unique(steps).begin(), steps.end());
}

}  // namespace

FieldMaker::FieldMaker(const Archive& archive, const Terrain& terrain, const Options& options)
    : archive_(archive),
      terrain_(terrain),
      options_(options),
      has_one_pool_(options.stationary && std::ssize(archive.training) <= options.images &&
                    (options.analogues == 0 || std::ssize(archive.training) <= options.analogues)) {
  const int64_t cells = std::ssize(terrain.domain());
  // On a tiny domain most cells must still be new.
  const int64_t usual = std::min(cells / 6, std::max(kLeastGuideCells, cells / kCellsPerGuideCell));
  guide_cells_ = static_cast<int>(options.guide_cells.value_or(usual));
}

/// Without known cells, any image. With them, one of the nearest at those cells: of more images
/// the fewer cells are known, as a few gauges say little about the day.
int64_t FieldMaker::guide_for(const std::vector<int64_t>& steps, std::span<const float> known,
                              const std::vector<int>& known_cells, Random& random) const {
  if (known_cells.empty()) return steps.front();
  std::vector<std::pair<double, int64_t>> misfits;
  for (const int64_t step : steps) {
    const Image values = image(step);
    double sum = 0;
    double count = 0;
    for (const int cell : known_cells) {
      if (std::isnan((*values)[cell])) continue;
      sum += std::abs(std::sqrt((*values)[cell]) - std::sqrt(known[cell]));
      count += 1;
    }
    misfits.emplace_back(count > 0 ? sum / count : INFINITY, step);
  }
  std::ranges::stable_sort(misfits, {}, &std::pair<double, int64_t>::first);
  const double nearest = std::sqrt(static_cast<double>(steps.size()) / known_cells.size());
  return misfits[random.below(static_cast<int64_t>(std::ceil(nearest)))].second;
}

bool FieldMaker::is_dry_day(const std::vector<int64_t>& steps, int64_t guide) const {
  // A stationary run has no dry type, and simulates from every image that has a wet cell.
  const auto is_dry = [&](int64_t step) {
    const Summary& image = archive_.summaries[step];
    return options_.stationary ? image.wet_share == 0 : image.mean_mm <= options_.field.dry_mm;
  };
  const bool guide_acts = options_.quantile_mapping || options_.analogues > 0 || guide_cells_ > 0;
  return guide_acts ? is_dry(guide) : std::ranges::all_of(steps, is_dry);
}

std::vector<Image> FieldMaker::pooled(std::vector<int64_t> steps, const Summary& guide) const {
  if (options_.analogues > 0) {
    remove_repeats(steps);
    std::ranges::stable_sort(
        steps, {}, [&](int64_t step) { return guide.distance(archive_.summaries[step]); });
    steps.resize(std::min<size_t>(steps.size(), options_.analogues));
  }
  std::vector<Image> images;
  images.reserve(steps.size());
  for (const int64_t step : steps) images.push_back(image(step));
  return images;
}

/// The guide's distribution, mixed with that of the next wetter or drier image, so that areal
/// means are not just those on record.
Target FieldMaker::target(std::vector<int64_t> steps, int64_t guide, Random& random) const {
  Target own = target_of(*image(guide), terrain_, options_.field.dry_mm);
  std::ranges::sort(
      steps, {}, [&](int64_t step) { return std::pair(archive_.summaries[step].mean_mm, step); });
  const int64_t place = std::ranges::find(steps, guide) - steps.begin() +
                        random.below(std::ranges::count(steps, guide));
  const int64_t next = place + (random.below(2) == 0 ? -1 : 1);
  if (next < 0 || next == std::ssize(steps) || steps[next] == guide) return own;
  return mixture(own, target_of(*image(steps[next]), terrain_, options_.field.dry_mm),
                 options_.field.dry_mm, random);
}

const Pool& FieldMaker::whole_pool() const {
  // Images are read outside the lock: a read may wait for a thread that is waiting here.
  if (!is_pooled_) {
    std::vector<Image> images;
    images.reserve(archive_.training.size());
    for (const int64_t step : archive_.training) images.push_back(image(step));
    std::call_once(pooled_once_, [&] {
      whole_pool_.emplace(std::move(images), terrain_, options_.field);
      is_pooled_ = true;
    });
  }
  return *whole_pool_;
}

FieldMaker::Made FieldMaker::make(const std::vector<int64_t>& steps,
                                  const std::vector<float>& known, Random& random,
                                  Context& context) const {
  Made made{known.empty() ? std::vector<float>(terrain_.cells(), kMissing) : known};
  std::vector<float>& field = made.rain_mm;
  const auto is_open = [&](int cell) { return std::isnan(field[cell]); };
  std::vector<int> known_cells;
  std::ranges::remove_copy_if(terrain_.domain(), std::back_inserter(known_cells), is_open);
  if (known_cells.size() == terrain_.domain().size()) return made;

  const auto sample = [&](std::vector<Image> images, const Guidance& guidance) {
    const Pool pool(std::move(images), terrain_, options_.field);
    sample_field(field, pool, terrain_, options_.field, guidance, random, context);
  };
  if (2 * known_cells.size() >= terrain_.domain().size()) {
    // A field with holes is its own best training image.
    const Grid& grid = archive_.stack.grid();
    std::vector<Image> images = pooled(steps, Summary::of(known, grid, {}, options_.field.dry_mm));
    images.push_back(std::make_shared<const std::vector<float>>(known));
    sample(std::move(images), {});
    return made;
  }

  made.guide = guide_for(steps, known, known_cells, random);
  const Image guide = image(made.guide);
  const auto is_wet = [&](int cell) { return field[cell] > options_.field.dry_mm; };
  if (is_dry_day(steps, made.guide) && std::ranges::none_of(known_cells, is_wet)) {
    for (const int cell : terrain_.domain()) {
      if (is_open(cell)) field[cell] = (*guide)[cell];
    }
    if (std::ranges::any_of(terrain_.domain(), is_open)) sample({guide}, {});
    return made;
  }

  Guidance guidance{*guide, known_cells.empty() ? guide_cells_ : 0};
  if (options_.quantile_mapping && known_cells.size() <= kMostKnownToMap) {
    guidance.target = target(steps, made.guide, random);
  }
  if (has_one_pool_) {
    sample_field(field, whole_pool(), terrain_, options_.field, guidance, random, context);
  } else {
    sample(pooled(steps, archive_.summaries[made.guide]), guidance);
  }
  return made;
}

}  // namespace ombros::ds_fields
