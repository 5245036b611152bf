#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "export/cf_frame.hpp"
#include "export/formats.hpp"
#include "export/names.hpp"
#include "export/nc_writer.hpp"
#include "export/text_file.hpp"
#include "statistics/annual_extremes.hpp"

namespace ombros::exports {
namespace {

using Kind = AnnualExtremes::Kind;

constexpr int64_t kBatchBytes = 256'000'000;
constexpr double kNearlyWholeYear = 0.9;

std::vector<int64_t> window_steps(const Job& job) {
  const Periods& periods = job.cut.periods();
  std::vector<int64_t> windows;
  for (const Seconds duration : job.request.durations) {
    windows.push_back(periods.steps_in(duration, "--durations"));
    if (windows.back() > periods.count()) {
      throw InputError(fmt::format("--durations has {}, which is longer than {}; leave it out",
                                   duration_text(duration), span_text(periods.span())));
    }
  }
  if (windows.empty()) windows.push_back(1);
  return windows;
}

int64_t most_years(const Job& job) {
  const TimeAxis& time = job.cut.periods().time;
  return time.count * time.step / (365 * kDay) + 2;
}

/// Finds the extremes of as many places at a time as fit into memory, reading the rain anew for
/// each batch, and calls visit(first place, places, extremes). A batch is whole rows of a grid.
void for_each_batch(const Job& job, const std::vector<int64_t>& windows, Kind kind,
                    const auto& visit) {
  const TimeAxis& time = job.cut.periods().time;
  const int64_t places = job.cut.map().count();
  const int64_t row = job.cut.map().grid() != nullptr ? job.cut.map().grid()->nx : 1;
  // Twice the results, for the vectors that grow to hold them.
  const int64_t bytes_a_place =
      16 * std::ranges::max(windows) + 32 * most_years(job) * (std::ssize(windows) + 1);
  const int64_t batch = std::max<int64_t>(1, kBatchBytes / bytes_a_place / row) * row;
  for (int64_t first = 0; first < places; first += batch) {
    const int64_t count = std::min(batch, places - first);
    AnnualExtremes extremes(time, count, windows, kind, job.request.year_start.value_or(1));
    job.cut.stream([&](int64_t /*period*/, std::span<const float> depths_mm) {
      if (count == places) return extremes.add(depths_mm);
      for (int64_t at = first; at < std::ssize(depths_mm); at += places) {
        extremes.add(depths_mm.subspan(at, count));
      }
    });
    visit(first, count, extremes);
  }
}

void warn_of_part_years(const Job& job) {
  job.warnings.add(
      "some years have values for less than 90 % of their steps, so their extremes are not those "
      "of a whole year; `coverage` says which");
}

std::vector<Written> write_table(const Job& job, const std::vector<int64_t>& windows, Kind kind) {
  const Seconds step = job.cut.periods().time.step;
  std::vector<std::string> durations;
  durations.reserve(windows.size());
  for (const int64_t steps : windows) {
    durations.push_back(fmt::format("{:.10g}", static_cast<double>(steps * step) / kHour));
  }
  const std::string name = job.cut.stem() + ".csv";
  TextFile file(job.folder.draft(name));
  file << "site,year,duration_h,depth_mm,start,coverage\n";
  const auto write_site = [&](const std::string& site, int64_t i, const AnnualExtremes& extremes) {
    for (size_t year = 0; year < extremes.years().size(); ++year) {
      for (size_t w = 0; w < windows.size(); ++w) {
        const AnnualExtremes::Extreme found = extremes.at(year, i, w);
        file << site << ',' << extremes.years()[year] << ',' << durations[w] << ','
             << found.depth_mm << ',';
        if (!std::isnan(found.depth_mm)) file << time_text(found.end - windows[w] * step);
        file << ',' << found.coverage << '\n';
        if (found.coverage < kNearlyWholeYear) warn_of_part_years(job);
      }
    }
  };
  for_each_batch(job, windows, kind, [&](int64_t first, int64_t count, const AnnualExtremes& all) {
    for (int64_t i = 0; i < count; ++i) {
      write_site(csv_cell(job.cut.map().stations()[first + i].id), i, all);
    }
  });
  file.close();
  return {{name, "mm", "start"}};
}

/// The annual extremes of every cell, as (year, duration, y, x).
class ExtremeMaps {
 public:
  ExtremeMaps(const Job& job, const std::string& name, const std::vector<int64_t>& windows)
      : job_(job),
        grid_(*job.cut.map().grid()),
        frame_(job.cut, job.cut.map().layout, true),
        file_(job.folder.draft(name), 4 * most_years(job) * std::ssize(windows) * grid_.cells()) {
    for (const int64_t steps : windows) {
      hours_.push_back(static_cast<double>(steps * job.cut.periods().time.step) / kHour);
    }
  }

