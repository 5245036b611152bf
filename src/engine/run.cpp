#include "engine/run.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "core/bytes.hpp"
#include "core/grid_stack.hpp"
#include "core/text.hpp"
#include "engine/output_claim.hpp"
#include "engine/phases.hpp"
#include "store/store_reader.hpp"

namespace ombros {
namespace {

using Start = OutputClaim::Start;

/// Gets a run to its first item, and explains it if it ends early. Phases does the work between.
class Run {
 public:
  Run(const World& world, const RunRequest& request, const std::vector<MethodEntry>& methods)
      : world_(world),
        request_(request),
        methods_(methods),
        stop_(request.max_time),
        console_(request.quiet),
        share_(share_of_node(world, request.threads)) {}

  RunResult execute() {
    world_.on_root([&] { prepare(); });
    share_study();
    if (start_ != Start::not_at_all) {
      Failure failure = Failure::of([&] { work(); });
      if (failure && world_.is_root()) explain(failure);
      failure.throw_if_any();
    }
    world_.on_root([&] { claim_->discard_unfinished(); });
    return {study_.file.output, start_ == Start::not_at_all, watch_.seconds()};
  }

 private:
  /// On rank 0: what can be wrong with the input is found before a file is changed.
  void prepare() {
    study_.file = read_experiment_file(request_.experiment, request_.overrides, methods_);
    if (!request_.output.empty()) study_.file.output = request_.output;
    const RunFiles files(study_.file.output);
    claim_.emplace(files, request_.overwrite, request_.resume);
    study_.load(methods_, false);
    check_output(files.store, study_.files_read(request_.experiment));
    provenance_ = study_.provenance();
    start_ = claim_->decide(provenance_, console_);
    if (start_ == Start::not_at_all) return;

    std::error_code absent;
    const uintmax_t claimed = std::filesystem::file_size(files.partial, absent);
    demand_room(needs_of(study_, share_, world_.size()), files.store,
                absent ? 0 : static_cast<double>(claimed));
    if (start_ == Start::afresh) claim_->discard_unfinished();
    if (!share_.warning.empty()) console_.warn(share_.warning);
    console_.say(fmt::format("{} {} on {} of {}", start_ == Start::afresh ? "Running" : "Resuming",
                             study_.file.method, count_text(world_.size(), "rank"),
                             count_text(share_.threads, "thread")));
  }

  void share_study() {
    if (world_.size() > 1) {
      ExperimentFile& file = study_.file;
      std::string folder = file.folder;
      std::string output = file.output;
      std::string bytes;
      world_.on_root([&] {
        bytes = to_bytes(start_, file.method, file.experiment, folder, output, file.compress);
      });
      world_.broadcast(bytes);
      world_.together([&] {
        if (world_.is_root()) return;
        from_bytes(bytes, start_, file.method, file.experiment, folder, output, file.compress);
        file.folder = folder;
        file.output = output;
        if (start_ != Start::not_at_all) study_.adopt(methods_);
      });
    }
    for (auto& [key, input] : study_.file.experiment.inputs) {
      if (input.stack) input.stack->route_reads([this](const auto& read) { main_.call(read); });
    }
  }

  void work() {
    Phases phases({world_, main_, stop_, share_.threads}, study_, provenance_, console_);
    phases.fit();
    phases.simulate();
    phases.finish();
  }

  /// On rank 0: says what became of the work so far.
  void explain(Failure& failure) {
    const RunFiles files(study_.file.output);
    if (failure.kind == Failure::Kind::input) {
      // The fit found fault with the input. Once that is mended there is nothing to resume.
      if (!std::filesystem::exists(files.partial)) claim_->discard_unfinished();
      return;
    }
    std::string progress = "what is finished is kept";
    static_cast<void>(Failure::of([&] {
      const std::vector<int8_t> done = StoreReader(files.partial).done();
      progress =
          fmt::format("{} of {} are finished and kept", count_text(std::ranges::count(done, 1)),
                      count_text(std::ssize(done), "item"));
    }));
    failure.message +=
        fmt::format("; {}. To carry on, run the same command with --resume", progress);
  }

  const World& world_;
  const RunRequest& request_;
  const std::vector<MethodEntry>& methods_;
  Stopwatch watch_;
  StopRequest stop_;
  Console console_;
  Share share_;
  MainThread main_;
  Study study_;
  Start start_ = Start::afresh;
  std::optional<OutputClaim> claim_;  ///< on rank 0
  Provenance provenance_;             ///< on rank 0
};

}  // namespace

RunResult run_experiment(const World& world, const RunRequest& request,
                         const std::vector<MethodEntry>& methods) {
  return Run(world, request, methods).execute();
}

}  // namespace ombros
