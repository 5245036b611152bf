#include "engine/run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "core/bytes.hpp"
#include "core/grid_stack.hpp"
#include "core/text.hpp"
#include "engine/output_claim.hpp"
#include "engine/phases.hpp"
#include "experiment/chain.hpp"
#include "methods/input_ensemble.hpp"
#include "store/store_reader.hpp"

namespace ombros {
namespace {

using Start = OutputClaim::Start;

double claimed_bytes(const RunFiles& files) {
  std::error_code absent;
  const uintmax_t bytes = std::filesystem::file_size(files.partial, absent);
  return absent ? 0 : static_cast<double>(bytes);
}

/// Takes each link of a chain to its first item, and explains a run that ends early. Phases does
/// the work between.
class Run {
 public:
  Run(const World& world, const RunRequest& request, const std::vector<MethodEntry>& methods)
      : world_(world),
        request_(request),
        methods_(methods),
        stop_(request.max_time),
        console_(request.quiet, request.on_progress),
        share_(share_of_node(world, request.threads)) {}

  std::vector<RunResult> execute() {
    const auto links = from_bytes<size_t>(world_.from_root([&] {
      prepare_chain();
      return to_bytes(links_.size());
    }));
    std::vector<RunResult> results;
    for (link_ = 0; link_ < links; ++link_) results.push_back(run_link());
    return results;
  }

 private:
  /// On rank 0: what can be wrong with the input of any link is found before a file is changed.
  void prepare_chain() {
    links_ = read_chain(request_.experiment, request_.overrides, request_.output, methods_);
    // From the last link back, so that an unfinished one is named before those that it came from.
    for (auto link = links_.rbegin(); link != links_.rend(); ++link) {
      claims_.emplace_front(RunFiles(link->output), request_.overwrite, request_.resume,
                            link != links_.rbegin());
    }
    if (!share_.warning.empty()) console_.warn(share_.warning);
    if (links_.size() == 1) return;
    Needs needs;
    double taken_bytes = 0;
    for (const Study& study : load_chain(links_, methods_, false)) {
      for (const ExperimentFile& link : links_) {
        check_output(link.output, study.files_read(request_.experiment));
      }
      const RunFiles files(study.file.output);
      if (request_.resume && std::filesystem::exists(files.store)) continue;
      needs.add(needs_of(study, share_, world_.size()));
      taken_bytes += claimed_bytes(files);
    }
    demand_room(needs, links_.back().output, taken_bytes);
  }

  RunResult run_link() {
    const Stopwatch watch;
    study_.emplace();
    world_.on_root([&] { prepare_link(); });
    share_study();
    if (start_ != Start::not_at_all) {
      Failure failure = Failure::of([&] { work(); });
      if (failure && world_.is_root()) explain(failure);
      failure.throw_if_any();
    }
    world_.on_root([&] { claims_[link_].discard_unfinished(); });
    return {study_->file.output, start_ == Start::not_at_all, watch.seconds()};
  }

  /// On rank 0.
  void prepare_link() {
    study_->file = links_[link_];
    const RunFiles files(study_->file.output);
    study_->load(methods_, false);
    check_output(files.store, study_->files_read(request_.experiment));
    provenance_ = study_->provenance();
    start_ = claims_[link_].decide(provenance_, console_);
    if (start_ == Start::not_at_all) return;

    demand_room(needs_of(*study_, share_, world_.size()), files.store, claimed_bytes(files));
    if (start_ == Start::afresh) claims_[link_].discard_unfinished();
    console_.say(fmt::format(
        "{} {}{} on {} of {}", start_ == Start::afresh ? "Running" : "Resuming",
        study_->file.method,
        links_.size() > 1 ? fmt::format(" (link {} of {})", link_ + 1, links_.size()) : "",
        count_text(world_.size(), "rank"), count_text(share_.threads, "thread")));
  }

  void share_study() {
    if (world_.size() > 1) {
      ExperimentFile& file = study_->file;
      std::string folder = file.folder;
      std::string output = file.output;
      std::string token;
      const std::string bytes = world_.from_root([&] {
        token = claims_[link_].token();
        return to_bytes(start_, file.method, file.experiment, folder, output, file.compress, token);
      });
      world_.together([&] {
        if (world_.is_root()) return;
        from_bytes(bytes, start_, file.method, file.experiment, folder, output, file.compress,
                   token);
        file.folder = folder;
        file.output = output;
        if (start_ == Start::not_at_all) return;
        demand_shared_folder(RunFiles(file.output), token, world_.rank());
        study_->adopt(methods_);
      });
    }
    for (auto& [key, input] : study_->file.experiment.inputs) {
      const auto on_main_thread = [this](const auto& read) { main_.call(read); };
      if (input.stack) input.stack->route_reads(on_main_thread);
      if (input.ensemble) input.ensemble->route_reads(on_main_thread);
    }
  }

  void work() {
    Phases phases({world_, main_, stop_, share_.threads}, *study_, provenance_, console_);
    phases.fit();
    phases.simulate(request_.overwrite);
    phases.finish();
  }

  /// On rank 0: says what became of the work so far.
  void explain(Failure& failure) {
    const RunFiles files(study_->file.output);
    if (failure.kind == Failure::Kind::input) {
      // The fit found fault with the input. Once that is mended there is nothing to resume.
      if (!std::filesystem::exists(files.partial)) claims_[link_].discard_unfinished();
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
  StopRequest stop_;
  Console console_;
  Share share_;
  MainThread main_;
  size_t link_ = 0;
  std::optional<Study> study_;  ///< of that link
  Start start_ = Start::afresh;
  std::vector<ExperimentFile> links_;  ///< on rank 0
  std::deque<OutputClaim> claims_;     ///< on rank 0
  Provenance provenance_;              ///< on rank 0
};

}  // namespace

std::vector<RunResult> run_experiment(const World& world, const RunRequest& request,
                                      const std::vector<MethodEntry>& methods) {
  return Run(world, request, methods).execute();
}

}  // namespace ombros
