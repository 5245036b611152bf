#include "export/events.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/text.hpp"
#include "export/storms.hpp"
#include "statistics/independent_events.hpp"

namespace ombros::exports {
namespace {

constexpr double kMostWindowsKept = 8e6;  // twice as many are held, of 24 bytes each

/// The most extreme events in order, and the years among which they are so.
struct Ranking {
  std::vector<EventWindow> events;
  double years = 0;

  [[nodiscard]] double return_period_years(int64_t rank) const {
    return 1 / event_rate(static_cast<double>(rank), years);
  }
};

/// Looks through the mean series of some members. Lengths are in periods.
struct EventSearch {
  Selection mean;
  const std::vector<int64_t>& members;
  int64_t count;
  int64_t window;
  int64_t separation;

  [[nodiscard]] double years_in(int64_t periods) const {
    return Span{0, periods * mean.periods.time.step}.years();
  }

  void stream(int64_t member, const auto& add) const {
    mean.stream(member, {0, mean.periods.count()},
                [&](int64_t /*first*/, std::span<const float> depths_mm) { add(depths_mm); });
  }

  [[nodiscard]] Ranking storms() const {
    const double windows =
        std::min(StormFinder::windows_kept(count, window, separation),
                 static_cast<double>(mean.periods.count() * std::ssize(members)) / 2);
    if (windows > kMostWindowsKept) {
      throw InputError(fmt::format(
          "--events: the search for {} of this length needs too much memory; ask for fewer or "
          "rarer ones, or use a longer --step or a shorter --separation",
          count_text(count, "storm")));
    }
    StormFinder finder(count, window, separation);
    for (const int64_t member : members) {
      stream(member, [&](std::span<const float> depths_mm) { finder.add(member, depths_mm); });
    }
    return {finder.finish(), years_in(finder.known_steps())};
  }

  [[nodiscard]] Ranking droughts() const {
    Ranking ranking;
    std::vector<EventWindow>& driest = ranking.events;
    for (const int64_t member : members) {
      IndependentEvents finder(window, IndependentEvents::Kind::minima, separation);
      stream(member, [&](std::span<const float> depths_mm) { finder.add(depths_mm); });
      finder.cut();
      for (const auto& event : finder.take())
        driest.push_back({event.depth_mm, member, event.first_step});
      std::ranges::stable_sort(driest, {}, &EventWindow::depth_mm);
      if (std::ssize(driest) > count) driest.resize(count);
      ranking.years += years_in(finder.windows());
    }
    return ranking;
  }
};

/// How many of the most extreme events hold all that are asked for.
int64_t ranks_needed(const EventRequest& request, double most_years) {
  if (request.return_periods_years.empty()) return request.count;
  const double rank = event_rank(1 / std::ranges::min(request.return_periods_years), most_years);
  return static_cast<int64_t>(rank) + request.count + 1;
}

/// The ranks whose return periods have the least ratio to one that is asked for, the nearest first.
std::vector<int64_t> ranks_near(double wanted_years, const Ranking& ranking,
                                const EventRequest& request, Warnings& warnings) {
  const int64_t found = std::ssize(ranking.events);
  if (wanted_years > ranking.years + 1) {
    throw InputError(fmt::format(
        "--return-periods has {:g}, but the chosen members hold only {:.0f} years; run more "
        "realizations or a longer period, {:g} years or more in all",
        wanted_years, ranking.years, 10 * wanted_years));
  }
  if (event_rank(1 / wanted_years, ranking.years) > static_cast<double>(found) + 0.5) {
    throw InputError(fmt::format(
        "--return-periods has {:g}, but separate {}s of this length come only once in {:.3g} "
        "years; ask for rarer ones",
        wanted_years, request.noun(), ranking.return_period_years(found)));
  }
  const auto log_ratio = [&](int64_t rank) {
    return std::abs(std::log(ranking.return_period_years(rank) / wanted_years));
  };
  std::vector<int64_t> ranks(found);
  std::iota(ranks.begin(), ranks.end(), 1);
  std::ranges::stable_sort(ranks, {}, log_ratio);
  ranks.resize(std::min(found, request.count));
  if (log_ratio(ranks.back()) > std::log(1.5)) {
    const auto [rarest, commonest] = std::ranges::minmax(ranks);
    warnings.add(fmt::format(
        "the {}s nearest to {:g} years have return periods from {:.3g} to {:.3g} years; more "
        "members, or fewer --events, would give closer ones",
        request.noun(), wanted_years, ranking.return_period_years(commonest),
        ranking.return_period_years(rarest)));
  }
  return ranks;
}

/// Turns ranked events into parts.
class EventCutter {
 public:
  EventCutter(const Periods& periods, const EventRequest& request, Warnings& warnings)
      : periods_(periods),
        request_(request),
        warnings_(warnings),
        window_(periods.steps_in(request.duration, "--duration")),
        before_(periods.steps_in(request.before, "--before")),
        after_(periods.steps_in(request.after, "--after")) {
    if (window_ > periods.count()) {
      throw InputError(fmt::format("--duration is {}, which is longer than {}; give a shorter one",
                                   duration_text(request.duration), span_text(periods.span())));
    }
    if (has_years()) return;
    if (!request.return_periods_years.empty()) {
      throw InputError(
          "--return-periods needs members of a year or more; leave it out to get the most extreme "
          "events");
    }
    warnings.add(
        fmt::format("members shorter than a year give their {}s no return period", request.noun()));
  }

