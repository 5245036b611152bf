#include "engine/phases.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "core/bytes.hpp"
#include "core/text.hpp"
#include "engine/item_sink.hpp"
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
  run(std::move(job), stage.name, stage.rounds_after);
  if (team_.world.size() == 1) return results;
  const std::string shared = team_.world.from_root([&] { return to_bytes(results); });
  team_.world.together([&] { results = from_bytes<std::vector<Bytes>>(shared); });
  return results;
}

void Phases::simulate(bool may_overwrite) {
  const World& world = team_.world;
  world.together([&] { simulation_ = study_.method->simulation(history_, study_.warnings); });
  show_new_warnings();
  const auto is_resumed =
      from_bytes<bool>(world.from_root([&] { return to_bytes(open_partial(may_overwrite)); }));
  // What an earlier run wrote may have been damaged since. Such members are made again; if that
  // does not mend them, as where their items write more than their own member, all are.
  for (int mendings = 0;; ++mendings) {
    write_items();
    const std::vector<int64_t> faulty = faulty_pieces(is_resumed);
    const auto is_sound = from_bytes<bool>(world.from_root([&] {
      if (!faulty.empty() && (!is_resumed || mendings == 2)) {
        const std::string variable =
            StoreReader(files_.partial).pieces().piece(faulty[0]).box.variable;
        throw std::logic_error("the items did not write every value of " + variable +
                               " exactly once");
      }
      if (!faulty.empty()) reopen_items(faulty, mendings == 1);
      return to_bytes(faulty.empty());
    }));
    if (is_sound) return;
  }
}

bool Phases::open_partial(bool may_overwrite) {
  if (std::filesystem::exists(files_.partial)) {
    if (std::ssize(StoreReader(files_.partial).done()) == simulation_.items) return true;
    if (!may_overwrite) {
      throw InputError(files_.partial.string() +
                       " was laid out by another build of ombros; finish it with that one, or add "
                       "--overwrite to start again");
    }
  }
  create_store(files_.draft, skeleton(false));
  claim_space(files_.draft);
  replace_file(files_.draft, files_.partial);
  return false;
}

void Phases::write_items() {
  const World& world = team_.world;
  const Layout& layout = simulation_.layout;
  const int64_t members = study_.file.experiment.realizations;
  std::optional<StorePieces> pieces;
  Job job{[&](int64_t item, Context& context, Sink& store) {
    ItemSink sink(layout, *pieces, context, store);
    simulation_.run(item, context, sink);
    return to_bytes(sink.checksums());
  }};
  // All that can fail on one rank alone comes before the store is opened by all together.
  world.together([&] {
    const Descriptor can_be_opened(files_.partial, O_RDWR);
    pieces.emplace(layout, members);
    job.places = layout.places;
    if (world.is_root()) job.ledger.done = StoreReader(files_.partial).done();
  });
  std::optional<StoreWriter> writer;
  world.together([&] { writer.emplace(files_.partial, layout, members, world.size() > 1); });
  job.writer = &*writer;
  job.ledger.record = [&](const std::vector<ItemResult>& finished) {
    save_journal();  // an item's warnings must not be lost once it counts as done
    std::vector<int64_t> items;
    PieceChecksums checksums;
    for (const ItemResult& result : finished) {
      items.push_back(result.item);
      add_to(checksums, from_bytes<PieceChecksums>(result.bytes));
    }
    writer->mark_done(std::move(items), checksums);
  };
  run(std::move(job), "simulating");
  world.together([&] { writer.reset(); });
}

std::vector<int64_t> Phases::faulty_pieces(bool reads_values) {
  std::optional<StoreReader> store;
  std::vector<int64_t> faulty;
  Job job{[&](int64_t piece, Context&, Sink&) {
    bool is_intact = false;
    team_.main.call([&] { is_intact = store->is_intact(piece); });
    return to_bytes(is_intact);
  }};
  team_.world.together([&] {
    if (reads_values || team_.world.is_root()) store.emplace(files_.partial);
    for (int64_t piece = 0; team_.world.is_root() && piece < store->pieces().count(); ++piece) {
      job.ledger.done.push_back(0);
      if (!store->is_written_once(piece)) faulty.push_back(piece);
    }
  });
  job.ledger.record = [&](const std::vector<ItemResult>& checked) {
    for (const ItemResult& piece : checked) {
      if (!from_bytes<bool>(piece.bytes)) faulty.push_back(piece.item);
    }
  };
  if (reads_values) run(std::move(job), "checking the earlier work");
  return faulty;
}

void Phases::reopen_items(const std::vector<int64_t>& pieces, bool all) {
  const int64_t members = study_.file.experiment.realizations;
  const StorePieces cut(simulation_.layout, members);
  std::set<int64_t> damaged;
  for (const int64_t piece : pieces) damaged.insert(cut.piece(piece).member);
  all = all || damaged.contains(-1) || !simulation_.member_of;
  std::vector<int64_t> items;
  for (int64_t item = 0; item < simulation_.items; ++item) {
    if (all || damaged.contains(simulation_.member_of(item))) items.push_back(item);
  }
  std::vector<int64_t> their_pieces;
  for (int64_t piece = 0; piece < cut.count(); ++piece) {
    if (all || damaged.contains(cut.piece(piece).member)) their_pieces.push_back(piece);
  }
  console_.warn(fmt::format(
      "{} is damaged, so {} made again", files_.partial.string(),
      all ? "every member is"
          : count_text(std::ssize(damaged), "member") + (damaged.size() == 1 ? " is" : " are")));
  StoreWriter(files_.partial, simulation_.layout, members, false)
      .mark_undone(std::move(items), their_pieces);
}

void Phases::save_journal() {
  study_.watch.demand_unchanged(provenance_.checksums);
  journal_->save();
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

void Phases::run(Job job, const std::string& activity, double rounds_after) {
  Ledger& ledger = job.ledger;
  console_.begin(activity, std::ranges::count(ledger.done, 1), std::ssize(ledger.done),
                 rounds_after);
  ledger.warn = [this](const std::string& text) {
    if (journal_->add_warning(text)) console_.warn(text);
  };
  ledger.tick = [this, since_save = Stopwatch()](int64_t finished) mutable {
    console_.show(finished);
    if (since_save.lap(kJournalIntervalS)) save_journal();
  };
  Failure failure = Failure::of([&] { run_job(team_, job); });
  const Failure of_saving = Failure::of([&] { team_.world.on_root([&] { save_journal(); }); });
  // An input that has changed is the cause of whatever else went wrong.
  if (of_saving.kind == Failure::Kind::input) failure = of_saving;
  failure.keep_worse(of_saving);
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
  return {study_.file.experiment, simulation_, provenance_, all.texts(), compressed, true};
}

}  // namespace ombros
