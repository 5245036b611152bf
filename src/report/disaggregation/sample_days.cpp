#include "report/disaggregation/sample_days.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "report/charts/chart.hpp"
#include "report/page/elements.hpp"
#include "statistics/longer_steps.hpp"

namespace ombros::report {
namespace {

/// The wettest day, and days that a hundredth, a twentieth and a fifth of the wet ones exceed.
std::vector<int64_t> shown_days(const std::vector<float>& totals_mm) {
  std::vector<int64_t> wet;
  for (int64_t day = 0; day < std::ssize(totals_mm); ++day) {
    if (totals_mm[day] > 0) wet.push_back(day);
  }
  std::ranges::stable_sort(wet, std::greater(), [&](int64_t day) { return totals_mm[day]; });
  std::vector<int64_t> days;
  for (const size_t rank : {size_t{0}, wet.size() / 100, wet.size() / 20, wet.size() / 5}) {
    if (rank < wet.size() && (days.empty() || days.back() != wet[rank])) days.push_back(wet[rank]);
  }
  return days;
}

int64_t closest_day(const std::vector<float>& totals_mm, int64_t same_day, float wanted_mm) {
  const auto miss_mm = [&](int64_t day) { return std::abs(totals_mm[day] - wanted_mm); };
  if (miss_mm(same_day) < 0.02F * wanted_mm) return same_day;
  int64_t best = same_day;
  for (int64_t day = 0; day < std::ssize(totals_mm); ++day) {
    if (miss_mm(day) < miss_mm(best) || std::isnan(miss_mm(best))) best = day;
  }
  return best;
}

}  // namespace

Html sample_days(const ReportInput& input, const Trial& trial, Seconds coarse_step) {
  const Reference& reference = trial.reference;
  const TimeAxis& time = reference.time;
  const TimeAxis days = lined_up(time, std::max(kDay, coarse_step), input.ensemble.time().start);
  const auto trace_of = [&](const std::vector<float>& depths_mm, int64_t day, Trace trace) {
    const TimeAxis::Slice steps = time.inside(days.cut({day, 1}).span());
    for (int64_t t = 0; t < steps.count; ++t) {
      trace.x.push_back((static_cast<double>(t) + 0.5) * static_cast<double>(time.step) / kHour);
      trace.y.push_back(depths_mm[steps.first + t]);
    }
    return trace;
  };
  const std::vector<float>& observed_mm = reference.depths_mm.front();
  const std::vector<float> totals_mm = on_longer_steps(observed_mm, time, days);
  const std::vector<int64_t> shown = shown_days(totals_mm);
  std::vector<Chart> charts;
  charts.reserve(shown.size());
  for (const int64_t day : shown) {
    charts.push_back(
        {fmt::format("{} mm on {}", number_text(totals_mm[day]), date_text(days.start_of(day))),
         {"hours from " + time_text(days.start).substr(date_text(days.start).size() + 1, 5) +
          " UTC"},
         {fmt::format("depth in {} (mm)", length_text(time.step)), false, true},
         {trace_of(observed_mm, day,
                   {.kind = Trace::Kind::bars, .ink = Ink::grey, .label = "observed"})}});
  }
  for (size_t p = 0; p < std::min<size_t>(2, trial.pieces.size()); ++p) {
    const Piece& piece = p == 0 ? trial.pieces.front() : trial.pieces.back();
    const std::vector<float> depths_mm = std::move(read_piece(input, reference, piece).front());
    const std::vector<float> own_mm = on_longer_steps(depths_mm, time, days);
    for (size_t i = 0; i < shown.size(); ++i) {
      const int64_t day = closest_day(own_mm, shown[i], totals_mm[shown[i]]);
      const std::string label = fmt::format(
          "member {}, {} mm", input.ensemble.realization(piece.member), number_text(own_mm[day]));
      charts[i].traces.push_back(trace_of(depths_mm, day,
                                          {.kind = Trace::Kind::thin_line,
                                           .ink = p == 0 ? Ink::blue : Ink::orange,
                                           .label = label}));
    }
  }
  Html figures;
  for (const Chart& chart : charts) figures += figure_of(chart);
  if (figures.empty()) return {};
  return paragraph(fmt::format(
             "Days of the fine gauge {}, each beside the members' days that come closest in total. "
             "They should "
             "look like the same kind of rain; when in the day it falls is left to chance.",
             reference.sites.front().station.id)) +
         gallery(figures);
}

}  // namespace ombros::report
