// A method that does everything the engine must support and costs nothing: it fits in rounds that
// depend on one another, works on threads inside an item, streams blocks, warns, and fails or
// takes its time on request.

#include <fmt/format.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <numeric>
#include <thread>

#include "cli/program.hpp"
#include "core/bytes.hpp"
#include "core/grid_stack.hpp"
#include "core/random.hpp"
#include "methods/input_ensemble.hpp"
#include "schema/groups.hpp"

namespace ombros {
namespace {

struct Options {
  int64_t rounds, chains, pieces, steps, blocks, side, item_ms, warn_item;
  bool constant, weather;
};

Options read_options(OptionReader& reader) {
  const Range count = Range::at_least(1);
  return {reader.integer("rounds", 3, Range::at_least(0), "", "stages of the fit"),
          reader.integer("chains", 4, count, "", "items in a stage"),
          reader.integer("pieces", 3, count, "", "items in a member"),
          reader.integer("steps", 20, count, "", "steps in a block"),
          reader.integer("blocks", 2, count, "", "blocks in an item"),
          reader.integer("side", 0, Range::at_least(0), "", "of a grid; 0 for two stations"),
          reader.integer("item_ms", 0, Range::at_least(0), "ms", "how long an item waits"),
          reader.integer("warn_item", -1, {}, "", "the item that warns"),
          reader.flag("constant", false, "write one value throughout, to time the store alone"),
          reader.flag("weather", false, "give each member a daily temperature")};
}

/// Steered from outside the experiment, so that a resumed run counts as the same one.
/// TOY_FAIL names a piece of work ("item 3", "round 1 chain 2") that throws, and TOY_TRACE a
/// file that gets a line for each one that runs.
void begin_work(const std::string& name, Context& context, int64_t wait_ms) {
  if (const char* trace = std::getenv("TOY_TRACE")) {
    std::ofstream(trace, std::ios::app)
        << fmt::format("{},{},{}\n", name, getpid(), context.threads());
  }
  if (const char* fail = std::getenv("TOY_FAIL"); fail != nullptr && name == fail) {
    throw std::runtime_error("the toy broke in " + name);
  }
  for (int64_t waited = 0; waited < wait_ms; waited += 5) {
    context.poll();
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

/// With TOY_MISWRITE, the first block lands one step late: the count of values is still right.
int64_t miswritten_steps(int64_t item, int64_t block) {
  return item == 0 && block == 0 && std::getenv("TOY_MISWRITE") != nullptr ? 1 : 0;
}

class Toy final : public Method {
 public:
  Toy(const Experiment& experiment, const Options& options)
      : experiment_(experiment), options_(options), stack_(experiment.find_stack("fields")) {}

  [[nodiscard]] std::vector<std::string> describe() const override { return {"a toy"}; }

  [[nodiscard]] Cost estimate() const override {
    const double values = static_cast<double>(step_count() * place_count(places())) *
                          static_cast<double>(experiment_.realizations);
    return {.item_bytes = 4 * static_cast<double>(options_.steps * place_count(places())),
            .disk_bytes = store_bytes(step_count(), values),
            .items = experiment_.realizations * options_.pieces};
  }

  [[nodiscard]] Outline outline() const override {
    Outline outline{{start_of({2001, 1, 1}), kHour, step_count()}, places()};
    if (options_.weather) {
      outline.weather = {{outline.time.start, kDay, ceil_div(step_count(), 24)},
                         {WeatherColumn::named(kTemperature)}};
    }
    return outline;
  }

  [[nodiscard]] std::optional<Stage> next(const History& history, Warnings&) const override {
    const int64_t round = std::ssize(history);
    if (round == options_.rounds || experiment_.model) return std::nullopt;
    return Stage{"fitting", options_.chains,
                 [this, round, before = level(history)](int64_t chain, Context& context) {
                   begin_work(fmt::format("round {} chain {}", round, chain), context,
                              options_.item_ms);
                   std::vector<double> draws(16);
                   context.parallel_for(std::ssize(draws), [&](int64_t i) {
                     draws[i] = Random(experiment_.seed, "fit", round, chain, i).uniform();
                   });
                   return to_bytes(before / 2 + std::accumulate(draws.begin(), draws.end(), 0.0));
                 }};
  }

  [[nodiscard]] Simulation simulation(const History& history, Warnings&) const override {
    const double mean_mm = level(history);
    Layout layout{outline()};
    layout.variables = {{"piece_number", Variable::Type::int32, {"realization", "piece"}}};
    layout.dimensions = {{"piece", options_.pieces}};
    layout.groups["model"].add("level", {}, std::vector{mean_mm}, "mm");
    add_gauges(layout.groups["observed"], {{{0, kDay, 3}, {{"only", {1, kMissing, 0}}}}});
    return {std::move(layout), experiment_.realizations * options_.pieces,
            [this, mean_mm](int64_t item, Context& context, Sink& sink) {
              run(item, mean_mm, context, sink);
            },
            [this](int64_t item) { return item / options_.pieces; }};
  }

 private:
  void run(int64_t item, double mean_mm, Context& context, Sink& sink) const {
    const int64_t member = item / options_.pieces;
    const int64_t piece = item % options_.pieces;
    if (item == options_.warn_item) context.warn(fmt::format("item {} has a word to say", item));
    for (int64_t block = 0; block < options_.blocks; ++block) {
      // Half way, so that an item which is abandoned has written something.
      if (block == options_.blocks / 2) {
        begin_work(fmt::format("item {}", item), context, options_.item_ms);
      }
      const int64_t first_step = (piece * options_.blocks + block) * options_.steps;
      Random random(experiment_.seed, "rain", experiment_.first_realization + member, first_step);
      const double offset_mm = stack_ ? stack_->field(first_step % stack_->time().count)->at(0) : 0;
      std::vector<float> depths_mm(options_.steps * place_count(places()), 1);
      for (size_t i = 0; i < depths_mm.size() && !options_.constant; ++i) {
        depths_mm[i] = static_cast<float>(offset_mm + std::ceil(mean_mm * random.exponential()));
      }
      sink.write_rain(first_step + miswritten_steps(item, block), member, std::move(depths_mm));
    }
    if (piece > 0) return;
    const WeatherLayout weather = outline().weather;
    for (const WeatherColumn& column : weather.columns) {
      std::vector<float> values(weather.days.count);
      std::iota(values.begin(), values.end(), experiment_.first_realization + member);
      sink.write_weather(column, 0, member, std::move(values));
    }
    std::vector<int32_t> numbers(options_.pieces);
    std::iota(numbers.begin(), numbers.end(), 1);
    sink.write({"piece_number", {member, 0}, {1, options_.pieces}, std::move(numbers)});
  }

  /// The mean of the last round's results.
  [[nodiscard]] double level(const History& history) const {
    if (experiment_.model) return experiment_.model->at("model").at("level").as<double>()[0];
    if (history.empty()) return 1;
    double sum = 0;
    for (const Bytes& result : history.back().items) sum += from_bytes<double>(result);
    return sum / static_cast<double>(options_.chains);
  }

  [[nodiscard]] int64_t step_count() const {
    return options_.pieces * options_.blocks * options_.steps;
  }

  [[nodiscard]] Places places() const {
    if (options_.side > 0) return Grid{500, 500, 1000, 1000, options_.side + 1, options_.side};
    return Stations{{"Zürich", 0, 0, 400, 8.5, 47.4}, {"B", 1000, 0, 500, 8.6, 47.4}};
  }

  const Experiment& experiment_;
  Options options_;
  std::shared_ptr<const GridStack> stack_;
};

/// A later link of a chain: splits each step of its rain in two at random.
class ToyLink final : public Method {
 public:
  ToyLink(const Experiment& experiment, int64_t item_ms)
      : experiment_(experiment), item_ms_(item_ms), rain_(experiment.find_ensemble("rain")) {
    if (rain_->outline().time.step < kHour) {
      experiment.fail("inputs.rain", "has steps below an hour, which the toy cannot split");
    }
  }

  [[nodiscard]] std::vector<std::string> describe() const override { return {"halves steps"}; }
  [[nodiscard]] Cost estimate() const override { return {.items = items()}; }
  [[nodiscard]] std::optional<Stage> next(const History&, Warnings&) const override { return {}; }

  [[nodiscard]] Outline outline() const override {
    Outline outline = rain_->outline();
    outline.time = {outline.time.start, outline.time.step / 2, 2 * outline.time.count};
    return outline;
  }

  [[nodiscard]] Simulation simulation(const History&, Warnings&) const override {
    return {{outline()},
            items(),
            [this](int64_t item, Context& context, Sink& sink) { run(item, context, sink); },
            [this](int64_t item) { return item / blocks(); }};
  }

 private:
  static constexpr int64_t kBlockSteps = 40;

  [[nodiscard]] int64_t blocks() const {
    return ceil_div(rain_->outline().time.count, kBlockSteps);
  }
  [[nodiscard]] int64_t items() const { return experiment_.realizations * blocks(); }

  void run(int64_t item, Context& context, Sink& sink) const {
    begin_work(fmt::format("split {}", item), context, item_ms_);
    const Outline& coarse = rain_->outline();
    const int64_t member = item / blocks();
    const int64_t realization = experiment_.first_realization + member;
    const int64_t first = item % blocks() * kBlockSteps;
    for (int64_t step = first; step < std::min(first + kBlockSteps, coarse.time.count); ++step) {
      Random random(experiment_.seed, "split", realization, step);
      std::vector<float> halves_mm = rain_->rain_mm(realization, {step, 1});
      for (int64_t place = 0; place < place_count(coarse.places); ++place) {
        const auto later_mm = static_cast<float>(std::floor(halves_mm[place] * random.uniform()));
        halves_mm[place] -= later_mm;
        halves_mm.push_back(later_mm);
      }
      sink.write_rain(2 * step, member, std::move(halves_mm));
    }
    if (first == 0) rain_->hand_on_weather(realization, coarse.weather, member, sink);
  }

  const Experiment& experiment_;
  int64_t item_ms_;
  std::shared_ptr<const InputEnsemble> rain_;
};

int64_t read_link_options(OptionReader& reader) {
  return reader.integer("item_ms", 0, Range::at_least(0), "ms", "how long an item waits");
}

std::vector<MethodEntry> toy_table() {
  return {{"toy",
           "exercises the engine",
           {{"fields", InputKind::rain_grids, false, "fields.nc", "read from inside the items"}},
           {{"model"}, {"crs"}},
           read_options,
           [](const Experiment& experiment, OptionReader& reader, Warnings&) {
             return std::make_unique<Toy>(experiment, read_options(reader));
           }},
          {"toy-link",
           "exercises chains",
           {{"rain", InputKind::coarse_rain, true, "earlier.nc", "the rain to split"}},
           {{"crs"}},
           read_link_options,
           [](const Experiment& experiment, OptionReader& reader, Warnings&) {
             return std::make_unique<ToyLink>(experiment, read_link_options(reader));
           }}};
}

}  // namespace
}  // namespace ombros

int main(int argc, char** argv) { return ombros::run_program(argc, argv, ombros::toy_table()); }