  [[nodiscard]] int64_t window() const { return window_; }

  [[nodiscard]] Part part(std::string stem, const Ranking& ranking, int64_t rank) const {
    const EventWindow& event = ranking.events[rank - 1];
    const int64_t first = std::max<int64_t>(0, event.first_step - before_);
    const int64_t end = std::min(periods_.count(), event.first_step + window_ + after_);
    if (end - first < before_ + window_ + after_) {
      warnings_.add(fmt::format(
          "some {}s lie near an end of their member, so their files are shorter", request_.noun()));
    }
    if (event.depth_mm == 0) {
      warnings_.add(
          "some droughts have no rain at all, so their ranks and return periods mean nothing; a "
          "longer --duration tells them apart");
    }
    return {
        std::move(stem),
        event.member,
        {first, end - first},
        {{"rank", std::to_string(rank)},
         {"storm_start", time_text(periods_.start_of(event.first_step))},
         {"duration_h", number_cell(static_cast<double>(request_.duration) / kHour)},
         {"depth_mm", number_cell(event.depth_mm)},
         {"return_period_years", has_years() ? number_cell(ranking.return_period_years(rank)) : ""},
         {"simulated_years", number_cell(ranking.years)}}};
  }

 private:
  [[nodiscard]] bool has_years() const {
    return periods_.count() * periods_.time.step >= 365 * kDay;
  }

  const Periods& periods_;
  const EventRequest& request_;
  Warnings& warnings_;
  int64_t window_;
  int64_t before_;
  int64_t after_;
};

void warn_of_doubtful_return_periods(const Traits& traits, const EventRequest& request,
                                     size_t members, Warnings& warnings) {
  if (request.return_periods_years.empty()) return;
  if (traits.origin == Traits::Origin::rain_that_fell && members > 1) {
    warnings.add(
        "the members are versions of the same rain and not further years, so return periods over "
        "several of them are too long; choose one with --realizations");
  }
  if (traits.is_capped_by_record && !request.are_droughts &&
      std::ranges::max(request.return_periods_years) > traits.record_years) {
    warnings.add(fmt::format(
        "no step of these members can be much wetter than the record's wettest, so storms rarer "
        "than once in its {:.0f} years are too small",
        traits.record_years));
  }
}

}  // namespace

std::vector<Part> event_parts(const Selection& selection, const std::vector<int64_t>& members,
                              const EventRequest& request, Warnings& warnings) {
  const TimeAxis& time = selection.periods.time;
  const EventCutter cutter(selection.periods, request, warnings);
  const EventSearch search{
      {selection.ensemble, selection.periods,
       selection.map.mean(place_count(selection.ensemble.places())), selection.missing_is_dry},
      members,
      ranks_needed(request, time.span().years() * static_cast<double>(members.size())),
      cutter.window(),
      std::min(ceil_div(request.separation, time.step), time.count)};
  const Ranking ranking = request.are_droughts ? search.droughts() : search.storms();
  const int64_t found = std::ssize(ranking.events);
  if (found == 0) {
    throw InputError(fmt::format("--events: every window {}has a gap; choose other dates or places",
                                 request.are_droughts ? "" : "is dry or "));
  }
  if (found < request.count) {
    warnings.add(fmt::format(
        "the members hold only {} with {} between them", count_text(found, request.noun()),
        request.separation > 0 ? duration_text(request.separation) : "no overlap"));
  }
  warn_of_doubtful_return_periods(selection.ensemble.traits(), request, members.size(), warnings);

  std::vector<Part> parts;
  for (int64_t rank = 1; request.return_periods_years.empty() && rank <= found; ++rank) {
    parts.push_back(cutter.part(fmt::format("event-{:04}", rank), ranking, rank));
  }
  for (const double years : request.return_periods_years) {
    int64_t number = 0;
    for (const int64_t rank : ranks_near(years, ranking, request, warnings)) {
      parts.push_back(cutter.part(fmt::format("event-{}y-{:04}", years, ++number), ranking, rank));
      parts.back().columns.emplace_back("target_years", number_cell(years));
    }
  }
  return parts;
}

}  // namespace ombros::exports
