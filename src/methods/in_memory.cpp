#include "methods/in_memory.hpp"

#include <algorithm>
#include <stdexcept>

#include "methods/parallel_for.hpp"

namespace ombros {
namespace {

class MemorySink final : public Sink {
 public:
  MemorySink(const Layout& layout, int64_t members) : Sink(layout.places) {
    for (const Variable& variable : layout.all_variables()) {
      const std::vector<Dimension> shape = layout.shape_of(variable, members);
      written_.add(variable.name, shape, zeros(variable.type, element_count(shape))).attributes =
          variable.all_attributes();
      unwritten_ += element_count(shape);
    }
  }

  void write(Block block) override {
    const std::scoped_lock lock(mutex_);
    const auto array = std::ranges::find(written_.arrays, block.variable, &Array::name);
    if (array == written_.arrays.end()) throw std::logic_error("no variable " + block.variable);
    check_block(block, array->dimensions);
    std::visit(
        [&]<typename T>(const std::vector<T>& values) {
          std::vector<T>& target = std::get<std::vector<T>>(array->values);
          for (int64_t i = 0; i < std::ssize(values); ++i) {
            target[offset(block, array->dimensions, i)] = values[i];
          }
          unwritten_ -= std::ssize(values);
        },
        block.values);
  }

  Group take() {
    if (unwritten_ != 0) throw std::logic_error("the items did not write every value once");
    return std::move(written_);
  }

 private:
  /// Where the block's value `index` lies in the whole array.
  static int64_t offset(const Block& block, const std::vector<Dimension>& shape, int64_t index) {
    int64_t result = 0;
    int64_t stride = 1;
    for (auto d = std::ssize(shape) - 1; d >= 0; --d) {
      result += (block.start[d] + index % block.count[d]) * stride;
      index /= block.count[d];
      stride *= shape[d].size;
    }
    return result;
  }

  std::mutex mutex_;
  Group written_;
  int64_t unwritten_ = 0;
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

MemoryEnsemble run_in_memory(const MethodEntry& entry, const Experiment& experiment, int threads) {
  LocalContext context(threads);
  const Setting* given = experiment.file.find("options");
  OptionReader options(given != nullptr ? *given : Setting{});
  const std::unique_ptr<Method> method = entry.create(experiment, options, context.warnings);
  options.reject_unknown();

  History history;
  while (const std::optional<Stage> stage = method->next(history, context.warnings)) {
    StageResults results{stage->name};
    for (int64_t i = 0; i < stage->items; ++i) results.items.push_back(stage->run(i, context));
    history.push_back(std::move(results));
  }
  const Simulation simulation = method->simulation(history, context.warnings);
  MemorySink sink(simulation.layout, experiment.realizations);
  for (int64_t item = 0; item < simulation.items; ++item) simulation.run(item, context, sink);
  return {simulation.layout, sink.take(), context.warnings.texts()};
}

}  // namespace ombros
