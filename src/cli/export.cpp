#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <memory>

#include "cli/command.hpp"
#include "core/text.hpp"
#include "core/yaml/yaml.hpp"
#include "engine/console.hpp"
#include "export/exports.hpp"
#include "export/names.hpp"
#include "report/levels/choices.hpp"

namespace ombros {
namespace {

using exports::split_at_commas;

struct ExportFlags {
  std::vector<std::string> stores, sites;
  std::string format, output, realizations, from, to, step, year_start, start;
  std::string catchments, like, missing, durations, elevation, weather_height;
  std::string events, duration, before, after, separation, return_periods;
  bool driest = false;
  bool partial = false;
  bool overwrite = false;
  bool quiet = false;
};

std::vector<exports::MemberRange> member_ranges(const std::string& list) {
  std::vector<exports::MemberRange> ranges;
  for (const std::string& part : split_at_commas(list)) {
    const size_t dash = part.find('-');
    const auto number = [&](const std::string& digits) -> int64_t {
      if (digits.empty() || digits.size() > 10 ||
          digits.find_first_not_of("0123456789") != std::string::npos) {
        throw InputError(
            fmt::format("--realizations is '{}'; write numbers and ranges, as in 0-9,12", list));
      }
      return std::stoll(digits);
    };
    const int64_t first = number(part.substr(0, dash));
    const int64_t last = dash == std::string::npos ? first : number(part.substr(dash + 1));
    if (last < first) {
      throw InputError(fmt::format("--realizations has {}; write the lower number first", part));
    }
    ranges.push_back({first, last});
  }
  return ranges;
}

/// A duration, or mean months such as "18mo" in whole days.
Seconds duration_or_months(const std::string& flag, const std::string& value) {
  if (!value.ends_with("mo")) return flag_value(flag, value).duration();
  const int64_t months = flag_value(flag, value.substr(0, value.size() - 2)).integer({1, 12000});
  return report::Duration::of_months(months).length;
}

std::vector<Seconds> durations_of(const std::string& list) {
  std::vector<Seconds> durations;
  for (const std::string& part : split_at_commas(list)) {
    const Seconds duration = duration_or_months("--durations", part);
    if (std::ranges::count(durations, duration) > 0) {
      throw InputError(fmt::format("--durations has {} twice; give it once", part));
    }
    durations.push_back(duration);
  }
  return durations;
}

/// A file, or a map such as {path: basins.gpkg, column: NAME} as under `inputs`.
std::optional<Setting> input_of(const std::string& flag, const std::string& value) {
  if (value.empty()) return std::nullopt;
  if (value.starts_with('{') && !std::filesystem::exists(value)) return parse_yaml(value, flag);
  return flag_value(flag, value);
}

/// A duration that may also be nothing: "0" or "0h".
Seconds margin_of(const std::string& flag, const std::string& value, Seconds fallback) {
  if (value.empty()) return fallback;
  const bool is_none = value == "0" || (value[0] == '0' && parse_duration("1" + value.substr(1)) &&
                                        value.find_first_of("123456789") == std::string::npos);
  return is_none ? 0 : duration_or_months(flag, value);
}

std::vector<double> return_periods_of(const std::string& list) {
  std::vector<double> periods_years;
  if (list.empty()) return periods_years;
  for (const std::string& part : split_at_commas(list)) {
    const double years = flag_value("--return-periods", part).number({0.01, 1e7});
    if (std::ranges::count(periods_years, years) > 0) {
      throw InputError(fmt::format("--return-periods has {} twice; give it once", part));
    }
    periods_years.push_back(years);
  }
  return periods_years;
}

std::optional<exports::EventRequest> events_of(const ExportFlags& flags) {
  if (flags.events.empty()) {
    const std::string given =
        flags.duration + flags.before + flags.after + flags.separation + flags.return_periods;
    if (given.empty() && !flags.driest) return {};
    throw InputError(
        "--duration, --before, --after, --separation, --return-periods and --driest have no effect "
        "without --events N; annual maxima and minima take --durations");
  }
  if (flags.duration.empty()) {
    throw InputError(
        fmt::format("--events needs the time over which events are compared, as in --duration {}",
                    flags.driest ? "18mo" : "24h"));
  }
  return exports::EventRequest{
      .count = flag_value("--events", flags.events).integer({1, 1e5}),
      .duration = duration_or_months("--duration", flags.duration),
      .before = margin_of("--before", flags.before, 0),
      .after = margin_of("--after", flags.after, 0),
      .separation = margin_of("--separation", flags.separation, flags.driest ? 0 : kDay),
      .are_droughts = flags.driest,
      .return_periods_years = return_periods_of(flags.return_periods)};
}

void read_times(const ExportFlags& flags, exports::Request& request) {
  if (!flags.from.empty()) request.from = flag_value("--from", flags.from).stamp();
  if (!flags.to.empty()) request.to = flag_value("--to", flags.to).stamp();
  if (!flags.start.empty()) request.start = flag_value("--start", flags.start).stamp().instant;
  if (!flags.year_start.empty()) {
    request.year_start = flag_value("--year-start", flags.year_start).integer({1, 12});
  }
  if (flags.step == "month" || flags.step == "year") {
    request.step_months = flags.step == "month" ? 1 : 12;
  } else if (!flags.step.empty()) {
    request.step = parse_duration(flags.step);
    if (request.step) return;
    throw InputError(fmt::format("--step is '{}'; write 5min, 1h, 1d, month or year", flags.step));
  }
}

exports::Request request_of(const ExportFlags& flags) {
  if (flags.output.empty()) throw InputError("--output is empty; name a folder");
  exports::Request request{
      .format = flag_value("--format", flags.format).choice(exports::format_names()),
      .folder = flags.output,
      .overwrite = flags.overwrite,
      .sites = flags.sites,
      .catchments = input_of("--catchments", flags.catchments),
      .like = input_of("--like", flags.like),
      .missing_is_dry = !flags.missing.empty() &&
                        flag_value("--missing", flags.missing).choice({"zero"}) == "zero",
      .elevation = input_of("--elevation", flags.elevation),
      .events = events_of(flags)};
  if (!flags.realizations.empty()) request.members = member_ranges(flags.realizations);
  if (!flags.durations.empty()) request.durations = durations_of(flags.durations);
  if (!flags.weather_height.empty()) {
    request.weather_height_m =
        flag_value("--weather-height", flags.weather_height).number({-500, 9000});
  }
  read_times(flags, request);
  return request;
}

void export_stores(const ExportFlags& flags) {
  const exports::Request request = request_of(flags);
  const Ensemble ensemble(flags.stores, flags.partial);
  std::signal(SIGXFSZ, SIG_IGN);  // passing the limit on file size is then a failed write
  Console console(flags.quiet);
  for (const std::string& text : ensemble.run_warnings()) console.warn("the run warned: " + text);
  for (const std::string& text : ensemble.warnings()) console.warn(text);
  Warnings warnings;
  const exports::Summary summary =
      exports::write_export(ensemble, request, warnings, [&](int64_t finished, int64_t parts) {
        if (finished == 0) console.begin("exporting", 0, parts);
        console.show(finished);
      });
  for (const std::string& text : warnings.texts()) console.warn(text);
  console.say(
      fmt::format("Wrote {} as {} ({}), listed in {}",
                  count_text(summary.parts, request.events ? request.events->noun() : "member"),
                  count_text(summary.files, request.format + " file"), bytes_text(summary.bytes),
                  (request.folder / "index.csv").string()));
}

}  // namespace

Command export_command(const Program& /*program*/) {
  auto flags = std::make_shared<ExportFlags>();
  return {
      "export",
      "Write members, storms or droughts as files for a flood model or a spreadsheet",
      {{"STORE", &flags->stores, "One store, or several of one experiment"},
       {"--format", &flags->format, list_text(exports::format_names()), "F", true},
       {"--output", &flags->output, "The folder for the files and their index.csv", "DIR", true},
       {"--realizations", &flags->realizations, "The members to take, as in 0-9,12", "LIST"},
       {"--from", &flags->from, "The first date, or the time to start at", "DATE"},
       {"--to", &flags->to, "The last date, or the time to end at", "DATE"},
       {"--step", &flags->step, "Sum to a longer step: 3h, 1d, month or year", "STEP"},
       {"--year-start", &flags->year_start, "The month in which years start (default 1)", "1-12"},
       {"--start", &flags->start, "Move the time stamps so that each file starts then", "DATE"},
       {"--sites", &flags->sites, "Names, as in a,b; for a grid, a table of points", "LIST"},
       {"--catchments", &flags->catchments, "Take area-weighted means over polygons", "FILE"},
       {"--like", &flags->like, "Put the rain on the grid of this file, conserving totals", "GRID"},
       {"--missing", &flags->missing, "Count missing values as dry", "zero"},
       {"--elevation", &flags->elevation, "Heights, which temperature on a grid follows", "FILE"},
       {"--weather-height", &flags->weather_height, "The height at which it was measured", "M"},
       {"--durations", &flags->durations, "Of maxima and minima, as in 1h,24h", "LIST"},
       {"--events", &flags->events, "Cut out the N largest storms over all members", "N"},
       {"--return-periods", &flags->return_periods, "Take the N nearest each, as in 10,100",
        "YEARS"},
       {"--driest", &flags->driest, "Cut out droughts, not storms"},
       {"--duration", &flags->duration, "The time over which events are compared", "TIME"},
       {"--before", &flags->before, "Rain to keep before each event (default 0)", "TIME"},
       {"--after", &flags->after, "Rain to keep after each event (default 0)", "TIME"},
       {"--separation", &flags->separation, "The least time between events (storms: 1d)", "TIME"},
       {"--partial", &flags->partial, "Use the finished members of an unfinished store"},
       {"--overwrite", &flags->overwrite, "Replace an earlier export in the folder"},
       {"--quiet", &flags->quiet, "Print nothing but warnings and errors"}},
      [flags] { export_stores(*flags); }};
}

}  // namespace ombros
