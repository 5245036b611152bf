#include "export/formats.hpp"

#include <fmt/format.h>

namespace ombros::exports {
namespace {

std::vector<Written> write_sfincs(const Job& job) {
  return job.cut.map().grid() != nullptr ? write_sfincs_grids(job) : write_sfincs_series(job);
}

}  // namespace

const std::vector<Format>& formats() {
  using enum Format::Holds;
  using enum Format::Kind;
  static const std::vector<Format> table{
      {"csv", sites, data, true, true, write_csv},
      {"netcdf", either, data, true, true, write_netcdf},
      {"swmm", sites, forcing, false, false, write_swmm},
      {"wflow", grids, forcing, true, true, write_wflow},
      {"lisflood", grids, forcing, true, true, write_lisflood},
      {"sfincs", either, forcing, false, false, write_sfincs},
      {"maxima", either, extremes, true, false, write_maxima},
      {"minima", either, extremes, true, false, write_minima},
  };
  return table;
}

void demand_minutes_and_short_years(const Job& job, const std::string& model) {
  const TimeAxis& time = job.cut.periods().time;
  if (time.step % kMinute != 0 || time.start % kMinute != 0) {
    throw InputError(fmt::format(
        "{} counts whole minutes, but the steps are {} long and start at {}; sum them with --step, "
        "or move them with --start",
        model, duration_text(time.step), time_text(time.start)));
  }
  const int64_t last_year = date_of(time.start_of(time.count - 1)).year;
  if (date_of(time.start).year < 1 || last_year > 9999) {
    throw InputError(fmt::format(
        "{} knows the years 1 to 9999, but {} covers {}; give each file an earlier first date, as "
        "in --start 2001-01-01, or choose fewer years with --from and --to",
        model, job.cut.stem(), span_text(time.span())));
  }
}

}  // namespace ombros::exports
