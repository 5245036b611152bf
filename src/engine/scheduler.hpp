#pragma once

#include "engine/dispatcher.hpp"
#include "engine/stop_request.hpp"
#include "engine/worker_threads.hpp"
#include "engine/world.hpp"
#include "store/store_writer.hpp"

namespace ombros {

/// A list of independent items: a stage of a fit, a simulation, or the chunks to pack.
struct Job {
  WorkerThreads::Work work;
  Places places;                  ///< of the blocks that the items write
  StoreWriter* writer = nullptr;  ///< where those go; null if there are none
  Ledger ledger;                  ///< on rank 0 alone
};

/// What every job of a run shares.
struct Team {
  const World& world;
  MainThread& main;
  const StopRequest& stop;
  int threads = 1;  ///< on this rank
};

/// Runs a job on all ranks, which all call it. With more items than cores, threads take whole
/// items; with fewer, they work inside them. A failure or a stop on any rank is thrown on all,
/// after what was finished has been recorded.
void run_job(const Team& team, const Job& job);

}  // namespace ombros
