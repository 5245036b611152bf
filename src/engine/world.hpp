#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace ombros {

/// The ranks of this run; all of the project's MPI calls are here. A program that no launcher
/// started is one rank and never starts MPI, which saves half a second. Main thread only. Ranks
/// that wait sleep, so that they leave shared cores to those that work.
class World {
 public:
  World();
  ~World();
  World(const World&) = delete;
  World& operator=(const World&) = delete;

  [[nodiscard]] int rank() const { return rank_; }
  [[nodiscard]] int size() const { return size_; }
  [[nodiscard]] bool is_root() const { return rank_ == 0; }

  /// An InputError if the launcher started more tasks than have joined this world. With the wrong
  /// --mpi, srun makes each task a world of its own, and all would write the same store.
  void demand_all_tasks() const;

  /// Runs `action` on every rank. If it throws on any, all throw the same.
  void together(const std::function<void()>& action) const;
  /// Runs `action` on rank 0. If it throws, all ranks throw.
  void on_root(const std::function<void()>& action) const;

  /// After a failed write: waits for all ranks, and leaves MPI running when the program ends. To
  /// shut it down would have HDF5 close the broken file once more, and crash. All ranks call it.
  void abandon();

  /// Runs `make` on rank 0 and gives its result to all. If it throws, all ranks throw.
  [[nodiscard]] std::string from_root(const std::function<std::string()>& make) const;

  struct Node {
    int ranks = 1;
    std::vector<unsigned char> cpus;  ///< the bitwise or of its ranks' masks
  };
  /// The ranks that share this one's memory. All ranks call it, with masks of one length.
  [[nodiscard]] Node node(std::vector<unsigned char> cpu_mask) const;

  void send(int to, const std::string& bytes) const;
  struct Message {
    int from = 0;
    std::string bytes;
  };
  /// The next message from any rank, if one has come.
  [[nodiscard]] std::optional<Message> receive() const;

 private:
  void broadcast(std::string& bytes, int from) const;

  bool has_mpi_;
  int rank_ = 0;
  int size_ = 1;
};

}  // namespace ombros
