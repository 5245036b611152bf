#include "methods/input_ensemble.hpp"

#include <algorithm>
#include <cassert>
#include <stdexcept>

namespace ombros {
namespace {

constexpr int64_t kValuesInPiece = int64_t{1} << 16U;

Outline outline_of_file(const TimeAxis& time, Places places, Traits::Structure structure) {
  return {time,
          std::move(places),
          {.structure = structure,
           .origin = Traits::Origin::rain_that_fell,
           .follows_dates = true,
           .record_years = Span{0, time.count * time.step}.years()}};
}

}  // namespace

InputEnsemble::InputEnsemble(Outline outline, std::vector<int32_t> realizations, Reader reader)
    : outline_(std::move(outline)),
      realizations_(std::move(realizations)),
      reader_(std::move(reader)),
      cache_([this](int64_t number) { return read_piece(number); }, kCacheBytes) {
  int64_t next_number = 0;
  const auto cut = [&](std::string variable, int64_t steps, int64_t places) {
    const int64_t length = std::max<int64_t>(1, kValuesInPiece / places);
    pieces_.push_back(
        {std::move(variable), steps, places, length, ceil_div(steps, length), next_number});
    next_number += pieces_.back().in_member * std::ssize(realizations_);
  };
  cut(kPrecipitation, outline_.time.count, place_count(outline_.places));
  for (const WeatherColumn& column : outline_.weather.columns) {
    cut(column.variable(), outline_.weather.days.count, 1);
  }
}

std::shared_ptr<InputEnsemble> InputEnsemble::of(const SeriesTable& gauges) {
  Stations stations;
  for (const Series& gauge : gauges.columns) stations.push_back({gauge.name});
  return std::make_shared<InputEnsemble>(
      outline_of_file(gauges.time, std::move(stations), Traits::Structure::series),
      std::vector<int32_t>{0},
      [&gauges](const std::string&, int64_t, const TimeAxis::Slice& steps) {
        std::vector<float> depths_mm;
        depths_mm.reserve(steps.count * gauges.columns.size());
        for (int64_t t = steps.first; t < steps.first + steps.count; ++t) {
          for (const Series& gauge : gauges.columns) depths_mm.push_back(gauge.values[t]);
        }
        return depths_mm;
      });
}

std::shared_ptr<InputEnsemble> InputEnsemble::of(std::shared_ptr<const GridStack> stack) {
  Outline outline = outline_of_file(stack->time(), stack->grid(), Traits::Structure::fields);
  return std::make_shared<InputEnsemble>(
      std::move(outline), std::vector<int32_t>{0},
      [stack = std::move(stack)](const std::string&, int64_t, const TimeAxis::Slice& steps) {
        std::vector<float> depths_mm;
        for (int64_t t = steps.first; t < steps.first + steps.count; ++t) {
          const GridStack::SharedField field = stack->field(t);
          depths_mm.insert(depths_mm.end(), field->begin(), field->end());
        }
        return depths_mm;
      });
}

std::vector<float> InputEnsemble::read_piece(int64_t number) const {
  const Pieces& pieces =
      *std::prev(std::ranges::upper_bound(pieces_, number, {}, &Pieces::first_number));
  const int64_t member = (number - pieces.first_number) / pieces.in_member;
  const int64_t first = (number - pieces.first_number) % pieces.in_member * pieces.steps_in_piece;
  return reader_(pieces.variable, member,
                 {first, std::min(pieces.steps_in_piece, pieces.steps - first)});
}

std::vector<float> InputEnsemble::read(const std::string& variable, int64_t realization,
                                       const TimeAxis::Slice& steps) const {
  const auto pieces = std::ranges::find(pieces_, variable, &Pieces::variable);
  const auto found = std::ranges::lower_bound(realizations_, realization);
  const bool has_member = serves_all() || (found != realizations_.end() && *found == realization);
  const int64_t end = steps.first + steps.count;
  if (pieces == pieces_.end() || !has_member || steps.first < 0 || end > pieces->steps) {
    throw std::logic_error("a read of " + variable + " lies outside the input ensemble");
  }
  const int64_t member = serves_all() ? 0 : found - realizations_.begin();
  std::vector<float> values;
  values.reserve(steps.count * pieces->places);
  for (int64_t step = steps.first; step < end;) {
    const int64_t offset = step % pieces->steps_in_piece;
    const int64_t count = std::min(end - step, pieces->steps_in_piece - offset);
    const ReadCache::Piece piece = cache_.piece(pieces->first_number + member * pieces->in_member +
                                                step / pieces->steps_in_piece);
    const auto first = piece->begin() + offset * pieces->places;
    values.insert(values.end(), first, first + count * pieces->places);
    step += count;
  }
  return values;
}

std::vector<float> InputEnsemble::rain_mm(int64_t realization, const TimeAxis::Slice& steps) const {
  return read(kPrecipitation, realization, steps);
}

std::vector<float> InputEnsemble::weather(int64_t realization, const WeatherColumn& column,
                                          const TimeAxis::Slice& days) const {
  return read(column.variable(), realization, days);
}

void InputEnsemble::hand_on_weather(int64_t realization, const WeatherLayout& next, int64_t member,
                                    Sink& sink) const {
  if (next.columns.empty()) return;
  const TimeAxis::Slice days = outline_.weather.days.inside(next.days.span());
  assert(days.count == next.days.count);
  for (const WeatherColumn& column : next.columns) {
    for (int64_t day = 0; day < days.count; day += kValuesInPiece) {
      const TimeAxis::Slice piece{days.first + day, std::min(kValuesInPiece, days.count - day)};
      sink.write_weather(column, day, member, weather(realization, column, piece));
    }
  }
}

}  // namespace ombros
