#include "engine/phases.hpp"

#include <algorithm>

#include "core/bytes.hpp"
#include "store/files/files.hpp"
#include "store/packing.hpp"
#include "store/store_reader.hpp"

namespace ombros {
namespace {

constexpr double kJournalIntervalS = 0.5;

}  // namespace

Phases::Phases(const Team& team, Study& study, const Provenance& provenance, Console& console)
    : team_(team),
      study_(study),
      provenance_(provenance),
      console_(console),
      files_(study.file.output) {
  team_.world.on_root([&] { journal_.emplace(files_.journal, provenance_); });
}

void Phases::fit() {
  while (true) {
    std::optional<Stage> stage;
    team_.world.together([&] { stage = study_.method->next(history_, study_.warnings); });
    show_new_warnings();
    if (!stage) return;
    history_.push_back({stage->name, run_stage(*stage)});
  }
}

std::vector<Bytes> Phases::run_stage(const Stage& stage) {
  const int64_t number = std::ssize(history_);
  std::vector<Bytes> results(stage.items);
  Job job{[&](int64_t item, Context& context, Sink&) { return stage.run(item, context); }};
  if (team_.world.is_root()) {
    job.ledger.done.resize(stage.items);
    for (auto& [item, bytes] : journal_->take_results(number)) {
      results.at(item) = std::move(bytes);
      job.ledger.done[item] = 1;
    }
  }
  job.ledger.record = [&](std::vector<ItemResult> finished) {
    for (ItemResult& result : finished) {
      journal_->add_result(number, result.item, result.bytes);
      results[result.item] = std::move(result.bytes);
    }
  };
  run(std::move(job), stage.name);
  if (team_.world.size() == 1) return results;
  const std::string shared = team_.world.from_root([&] { return to_bytes(results); });
  team_.world.together([&] { results = from_bytes<std::vector<Bytes>>(shared); });
  return results;
}

void Phases::simulate() {
  const World& world = team_.world;
  world.together([&] { simulation_ = study_.method->simulation(history_, study_.warnings); });
  show_new_warnings();
  Job job{[&](int64_t item, Context& context, Sink& sink) {
            simulation_.run(item, context, sink);
            return Bytes{};
          },
          simulation_.layout.places};
  world.on_root([&] {
    if (!std::filesystem::exists(files_.partial)) {
      create_store(files_.draft, skeleton(false));
      claim_space(files_.draft);
      replace_file(files_.draft, files_.partial);
    }
    job.ledger.done = StoreReader(files_.partial).done();
    if (std::ssize(job.ledger.done) != simulation_.items) {
      throw InputError(files_.partial.string() +
                       " was laid out by another build of ombros; finish it with that one, or add "
                       "--overwrite to start again");
    }
  });

  std::optional<StoreWriter> writer;
  world.together([&] {
    writer.emplace(files_.partial, simulation_.layout, study_.file.experiment.realizations,
                   world.size() > 1);
  });
  job.writer = &*writer;
  job.ledger.record = [&](const std::vector<ItemResult>& finished) {
    journal_->save();  // an item's warnings must not be lost once it counts as done
    std::vector<int64_t> items(finished.size());
    std::ranges::transform(finished, items.begin(), &ItemResult::item);
    writer->mark_done(std::move(items));
  };
  run(std::move(job), "simulating");
  writer.reset();
}

void Phases::finish() {
  if (study_.file.compress) pack();
  team_.world.on_root([&] {
    if (!study_.file.compress && !journal_->warnings().empty()) {
      update_warnings(files_.partial, skeleton(false).warnings);
    }
    replace_file(study_.file.compress ? files_.draft : files_.partial, files_.store);
  });
}

// Every rank reads and deflates chunks; rank 0 alone can place them in the new file.
void Phases::pack() {
  std::optional<StoreChunks> source;
  std::optional<StoreChunks> target;
  team_.world.together([] {});  // every rank has closed the partial store
  team_.world.together([&] { source.emplace(files_.partial, simulation_.layout, false); });
  Job job{[&](int64_t chunk, Context&, Sink&) {
    std::string bytes;
    team_.main.call([&] { bytes = source->read(chunk); });
    return deflated(bytes);
  }};
  team_.world.on_root([&] {
    create_store(files_.draft, skeleton(true));
    target.emplace(files_.draft, simulation_.layout, true);
    job.ledger.done.resize(source->count());
  });
  job.ledger.record = [&](const std::vector<ItemResult>& chunks) {
    for (const ItemResult& chunk : chunks) target->write(chunk.item, chunk.bytes);
  };
  run(std::move(job), "packing");
  team_.world.on_root([&] { target->finish_from(*source); });
}

void Phases::run(Job job, const std::string& activity) {
  Ledger& ledger = job.ledger;
  console_.begin(activity, std::ranges::count(ledger.done, 1), std::ssize(ledger.done));
  ledger.warn = [this](const std::string& text) {
    if (journal_->add_warning(text)) console_.warn(text);
  };
  ledger.tick = [this, since_save = Stopwatch()](int64_t finished) mutable {
    console_.show(finished);
    if (since_save.lap(kJournalIntervalS)) journal_->save();
  };
  Failure failure = Failure::of([&] { run_job(team_, job); });
  failure.keep_worse(Failure::of([&] { team_.world.on_root([&] { journal_->save(); }); }));
  failure.throw_if_any();
}

void Phases::show_new_warnings() {
  const std::vector<std::string>& texts = study_.warnings.texts();
  while (team_.world.is_root() && warnings_shown_ < texts.size()) {
    console_.warn(texts[warnings_shown_++]);
  }
}

// Items' warnings come last and sorted, so that their order does not depend on the schedule.
Skeleton Phases::skeleton(bool compressed) const {
  Warnings all = study_.warnings;
  for (const std::string& text : journal_->warnings()) all.add(text);
  return {study_.file.experiment, simulation_, provenance_, all.texts(), compressed};
}

}  // namespace ombros
