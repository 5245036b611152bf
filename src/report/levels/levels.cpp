#include "report/levels/levels.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/text.hpp"
#include "report/levels/tables.hpp"
#include "report/page/comparison_chart.hpp"
#include "report/page/elements.hpp"
#include "statistics/gev.hpp"

namespace ombros::report {
namespace {

constexpr size_t kFewestYearsForGev = 10;

/// A gauge's annual maxima and their GEV; empty where there is none.
struct RecordFit {
  RecordMaxima::Maxima maxima;
  Gev gev;

  [[nodiscard]] bool exists() const { return !std::isnan(gev.shape); }
};

/// As (site, row).
std::vector<RecordFit> fit_records(const LevelSet& set, const RecordMaxima& records) {
  std::vector<RecordFit> fits;
  for (const LevelSite& site : set.sites) {
    for (const LevelRow& row : set.rows) {
      RecordFit& fit = fits.emplace_back();
      if (row.uses_events()) continue;
      fit.maxima = records.at(site, row.duration);
      if (fit.maxima.depths_mm.size() >= kFewestYearsForGev)
        fit.gev = Gev::fit(fit.maxima.depths_mm);
    }
  }
  return fits;
}

Chart gumbel_chart(const LevelRow& row, std::span<const double> periods,
                   std::span<const Level> levels, const RecordFit& fit) {
  using Kind = Trace::Kind;
  Trace band{.kind = Kind::band, .label = "90 % band"};
  Trace ensemble{.label = "ensemble"};
  Trace gev{.kind = Kind::dashes, .ink = Ink::green, .label = "record's GEV"};
  Trace record{.kind = Kind::specks, .ink = Ink::black, .label = "record"};
  for (size_t p = 0; p < periods.size(); ++p) {
    if (std::isnan(levels[p].depth)) continue;
    band.x.push_back(on_gumbel_paper(periods[p]));
    band.y.push_back(levels[p].low);
    band.top.push_back(levels[p].high);
    ensemble.y.push_back(levels[p].depth);
  }
  if (band.x.empty()) return {};
  ensemble.x = band.x;
  record.y = fit.maxima.depths_mm;
  for (int64_t rank = 1; rank <= std::ssize(record.y); ++rank) {
    record.x.push_back(gumbel_variate(plotting_position(rank, std::ssize(record.y))));
  }
  constexpr int kSegments = 16;
  for (int i = 0; i <= kSegments; ++i) {
    gev.x.push_back(std::lerp(record.x.front(), std::max(record.x.back(), band.x.back()),
                              static_cast<double>(i) / kSegments));
    gev.y.push_back(fit.gev.at_gumbel_variate(gev.x.back()));
  }
  return {"Levels over " + row.duration.text() + ", beside the record",
          axis_along({Abscissa::Kind::return_periods, "return period", "years"}),
          {"depth (mm)"},
          {band, ensemble, gev, record}};
}

/// Of the shortest, a middle and the longest duration that have a fit.
Html gumbel_figures(const LevelSet& set, const std::vector<RecordFit>& fits, size_t site) {
  const auto own = std::span(fits).subspan(site * set.rows.size(), set.rows.size());
  std::vector<size_t> rows;
  for (size_t r = 0; r < own.size(); ++r) {
    if (own[r].exists()) rows.push_back(r);
  }
  if (rows.size() > 3) rows = {rows.front(), rows[rows.size() / 2], rows.back()};
  Html figures;
  for (const size_t r : rows) {
    figures += figure_of(gumbel_chart(set.rows[r], set.periods, set.of(site, r), own[r]));
  }
  return figures;
}

void keep_levels(const LevelSet& set, const std::vector<RecordFit>& fits, Report& report) {
  const std::vector<std::string> fields{"site", "kind", "duration",     "years",        "depth",
                                        "low",  "high", "sampling_low", "sampling_high"};
  std::array<Records, 3> lists{
      {{"return_levels", fields},
       {"drought_levels", fields},
       {"record_gev",
        {"site", "kind", "duration", "years", "depth", "maxima", "location", "scale", "shape"}}}};
  for (size_t i = 0; i < set.levels.size(); ++i) {
    const LevelSite& site = set.sites[i / set.rows.size()];
    const LevelRow& row = set.rows[i % set.rows.size()];
    for (size_t p = 0; p < set.periods.size(); ++p) {
      const Level& level = set.levels[i][p];
      if (std::isnan(level.depth)) continue;
      const Records::Cell years = period_cell(set.periods[p]);
      lists[row.is_drought() ? 1 : 0].rows.push_back({site.name, site.kind(), row.duration.key(),
                                                      years, level.depth, level.low, level.high,
                                                      level.sampling_low, level.sampling_high});
      if (!fits[i].exists()) continue;
      const Gev& gev = fits[i].gev;
      lists[2].rows.push_back({site.name, site.kind(), row.duration.key(), years,
                               gev.level(set.periods[p]), std::ssize(fits[i].maxima.depths_mm),
                               gev.location, gev.scale, gev.shape});
    }
  }
  for (Records& list : lists) {
    if (!list.rows.empty()) report.records.push_back(std::move(list));
  }
}

std::string band_text(const ReportInput& input, const LevelSet& set) {
  std::string text =
      record_years_of(input) > 0
          ? fmt::format(
                "The 90 % band beneath each depth is for the true level. It allows for how "
                "little a record of {} years can tell, which more members do not change, "
                "but not for a model that the verdict faults.",
                number_text(record_years_of(input), 2))
          : "The model was not learnt from a record here, so the 90 % band beneath each depth "
            "shows only the chance of drawing these years, and leaves out the uncertainty of the "
            "fit.";
  if (set.coverage < 0.9) {
    text += fmt::format(" Only {} of each year is simulated, so the depths are for that season.",
                        percent_text(set.coverage));
  }
  if (input.traits.follows_dates) {
    text += " The members follow the same given weather, so their years are not independent.";
  }
  if (input.traits.has_changed_climate) text += " The change factors are taken as exact.";
  return text;
}

Html gev_text(const ReportInput& input, const std::vector<RecordFit>& fits) {
  Seconds step = 0;
  for (const RecordFit& fit : fits) step = std::max(step, fit.exists() ? fit.maxima.step : 0);
  if (step == 0) return "";
  std::string text = "GEV is the record's own level, from a fit to its annual maxima by L-moments.";
  if (step > input.ensemble.time().step) {
    text += fmt::format(
        " The record has fixed steps of {}, which cut storms in two, so its level "
        "over one such step should be about 12 % lower.",
        length_text(step));
  }
  if (input.traits.has_changed_climate) text += " It is that of the past climate.";
  return paragraph(text);
}

void show_return_levels(const ReportInput& input, const LevelSet& set,
                        const std::vector<RecordFit>& fits, Report& report) {
  const auto cell = [&](size_t site, size_t row, size_t period) -> Html {
    const Level& level = set.of(site, row)[period];
    if (std::isnan(level.depth)) return "";
    const RecordFit& fit = fits[site * set.rows.size() + row];
    return with_band(level.depth, level.low, level.high) +
           (fit.exists() ? fmt::format(R"(<small class="gev">GEV {}</small>)",
                                       number_text(fit.gev.level(set.periods[period])))
                         : "");
  };
  const Html tables =
      LevelTables{input,        set,  false,
                  "Depth (mm)", cell, [&](size_t site) {
                                    return gumbel_figures(set, fits, site); }}
          .html();
  Html limit;
  if (std::isfinite(longest_period(input, false)) && set.simulated_years > 0) {
    limit = notice(fmt::format(
        "The members cannot be much wetter than the record's wettest, so no level is given for a "
        "return period beyond its {} years.",
        number_text(record_years_of(input), 2)));
  }
  if (tables.empty()) return report.show("Return levels", limit);
  report.show("Return levels",
              paragraph(fmt::format(
                  "Depths that are passed once in so many years, read from the extremes of all {} "
                  "without fitting a distribution. Sums slide by one step of {}.",
                  count_text(set.simulated_years, "simulated year"),
                  length_text(input.ensemble.time().step))) +
                  notice(band_text(input, set)) + limit + gev_text(input, fits) + tables);
}

void show_drought_levels(const ReportInput& input, const LevelSet& set, Report& report) {
  const auto cell = [&](size_t site, size_t row, size_t period) -> Html {
    const Level& level = set.of(site, row)[period];
    // That a few days can be dry is no news.
    const bool is_plain = level.high == 0 && set.rows[row].duration.length < 28 * kDay;
    return std::isnan(level.depth) || is_plain ? "" : with_band(level.depth, level.low, level.high);
  };
  const Html tables = LevelTables{input, set, true, "Rain (mm)", cell}.html();
  if (tables.empty()) return;
  report.show("Drought levels",
              paragraph("Totals that a drought stays below once in so many years, with the same "
                        "90 % band. A drought is a stretch that is drier than every other that "
                        "overlaps it, so none counts twice.") +
                  tables);
}

/// Says why a return period or a duration that was asked for has no level.
void explain_omissions(const ReportInput& input, const LevelChoices& choices, const LevelSet& set,
                       Report& report) {
  for (const double period : choices.return_periods) {
    if (period > longest_period(input, false)) {
      report.left_out.push_back(fmt::format(
          "No return level is given for {} years: these members cannot pass a record of {} years.",
          period, number_text(record_years_of(input), 2)));
    } else if (const double needed = kFewestExceedances * std::max(period, period / (period - 1));
               needed > static_cast<double>(set.simulated_years)) {
      report.left_out.push_back(
          fmt::format("No level is given for {} years: it needs {}, and there are {}. Make more "
                      "members, or longer ones.",
                      period, count_text(std::llround(std::ceil(needed)), "simulated year"),
                      count_text(set.simulated_years)));
    }
  }
  for (size_t d = 0; d < choices.durations.size(); ++d) {
    bool is_given = false;
    for (size_t i = d; i < set.levels.size(); i += choices.durations.size()) {
      is_given |=
          std::ranges::any_of(set.levels[i], [](const Level& level) { return level.depth >= 0; });
    }
    if (is_given || !set.rows[d].uses_events()) continue;
    report.left_out.push_back(fmt::format(
        "No level is given over {}: the members must cover whole years, and both they and the "
        "return period must be three times as long as that.",
        choices.durations[d].text()));
  }
}

}  // namespace

void show_levels(const ReportInput& input, const LevelChoices& choices, Report& report) {
  if (!has_levels(input)) {
    if (choices.durations.empty() && choices.return_periods.empty()) return;
    report.left_out.emplace_back(
        "No levels are given: they need members that are years of weather.");
    return;
  }
  const RecordMaxima records(input);
  const LevelSet set(input, records, level_sites(input), choices, input.ensemble.time().step);
  const std::vector<RecordFit> fits = fit_records(set, records);
  show_return_levels(input, set, fits, report);
  show_drought_levels(input, set, report);
  keep_levels(set, fits, report);
  explain_omissions(input, choices, set, report);
}

}  // namespace ombros::report
