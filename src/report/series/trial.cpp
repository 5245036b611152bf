#include "report/series/trial.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <cmath>

#include "core/text.hpp"
#include "methods/parallel_for.hpp"
#include "methods/shared/refits.hpp"
#include "report/series/topics.hpp"

namespace ombros::report {
namespace {

/// Every member, up to a thousand; and further pieces of long members while they are cheap.
int64_t most_pieces(const SimulatedRain& rain, const Reference& reference) {
  constexpr int64_t kCheapValues = 100'000'000;
  constexpr int64_t kSitePiecesInMemory = 100'000;  // about 3 kB each
  const int64_t values =
      reference.time.count * (reference.time.step / rain.time().step) * place_count(rain.places());
  const int64_t wanted =
      std::clamp<int64_t>(std::max(kCheapValues / values, rain.size()), 100, 1000);
  return std::clamp<int64_t>(kSitePiecesInMemory / std::ssize(reference.sites), 20, wanted);
}

/// Takes from the record what the members lack, and then the sites that have nothing left.
void share_gaps(const SiteSeries& simulated, Reference& reference) {
  Reference shared{reference.time};
  for (size_t s = 0; s < simulated.size(); ++s) {
    std::vector<float>& observed = reference.depths_mm[s];
    bool has_values = false;
    for (size_t t = 0; t < observed.size(); ++t) {
      if (std::isnan(simulated[s][t])) observed[t] = kMissing;
      has_values |= !std::isnan(observed[t]);
    }
    if (!has_values) continue;
    shared.sites.push_back(reference.sites[s]);
    shared.depths_mm.push_back(std::move(observed));
  }
  reference = std::move(shared);
}

}  // namespace

std::vector<bool> given_steps(const ReportInput& input) {
  if (input.known.is_empty() || !input.known.is_by_step()) return {};
  std::vector<bool> given(input.rain.time().count);
  for (int64_t step = 0; step < std::ssize(given); ++step) given[step] = input.known.has(step, 0);
  return given;
}

std::optional<Trial> Trial::of(const ReportInput& input, const Reference& whole) {
  const SimulatedRain& rain = input.rain;
  if (whole.sites.empty() || whole.time.count == 0) return std::nullopt;
  const Cutting cutting = cut_members(whole.time, whole.coverage(), rain.time(), given_steps(input),
                                      input.traits.follows_dates);
  if (cutting.record.count == 0) return std::nullopt;
  Trial trial{whole.cut(cutting.record),
              {},
              cutting.has_same_dates,
              10 * cutting.record.count < 9 * whole.time.count};
  trial.pieces =
      choose_pieces(cutting.first_steps, rain.size(), most_pieces(rain, trial.reference));
  for (size_t i = 0; input.traits.refits > 0 && i < trial.pieces.size(); ++i) {
    trial.fits.push_back(fit_of(rain.realization(trial.pieces[i].member), input.traits.refits));
  }
  share_gaps(read_piece(input, trial.reference, trial.pieces.front()), trial.reference);
  if (trial.reference.sites.empty()) return std::nullopt;
  return trial;
}

void describe_comparison(const std::string& observations, const std::vector<Piece>& pieces,
                         bool has_same_dates, Report& report) {
  const int64_t members = pieces.back().member + 1;
  const bool is_whole = members == std::ssize(pieces);
  report.facts.push_back(
      {"Observed", fmt::format("{}, beside {} of the same {} and gaps{}", observations,
                               count_text(std::ssize(pieces), "simulated record"),
                               has_same_dates && is_whole ? "dates" : "length",
                               is_whole ? "" : ", cut from " + count_text(members, "member"))});
  if (pieces.size() >= 20) return;
  report.cautions.push_back(fmt::format(
      "{} {}; make 20 members or more.", count_text(std::ssize(pieces), "simulated record"),
      pieces.size() < kFewestSamples
          ? "cannot give a band to rate against"
          : "give a band that is too narrow, and so ratings that are too harsh"));
}

void note_short_record(int64_t years, int64_t whole_years, Report& report) {
  const auto demand = [&](const Topic& topic, int64_t needed, int64_t found, const char* noun) {
    if (found >= needed) return;
    report.unjudged.push_back(
        {std::string(topic.name),
         fmt::format(
             "The record is too short to judge this: it needs {}, and {} could be compared.",
             count_text(needed, noun), count_text(found))});
  };
  for (const Topic* topic : {&kMeans, &kMonthlyMaxima, &kTotals}) demand(*topic, 3, years, "year");
  demand(kWetAndDryYears, 10, whole_years, "whole year");
  demand(kDroughts, 10, years, "year");
  demand(kAnnualMaxima, 10, years, "year");
}

void for_each_site(size_t count, const std::function<void(int64_t)>& body) {
  constexpr int kMostThreads = 8;  // reports are often made on a login node that others share
  run_on_threads(std::min(omp_get_max_threads(), kMostThreads), static_cast<int64_t>(count), body);
}

}  // namespace ombros::report
