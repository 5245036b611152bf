#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "export/formats.hpp"
#include "export/names.hpp"
#include "export/text_file.hpp"
#include "readers/source/words.hpp"
#include "schema/groups.hpp"

namespace ombros::exports {
namespace {

/// Calls visit(period, depths_mm) for each period of a cut.
void for_each_period(Cut& cut, const auto& visit) {
  const auto places = static_cast<size_t>(cut.map().count());
  cut.stream([&](int64_t period, std::span<const float> depths_mm) {
    for (size_t at = 0; at < depths_mm.size(); at += places) {
      visit(period++, depths_mm.subspan(at, places));
    }
  });
}

/// Writes instants as "2017-07-24T07:00:00". It is several times as fast as time_text, because it
/// keeps the text of the month.
class Stamps {
 public:
  std::string_view time(Seconds instant) {
    if (instant < month_.start || instant >= month_.end) {
      const Date date = date_of(instant);
      month_.start = start_of({date.year, date.month, 1});
      month_.end = month_.start + days_in_month(date.year, date.month) * kDay;
      text_ = time_text(month_.start);
    }
    const Seconds elapsed = instant - month_.start;
    put(11, elapsed / kDay + 1);
    put(8, elapsed / kHour % 24);
    put(5, elapsed / kMinute % 60);
    put(2, elapsed % 60);
    return text_;
  }

  /// Without the last characters: 3 for the seconds, 9 for the time, 12 for the day as well.
  std::string_view shortened(Seconds instant, size_t dropped) {
    const std::string_view text = time(instant);
    return text.substr(0, text.size() - dropped);
  }

 private:
  void put(size_t from_end, int64_t two_digits) {
    text_[text_.size() - from_end] = static_cast<char>('0' + two_digits / 10);
    text_[text_.size() - from_end + 1] = static_cast<char>('0' + two_digits % 10);
  }

