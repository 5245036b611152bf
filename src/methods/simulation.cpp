#include "methods/simulation.hpp"

#include <stdexcept>

namespace ombros {

void check_block(const Block& block, const std::vector<Dimension>& shape) {
  bool fits = block.start.size() == shape.size() && block.count.size() == shape.size();
  int64_t count = 1;
  for (size_t d = 0; fits && d < shape.size(); ++d) {
    fits = block.start[d] >= 0 && block.start[d] + block.count[d] <= shape[d].size;
    count *= block.count[d];
  }
  if (!fits || count != std::visit([](const auto& all) { return std::ssize(all); }, block.values)) {
    throw std::logic_error("a block does not fit the variable " + block.variable);
  }
}

Sink::Sink(const Places& places) {
  for (const Dimension& place : place_dimensions(places)) place_shape_.push_back(place.size);
}

void Sink::write_steps(std::string variable, int64_t first_step, int64_t member,
                       Block::Data values) {
  int64_t steps = std::visit([](const auto& all) { return std::ssize(all); }, values);
  for (const int64_t size : place_shape_) steps /= size;
  Block block{std::move(variable), {first_step, member}, {steps, 1}, std::move(values)};
  block.start.resize(2 + place_shape_.size(), 0);
  block.count.insert(block.count.end(), place_shape_.begin(), place_shape_.end());
  write(std::move(block));
}

void Sink::write_weather(const WeatherColumn& column, int64_t first_day, int64_t member,
                         std::vector<float> values) {
  const int64_t days = std::ssize(values);
  write({column.variable(), {first_day, member}, {days, 1}, std::move(values)});
}

}  // namespace ombros
