#pragma once

#include <optional>
#include <string>
#include <vector>

#include "export/cut.hpp"
#include "export/folder.hpp"

namespace ombros::exports {

/// A file as the index lists it.
struct Written {
  std::string name;
  std::string units;
  std::string stamp;            ///< what its time stamps mean: start, end, date or instant
  std::optional<int64_t> site;  ///< if it holds one site of several
  std::string raingages;        ///< the file beside it that tells SWMM how to read it
};

/// What a format is handed for each cut.
struct Job {
  const Request& request;
  Cut& cut;
  Folder& folder;
  Warnings& warnings;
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
// extremes.cpp
std::vector<Written> write_maxima(const Job& job);
std::vector<Written> write_minima(const Job& job);

/// Refuses times that a model cannot state in four-digit years and whole minutes.
void demand_minutes_and_short_years(const Job& job, const std::string& model);

}  // namespace ombros::exports