  Span month_;
  std::string text_;
};

/// The first column of a CSV file. As in the tables that ombros reads, a date means that day and a
/// time ends its step.
struct TimeColumn {
  std::string name;
  size_t dropped;  ///< of the characters of a full stamp
  bool is_end = false;
};

TimeColumn time_column(const Periods& periods) {
  if (periods.months > 0) return {periods.step_text(), periods.months == 1 ? 12U : 15U};
  const Seconds unit = TimeEncoding::of(periods.time).unit;
  if (periods.time.step == kDay && unit == kDay) return {"date", 9};
  return {"time", unit >= kMinute ? 3U : 0U, true};
}

std::string raingages_text(const Cut& cut, const std::string& file,
                           const std::vector<std::string>& ids) {
  const Seconds step = cut.periods().time.step;
  std::string text = "[RAINGAGES]\n;;Name Format Interval SCF Source File Station Units\n";
  for (size_t site = 0; site < ids.size(); ++site) {
    const std::string& name = cut.map().stations()[site].id;
    if (name != ids[site]) text += fmt::format("; {}\n", in_quotes(name));
    text += fmt::format("{0} VOLUME {1}:{2:02} 1.0 FILE \"{3}\" {0} MM\n", ids[site], step / kHour,
                        step / kMinute % 60, file);
  }
  return text;
}

/// The names of a CSV file's columns: the time, the sites, the weather, and the marks of a filled
/// record. A site gives way to the others, and to an earlier site of its name.
std::vector<std::string> csv_header(const Job& job, const std::string& time_name, bool has_marks) {
  std::set<std::string> taken{time_name};
  const auto claim = [&](std::string name, const char* suffix) {
    const std::string wanted = name;
    while (!taken.insert(name).second) name += suffix;
    if (name != wanted) {
      job.warnings.add(fmt::format("two columns would be called {}, so one is called {}",
                                   in_quotes(wanted), in_quotes(name)));
    }
    return name;
  };
  std::vector<std::string> after_sites;
  for (const WeatherColumn& column : job.weather->columns()) {
    after_sites.push_back(claim(column.name, "_weather"));
  }
  const Stations& sites = job.cut.map().stations();
  std::vector<std::string> names{time_name};
  for (const Station& site : sites) names.push_back(claim(site.id, "_site"));
  for (size_t site = 0; has_marks && site < sites.size(); ++site) {
    after_sites.push_back(
        claim(sites.size() == 1 ? "filled" : names[site + 1] + "_filled", "_mark"));
  }
  names.insert(names.end(), after_sites.begin(), after_sites.end());
  return names;
}

/// 1 where some of a value was simulated, 0 where all was given, and nothing for a gap.
void write_marks(std::span<const float> depths_mm, const float* filled_steps, TextFile& file) {
  for (size_t site = 0; site < depths_mm.size(); ++site) {
    file << ',';
    if (!std::isnan(depths_mm[site])) file << (filled_steps[site] > 0 ? '1' : '0');
  }
}

}  // namespace

std::vector<Written> write_csv(const Job& job) {
  const Periods& periods = job.cut.periods();
  const TimeColumn column = time_column(periods);
  const bool has_time = !periods.step_text().empty();
  const std::string name = job.cut.stem() + ".csv";
  TextFile file(job.folder.draft(name));
  const bool has_marks = job.cut.selection().is_filled_record();
  const char* separator = "";
  for (const std::string& title : csv_header(job, column.name, has_marks)) {
    file << std::exchange(separator, ",") << csv_cell(title);
  }
  file << '\n';
  Stamps stamps;
  const int64_t places = job.cut.map().count();
  job.cut.stream([&](int64_t first, std::span<const float> depths_mm) {
    const int64_t count = std::ssize(depths_mm) / places;
    std::vector<std::vector<float>> weather;
    for (const WeatherColumn& one : job.weather->columns()) {
      weather.push_back(job.read(one, first, count));
    }
    std::vector<float> filled;
    if (has_marks) filled = job.cut.selection().filled_steps(job.cut.in_selection(first, count));
    for (int64_t i = 0; i < count; ++i) {
      const Seconds instant =
          column.is_end ? periods.end_of(first + i) : periods.start_of(first + i);
      if (has_time) file << stamps.shortened(instant, column.dropped);
      const auto row_mm = depths_mm.subspan(i * places, places);
      for (const float depth_mm : row_mm) file << ',' << depth_mm;
      for (const std::vector<float>& values : weather) file << ',' << values[i];
      if (has_marks) write_marks(row_mm, &filled[i * places], file);
      file << '\n';
    }
  });
  file.close();
  return {{name, "mm", !has_time ? "" : column.is_end ? "end" : "date"}};
}

// SWMM takes an absent step for dry, but refuses a gauge without a line: each gets its first.
std::vector<Written> write_swmm(const Job& job) {
  demand_minutes_and_short_years(job, "SWMM");
  const std::vector<std::string> ids = plain_words(job.cut.map().stations());
  const Written written{
      job.cut.stem() + ".dat", "mm", "start", {}, job.cut.stem() + ".raingages.txt"};
  TextFile file(job.folder.draft(written.name));
  Stamps stamps;
  std::string stamp;
  for_each_period(job.cut, [&](int64_t period, std::span<const float> depths_mm) {
    stamp.clear();
    for (size_t site = 0; site < ids.size(); ++site) {
      if (depths_mm[site] == 0 && period > 0) continue;
      if (stamp.empty()) {
        stamp = stamps.shortened(job.cut.periods().start_of(period), 3);
        std::ranges::replace_if(stamp, std::not_fn(is_digit), ' ');
      }
      file << ids[site] << ' ' << stamp << ' ' << depths_mm[site] << '\n';
    }
  });
  file.close();
  TextFile raingages(job.folder.draft(written.raingages), 0);
  (raingages << raingages_text(job.cut, written.name, ids)).close();
  return {written};
}

// SFINCS joins rows by straight lines, so each step has a row at its start and one a second before
// its end. Past the last row it carries the last slope on, so the file ends with two dry rows.
std::vector<Written> write_sfincs_series(const Job& job) {
  const TimeAxis& time = job.cut.periods().time;
  const std::vector<std::string> ids = plain_words(job.cut.map().stations());
  std::vector<Written> written;
  std::vector<TextFile> files;
  for (int64_t site = 0; site < std::ssize(ids); ++site) {
    const std::string suffix = ids.size() > 1 ? "-" + ids[site] : "";
    written.push_back({job.cut.stem() + suffix + ".precip", "mm/h", "instant", site});
    files.emplace_back(job.folder.draft(written.back().name), size_t{1} << 14U);
    add_sfincs_settings(job, "precipfile", written.back());
  }
  const double steps_per_hour = static_cast<double>(kHour) / static_cast<double>(time.step);
  for_each_period(job.cut, [&](int64_t period, std::span<const float> depths_mm) {
    for (size_t site = 0; site < files.size(); ++site) {
      const auto rate_mm_h = static_cast<float>(depths_mm[site] * steps_per_hour);
      files[site] << period * time.step << ' ' << rate_mm_h << '\n';
      if (time.step > 1) files[site] << (period + 1) * time.step - 1 << ' ' << rate_mm_h << '\n';
    }
  });
  for (TextFile& file : files) {
    (file << time.count * time.step << " 0\n" << (time.count + 1) * time.step << " 0\n").close();
  }
  return written;
}

}  // namespace ombros::exports
