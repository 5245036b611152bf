#include "export/exports.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "export/events.hpp"
#include "export/formats.hpp"
#include "export/names.hpp"
#include "export/parts.hpp"
#include "export/text_file.hpp"

namespace ombros::exports {
namespace {

using Holds = Format::Holds;

void refuse_if(bool is_wrong, const std::string& message) {
  if (is_wrong) throw InputError(message);
}

void check_times(const Request& request, const Format& format) {
  const bool is_extremes = format.kind == Format::Kind::extremes;
  const bool is_calendar = request.step_months > 0;
  refuse_if(!is_extremes && !request.durations.empty(),
            "--durations is for --format maxima and minima; storms take --events with --duration");
  refuse_if(
      is_extremes && (request.events || request.start),
      fmt::format("--format {} works on whole years, as dated; leave out --events and --start",
                  format.name));
  refuse_if(is_calendar && format.kind != Format::Kind::data,
            fmt::format("--format {} needs steps of equal length, which months and years are not; "
                        "give --step as in 1d",
                        format.name));
  refuse_if(is_calendar && (request.events || request.start),
            "--events and --start need steps of equal length; give --step as in 1d");
  refuse_if(request.year_start && !is_extremes && request.step_months != 12,
            "--year-start has no effect without --step year, --format maxima or --format minima");
}

void check_places(const Request& request, const Format& format, bool is_stored_on_grid) {
  const bool picks_sites = request.catchments || !request.sites.empty();
  refuse_if(request.like && picks_sites,
            "--like gives a grid, and --sites and --catchments give series; choose one");
  refuse_if(format.holds == Holds::grids && !is_stored_on_grid,
            fmt::format("--format {} needs rain on a grid, but the store holds points; run the "
                        "experiment again with `grid: {{like: FILE}}`, naming the model's grid",
                        format.name));
  refuse_if(format.holds == Holds::grids && picks_sites,
            fmt::format("--format {} needs rain on a grid; leave out --sites and --catchments",
                        format.name));
  refuse_if(format.holds == Holds::sites && is_stored_on_grid && !picks_sites,
            fmt::format("--format {} holds series, but the store holds a grid; take means with "
                        "--catchments FILE or cells with --sites FILE, or use --format netcdf",
                        format.name));
}

void check_weather(const Request& request, const Format& format) {
  refuse_if(request.weather_height_m && !request.elevation,
            "--weather-height has no effect without --elevation");
  refuse_if(
      request.elevation && !format.carries_weather,
      fmt::format("--elevation is for temperature, which --format {} does not hold; leave it out",
                  format.name));
}

/// Keeps what the runs warned of beside the files, which travel without the store.
void write_warnings(const Ensemble& ensemble, Folder& folder) {
  TextFile file(folder.draft(kWarningsName));
  for (const std::string& text : ensemble.run_warnings()) file << text << '\n';
  file.close();
}

IndexRow index_row(const Written& file, const Cut& cut, const Part& part) {
  IndexRow row{{"file", file.name}};
  if (!file.raingages.empty()) row.emplace_back("raingages", file.raingages);
  row.emplace_back("realization", std::to_string(cut.realization()));
  if (file.site) row.emplace_back("site", csv_cell(cut.map().stations()[*file.site].id));
  row.insert(row.end(), part.columns.begin(), part.columns.end());
  const Periods& periods = cut.periods();
  const bool has_time = !periods.step_text().empty();
  const Cut::Total total = cut.total(file.site);
  row.insert(row.end(), {{"start", has_time ? time_text(periods.span().start) : ""},
                         {"end", has_time ? time_text(periods.span().end) : ""},
                         {"step", periods.step_text()},
                         {"stamp", file.stamp},
                         {"units", file.units},
                         {"total_mm", number_cell(total.depth_mm)},
                         {"missing", std::to_string(total.missing)}});
  row.insert(row.end(), file.companions.begin(), file.companions.end());
  return row;
}

void add_row(std::string& index, const IndexRow& row) {
  const auto add_line = [&](std::string IndexRow::value_type::*half) {
    for (const auto& column : row) (index += column.*half) += ',';
    index.back() = '\n';
  };
  if (index.empty()) add_line(&IndexRow::value_type::first);
  add_line(&IndexRow::value_type::second);
}

}  // namespace

std::vector<std::string> format_names() {
  std::vector<std::string> names(formats().size());
  std::ranges::transform(formats(), names.begin(), &Format::name);
  return names;
}

Summary write_export(const Ensemble& ensemble, const Request& request, Warnings& warnings,
                     const Progress& progress) {
  const Format& format = *std::ranges::find(formats(), request.format, &Format::name);
  const std::vector<int64_t> members = choose_members(ensemble, request.members);
  check_times(request, format);
  check_places(request, format, std::holds_alternative<Grid>(ensemble.places()));
  check_weather(request, format);
  const bool consecutive = format.kind != Format::Kind::data || request.events;
  Periods periods = choose_periods(ensemble.time(), request, consecutive, warnings);
  const Selection selection{ensemble, std::move(periods),
                            choose_places(ensemble, request, warnings), request.missing_is_dry};

  std::vector<std::filesystem::path> inputs = ensemble.files();
  inputs.insert(inputs.end(), selection.map.files_read.begin(), selection.map.files_read.end());
  std::optional<ExportedWeather> weather;
  if (format.carries_weather) {
    weather.emplace(ensemble, selection.periods, selection.map, request, warnings);
    inputs.insert(inputs.end(), weather->files_read().begin(), weather->files_read().end());
  }
  Folder folder(request.folder, request.overwrite, std::move(inputs));
  const std::vector<Part> parts = request.events
                                      ? event_parts(selection, members, *request.events, warnings)
                                      : whole_members(selection, members);
  const bool has_warnings = !ensemble.run_warnings().empty();
  std::string index;
  int64_t missing = 0;
  for (int64_t i = 0; i < std::ssize(parts); ++i) {
    progress(i, std::ssize(parts));
    const Part& part = parts[i];
    Cut cut(selection, part.member, part.periods, part.stem, request.start,
            format.shows_gaps ? "" : format.name);
    for (Written& file :
         format.write({request, cut, folder, warnings, weather ? &*weather : nullptr})) {
      if (has_warnings) file.companions.emplace_back("warnings_file", kWarningsName);
      add_row(index, index_row(file, cut, part));
    }
    missing += cut.total({}).missing;
  }
  if (missing > 0 && format.kind == Format::Kind::forcing) {
    warnings.add(
        fmt::format("the files lack {}, and {} stops at a gap in one of its cells; --missing zero "
                    "writes gaps as dry",
                    count_text(missing, "value"), format.name));
  }
  const int64_t files = folder.file_count();
  if (has_warnings) write_warnings(ensemble, folder);
  folder.commit(index);
  return {std::ssize(parts), files, folder.bytes()};
}

}  // namespace ombros::exports
