#include "readers/inputs/motion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "core/text.hpp"
#include "readers/grids/nc_file.hpp"
#include "readers/grids/raster.hpp"
#include "readers/source/intervals.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/tables.hpp"
#include "statistics/fields.hpp"

namespace ombros {
namespace {

constexpr std::array<const char*, 2> kComponents{"u", "v"};
constexpr float kFastestMotionMS = 70;

/// u, ua, u700, wind_u, "u (m/s)" or eastward_wind.
bool names_component(std::string_view name, size_t component) {
  return has_word(words_of(name),
                  component == 0 ? "u ua uwnd ugrd eastward" : "v va vwnd vgrd northward");
}

/// The m/s in a unit, which may stand at the end of a name.
float metres_per_second(std::string_view unit) {
  const std::string plain = plain_name(unit);
  const auto ends_in = [&](std::initializer_list<const char*> endings) {
    return std::ranges::any_of(endings, [&](const char* end) { return plain.ends_with(end); });
  };
  if (ends_in({"kmh", "kmh1", "kmhr", "kph"})) return 1 / 3.6F;
  return ends_in({"kn", "kt", "kts", "knot", "knots"}) ? 0.514444F : 1;
}

SeriesTable motion_from_table(Source& source) {
  const SeriesTable all = read_series(source);
  SeriesTable motion{all.time};
  for (size_t component = 0; component < 2; ++component) {
    const auto is_wanted = [&](const Series& one) {
      return one.labels.empty() && names_component(one.name, component);
    };
    if (std::ranges::count_if(all.columns, is_wanted) != 1) {
      source.fail(fmt::format(
          "must have one column of numbers called {}, but has {}; give time,u,v with the motion "
          "towards east and north in m/s",
          kComponents[component], list_text(all.names())));
    }
    Series column = *std::ranges::find_if(all.columns, is_wanted);
    const float scale = metres_per_second(column.name + " " + column.units);
    for (float& value : column.values) value *= scale;
    motion.columns.push_back({kComponents[component], std::move(column.values), {}, "m s-1"});
  }
  return motion;
}

/// The mean of each component, by the time at which the file states it.
struct GridMeans {
  std::map<Seconds, std::array<RunningMean, 2>> at_stamps;
  Seconds stated_step = 0;  ///< where the files have bounds; the stamps are then their starts
};

void add_grid_means(const SourceFile& file, const std::string& variable, size_t component,
                    Source& source, GridMeans& means) {
  constexpr double kWidestMotionGridM = 600e3;
  const Setting key = Setting::scalar(variable);
  Raster raster = open_raster(file, &key, Quantity::rain);  // which has its times read
  settle_crs(raster, source, {});
  const CellBox box = window_box(raster, source);
  const Grid grid = raster.grid_of(box);
  if (std::max(static_cast<double>(grid.nx) * grid.cell_width_m(),
               static_cast<double>(grid.ny) * grid.cell_height_m()) > kWidestMotionGridM) {
    source.warn(source.label(),
                "is averaged over all of its cells, which span more than 600 km; cut the study "
                "area out with `window`");
  }
  const RasterTimes& times = raster.times;
  const float scale = metres_per_second(raster.units);
  for (int64_t i = 0; i < raster.count; ++i) {
    Seconds stamp = times.stamps.empty() ? 0 : times.stamps[i];
    if (!times.spans.empty()) {
      stamp = times.spans[i].start;
      means.stated_step = times.spans[i].end - stamp;
    }
    means.at_stamps[stamp][component].add(scale * mean_of_known(raster.read(i, box)));
  }
}

GridMeans grid_means(Source& source) {
  GridMeans means;
  std::array<bool, 2> is_found{};
  for (const SourceFile& file : source.files()) {
    std::array<std::vector<std::string>, 2> variables;
    const NcFile opened(file);
    for (const NcItem& item : opened.root().variables()) {
      for (size_t component = 0; component < 2; ++component) {
        const bool is_named = names_component(item.name(), component) ||
                              names_component(item.text("standard_name"), component);
        if (is_named && item.dimensions().size() >= 2) variables[component].push_back(item.name());
      }
    }
    for (size_t component = 0; component < 2; ++component) {
      if (variables[component].size() > 1) {
        file.fail(
            fmt::format("has several grids of {} ({}); keep that of the height at which "
                        "storms are steered, such as 700 hPa",
                        kComponents[component], list_text(variables[component])));
      }
      if (variables[component].empty()) continue;
      is_found[component] = true;
      add_grid_means(file, variables[component].front(), component, source, means);
    }
  }
  if (!is_found[0] || !is_found[1]) {
    source.fail(
        "lacks a grid of u or of v; give both, as the motion towards east and north in m/s");
  }
  return means;
}

SeriesTable motion_from_grids(Source& source) {
  constexpr int64_t kMostMotionSteps = 100'000'000;
  const GridMeans means = grid_means(source);
  std::vector<Seconds> stamps;
  stamps.reserve(means.at_stamps.size());
  for (const auto& entry : means.at_stamps) stamps.push_back(entry.first);
  if (stamps.empty()) source.fail("holds no field; check how it was cut");
  // A model's winds are those of an instant.
  Intervals intervals{means.stated_step};
  if (intervals.step == 0 && stamps.size() > 1) {
    intervals = find_intervals(stamps, source, source.files().front(), StampAt::middle);
  }
  const Seconds step = std::max<Seconds>(intervals.step, 1);
  const auto is_stray = [&](Seconds stamp) { return (stamp - stamps.front()) % step != 0; };
  const int64_t count = (stamps.back() - stamps.front()) / step + 1;
  if (std::ranges::any_of(stamps, is_stray) || count > kMostMotionSteps) {
    source.fail(fmt::format("has times off the steps of {}; give evenly spaced fields",
                            duration_text(step)));
  }
  SeriesTable motion{{stamps.front() - intervals.lead, intervals.step, count}};
  for (size_t component = 0; component < 2; ++component) {
    std::vector<float> values(count, kMissing);
    for (const auto& [stamp, both] : means.at_stamps) {
      values[(stamp - stamps.front()) / step] = static_cast<float>(both[component].mean());
    }
    motion.columns.push_back({kComponents[component], std::move(values), {}, "m s-1"});
  }
  source.note("u and v are averaged over the grid");
  return motion;
}

}  // namespace

SeriesTable read_motion(Source& source) {
  SeriesTable motion =
      holds_grids(source.files().front()) ? motion_from_grids(source) : motion_from_table(source);
  for (int64_t i = 0; i < motion.time.count; ++i) {
    const float speed = std::hypot(motion.columns[0].values[i], motion.columns[1].values[i]);
    if (!(speed > kFastestMotionMS)) continue;
    source.fail(
        fmt::format("has a speed of {:.0f} m/s at {}, faster than any storm; give u and v "
                    "in m/s, and leave gaps empty",
                    speed, time_text(motion.time.start_of(i))));
  }
  return motion;
}

}  // namespace ombros
