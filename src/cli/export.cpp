#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <memory>

#include "cli/command.hpp"
#include "core/text.hpp"
#include "core/yaml/yaml.hpp"
#include "engine/console.hpp"
#include "export/exports.hpp"
#include "export/names.hpp"

namespace ombros {
namespace {

using exports::split_at_commas;

struct ExportFlags {
  std::vector<std::string> stores, sites;
  std::string format, output, realizations, from, to, step, year_start, start;
  std::string catchments, like, missing, durations;
  std::string events, duration, before, after, separation;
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

std::vector<Seconds> durations_of(const std::string& list) {
  std::vector<Seconds> durations;
  for (const std::string& part : split_at_commas(list)) {
    const Seconds duration = flag_value("--durations", part).duration();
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
  return is_none ? 0 : flag_value(flag, value).duration();
}

std::optional<exports::StormRequest> storms_of(const ExportFlags& flags) {
  if (flags.events.empty()) {
    if ((flags.duration + flags.before + flags.after + flags.separation).empty()) return {};
    throw InputError(
        "--duration, --before, --after and --separation have no effect without --events N; annual "
        "maxima and minima take --durations");
  }
  if (flags.duration.empty()) {
    throw InputError(
        "--events needs the time over which storms are compared, as in --duration 24h");
  }
  return exports::StormRequest{
      flag_value("--events", flags.events).integer({1, 1e5}),
      flag_value("--duration", flags.duration).duration(), margin_of("--before", flags.before, 0),
      margin_of("--after", flags.after, 0), margin_of("--separation", flags.separation, kDay)};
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
      .storms = storms_of(flags)};
  if (!flags.realizations.empty()) request.members = member_ranges(flags.realizations);
  if (!flags.durations.empty()) request.durations = durations_of(flags.durations);
  read_times(flags, request);
  return request;
}

void export_stores(const ExportFlags& flags) {
  const exports::Request request = request_of(flags);
  const Ensemble ensemble(flags.stores, flags.partial);
  std::signal(SIGXFSZ, SIG_IGN);  // passing the limit on file size is then a failed write
  Console console(flags.quiet);
  for (const std::string& text : ensemble.warnings()) console.warn(text);
  Warnings warnings;
  const exports::Summary summary =
      exports::write_export(ensemble, request, warnings, [&](int64_t finished, int64_t parts) {
        if (finished == 0) console.begin("exporting", 0, parts);
        console.show(finished);
      });
  for (const std::string& text : warnings.texts()) console.warn(text);
  console.say(fmt::format("Wrote {} as {} ({}), listed in {}",
                          count_text(summary.parts, request.storms ? "storm" : "member"),
                          count_text(summary.files, request.format + " file"),
                          bytes_text(summary.bytes), (request.folder / "index.csv").string()));
}

}  // namespace

Command export_command(const Program& /*program*/) {
  auto flags = std::make_shared<ExportFlags>();
  return {
      "export",
      "Write members or storms as files for a flood model or a spreadsheet",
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
       {"--durations", &flags->durations, "Of maxima and minima, as in 1h,24h", "LIST"},
       {"--events", &flags->events, "Cut out the N largest storms over all members", "N"},
       {"--duration", &flags->duration, "The time over which storms are compared", "TIME"},
       {"--before", &flags->before, "Rain to keep before each storm (default 0)", "TIME"},
       {"--after", &flags->after, "Rain to keep after each storm (default 0)", "TIME"},
       {"--separation", &flags->separation, "The least time between storms (default 1d)", "TIME"},
       {"--partial", &flags->partial, "Use the finished members of an unfinished store"},
       {"--overwrite", &flags->overwrite, "Replace an earlier export in the folder"},
       {"--quiet", &flags->quiet, "Print nothing but warnings and errors"}},
      [flags] { export_stores(*flags); }};
}

}  // namespace ombros
