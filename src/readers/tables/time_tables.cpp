#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/text.hpp"
#include "readers/grids/raster.hpp"
#include "readers/source/formats.hpp"
#include "readers/source/words.hpp"
#include "readers/tables/netcdf_tables.hpp"
#include "readers/tables/records.hpp"
#include "readers/tables/tables.hpp"

namespace ombros {
namespace {

/// Keeps the one series of a file that is listed under `stations`, and gives it that name.
void name_as_listed(std::vector<Record>& records, const SourceFile& file) {
  std::vector<std::string> names;
  for (const Record& record : records) {
    for (const Series& column : record.columns) names.push_back(column.name);
  }
  if (names.size() > 1) {
    if (std::ranges::count(names, file.gauge) == 0) {
      file.fail(
          fmt::format("holds several gauges ({}), and none is called {}; choose one with `column`",
                      list_text(names), in_quotes(file.gauge)));
    }
    for (Record& record : records) {
      const auto found = std::ranges::find(record.columns, file.gauge, &Series::name);
      if (found == record.columns.end()) continue;
      Record kept = record;
      kept.units = {record.units[found - record.columns.begin()]};
      kept.columns = {*found};
      records = {kept};
      break;
    }
  }
  for (Record& record : records) {
    record.columns[0].name = file.gauge;
    record.is_nameless = false;
  }
}

bool overlap_in_time(std::vector<Record*> records) {
  std::ranges::sort(records, {}, [](const Record* one) { return one->stamps.front(); });
  return std::ranges::adjacent_find(records, [](const Record* a, const Record* b) {
           // Long files may share the stamp at which they meet.
           return b->stamps.front() < a->stamps.back() + (a->stamps.size() > 10 ? 0 : 1);
         }) != records.end();
}

bool is_named_by_year(const Record* record) {
  const int64_t year = date_of(record->stamps[record->stamps.size() / 2]).year;
  return record->file->label.find(std::to_string(year)) != std::string::npos;
}

/// Files that do not name their gauge are a gauge each, called after the file, unless they follow
/// one another in time.
void name_after_files(std::vector<Record>& records, Source& source) {
  std::vector<Record*> nameless;
  for (Record& record : records) {
    const std::string& name = record.columns[0].name;
    const bool is_generic =
        is_among(plain_name(name), "value values amount depth total mm obs wert valor");
    if (record.is_nameless ||
        (record.columns.size() == 1 && record.file->gauge.empty() && is_generic))
      nameless.push_back(&record);
  }
  if (source.files().size() < 2 || nameless.empty()) return;
  if (nameless.size() == records.size() && !overlap_in_time(nameless)) {
    for (Record* record : nameless) record->columns[0].name = nameless[0]->columns[0].name;
    const std::string joined =
        "the files follow one another in time and are joined as one gauge (`stations` parts them)";
    std::ranges::all_of(nameless, is_named_by_year) ? source.note(joined)
                                                    : source.warn(source.label(), joined);
    return;
  }
  std::set<std::string> stems;
  for (const Record* record : nameless) stems.insert(record->file->name().stem().string());
  for (Record* record : nameless) {
    const SourceFile& file = *record->file;
    const std::filesystem::path holder = std::filesystem::path(file.label).has_parent_path()
                                             ? std::filesystem::path(file.label).parent_path()
                                             : file.path.parent_path();
    const bool share_a_name = stems.size() == 1 && nameless.size() > 1;
    record->columns[0].name = (share_a_name ? holder.filename() : file.name().stem()).string();
  }
  source.note("each file is a gauge, called after it");
}

std::vector<Record> read_all(Source& source, Content content, Vocabulary& vocabulary) {
  std::vector<Record> all;
  for (const SourceFile& file : source.files()) {
    const bool is_netcdf =
        content == Content::rain && format_of(file.head(kHeadBytes)) == Format::netcdf;
    std::vector<Record> records = is_netcdf ? read_netcdf_gauges(file, source)
                                            : read_records(file, source, content, vocabulary);
    if (!file.gauge.empty() && content != Content::rain)
      file.fail("is no gauge table, so it cannot stand under `stations`; give it as `path`");
    if (!file.gauge.empty()) name_as_listed(records, file);
    for (Record& record : records) {
      if (record.stamps.empty()) continue;
      move_to_utc(record, source);
      sort_rows(record, source, content == Content::rain);
      all.push_back(std::move(record));
    }
  }
  if (all.empty())
    source.fail("has no rows of the quantity or gauge that is sought; check the file and `gauge`");
  return all;
}

void refuse_if_empty(const SeriesTable& table, const Source& source) {
  for (const Series& column : table.columns) {
    if (std::ranges::any_of(column.values, [](float value) { return !std::isnan(value); })) return;
  }
  source.fail(fmt::format(
      "has no value in {}, only gaps; check the file{}", list_text(table.names()),
      source.has("step") ? ", or choose a `step` that fewer gaps spoil" : " and `column`"));
}

SeriesTable gauges_of(std::vector<Record> records, Source& source) {
  name_after_files(records, source);
  SeriesTable table = assemble(std::move(records), source, true);
  refuse_if_empty(table, source);
  return table;
}

SeriesTable read_quantities(Source& source, Content content) {
  Vocabulary vocabulary;
  std::vector<Record> records = read_all(source, content, vocabulary);
  if (const Setting* step = source.use("step"); step != nullptr && !vocabulary.empty()) {
    step->fail(fmt::format(
        "cannot sum the words of {}; remove it, or list the other columns under `column`",
        in_quotes(vocabulary.begin()->first)));
  }
  SeriesTable table = assemble(std::move(records), source, false);
  refuse_if_empty(table, source);
  // Words are numbered in alphabetical order, so that the order of the rows does not matter.
  for (Series& column : table.columns) {
    const auto words = vocabulary.find(column.name);
    if (words == vocabulary.end()) continue;
    std::vector<float> places(words->second.size());
    for (const auto& [word, number] : words->second) {
      places[number] = static_cast<float>(column.labels.size());
      column.labels.push_back(word);
    }
    for (float& value : column.values) {
      if (std::isnan(value)) continue;
      if (value < 0 || value >= static_cast<float>(places.size())) {
        source.fail(
            fmt::format("has numbers under {} in one file and words in another; write all alike",
                        in_quotes(column.name)));
      }
      value = places[static_cast<size_t>(value)];
    }
  }
  return table;
}

}  // namespace

SeriesTable read_gauges(Source& source) {
  if (holds_grids(source.files().front())) return read_cell_as_gauge(source);
  Vocabulary none;
  return gauges_of(read_all(source, Content::rain, none), source);
}

std::vector<SeriesTable> read_gauges_by_step(Source& source) {
  std::vector<SeriesTable> tables;
  if (source.files().size() == 1 || source.has("step") || source.has("events") ||
      source.has("cell")) {
    tables.push_back(read_gauges(source));
    return tables;
  }
  Vocabulary none;
  std::vector<Record> records = read_all(source, Content::rain, none);
  std::map<Seconds, std::vector<Record>> by_step;
  std::vector<Record> too_short;  // to show their step
  for (Record& record : records) {
    (record.stamps.size() < 4
         ? too_short
         : by_step[find_intervals(record.stamps, source, *record.file, record.usual_stamp,
                                  record.provider->interval)
                       .step])
        .push_back(std::move(record));
  }
  std::ranges::move(too_short,
                    std::back_inserter(by_step.empty() ? by_step[0] : by_step.begin()->second));
  tables.reserve(by_step.size());
  for (auto& [step, group] : by_step) tables.push_back(gauges_of(std::move(group), source));
  return tables;
}

SeriesTable read_series(Source& source) { return read_quantities(source, Content::series); }

SeriesTable read_weather(Source& source) {
  return as_days(read_quantities(source, Content::weather), source);
}

SeriesTable as_days(SeriesTable weather, Source& source) {
  if (weather.time.step == kDay) return weather;
  if (kDay % weather.time.step != 0) {
    source.fail(
        fmt::format("has steps of {}; give weather by the day, or at a step that divides it",
                    duration_text(weather.time.step)));
  }
  for (const Series& column : weather.columns) {
    if (column.labels.empty()) continue;
    source.fail(
        fmt::format("has steps of {}, and the words of {} make no daily value; list the "
                    "other columns under `column`",
                    duration_text(weather.time.step), in_quotes(column.name)));
  }
  source.note(fmt::format("days are made of its steps of {}", duration_text(weather.time.step)));
  const Setting day{.kind = Setting::Kind::scalar,
                    .value = "1d",
                    .path = source.label() + ": the step of weather"};
  return summed(std::move(weather), day, source, false);
}

}  // namespace ombros
