#pragma once

#include <array>
#include <filesystem>
#include <string>
#include <vector>

#include "readers/inputs/inputs.hpp"

namespace ombros {

/// Notices a change in the files that are read piece by piece while a run goes on. Work is recorded
/// only while they are as they were, so none that is kept has seen other data.
class InputWatch {
 public:
  InputWatch() = default;
  /// Takes the state of the grids and stores among the inputs. Do it before their checksums.
  InputWatch(const Experiment& experiment, const std::vector<InputReport>& inputs);

  /// An InputError that names the first file that has changed. `checksums` are the provenance's.
  void demand_unchanged(const std::string& checksums);

 private:
  struct State {
    std::array<int64_t, 4> content{};  ///< inode, size, and the time of the last write
    std::array<int64_t, 2> touched{};  ///< the time of the last change of any kind
  };
  struct Watched {
    std::filesystem::path file;
    bool is_store = false;
    State state;
  };
  [[nodiscard]] static State state_of(const std::filesystem::path& file);

  std::vector<Watched> watched_;
};

}  // namespace ombros
