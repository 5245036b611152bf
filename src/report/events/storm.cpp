#include "report/events/storm.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "report/events/posterior.hpp"
#include "report/events/storm_measures.hpp"
#include "report/events/totals.hpp"
#include "report/events/withheld.hpp"
#include "report/page/elements.hpp"
#include "report/series/trial.hpp"
#include "report/sources/wettest.hpp"

namespace ombros::report {
namespace {

constexpr std::string_view kStormSection = "The storm";
constexpr int64_t kMostFrames = 48;
constexpr int64_t kMostStormMembers = 1000;

StormFlags flags_of(const ReportInput& input) { return StormFlags::from(input.group(kModelGroup)); }

/// Each member from `first_step` on, beside a reference.
template <typename Measurer>
Comparisons compare(const ReportInput& input, const Reference& reference, int64_t first_step,
                    bool is_observed, Measurer measure) {
  const StormMeasures measures(reference, input.ensemble.places());
  Measures observed = std::invoke(measure, measures, reference.depths_mm);
  if (!is_observed) blank(observed);
  Tally tally(std::move(observed));
  for (int64_t member = 0; member < std::min(input.ensemble.size(), kMostStormMembers); ++member) {
    tally.add(std::invoke(measure, measures, read_piece(input, reference, {member, first_step})));
  }
  return tally.compare("");
}

Measures whole_structure(const StormMeasures& measures, const SiteSeries& depths_mm) {
  Measures all = measures.in_time(depths_mm);
  for (Measure& measure : measures.in_space(depths_mm)) all.push_back(std::move(measure));
  return all;
}

/// Rates the gauges that the run left out in turn. False if it left out none, or if other
/// observations are to be compared with.
bool show_left_out(const ReportInput& input, Report& report) {
  const std::optional<LeftOutGauges> left_out = LeftOutGauges::read(input.groups);
  if (!left_out || input.outside) return false;
  const SeriesTable record = read_gauges(input.group(kObservedGroup)).rain.on(left_out->time);
  Reference unseen{left_out->time};
  std::vector<SiteSeries> members(LeftOutGauges::kMembers);
  auto next = left_out->depths_mm.begin();
  for (const Station& gauge : left_out->gauges) {
    unseen.sites.push_back({gauge, std::ssize(unseen.sites), true});
    const std::vector<float>& observed_mm =
        unseen.depths_mm.emplace_back(record.find(gauge.id)->values);
    for (SiteSeries& member : members) {
      std::vector<float>& depths_mm = member.emplace_back();
      for (const float observed : observed_mm) {
        depths_mm.push_back(std::isnan(observed) ? kMissing : *next);
        ++next;
      }
    }
  }
  const std::string gauges = count_text(std::ssize(unseen.sites), "gauge");
  describe_comparison(
      gauges + ", left out in turn",
      choose_pieces(std::array<int64_t, 1>{}, LeftOutGauges::kMembers, kMostStormMembers), true,
      report);
  score_unseen(
      unseen, members,
      fmt::format(
          "This is a cross-validation. The run withheld {} in turn, and simulated each from "
          "its neighbours for {}, with the parameters that hold for all. Wherever the "
          "members lie, it shows how well the model knows the rain between gauges.",
          gauges, period_text(unseen.time.span())),
      report);
  return true;
}

/// Only what the withheld gauges show by themselves is rated: the members were told the rest.
void show_conditional(const ReportInput& input, const Reference& gauges, Report& report) {
  if (!show_left_out(input, report)) show_withheld(input, gauges, report);
  const Reference unseen = unseen_gauges(gauges);
  const bool has_unseen = !unseen.sites.empty();
  Comparisons all = compare(input, has_unseen ? unseen : gauges, 0, true, &StormMeasures::in_time);
  for (Comparison& comparison : all) {
    comparison.is_withheld = has_unseen;
    if (has_unseen) {
      comparison.statistic.title += " at the withheld gauges";
    } else {
      comparison.unrate();
    }
  }
  for (Comparison& comparison : compare(input, gauges, 0, true, &StormMeasures::in_space)) {
    comparison.unrate();
    all.push_back(std::move(comparison));
  }
  report.show(all);
}

void show_unconditional(const ReportInput& input, const Reference& whole, Report& report) {
  const TimeAxis& time = input.ensemble.time();
  const int64_t steps = std::min(whole.time.count, time.count * time.step / whole.time.step);
  const Reference reference = whole.cut(wettest_stretch(whole.depths_mm.front(), steps));
  describe_comparison(
      fmt::format("{}, {}, at {}", input.source_text(), period_text(reference.time.span()),
                  count_text(std::ssize(reference.sites), "gauge")),
      choose_pieces(std::array<int64_t, 1>{}, input.ensemble.size(), kMostStormMembers), false,
      report);
  report.show(compare(input, reference, 0, true, whole_structure));
}

void show_structure(const ReportInput& input, const std::optional<ObservedGauges>& gauges,
                    Report& report) {
  const TimeAxis& time = input.ensemble.time();
  if (gauges && flags_of(input).is_conditional) {
    const Reference reference = reference_on_own_steps(*gauges, input.ensemble);
    if (!reference.sites.empty()) return show_conditional(input, reference, report);
  } else if (gauges) {
    const Reference reference = reference_of(*gauges, gauges->training, input.ensemble);
    if (!reference.sites.empty() && reference.time.step <= time.count * time.step) {
      return show_unconditional(input, reference, report);
    }
  }
  if (!show_left_out(input, report)) {
    report.cautions.emplace_back(
        "No observation lies where and when rain was simulated, so the charts show the members "
        "alone. To have the model rated, simulate at the gauges too, or give --observed.");
  }
  Reference shape{time, sample_sites(input.ensemble, 60)};
  shape.depths_mm.assign(shape.sites.size(), std::vector<float>(time.count));
  report.show(compare(input, shape, 0, false, whole_structure));
}

/// The wettest steps of the first member, with the gauges that it was conditioned on.
Html animation_of(const ReportInput& input, const std::optional<ObservedGauges>& gauges) {
  const Ensemble& ensemble = input.ensemble;
  const TimeAxis& time = ensemble.time();
  const std::vector<float> means_mm = areal_means(ensemble, 0, {0, time.count});
  const TimeAxis::Slice shown = wettest_stretch(means_mm, kMostFrames);
  const double steps_an_hour = static_cast<double>(kHour) / static_cast<double>(time.step);
  std::vector<Map> frames;
  for (int64_t step = shown.first; step < shown.first + shown.count; ++step) {
    Map& frame =
        frames.emplace_back(Map{fmt::format("Member {} at {}", ensemble.realization(0),
                                            without_clutter(time_text(time.end_of(step))))});
    std::vector<float> rates_mm_h = ensemble.read_steps(step, 1, 0);
    for (float& rate : rates_mm_h) rate *= static_cast<float>(steps_an_hour);
    if (const Grid* grid = std::get_if<Grid>(&ensemble.places())) {
      frame.grid = *grid;
      frame.values = std::move(rates_mm_h);
      frame.marks =
          gauge_marks(gauges, Span{time.start_of(step), time.end_of(step)}, steps_an_hour);
      shrink(frame, 128);
      continue;
    }
    for (const Station& station : std::get<Stations>(ensemble.places())) {
      frame.marks.push_back({station.x, station.y, rates_mm_h[frame.marks.size()], station.id});
    }
    frame.grid = grid_around(frame.marks);
  }
  const auto peak = wettest_stretch(std::span(means_mm).subspan(shown.first, shown.count), 1);
  return heading("One member in motion") +
         paragraph(fmt::format("Its wettest {}.", count_text(shown.count, "step"))) +
         film_of(frames, ColourScale::widening("rate (mm/h)", extent_of(frames).high), peak.first);
}

}  // namespace

void validate_storm(const ReportInput& input, Report& report) {
  report.cautions.emplace_back(
      "All members are versions of one storm. They show how uncertain its rain is, and carry no "
      "return period: the wettest of a hundred members is not a hundred-year storm.");
  if (input.ensemble.size() > 0) {
    const std::optional<ObservedGauges> gauges = input.gauges();
    if (gauges && !flags_of(input).has_noise) {
      report.cautions.emplace_back(
          "The members leave out the gauges' noise, so they may be smoother from step to step than "
          "a gauge is. The option noise adds it.");
    }
    show_structure(input, input.comparable_gauges(), report);
    const auto& conditions = flags_of(input).is_conditional ? gauges : std::nullopt;
    const TimeAxis& time = input.ensemble.time();
    show_course(input, kStormSection, report);
    report.show(kStormSection, animation_of(input, conditions) + heading("Totals"));
    show_totals(input, {0, time.count}, std::nullopt, gauge_marks(conditions, time.span()),
                kStormSection, report);
  }
  show_posterior(PosteriorDraws::from(input.group(kPosteriorGroup)), report);
}

}  // namespace ombros::report
