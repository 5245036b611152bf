#pragma once

#include <optional>
#include <string>
#include <vector>

#include "export/cut.hpp"
#include "export/folder.hpp"
#include "export/parts.hpp"
#include "export/weather.hpp"

namespace ombros::exports {

/// A file as the index lists it.
struct Written {
  std::string name;
  std::string units;
  std::string stamp;            ///< what its time stamps mean: start, end, date or instant
  std::optional<int64_t> site;  ///< if it holds one site of several
  std::string raingages;        ///< the file beside it that tells SWMM how to read it
  IndexRow companions;  ///< further files that go with it, under columns that end in kFileSuffix
};

/// What a format is handed for each cut.
struct Job {
  const Request& request;
  Cut& cut;
  Folder& folder;
  Warnings& warnings;
  const ExportedWeather* weather;  ///< null if the format carries none

  /// A column of the weather in some of the cut's periods.
  [[nodiscard]] std::vector<float> read(const WeatherColumn& column, int64_t first,
                                        int64_t count) const {
    return weather->read(column, cut.member(), cut.in_selection(first, count));
  }
};

struct Format {
  enum class Holds { sites, grids, either };
  enum class Kind {
    data,      ///< any periods
    forcing,   ///< equal steps that follow one another
    extremes,  ///< of such steps
  };

  std::string name;
  Holds holds;
  Kind kind;
  bool shows_gaps;  ///< else its model would take a missing value for dry
  bool carries_weather;
  std::vector<Written> (*write)(const Job&);
};

/// Adding a format adds a writer below and a row to this table.
[[nodiscard]] const std::vector<Format>& formats();

// text_formats.cpp
std::vector<Written> write_csv(const Job& job);
std::vector<Written> write_swmm(const Job& job);
std::vector<Written> write_sfincs_series(const Job& job);
// netcdf_formats.cpp
std::vector<Written> write_netcdf(const Job& job);
std::vector<Written> write_wflow(const Job& job);
std::vector<Written> write_lisflood(const Job& job);
std::vector<Written> write_sfincs_grids(const Job& job);
// sfincs_settings.cpp
/// Writes the lines of sfincs.inp under which the model gets the totals and the timing of a file,
/// and lists them beside it. `keyword` is the one that names that file.
void add_sfincs_settings(const Job& job, const std::string& keyword, Written& file);
// extremes.cpp
std::vector<Written> write_maxima(const Job& job);
std::vector<Written> write_minima(const Job& job);

/// Refuses times that a model cannot state in four-digit years and whole minutes.
void demand_minutes_and_short_years(const Job& job, const std::string& model);

}  // namespace ombros::exports