  void define(const std::vector<int64_t>& years, Kind kind) {
    const Dimension year{"year", std::ssize(years)};
    const Dimension duration{"duration_h", std::ssize(hours_)};
    Group group = frame_.group();
    group.add(year.name, {year}, std::vector<int32_t>(years.begin(), years.end()), "1",
              "calendar year in which the year starts");
    group.add(duration.name, {duration}, hours_, "h", "length of the sliding window in hours");
    file_.define(group);
    const std::string meaning = kind == Kind::maxima ? "largest" : "smallest";
    depth_id_ = file_.define(
        frame_.variable("depth", {year, duration},
                        {{"units", "mm"}, {"long_name", meaning + " sliding sum of the year"}}));
    coverage_id_ = file_.define(frame_.variable(
        "coverage", {year},
        {{"units", "1"}, {"long_name", "share of the year's steps that have a value"}}));
  }

  void write_band(int64_t first, int64_t count, const AnnualExtremes& extremes) {
    const int64_t rows = count / grid_.nx;
    const int64_t row =
        job_.cut.map().layout.y_falls ? grid_.ny - first / grid_.nx - rows : first / grid_.nx;
    std::vector<float> band(count);
    for (int64_t year = 0; year < std::ssize(extremes.years()); ++year) {
      for (int64_t w = 0; w < std::ssize(hours_); ++w) {
        for (int64_t i = 0; i < count; ++i) band[i] = extremes.at(year, i, w).depth_mm;
        frame_.orient(band, rows);
        file_.write(depth_id_, {year, w, row, 0}, {1, 1, rows, grid_.nx}, band.data());
      }
      bool is_part = false;
      for (int64_t i = 0; i < count; ++i) {
        band[i] = extremes.at(year, i, 0).coverage;
        is_part = is_part || (band[i] < kNearlyWholeYear && job_.cut.map().weights[first + i] > 0);
      }
      if (is_part) warn_of_part_years(job_);
      frame_.orient(band, rows);
      file_.write(coverage_id_, {year, row, 0}, {1, rows, grid_.nx}, band.data());
    }
  }

  void close() { file_.close(); }

 private:
  const Job& job_;
  Grid grid_;
  CfFrame frame_;
  NcWriter file_;
  std::vector<double> hours_;
  int depth_id_ = 0;
  int coverage_id_ = 0;
};

std::vector<Written> write_extremes(const Job& job, Kind kind) {
  const std::vector<int64_t> windows = window_steps(job);
  if (job.cut.map().grid() == nullptr) return write_table(job, windows, kind);
  const std::string name = job.cut.stem() + ".nc";
  ExtremeMaps maps(job, name, windows);
  for_each_batch(job, windows, kind, [&](int64_t first, int64_t count, const AnnualExtremes& all) {
    if (first == 0) maps.define(all.years(), kind);
    maps.write_band(first, count, all);
  });
  maps.close();
  return {{name, "mm", "date"}};
}

}  // namespace

std::vector<Written> write_maxima(const Job& job) { return write_extremes(job, Kind::maxima); }
std::vector<Written> write_minima(const Job& job) { return write_extremes(job, Kind::minima); }

}  // namespace ombros::exports
