#include "store/ensemble.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "core/text.hpp"
#include "store/changes.hpp"

namespace ombros {
namespace {

constexpr int64_t kPieceValues = int64_t{1} << 18U;

/// The indices of the members that may be read.
std::vector<int64_t> usable_members(const StoreReader& store, bool use_finished,
                                    Warnings& warnings) {
  std::vector<int64_t> finished = store.finished_members();
  if (store.is_complete()) return finished;
  const std::string state = fmt::format("{}: is not complete ({} of {} finished)",
                                        store.file().string(), count_text(std::ssize(finished)),
                                        count_text(std::ssize(store.realizations()), "member"));
  if (!use_finished) {
    throw InputError(fmt::format(
        "{}, and the rest would read as dry. Finish it with 'ombros run --resume'{}", state,
        finished.empty() ? "" : ", or add --partial to use the finished members"));
  }
  warnings.add(state + "; unfinished members are left out");
  return finished;
}

}  // namespace

Ensemble::Ensemble(const std::vector<std::string>& names, bool use_finished) : front_(names.at(0)) {
  add(front_, use_finished);
  bool is_partial = !front_.is_complete();
  for (const std::string& name : std::span(names).subspan(1)) {
    const StoreReader store(name);
    demand_same_experiment(store);
    add(store, use_finished);
    is_partial = is_partial || !store.is_complete();
  }
  if (is_partial && members_.empty()) {
    throw InputError(fmt::format("{}: no member is finished yet; go on with 'ombros run --resume'",
                                 list_text(names, 3)));
  }
  sort_members();
}

void Ensemble::add(const StoreReader& store, bool use_finished) {
  for (const int64_t index : usable_members(store, use_finished, warnings_)) {
    members_.push_back({store.realizations()[index], files_.size(), index});
  }
  files_.push_back(store.file());
  for (std::string& text : store.warnings()) of_runs_.add(std::move(text));
}

void Ensemble::demand_same_experiment(const StoreReader& store) {
  const Provenance first = front_.provenance();
  const Provenance next = store.provenance();
  std::vector<std::string> changes = changes_between(first, next, member_keys());
  if (changes.empty() &&
      (store.time() != time() || place_count(store.places()) != place_count(places()))) {
    changes.emplace_back("their times or places differ");
  }
  if (!changes.empty()) {
    throw InputError(fmt::format(
        "{}: is not of the same experiment as {}: {}. Stores make one ensemble only if they differ "
        "in nothing but realizations, first_realization and compress; take these one at a time",
        store.file().string(), front_.file().string(), list_text(changes, 4)));
  }
  if (first.version != next.version) {
    warnings_.add(fmt::format("the stores come from different versions of ombros, {} and {}",
                              first.version, next.version));
  }
}

void Ensemble::sort_members() {
  std::ranges::stable_sort(members_, {}, &Member::realization);
  const auto twice = std::ranges::adjacent_find(members_, {}, &Member::realization);
  if (twice == members_.end()) return;
  throw InputError(fmt::format(
      "member {} is in both {} and {}, and would count twice; name each store once, and give each "
      "run its own first_realization",
      twice->realization, files_[twice->file].string(), files_[std::next(twice)->file].string()));
}

Ensemble::Location Ensemble::locate(int64_t member) const {
  const Member& found = members_.at(member);
  if (found.file == 0) return {front_, found.index};
  if (!other_ || other_->file() != files_[found.file]) other_.emplace(files_[found.file]);
  return {*other_, found.index};
}

std::vector<float> Ensemble::read_steps(int64_t first_step, int64_t steps, int64_t member,
                                        const std::string& variable) const {
  const Location location = locate(member);
  return location.store.read_steps(first_step, steps, location.index, variable);
}

int64_t Ensemble::steps_in_piece(int64_t places) {
  return std::max<int64_t>(1, kPieceValues / places);
}

void Ensemble::stream(int64_t member, const TimeAxis::Slice& steps, const Visitor& visit) const {
  const int64_t piece = steps_in_piece(place_count(places()));
  const int64_t end = steps.first + steps.count;
  for (int64_t first = steps.first; first < end; first += piece) {
    visit(first, read_steps(first, std::min(piece, end - first), member));
  }
}

}  // namespace ombros
