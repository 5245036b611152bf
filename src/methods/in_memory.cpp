#include "methods/in_memory.hpp"

#include <algorithm>
#include <set>
#include <stdexcept>

#include "methods/parallel_for.hpp"
#include "methods/world_record.hpp"
#include "schema/box.hpp"

namespace ombros {
namespace {

class MemorySink final : public Sink {
 public:
  MemorySink(const Layout& layout, int64_t members, Context& context)
      : Sink(layout.places), step_(layout.time.step), context_(context) {
    for (const Variable& variable : layout.all_variables()) {
      const std::vector<Dimension> shape = layout.shape_of(variable, members);
      written_.add(variable.name, shape, zeros(variable.type, element_count(shape))).attributes =
          variable.all_attributes();
      is_written_[variable.name].resize(element_count(shape));
    }
  }

  void write(Block block) override {
    warn_of_impossible_rain(block, step_, context_);
    const std::scoped_lock lock(mutex_);
    const auto array = std::ranges::find(written_.arrays, block.variable, &Array::name);
    if (array == written_.arrays.end()) throw std::logic_error("no variable " + block.variable);
    check_block(block, array->dimensions);
    std::vector<int64_t> sizes(array->dimensions.size());
    std::ranges::transform(array->dimensions, sizes.begin(), &Dimension::size);
    std::vector<bool>& is_written = is_written_[block.variable];
    std::visit(
        [&]<typename T>(const std::vector<T>& values) {
          std::vector<T>& target = std::get<std::vector<T>>(array->values);
          for_each_run(sizes, block.start, block.count, [&](int64_t to, int64_t from, int64_t n) {
            const auto flags = is_written.begin() + to;
            if (std::find(flags, flags + n, true) != flags + n) {
              throw std::logic_error("the items wrote a value of " + block.variable + " twice");
            }
            std::fill_n(flags, n, true);
            std::copy_n(&values[from], n, &target[to]);
          });
        },
        block.values);
  }

  Group take() {
    for (const auto& [name, flags] : is_written_) {
      if (std::find(flags.begin(), flags.end(), false) == flags.end()) continue;
      throw std::logic_error("the items left a value of " + name + " unwritten");
    }
    return std::move(written_);
  }

 private:
  Seconds step_;
  Context& context_;
  std::mutex mutex_;
  Group written_;
  std::map<std::string, std::vector<bool>> is_written_;
};

}  // namespace

void LocalContext::parallel_for(int64_t count, const std::function<void(int64_t)>& body) {
  run_on_threads(threads_, count, body);
}

void LocalContext::warn(std::string text) {
  const std::scoped_lock lock(mutex_);
  warnings.add(std::move(text));
}

std::vector<float> MemoryEnsemble::member_mm(int64_t member) const {
  const int64_t places = place_count(layout.places);
  const int64_t members = written.at("precipitation").dimensions[1].size;
  const std::vector<float>& all = rain_mm();
  std::vector<float> result(layout.time.count * places);
  for (int64_t t = 0; t < layout.time.count; ++t) {
    std::copy_n(&all[(t * members + member) * places], places, &result[t * places]);
  }
  return result;
}

MemoryEnsemble run_in_memory(const MethodEntry& entry, const Experiment& experiment, int threads,
                             ThreadUse use) {
  Warnings warnings;
  const Setting* given = experiment.file.find("options");
  OptionReader options(given != nullptr ? *given : Setting{});
  const std::unique_ptr<Method> method = entry.create(experiment, options, warnings);
  options.reject_unknown();

  LocalContext with_all_threads(threads);
  LocalContext with_one_thread;
  const auto run_items = [&](int64_t items, const auto& run) {
    const bool side_by_side = use == ThreadUse::whole_items && items >= threads;
    run_on_threads(side_by_side ? threads : 1, items, [&](int64_t item) {
      run(item, side_by_side ? with_one_thread : with_all_threads);
    });
  };
  History history;
  while (const std::optional<Stage> stage = method->next(history, warnings)) {
    StageResults results{stage->name, std::vector<Bytes>(stage->items)};
    run_items(stage->items, [&](int64_t item, Context& context) {
      results.items[item] = stage->run(item, context);
    });
    history.push_back(std::move(results));
  }
  const Simulation simulation = method->simulation(history, warnings);
  MemorySink sink(simulation.layout, experiment.realizations, with_one_thread);
  run_items(simulation.items,
            [&](int64_t item, Context& context) { simulation.run(item, context, sink); });

  // Items' warnings come last and sorted, so that their order does not depend on the threads.
  std::set<std::string> of_items;
  for (const LocalContext* context : {&with_all_threads, &with_one_thread}) {
    of_items.insert(context->warnings.texts().begin(), context->warnings.texts().end());
  }
  for (const std::string& text : of_items) warnings.add(text);
  return {simulation.layout, sink.take(), warnings.texts()};
}

}  // namespace ombros
