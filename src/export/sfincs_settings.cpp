#include <fmt/format.h>

#include <numeric>

#include "export/formats.hpp"
#include "export/text_file.hpp"

namespace ombros::exports {
namespace {

/// "20010101 060000".
std::string sfincs_stamp(Seconds instant) {
  const Date date = date_of(instant);
  const Seconds in_day = instant - start_of(date);
  return fmt::format("{:04}{:02}{:02} {:02}{:02}{:02}", date.year, date.month, date.day,
                     in_day / kHour, in_day / kMinute % 60, in_day % 60);
}

}  // namespace

// SFINCS samples a grid every dtwnd and joins the samples by straight lines (sfincs_meteo.f90),
// which brings the rain early by dtwnd / 2 and loses that much of the first step. It takes at most
// one sample in a time step (sfincs_lib.f90), so with dtmax above dtwnd the rain would fall behind.
// A series is sampled at each time step.
void add_sfincs_settings(const Job& job, const std::string& keyword, Written& file) {
  const TimeAxis& time = job.cut.periods().time;
  const Seconds length = time.count * time.step;
  if (length > int64_t{1} << 24U) {  // the digits of single precision
    job.warnings.add(
        "SFINCS keeps times in single precision and rounds them after 194 days; cut out storms "
        "with --events, or with --from and --to");
  }
  const bool has_short_years =
      date_of(time.start).year >= 1 && date_of(time.span().end).year <= 9999;
  const Seconds start = has_short_years ? time.start : start_of({2001, 1, 1});
  const Seconds sampling = std::gcd(time.step, Seconds{10});
  std::string lines =
      fmt::format("tref = {0}\ntstart = {0}\ntstop = {1}\n{2} = {3}\ndtmax = {4}\n",
                  sfincs_stamp(start), sfincs_stamp(start + length), keyword, file.name, sampling);
  if (job.cut.map().grid() != nullptr) {
    lines += fmt::format("dtwnd = {}\n", sampling);
    job.warnings.add(fmt::format(
        "put the lines of each file's .inp into sfincs.inp: without dtwnd = {0} and dtmax = {0}, "
        "SFINCS looks at gridded rain only every 30 minutes, which changes totals and timing",
        sampling));
  }
  const std::string name = file.name.substr(0, file.name.rfind('.')) + ".inp";
  TextFile settings(job.folder.draft(name), 0);
  (settings << lines).close();
  file.companions.emplace_back("inp_file", name);
}

}  // namespace ombros::exports
